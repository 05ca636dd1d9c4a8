//! All that a simulation reads and never changes.

use super::contact_times::ContactTimes;
use super::eventful::EventfulTests;
use super::itinerary::Itinerary;
use crate::engine::Setup;
use crate::engine::draw::SpellSampler;
use crate::engine::layout::Layout;
use crate::engine::network::Network;
use crate::model::{Contacts, Model};
use crate::programme::LabelRules;

pub(super) struct World<'a> {
    pub setup: Setup<'a>,
    pub layout: Layout,
    /// For each position in the layout, a place with the same rates and schedule. Alike people
    /// share one, so that a crowd's rates stay in the cache.
    pub representatives: Vec<u32>,
    /// Its rate is that for the most susceptible person.
    pub network: Option<Network>,
    /// For each position, the susceptibility as a share of the greatest. Empty if all are alike in
    /// it.
    pub relative_susceptibilities: Vec<f64>,
    /// `None` if the rate along contacts never changes.
    pub contact_times: Option<ContactTimes<'a>>,
    /// `None` without stays.
    pub itinerary: Option<Itinerary>,
    /// Among anyone who is ever there.
    pub greatest_susceptibility: f64,
    pub has_mixing: bool,
    pub has_refusals: bool,
    /// For each stage.
    pub spells: Vec<SpellSampler>,
    /// For the length of a timed isolation.
    pub isolation_spell: SpellSampler,
    /// For a plan of rates. A service has its own.
    pub label_rules: LabelRules,
    pub eventful: EventfulTests,
}

impl<'a> World<'a> {
    pub fn new(setup: Setup<'a>, layout: Layout) -> Self {
        let truth = setup.truth;
        let are_alike = |&a: &u32, &b: &u32| {
            truth.people[a as usize] == truth.people[b as usize]
                && setup.programme.schedule(a as usize) == setup.programme.schedule(b as usize)
        };
        let runs = layout.people.chunk_by(are_alike);
        let representatives = runs.flat_map(|run| std::iter::repeat_n(run[0], run.len()));
        let susceptibilities = truth.all_rates().map(|person| person.susceptibility);
        let greatest_susceptibility = susceptibilities.fold(0.0, f64::max);
        let network = truth.contacts.as_ref().map(|contacts| {
            let rate = contacts.rate * greatest_susceptibility;
            Network::new(&Contacts { rate, ..contacts.clone() }, &layout)
        });

        Self {
            representatives: representatives.collect(),
            network,
            relative_susceptibilities: relative_susceptibilities(
                truth,
                &layout,
                greatest_susceptibility,
            ),
            contact_times: ContactTimes::new(truth, &layout),
            itinerary: setup.hospital.map(|hospital| Itinerary::new(truth, &hospital.census)),
            greatest_susceptibility,
            has_mixing: truth.has_mixing(),
            has_refusals: truth.has_refusals(),
            spells: truth
                .illness
                .stages
                .iter()
                .map(|stage| SpellSampler::new(stage.spell))
                .collect(),
            isolation_spell: SpellSampler::new(truth.isolation.spell),
            label_rules: LabelRules::new(&truth.isolation),
            eventful: EventfulTests::new(&setup),
            setup,
            layout,
        }
    }
}

fn relative_susceptibilities(truth: &Model, layout: &Layout, greatest: f64) -> Vec<f64> {
    if truth.people.iter().all(|person| person.susceptibility == greatest) {
        return Vec::new();
    }
    let relative = |&place: &u32| truth.people[place as usize].susceptibility / greatest;
    layout.people.iter().map(relative).collect()
}
