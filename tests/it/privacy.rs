//! Ids and shown columns are only in the files that `docs/records.md` says carry them.

use crate::support::Sandbox;
use std::collections::BTreeMap;

const SCENARIO: &str = "
records = { file = 'lab.csv', show = ['Note'] }
stays = { file = 'stays.csv', show = ['Name'] }
population = { infection_rate = 'fit', recovery_rate = 0.01, arriving_infected = 0.05 }
tests = { false_negative = 0.1, false_positive = 0.01 }
policy = { kind = 'rota', budget = 2, budget_counts = 'tests' }
simulation.replications = 4
output = { events = true, replications = true, timeline = 4 }
";

/// Every id has `Marked` in it, and every shown cell `Shown`. The exports have the faults whose
/// notes name people, and ward A has an outbreak.
fn hospital() -> Sandbox {
    let mut stays = "MRN,Ward,From,To,Name\n".to_owned();
    let mut lab = "MRN,Day,Result,Note\n".to_owned();
    for person in 0..40 {
        let ward = if person < 10 { "A" } else { "B" };
        let end = if person == 39 { "1" } else { "" };
        stays += &format!("Marked{person},{ward},0,{end},ShownName{person}\n");
        for day in (0..=70).step_by(10) {
            let result = if day == 70 && person < 9 { "positive" } else { "negative" };
            lab += &format!("Marked{person},{day},{result},ShownNote{person}\n");
        }
    }
    stays += "Marked1,A,0,,ShownRepeat\nMarked20,A,30,40,ShownOverlap\n";
    stays += "MarkedBackwards,B,9,3,ShownBackwards\nMarkedUntested,B,71,,ShownUntested\n";
    lab += "MarkedStranger,70,positive,ShownStranger\nmarked2,5,negative,ShownCase\n";

    let sandbox = Sandbox::with(SCENARIO);
    sandbox.write("stays.csv", stays);
    sandbox.write("lab.csv", lab);
    sandbox
}

fn with_mark(files: &BTreeMap<String, Vec<u8>>, mark: &str) -> Vec<String> {
    let has_mark = |bytes: &[u8]| bytes.windows(mark.len()).any(|part| part == mark.as_bytes());
    files.iter().filter(|(_, bytes)| has_mark(bytes)).map(|(name, _)| name.clone()).collect()
}

#[test]
fn only_the_files_that_the_manual_names_carry_ids_or_shown_columns() {
    let sandbox = hospital();
    sandbox.ok("check s.toml");
    assert_eq!(sandbox.files("").len(), 3, "check writes nothing");

    sandbox.ok("run s.toml --shard 1/2 --out shards");
    let saved = sandbox.files("shards");
    assert!(!saved.is_empty());
    assert!(with_mark(&saved, "arked").is_empty() && with_mark(&saved, "Shown").is_empty());

    sandbox.write("t.toml", SCENARIO);
    sandbox.ok("run s.toml t.toml");
    sandbox.ok("fit s.toml");
    assert!(sandbox.ok("next s.toml --skip Marked12,Marked39").out.contains("ALERT for A"));
    let mut files = sandbox.files("results");
    files.retain(|name, _| !name.starts_with("t/"));
    for name in ["index.html", "s/run.toml", "s/report.html", "s/fit.html", "s/alerts.csv"] {
        assert!(files.contains_key(name), "{name}");
    }
    assert_eq!(
        with_mark(&files, "arked"),
        ["s/events.csv", "s/next.csv", "s/next.html", "s/people.csv"]
    );
    assert_eq!(with_mark(&files, "Shown"), ["s/next.csv", "s/next.html"]);
}
