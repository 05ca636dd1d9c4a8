//! `next` raises an alert for a group with more new positives than its rates explain.

use crate::support::{Row, Sandbox, project};
use std::fs::read_to_string;

/// Six of GERI's ten were negative on 1 January and positive on the 12th. SURG had no positive.
fn outbreak(more_rows: &str) -> Sandbox {
    let fixture = |end| read_to_string(project(&format!("tests/fixtures/stays/{NAME}.{end}")));
    const NAME: &str = "ward-outbreak-unseen";
    let sandbox = Sandbox::with(&fixture("toml").unwrap());
    sandbox.write(&format!("{NAME}.csv"), fixture("csv").unwrap() + more_rows);
    sandbox
}

fn alert(sandbox: &Sandbox, group: &str) -> Row {
    let rows = sandbox.table("results/s/alerts.csv");
    rows.into_iter().find(|row| row.text("group") == group).unwrap()
}

/// A row with this ending for each of the six.
fn for_cases(ending: &str) -> String {
    (0..6).map(|case| format!("GERI{case},{ending}\n")).collect()
}

#[test]
fn an_alert_comes_first_and_moves_no_chance_unless_the_policy_learns() {
    let sandbox = outbreak("");
    let list = sandbox.next("--on 2026-01-14");
    let first_line = list.ran.out.lines().skip(1).find(|line| !line.is_empty()).unwrap();
    assert!(first_line.starts_with("ALERT for GERI: 6 new positives since"), "{first_line}");
    list.assert_says("do not allow for it; they would with policy.learn = true");
    assert_eq!(list.chance("GERI9"), list.chance("SURG9"));

    let geri = alert(&sandbox, "GERI");
    assert_eq!((geri.text("alert"), geri.text("observed")), ("true", "6"));
    // Each of the six had about this chance of a positive, after a negative eleven days before.
    let missed = 0.03 * 0.2 / (0.03 * 0.2 + 0.97 * 0.998);
    let expected = 6.0 * (0.002 + 0.798 * (missed + 11.0 * 0.00015));
    assert!((geri.number("expected") / expected - 1.0).abs() < 0.05, "{geri:?}");
    let surg = alert(&sandbox, "SURG");
    let cells = ["alert", "since", "observed", "expected"].map(|column| surg.text(column));
    assert_eq!(cells, ["false", "", "", ""]);

    // It heads the cover, and GERI's own sheet.
    let page = sandbox.read("results/s/next.html");
    assert!(page.find("ALERT for GERI") < page.find("For Wednesday"));
    assert_eq!(page.matches("ALERT for GERI").count(), 2);
    let (cover, sheets) = page.split_once("class=\"sheet ward\"").unwrap();
    assert!(cover.contains("policy.learn") && !sheets.contains("policy.learn"));
    assert!(!list.ran.out.contains("GERI has an alert"), "it is not why anyone is tested");

    let learnt = sandbox.next("--on 2026-01-14 --set policy.learn=true");
    assert_eq!(alert(&sandbox, "GERI"), geri);
    learnt.assert_says("The chances and the list allow for it.");
    assert!(learnt.chance("GERI9") > 5.0 * learnt.chance("SURG9"));
    assert_eq!(learnt.tested(), "GERI6 GERI7 GERI8 GERI9");
    assert_eq!(
        learnt.section("Test, the most urgent first").matches("GERI has an alert").count(),
        4
    );
}

#[test]
fn every_policy_raises_it_and_quiet_does_not_hide_it() {
    let sandbox = outbreak("");
    sandbox.write("s.toml", sandbox.read("s.toml") + "[rules.weekly]\nevery = 7");
    for policy in ["policy.kind=rota", "policy.kind=rules"] {
        let list = sandbox.next(&format!("--on 2026-01-14 --quiet --set {policy}"));
        assert_eq!(list.ran.out, "");
        assert!(list.ran.err.starts_with("warning: s: ALERT for GERI"), "{}", list.ran.err);
    }
    // The results were not back by the day before.
    sandbox.ok("next s.toml --on 2026-01-11 --set policy.kind=rota");
    assert_eq!(sandbox.table("results/s/alert_history.csv"), []);
}

#[test]
fn cases_count_where_they_were_sampled_though_they_have_left_or_moved() {
    for moves in
        ["2026-01-13,discharged,GERI", "2026-01-13,admitted,SURG", "2026-01-15,admitted,SURG"]
    {
        let sandbox = outbreak(&for_cases(moves));
        for learns in [false, true] {
            sandbox.next(&format!("--on 2026-01-16 --set policy.learn={learns}"));
            assert_eq!(alert(&sandbox, "GERI").text("observed"), "6", "{moves}");
            assert_eq!(alert(&sandbox, "SURG").text("alert"), "false", "{moves}");
        }
    }
}

#[test]
fn an_alert_that_is_over_is_told_for_a_week_and_stays_in_the_history() {
    let mut rows = for_cases("2026-01-20,discharged,GERI");
    for day in ["01-26", "02-02", "02-09", "02-16", "02-23", "03-02"] {
        rows.extend((6..10).map(|other| format!("GERI{other},2026-{day},negative,GERI\n")));
    }
    let sandbox = outbreak(&rows);
    assert!(!sandbox.next("--set policy.kind=rota").ran.out.contains("ALERT"));
    assert_eq!(alert(&sandbox, "GERI").text("alert"), "false");
    let [past] = &sandbox.table("results/s/alert_history.csv")[..] else { panic!("not one alert") };
    assert_eq!((past.text("raised"), past.text("observed")), ("2026-01-14", "6"));
    assert!(past.text("since") <= "2026-01-12" && past.text("ended") > "2026-01-26", "{past:?}");

    let ended: jiff::civil::Date = past.text("ended").parse().unwrap();
    let words = format!("The alert for GERI ended on {ended}, since recent results fit the usual");
    for (days, is_told) in [(-1, false), (0, true), (6, true), (7, false)] {
        let day = ended + jiff::Span::new().days(days);
        let list = sandbox.next(&format!("--set policy.kind=rota --on {day}"));
        assert_eq!(list.ran.out.contains(&words), is_told, "{day}: {}", list.ran.out);
        // On the cover, and on GERI's sheet.
        let page = sandbox.read("results/s/next.html");
        assert_eq!(page.matches(&words).count(), 2 * usize::from(is_told), "{day}");
    }
}
