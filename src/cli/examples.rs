//! The scenarios built into the program.

use crate::text::suggest;
use crate::{Error, Result, Scenario};

macro_rules! built_in {
    ($($folder:literal: $($name:literal)+;)+) => {
        &[$($(($name, include_str!(concat!("../../scenarios/", $folder, "/", $name, ".toml")))),+),+]
    };
}

/// Each name with its text.
const EXAMPLES: &[(&str, &str)] = built_in! {
    "examples": "antigen-or-pcr" "burnout" "care-home" "households" "mrsa-screening" "outbreak" "workplace-policies";
    "paper": "1-rates" "2-budget" "3-population" "4-theta" "5-noisy-tests" "6a-pair-spread" "6b-pair-budget" "7-age";
};

/// One scenario a line, name first.
pub(super) fn list() -> String {
    let width = EXAMPLES.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let line = |&(name, text): &(&str, &str)| {
        let scenario = Scenario::parse(name, text).ok();
        format!(
            "{name:width$}  {}\n",
            scenario.as_ref().and_then(Scenario::description).unwrap_or("")
        )
    };
    EXAMPLES.iter().map(line).collect()
}

pub(super) fn find(name: &str) -> Result<&'static str> {
    let wanted = name.strip_suffix(".toml").unwrap_or(name).to_lowercase();
    let names = EXAMPLES.iter().map(|&(name, _)| name);
    let unknown =
        || Error::input(format!("no example is called `{name}`; {}", suggest(&wanted, names)));
    EXAMPLES.iter().find(|(name, _)| *name == wanted).map(|&(_, text)| text).ok_or_else(unknown)
}
