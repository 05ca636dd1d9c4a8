//! Whether simulation and theory differ by more than chance allows.

use super::{PointResult, student};
use crate::model::{Averages, Lag, Metric, Model, Person, Schedule, Timing};
use std::fmt;

/// The chance of a false alarm, however many rows are compared.
const FALSE_ALARMS: f64 = 1e-3;
/// Student's t holds far into its tails only for a mean that is nearly symmetric. This much skew
/// is about 1,200 episodes for a share of time, and 10,000 for an age.
const MOST_SKEW: f64 = 0.06;
/// Rows kept to show what disagrees.
const SHOWN: usize = 5;

/// The comparison of any number of rows of `summary.csv`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Verdict {
    /// Rows that were judged.
    pub compared: usize,
    /// Rows with both values, but too few events to judge.
    pub too_few: usize,
    /// The least likely rows, least likely first: each one's chance, and a description.
    unlikely: Vec<(f64, String)>,
}

impl Verdict {
    pub(super) fn of(result: &PointResult, scenario: &str) -> Self {
        let mut verdict = Self::default();
        for metric in result.metrics().filter(|_| result.is_long_run()) {
            let estimate = result.estimate(metric);
            let (Some(theory), Some(simulated)) = (estimate.theory, estimate.simulated) else {
                continue;
            };
            let (replications, difference) = (result.replications(), (simulated - theory).abs());
            let (Some(error), true) = (estimate.std_error, skew(result, metric) <= MOST_SKEW)
            else {
                verdict.too_few += 1;
                continue;
            };
            verdict.compared += 1;
            let chance = match estimate.z {
                _ if difference <= slack(result, metric, theory) => 1.0,
                Some(z) => student::tails(z, replications - 1),
                None => 0.0,
            };
            if chance < FALSE_ALARMS {
                let (point, metric) = (result.number(), metric.name());
                let row = format!(
                    "{scenario}, point {point}, {metric}: theory {theory:.6e}, simulated \
                     {simulated:.6e}, standard error {error:.1e}"
                );
                verdict.merge(&Self { unlikely: vec![(chance, row)], ..Self::default() });
            }
        }
        verdict
    }

    pub fn merge(&mut self, other: &Self) {
        self.compared += other.compared;
        self.too_few += other.too_few;
        self.unlikely.extend_from_slice(&other.unlikely);
        self.unlikely.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.unlikely.truncate(SHOWN);
    }

    /// The worst rows that fail Bonferroni's test.
    pub fn disagreements(&self) -> impl Iterator<Item = &str> {
        let fails = |(chance, _): &&(f64, String)| chance * (self.compared as f64) < FALSE_ALARMS;
        self.unlikely.iter().filter(fails).map(|(_, row)| row.as_str())
    }

    pub fn fails(&self) -> bool {
        self.disagreements().next().is_some()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { compared, too_few, .. } = self;
        let rows = if *compared == 1 { "row" } else { "rows" };
        match (compared, self.fails()) {
            (0, _) => write!(f, "No simulated value was compared with theory.")?,
            (_, false) => write!(f, "Simulation agrees with theory ({compared} {rows} compared).")?,
            (_, true) => {
                write!(f, "Simulation DISAGREES with theory ({compared} {rows} compared).")?
            }
        }
        if *too_few > 0 {
            write!(
                f,
                " Rows with too few events to judge: {too_few}; raise simulation.horizon or"
            )?;
            write!(f, " simulation.replications.")?;
        }
        Ok(())
    }
}

/// A difference that means nothing: rounding, or a few periodic tests at the ends of the horizon.
fn slack(result: &PointResult, metric: Metric, theory: f64) -> f64 {
    let point = &result.planned.point;
    let counted = metric == Metric::Tests && point.model.tests.timing == Timing::Periodic;
    let one_test = (point.simulation.horizon * f64::from(result.replications())).recip();
    1e-9 * theory + if counted { 10.0 * one_test } else { 0.0 }
}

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
fn skew(result: &PointResult, metric: Metric) -> f64 {
    let (planned, replications) = (&result.planned, f64::from(result.replications()));
    let (model, horizon) = (&planned.point.model, planned.point.simulation.horizon);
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
        let pairs = contacts.graph.contacts().min(model.people.len() / 2) as f64;
        let (present, frequency) = (pairs * share.min(1.0 - share), pairs * share * 2.0 * slowest);
        add(Lumps { mean: present, present, frequency });
    } else {
        for ((person, schedule), own) in people {
            lumps(model, person, schedule, own, metric, planned.point.goal.theta)
                .into_iter()
                .for_each(&mut add);
        }
    }
    if variance > 0.0 { lopsided / variance / variance.sqrt() } else { 0.0 }
}

fn lumps(
    model: &Model,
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
    let followed = scaled(illness, f64::from(schedule.fixed_label.is_none()));
    let (none, rate_step) = (Lumps::default(), (schedule.screen_rate - schedule.retest_rate).abs());
    match metric {
        Metric::Missed => [missed, none],
        Metric::Stale => [none, stale],
        Metric::Delta => [scaled(missed, theta), scaled(stale, 1.0 - theta)],
        Metric::DeltaE => [missed, stale],
        Metric::DeltaS => [missed_age, stale_age],
        Metric::DeltaSMissed => [missed_age, none],
        Metric::DeltaSStale => [none, stale_age],
        Metric::Infected | Metric::BothInfected => [illness, none],
        Metric::Isolated => [labels, followed],
        Metric::Tests => [scaled(labels, rate_step), scaled(followed, rate_step)],
    }
}
