//! The fields of a people table, and the headings by which they are known.

use crate::input::row::simplified;

/// The name of each [`PeopleField`], in the order of its variants.
pub(crate) const PEOPLE_FIELDS: [&str; 9] = [
    "id",
    "group",
    "count",
    "infection_rate",
    "recovery_rate",
    "screen_rate",
    "retest_rate",
    "susceptibility",
    "uptake",
];

#[derive(Clone, Copy)]
pub(in crate::input) enum PeopleField {
    Id,
    Group,
    /// The number of people that a row stands for.
    Count,
    InfectionRate,
    RecoveryRate,
    ScreenRate,
    RetestRate,
    Susceptibility,
    Uptake,
}

impl PeopleField {
    pub const ALL: [Self; PEOPLE_FIELDS.len()] = [
        Self::Id,
        Self::Group,
        Self::Count,
        Self::InfectionRate,
        Self::RecoveryRate,
        Self::ScreenRate,
        Self::RetestRate,
        Self::Susceptibility,
        Self::Uptake,
    ];

    /// The field's name in a scenario and in messages.
    pub fn name(self) -> &'static str {
        PEOPLE_FIELDS[self as usize]
    }

    /// The [`simplified`] headings of the field's column.
    fn headings(self) -> &'static [&'static str] {
        match self {
            Self::Id => &["id"],
            Self::Group => &["group"],
            Self::Count => &["count"],
            Self::InfectionRate => &["infectionrate", "lambda", "λ"],
            // The Greek letter, and the micro sign.
            Self::RecoveryRate => &["recoveryrate", "mu", "\u{3bc}", "\u{b5}"],
            Self::ScreenRate => &["screenrate"],
            Self::RetestRate => &["retestrate"],
            Self::Susceptibility => &["susceptibility"],
            // It is as likely to be that of a vaccine, so it is read only when it is named.
            Self::Uptake => &[],
        }
    }

    /// What the field is used as, if its heading is also common for other things. Older tables may
    /// have such a column, and must still be read.
    pub fn doubtful_meaning(self) -> Option<&'static str> {
        match self {
            Self::Susceptibility => Some("a factor on every way of being infected"),

            _ => None,
        }
    }

    /// The field that has this heading.
    pub fn named(heading: &str) -> Option<Self> {
        let heading = simplified(heading);
        Self::ALL.into_iter().find(|field| field.headings().contains(&heading.as_str()))
    }

    /// The field that an unknown heading was probably meant for.
    pub fn nearly_named(heading: &str) -> Option<Self> {
        const MAX_HEADING_BYTES: usize = 100;

        let heading = simplified(heading);
        // These are ordinary columns that happen to be a letter away from a known one.
        let is_other_word = heading == "county" || heading.ends_with("date");
        if is_other_word || heading.len() > MAX_HEADING_BYTES {
            return None;
        }
        let is_near =
            |field: &Self| field.headings().iter().any(|known| resembles(&heading, known));
        Self::ALL.into_iter().find(is_near)
    }
}

/// Whether a simplified heading is the `known` one with a typo or a unit, or is its rate in other
/// words, as `screen` and `screening rate` are.
fn resembles(heading: &str, known: &str) -> bool {
    let without_unit = heading.split(['(', '[', '/']).next().unwrap_or_default();
    if strsim::damerau_levenshtein(known, without_unit) <= known.len() / 5 {
        return true;
    }
    let Some(stem) = known.strip_suffix("rate") else { return false };
    without_unit == stem || (heading.contains(stem) && heading.contains("rate"))
}

/// Whether the heading is one of the other usual names for a column of head counts.
pub(in crate::input) fn is_head_count(heading: &str) -> bool {
    const HEADINGS: [&str; 11] = [
        "population",
        "pop",
        "n",
        "size",
        "number",
        "people",
        "persons",
        "headcount",
        "freq",
        "frequency",
        "counts",
    ];
    HEADINGS.contains(&simplified(heading).as_str())
}
