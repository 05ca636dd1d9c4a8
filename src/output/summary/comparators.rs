//! The one or two options that a reader would want to see another compared with.

use super::change::Change;
use super::grid::Axis;
use super::options::Options;

/// The option to describe when none is best: the last that has a baseline, or else the last.
pub(super) fn focus_without_ranking(options: &Options) -> usize {
    let with_baseline = options.distinct().filter(|&option| options.baseline(option).is_some());
    with_baseline.last().or_else(|| options.distinct().last()).unwrap_or(0)
}

/// The more important first.
pub(super) fn comparators(options: &Options, focus: usize) -> Vec<usize> {
    let Some(first) = main_comparator(options, focus) else { return Vec::new() };
    let second =
        best_on_another_axis(options, focus, first).or_else(|| runner_up(options, focus, first));

    let mut comparators = vec![first];
    comparators.extend(second);
    comparators
}

/// The baseline of `focus`, or else the best option whose baseline it is, or else any other.
fn main_comparator(options: &Options, focus: usize) -> Option<usize> {
    let based_on_focus =
        ranked_apart(options, focus).filter(|&other| options.baseline(other) == Some(focus));
    options
        .baseline(focus)
        .or_else(|| options.best_of(based_on_focus))
        .or_else(|| options.others(focus).next())
}

/// The best option that differs in one choice, which the `first` comparator did not show alone.
fn best_on_another_axis(options: &Options, focus: usize, first: usize) -> Option<usize> {
    let shown = sole_difference(options, focus, first);
    let is_alternative = |&other: &usize| {
        sole_difference(options, focus, other)
            .is_some_and(|axis| Some(axis) != shown && options.grid.is_choice(axis))
    };
    options.best_of(options.others(focus).filter(is_alternative))
}

/// The next best option on the same axis as the `first` comparator, unless that is the same one.
/// It matters only among named options or budgets.
fn runner_up(options: &Options, focus: usize, first: usize) -> Option<usize> {
    let axis = sole_difference(options, focus, first)?;
    let is_named = options.number_on(focus, axis).is_none();
    if !is_named && !options.is_test_budget(axis) {
        return None;
    }
    let in_line = ranked_apart(options, focus)
        .filter(|&other| sole_difference(options, focus, other) == Some(axis));
    options.best_of(in_line).filter(|&second| second != first)
}

/// The other options, less those whose cost or error is practically that of `focus`.
fn ranked_apart(options: &Options, focus: usize) -> impl Iterator<Item = usize> {
    let differs = move |&other: &usize| options.ranking_change(focus, other) != Change::Negligible;
    options.others(focus).filter(differs)
}

/// The axis on which two options differ, if there is just one.
fn sole_difference(options: &Options, ours: usize, theirs: usize) -> Option<Axis> {
    match options.grid.axes_between(ours, theirs)[..] {
        [axis] => Some(axis),
        _ => None,
    }
}
