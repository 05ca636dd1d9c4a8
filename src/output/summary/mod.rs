//! The account of a scenario's results that the terminal and the report both show.

mod answer;
mod caveats;
mod change;
mod comparison;
mod experiment;
mod measure;
mod options;
mod plan;
mod remarks;
mod scored;
mod table;
mod trend;

use super::sheet::Block;
use super::wording::Wording;
use crate::model::Metric;
use crate::monitor::Note;
use crate::numeric::thinned;
use crate::scenario::Scenario;
use crate::study::{Cause, Estimate, PointResult, Verdict};
use crate::text::{TextRow, cell, counted, long, percent, short};
use answer::Answer;
use change::Basis;
pub(crate) use measure::noun;
pub(crate) use options::Options;
use plan::PlanSummary;
use remarks::Remarks;
pub(crate) use scored::Scored;

/// Points listed, and plans kept.
const MOST_POINTS: usize = 16;
const MOST_PLANS: usize = 64;

/// Gathered as results stream past.
#[derive(Default)]
pub(crate) struct Summary {
    pub points: Vec<Scored>,
    wording: Option<Wording>,
    /// Theory beside simulation: for each metric of a lone point, or else for each of some points.
    rows: Vec<TextRow>,
    /// Those of some points, each with its index.
    pub plans: Vec<(usize, PlanSummary)>,
    /// That of the best point so far, on each basis. Which one holds is known only at the end.
    best_by_theory: Option<(usize, PlanSummary)>,
    best_by_simulation: Option<(usize, PlanSummary)>,
    /// `None` when nothing was simulated.
    pub verdict: Option<Verdict>,
    notes: Remarks<String>,
    warnings: Remarks<Cause>,
    /// Why some values have no theory.
    gaps: Remarks<String>,
    /// The names of the files that were written.
    pub files: Vec<String>,
}

impl Summary {
    pub(super) fn add(&mut self, scenario: &Scenario, result: &PointResult) {
        let (count, index, wording) =
            (scenario.point_count(), result.number() - 1, Wording::of(&result.planned.point));
        let is_next_of =
            |kept: usize, most: usize| count <= most || index == kept * (count - 1) / (most - 1);
        self.wording = Some(self.wording.map_or(wording, |known| known.join(wording)));
        self.points.push(Scored::new(result, count > 1));
        if count == 1 {
            let row = |metric: Metric| {
                [vec![cell("metric", metric.name().to_owned())], compared(result.estimate(metric))]
                    .concat()
            };
            self.rows = result.metrics().map(row).collect();
        } else if is_next_of(self.rows.len(), MOST_POINTS) {
            self.rows.push(point_row(scenario, result));
        }
        if is_next_of(self.plans.len(), MOST_PLANS) {
            self.plans.push((index, PlanSummary::new(result)));
        }
        for (basis, best) in [
            (Basis::Exact, &mut self.best_by_theory),
            (Basis::Simulated, &mut self.best_by_simulation),
        ] {
            let rank = |point: usize| self.points[point].rank(basis);
            if best.as_ref().is_none_or(|&(best, _)| rank(index) < rank(best)) {
                *best = Some((index, PlanSummary::new(result)));
            }
        }
        if result.replications() > 0 {
            self.verdict.get_or_insert_default().merge(&result.verdict);
        }
        let doubt = result.planned.point.fit.as_ref().map(|_| super::fit::DOUBT);
        let kept = result.runs().len();
        let cut = (0 < kept && kept < result.replications() as usize)
            .then(|| format!("quantiles and differences use the first {kept} replications"));
        for note in doubt.into_iter().chain(cut.as_deref()).chain(result.plan_notes()) {
            self.notes.add(note.to_owned(), note, result.number());
        }
        for gap in &result.planned.prediction.notes {
            self.gaps.add(gap.clone(), gap, result.number());
        }
        for warning in &result.warnings {
            self.warnings.add(warning.cause, &warning.text, result.number());
        }
    }

    pub fn options<'a>(&'a self, scenario: &'a Scenario) -> Options<'a> {
        Options::new(scenario, &self.points, self.wording.unwrap_or_default())
    }

    pub fn has_report(&self) -> bool {
        self.files.iter().any(|file| file == super::report::FILE)
    }

    /// The answer in a line or two.
    pub fn conclusion(&self, scenario: &Scenario) -> Vec<String> {
        Answer::new(&self.options(scenario)).brief()
    }

    /// The answer, the best plan, and the check against theory.
    pub fn account(&self, scenario: &Scenario) -> Vec<Block> {
        [self.answer(scenario), self.plan(scenario), self.check()].into_iter().flatten().collect()
    }

    /// The answer in words, and the table of options.
    pub fn answer(&self, scenario: &Scenario) -> Vec<Block> {
        let options = self.options(scenario);
        let mut listed = thinned((0..self.points.len()).collect(), MOST_POINTS);
        listed.extend(options.best());
        listed.sort_unstable();
        listed.dedup();
        let more = self.points.len() - listed.len();
        let more = (more > 0).then(|| {
            Block::Text(format!(
                "summary.csv has {} between these.",
                counted(more, "more point", "more points")
            ))
        });
        [Block::Answer(Answer::new(&options).full())]
            .into_iter()
            .chain(table::blocks(&options, &listed))
            .chain(more)
            .collect()
    }

    /// The plan with the lowest error.
    pub fn plan(&self, scenario: &Scenario) -> Vec<Block> {
        let options = self.options(scenario);
        let best = match options.basis(self.points[0].objective()) {
            Basis::Exact => &self.best_by_theory,
            Basis::Simulated => &self.best_by_simulation,
        };
        let Some((index, plan)) = best else { return Vec::new() };
        let whose = (self.points.len() > 1)
            .then(|| format!(" of option {}, {}", index + 1, options.label(*index, |_| true)));
        [Block::Heading(format!("Plan{}", whose.unwrap_or_default()))]
            .into_iter()
            .chain(plan.blocks())
            .collect()
    }

    pub fn check(&self) -> Vec<Block> {
        let heading = if self.verdict.is_some() { "Check against theory" } else { "Exact values" };
        let verdict = self.verdict.iter().flat_map(|verdict| {
            [verdict.to_string()].into_iter().chain(verdict.disagreements().map(String::from))
        });
        let gaps =
            self.gaps.lines(self.points.len()).map(|gap| super::wording::capital(&gap) + ".");
        [Block::Heading(heading.into()), Block::Table(self.rows.clone())]
            .into_iter()
            .chain(verdict.chain(gaps).map(Block::Text))
            .collect()
    }

    /// The warnings first.
    pub fn notes(&self) -> impl Iterator<Item = Note> {
        self.warnings
            .lines(self.points.len())
            .map(Note::warning)
            .chain(self.notes.lines(self.points.len()).map(Note::info))
    }
}

fn point_row(scenario: &Scenario, result: &PointResult) -> TextRow {
    let metric = result.planned.point.goal.objective.metric();
    let case = Some(result.case().to_owned()).filter(|case| !case.is_empty());
    let mut row = vec![cell("point", result.number().to_string()), cell("case", case)];
    let swept = scenario.swept_keys().iter().zip(result.swept());
    // A value that was typed with a unit may have seventeen digits.
    let shown = |value: &String| {
        value
            .parse()
            .ok()
            .filter(|_| value.len() > 12 && value.contains('.'))
            .map_or(value.clone(), long)
    };
    row.extend(swept.map(|(key, value)| cell(key, shown(value))));
    row.push(cell("metric", metric.name().to_owned()));
    row.extend(compared(result.estimate(metric)));
    row.push(cell("tested", result.has_rates().then(|| result.people_tested().to_string())));
    row.push(cell("gap", result.gap().map(percent)));
    row
}

fn compared(estimate: Estimate) -> TextRow {
    vec![
        cell("theory", estimate.theory.map(long)),
        cell("simulated", estimate.simulated.map(long)),
        cell(
            "± 95%",
            estimate.ci_high.zip(estimate.simulated).map(|(high, mean)| short(high - mean)),
        ),
        cell("z", estimate.z.map(|z| format!("{z:+.1}"))),
    ]
}
