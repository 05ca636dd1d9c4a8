//! What the program says of scenarios with mixing, factors and timed contacts, good and bad.

use crate::support::Sandbox;

/// Each test adds lines from the fourth on.
const TOWN: &str = "time_unit = 'day'
population = { groups = { staff = 2, pupils = 3 }, infection_rate = 0.01, recovery_rate = 0.25 }
policy.kind = 'none'
";

const HEALTHY: &str = "simulation = { start = 'healthy', horizon = 10, replications = 2 }";

/// Checks `TOWN` with more lines and arguments, beside a file called `data`. Gives all it printed.
#[track_caller]
fn check(lines: &str, arguments: &[&str], data: &str, status: i32) -> String {
    let sandbox = Sandbox::with(&format!("{TOWN}{lines}"));
    sandbox.write("data", data);
    let mut command = sandbox.command("check s.toml");
    for argument in arguments {
        command.args(["--set", argument]);
    }
    let ran = crate::support::finish(&mut command);
    assert_eq!(ran.status, status, "{lines}\n{}", ran.err);
    ran.out + &ran.err
}

#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

fn factor(value: &str) -> String {
    format!("mixing = {{ everyone = 0.2, factor = {value} }}\n")
}

fn timed(time: &str) -> String {
    format!("contacts = {{ file = 'data', rate = 1, time = {{ column = 1, {time} }} }}\n")
}

#[test]
fn bad_steps_get_their_line_and_the_fix() {
    for (value, problem, fix) in [
        ("{ from = [0, 9, 5], value = [1, 2, 3] }", "5 follows 9", "earliest to latest"),
        ("{ from = [0, 0], value = [1, 2] }", "0 follows 0", "each once"),
        ("{ from = [2, 5], value = [1, 2] }", "begins at 2", "put 0 first"),
        ("{ from = [0, 5], value = [1] }", "2 times, but 1 value", "one value for each time"),
        ("{ from = [0, '1 week'], value = [1, 2], repeat = 7 }", "step at 7", "raise `repeat`"),
        ("{ from = [0, 5], value = [1, 2] }", "does not repeat", "start = \"healthy\""),
        ("{ value = [1, 2] }", "needs `from`", "from = [0, 60, 90]"),
        ("{ value = [] }", "empty list", "from = [0, 60, 90]"),
        ("{ value = -1 }", "from 0 to 1e6", "cannot be negative"),
        ("{ value = 2, groups = ['staf'] }", "group called `staf`", "did you mean `staff`"),
        ("{ value = 2, groups = [] }", "names no group", "delete it"),
        ("{ value = 2, file = 'data' }", "or a `file`", "from = [0, 60, 90]"),
        ("{ value = 2, sheet = 'a' }", "has no `file`", "delete it"),
        ("{ values = [2] }", "no key `values`", "did you mean `value`"),
        ("{ file = 'date' }", "no file `date`", "did you mean `data`"),
        ("[1, 2]", "must be a number", "give each value its time"),
    ] {
        assert_says(&check(&factor(value), &[], "", 2), &["s.toml:4:", problem, fix]);
    }

    let many = factor(&format!("{{ value = [{}] }}", "1, ".repeat(100_001)));
    assert_says(&check(&many, &[], "", 2), &["100,001 steps", "the limit"]);
}

#[test]
fn keys_that_cannot_go_together_get_their_line_and_the_fix() {
    let cases =
        |cases: &str| format!("simulation = {{ start = 'healthy', first_cases = {cases} }}");
    let r0_with =
        |stage: &str| format!("mixing.everyone = {{ r0 = 2 }}\nstages.ill = {stage}\n{HEALTHY}");
    for (lines, problem, fix) in [
        (cases("{ infectd = 1 }"), "no stage `infectd`", "did you mean `infected`"),
        (cases("{ healthy = 1 }"), "cannot be healthy", "name only `infected`"),
        (cases("{ infected = 6 }"), "6 first cases among 5", "at most 5"),
        (cases("{ infected = 0.5 }"), "whole number", "first_cases.infected"),
        ("simulation.first_cases = { infected = 1 }".into(), "no effect", "start = \"healthy\""),
        (r0_with("{ mean = 2, infectiousness = 0 }"), "no stage is infectious", "above 0"),
        (r0_with("{ mean = 'forever' }"), "infectious for ever", "everyone = 0.2"),
        ("mixing.everyone = { R0 = 2 }".into(), "no key `R0`", "{ r0 = 1.5 }"),
        ("mixing.r0 = 2".into(), "unknown key", "everyone = { r0 = 1.5 }"),
        ("mixing.factor = 2".into(), "no effect", "mixing.everyone"),
        ("mixing.everyone = 'every 0 days'".into(), "above 0", "for never, write 0"),
        ("tests.delay = 'every 2 days'".into(), "is a time", "36 hours"),
        (timed("duration = 1").replace("file = 'data', ", ""), "no effect", "contacts.file"),
        (timed("unit = 'second'"), "needs `duration`", "duration = 20"),
        (timed("unit = 'secnd', duration = 1"), "cannot be", "did you mean `second`"),
        (timed("duration = 20, repeat = 14"), "longer than the period", "shorten `duration`"),
        (timed("duration = 1"), "does not repeat", "start = \"healthy\""),
        (
            timed("duration = 1").replace("rate", "weight = { column = 4 }, rate"),
            "no weight",
            "delete",
        ),
    ] {
        assert_says(&check(&lines, &[], "3 1 2\n", 2), &["s.toml:4:", problem, fix]);
    }

    let weekly = "population.infection_factor={ from = [0, 5], value = [1, 2], repeat = 7 }";
    for (arguments, problem) in [
        ([weekly, "population.healthy_spell=fixed"], "only with an exponential healthy spell"),
        (["population.susceptibility=[1, 0, 1, 1, 1]", "population.recovery_rate=0"], "person 2"),
        (
            [
                "population.infection_factor={ value = 0, groups = 'pupils' }",
                "population.recovery_rate=0",
            ],
            "person 3",
        ),
        (["population.file=data", "mixing.within_group=1"], "add a `group` column"),
        (["population.groups={ all = 20_000 }", "contacts.rate=1"], "write [mixing]"),
    ] {
        assert_says(&check("", &arguments, "id\nann\n", 2), &[problem]);
    }

    let sandbox = Sandbox::with(
        &format!("{TOWN}{}", timed("unit = 'hour', duration = 1"))
            .replace("time_unit", "description"),
    );
    assert_says(&sandbox.epilag("check s.toml").err, &["s.toml:4:", "add time_unit"]);
}

#[test]
fn bad_rows_get_their_line_and_the_fix() {
    let steps = factor("{ file = 'data', repeat = 7 }");
    let rows = timed("duration = 1, repeat = 7");
    let too_many: String = (0..=100_000).map(|time| format!("{time} 1\n")).collect();
    for (lines, data, place, problem) in [
        (&steps, "t,value\n0,1\n3,1\n2,1\n", "line 4, column 1", "sort the rows"),
        (&steps, "1,1\n2,1\n", "line 1, column 1", "must be 0"),
        // The first time can be read only once its value has shown the decimal sign.
        (&steps, "t;value\n1,234;0,5\n2;1\n", "line 2, column 1", "is 1.234, but must be 0"),
        (&steps, "date,value\n46094,1\n46096,2\n", "line 2", "date_format = \"excel\""),
        (&rows, "t,i,j\nn/a,1,2\n2.5,1,3\n", "line 2, column 1", "missing value"),
        (&steps, "0,1\n7,2\n", "line 2, column 1", "raise `repeat`"),
        (&steps, "0,1\n3,2e6\n", "line 2, column 2", "over the limit"),
        (&steps, "t,value\n0,1\n3,\n", "line 3, column 2", "empty"),
        (&steps, "0,1,1\n3,2,1\n", "data:", "mixing.factor.columns"),
        (&steps, "date,value\n01/02/2026,1\n", "line 2", "mixing.factor.date_order"),
        (&steps, &too_many, "line 100001", "100,000 steps"),
        (&rows, "t,i,j\n0,1,2\n,1,3\n", "line 3, column 1", "empty"),
        (&rows, "t,i,j\n01/02/2026,1,2\n", "line 2", "contacts.time.date_order"),
        (&rows, "1 1 2\n8 1 3\n", "starts 7 days after the first", "make it longer"),
        (&rows, "1 2\n2 3\n", "data:", "a time and two ids"),
        (&rows, "source,target,t\n1,2,0\n", "column 1 (`source`)", "holds ids"),
        (&rows, "0 1 1\n1 0 0\n1 0 0\n", "data:", "a matrix, which has no times"),
    ] {
        assert_says(&check(lines, &[], data, 2), &[place, problem]);
    }
}

#[test]
fn times_that_are_likely_slips_get_a_note() {
    let once = timed("unit = 'second', duration = 20") + HEALTHY;
    let wave = factor("{ from = [0, 5, 50], value = [1, 2, 1] }");
    let apart = format!("{}{once}", factor("{ file = 'data', columns = [1, 2] }"));
    for (lines, data, note) in [
        (once.clone(), "1772409600 1 2\n", "no timed contact falls in the simulated time"),
        (once.clone(), "0 1 2\n86400 1 3\n", "end at 1, well before the horizon"),
        (once.clone(), "850000 1 2\n", "begin only at 9.8"),
        (once.clone(), "0 1 2\n0 2 1\n", "listed twice"),
        (timed("duration = 1, repeat = 7"), "6 1 2\n8 1 3\n", "moved 1 row"),
        (timed("unit = 'second', duration = 20, repeat = 600"), "0 1 2\n", "meant in seconds"),
        (factor("{ file = 'data' }") + HEALTHY, "week,value\n0,1\n1,2\n", "is read in days"),
        (wave.clone() + HEALTHY, "", "step at 50, which is after the horizon"),
        (wave + "simulation.start = 'healthy'", "", "by default, and an outbreak's attack rate"),
        (apart, "2026-03-01,1,1\n2026-03-02,1,2\n", "begin both files on one day"),
        ("contacts = { file = 'data', rate = 1 }".into(), "t,i,j\n0,1,2\n5,1,2\n", "contacts.time"),
    ] {
        assert_says(&check(&lines, &[], data, 0), &[note]);
    }

    // Seconds of the day are in the range of a spreadsheet's dates.
    let daily = timed("unit = 'second', duration = 20, repeat = 1");
    let said = check(&daily, &[], "40000 1 2\n40020 1 2\n", 0);
    assert!(!said.contains("warning"), "{said}");
}

#[test]
fn a_fit_beside_mixing_warns_of_what_it_assumes() {
    let records = "id,time,result\n1,0,neg\n1,2,pos\n1,6,neg\n2,0,neg\n2,5,neg\n";
    let arguments = ["population.infection_rate=fit", "population.susceptibility=2"];
    let said = check("records.file = 'data'\nmixing.everyone = 0.1", &arguments, records, 0);
    assert_says(&said, &["knows nothing of `population.susceptibility`,", "set isolation.leak"]);
}

#[test]
fn check_gives_the_r0() {
    let said = check("mixing = { everyone = { r0 = 1.5 }, within_group = 0.1 }", &[], "", 0);
    assert_says(&said, &["the R0 of the mixing is 1.90, before"]);
    assert_says(&check("sweep.mixing.everyone = [0, 0.5]", &[], "", 0), &["is 0 to 2.00"]);
    assert!(!check("", &[], "", 0).contains("R0"));
}

#[test]
fn people_csv_reads_back_without_counting_susceptibility_or_a_factor_twice() {
    let sandbox = Sandbox::with(TOWN);
    let factor = "--set population.infection_factor=2";
    sandbox.ok(&format!("solve s.toml {factor} --set population.susceptibility=[0,0.5,1,1,3]"));
    sandbox.write("people.csv", sandbox.read("results/s/people.csv"));
    sandbox.ok(&format!("solve s.toml {factor} --set population.file=people.csv --out again"));

    for file in ["results/s/people.csv", "again/s/people.csv"] {
        let second = &sandbox.table(file)[1];
        assert_eq!(second.number("infection_rate"), 0.01);
        assert_eq!(second.number("susceptibility"), 0.5);
        assert!((second.number("infected_theory") - 0.01 / 0.26).abs() < 1e-9);
    }
}

#[test]
fn a_factors_file_is_recorded_and_known_by_its_content() {
    let sandbox = Sandbox::with(&format!("{TOWN}{}{HEALTHY}", factor("{ file = 'wave.csv' }")));
    let fingerprint = |rows: &str| {
        sandbox.write("wave.csv", rows);
        sandbox.ok("run s.toml");
        let record: toml::Table = sandbox.read("results/s/run.toml").parse().unwrap();
        assert!(record["run"]["inputs"].get("wave.csv").is_some());
        record["run"]["fingerprint"].clone()
    };
    assert_ne!(fingerprint("0,1\n5,2\n"), fingerprint("0,1\n5,3\n"));

    sandbox.write("results/s/people.csv", "0,1\n5,2\n");
    let ran = sandbox.epilag("run s.toml --set mixing.factor={file='results/s/people.csv'}");
    assert_eq!(ran.status, 2, "{}", ran.err);
    assert_eq!(sandbox.read("results/s/people.csv"), "0,1\n5,2\n");
}
