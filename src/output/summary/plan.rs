//! A plan in a planner's words: who is tested and how often, and how good that is.

use crate::model::{Label, Schedule, TimeUnit};
use crate::optimizer::Standing;
use crate::output::sheet::Block;
use crate::output::wording::{Wording, and};
use crate::study::{ActivitySums, PointResult};
use crate::text::{TextRow, cell, long, medium, percent, rounded, short};

/// Lines of people or groups that are listed in full, and names on one line.
const MOST_LINES: usize = 12;
const MOST_GROUPS: usize = 30;
const MOST_NAMES: usize = 3;

pub(crate) struct PlanSummary {
    headline: String,
    rows: Vec<TextRow>,
    /// How good the plan is, and what more budget would buy.
    remarks: Vec<String>,
}

impl PlanSummary {
    pub(super) fn new(result: &PointResult) -> Self {
        let (planned, wording) = (&result.planned, Wording::of(&result.planned.point));
        let objective = planned.point.goal.objective.name();
        let bound = result.lower_bound().map(|bound| {
            let bound = long(bound);
            let kind = if result.value().is_some() { "gap" } else { "simulated gap" };
            let gap = result.gap().map(|gap| format!(" ({kind} {})", percent(gap)));
            let gap = gap.unwrap_or_default();
            let such = if planned.point.goal.min_retest_rate > 0.0 {
                " that keeps to min_retest_rate"
            } else {
                ""
            };
            let basis = if result.has_proof() {
                ""
            } else {
                " That rests on a numerical search for each person's best rates, not on a proof."
            };
            match planned.programme().protocol() {
                Some(_) => format!(
                    "No policy that tests and labels in these rounds has {objective} below \
                     {bound}{gap}."
                ),
                None => format!(
                    "No plan within this budget{such} has {objective} below {bound}{gap}.{basis}"
                ),
            }
        });
        let gain =
            planned.solution.gain_from_one_more.filter(|_| result.is_long_run()).map(|gain| {
                match gain {
                    0.0 => format!("One more unit of budget would not lower {objective}."),
                    _ => format!(
                        "One more unit of budget would lower {objective} by {}.",
                        short(gain)
                    ),
                }
            });
        let row = |(heading, name, members): (&str, String, Vec<usize>)| {
            let cells = if planned.programme().protocol().is_some() {
                practice(result, &members, wording)
            } else {
                rates(result, &members, wording)
            };
            [vec![cell(heading, name), cell("people", members.len().to_string())], cells].concat()
        };
        let rows = lines(result).into_iter().filter(|_| result.has_rates()).map(row).collect();
        Self {
            headline: headline(result, wording),
            rows,
            remarks: bound.into_iter().chain(gain).collect(),
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = Block> {
        let opening = [Block::Text(self.headline.clone()), Block::Table(self.rows.clone())];
        opening.into_iter().chain(self.remarks.iter().cloned().map(Block::Text))
    }
}

fn headline(result: &PointResult, wording: Wording) -> String {
    let (planned, goal) = (&result.planned, result.planned.point.goal);
    if let Some(lists) = &planned.programme().protocol() {
        let seen = if result.has_rates() {
            "In the simulation:"
        } else {
            "`epilag run` shows what it does."
        };
        return format!(
            "{}: a new list {}, with {}. {seen}",
            planned.policy,
            wording.every(lists.rounds.interval),
            wording.tests(lists.budget)
        );
    }
    let standing = match planned.solution.standing {
        _ if result.overspending.is_some() => ", over its budget",
        Standing::GapClosed if !result.is_long_run() => ", best for the long run",
        Standing::GapClosed if result.has_proof() && result.gap().is_some_and(|gap| gap < 2e-6) => {
            ", proven best"
        }
        Standing::GapClosed | Standing::BestFound => ", best found",
        Standing::Given | Standing::Listed => "",
    };
    let spending = result.budget_used().zip(goal.budget).map(|(spent, budget)| {
        format!(", spending {}", wording.spending(spent, budget, goal.budget_counts))
    });
    format!(
        "{}{standing}: {} of {} tested{}.",
        planned.policy,
        result.people_tested(),
        result.schedules().len(),
        spending.unwrap_or_default()
    )
}

/// Each line's heading, name and people: by group where there are groups, by person where they
/// fit, and otherwise from the most screened down.
fn lines(result: &PointResult) -> Vec<(&'static str, String, Vec<usize>)> {
    let (point, schedules) = (&result.planned.point, result.schedules());
    let everyone: Vec<_> = (0..schedules.len()).collect();
    if let Some(groups) =
        point.roster.groups.as_ref().filter(|groups| groups.names.len() <= MOST_GROUPS)
    {
        let members = |group: u32| {
            everyone.iter().copied().filter(|&person| groups.of_person[person] == group).collect()
        };
        return groups
            .names
            .iter()
            .zip(0..)
            .map(|(name, group)| ("group", name.clone(), members(group)))
            .collect();
    }
    // A list treats alike people alike, but for chance.
    let is_listed = result.planned.programme().protocol().is_some();
    let alike = || {
        everyone.chunk_by(|&a, &b| {
            if is_listed {
                point.truth.people[a] == point.truth.people[b]
            } else {
                schedules[a] == schedules[b]
            }
        })
    };
    if alike().nth(MOST_LINES).is_none() {
        let name = |run: &[usize]| match *run {
            [_, _, ..] if run.len() == schedules.len() => "everyone".into(),
            [first, .., last] => {
                format!("{} to {}", point.public_name(first), point.public_name(last))
            }
            _ => point.public_name(run[0]),
        };
        return alike().map(|run| ("who", name(run), run.to_vec())).collect();
    }
    let (mut tested, untested): (Vec<usize>, Vec<_>) =
        everyone.iter().partition(|&&person| schedules[person].is_tested());
    tested.sort_by(|&a, &b| schedules[b].screen_rate.total_cmp(&schedules[a].screen_rate));
    let (isolated, free): (Vec<usize>, Vec<_>) =
        untested.iter().partition(|&&person| schedules[person].starts_labelled());
    let line = |people: &[usize]| {
        let mut names: Vec<_> =
            people.iter().take(MOST_NAMES).map(|&person| point.public_name(person)).collect();
        names.extend(
            (people.len() > MOST_NAMES).then(|| format!("{} more", people.len() - MOST_NAMES)),
        );
        ("who", and(&names), people.to_vec())
    };
    let parts = tested.chunks(tested.len().div_ceil(4).max(1)).chain([&isolated[..], &free]);
    parts.filter(|people| !people.is_empty()).map(line).collect()
}

fn every(rate: f64, wording: Wording) -> String {
    match wording.unit {
        _ if rate == 0.0 => "never".into(),
        Some(_) => wording.every(rate.recip()),
        None => format!("{} (every {})", medium(rate), medium(rate.recip())),
    }
}

/// Some people's mean rates over those tested, and the labels of the rest.
fn rates(result: &PointResult, people: &[usize], wording: Wording) -> TextRow {
    let schedules = || people.iter().map(|&person| &result.schedules()[person]);
    let tested = || schedules().filter(|schedule| schedule.is_tested());
    let often = |labelled: bool| {
        let (count, total) =
            (tested().count(), tested().map(|schedule| schedule.rate(labelled)).sum::<f64>());
        (count > 0 && (result.planned.point.goal.retests || !labelled))
            .then(|| every(total / count as f64, wording))
    };
    let never = Label::ALL.iter().filter_map(|&label| {
        match schedules().filter(|schedule: &&Schedule| schedule.fixed_label == Some(label)).count()
        {
            0 => None,
            all if all == people.len() => Some(label.name().to_owned()),
            some => Some(format!("{some} {}", label.name())),
        }
    });
    let never = Some(never.collect::<Vec<_>>().join(", ")).filter(|never| !never.is_empty());
    vec![
        cell("screened", often(false)),
        cell("retested if isolated", often(true)),
        cell("never tested, labelled", never),
    ]
}

/// What a list policy did to some people.
fn practice(result: &PointResult, people: &[usize], wording: Wording) -> TextRow {
    let (mut sums, horizon) = (ActivitySums::default(), result.planned.point.simulation.horizon);
    people.iter().for_each(|&person| sums.merge(&result.practice()[person]));
    let ([tests, isolations], lengths) = (sums.rates(horizon), sums.isolations(horizon));
    let (year, per) = (
        wording.unit.map_or(1.0, |unit| TimeUnit::Year.per(unit)),
        Wording::per(wording.unit.map(|_| TimeUnit::Year)),
    );
    vec![
        cell("tested", every(tests, wording)),
        cell(&format!("isolations {per}"), rounded(isolations * year * people.len() as f64)),
        cell("each lasting", lengths.map(|[length, _]| wording.time(length))),
        cell("healthy when isolated", lengths.map(|[_, needless]| percent(needless))),
    ]
}
