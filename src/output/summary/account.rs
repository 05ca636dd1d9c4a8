//! What is gathered as results stream past, and the sections that are written from it.

use super::answer::Answer;
use super::appraisal::Appraisal;
use super::basis::Basis;
use super::conditions::Conditions;
use super::doubt::{self, Decision, DrawnAnswer, Draws};
use super::grouped_notes::GroupedNotes;
use super::options::Options;
use super::plan::PlanSummary;
use super::point_summary::PointSummary;
use super::rules_said::RulesSaid;
use super::rules_table::{Detail, RulesTable};
use super::{costs_table, options_table, theory_table};
use crate::monitor::Note;
use crate::numeric::thinned;
use crate::output::report;
use crate::output::text_blocks::TextBlock;
use crate::output::wording::{Wording, capital};
use crate::scenario::Scenario;
use crate::study::{Cause, PointResult, Verdict};
use crate::text::{TextRow, counted};

/// The most points that a table lists, evenly spread.
const MAX_LISTED: usize = 16;
/// The most points whose plans are kept, evenly spread.
const MAX_PLANS: usize = 64;

#[derive(Default)]
pub(crate) struct Summary {
    pub points: Vec<PointSummary>,
    /// The plans of some of the points.
    pub plans: Vec<PlanSummary>,
    /// `None` when nothing was simulated.
    pub verdict: Option<Verdict>,
    /// The names of the files that were written.
    pub files: Vec<String>,
    wording: Option<Wording>,
    ranks_by_cost: bool,
    /// Theory beside simulation: for each metric of a lone point, or else for some of the points.
    theory_rows: Vec<TextRow>,
    /// The plan of the best point so far, on each [`Basis`]. Which basis holds is known only at
    /// the end.
    best_by_theory: Option<PlanSummary>,
    best_by_simulation: Option<PlanSummary>,
    conditions: Conditions,
    rules_said: RulesSaid,
    rules_table: RulesTable,
    notes: GroupedNotes<String>,
    warnings: GroupedNotes<Cause>,
    /// Why some values have no theory.
    theory_notes: GroupedNotes<String>,
}

impl Summary {
    /// Results must come in the order of their points.
    pub fn add(&mut self, scenario: &Scenario, result: &PointResult) {
        let wording = Wording::of(&result.planned.point);
        self.wording = Some(self.wording.map_or(wording, |so_far| so_far.merge(wording)));
        if self.points.is_empty() {
            self.ranks_by_cost = scenario.has_costs_throughout();
        }
        self.points.push(PointSummary::new(scenario, result, self.ranks_by_cost));

        if scenario.point_count() == 1 {
            self.theory_rows = theory_table::metric_rows(result);
        } else if next_sampled(scenario, self.theory_rows.len(), MAX_LISTED) == result.number() {
            self.theory_rows.push(theory_table::point_row(scenario, result));
        }

        if next_sampled(scenario, self.plans.len(), MAX_PLANS) == result.number() {
            self.plans.push(PlanSummary::new(result));
        }
        self.keep_plan_if_best(result, Basis::Exact);
        self.keep_plan_if_best(result, Basis::Simulated);

        if result.replications() > 0 {
            self.verdict.get_or_insert_default().merge(&result.verdict);
        }
        self.conditions.add(result);
        if result.planned.programme().protocol().is_some() {
            self.rules_said.add(&result.planned.point);
        }
        self.rules_table.add(result);
        self.add_notes(result);
    }

    fn keep_plan_if_best(&mut self, result: &PointResult, basis: Basis) {
        let best = match basis {
            Basis::Exact => &mut self.best_by_theory,
            Basis::Simulated => &mut self.best_by_simulation,
        };
        let rank = self.points[result.number() - 1].rank(basis);
        if best.as_ref().is_none_or(|best| rank < self.points[best.point].rank(basis)) {
            *best = Some(PlanSummary::new(result));
        }
    }

    fn add_notes(&mut self, result: &PointResult) {
        let number = result.number();

        let stored = result.retained().len();
        if 0 < stored && stored < result.replications() as usize {
            let note = format!("quantiles and differences use the first {stored} replications");
            self.notes.add_text(&note, number);
        }
        for note in result.plan_notes() {
            self.notes.add_text(note, number);
        }
        for note in &result.planned.prediction.notes {
            self.theory_notes.add_text(note, number);
        }
        for warning in &result.warnings {
            self.warnings.add(warning.cause, &warning.text, number);
        }
    }

    pub fn options<'a>(&'a self, scenario: &'a Scenario) -> Options<'a> {
        Options::new(scenario, &self.points, self.wording.unwrap_or_default())
    }

    pub fn has_report(&self) -> bool {
        self.files.iter().any(|file| file == report::FILE)
    }

    /// The answer in a few lines.
    pub fn conclusion(&self, scenario: &Scenario) -> Vec<String> {
        let options = self.options(scenario);
        match Draws::new(&options) {
            Some(draws) => DrawnAnswer::new(&Decision::new(&draws)).brief(),
            None => Answer::new(&options).brief(),
        }
    }

    /// The answer, its conditions, what its rules do, the best plan, and the check against theory.
    pub fn account(&self, scenario: &Scenario) -> Vec<TextBlock> {
        let mut blocks = self.drawn_answer(scenario);
        blocks.extend(self.stated_answer(scenario));
        blocks.extend(self.conditions());
        blocks.extend(self.rules_table.blocks(&self.options(scenario), Detail::Brief));
        blocks.extend(self.best_plan(scenario));
        blocks.extend(self.theory_check());
        blocks
    }

    /// The answer over the draws, in words and in a table. Empty if no input is in doubt.
    pub fn drawn_answer(&self, scenario: &Scenario) -> Vec<TextBlock> {
        let options = self.options(scenario);
        let Some(draws) = Draws::new(&options) else { return Vec::new() };
        let decision = Decision::new(&draws);

        let mut blocks = vec![TextBlock::Answer(DrawnAnswer::new(&decision).full())];
        blocks.extend(doubt::table_blocks(&decision, &self.listed(Some(decision.focus))));
        blocks
    }

    /// The answer at the stated values, and the tables of options and of their costs.
    pub fn stated_answer(&self, scenario: &Scenario) -> Vec<TextBlock> {
        let options = self.options(scenario);
        let listed = self.listed(options.best());
        let answer = Answer::new(&options);

        let mut blocks = Vec::new();
        if options.has_draws() {
            let proviso = "From here on the inputs are taken as known, so an interval is only the \
                           simulation's noise.";
            blocks.push(TextBlock::Heading("At the stated values".into()));
            blocks.push(TextBlock::Text(proviso.into()));
            blocks.extend(answer.findings.into_iter().map(TextBlock::Text));
        } else {
            blocks.push(TextBlock::Answer(answer.full()));
        }
        blocks.extend(options_table::blocks(&options, &listed));
        if let Some(appraisal) = Appraisal::new(&options) {
            blocks.extend(costs_table::blocks(&appraisal, &listed));
        }
        if listed.len() < self.points.len() {
            let unlisted = counted(self.points.len() - listed.len(), "more point", "more points");
            blocks.push(TextBlock::Text(format!("summary.csv has {unlisted} between these.")));
        }
        blocks
    }

    /// The points that a table lists, in order.
    fn listed(&self, best: Option<usize>) -> Vec<usize> {
        let mut listed = thinned((0..self.points.len()).collect(), MAX_LISTED);
        listed.extend(best);
        listed.sort_unstable();
        listed.dedup();
        listed
    }

    /// Any stays, the R0 of any mixing, and any factors and timed contacts.
    pub fn conditions(&self) -> Vec<TextBlock> {
        self.conditions.blocks(&self.points)
    }

    /// The rules in plain sentences, and what each uses and finds.
    pub fn rules(&self, scenario: &Scenario) -> Vec<TextBlock> {
        let sentences = self.rules_said.lines(self.points.len());
        let mut blocks: Vec<_> = sentences.into_iter().map(TextBlock::Text).collect();
        if !blocks.is_empty() {
            blocks.insert(0, TextBlock::Heading("The programme in words".into()));
        }
        blocks.extend(self.rules_table.blocks(&self.options(scenario), Detail::Full));
        blocks
    }

    /// The plan of the best option.
    pub fn best_plan(&self, scenario: &Scenario) -> Vec<TextBlock> {
        let options = self.options(scenario);
        let best = match options.ranking_basis() {
            Basis::Exact => &self.best_by_theory,
            Basis::Simulated => &self.best_by_simulation,
        };
        let Some(plan) = best else { return Vec::new() };

        let heading = if self.points.len() > 1 {
            format!("Plan of option {}, {}", plan.point + 1, options.label(plan.point))
        } else {
            "Plan".into()
        };
        let mut blocks = vec![TextBlock::Heading(heading)];
        blocks.extend(plan.blocks());
        blocks
    }

    /// Theory beside simulation, the verdict, and why any theory is missing.
    pub fn theory_check(&self) -> Vec<TextBlock> {
        let heading = if self.verdict.is_some() { "Check against theory" } else { "Exact values" };
        let mut blocks = vec![TextBlock::Heading(heading.into())];
        // With no theory and no simulation, a row may have nothing but the name of its metric.
        if self.theory_rows.iter().any(|row| row.iter().skip(1).any(|(_, text)| text.is_some())) {
            blocks.push(TextBlock::Table(self.theory_rows.clone()));
        }
        if let Some(verdict) = &self.verdict {
            blocks.push(TextBlock::Text(verdict.to_string()));
            blocks.extend(verdict.disagreements().map(|line| TextBlock::Text(line.into())));
        }
        for note in self.theory_notes.lines(self.points.len()) {
            blocks.push(TextBlock::Text(capital(&note) + "."));
        }
        blocks
    }

    /// The warnings, and then the other notes.
    pub fn notes(&self, scenario: &Scenario) -> impl Iterator<Item = Note> {
        let options = self.options(scenario);
        let noise =
            Draws::new(&options).and_then(|draws| doubt::noise_warning(&Decision::new(&draws)));
        let warnings =
            noise.into_iter().chain(self.warnings.lines(self.points.len())).map(Note::warning);
        let notes = self.notes.lines(self.points.len()).map(Note::info);
        warnings.chain(notes)
    }
}

/// The number of the next point in an evenly spread sample of at most `most`, of which `taken`
/// have passed. This is [`thinned`] for a stream.
fn next_sampled(scenario: &Scenario, taken: usize, most: usize) -> usize {
    let count = scenario.point_count();
    let index = if count <= most { taken } else { taken * (count - 1) / (most - 1) };
    index + 1
}
