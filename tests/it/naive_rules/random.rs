//! Seeded random programmes. Their times are multiples of a quarter, so that many things tie.

use super::programme::{Assay, Programme, Rule};
use super::stays::{Stay, Stays};
use crate::naive::Generator;
use rand::{RngExt, SeedableRng};

struct Dice(Generator);

impl Dice {
    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.0.random_range(0..options.len())].clone()
    }

    fn maybe<T: Clone>(&mut self, chance: f64, options: &[T]) -> Option<T> {
        self.0.random_bool(chance).then(|| self.pick(options))
    }
}

/// `kinds` are the policies that it may have.
pub fn programme(seed: u64, kinds: &[&'static str]) -> Programme {
    let dice = &mut Dice(Generator::seed_from_u64(seed));
    let kind = dice.pick(kinds);

    // These two use both assays, so that every other rule can fire.
    let mut rules = vec![routine(dice), on_arrival(dice)];
    rules[1].test = rules[0].test.map(|assay| 1 - assay);
    let release = dice.0.random_bool(0.7).then(|| release(dice));
    let ends_every_isolation = release.as_ref().is_some_and(|rule| rule.every.is_some());
    rules.extend(release);
    for _ in 0..dice.pick(&[1, 2, 3]) {
        rules.push(around_a_case(dice));
    }
    let first = dice.0.random_range(0..rules.len());
    rules.rotate_left(first);

    Programme {
        groups: dice.pick(&[[4, 8], [6, 6]]),
        household_size: dice.pick(&[2, 3]),
        infection_rate: dice.pick(&[0.03, 0.08]),
        contact_rate: dice.pick(&[0.1, 0.3]),
        within_group: dice.pick(&[0.1, 0.3]),
        means: [dice.pick(&[0.5, 1.5]), dice.pick(&[2.0, 5.0])],
        reporting_rate: dice.pick(&[0.1, 0.6]),
        turnover_rate: dice.pick(&[0.03, 0.15]),
        arriving_infected: dice.pick(&[0.05, 0.3]),
        uptake: [dice.pick(&[1.0, 0.6]), dice.pick(&[1.0, 0.85])],
        assays: [assay(dice, 2.0), assay(dice, 7.0)],
        isolation_length: dice
            .maybe(if ends_every_isolation { 0.4 } else { 0.9 }, &[2.5, 4.0, 7.0]),
        leak: dice.pick(&[0.0, 0.3]),
        rules,
        kind,
        interval: dice.pick(&[0.5, 1.0, 1.0]),
        places: dice.pick(&[vec![2], vec![5], vec![3, 0, 1, 4], vec![6, 6, 0, 0]]),
        is_limited: kind != "rules" || dice.0.random_bool(0.5),
        stays: None,
    }
}

/// The same on random stays, from time 0 to `length`, with one more rule for transfers.
pub fn programme_on_stays(seed: u64, kinds: &[&'static str], length: f64) -> Programme {
    let mut programme = programme(seed, kinds);
    let dice = &mut Dice(Generator::seed_from_u64(!seed));
    programme.rules.push(Rule { on: vec!["transfer"], ..on_arrival(dice) });

    let mut rows = Vec::new();
    for person in 0..24 {
        let is_there = person < 8;
        let first = if is_there {
            -1.0
        } else {
            0.25 * f64::from(dice.0.random_range(1..3 * length as u32))
        };
        rows.extend(stays_of(dice, person, first, length));
    }
    let stays = Stays {
        rows,
        length,
        everyone: dice.pick(&[0.05, 0.2]),
        susceptibility: dice.pick(&[[1.0, 1.0], [0.5, 1.5]]),
        arriving_infected: dice.pick(&[[0.1, 0.1], [0.4, 0.15]]),
        late_factor: dice.pick(&[0.25, 3.0]),
    };
    Programme { stays: Some(stays), turnover_rate: 0.0, ..programme }
}

fn stays_of(dice: &mut Dice, person: usize, first: f64, length: f64) -> Vec<Stay> {
    let mut stays = Vec::new();
    let mut group = person % 2;
    let mut from = first;
    while from < length {
        let to = from.max(0.0) + dice.pick(&[0.25, 1.0, 2.5, 4.0, 7.75, 15.0]);
        stays.push(Stay { person, group, from, to });
        let time_away = dice.pick(&[0.0, 0.0, 0.0, 0.25, 1.0, 3.5, 9.0, 20.0]);
        group = if time_away == 0.0 { 1 - group } else { dice.pick(&[0, 1]) };
        from = to + time_away;
    }
    stays
}

fn assay(dice: &mut Dice, cost: f64) -> Assay {
    Assay {
        positive: [dice.pick(&[0.0, 0.03125]), dice.pick(&[0.25, 0.5]), dice.pick(&[0.75, 1.0])],
        delay: dice.pick(&[0.0, 0.0, 0.25, 1.0, 2.0]),
        cost,
        pool: dice.pick(&[1, 1, 1, 2, 4]),
        positive_in_pool: dice.pick(&[0.625, 0.75]),
    }
}

fn routine(dice: &mut Dice) -> Rule {
    Rule {
        every: Some(dice.pick(&[2.0, 2.5, 4.0])),
        at: vec![dice.pick(&[0.0, 0.75, 5.0])],
        ..sampling(dice)
    }
}

fn on_arrival(dice: &mut Dice) -> Rule {
    let quarantine = dice.maybe(0.5, &[2.0, 6.0]);
    Rule {
        on: vec!["arrival"],
        at: dice.pick(&[vec![0.0, 2.0], vec![0.5, 1.0, 3.0]]),
        quarantine,
        release_after: quarantine.and(dice.maybe(0.7, &[1, 2])),
        ..sampling(dice)
    }
}

fn release(dice: &mut Dice) -> Rule {
    let every = dice.maybe(0.7, &[0.5, 1.0, 2.0]);
    Rule {
        at: if every.is_some() { vec![dice.pick(&[0.0, 1.0])] } else { vec![0.0, 1.0, 2.0] },
        every,
        test: Some(dice.pick(&[0, 1])),
        release_after: Some(dice.pick(&[1, 2, if every == Some(0.5) { 3 } else { 1 }])),
        ..on_a_case(dice)
    }
}

fn around_a_case(dice: &mut Dice) -> Rule {
    let Rule { on, of, .. } = on_a_case(dice);
    let whom = Rule {
        on: if dice.0.random_bool(0.15) { [on, vec!["arrival"]].concat() } else { on },
        of,
        cases: dice.maybe(0.4, &[(2, 3.0), (2, 1.0), (3, 7.0)]),
        who: dice.pick(&["contacts", "contacts", "group", "everyone"]),
        quarantine: dice.maybe(0.5, &[0.75, 2.0, 3.0]),
        ..sampling(dice)
    };
    if whom.quarantine.is_some() && dice.0.random_bool(0.2) {
        return Rule { test: None, exempt: 0.0, ..whom };
    }
    let every = dice.maybe(0.6, &[1.0, 1.5, 3.0]);
    Rule {
        at: if every.is_some() { vec![dice.pick(&[0.0, 1.0])] } else { vec![0.0, 1.25, 2.0] },
        every,
        lasting: every.map(|_| dice.pick(&[4.0, 6.0])),
        release_after: whom.quarantine.and(dice.maybe(0.6, &[1, 2])),
        ..whom
    }
}

fn on_a_case(dice: &mut Dice) -> Rule {
    let on = dice.pick(&[vec!["positive"], vec!["symptoms"], vec!["positive", "symptoms"]]);
    let of = dice.maybe(0.4, &[0, 1]).filter(|_| on.contains(&"positive"));
    Rule { on, of, ..Rule::default() }
}

fn sampling(dice: &mut Dice) -> Rule {
    Rule {
        test: Some(dice.pick(&[0, 1])),
        exempt: dice.maybe(0.3, &[5.0, 8.0, 12.5]).unwrap_or(0.0),
        only_group: dice.maybe(0.25, &[0, 1]),
        ..Rule::default()
    }
}
