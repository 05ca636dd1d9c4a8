//! A plan in a planner's words: who is tested and how often, and how good that is.

use super::plan_table;
use crate::model::Person;
use crate::optimizer::PlanStatus;
use crate::output::text_blocks::TextBlock;
use crate::output::wording::Wording;
use crate::programme::{Chooser, Protocol};
use crate::study::PointResult;
use crate::text::{TextRow, long, percent, short};

/// A plan is called proven best only if its optimality gap is below this.
const PROVEN_GAP: f64 = 2e-6;
/// A list policy that does this share of its budget's tests is said to do them all.
const ALL_USED: f64 = 0.995;

pub(crate) struct PlanSummary {
    /// The index of its point.
    pub point: usize,
    headline: String,
    rows: Vec<TextRow>,
    /// How good the plan is, and what more budget would buy.
    remarks: Vec<String>,
}

impl PlanSummary {
    pub(super) fn new(result: &PointResult) -> Self {
        let wording = Wording::of(&result.planned.point);
        let mut remarks = Vec::new();
        remarks.extend(refusals(result));
        remarks.extend(lower_bound(result));
        remarks.extend(marginal_gain(result));
        Self {
            point: result.number() - 1,
            headline: list_headline(result, wording)
                .unwrap_or_else(|| rates_headline(result, wording)),
            rows: plan_table::rows(result, wording),
            remarks,
        }
    }

    pub fn blocks(&self) -> Vec<TextBlock> {
        let mut blocks =
            vec![TextBlock::Text(self.headline.clone()), TextBlock::Table(self.rows.clone())];
        blocks.extend(self.remarks.iter().cloned().map(TextBlock::Text));
        blocks
    }
}

/// "adaptive: a new list every day, with 150 tests a week. …" `None` for a plan of rates.
fn list_headline(result: &PointResult, wording: Wording) -> Option<String> {
    let protocol = result.planned.programme().protocol()?;
    let policy = &result.planned.policy;
    let how_often = wording.every(protocol.rounds.interval);
    let supply = supply_of_tests(result, protocol, wording);
    let order = match (&protocol.chooser, protocol.rules.is_empty()) {
        (Chooser::RulesAlone, _) | (_, true) => "",
        _ => " The rules come first, and it fills the rest.",
    };
    let lead_in =
        if result.has_rates() { "In the simulation:" } else { "`epilag run` shows what it does." };
    Some(format!("{policy}: a new list {how_often}, with {supply}.{order} {lead_in}"))
}

/// "150 tests a week". Rules may leave some of them unused.
fn supply_of_tests(result: &PointResult, protocol: &Protocol, wording: Wording) -> String {
    if !protocol.has_limit {
        return "no limit on tests".into();
    }
    let budget = wording.tests(protocol.budget);
    let has_pools = result.planned.has_pools();
    let counting = if has_pools { ", counting a pool as one" } else { "" };
    let may_go_unused = protocol.follows_rules || has_pools || least_uptake(result) < 1.0;
    match result.budget_used().filter(|_| may_go_unused) {
        Some(used) if used < ALL_USED * protocol.budget => {
            format!("up to {budget}{counting}, of which {} are done", wording.count_of_tests(used))
        }
        _ => budget + counting,
    }
}

fn least_uptake(result: &PointResult) -> f64 {
    result.planned.point.truth.all_rates().map(Person::uptake).fold(1.0, f64::min)
}

/// The table of a plan of rates has what is asked for, and that of a list policy what was done.
fn refusals(result: &PointResult) -> Option<String> {
    let is_asked = result.planned.programme().plan().is_some() && result.people_tested() > 0;
    (is_asked && least_uptake(result) < 1.0)
        .then(|| "Tests are asked for at these rates. Some are refused, so fewer are done.".into())
}

/// "optimal, proven best: 7 of 10 tested, spending 148 of 150 tests a week."
fn rates_headline(result: &PointResult, wording: Wording) -> String {
    let goal = result.planned.point.goal;
    let mut text = result.planned.policy.to_string();
    if let Some(quality) = quality(result) {
        text += &format!(", {quality}");
    }
    text += &format!(": {} of {} tested", result.people_tested(), result.schedules().len());
    if let Some(spent) = result.budget_used()
        && let Some(budget) = goal.budget
    {
        text += &format!(", spending {}", wording.spending(spent, budget, goal.budget_counts));
    }
    text + "."
}

/// What may be claimed for a plan of rates, if anything.
fn quality(result: &PointResult) -> Option<&'static str> {
    if result.overspending.is_some() {
        return Some("over its budget");
    }
    let is_proven = || result.has_proof() && result.gap().is_some_and(|gap| gap < PROVEN_GAP);
    let is_told_truth = result.planned.point.is_told_truth();
    match result.planned.solution.status {
        PlanStatus::GapClosed | PlanStatus::BestFound if !is_told_truth => {
            Some("planned for the stated rates")
        }
        PlanStatus::GapClosed if !result.is_long_run() => Some("best for the long run"),
        PlanStatus::GapClosed if is_proven() => Some("proven best"),
        PlanStatus::GapClosed | PlanStatus::BestFound => Some("best found"),
        PlanStatus::Given | PlanStatus::Listed => None,
    }
}

/// "No plan within this budget has delta below 0.12345 (gap 0.10%)."
fn lower_bound(result: &PointResult) -> Option<String> {
    let goal = result.planned.point.goal;
    let mut bound = format!("{} below {}", goal.objective.name(), long(result.lower_bound()?));
    if let Some(gap) = result.gap() {
        let kind = if result.value().is_some() { "gap" } else { "simulated gap" };
        bound += &format!(" ({kind} {})", percent(gap));
    }
    if result.planned.programme().protocol().is_some() {
        return Some(format!("No policy that tests and labels in these rounds has {bound}."));
    }

    let constraint = if goal.min_retest_rate > 0.0 { " that keeps to min_retest_rate" } else { "" };
    let mut text = format!("No plan within this budget{constraint} has {bound}.");
    if !result.has_proof() {
        text += " That rests on a numerical search for each person's best rates, not on a proof.";
    }
    Some(text)
}

/// What one more unit of budget would buy. That is known only for the long run, at the stated
/// rates.
fn marginal_gain(result: &PointResult) -> Option<String> {
    let gain =
        result.planned.solution.gain_from_one_more.filter(|_| result.planned.is_as_planned())?;
    let objective = result.planned.point.goal.objective.name();
    Some(if gain == 0.0 {
        format!("One more unit of budget would not lower {objective}.")
    } else {
        format!("One more unit of budget would lower {objective} by {}.", short(gain))
    })
}
