//! Summaries of a sample.

/// The mean of some replications, and its standard error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SampleMean {
    pub mean: f64,
    pub std_error: f64,
}

impl SampleMean {
    pub fn of(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean) * (value - mean)).sum();
        Self { mean, std_error: (squares / (count * (count - 1.0))).sqrt() }
    }
}

/// At most `limit` items, evenly spread, with both ends.
pub(crate) fn thinned<T: Copy>(items: Vec<T>, limit: usize) -> Vec<T> {
    if items.len() <= limit {
        return items;
    }
    (0..limit).map(|index| items[index * (items.len() - 1) / (limit - 1)]).collect()
}

/// Quantiles of some values, interpolated as R and numpy do. NaN if there are none.
pub(crate) fn quantiles<const N: usize>(mut values: Vec<f64>, shares: [f64; N]) -> [f64; N] {
    values.sort_unstable_by(f64::total_cmp);
    let value_at = |index: f64| values.get(index as usize).copied().unwrap_or(f64::NAN);
    shares.map(|share| {
        let position = share * values.len().saturating_sub(1) as f64;
        let below = value_at(position.floor());
        let above = value_at(position.ceil());
        below + position.fract() * (above - below)
    })
}
