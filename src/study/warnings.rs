//! Reasons to doubt a point's simulated numbers.

use super::planned::Planned;
use super::replicate::{Simulated, lacks_precision};
use super::student;
use super::totals::Totals;
use crate::model::Metric;
use crate::scenario::StartKind;
use crate::text::medium;

/// The chance of a false warning of drift in one scenario.
const FALSE_DRIFT: f64 = 1e-3;
/// Beyond this many of the shortest waits in a horizon, the clock's rounding shows in them.
const MOST_WAITS: f64 = 1e14;
const FEW_EPISODES: u64 = 30;

pub(super) fn warnings(planned: &Planned, simulated: &Simulated, points: usize) -> Vec<String> {
    let totals = &simulated.totals;
    let (simulation, warmup) = (planned.point.simulation, planned.warmup);
    let mut warnings = Vec::new();
    if lacks_precision(planned, totals) {
        warnings.push(format!(
            "the precision was not reached in {} replications; raise simulation.max_replications \
             or simulation.horizon",
            totals.count()
        ));
    }

    if planned.point.output.replications
        && !totals.runs.is_empty()
        && totals.runs.len() < totals.count() as usize
    {
        warnings.push(format!(
            "replications.csv has only the first {} replications, to keep within the limit of \
             10^7 in a scenario; split it",
            totals.runs.len()
        ));
    }
    let episodes: u64 = simulated.lags.iter().map(|lags| lags.episodes).sum();
    let exact = planned.theory.mean.of(Metric::DeltaE, 0.5);
    let can_err = exact != 0.0 || simulation.first_cases > 0;
    if episodes < FEW_EPISODES && can_err {
        warnings.push(format!(
            "fewer than {FEW_EPISODES} episodes of a wrong label were seen, so the errors and \
             their intervals mean little; raise simulation.horizon or simulation.replications"
        ));
    }
    if warmup.length < warmup.needed {
        warnings.push(format!(
            "the rates call for a warm-up of {}, which was cut to {} to save time, so the start \
             may bias the results; set simulation.warmup to choose",
            medium(warmup.needed),
            medium(warmup.length)
        ));
    }
    let may_drift = simulation.start == StartKind::Steady && !planned.prediction.start_is_exact;
    if may_drift && drift_chance(totals) * (points as f64) < FALSE_DRIFT {
        warnings.push(format!(
            "the number infected or isolated still drifts after a warm-up of {}, so this is not \
             yet the long run; raise simulation.warmup",
            medium(warmup.length)
        ));
    }
    let people = planned.point.model.people.iter().zip(&planned.solution.schedules);
    let rates =
        people.flat_map(|(p, s)| [p.infection_rate, p.recovery_rate, s.screen_rate, s.retest_rate]);
    let fastest = rates.fold(0.0, f64::max);
    if fastest * simulation.horizon.max(warmup.length) > MOST_WAITS {
        warnings.push(format!(
            "waits at a rate of {fastest:.2e} are lost in the clock's rounding over so long a \
             run; lower simulation.horizon and raise simulation.replications"
        ));
    }
    warnings
}

/// The chance that a steady system changes this consistently between time 0 and the horizon.
fn drift_chance(totals: &Totals) -> f64 {
    let count = totals.count();
    if count < 2 {
        return 1.0;
    }
    let n = f64::from(count);
    let chances = totals.drift.map(|[sum, squares]| {
        let variance = (i128::from(count) * squares - sum * sum) as f64 / (n * (n - 1.0));
        // Counts of people can agree exactly by chance.
        student::tails(sum as f64 / n / (variance.max(1.0) / n).sqrt(), count - 1)
    });
    2.0 * chances[0].min(chances[1])
}
