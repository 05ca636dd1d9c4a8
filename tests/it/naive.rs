//! A deliberately naive simulator that shares no code with the engine. It draws every test, keeps
//! no queue, and looks at everybody at every event.

use crate::settings::{Settings, Spell};
use rand::{RngExt, SeedableRng};
pub use rand_xoshiro::Xoshiro512StarStar as Generator;
use std::f64::consts::{PI, TAU};

/// The metrics that [`simulate`] returns, in order.
pub const METRICS: [&str; 8] = [
    "missed",
    "stale",
    "delta_s_missed",
    "delta_s_stale",
    "infected",
    "isolated",
    "both_infected",
    "tests",
];

/// A result that is due at the instant of a sample comes first, by this much.
pub const TIE: f64 = 1e-9;

#[derive(Default)]
struct Person {
    infected: bool,
    label: bool,
    spell_ends: f64,
    next_test: f64,
    last_test: f64,
    last_right: f64,
    /// Arrival times and results.
    results: Vec<(f64, bool)>,
}

pub fn exponential(random: &mut Generator) -> f64 {
    -(1.0 - random.random::<f64>()).ln()
}

/// `uptake` is for each person, or empty if no one refuses.
pub fn refuses(random: &mut Generator, uptake: &[f64], person: usize) -> bool {
    uptake.get(person).is_some_and(|&uptake| !random.random_bool(uptake))
}

pub fn length(random: &mut Generator, spell: Spell, rate: f64) -> f64 {
    let of_mean_one = match spell {
        Spell::Exponential => exponential(random),
        Spell::Erlang(k) => (0..k).map(|_| exponential(random)).sum::<f64>() / f64::from(k),
        Spell::Weibull2 => (4.0 * exponential(random) / PI).sqrt(),
        Spell::LogNormal(sigma) => {
            let normal = (2.0 * exponential(random)).sqrt() * (TAU * random.random::<f64>()).cos();
            (sigma * normal - sigma * sigma / 2.0).exp()
        }
        Spell::Fixed => 1.0,
    };
    of_mean_one / rate
}

/// One replication from a healthy start, measured from `from` to `to`.
pub fn simulate(settings: &Settings, from: f64, to: f64, seed: u64) -> [f64; 8] {
    let random = &mut Generator::seed_from_u64(seed);
    let begin = |&[lambda, _, s, _]: &[f64; 4]| {
        let first = if settings.periodic { random.random() } else { exponential(random) };
        let spell_ends = length(random, settings.spells[0], lambda);
        Person {
            spell_ends,
            next_test: first / s,
            last_test: (first - 1.0) / s,
            ..Person::default()
        }
    };
    let mut people: Vec<_> = settings.people.iter().map(begin).collect();
    let (mut now, mut sums) = (0.0, [0.0; 8]);
    while now < to {
        // The next event: its time, its kind (result, change, test) and its person.
        let mut next = (to, 3, 0);
        for (i, person) in people.iter().enumerate() {
            let arrival = person.results.first().map_or(f64::INFINITY, |result| result.0);
            for (kind, time) in
                [arrival, person.spell_ends, person.next_test].into_iter().enumerate()
            {
                next = if time < next.0 { (time, kind, i) } else { next };
            }
        }
        for &(a, b, weight) in &settings.contacts {
            for (source, target) in [(a, b), (b, a)] {
                let exposed = !people[target].infected && !people[target].label;
                if exposed && people[source].infected && !people[source].label {
                    let time = now + exponential(random) / (settings.contact_rate * weight);
                    next = if time < next.0 { (time, 1, target) } else { next };
                }
            }
        }
        let (time, kind, i) = next;
        measure(settings, &people, now.max(from), time, &mut sums);
        now = time;
        people.iter_mut().filter(|p| p.infected == p.label).for_each(|p| p.last_right = now);

        let (person, [lambda, mu, s, c]) = (&mut people[i], settings.people[i]);
        match kind {
            0 => person.label = person.results.remove(0).1,
            1 => {
                person.infected = !person.infected;
                let (spell, rate) = if person.infected {
                    (settings.spells[1], mu)
                } else {
                    (settings.spells[0], lambda)
                };
                person.spell_ends = now + length(random, spell, rate);
            }
            2 if refuses(random, &settings.uptake, i) => person.last_test = now,
            2 => {
                let positive = if person.infected {
                    1.0 - settings.false_negative
                } else {
                    settings.false_positive
                };
                person.results.push((
                    now + (settings.delay - TIE).max(0.0),
                    random.random::<f64>() < positive,
                ));
                person.last_test = now;
                sums[7] += f64::from(now >= from);
            }
            _ => break,
        }
        let rate = if person.label { c } else { s };
        let periodic = (now + TIE).max(person.last_test + 1.0 / rate);
        person.next_test =
            if settings.periodic { periodic } else { now + exponential(random) / rate };
    }
    sums.map(|sum| sum / (to - from))
}

fn measure(settings: &Settings, people: &[Person], from: f64, to: f64, sums: &mut [f64; 8]) {
    let time = (to - from).max(0.0);
    let each = time / people.len() as f64;
    for person in people {
        let (missed, stale) = (person.infected && !person.label, !person.infected && person.label);
        let age = (from + to) / 2.0 - person.last_right;
        let [missed, stale, infected, isolated] =
            [missed, stale, person.infected, person.label].map(f64::from);
        let values = [missed, stale, missed * age, stale * age, infected, isolated];
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += each * value);
    }
    for &(a, b, _) in &settings.contacts {
        sums[6] += f64::from(people[a].infected && people[b].infected) * time
            / settings.contacts.len() as f64;
    }
}

/// The mean of one metric over replications, and its standard error.
pub fn mean<const N: usize>(runs: &[[f64; N]], index: usize) -> (f64, f64) {
    let n = runs.len() as f64;
    let mean = runs.iter().map(|run| run[index]).sum::<f64>() / n;
    let squares: f64 = runs.iter().map(|run| (run[index] - mean).powi(2)).sum();
    (mean, (squares / (n * (n - 1.0))).sqrt())
}
