//! One option against another, in a sentence. The sentence is about "ours", in place of "theirs".

use super::change::{Change, Changes};
use super::measure::Measure;
use super::options::Options;
use crate::model::Metric;
use crate::output::wording::join_with_and;
use crate::study::Outcome;

/// How much one measure changes.
struct Effect {
    measure: Measure,
    change: Change,
}

/// "50 more tests a week save 247 (234 to 260) days of missed infection a year."
pub(super) fn sentence(options: &Options, changes: Changes, ours: usize, theirs: usize) -> String {
    let subject = Subject::new(options, ours, theirs);
    let effects = effects(options, changes, ours, theirs);

    let error_changes: Vec<_> = effects
        .iter()
        .filter(|effect| effect.measure.statistic().is_error())
        .map(|effect| effect.change)
        .collect();
    let predicate = if error_changes.is_empty() {
        let verb = if subject.is_plural { "are" } else { "is" };
        format!("{verb} for another population or time, so compare their errors")
    } else if error_changes.contains(&Change::Unknown) {
        "can be judged only by simulation; use `epilag run`".into()
    } else if error_changes.iter().any(|change| change.lacks_interval()) {
        format!("cannot be judged, since {}", why_no_interval(options, ours, theirs))
    } else {
        describe(options, ours, &subject, &effects)
    };
    format!("{} {predicate}.", subject.text)
}

/// Why two simulated options have no interval for their difference.
pub(super) fn why_no_interval(options: &Options, ours: usize, theirs: usize) -> &'static str {
    if options.points[ours].replications.min(options.points[theirs].replications) == 1 {
        "one replication gives no interval; set simulation.replications to 2 or more"
    } else {
        "work saved by epilag 0.1 gives no interval for a difference; run it again"
    }
}

/// The effects on those of the measures that can be compared.
fn effects(options: &Options, changes: Changes, ours: usize, theirs: usize) -> Vec<Effect> {
    let effect = |measure| Some(Effect { measure, change: changes(ours, theirs, measure)? });
    measures(options, ours, theirs).into_iter().filter_map(effect).collect()
}

/// What the sentence is about, in order.
fn measures(options: &Options, ours: usize, theirs: usize) -> Vec<Measure> {
    let ours = &options.points[ours];
    let theirs = &options.points[theirs];
    // Without spread, a change in infections comes only from a change in the illness, in a
    // factor or in the stays, for which there may be no theory.
    let shows_infections = ours.has_spread
        || theirs.has_spread
        || ours.has_stays
        || !(ours.is_told_truth && theirs.is_told_truth)
        || ours.minus(theirs, Metric::Infections.into()).theory.is_some_and(|change| change != 0.0);

    if !options.wording.uses_symbols() {
        let mut totals = vec![Outcome::MissedTime, Outcome::StaleTime];
        if shows_infections {
            totals.insert(0, Outcome::Infections);
        }
        return totals.into_iter().map(Measure::Total).collect();
    }

    let mut metrics = vec![ours.objective(), theirs.objective(), Metric::Missed, Metric::Stale];
    metrics.dedup();
    // Δ at two values of θ is two different errors.
    if ours.goal.theta != theirs.goal.theta {
        metrics.retain(|&metric| metric != Metric::Delta);
    }
    if shows_infections {
        metrics.push(Metric::Infections);
    }
    metrics.into_iter().map(Measure::Metric).collect()
}

/// What follows the subject: what surely falls, what surely rises, and what is within chance.
fn describe(options: &Options, ours: usize, subject: &Subject, effects: &[Effect]) -> String {
    let mut clauses = Vec::new();
    for direction in [Direction::Down, Direction::Up] {
        let amounts = amounts_moved(effects, direction);
        if !amounts.is_empty() {
            let verb = subject.conjugate(direction.verb(options));
            clauses.push(format!("{verb} {}", join_with_and(&amounts)));
        }
    }
    let within_chance: Vec<_> = effects
        .iter()
        .filter(|effect| effect.change == Change::WithinChance)
        .map(|effect| effect.measure.name().to_owned())
        .collect();

    if clauses.is_empty() {
        let doubt = if within_chance.is_empty() { "" } else { " beyond chance" };
        return format!("{} no difference{doubt}", subject.conjugate("make"));
    }
    let mut text = clauses.join(", and ");
    if !options.wording.uses_symbols() {
        text += &format!(" {}", options.points[ours].period(options.wording));
    }
    if !within_chance.is_empty() {
        text += &format!(". The change in {} is within chance", join_with_and(&within_chance));
    }
    let has_both_signs = effects.iter().filter(|effect| effect.change.has_both_signs());
    let unsure: Vec<_> = has_both_signs.map(|effect| effect.measure.name().to_owned()).collect();
    if !unsure.is_empty() {
        text += &format!(". The change in {} may go either way", join_with_and(&unsure));
    }
    text
}

#[derive(Clone, Copy)]
enum Direction {
    Down,
    Up,
}

impl Direction {
    fn verb(self, options: &Options) -> &'static str {
        match self {
            Self::Down if options.wording.uses_symbols() => "lower",
            Self::Down => "save",
            Self::Up if options.wording.uses_symbols() => "raise",
            Self::Up => "add",
        }
    }

    fn sign(self) -> f64 {
        match self {
            Self::Down => -1.0,
            Self::Up => 1.0,
        }
    }
}

/// "12 infections" or "Δ by 0.012", for each measure that moves in this direction: surely,
/// or on average over the draws.
fn amounts_moved(effects: &[Effect], direction: Direction) -> Vec<String> {
    let mut amounts = Vec::new();
    for &Effect { measure, change } in effects {
        let change = change.times(direction.sign());
        if change.expected_value().is_some_and(|value| value > 0.0) {
            let amount = change.amount(measure);
            amounts.push(match measure {
                Measure::Total(_) => format!("{amount} {}", measure.name()),
                _ => format!("{} by {amount}", measure.name()),
            });
        }
    }
    amounts
}

/// What is done differently: "With delay 2 days, “adaptive” in place of “rota”".
struct Subject {
    text: String,
    is_plural: bool,
}

impl Subject {
    fn new(options: &Options, ours: usize, theirs: usize) -> Self {
        let differing = options.grid.axes_between(ours, theirs);
        let mut subject = match differing[..] {
            [axis] if options.is_test_budget(axis) => Self::budget_change(options, ours, theirs),
            _ => {
                let label = |option| options.label_on(option, |axis| differing.contains(&axis));
                let text = format!("“{}” in place of “{}”", label(ours), label(theirs));
                Self { text, is_plural: false }
            }
        };

        let shared = options.label_on(ours, |axis| !differing.contains(&axis));
        if !shared.is_empty() {
            subject.text = format!("With {shared}, {}", subject.text);
        }
        subject
    }

    /// "50 more tests a week, making 150,".
    fn budget_change(options: &Options, ours: usize, theirs: usize) -> Self {
        let wording = options.wording;
        let budget = |option: usize| options.points[option].goal.budget_or_zero();
        let extra = budget(ours) - budget(theirs);

        let count = wording.count_of_tests(extra.abs());
        let more = if extra > 0.0 { "more" } else { "fewer" };
        let mut text = format!("{count} {more} {}", wording.unit_of_tests(&count));
        if options.points.len() > 2 {
            text += &format!(", making {},", wording.count_of_tests(budget(ours)));
        }
        Self { text, is_plural: count != "1" }
    }

    /// A regular verb in the form that agrees with the subject.
    fn conjugate(&self, verb: &str) -> String {
        if self.is_plural { verb.into() } else { format!("{verb}s") }
    }
}
