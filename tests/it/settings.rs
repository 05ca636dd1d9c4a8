//! Random settings, as plain data and as a scenario, for tests that compare with something else.

use proptest::prelude::*;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spell {
    Exponential,
    /// A gamma of whole shape.
    Erlang(u32),
    Weibull2,
    LogNormal(f64),
    Fixed,
}

#[derive(Clone, Debug)]
pub struct Settings {
    /// λ, μ, s and c of each person.
    pub people: Vec<[f64; 4]>,
    /// For each person, or nothing.
    pub uptake: Vec<f64>,
    /// Healthy and infected.
    pub spells: [Spell; 2],
    pub false_positive: f64,
    pub false_negative: f64,
    pub periodic: bool,
    pub delay: f64,
    pub contact_rate: f64,
    /// Two people, counted from 0, and a weight.
    pub contacts: Vec<(usize, usize, f64)>,
}

impl Spell {
    pub fn toml(self) -> String {
        match self {
            Self::Exponential => "{ distribution = 'exponential' }".into(),
            Self::Erlang(shape) => format!("{{ distribution = 'gamma', shape = {shape} }}"),
            Self::Weibull2 => "{ distribution = 'weibull', shape = 2 }".into(),
            Self::LogNormal(sigma) => format!("{{ distribution = 'lognormal', sigma = {sigma} }}"),
            Self::Fixed => "{ distribution = 'fixed' }".into(),
        }
    }
}

impl Settings {
    /// With the first of these `uptakes`.
    pub fn with_refusals(self, uptakes: &[f64]) -> Self {
        Self { uptake: uptakes[..self.people.len()].to_vec(), ..self }
    }

    /// The scenario, which ends inside `[simulation]`. Its contacts go to a file in `folder`.
    pub fn toml(&self, folder: &Path) -> String {
        let column = |i: usize| format!("{:?}", Vec::from_iter(self.people.iter().map(|p| p[i])));
        let mut contacts = String::new();
        if !self.contacts.is_empty() {
            let rows = self.contacts.iter().map(|(a, b, w)| format!("{},{},{w}\n", a + 1, b + 1));
            let file = folder.join("contacts.csv");
            std::fs::write(&file, format!("source,target,w\n{}", rows.collect::<String>()))
                .unwrap();
            let (rate, file) = (self.contact_rate, file.display());
            contacts =
                format!("[contacts]\nrate = {rate}\nfile = '{file}'\nweight = {{ column = 3 }}");
        }
        let uptake = if self.uptake.is_empty() {
            String::new()
        } else {
            format!("uptake = {:?}\n", self.uptake)
        };
        format!(
            "[population]\n{uptake}infection_rate = {}\nrecovery_rate = {}\nhealthy_spell = {}\n\
             infected_spell = {}\n{contacts}\n\
             [tests]\nfalse_positive = {}\nfalse_negative = {}\ntiming = '{}'\ndelay = {}\n\
             [policy]\nkind = 'fixed'\nscreen_rate = {}\nretest_rate = {}\n[simulation]\n",
            column(0),
            column(1),
            self.spells[0].toml(),
            self.spells[1].toml(),
            self.false_positive,
            self.false_negative,
            if self.periodic { "periodic" } else { "poisson" },
            self.delay,
            column(2),
            column(3),
        )
    }
}

fn spell() -> impl Strategy<Value = Spell> {
    prop_oneof![
        Just(Spell::Exponential),
        (2..5u32).prop_map(Spell::Erlang),
        Just(Spell::Weibull2),
        (0.2..0.8).prop_map(Spell::LogNormal),
        Just(Spell::Fixed),
    ]
}

fn maybe(values: std::ops::Range<f64>) -> impl Strategy<Value = f64> {
    prop_oneof![1 => Just(0.0), 2 => values]
}

/// Two to five people, with everything freely combined.
pub fn anything() -> impl Strategy<Value = Settings> {
    let people = prop::collection::vec([0.2..1.0, 0.4..2.0, 0.4..2.5, 0.4..2.5], 2..=5);
    let tests = (maybe(0.01..0.2), maybe(0.05..0.4), any::<bool>(), maybe(0.1..2.5));
    // The highest rates saturate, so that the engine narrows its meeting timers.
    let rate = prop_oneof![0.3..3.0, 10.0..60.0];
    let weights = prop::collection::vec(maybe(0.05..2.0), 10);
    (people, [spell(), spell()], tests, rate, weights).prop_map(
        |(
            people,
            spells,
            (false_positive, false_negative, periodic, delay),
            contact_rate,
            weights,
        )| {
            let pairs = (0..people.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
            let contacts =
                pairs.zip(weights).filter(|(_, w)| *w > 0.0).map(|((a, b), w)| (a, b, w));
            let contacts = contacts.collect();
            Settings {
                people,
                uptake: Vec::new(),
                spells,
                false_positive,
                false_negative,
                periodic,
                delay,
                contact_rate,
                contacts,
            }
        },
    )
}

/// For five people. The first refuses some samples, and the second may refuse all.
pub fn uptakes() -> impl Strategy<Value = Vec<f64>> {
    let some = || prop_oneof![1 => Just(1.0), 3 => 0.3..0.9];
    let second = prop_oneof![Just(0.0), some()];
    (0.3..0.9, second, some(), some(), some()).prop_map(|all| <[f64; 5]>::from(all).to_vec())
}

/// One of each kind of model that has exact values.
pub fn solvable() -> impl Strategy<Value = [Settings; 5]> {
    anything().prop_map(|any| {
        let spells = [Spell::Exponential; 2];
        let paper =
            Settings { spells, periodic: false, delay: 0.0, contacts: Vec::new(), ..any.clone() };
        let one_rate = any.people.iter().map(|&[lambda, mu, s, _]| [lambda, mu, s, s]).collect();
        [
            Settings { contacts: any.contacts, ..paper.clone() },
            Settings { spells: any.spells, ..paper.clone() },
            Settings { periodic: true, ..paper.clone() },
            Settings {
                people: one_rate,
                periodic: any.periodic,
                delay: any.delay,
                ..paper.clone()
            },
            paper,
        ]
    })
}
