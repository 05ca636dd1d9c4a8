//! Reasons to doubt a point's simulated numbers.

use super::planned::Planned;
use super::replicate::{Simulated, lacks_precision};
use super::totals::Totals;
use super::{Cause, Warning, student};
use crate::model::Metric;
use crate::optimizer::PolicyKind;
use crate::text::{medium, percent, rounded};

/// The chance of a false warning of drift in one scenario.
const FALSE_DRIFT: f64 = 1e-3;
/// Beyond this many of the shortest waits in a horizon, the clock's rounding shows in them.
const MOST_WAITS: f64 = 1e14;
const FEW_EPISODES: u64 = 30;
const MANY_UNFINISHED: f64 = 0.2;
/// From this many turns of a rota on, a part of one hardly shows.
const ENOUGH_TURNS: f64 = 10.0;

/// `points` is the number of points in the scenario.
pub(super) fn simulation_warnings(
    planned: &Planned,
    simulated: &Simulated,
    points: usize,
) -> Vec<Warning> {
    let totals = &simulated.totals;
    let warnings = [
        lack_of_precision(planned, totals),
        replications_left_out(planned, totals),
        few_episodes(planned, simulated),
        unfinished_episodes(planned, simulated),
        short_warmup(planned),
        drift(planned, totals, points),
        clock_rounding(planned),
        partial_cycle(planned),
        partial_rota(planned),
    ];
    warnings.into_iter().flatten().collect()
}

fn lack_of_precision(planned: &Planned, totals: &Totals) -> Option<Warning> {
    lacks_precision(planned, totals).then(|| {
        Cause::LackOfPrecision.warning(format!(
            "the precision was not reached in {} replications; raise simulation.max_replications \
             or simulation.horizon",
            totals.count()
        ))
    })
}

fn replications_left_out(planned: &Planned, totals: &Totals) -> Option<Warning> {
    let kept = totals.runs.len();
    let is_cut = planned.point.output.replications && 0 < kept && kept < totals.count() as usize;
    is_cut.then(|| {
        Cause::ReplicationsLeftOut.warning(format!(
            "replications.csv has only the first {kept} replications, to keep within the limit of \
             10^7 in a scenario; split it"
        ))
    })
}

fn few_episodes(planned: &Planned, simulated: &Simulated) -> Option<Warning> {
    let finished: u64 = simulated.lags.iter().map(|lags| lags.episodes).sum();
    let exact = planned.theory.mean.metric(Metric::DeltaE, 0.5);
    let can_err = exact != 0.0 || planned.point.simulation.first_cases > 0;
    (finished < FEW_EPISODES && can_err).then(|| {
        Cause::FewEpisodes.warning(format!(
            "fewer than {FEW_EPISODES} episodes of a wrong label were seen, so the errors and \
             their intervals mean little; raise simulation.horizon or simulation.replications"
        ))
    })
}

fn unfinished_episodes(planned: &Planned, simulated: &Simulated) -> Option<Warning> {
    let (lag, share) = simulated.most_censored(planned)?;
    (share > MANY_UNFINISHED).then(|| {
        Cause::UnfinishedEpisodes.warning(format!(
            "{} of the {} episodes were unfinished at the horizon, so the quantiles in lags.csv \
             may be too short, and those that the finished ones cannot give are empty; for lags, \
             raise simulation.horizon. Other results are not affected",
            percent(share),
            lag.name()
        ))
    })
}

/// For fewer unfinished episodes than call for a warning.
pub(super) fn unfinished_note(planned: &Planned, simulated: &Simulated) -> Option<String> {
    let (_, share) = simulated.most_censored(planned)?;
    (share <= MANY_UNFINISHED).then(|| {
        "the quantiles in lags.csv leave out the episodes that were unfinished at the horizon, so \
         they may be a little short, and the highest are empty"
            .into()
    })
}

fn short_warmup(planned: &Planned) -> Option<Warning> {
    let warmup = planned.warmup;
    (warmup.length < warmup.needed).then(|| {
        Cause::ShortWarmup.warning(format!(
            "the rates call for a warm-up of {}, which was cut to {} to save time, so the start \
             may bias the results; set simulation.warmup to choose",
            medium(warmup.needed),
            medium(warmup.length)
        ))
    })
}

fn drift(planned: &Planned, totals: &Totals, points: usize) -> Option<Warning> {
    let may_drift = planned.is_long_run() && !planned.prediction.start_is_exact;
    (may_drift && drift_chance(totals) * (points as f64) < FALSE_DRIFT).then(|| {
        Cause::Drift.warning(format!(
            "the number infected or isolated still drifts after a warm-up of {}, so this is not \
             yet the long run; raise simulation.warmup",
            medium(planned.warmup.length)
        ))
    })
}

fn clock_rounding(planned: &Planned) -> Option<Warning> {
    let people = planned.point.truth.people.iter().zip(&planned.solution.schedules);
    let rates =
        people.flat_map(|(p, s)| [p.infection_rate, p.recovery_rate, s.screen_rate, s.retest_rate]);
    let fastest = rates.fold(0.0, f64::max);
    let longest = planned.point.simulation.horizon.max(planned.warmup.length);
    (fastest * longest > MOST_WAITS).then(|| {
        Cause::ClockRounding.warning(format!(
            "waits at a rate of {fastest:.2e} are lost in the clock's rounding over so long a \
             run; lower simulation.horizon and raise simulation.replications"
        ))
    })
}

/// A horizon is lengthened to whole cycles, unless tests are very rare or 0.2.0 began the work.
fn partial_cycle(planned: &Planned) -> Option<Warning> {
    let lists = planned.programme().protocol().filter(|_| planned.is_long_run())?;
    let horizon = planned.point.simulation.horizon;
    (!lists.rounds.is_whole(horizon, lists.budget)).then(|| {
        Cause::PartialCycle.warning(format!(
            "the horizon of {} does not hold whole cycles of rounds and whole tests, so the tests \
             and the errors are biased; run again with a longer simulation.horizon",
            medium(horizon)
        ))
    })
}

/// Every replication of a rota takes people in the same order, unless something disturbs it.
fn partial_rota(planned: &Planned) -> Option<Warning> {
    let is_rota = planned.builtin == Some(PolicyKind::Rota) && planned.is_long_run();
    let lists = planned.programme().protocol().filter(|_| is_rota)?;
    let point = &planned.point;
    let people = &point.truth.people;
    let is_in_order = people.iter().all(|person| person.turnover_rate == 0.0);
    let people_differ =
        point.roster.groups.is_some() || people.iter().any(|person| *person != people[0]);
    let turn = people.len() as f64 / lists.budget;
    let turns = point.simulation.horizon / turn;
    let is_partial = turn > lists.rounds.interval
        && turns < ENOUGH_TURNS
        && (turns - turns.round()).abs() > 0.01 * turns;
    (is_in_order && people_differ && is_partial).then(|| {
        Cause::PartialRota.warning(format!(
            "the rota takes a time of {} to test everyone, and the horizon holds {} such turns, \
             so the results depend on whose turn it was; make simulation.horizon a whole number \
             of turns",
            medium(turn),
            medium(turns)
        ))
    })
}

/// Says so if a typed horizon was lengthened.
pub(super) fn horizon_note(planned: &Planned) -> Option<String> {
    let measured = planned.point.simulation.horizon;
    (planned.point.names_horizon && measured > planned.stated_horizon).then(|| {
        format!(
            "the horizon is {} in place of {}, so that it holds whole cycles of rounds and whole \
             tests; the totals in outcomes.csv are for that time",
            rounded(measured),
            rounded(planned.stated_horizon)
        )
    })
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
