//! A second naive simulator, for stages, symptoms, isolation rules, turnover and every kind of
//! spread. It draws every test, keeps no queue, and redraws every memoryless wait at every event.

use crate::naive::{Generator, TIE, exponential, length, refuses};
use crate::naive_spread::{Exposure, Spread, TICK};
use crate::settings::Spell;
use rand::{RngExt, SeedableRng};
use std::fmt::Write;

pub const METRICS: [&str; 7] =
    ["missed", "stale", "delta_s", "infected", "isolated", "tests", "infections"];

#[derive(Clone, Debug)]
pub struct Stage {
    pub mean: f64,
    pub spell: Spell,
    pub infected: bool,
    pub infectiousness: f64,
    pub reporting_rate: f64,
    pub positive: f64,
    /// The stage in the file comes next with this chance, and otherwise `other` does. 0 is healthy.
    pub onward: f64,
    pub other: usize,
}

/// Alike people, but for what a [`Spread`] says of them.
#[derive(Clone, Debug)]
pub struct Programme {
    pub people: usize,
    pub infection_rate: f64,
    pub stages: Vec<Stage>,
    pub contact_rate: f64,
    pub false_positive: f64,
    pub rates: [f64; 2],
    pub periodic: bool,
    pub delay: f64,
    pub isolation: Option<(f64, Spell)>,
    pub leak: f64,
    pub turnover: [f64; 2],
}

impl Programme {
    /// Ends inside `[simulation]`.
    pub fn toml(&self) -> String {
        let Self {
            people,
            infection_rate,
            contact_rate,
            rates: [s, c],
            delay,
            leak,
            turnover: [nu, share],
            ..
        } = self;
        let name = |stage: usize| if stage == 0 { "healthy".into() } else { format!("s{stage}") };
        let mut text = format!(
            "population.size = {people}
            population.infection_rate = {infection_rate}
            population.turnover_rate = {nu}
            population.arriving_infected = {share}
            contacts.rate = {contact_rate}
            policy = {{ kind = 'fixed', screen_rate = {s}, retest_rate = {c} }}
            isolation.leak = {leak}
            tests.delay = {delay}
            tests.timing = '{}'
            tests.false_positive.default = {}
            ",
            if self.periodic { "periodic" } else { "poisson" },
            self.false_positive,
        );
        text += &format!("tests.false_positive.by_stage.healthy = {}\n", self.false_positive);
        if let Some((f64::INFINITY, _)) = self.isolation {
            text += "isolation.length = 'forever'\n";
        } else if let Some((length, spell)) = self.isolation {
            writeln!(text, "isolation.length = {length}\nisolation.spell = {}", spell.toml())
                .unwrap();
        }
        for (index, stage) in (1..).zip(&self.stages) {
            let Stage { mean, infected, infectiousness, reporting_rate, onward, .. } = stage;
            let (next, other) = (name((index + 1) % (self.stages.len() + 1)), name(stage.other));
            let next = if next == other {
                format!("'{next}'")
            } else {
                format!("{{ {next} = {onward}, {other} = {} }}", 1.0 - onward)
            };
            let (key, error) = if *infected {
                ("negative", 1.0 - stage.positive)
            } else {
                ("positive", stage.positive)
            };
            writeln!(
                text,
                "stages.s{index} = {{ mean = {mean}, spell = {}, infected = {infected}, infectiousness = {infectiousness}, reporting_rate = {reporting_rate}, next = {next} }}
                tests.false_{key}.by_stage.s{index} = {error}",
                stage.spell.toml()
            ).unwrap();
        }
        text + "[simulation]\n"
    }
}

#[derive(Default)]
struct Person {
    stage: usize,
    label: bool,
    stage_ends: f64,
    release: f64,
    last_test: f64,
    wrong_since: f64,
    relabelled: f64,
    results: Vec<(f64, bool)>,
    was_infected: bool,
}

#[derive(Clone, Copy)]
enum Event {
    Result,
    StageEnd,
    Infection,
    Report,
    Release,
    Test,
    Arrival,
    Tick,
}

/// A replication begins at `start`, and is measured from `from` to `to`.
#[derive(Clone, Copy)]
pub struct Window {
    pub start: f64,
    pub from: f64,
    pub to: f64,
}

pub struct Measured {
    /// In the order of [`METRICS`].
    pub metrics: [f64; METRICS.len()],
    pub attack_rate: f64,
    /// NaN if no one was infectious.
    pub infectiousness_isolated: f64,
}

/// One replication from a healthy start, with everyone a contact of everyone else.
pub fn simulate(model: &Programme, from: f64, to: f64, seed: u64) -> [f64; METRICS.len()] {
    simulate_spread(model, &Spread::default(), Window { start: 0.0, from, to }, seed).metrics
}

/// One replication from a healthy start.
pub fn simulate_spread(model: &Programme, spread: &Spread, window: Window, seed: u64) -> Measured {
    let Window { start, from, to } = window;
    let random = &mut Generator::seed_from_u64(seed);
    let stage = |person: &Person| person.stage.checked_sub(1).map(|index| &model.stages[index]);
    let infected = |person: &Person| stage(person).is_some_and(|stage| stage.infected);
    let kept = |person: &Person| if person.label { model.leak } else { 1.0 };
    let infectiousness = |person: &Person| stage(person).map_or(0.0, |stage| stage.infectiousness);
    let exposures_in = |tick| -> Vec<Exposure> {
        (0..model.people)
            .map(|who| spread.exposure(who, model.people, model.contact_rate, tick))
            .collect()
    };

    let begin = |_| Person {
        last_test: start - random.random::<f64>() / model.rates[0],
        wrong_since: start,
        relabelled: start,
        ..Person::default()
    };
    let mut people: Vec<_> = (0..model.people).map(begin).collect();
    let mut healthy: Vec<usize> = (0..model.people).collect();
    for &first_stage in &spread.first_cases {
        let case = &mut people[healthy.remove(random.random_range(0..healthy.len()))];
        let Stage { spell, mean, .. } = model.stages[first_stage - 1];
        case.stage = first_stage;
        case.stage_ends = start + length(random, spell, 1.0 / mean);
    }

    let mut now = start;
    let mut tick = (start / TICK) as i64;
    let mut exposures = exposures_in(tick);
    let mut sums = [0.0; METRICS.len()];
    let mut people_seen = model.people as f64;
    let mut people_infected = 0.0;
    let mut all_infectiousness = 0.0;
    let mut isolated_infectiousness = 0.0;
    while now < to {
        if spread.changes_in_time() && now == (tick + 1) as f64 * TICK {
            tick += 1;
            exposures = exposures_in(tick);
        }
        let force = |index: usize| {
            let Exposure { outside, from_each } = &exposures[index];
            let others = from_each.iter().zip(&people);
            let shed: f64 =
                others.map(|(rate, other)| rate * infectiousness(other) * kept(other)).sum();
            model.infection_rate * outside + shed * kept(&people[index])
        };
        let end_of_tick = if spread.changes_in_time() { (tick + 1) as f64 * TICK } else { to };
        let mut next = (end_of_tick.min(to), Event::Tick, 0);
        for (index, person) in people.iter().enumerate() {
            let mut after = |rate: f64| now + exponential(random) / rate;
            let is_timed = person.label && model.isolation.is_some();
            let rate = if is_timed { 0.0 } else { model.rates[usize::from(person.label)] };
            let times = [
                (person.results.first().map_or(to, |result| result.0), Event::Result),
                match person.stage {
                    0 => (after(force(index)), Event::Infection),
                    _ => (person.stage_ends, Event::StageEnd),
                },
                (
                    after(
                        stage(person)
                            .filter(|_| !person.label)
                            .map_or(0.0, |stage| stage.reporting_rate),
                    ),
                    Event::Report,
                ),
                (if is_timed { person.release } else { to }, Event::Release),
                (
                    if model.periodic {
                        (person.relabelled + TIE).max(person.last_test + 1.0 / rate).max(now)
                    } else {
                        after(rate)
                    },
                    Event::Test,
                ),
                (after(model.turnover[0]), Event::Arrival),
            ];
            for (time, event) in times {
                next = if time < next.0 { (time, event, index) } else { next };
            }
        }
        let (time, event, index) = next;
        let measured_from = now.max(from);
        let each = (time - measured_from).max(0.0) / model.people as f64;
        for person in &people {
            let (ill, label) = (infected(person), person.label);
            let age = f64::from(ill != label) * ((measured_from + time) / 2.0 - person.wrong_since);
            let values = [
                f64::from(ill && !label),
                f64::from(label && !ill),
                age,
                f64::from(ill),
                f64::from(label),
            ];
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += each * value);
            all_infectiousness += each * infectiousness(person);
            isolated_infectiousness += each * infectiousness(person) * f64::from(label);
        }
        now = time;
        let person = &mut people[index];
        let (was, mut entered) = ((infected(person), person.label), None);
        match event {
            Event::Result => {
                person.label =
                    person.results.remove(0).1 || person.label && model.isolation.is_some()
            }
            Event::Infection => {
                entered = Some(1);
                if now >= from {
                    sums[6] += 1.0;
                    people_infected += f64::from(!person.was_infected);
                    person.was_infected = true;
                }
            }
            Event::StageEnd => {
                let Stage { onward, other, .. } = model.stages[person.stage - 1];
                entered = Some(if random.random_bool(onward) {
                    (person.stage + 1) % (model.stages.len() + 1)
                } else {
                    other
                });
            }
            Event::Report => person.label = true,
            Event::Release => person.label = false,
            Event::Test if refuses(random, &spread.uptake, index) => person.last_test = now,
            Event::Test => {
                let chance = stage(person).map_or(model.false_positive, |stage| stage.positive);
                person
                    .results
                    .push((now + (model.delay - TIE).max(0.0), random.random_bool(chance)));
                (person.last_test, sums[5]) = (now, sums[5] + f64::from(now >= from));
            }
            Event::Arrival => {
                *person = Person {
                    last_test: person.last_test,
                    wrong_since: now,
                    relabelled: start,
                    ..Person::default()
                };
                people_seen += f64::from(now >= from);
                entered = Some(usize::from(random.random_bool(model.turnover[1])));
            }
            Event::Tick => {}
        }
        person.stage = entered.unwrap_or(person.stage);
        if let Some(stage) = entered.and(stage(person)) {
            person.stage_ends = now + length(random, stage.spell, 1.0 / stage.mean);
        }
        if let (Some((mean, spell)), false, true) = (model.isolation, was.1, person.label) {
            person.release = now + length(random, spell, 1.0 / mean);
        }
        if was.1 != person.label {
            person.relabelled = now;
        }
        if was != (infected(person), person.label) {
            person.wrong_since = now;
        }
    }
    Measured {
        metrics: sums.map(|sum| sum / (to - from)),
        attack_rate: people_infected / people_seen,
        infectiousness_isolated: isolated_infectiousness / all_infectiousness,
    }
}
