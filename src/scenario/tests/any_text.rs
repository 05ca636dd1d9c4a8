//! No text makes the loader panic or hang, and whatever loads is sound.

use super::{EVERYTHING, PAPER, PROGRAMME, assert_round_trip, try_with};
use crate::scenario::Scenario;
use crate::scenario::keys::{Key, Section};
use proptest::prelude::*;
use proptest::sample::{Index, select};

/// Pieces of TOML, and characters that often break it.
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

/// Values that are right for some keys, and wrong or extreme for others.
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

/// Loads the text, and checks its message if it fails, or else its sizes and its round trip.
fn check(text: &str, arguments: &[String]) {
    let arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
    let scenario = match try_with(text, &arguments) {
        Ok(scenario) => scenario,
        Err(error) => {
            let message = error.to_string();
            assert!(message.contains("test.toml"), "{message}");
            assert!(message.lines().all(|line| line.chars().count() < 600), "{message}");
            return;
        }
    };

    for size in scenario.sizes() {
        assert!(
            size.events > 0.0
                && size.results_under_way >= 0.0
                && size.simulation.horizon.is_normal(),
            "{size:?}"
        );
    }
    let is_small = scenario.sizes().map(|size| size.people + size.contacts).sum::<usize>() < 2000;
    if is_small {
        assert_round_trip(&scenario, |text| Scenario::parse("again", text));
    }
}

/// Puts a scrap in place of a few characters.
#[derive(Debug)]
struct Edit {
    start: Index,
    length: usize,
    scrap: &'static str,
}

fn damaged(text: &str, edits: Vec<Edit>) -> String {
    let mut text: Vec<_> = text.chars().collect();
    for edit in edits {
        let start = edit.start.index(text.len() + 1);
        let end = (start + edit.length).min(text.len());
        text.splice(start..end, edit.scrap.chars());
    }
    text.into_iter().collect()
}

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let parts = (any::<Index>(), 0..4usize, select(SCRAPS));
    let edit = parts.prop_map(|(start, length, scrap)| Edit { start, length, scrap });
    prop::collection::vec(edit, 1..4)
}

/// Any key with any value, for `--set`.
fn argument() -> impl Strategy<Value = String> {
    let parts = (select(&["", "", "sweep."][..]), select(Key::ALL), select(VALUES));
    parts.prop_map(|(sweep, key, value)| format!("{sweep}{}={value}", key.name()))
}

/// Values for the keys of a programme.
const PROGRAMME_VALUES: &[&str] = &[
    "0",
    "1",
    "3",
    "0.5",
    "1e-12",
    "1e12",
    "[]",
    "[0, 5]",
    "forever",
    "none",
    "any",
    "lab",
    "tests",
    "arrival",
    "transfer",
    "[positive, arrival]",
    "self",
    "everyone",
    "high",
    "[routine]",
    "[clear, entry]",
    "[[], ['trace', 'routine']]",
    "rota",
    "fixed",
    "[rules, none]",
    "chance",
];

/// A key that bears on [`PROGRAMME`], with any value, for `--set`.
fn programme_argument() -> impl Strategy<Value = String> {
    let mut keys: Vec<String> =
        [Key::Policy, Key::Rules, Key::Labels, Key::Pool, Key::IsolationLength, Key::TurnoverRate]
            .map(|key| key.name().into())
            .into();
    keys.extend(Key::all_in(Section::Assays).map(|key| key.name_in(Some("lab"))));
    for rule in ["routine", "entry", "cluster", "clear", "trace"] {
        keys.extend(Key::all_in(Section::Rules).map(|key| key.name_in(Some(rule))));
    }
    let parts = (select(&["", "", "sweep."][..]), select(keys), select(PROGRAMME_VALUES));
    parts.prop_map(|(sweep, key, value)| format!("{sweep}{key}={value}"))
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
    fn any_change_to_a_programme(arguments in prop::collection::vec(programme_argument(), 1..3)) {
        check(PROGRAMME, &arguments);
    }

    #[test]
    fn a_damaged_argument(argument in argument(), edits in edits()) {
        check(PAPER, &[damaged(&argument, edits)]);
    }
}
