//! Models and plans to test on, and every engine that can run them.

use crate::engine::clock::ClockEngine;
use crate::engine::lanes::{LARGEST_CLUSTER, LaneEngine};
use crate::engine::layout::Layout;
use crate::engine::simulator::Engine;
use crate::engine::{EngineChoice, Setup, Simulator};
use crate::model::{
    Contacts, Graph, Label, Markov, Model, Person, Schedule, Spells, Start, Tests, TwoState,
};
use crate::programme::Programme;
use crate::streams::{Purpose, Stream, Streams};
use crate::theory::{Prediction, predict};
use rand::RngExt;
use std::sync::Arc;

/// A model under a plan, and how to run it.
pub(super) struct Fixture {
    pub model: Model,
    pub plan: Vec<Schedule>,
    pub theory: Prediction,
    pub start: Start,
    pub warmup: f64,
    pub horizon: f64,
    pub per_person: bool,
}

/// The rates of people who are all alike, and all in contact.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rates {
    pub infection: f64,
    pub recovery: f64,
    pub screen: f64,
    pub retest: f64,
    pub contact: f64,
}

impl Fixture {
    /// From a steady start, with no warm-up.
    fn new(model: TwoState, plan: Vec<Schedule>, horizon: f64) -> Self {
        let model = Model::from(&model);
        let theory = predict(&model, &plan);
        let start = Start::Steady(theory.start.clone());
        Self { model, plan, theory, start, warmup: 0.0, horizon, per_person: true }
    }

    /// Clusters of the given sizes, shuffled among each other, with uneven rates. Contacts have
    /// weights unless the seed is a multiple of 3, and tests err if it is odd.
    pub fn random(seed: u64, cluster_sizes: &[usize], horizon: f64) -> Self {
        let stream = &mut Streams::new(seed).get(Purpose::Graph, 0, 0);
        let count = cluster_sizes.iter().sum();
        let people = (0..count).map(|_| random_person(stream)).collect();
        let plan = (0..count).map(|_| random_schedule(stream)).collect();

        let pairs = random_pairs(stream, cluster_sizes);
        let weights: Vec<f64> = pairs.iter().map(|_| random_rate(stream)).collect();
        let weights = (!seed.is_multiple_of(3)).then_some(&weights[..]);
        let graph = Arc::new(Graph::new(count, &pairs, weights));
        let contacts = if pairs.is_empty() {
            None
        } else {
            Some(Contacts { rate: random_rate(stream), graph })
        };

        let error_scale = (seed % 2) as f64;
        let tests = Tests {
            false_positive: error_scale * stream.random_range(0.0..0.3),
            false_negative: error_scale * stream.random_range(0.0..0.3),
            ..Tests::default()
        };
        Self::new(TwoState { people, spells: Spells::default(), contacts, tests }, plan, horizon)
    }

    pub fn alike(count: u32, rates: Rates, horizon: f64) -> Self {
        let pairs: Vec<_> = (0..count).flat_map(|a| (0..a).map(move |b| [a, b])).collect();
        let graph = Arc::new(Graph::new(count as usize, &pairs, None));
        let person = Person::without_turnover(rates.infection, rates.recovery);
        let model = TwoState {
            people: vec![person; count as usize].into(),
            spells: Spells::default(),
            contacts: Some(Contacts { rate: rates.contact, graph }),
            tests: Tests::default(),
        };

        let schedule = if rates.screen > 0.0 {
            Schedule::rates(rates.screen, rates.retest)
        } else {
            Schedule::untested(Label::Healthy)
        };
        Self::new(model, vec![schedule; count as usize], horizon)
    }

    pub fn setup(&self) -> Setup<'_> {
        Setup {
            truth: &self.model,
            programme: Programme::Rates(&self.plan),
            hospital: None,
            start: &self.start,
            warmup: self.warmup,
            horizon: self.horizon,
            streams: Streams::new(1),
            per_person: self.per_person,
            bins: 0,
            with_lags: true,
            by_stage: false,
            monitor: &(),
        }
    }

    pub fn queue(&self) -> Simulator<'_> {
        Simulator::new(self.setup(), EngineChoice::Queue)
    }

    /// The lanes and the clock, where they can run the model, whether or not they would be chosen.
    pub fn fast_engines(&self) -> Vec<Simulator<'_>> {
        let setup = self.setup();
        let markov = Markov::try_from(&self.model.nearest_two_state()).unwrap();
        let mut engines = Vec::new();

        let layout = Layout::new(&self.model);
        if layout.largest_cluster() <= LARGEST_CLUSTER {
            engines.push(Engine::Lanes(LaneEngine::new(setup, markov.clone(), &self.plan, layout)));
        }
        if let Some(contacts) = &self.model.contacts {
            let layout = Layout::new(&self.model);
            let clock = ClockEngine::new(setup, &markov, &self.plan, contacts, layout);
            engines.push(Engine::Clock(clock));
        }
        engines.into_iter().map(|engine| Simulator { engine, ..self.queue() }).collect()
    }

    pub fn all_engines(&self) -> Vec<Simulator<'_>> {
        std::iter::once(self.queue()).chain(self.fast_engines()).collect()
    }
}

/// From about 0.3 to 3.3.
fn random_rate(stream: &mut Stream) -> f64 {
    libm::exp(stream.random_range(-1.2..1.2))
}

fn random_person(stream: &mut Stream) -> Person {
    Person::without_turnover(random_rate(stream) / 2.0, random_rate(stream))
}

fn random_schedule(stream: &mut Stream) -> Schedule {
    match stream.random_range(0..12) {
        0 => Schedule::untested(Label::Healthy),
        1 => Schedule::untested(Label::Infected),
        _ => Schedule::rates(random_rate(stream), random_rate(stream)),
    }
}

/// Each cluster is a random tree with a few more contacts.
fn random_pairs(stream: &mut Stream, cluster_sizes: &[usize]) -> Vec<[u32; 2]> {
    let count: usize = cluster_sizes.iter().sum();
    let mut shuffled: Vec<u32> = (0..count as u32).collect();
    for last in 1..count {
        shuffled.swap(last, stream.random_range(0..=last as u32) as usize);
    }

    let mut pairs = Vec::new();
    let mut unused = &shuffled[..];
    for &size in cluster_sizes {
        let members = unused.split_off(..size).unwrap();
        for later in 1..size {
            let parent = stream.random_range(0..later as u32) as usize;
            for earlier in 0..later {
                if earlier == parent || stream.random_bool(1.0 / size as f64) {
                    pairs.push([members[earlier], members[later]]);
                }
            }
        }
    }
    pairs
}
