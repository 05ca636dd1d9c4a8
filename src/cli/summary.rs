//! What the terminal shows of a scenario's results.

use super::console::{Console, printable};
use super::plan;
use super::text::{self, Row, cell, counted, long, short};
use crate::model::Metric;
use crate::optimizer::Standing;
use crate::scenario::Scenario;
use crate::study::{Estimate, PointResult, Verdict};
use indexmap::IndexMap;
use std::path::Path;

/// Points listed, and different notes and warnings shown.
const MOST_POINTS: usize = 16;
const MOST_NOTES: usize = 8;

/// Gathers the little that is shown, as results stream past.
pub(super) struct Summary<'a> {
    scenario: &'a Scenario,
    rows: Vec<Row>,
    /// The plan of one point, and whether it was searched for rather than given.
    plan: Option<(String, bool)>,
    notes: Remarks,
    warnings: Remarks,
}

impl<'a> Summary<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let (notes, warnings) = Default::default();
        Self { scenario, rows: Vec::new(), plan: None, notes, warnings }
    }

    pub fn add(&mut self, result: &PointResult) {
        if self.scenario.point_count() == 1 {
            let row = |metric: Metric| {
                [vec![cell("metric", metric.name().to_owned())], compared(result.estimate(metric))]
                    .concat()
            };
            self.rows = result.metrics().map(row).collect();
        } else if self.rows.len() < MOST_POINTS {
            self.rows.push(point_row(self.scenario, result));
        }
        let searched = result.planned.solution.standing != Standing::Given;
        if self.plan.as_ref().is_none_or(|&(_, shown)| searched && !shown) {
            self.plan = Some((plan::describe(result, self.scenario.point_count() > 1), searched));
        }
        result.notes().for_each(|note| self.notes.add(note, result.number()));
        plan::isolation_note(result).inspect(|note| self.notes.add(note, result.number()));
        result.warnings().for_each(|warning| self.warnings.add(warning, result.number()));
    }

    /// `verdict` is `None` when nothing was simulated.
    pub fn show(&self, console: &Console, verdict: Option<&Verdict>, folder: &Path) {
        let (name, points) = (self.scenario.name(), self.scenario.point_count());
        self.notes.lines(points).for_each(|note| console.note(name, &note));
        self.warnings.lines(points).for_each(|warning| console.warn(name, &warning));
        let about = self.scenario.description().map(|about| format!(": {about}"));
        let mut out = printable(&format!("{name}{}", about.unwrap_or_default()));
        out += &format!("\n\n{}", text::table(&self.rows));
        if points > MOST_POINTS {
            out += &format!(
                "  … and {}\n",
                counted(points - MOST_POINTS, "more point", "more points")
            );
        }
        out += &format!("\n{}\n", self.plan.as_ref().map_or("", |(plan, _)| plan));
        if let Some(verdict) = verdict {
            out += &format!("{verdict}\n");
            out.extend(verdict.disagreements().map(|row| format!("  {}\n", printable(row))));
        }
        console.print(&format!("{out}Results are in {}\n\n", printable(&folder.to_string_lossy())));
    }
}

fn point_row(scenario: &Scenario, result: &PointResult) -> Row {
    let metric = result.planned.point.goal.objective.metric();
    let case = Some(result.case().to_owned()).filter(|case| !case.is_empty());
    let mut row = vec![cell("point", result.number().to_string()), cell("case", case)];
    let swept = scenario.swept_keys().iter().zip(result.swept());
    row.extend(swept.map(|(key, value)| cell(key, value.clone())));
    row.push(cell("metric", metric.name().to_owned()));
    row.extend(compared(result.estimate(metric)));
    row.push(cell("tested", result.people_tested().to_string()));
    row.push(cell("gap", result.gap().map(plan::percent)));
    row
}

fn compared(estimate: Estimate) -> Row {
    let half_width = estimate.ci_high.zip(estimate.simulated).map(|(high, mean)| high - mean);
    vec![
        cell("theory", estimate.theory.map(long)),
        cell("simulated", estimate.simulated.map(long)),
        cell("± 95%", half_width.map(short)),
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
        } else if self.kept.len() < MOST_NOTES {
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
