//! A plan in a planner's words: who is tested and how often, and how good that is.

use crate::model::{BudgetCounts, Label, Schedule};
use crate::optimizer::Standing;
use crate::study::PointResult;
use crate::text::{TextRow, cell, long, medium, percent, short};

/// Lines of people or groups that are listed in full.
const MOST_LINES: usize = 12;

#[derive(Default)]
pub(crate) struct PlanSummary {
    pub headline: String,
    pub rows: Vec<TextRow>,
    /// How good the plan is, and what more budget would buy.
    pub remarks: Vec<String>,
}

impl PlanSummary {
    pub(super) fn new(result: &PointResult, one_of_many: bool) -> Self {
        let objective = result.planned.point.goal.objective.name();
        let bound = result.lower_bound().zip(result.gap()).map(|(bound, gap)| {
            let (bound, gap) = (long(bound), percent(gap));
            let such = if result.planned.point.goal.min_retest_rate > 0.0 {
                " that keeps to min_retest_rate"
            } else {
                ""
            };
            let basis = if result.has_proof() {
                ""
            } else {
                " That rests on a numerical search for each person's best rates, not on a proof."
            };
            format!(
                "No plan within this budget{such} has {objective} below {bound} (gap {gap}).{basis}"
            )
        });
        let gain = result.planned.solution.gain_from_one_more.map(|gain| match gain {
            0.0 => format!("One more unit of budget would not lower {objective}."),
            _ => format!("One more unit of budget would lower {objective} by {}.", short(gain)),
        });
        let remarks = bound.into_iter().chain(gain).collect();
        Self { headline: headline(result, one_of_many), rows: rows(result), remarks }
    }
}

fn headline(result: &PointResult, one_of_many: bool) -> String {
    let (planned, goal) = (&result.planned, result.planned.point.goal);
    let whose = if one_of_many { format!(" of point {}", result.number()) } else { String::new() };
    let standing = match planned.solution.standing {
        Standing::GapClosed if result.has_proof() && result.gap().is_some_and(|gap| gap < 2e-6) => {
            ", proven best"
        }
        Standing::GapClosed | Standing::BestFound => ", best found",
        Standing::Given | Standing::Listed => "",
    };
    let unit =
        if goal.budget_counts == BudgetCounts::Tests { "tests per unit time" } else { "in rates" };
    let spending = result.budget_used().zip(goal.budget);
    let spending = spending
        .map(|(used, all)| format!(", spending {} of {} {unit}", medium(used), medium(all)));
    let (tested, people) = (result.people_tested(), result.schedules().len());
    format!(
        "Plan{whose} ({}{standing}): {tested} of {people} tested{}.",
        planned.policy,
        spending.unwrap_or_default()
    )
}

/// By group where there are groups, by person where they fit, and otherwise in outline.
fn rows(result: &PointResult) -> Vec<TextRow> {
    let (roster, schedules) = (&result.planned.point.roster, result.schedules());
    let alike = || schedules.chunk_by(|a, b| a == b);
    if let Some(groups) = roster.groups.as_ref().filter(|groups| groups.names.len() <= MOST_LINES) {
        let row = |(name, group): (&String, u32)| {
            let members = schedules.iter().zip(&groups.of_person).filter(|&(_, &of)| of == group);
            row(cell("group", name.clone()), &members.map(|(&own, _)| own).collect::<Vec<_>>())
        };
        return groups.names.iter().zip(0..).map(row).collect();
    }
    if alike().nth(MOST_LINES).is_none() {
        let mut next = 0;
        let row = |run: &[Schedule]| {
            let (first, last) = (roster.id(next), roster.id(next + run.len() - 1));
            next += run.len();
            row(
                cell(
                    "who",
                    if run.len() == 1 { first.into() } else { format!("{first} to {last}") },
                ),
                run,
            )
        };
        return alike().map(row).collect();
    }
    let (mut tested, untested): (Vec<_>, Vec<_>) = schedules.iter().partition(|s| s.is_tested());
    tested.sort_by(|a: &Schedule, b| b.screen_rate.total_cmp(&a.screen_rate));
    let third = tested.len() / 3;
    let (most, rest) = tested.split_at(third);
    let (middle, least) = rest.split_at(rest.len() - third);
    let parts = [
        ("most screened", most),
        ("middle", middle),
        ("least screened", least),
        ("the rest", &untested),
    ];
    let parts = parts.into_iter().filter(|(_, part)| !part.is_empty());
    parts.map(|(name, part)| row(cell("who", name.to_owned()), part)).collect()
}

/// Some people's mean rates over those tested, and the labels of the rest.
fn row(name: (String, Option<String>), schedules: &[Schedule]) -> TextRow {
    let tested = || schedules.iter().filter(|schedule| schedule.is_tested());
    let count = tested().count();
    let often = |labelled: bool| {
        let rate = tested().map(|schedule| schedule.rate(labelled)).sum::<f64>() / count as f64;
        let every =
            if rate > 0.0 { format!("every {}", medium(rate.recip())) } else { "never".into() };
        (count > 0).then(|| format!("{} ({every})", medium(rate)))
    };
    let never = Label::ALL.iter().filter_map(|&label| {
        match schedules.iter().filter(|schedule| schedule.fixed_label == Some(label)).count() {
            0 => None,
            all if all == schedules.len() => Some(label.name().to_owned()),
            some => Some(format!("{some} {}", label.name())),
        }
    });
    let never = Some(never.collect::<Vec<_>>().join(", ")).filter(|never| !never.is_empty());
    vec![
        name,
        cell("people", schedules.len().to_string()),
        cell("screen rate", often(false)),
        cell("retest rate", often(true)),
        cell("never tested, labelled", never),
    ]
}
