//! Which option is better and by how much, in a sentence or two and one table.

use super::Scored;
use crate::model::Objective;
use crate::output::sheet::Block;
use crate::output::wording::{Wording, and, capital, rounded};
use crate::scenario::Scenario;
use crate::study::{Estimate, Outcome};
use crate::text::{TextRow, cell, show};

const TOLD: [Outcome; 4] =
    [Outcome::Infections, Outcome::MissedTime, Outcome::StaleTime, Outcome::Tests];

/// A scenario's points as options. Axis 0 is the cases, and the others are the swept keys.
#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    pub scenario: &'a Scenario,
    pub points: &'a [Scored],
    pub wording: Wording,
}

impl Options<'_> {
    /// The point with the lowest error, if all errors are known and mean the same.
    pub fn best(&self) -> Option<usize> {
        self.best_of(0..self.points.len())
    }

    fn best_of(&self, points: impl Iterator<Item = usize>) -> Option<usize> {
        let first = self.points[0].goal;
        let is_ranked = self.points.iter().all(|point| {
            point.error().is_some()
                && (point.goal.objective, point.goal.theta) == (first.objective, first.theta)
        });
        points
            .filter(|_| is_ranked)
            .reduce(|a, b| if self.points[b].error() < self.points[a].error() { b } else { a })
    }

    /// A point's value on an axis, in words.
    pub fn setting(&self, point: usize, axis: usize) -> String {
        match axis.checked_sub(1) {
            None => self.points[point].case.clone(),
            Some(key) => self
                .wording
                .setting(&self.scenario.swept_keys()[key], &self.points[point].swept[key]),
        }
    }

    /// What sets a point apart, on the axes that vary and are `wanted`.
    pub fn label(&self, point: usize, wanted: impl Fn(usize) -> bool) -> String {
        let axes = self
            .scenario
            .axes()
            .into_iter()
            .enumerate()
            .filter(|&(axis, values)| values > 1 && wanted(axis));
        axes.map(|(axis, _)| self.setting(point, axis)).collect::<Vec<_>>().join(", ")
    }

    /// The axes on which two points differ.
    fn differences(&self, a: usize, b: usize) -> Vec<usize> {
        let places = self.scenario.places(a).into_iter().zip(self.scenario.places(b));
        places
            .enumerate()
            .filter(|(_, (ours, theirs))| ours != theirs)
            .map(|(axis, _)| axis)
            .collect()
    }

    pub fn sentences(&self) -> String {
        let (all, best) = (0..self.points.len(), self.best());
        let Some(focus) = best
            .or(all.clone().rfind(|&point| self.scenario.baseline(point).is_some()))
            .filter(|_| all.len() > 1)
        else {
            return self.expectation(&self.points[0]);
        };
        let unlike = || all.clone().filter(|&point| self.gap(focus, point).theory != Some(0.0));
        let followers = || unlike().filter(|&point| self.scenario.baseline(point) == Some(focus));
        let mut rivals = Vec::from_iter(
            self.scenario
                .baseline(focus)
                .or_else(|| self.best_of(followers()))
                .or_else(|| all.clone().find(|&point| point != focus)),
        );
        // The baseline covers some axes, and the best alternative on one more may matter as much.
        let covered = rivals.first().map_or(Vec::new(), |&rival| self.differences(focus, rival));
        let is_alternative = |&point: &usize| matches!(self.differences(focus, point)[..], [axis] if covered != [axis] && self.is_choice(axis));
        rivals.extend(self.best_of(all.clone().filter(is_alternative)));
        // Among named options or budgets, the runner-up matters as well as the baseline.
        if let (&[rival], &[axis]) = (&rivals[..], &covered[..])
            && (self.points[focus].is_named(axis) || self.is_tests(axis))
        {
            let is_in_line = |&point: &usize| self.differences(focus, point) == [axis];
            rivals.extend(
                self.best_of(unlike().filter(is_in_line)).filter(|&second| second != rival),
            );
        }
        let mut sentences = Vec::new();
        if let Some((best, second)) =
            best.zip(self.best_of(all.clone().filter(|&point| point != focus)))
        {
            let (gap, second) = (self.gap(best, second), self.label(second, |_| true));
            let doubt = match gap.theory {
                Some(0.0) => format!(", and “{second}” is as good"),
                _ if is_clear(gap) => String::new(),
                _ => format!(", though “{second}” is within chance of it"),
            };
            // What a programme cannot pick is a condition, and no part of the advice.
            let (given, picked) = (
                self.label(best, |axis| !self.is_choice(axis)),
                self.label(best, |axis| self.is_choice(axis)),
            );
            sentences.push(if given.is_empty() || picked.is_empty() {
                format!("The lowest error is with “{given}{picked}”{doubt}.")
            } else {
                format!("At {given}, the lowest error is with “{picked}”{doubt}.")
            });
        }
        sentences.extend(rivals.into_iter().map(|rival| self.comparison(focus, rival)));
        sentences.join("\n")
    }

    /// One point's error less another's.
    fn gap(&self, ours: usize, theirs: usize) -> Estimate {
        self.points[ours]
            .change_from(&self.points[theirs], self.points[ours].goal.objective.metric())
    }

    /// Whether an axis is a budget of tests.
    fn is_tests(&self, axis: usize) -> bool {
        axis.checked_sub(1)
            .is_some_and(|key| self.wording.is_tests(&self.scenario.swept_keys()[key]))
    }

    /// Whether an axis is something that a programme picks.
    fn is_choice(&self, axis: usize) -> bool {
        axis.checked_sub(1).is_none_or(|key| {
            ["policy.", "tests.", "isolation."]
                .iter()
                .any(|section| self.scenario.swept_keys()[key].starts_with(section))
        })
    }

    fn expectation(&self, point: &Scored) -> String {
        let total = |outcome: Outcome| {
            let value =
                point.estimate(outcome.metric()).best()? * point.scale(outcome, self.wording);
            Some(format!("{} {}", rounded(value), self.noun(outcome)))
        };
        let totals: Vec<_> = TOLD.into_iter().filter_map(total).collect();
        let range = match (point.outbreak, point.infections) {
            (Some(_), [low, .., high]) if low < high => format!(
                " Nine outbreaks in ten have {} to {} infections.",
                rounded(low),
                rounded(high)
            ),
            _ => String::new(),
        };
        if totals.is_empty() {
            return "No formula covers this scenario; `epilag run` simulates it.".into();
        }
        format!("Expect {} {}.{range}", and(&totals), point.period(self.wording))
    }

    /// "50 more tests a week save 247 (234 to 260) days of missed infection a year."
    fn comparison(&self, ours: usize, theirs: usize) -> String {
        let ([a, b], axes) =
            ([ours, theirs].map(|point| &self.points[point]), self.differences(ours, theirs));
        let extra = a.goal.budget.zip(b.goal.budget).map_or(0.0, |(ours, theirs)| ours - theirs);
        let (subject, s) = match axes[..] {
            [axis] if self.is_tests(axis) => {
                let [number, unit] = self.wording.tests(extra.abs());
                let more = if extra > 0.0 { "more" } else { "fewer" };
                let total = a.goal.budget.filter(|_| self.points.len() > 2);
                let total = total.map_or(String::new(), |budget| {
                    format!(", making {},", self.wording.tests(budget)[0])
                });
                (format!("{number} {more} {unit}{total}"), "")
            }
            _ => {
                let [ours, theirs] =
                    [ours, theirs].map(|point| self.label(point, |axis| axes.contains(&axis)));
                (format!("“{ours}” in place of “{theirs}”"), "s")
            }
        };
        let subject = match self.label(ours, |axis| !axes.contains(&axis)) {
            shared if shared.is_empty() => subject,
            shared => format!("With {shared}, {subject}"),
        };
        let (mut saved, mut added, mut unclear) = (Vec::new(), Vec::new(), Vec::new());
        for outcome in [Outcome::Infections, Outcome::MissedTime, Outcome::StaleTime] {
            let Some((change, scale)) = self.change(a, b, outcome) else { continue };
            let Some(value) = change.simulated.or(change.theory) else { continue };
            if is_clear(change) {
                let told = format!(
                    "{} {}",
                    amount(change, scale * value.signum(), false),
                    self.noun(outcome)
                );
                if value < 0.0 { &mut saved } else { &mut added }.push(told);
            } else if value != 0.0 && (outcome != Outcome::Infections || a.has_spread) {
                unclear.push(self.noun(outcome));
            }
        }
        let effects =
            [("save", saved), ("add", added)].into_iter().filter(|(_, parts)| !parts.is_empty());
        let effects: Vec<_> =
            effects.map(|(verb, parts)| format!("{verb}{s} {}", and(&parts))).collect();
        let unclear = if unclear.is_empty() {
            String::new()
        } else {
            format!(" The change in {} is within chance.", and(&unclear))
        };
        match (&effects[..], a.error()) {
            ([], None) => format!("{subject} can be judged only by simulation; use `epilag run`."),
            ([], _)
                if a.scale(Outcome::MissedTime, self.wording)
                    != b.scale(Outcome::MissedTime, self.wording) =>
            {
                format!("{subject} is for another population or time, so compare the errors below.")
            }
            ([], _) => format!("{subject} make{s} no difference beyond chance."),
            _ => {
                format!("{subject} {} {}.{unclear}", effects.join(", and "), a.period(self.wording))
            }
        }
    }

    /// The paired difference in an outcome's metric and its scale, if both totals are on one scale.
    fn change(&self, ours: &Scored, theirs: &Scored, outcome: Outcome) -> Option<(Estimate, f64)> {
        let scale = ours.scale(outcome, self.wording);
        (scale == theirs.scale(outcome, self.wording))
            .then(|| (ours.change_from(theirs, outcome.metric()), scale))
    }

    pub fn noun(&self, outcome: Outcome) -> String {
        let time = if self.wording.unit.is_some() { "days" } else { "time units" };
        match outcome {
            Outcome::MissedTime => format!("{time} of missed infection"),
            Outcome::StaleTime => format!("{time} of needless isolation"),
            Outcome::IsolatedTime => format!("{time} of isolation"),
            Outcome::Infections | Outcome::Tests => outcome.name().into(),
        }
    }

    /// A row for each of the `listed` points, and how to read them.
    pub fn table(&self, listed: &[usize]) -> Vec<Block> {
        let first = &self.points[0];
        let is_alike = self.points.iter().all(|point| point.outbreak == first.outbreak);
        let mut legend = format!(
            "Totals for everyone, {}.",
            if is_alike {
                first.period(self.wording)
            } else {
                "over each option's own time".into()
            }
        );
        if listed.iter().any(|&point| self.scenario.baseline(point).is_some()) {
            legend += " Below each is its change from the baseline";
            legend += if first.estimate(crate::Metric::Delta).simulated.is_some() {
                ", with a 95% interval."
            } else {
                "."
            };
        }
        if self.points.len() > 1 && self.points.iter().all(|point| !point.has_spread) {
            legend += " With no contacts, testing cannot change the infections.";
        }
        if self.wording.unit.is_none() {
            legend += " For answers in days and years, set time_unit.";
        }
        let mut objectives: Vec<_> =
            self.points.iter().map(|point| self.definition(point)).collect();
        objectives.dedup();
        let definition =
            if objectives.len() == 1 { objectives.remove(0) } else { GENERAL_DEFINITION.into() };
        vec![
            Block::Table(listed.iter().map(|&point| self.row(point)).collect()),
            Block::Text(legend),
            Block::Text(definition),
        ]
    }

    fn row(&self, index: usize) -> TextRow {
        let (point, baseline) = (&self.points[index], self.scenario.baseline(index));
        let against =
            baseline.map_or(String::new(), |baseline| format!("\nchange from {}", baseline + 1));
        let name = (self.points.len() > 1)
            .then(|| format!("{}. {}{against}", index + 1, self.label(index, |_| true)));
        let total = |outcome: Outcome| {
            let estimate = point.estimate(outcome.metric());
            let value = estimate
                .simulated
                .or(estimate.theory)
                .map(|value| rounded(value * point.scale(outcome, self.wording)));
            let change = baseline
                .and_then(|baseline| self.change(point, &self.points[baseline], outcome))
                .filter(|(change, _)| change.best().is_some());
            let change = change.map_or(String::new(), |(change, scale)| match change.theory {
                Some(0.0) => "\nnone".into(),
                _ if is_clear(change) => format!("\n{}", amount(change, scale, true)),
                _ => "\nwithin chance".into(),
            });
            cell(&self.noun(outcome), value.map(|value| value + &change))
        };
        let error = cell("error", point.error().map(crate::text::medium));
        [cell("option", name)].into_iter().chain(TOLD.map(total)).chain([error]).collect()
    }

    fn definition(&self, point: &Scored) -> String {
        let theta = point.goal.theta;
        capital(&match point.goal.objective {
            Objective::Delta => format!(
                "the error is Δ (delta): θ × the share of people infected but not isolated, plus \
                 (1 − θ) × the share isolated needlessly. Here θ = {}.",
                show(theta)
            ),
            Objective::DeltaE => {
                "the error is Δ^e (delta_e): the share of people whose label is wrong.".into()
            }
            Objective::DeltaS => "the error is Δ^s (delta_s): how long a person's label has been \
                                  wrong, on average, counting 0 for a right one."
                .into(),
        })
    }
}

const GENERAL_DEFINITION: &str = "The error is each option's own objective. Δ (delta) is θ × the \
                                  share missed plus (1 − θ) × the share isolated needlessly, Δ^e \
                                  is the sum of the two, and Δ^s is the mean age of wrong labels.";

/// Whether a difference is beyond chance, or is exact and not 0.
fn is_clear(change: Estimate) -> bool {
    match change.ci_low.zip(change.ci_high) {
        Some((low, high)) => low > 0.0 || high < 0.0,
        None => change.simulated.is_none() && change.theory.is_some_and(|exact| exact != 0.0),
    }
}

/// "247 (234 to 260)".
fn amount(change: Estimate, scale: f64, is_signed: bool) -> String {
    let value = change.simulated.or(change.theory).unwrap_or(f64::NAN) * scale;
    let [low, high] =
        [change.ci_low, change.ci_high].map(|end| end.map_or(value, |end| end * scale));
    let (plus, ends) = (
        if is_signed && value > 0.0 { "+" } else { "" },
        [low.min(high), low.max(high)].map(rounded),
    );
    if ends[0] == ends[1] {
        format!("{plus}{}", rounded(value))
    } else {
        format!("{plus}{} ({} to {})", rounded(value), ends[0], ends[1])
    }
}
