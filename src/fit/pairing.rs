//! Pairs the draws of different fits, so that a difference between them is not swamped by chance.

use super::coordinates::LARGEST_TOTAL_ERROR;
use super::draws::{DrawnFitted, FitDraws};
use super::request::Quantity;
use crate::monitor::Note;

/// A correlation that pairing moves by more than this is warned of, if chance cannot explain it.
const NOTABLE_SHIFT: f64 = 0.2;
/// In standard errors. It is high, since a fit by group has thousands of correlations.
const CHANCE_SHIFT: f64 = 4.5;

/// A value that an earlier fit has drawn too.
struct Common<'a> {
    /// Its index among the later fit's.
    index: usize,
    leading: &'a [f64],
}

impl FitDraws {
    /// Puts each value's draws in the same order of size as its first draws among `earlier`.
    pub fn pair_with(&mut self, earlier: &[&DrawnFitted]) {
        let in_common = |(index, own): (usize, &DrawnFitted)| {
            let mut of_quantity = earlier.iter().filter(|each| each.quantity == own.quantity);
            let first = of_quantity.find(|each| each.group == own.group)?;
            Some(Common { index, leading: &first.values })
        };
        let common: Vec<_> = self.drawn.iter().enumerate().filter_map(in_common).collect();
        let Some(first) = common.first() else { return };

        // Whole draws are matched first, so that the other values keep their correlations.
        let mut leading_draws: Vec<_> = (0..first.leading.len()).collect();
        let mut own_draws = leading_draws.clone();
        let leading: Vec<_> = common.iter().map(|each| each.leading).collect();
        let own: Vec<_> = common.iter().map(|each| &*self.drawn[each.index].values).collect();
        sort_as_tree(&mut leading_draws, &leading, 0);
        sort_as_tree(&mut own_draws, &own, 0);
        let unpaired = self.drawn.clone();
        for drawn in &mut self.drawn {
            drawn.values = moved(&drawn.values, &own_draws, &leading_draws).into();
        }

        for Common { index, leading } in common {
            let values = &mut self.drawn[index].values;
            *values = moved(values, &rising(values), &rising(leading)).into();
        }
        self.keep_errors_possible();
        self.warnings.extend(shifted_correlation(&unpaired, &self.drawn));
    }

    /// Two errors that were not drawn together could sum to 1 or more.
    fn keep_errors_possible(&mut self) {
        let find = |quantity| self.drawn.iter().position(|drawn| drawn.quantity == quantity);
        let Some(positive) = find(Quantity::FalsePositive) else { return };
        let Some(negative) = find(Quantity::FalseNegative) else { return };
        let errors = self.drawn[negative].values.iter().zip(&*self.drawn[positive].values);
        let possible = errors.map(|(own, other)| own.min(LARGEST_TOTAL_ERROR - other));
        self.drawn[negative].values = possible.collect();
    }
}

/// Puts draws in the order of a k-d tree, whose levels are split by each column in turn.
fn sort_as_tree(draws: &mut [usize], columns: &[&[f64]], level: usize) {
    if draws.len() > 1 {
        let column = columns[level % columns.len()];
        draws.sort_by(|&a, &b| column[a].total_cmp(&column[b]));
        let (lower, upper) = draws.split_at_mut(draws.len() / 2);
        sort_as_tree(lower, columns, level + 1);
        sort_as_tree(upper, columns, level + 1);
    }
}

/// The draws, from that with the least value to that with the greatest.
fn rising(values: &[f64]) -> Vec<usize> {
    let mut draws: Vec<_> = (0..values.len()).collect();
    draws.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    draws
}

/// Gives the value of each draw in `from` to the draw at the same place in `to`.
fn moved(values: &[f64], from: &[usize], to: &[usize]) -> Vec<f64> {
    let mut moved = vec![0.0; values.len()];
    for (&from, &to) in from.iter().zip(to) {
        moved[to] = values[from];
    }
    moved
}

/// Values that are in an earlier fit's order have its rank correlations, and not their own.
fn shifted_correlation(unpaired: &[DrawnFitted], paired: &[DrawnFitted]) -> Option<Note> {
    let count = paired.first()?.values.len() as f64;
    // That of a difference between two correlations, after Fisher's transformation.
    let std_error = (2.0 / (count - 3.0)).sqrt();
    let own_ranks: Vec<_> = unpaired.iter().map(|drawn| ranks(&drawn.values)).collect();
    let paired_ranks: Vec<_> = paired.iter().map(|drawn| ranks(&drawn.values)).collect();

    for (a, b) in (0..paired.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
        let own = rank_correlation(&own_ranks[a], &own_ranks[b]);
        let given = rank_correlation(&paired_ranks[a], &paired_ranks[b]);
        let deviate = (libm::atanh(own) - libm::atanh(given)).abs() / std_error;
        if (own - given).abs() > NOTABLE_SHIFT && deviate > CHANCE_SHIFT {
            return Some(Note::warning(format!(
                "the points have different fits, whose draws are paired with the first one's. \
                 That gives {} and {} a correlation of {given:.2} where their own fit has \
                 {own:.2}, so that fit's ranges may be too wide or too narrow; run its points \
                 in a scenario of their own",
                paired[a].name(),
                paired[b].name(),
            )));
        }
    }
    None
}

fn ranks(values: &[f64]) -> Vec<f64> {
    let mut ranks = vec![0.0; values.len()];
    for (rank, draw) in rising(values).into_iter().enumerate() {
        ranks[draw] = rank as f64;
    }
    ranks
}

/// Spearman's.
fn rank_correlation(a: &[f64], b: &[f64]) -> f64 {
    let count = a.len() as f64;
    let squares: f64 = a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum();
    1.0 - 6.0 * squares / (count * (count * count - 1.0))
}
