//! Files as people save them give the program the same results as clean ones.

use crate::support::Sandbox;
use flate2::Compression;
use flate2::write::GzEncoder;
use std::collections::BTreeMap;
use std::io::Write;

const SCENARIO: &str = r#"
description = "Müller's ward"
population.file = "people.csv"
contacts = { file = "edges.csv", rate = 0.5, weight = { column = "hours" } }
policy = { kind = "uniform", budget = 4 }
simulation = { horizon = 50, replications = 2 }
output.report = false
"#;
const PEOPLE: &str = "id,group,infection_rate,recovery_rate\n\
    007,staff,0.5,1.25\n7,staff,0.125,2\nMüller,patients,0.25,0.75\nNA,patients,0.1,1\n";
const EDGES: &str = "source,target,hours\n007,7,1.5\n7,Müller,0.25\n";

fn sandbox(
    scenario: impl AsRef<[u8]>,
    people: impl AsRef<[u8]>,
    edges: impl AsRef<[u8]>,
) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", scenario);
    sandbox.write("people.csv", people);
    sandbox.write("edges.csv", edges);
    sandbox
}

/// Every result but `run.toml`, which holds the hashes of the inputs.
fn results(sandbox: &Sandbox) -> BTreeMap<String, Vec<u8>> {
    sandbox.ok("run s.toml");
    let mut files = sandbox.files("results/s");
    files.retain(|name, _| name.ends_with(".csv"));
    assert!(files.contains_key("people.csv") && files.contains_key("groups.csv"));
    files
}

fn windows(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(&text.replace('\n', "\r\n")).0.into()
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn saved_forms_give_the_same_bytes() {
    let clean = results(&sandbox(SCENARIO, PEOPLE, EDGES));
    let german = |text: &str| windows(&text.replace(',', ";").replace('.', ","));
    let unicode_text = |text: &str| utf16(&text.replace(',', "\t"));
    let networkx =
        "# by networkx\n7 007 {'hours': 1.5}\nMüller 7 {'hours': 0.25}\nNA NA {'hours': 1}";
    let workbook = include_bytes!("../fixtures/people.xlsx");
    let forms = [
        sandbox(windows(SCENARIO), german(&format!("Ward 3\n\n{PEOPLE}")), german(EDGES)),
        sandbox(utf16(SCENARIO), unicode_text(PEOPLE), unicode_text(EDGES)),
        sandbox(SCENARIO.replace('\n', "\r"), workbook, gzip(networkx)),
    ];
    for (index, form) in forms.iter().enumerate() {
        assert!(results(form) == clean, "form {index}");
    }
    let other = sandbox(SCENARIO, PEOPLE, EDGES.replace("0.25", "0.5"));
    assert!(results(&other) != clean);
}

#[test]
fn run_and_check_say_what_was_read() {
    let sandbox = sandbox(SCENARIO, windows(PEOPLE), format!("{EDGES}7,007,1\n7,7,1\n"));
    for command in ["check s.toml", "run s.toml"] {
        let said = sandbox.ok(command).err;
        for note in [
            "people.csv: 4 people in 2 groups from 4 rows",
            "windows-1252 was assumed, in which line 4 has `Müller`",
            "edges.csv: 2 contacts among 4 people from 4 rows",
            "merged 1 row that repeats a pair",
            "dropped 1 self-pair",
        ] {
            assert!(said.contains(note), "{note:?} is not in:\n{said}");
        }
    }
}

#[test]
fn an_open_number_is_refused_until_its_key_settles_it() {
    let sandbox =
        sandbox(SCENARIO, "id;lambda;mu\r\n007;1;1\r\n7;1;1,250\r\nMüller;1;1\r\n", EDGES);
    let refused = sandbox.epilag("run s.toml");
    assert_eq!(refused.status, 2);
    for part in ["people.csv, line 3, column 3 (`mu`)", "population.decimal = \".\""] {
        assert!(refused.err.contains(part), "{}", refused.err);
    }
    assert!(sandbox.files("results").is_empty());

    for (decimal, rate) in [(",", 1.25), (".", 1250.0)] {
        sandbox.ok(&format!("solve s.toml --set population.decimal='{decimal}'"));
        assert_eq!(sandbox.table("results/s/people.csv")[1].number("recovery_rate"), rate);
    }
}

#[test]
fn quiet_hides_what_was_read_but_not_what_may_have_been_misread() {
    let sandbox = Sandbox::with(
        "population = { infection_rate = 1, recovery_rate = 2 }
         contacts = { file = 'pairs.csv', weight = { column = 3 }, rate = 1 }
         policy.kind = 'none'",
    );
    sandbox.write("pairs.csv", "source,target,hours\n1,2,3\n2,1,3\n");
    let told = sandbox.ok("solve s.toml --quiet").err;
    assert!(told.starts_with("warning: s: pairs.csv: every row has a mirror image"), "{told}");
    assert_eq!(told.lines().count(), 1);
}
