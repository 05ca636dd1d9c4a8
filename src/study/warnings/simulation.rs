//! Reasons to doubt a point's simulated numbers.

use super::cause::{Cause, Warning};
use crate::model::{Model, Person};
use crate::optimizer::PolicyKind;
use crate::programme::{Programme, Protocol};
use crate::study::notes::whole_units;
use crate::study::planned::PlannedPoint;
use crate::study::simulated::{SimulatedPoint, lacks_precision};
use crate::study::totals::PointTotals;
use crate::text::{medium, percent};

/// The chance of a false warning of drift in one scenario.
const DRIFT_SIGNIFICANCE_LEVEL: f64 = 1e-3;
/// Beyond this many of the shortest waits in a horizon, the clock's rounding shows in them.
const MOST_WAITS: f64 = 1e14;
const FEW_EPISODES: u64 = 30;
/// From this many turns of a rota on, a part of one hardly shows.
const ENOUGH_TURNS: f64 = 10.0;
/// Part of a factor's period hardly shows if it is less than this share of the horizon.
const HARMLESS_PART: f64 = 0.01;
/// A part of a period that is less than this share of the horizon comes from rounding.
const NEGLIGIBLE_PART: f64 = 1e-9;

/// `point_count` is that of the whole scenario.
pub(crate) fn simulation_warnings(
    planned: &PlannedPoint,
    simulated: &SimulatedPoint,
    point_count: usize,
) -> Vec<Warning> {
    let totals = &simulated.totals;
    let mut warnings = vec![
        lack_of_precision(planned, totals),
        replications_left_out(planned, totals),
        no_source(planned).or_else(|| few_episodes(planned, simulated)),
        unfinished_episodes(planned, simulated),
        short_warmup(planned),
        drift(planned, totals, point_count),
        partial_period(planned),
        clock_rounding(planned),
    ];
    if let Programme::Service(protocol) = planned.programme()
        && planned.is_long_run()
    {
        warnings.extend([partial_cycle(planned, protocol), partial_rota(planned, protocol)]);
    }
    warnings.into_iter().flatten().collect()
}

fn lack_of_precision(planned: &PlannedPoint, totals: &PointTotals) -> Option<Warning> {
    lacks_precision(planned, totals).then(|| {
        Cause::LackOfPrecision.warning(format!(
            "the precision was not reached in {} replications; raise simulation.max_replications{}",
            totals.count(),
            if planned.hospital.is_some() { "" } else { " or simulation.horizon" }
        ))
    })
}

fn replications_left_out(planned: &PlannedPoint, totals: &PointTotals) -> Option<Warning> {
    let retained = totals.retained.len();
    let is_cut_short = 0 < retained && retained < totals.count() as usize;
    (planned.point.output.replications && is_cut_short).then(|| {
        Cause::ReplicationsLeftOut.warning(format!(
            "replications.csv has only the first {retained} replications, to keep within the limit \
             of 10^7 in a scenario; split it"
        ))
    })
}

fn no_source(planned: &PlannedPoint) -> Option<Warning> {
    let truth = &planned.point.truth;
    if planned.hospital.is_some() {
        return no_source_on_stays(truth);
    }
    let is_source = |person: &Person| person.import_rate() > 0.0;
    let has_source = planned.first_infections() > 0 || truth.people.iter().any(is_source);
    (truth.has_spread() && !has_source).then(|| {
        Cause::NoSource.warning(
            "no infection comes from outside and there is no first case, so nothing can spread; \
             give population.infection_rate, or set simulation.start = \"healthy\" and \
             simulation.first_cases"
                .into(),
        )
    })
}

fn no_source_on_stays(truth: &Model) -> Option<Warning> {
    let is_source = |person: &Person| person.infection_rate + person.arriving_infected > 0.0;
    (!truth.all_rates().any(is_source)).then(|| {
        Cause::NoSource.warning(
            "no one arrives infected and no infection comes from outside, so there is nothing to \
             find; raise population.arriving_infected or population.infection_rate"
                .into(),
        )
    })
}

fn few_episodes(planned: &PlannedPoint, simulated: &SimulatedPoint) -> Option<Warning> {
    let episodes = simulated.lags.missed.episodes + simulated.lags.stale.episodes;
    let exact_error = planned.theory.mean.missed + planned.theory.mean.stale;
    let can_be_wrong = exact_error != 0.0 || planned.first_infections() > 0;
    (episodes < FEW_EPISODES && can_be_wrong).then(|| {
        Cause::FewEpisodes.warning(format!(
            "fewer than {FEW_EPISODES} episodes of a wrong label were seen, so the errors and \
             their intervals mean little; {} or {}simulation.replications",
            planned.how_to_lengthen(),
            if planned.hospital.is_some() { "raise " } else { "" }
        ))
    })
}

fn unfinished_episodes(planned: &PlannedPoint, simulated: &SimulatedPoint) -> Option<Warning> {
    let censoring = simulated.worst_censoring(planned)?;
    censoring.is_heavy().then(|| {
        Cause::UnfinishedEpisodes.warning(format!(
            "{} of the {} episodes were unfinished at the horizon, so the quantiles in lags.csv \
             may be too short, and those that the finished ones cannot give are empty; for lags, \
             {}. Other results are right for this horizon",
            percent(censoring.share),
            censoring.lag.name(),
            planned.how_to_lengthen()
        ))
    })
}

fn short_warmup(planned: &PlannedPoint) -> Option<Warning> {
    let warmup = planned.warmup;
    warmup.is_short().then(|| {
        Cause::ShortWarmup.warning(format!(
            "the rates call for a warm-up of {}, which was cut to {} to save time, so the start \
             may bias the results; set simulation.warmup to choose",
            medium(warmup.needed),
            medium(warmup.length)
        ))
    })
}

fn drift(planned: &PlannedPoint, totals: &PointTotals, point_count: usize) -> Option<Warning> {
    if !planned.is_long_run() || planned.prediction.start_is_exact {
        return None;
    }
    // The counts rise and fall within a period, so they return only after whole ones.
    let horizon = planned.point.simulation.horizon;
    if planned.point.truth.variation.broken_period(horizon, NEGLIGIBLE_PART).is_some() {
        return None;
    }
    // Bonferroni's correction, as every point is tested.
    let p_value = totals.drift.p_value(totals.count()) * point_count as f64;
    (p_value < DRIFT_SIGNIFICANCE_LEVEL).then(|| {
        Cause::Drift.warning(format!(
            "the number infected or isolated still drifts after a warm-up of {}, so this is not \
             yet the long run; raise simulation.warmup",
            medium(planned.warmup.length)
        ))
    })
}

/// Every replication has the same part of the period, so it is a bias and not noise.
fn partial_period(planned: &PlannedPoint) -> Option<Warning> {
    let horizon = planned.point.simulation.horizon;
    let period = planned.point.truth.variation.broken_period(horizon, HARMLESS_PART)?;
    planned.is_long_run().then(|| {
        Cause::PartialPeriod.warning(format!(
            "the rates repeat after a time of {}, and the horizon holds {} such periods, so the \
             results are for that stretch and not the long run; make simulation.horizon a whole \
             number of periods",
            medium(period),
            medium(horizon / period)
        ))
    })
}

fn clock_rounding(planned: &PlannedPoint) -> Option<Warning> {
    let truth = &planned.point.truth;
    let peak = truth.variation.infection.as_ref().map_or(1.0, |factor| factor.greatest().peak());
    let people = truth.all_rates();
    let illness_rates =
        people.flat_map(|person| [peak * person.infection_rate, person.recovery_rate]);
    let test_rates =
        planned.schedules().flat_map(|schedule| [schedule.screen_rate, schedule.retest_rate]);
    let fastest = illness_rates.chain(test_rates).fold(0.0, f64::max);

    let longest = planned.point.simulation.horizon.max(planned.warmup.length);
    (fastest * longest > MOST_WAITS).then(|| {
        Cause::ClockRounding.warning(format!(
            "waits at a rate of {fastest:.2e} are lost in the clock's rounding over so long a \
             run; lower simulation.horizon and raise simulation.replications"
        ))
    })
}

/// A horizon is lengthened to whole cycles, unless tests are very rare or 0.2.0 began the work.
fn partial_cycle(planned: &PlannedPoint, protocol: &Protocol) -> Option<Warning> {
    let horizon = planned.point.simulation.horizon;
    (!protocol.is_whole(horizon)).then(|| {
        Cause::PartialCycle.warning(format!(
            "the horizon of {} does not hold {}, so the tests and the errors are biased; run \
             again with a longer simulation.horizon",
            medium(horizon),
            whole_units(protocol)
        ))
    })
}

/// Without turnover, every replication of a rota takes people in the same order.
fn partial_rota(planned: &PlannedPoint, protocol: &Protocol) -> Option<Warning> {
    // Rules take a varying share of its places, which shuffles the order.
    if planned.builtin != Some(PolicyKind::Rota) || planned.has_rules() {
        return None;
    }
    let point = &planned.point;
    let people = &point.truth.people;
    let is_order_fixed = people.iter().all(|person| person.turnover_rate == 0.0);
    let people_differ =
        point.roster.groups.is_some() || people.iter().any(|person| Some(person) != people.first());

    let turn_length = people.len() as f64 / protocol.foreseen_samples();
    let turns = point.simulation.horizon / turn_length;
    let ends_within_turn = turn_length > protocol.rounds.interval
        && turns < ENOUGH_TURNS
        && (turns - turns.round()).abs() > 0.01 * turns;

    (is_order_fixed && people_differ && ends_within_turn).then(|| {
        Cause::PartialRota.warning(format!(
            "the rota takes a time of {} to test everyone, and the horizon holds {} such turns, \
             so the results depend on whose turn it was; make simulation.horizon a whole number \
             of turns",
            medium(turn_length),
            medium(turns)
        ))
    })
}
