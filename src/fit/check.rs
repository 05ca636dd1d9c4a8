//! Observed against expected results, by the time since the person's last.

use super::likelihood::{Block, Forecast, Values};

const BANDS: usize = 8;
/// A band has at least this many results, if there are so many.
const FEWEST: usize = 25;

/// Results that came about equally long after the one before.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Band {
    pub gap: f64,
    /// The share that were positive, and the ends of its 95% Wilson interval.
    pub observed: [f64; 3],
    pub expected: f64,
}

/// After a negative result, and after a positive one.
pub(super) fn bands(blocks: &[Block], values: &[Values]) -> [Vec<Band>; 2] {
    let mut all: Vec<_> =
        blocks.iter().flat_map(|block| block.forecasts(&values[block.group])).collect();
    all.sort_by(|a, b| a.after_positive.cmp(&b.after_positive).then(a.gap.total_cmp(&b.gap)));
    let (negatives, positives) =
        all.split_at(all.partition_point(|forecast| !forecast.after_positive));
    [negatives, positives].map(|mut rest| {
        let (size, mut bands) = (FEWEST.max(rest.len() / BANDS), Vec::new());
        while !rest.is_empty() {
            // Equal gaps stay together, and a few that are left over join the last band.
            let end =
                rest.partition_point(|forecast| forecast.gap <= rest[size.min(rest.len()) - 1].gap);
            let (own, later) =
                rest.split_at(if rest.len() - end < FEWEST { rest.len() } else { end });
            bands.push(band(own));
            rest = later;
        }
        bands
    })
}

fn band(forecasts: &[Forecast]) -> Band {
    let count = forecasts.len() as f64;
    let mean = |of: fn(&Forecast) -> f64| forecasts.iter().map(of).sum::<f64>() / count;
    let (share, pull) = (mean(|forecast| f64::from(forecast.positive)), 3.84 / count);
    let (middle, reach) = (
        (share + pull / 2.0) / (1.0 + pull),
        (pull * (share * (1.0 - share) + pull / 4.0)).sqrt() / (1.0 + pull),
    );
    Band {
        gap: mean(|forecast| forecast.gap),
        observed: [share, (middle - reach).min(share), (middle + reach).max(share)],
        expected: mean(|forecast| forecast.chance),
    }
}
