//! One option against another, in a sentence.

use super::Options;
use super::change::Change;
use super::measure::Measure;
use crate::model::Metric;
use crate::output::wording::and;
use crate::study::Outcome;

/// "50 more tests a week save 247 (234 to 260) days of missed infection a year."
pub(super) fn sentence(options: &Options, ours: usize, theirs: usize) -> String {
    let subject = Subject::new(options, ours, theirs);
    let change = |measure| Some((measure, options.change(ours, theirs, measure)?));
    let changes: Vec<_> = measures(options, ours, theirs).into_iter().filter_map(change).collect();
    let errors = || changes.iter().filter(|(measure, _)| measure.metric().is_error());
    let Subject { text, .. } = &subject;
    if errors().next().is_none() {
        let verb = if subject.is_plural { "are" } else { "is" };
        return format!("{text} {verb} for another population or time, so compare their errors.");
    }
    if errors().any(|&(_, change)| change == Change::Unknown) {
        return format!("{text} can be judged only by simulation; use `epilag run`.");
    }
    if errors().any(|(_, change)| matches!(change, Change::NoInterval(_))) {
        return format!(
            "{text} cannot be judged, since {}.",
            lack_of_interval(options, ours, theirs)
        );
    }

    let is_open = |&&(_, change): &&(Measure, Change)| change == Change::WithinChance;
    let open: Vec<_> = changes.iter().filter(is_open).map(|(m, _)| m.name().to_owned()).collect();
    let effects = effects(options, &subject, &changes);
    if effects.is_empty() {
        let doubt = if open.is_empty() { "" } else { " beyond chance" };
        return format!("{text} {} no difference{doubt}.", subject.does("make"));
    }
    let mut sentence = format!("{text} {}", effects.join(", and "));
    if !options.wording.is_papers() {
        sentence += &format!(" {}", options.points[ours].period(options.wording));
    }
    if !open.is_empty() {
        sentence += &format!(". The change in {} is within chance", and(&open));
    }
    sentence + "."
}

/// Why two simulated options have no interval for their difference.
pub(super) fn lack_of_interval(options: &Options, ours: usize, theirs: usize) -> &'static str {
    if options.points[ours].replications.min(options.points[theirs].replications) == 1 {
        "one replication gives no interval; set simulation.replications to 2 or more"
    } else {
        "work saved by epilag 0.1 gives no interval for a difference; run it again"
    }
}

fn measures(options: &Options, ours: usize, theirs: usize) -> Vec<Measure> {
    let ours = &options.points[ours];
    let theirs = &options.points[theirs];
    // Without spread, a change in infections comes only from a change in the illness.
    let infections_differ = |exact: f64| exact != 0.0;
    let shows_infections = ours.has_spread
        || theirs.has_spread
        || ours.less(theirs, Metric::Infections).theory.is_some_and(infections_differ);
    if !options.wording.is_papers() {
        let outcomes = shows_infections.then_some(Outcome::Infections).into_iter();
        return outcomes
            .chain([Outcome::MissedTime, Outcome::StaleTime])
            .map(Measure::Total)
            .collect();
    }
    let mut metrics = vec![ours.objective(), theirs.objective(), Metric::Missed, Metric::Stale];
    metrics.dedup();
    // Δ at two values of θ is two different errors.
    metrics.retain(|&metric| metric != Metric::Delta || ours.goal.theta == theirs.goal.theta);
    metrics.extend(shows_infections.then_some(Metric::Infections));
    metrics.into_iter().map(Measure::Metric).collect()
}

/// A clause for what surely falls, and one for what surely rises.
fn effects(options: &Options, subject: &Subject, changes: &[(Measure, Change)]) -> Vec<String> {
    let clause = |verb: &str, sign: f64| {
        let told = |&(measure, change): &(Measure, Change)| {
            let change = change.times(sign);
            change.sure_value().filter(|&value| value > 0.0)?;
            let amount = change.amount(measure.number());
            Some(match measure {
                Measure::Total(_) => format!("{amount} {}", measure.name()),
                Measure::Metric(_) => format!("{} by {amount}", measure.name()),
            })
        };
        let parts: Vec<_> = changes.iter().filter_map(told).collect();
        (!parts.is_empty()).then(|| format!("{} {}", subject.does(verb), and(&parts)))
    };
    let clauses = if options.wording.is_papers() {
        [clause("lower", -1.0), clause("raise", 1.0)]
    } else {
        [clause("save", -1.0), clause("add", 1.0)]
    };
    clauses.into_iter().flatten().collect()
}

/// What is done differently: "With delay 2 days, “adaptive” in place of “rota”".
struct Subject {
    text: String,
    is_plural: bool,
}

impl Subject {
    fn new(options: &Options, ours: usize, theirs: usize) -> Self {
        let axes = options.axes_between(ours, theirs);
        let subject = match axes[..] {
            [axis] if options.is_tests(axis) => Self::more_tests(options, ours, theirs),
            _ => {
                let label = |option| options.label(option, |axis| axes.contains(&axis));
                let text = format!("“{}” in place of “{}”", label(ours), label(theirs));
                Self { text, is_plural: false }
            }
        };
        match options.label(ours, |axis| !axes.contains(&axis)) {
            shared if shared.is_empty() => subject,
            shared => Self { text: format!("With {shared}, {}", subject.text), ..subject },
        }
    }

    fn more_tests(options: &Options, ours: usize, theirs: usize) -> Self {
        let wording = options.wording;
        let budget = |option: usize| options.points[option].goal.budget.unwrap_or(0.0);
        let extra = budget(ours) - budget(theirs);
        let count = wording.count_of_tests(extra.abs());
        let more = if extra > 0.0 { "more" } else { "fewer" };
        let mut text = format!("{count} {more} {}", wording.unit_of_tests(&count));
        if options.points.len() > 2 {
            text += &format!(", making {},", wording.count_of_tests(budget(ours)));
        }
        Self { text, is_plural: count != "1" }
    }

    /// A regular verb that agrees with it.
    fn does(&self, verb: &str) -> String {
        if self.is_plural { verb.into() } else { format!("{verb}s") }
    }
}
