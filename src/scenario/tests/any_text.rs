//! No text makes the loader panic or hang, and whatever loads is sound.

use super::{EVERYTHING, PAPER, assert_round_trip, try_with};
use crate::scenario::Scenario;
use crate::scenario::keys::Key;
use proptest::prelude::*;
use proptest::sample::{Index, select};

const SCRAPS: &[&str] = &[
    "\"",
    "'",
    "\"\"\"",
    "\\",
    "[",
    "]",
    "[[",
    "{",
    "}",
    "=",
    ",",
    ".",
    "%",
    " %",
    "/",
    ":",
    "#",
    "\n",
    "\r",
    "\t",
    "\0",
    " ",
    "“",
    "−",
    "\u{a0}",
    "é",
    "🦠",
    "0",
    "9",
    "-",
    "e",
    "e99",
    "True",
    "nan",
    "[sweep]\n",
    "[[case]]\n",
    "sensitivity",
];

const VALUES: &[&str] = &[
    "0",
    "-0.0",
    "1",
    "2",
    "3",
    "4",
    "0.5",
    "1e-12",
    "1e12",
    "1e-320",
    "1e308",
    "-1",
    "inf",
    "9223372036854775808",
    "0xffffffffffffffffffffffffffffffffff",
    "true",
    "''",
    "2024-01-01",
    "[]",
    "{}",
    "[0, 1]",
    "[[1, 2], 3]",
    "[1, 2, 3, 4, 5, 0]",
    "fixed",
    "none",
    "regular",
    "random",
    "households",
    "complete",
    "healthy",
    "steady",
    "delta_e",
    "rows",
    "{ total = 0 }",
    "{ total = 1, ratio = 1e300 }",
    "{ total = 1e-12, ratio = 1e-300 }",
    "{ nurse = 3, clerk = 3 }",
    "{ by_group = {}, default = 0 }",
    "{ from = 0, to = 2, step = 1 }",
    "{ from = -1e308, to = 1e308, step = 1e-300 }",
    "{ distribution = 'gamma', shape = 2 }",
];

fn check(text: &str, arguments: &[String]) {
    match try_with(text, &arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Err(error) => {
            let message = error.to_string();
            assert!(message.contains("test.toml"), "{message}");
            assert!(message.lines().all(|line| line.chars().count() < 600), "{message}");
        }
        Ok(scenario) => {
            let sizes: Vec<_> =
                (0..scenario.point_count()).map(|index| scenario.size(index)).collect();
            for size in &sizes {
                assert!(size.events > 0.0 && size.simulation.horizon.is_normal(), "{size:?}");
            }
            if sizes.iter().map(|size| size.people + size.contacts).sum::<usize>() < 2000 {
                assert_round_trip(&scenario, |text| Scenario::parse("again", text));
            }
        }
    }
}

/// Replaces a few characters at each of some places.
fn damaged(text: &str, edits: Vec<(Index, usize, &str)>) -> String {
    let mut text: Vec<_> = text.chars().collect();
    for (place, length, scrap) in edits {
        let start = place.index(text.len() + 1);
        text.splice(start..(start + length).min(text.len()), scrap.chars());
    }
    text.into_iter().collect()
}

fn edits() -> impl Strategy<Value = Vec<(Index, usize, &'static str)>> {
    prop::collection::vec((any::<Index>(), 0..4usize, select(SCRAPS)), 1..4)
}

fn argument() -> impl Strategy<Value = String> {
    let parts = (select(&["", "", "sweep."][..]), select(Key::ALL), select(VALUES));
    parts.prop_map(|(sweep, key, value)| format!("{sweep}{}={value}", key.name()))
}

proptest! {
    #![proptest_config(crate::streams::config(4000))]

    #[test]
    fn a_damaged_scenario(edits in edits()) {
        check(&damaged(EVERYTHING, edits), &[]);
    }

    #[test]
    fn a_heap_of_scraps(scraps in prop::collection::vec(select([SCRAPS, VALUES].concat()), 0..12)) {
        check(&scraps.concat(), &[]);
        check(&format!("{PAPER}theta = {}", scraps.concat()), &[]);
    }

    #[test]
    fn any_value_for_any_key(arguments in prop::collection::vec(argument(), 1..3)) {
        check(EVERYTHING, &arguments);
        check(PAPER, &arguments);
    }

    #[test]
    fn a_damaged_argument(argument in argument(), edits in edits()) {
        check(PAPER, &[damaged(&argument, edits)]);
    }
}
