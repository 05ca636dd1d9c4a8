//! The options' world: its stays, the R0 of its mixing, and all that a policy is not told.

use super::grouped_notes::GroupedNotes;
use super::hospital::describe_stays;
use super::point_summary::PointSummary;
use crate::model::{Factor, Timetable, Variation};
use crate::output::text_blocks::TextBlock;
use crate::output::wording::{Wording, capital, join_with_and};
use crate::scenario::Point;
use crate::study::PointResult;
use crate::text::{counted, medium_or_infinite, show};

/// A factor for more groups than this gives only their number.
const MAX_GROUP_NAMES: usize = 4;

/// A part of a [`Variation`]. Options share a line for each.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    InfectionFactor,
    ContactFactor,
    MixingFactor,
    Timetable,
}

#[derive(Default)]
pub(super) struct Conditions {
    stays: GroupedNotes<String>,
    untold: GroupedNotes<Part>,
    has_factor: bool,
    has_timetable: bool,
}

impl Conditions {
    pub fn add(&mut self, result: &PointResult) {
        let point = &result.planned.point;
        if let Some(stays) = describe_stays(result) {
            self.stays.add_text(&stays, point.number);
        }
        let Variation { infection, contacts, mixing, timetable, stays: _ } = &point.untold;
        self.add_factor(point, Part::InfectionFactor, "infection from outside", infection);
        self.add_factor(point, Part::ContactFactor, "the contact rate", contacts);
        self.add_factor(point, Part::MixingFactor, "mixing", mixing);
        if let Some(timetable) = timetable {
            self.untold.add(Part::Timetable, &describe_timetable(point, timetable), point.number);
            self.has_timetable = true;
        }
    }

    /// `subject` is what the factor multiplies.
    fn add_factor(&mut self, point: &Point, part: Part, subject: &str, factor: &Option<Factor>) {
        if let Some(factor) = factor.as_ref().filter(|factor| factor.has_effect()) {
            let text = format!("{subject} is multiplied by {}", describe_factor(point, factor));
            self.untold.add(part, &text, point.number);
            self.has_factor = true;
        }
    }

    /// Empty if no option has stays, mixing, a factor or timed contacts.
    pub fn blocks(&self, points: &[PointSummary]) -> Vec<TextBlock> {
        let mut stays =
            Vec::from_iter(self.stays.lines(points.len()).map(|line| capital(&line) + "."));
        if !stays.is_empty() {
            stays.push(
                "Every simulation follows them as written, so no programme changes a stay. Only \
                 time on a ward counts."
                    .into(),
            );
        }
        let mut blocks = section("The stays", stays);
        blocks.extend(section("Spread and time", self.spread_and_time(points)));
        blocks
    }

    fn spread_and_time(&self, points: &[PointSummary]) -> Vec<String> {
        let mut lines = Vec::from_iter(describe_r0(points));
        lines.extend(self.untold.lines(points.len()).map(|line| capital(&line) + "."));
        if self.has_factor {
            lines.push("The policy is told the stated rates, and no factor.".into());
        }
        if self.has_timetable {
            lines.push("The policy is told each pair's mean contact, and not its times.".into());
        }

        lines
    }
}

/// Empty without any lines.
fn section(heading: &str, lines: Vec<String>) -> Vec<TextBlock> {
    let heading = (!lines.is_empty()).then(|| TextBlock::Heading(heading.into()));
    heading.into_iter().chain(lines.into_iter().map(TextBlock::Text)).collect()
}

fn describe_r0(points: &[PointSummary]) -> Option<String> {
    let values = points.iter().filter_map(|point| point.mixing_r0);
    let least = medium_or_infinite(values.clone().reduce(f64::min)?);
    let most = medium_or_infinite(values.reduce(f64::max)?);
    let r0 = if least == most { least } else { format!("from {least} to {most}") };
    Some(format!(
        "The R0 of the mixing is {r0}. That is before susceptibility, factors and isolation, and \
         leaves out any contacts."
    ))
}

/// "2", or "a factor that steps between 0.2 and 1 and repeats every 7 days, for nurses".
fn describe_factor(point: &Point, factor: &Factor) -> String {
    let steps = &factor.steps;
    let mut text = match steps.constant() {
        Some(value) => show(value),
        None => {
            format!(
                "a factor that steps between {} and {}",
                show(steps.lowest()),
                show(steps.peak())
            )
        }
    };
    if let Some(period) = steps.period() {
        text += &format!(" and repeats {}", Wording::of(point).every(period));
    }

    if let Some(groups) = point.roster.groups.as_ref().filter(|_| factor.groups.is_some()) {
        let affected = (0..groups.names.len()).filter(|&group| factor.applies_to(group));
        let names: Vec<_> = affected.map(|group| format!("“{}”", groups.names[group])).collect();
        let whom = if names.len() <= MAX_GROUP_NAMES {
            join_with_and(&names)
        } else {
            counted(names.len(), "group", "groups")
        };
        text += &format!(", for those in {whom}");
    }
    text
}

fn describe_timetable(point: &Point, timetable: &Timetable) -> String {
    let encounters = counted(timetable.encounters.len(), "timed encounter", "timed encounters");
    let repetition = match timetable.period {
        Some(period) => format!("repeated {}", Wording::of(point).every(period)),
        None => "not repeated".into(),
    };
    format!("contacts infect only during {encounters}, {repetition}")
}
