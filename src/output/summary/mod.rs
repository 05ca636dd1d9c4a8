//! The short account of a scenario's results that the terminal and the report both show.

mod plan;

use crate::model::Metric;
use crate::optimizer::Standing;
use crate::scenario::Scenario;
use crate::study::{Estimate, PointResult, Verdict};
use crate::text::{TextRow, cell, counted, long, percent, short};
use indexmap::IndexMap;
use plan::PlanSummary;

/// Points listed, and different notes or warnings shown.
const MOST_POINTS: usize = 16;
const MOST_REMARKS: usize = 8;
const HEALTHY_START: &str =
    "theory is the long run with no first cases, which a healthy start need not match";

/// Gathered as results stream past, and small however many there are.
#[derive(Default)]
pub(crate) struct Summary {
    points: usize,
    /// A row for each metric of a lone point, or else for each of some points.
    pub rows: Vec<TextRow>,
    /// The plan of the first point that searched for one, or else of the first point.
    pub plan: PlanSummary,
    plan_was_searched: bool,
    /// `None` when nothing was simulated.
    pub verdict: Option<Verdict>,
    notes: Remarks,
    warnings: Remarks,
}

impl Summary {
    pub(super) fn add(&mut self, scenario: &Scenario, result: &PointResult) {
        self.points = scenario.point_count();
        if self.points == 1 {
            let row = |metric: Metric| {
                [vec![cell("metric", metric.name().to_owned())], compared(result.estimate(metric))]
                    .concat()
            };
            self.rows = result.metrics().map(row).collect();
        } else if self.lists(result.number() - 1) {
            self.rows.push(point_row(scenario, result));
        }
        let (point, searched) =
            (result.number(), result.planned.solution.standing != Standing::Given);
        if point == 1 || (searched && !self.plan_was_searched) {
            (self.plan, self.plan_was_searched) =
                (PlanSummary::new(result, self.points > 1), searched);
        }
        if result.replications() > 0 {
            self.verdict.get_or_insert_default().merge(&result.verdict);
        }

        let unsettled =
            (!result.is_long_run() && result.value().is_some()).then_some(HEALTHY_START);
        let notes = result.notes().chain(unsettled);
        notes.for_each(|note| self.notes.add(note, point));
        result.warnings().for_each(|warning| self.warnings.add(warning, point));
    }

    /// Whether a point, from 0, is among those spread evenly from the first to the last.
    fn lists(&self, index: usize) -> bool {
        let listed = self.points.min(MOST_POINTS);
        index == self.rows.len() * (self.points - 1) / (listed - 1)
    }

    /// Says so if `rows` leaves points out.
    pub fn left_out(&self) -> Option<String> {
        let more = self.points.checked_sub(MOST_POINTS).filter(|&more| more > 0)?;
        Some(format!(
            "summary.csv has {} between these",
            counted(more, "more point", "more points")
        ))
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        self.notes.lines(self.points)
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.warnings.lines(self.points)
    }
}

fn point_row(scenario: &Scenario, result: &PointResult) -> TextRow {
    let metric = result.planned.point.goal.objective.metric();
    let case = Some(result.case().to_owned()).filter(|case| !case.is_empty());
    let mut row = vec![cell("point", result.number().to_string()), cell("case", case)];
    let swept = scenario.swept_keys().iter().zip(result.swept());
    row.extend(swept.map(|(key, value)| cell(key, value.clone())));
    row.push(cell("metric", metric.name().to_owned()));
    row.extend(compared(result.estimate(metric)));
    row.push(cell("tested", result.people_tested().to_string()));
    row.push(cell("gap", result.gap().map(percent)));
    row
}

fn compared(estimate: Estimate) -> TextRow {
    vec![
        cell("theory", estimate.theory.map(long)),
        cell("simulated", estimate.simulated.map(long)),
        cell("± 95%", estimate.half_width().map(short)),
        cell("z", estimate.z.map(|z| format!("{z:+.1}"))),
    ]
}

/// Each different remark, with the first point that made it and how many did.
#[derive(Default)]
struct Remarks {
    kept: IndexMap<String, (usize, usize)>,
    left_out: usize,
}

impl Remarks {
    fn add(&mut self, text: &str, point: usize) {
        if let Some((_, count)) = self.kept.get_mut(text) {
            *count += 1;
        } else if self.kept.len() < MOST_REMARKS {
            self.kept.insert(text.to_owned(), (point, 1));
        } else {
            self.left_out += 1;
        }
    }

    fn lines(&self, points: usize) -> impl Iterator<Item = String> {
        let line = move |(text, &(first, count)): (&String, &(usize, usize))| match count {
            _ if count == points => text.clone(),
            1 => format!("point {first}: {text}"),
            _ => format!("point {first} and {} more: {text}", count - 1),
        };
        let rest =
            (self.left_out > 0).then(|| format!("and {} more, for other points", self.left_out));
        self.kept.iter().map(line).chain(rest)
    }
}
