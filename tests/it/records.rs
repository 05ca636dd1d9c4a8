//! Reading test records, and fitting rates to them.

use crate::support::{Row, Sandbox};
use rayon::prelude::*;

const FIT: &str = "
records.file = 'records.csv'
population = { infection_rate = 'fit', recovery_rate = 'fit' }
";

/// The results of one simulated run of `scenario`, as a laboratory would export them.
pub fn simulated_records(sandbox: &Sandbox, scenario: &str) -> String {
    sandbox.write("source.toml", scenario);
    sandbox.ok("run source.toml --threads 1 --set output.events=true --set output.report=false --set simulation.replications=1");
    let events = sandbox.table("results/source/events.csv");
    let row = |row: &Row| {
        let (time, word) = match row.text("event") {
            word @ ("positive" | "negative") => (row.text("since"), word),
            "report" => (row.text("time"), "symptoms"),
            "arrival" => (row.text("time"), "admitted"),
            _ => return None,
        };
        Some(format!("{},{time},{word}\n", row.text("person")))
    };
    "id,time,result\n".to_owned() + &events.iter().filter_map(row).collect::<String>()
}

fn with_records(keys: &str, records: &str) -> Sandbox {
    let sandbox = Sandbox::with(&format!("{FIT}{keys}"));
    sandbox.write("records.csv", records);
    sandbox
}

#[test]
fn intervals_cover_the_true_values_as_often_as_they_claim() {
    const SEEDS: usize = 100;
    for policy in ["kind = 'uniform'", "kind = 'adaptive'"] {
        let fit = |seed: usize| {
            let sandbox = Sandbox::with(&format!(
                "{FIT}tests = {{ false_negative = 'fit', false_positive = 0.02 }}"
            ));
            let source = format!(
                "population = {{ size = 30, infection_rate = 0.03, recovery_rate = 0.1 }}
                tests = {{ false_negative = 0.2, false_positive = 0.02 }}
                policy = {{ {policy}, budget = 12, budget_counts = 'tests' }}
                simulation = {{ horizon = 400, seed = {seed} }}"
            );
            sandbox.write("records.csv", simulated_records(&sandbox, &source));
            sandbox.ok("fit s.toml --threads 1");
            sandbox.table("results/s/fit.csv")
        };
        let fits: Vec<_> = (0..SEEDS).into_par_iter().map(fit).collect();
        let mut covered = 0;
        for (index, truth) in [0.03, 0.1, 0.2].into_iter().enumerate() {
            let rows = || fits.iter().map(|rows| &rows[index]);
            covered += rows()
                .filter(|row| (row.number("low")..row.number("high")).contains(&truth))
                .count();
            let errors: Vec<_> = rows().map(|row| (row.number("estimate") / truth).ln()).collect();
            let bias = errors.iter().sum::<f64>() / SEEDS as f64;
            let error = errors.iter().map(|error| (error - bias).powi(2)).sum::<f64>().sqrt()
                / SEEDS as f64;
            assert!(
                bias.abs() < 4.0 * error && error < 0.015,
                "{policy}: {truth} is off by {bias} ± {error}"
            );
        }
        // The standard error of a share of 0.95 among 300 is 0.013.
        let share = covered as f64 / (3 * SEEDS) as f64;
        println!("{policy}: {share}");
        assert!((share - 0.95).abs() < 0.04, "{policy}: {share}");
    }
}

/// 400 people tested twice, `gap` apart. Of 300 negatives 30 turn, and of 100 positives 40.
fn pairs(gap: f64) -> String {
    let person = |who: usize| {
        let (first, second) = (u8::from(who >= 300), u8::from(!(30..340).contains(&who)));
        format!("p{who},0,{first}\np{who},{gap},{second}\n")
    };
    "id,time,result\n".to_owned() + &(0..400).map(person).collect::<String>()
}

#[test]
fn perfect_tests_at_one_gap_have_a_closed_form_in_any_time_unit() {
    for gap in [1e-6, 7.0, 1e8] {
        let sandbox = with_records("", &pairs(gap));
        sandbox.ok("fit s.toml");
        // The two chances of turning, 0.1 and 0.4, sum to 1 − e^(−(λ + μ)·gap).
        let speed = -(0.5_f64.ln()) / gap;
        for (row, expected) in
            sandbox.table("results/s/fit.csv").iter().zip([0.2 * speed, 0.8 * speed])
        {
            assert!((row.number("estimate") / expected - 1.0).abs() < 1e-4, "{row:?}");
        }
    }
}

#[test]
fn a_fit_says_what_the_records_cannot_tell() {
    let each = |rows: &dyn Fn(usize) -> String| {
        "id,time,result,ward\n".to_owned() + &(0..120).map(rows).collect::<String>()
    };
    let twice = |who: usize, first: bool, second: bool, ward: &str| {
        format!("p{who},0,{first},{ward}\np{who},30,{second},{ward}\n")
    };
    let by_group = "--set population.infection_rate={fit='by_group'}";
    for (records, options, doubt) in [
        (each(&|who| twice(who, who % 2 == 0, who % 4 < 2, "a")), "", "too far apart"),
        (each(&|who| twice(who, false, false, "a")), "", "no positive result"),
        (
            each(&|who| format!("p{who},0,{},a\n", who % 2)),
            "",
            "no one has results at two different times",
        ),
        (
            each(&|who| {
                twice(who, who < 20, (10..25).contains(&who), if who < 60 { "a" } else { "b" })
            }),
            by_group,
            "no infection begins or ends in the group `b`",
        ),
        (each(&|who| twice(who, who < 40, who < 20, "a")), "", "on the boundary"),
        (pairs(7.0), "--set tests.false_negative=fit", "cannot be told from the rates"),
    ] {
        let sandbox = with_records("policy.budget = 5\nsimulation.horizon = 5", &records);
        for command in ["fit", "next", "solve"] {
            let err = sandbox.ok(&format!("{command} s.toml --quiet {options}")).err;
            assert!(err.contains(doubt), "{command}: {doubt}: {err}");
        }
    }
    let ran = with_records("", &(pairs(7.0) + "p1,0,1\n")).epilag("fit s.toml");
    assert!(ran.status == 2 && ran.err.contains("impossible with perfect tests"), "{}", ran.err);
}

#[test]
fn every_form_of_date_gives_the_same_fit() {
    let fit = |[first, second]: [&str; 2], options: &str| {
        let records =
            pairs(7.0).replace(",0,", &format!(",{first},")).replace(",7,", &format!(",{second},"));
        let sandbox = with_records("", &records);
        let ran = sandbox.epilag(&format!("fit s.toml {options}"));
        if ran.status == 0 { sandbox.read("results/s/fit.csv") } else { ran.err }
    };
    let expected = fit(["0", "7"], "");
    for dates in [
        ["2024-02-26", "2024-03-04"],
        ["26/02/2024", "04/03/2024"],
        ["2/26/24", "3/4/24"],
        ["26.02.2024 09:30", "04.03.2024 09:30"],
        ["26 Feb 2024", "4 March 2024"],
        ["26-FEB-24", "04-MAR-24"],
        ["\"Feb 26, 2024\"", "\"Mar 4, 2024\""],
        ["2024-02-26T14:00:00", "2024-03-04 2:00 PM"],
    ] {
        assert_eq!(fit(dates, ""), expected, "{dates:?}");
    }
    let doubtful = ["01/03/2024", "08/03/2024"];
    assert!(fit(doubtful, "").contains("records.date_order"));
    assert_eq!(fit(doubtful, "--set records.date_order=dmy"), expected);
    assert!(fit(["26/02/2024", "03/14/2024"], "").contains("write all dates alike"));
    assert!(fit(["2024-02-26", "2024-02-30"], "").contains("is no date"));
    let year_first = "id,date,result\na,24-03-01,0\na,24-03-08,1\na,24-03-15,0\n";
    assert!(with_records("", year_first).epilag("fit s.toml").err.contains("two-digit year"));
}

#[test]
fn it_says_what_was_read_and_doubts_a_far_date() {
    let mut records = pairs(7.0).replace(",0,", ",2024-03-01,").replace(",7,", ",2024-03-08,");
    records += "p1,2042-03-09,Not Detected\np2,2024-03-09,pending\np3,2024-03-09,VOID\n";
    let err = with_records("", &records).ok("fit s.toml").err;
    for words in
        ["801 results of 400 people", "2 rows have no result", "far from the rest (`2042-03-09`)"]
    {
        assert!(err.contains(words), "{err}");
    }
    let ran = with_records("", &(records + "p4,2024-03-09,maybe\n")).epilag("fit s.toml");
    assert!(ran.status == 2 && ran.err.contains("records.positive"), "{}", ran.err);
}

#[test]
fn the_order_of_rows_changes_nothing() {
    let records = pairs(7.0);
    let mut lines: Vec<_> = records.lines().collect();
    lines[1..].reverse();
    let [one, other] = [records.clone(), lines.join("\n")].map(|records| {
        let sandbox = with_records("policy.budget = 20", &records);
        sandbox.ok("next s.toml");
        ["fit", "next"].map(|table| sandbox.read(&format!("results/s/{table}.csv")))
    });
    assert_eq!(one, other);
}

#[test]
fn only_the_list_and_the_tables_of_people_carry_an_id() {
    let records: String = (0..12)
        .map(|who| {
            format!("Secret{who},0,{}\nSecret{who},5,{}\n", who < 4, who % 5 < 1 || who == 1)
        })
        .collect();
    let keys = "policy = { budget = 4, budget_counts = 'tests' }\nsimulation.horizon = 50\noutput.events = true";
    let sandbox = with_records(keys, &format!("id,time,result\n{records}secret1,0,true\n"));
    ["run", "fit", "next"]
        .iter()
        .for_each(|command| drop(sandbox.ok(&format!("{command} s.toml"))));
    let mut files = sandbox.files("results/s");
    files.retain(|_, bytes| String::from_utf8_lossy(bytes).contains("ecret"));
    assert_eq!(
        Vec::from_iter(files.into_keys()),
        ["events.csv", "next.csv", "next.html", "people.csv"]
    );
}
