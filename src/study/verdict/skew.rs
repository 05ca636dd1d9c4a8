//! Whether a row has enough events behind it for Student's t to hold.

use crate::model::{Averages, Lag, Metric, Person, Schedule, TwoState};
use crate::study::PointResult;

/// Part of a metric that comes in random lumps: its mean, and lumps per unit time.
#[derive(Clone, Copy, Default)]
struct Lumps {
    mean: f64,
    /// The chance that one is under way at a given moment.
    present: f64,
    frequency: f64,
}

/// About how skewed a simulated mean is, from the events that theory expects of each person. It
/// looks at no sample, as the rare long episodes that matter most are those that it may lack.
pub(super) fn skew(result: &PointResult, metric: Metric) -> f64 {
    let (planned, replications) = (&result.planned, f64::from(result.replications()));
    let (model, horizon) = (&planned.nearest, planned.point.simulation.horizon);
    // The second and third moments of an exponential length, or of half its square.
    let is_age = matches!(metric, Metric::DeltaS | Metric::DeltaSMissed | Metric::DeltaSStale);
    let (second, third) = if is_age { (6.0, 90.0) } else { (2.0, 6.0) };
    // Long-tailed spells and shared outbreaks make fewer, larger lumps.
    let tail =
        [model.spells.healthy, model.spells.infected].map(|spell| spell.second_moment() / 2.0);
    let tail = tail[0].max(tail[1]).max(1.0);
    let clumping = tail * tail * tail * if model.spread().is_some() { 2.0 } else { 1.0 };
    let (mut variance, mut lopsided) = (0.0, 0.0);
    let mut add = |lumps: Lumps| {
        if lumps.mean > 0.0 && lumps.present > 0.0 {
            let count = replications * (lumps.present + horizon * lumps.frequency) / clumping;
            let size = lumps.mean / count;
            variance += second * count * size * size;
            lopsided += third * count * size * size * size;
        }
    };
    let people =
        model.people.iter().zip(&planned.solution.schedules).zip(&planned.prediction.people);
    if let (Metric::BothInfected, Some(contacts)) = (metric, &model.contacts) {
        let share = planned.theory.both_infected;
        let slowest = model.people.iter().map(|p| p.recovery_rate).fold(f64::MAX, f64::min);
        let pairs = contacts.graph.pair_count().min(model.people.len() / 2) as f64;
        let (present, frequency) = (pairs * share.min(1.0 - share), pairs * share * 2.0 * slowest);
        add(Lumps { mean: present, present, frequency });
    } else {
        for ((person, schedule), own) in people {
            lumps(
                model,
                person,
                &planned.point.truth.nearest_schedule(schedule),
                own,
                metric,
                planned.point.goal.theta,
            )
            .into_iter()
            .for_each(&mut add);
        }
    }
    if variance > 0.0 { lopsided / variance / variance.sqrt() } else { 0.0 }
}

fn lumps(
    model: &TwoState,
    person: &Person,
    schedule: &Schedule,
    own: &Averages,
    metric: Metric,
    theta: f64,
) -> [Lumps; 2] {
    let tests = &model.tests;
    let of_share = |share: f64, frequency: f64| {
        let present = share.min(1.0 - share);
        Lumps { mean: present, present, frequency }
    };
    let scaled = |lumps: Lumps, by: f64| Lumps { mean: lumps.mean * by, ..lumps };
    let illness = of_share(own.infected, own.infected * person.recovery_rate);
    let episodes = |lag: Lag, share: f64, true_state: f64| {
        let mended = (tests.flip_rate(schedule, lag.state()).recip() + tests.delay).recip();
        let frequency = share * (person.leaving_rate(lag.state().infected()) + mended);
        // Noisy tests cut a rare spell into many episodes, which come and go together.
        of_share(share, if true_state < 0.5 { frequency.min(illness.frequency) } else { frequency })
    };
    let missed = episodes(Lag::Missed, own.missed, own.infected);
    let stale = episodes(Lag::Stale, own.stale, 1.0 - own.infected);
    let (missed_age, stale_age) =
        (Lumps { mean: own.missed_age, ..missed }, Lumps { mean: own.stale_age, ..stale });
    let healthy = 1.0 - own.isolated - own.missed;
    let positives = tests.false_positive * healthy + (1.0 - tests.false_negative) * own.missed;
    let labels = of_share(own.isolated, schedule.screen_rate * positives);
    // A label moves with the illness only as far as tests tie the two together.
    let covariance = own.infected - own.missed - own.infected * own.isolated;
    let tie = if covariance.is_nan() {
        1.0
    } else {
        (covariance.abs() / (own.infected * (1.0 - own.infected))).min(1.0)
    };
    let followed = scaled(illness, if schedule.fixed_label.is_none() { tie } else { 0.0 });
    let (none, rate_step) = (Lumps::default(), (schedule.screen_rate - schedule.retest_rate).abs());
    match metric {
        Metric::Missed => [missed, none],
        Metric::Stale => [none, stale],
        Metric::Delta => [scaled(missed, theta), scaled(stale, 1.0 - theta)],
        Metric::DeltaE => [missed, stale],
        Metric::DeltaS => [missed_age, stale_age],
        Metric::DeltaSMissed => [missed_age, none],
        Metric::DeltaSStale => [none, stale_age],
        Metric::Infected | Metric::BothInfected | Metric::Infections => [illness, none],
        Metric::Isolated => [labels, followed],
        Metric::Tests => [scaled(labels, rate_step), scaled(followed, rate_step)],
    }
}
