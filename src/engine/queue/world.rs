//! All that a simulation reads and never changes.

use super::eventful::EventfulTests;
use crate::engine::Setup;
use crate::engine::draw::SpellSampler;
use crate::engine::layout::Layout;
use crate::engine::network::Network;
use crate::programme::LabelRules;

pub(super) struct World<'a> {
    pub setup: Setup<'a>,
    pub layout: Layout,
    /// For each position in the layout, a place with the same rates and schedule. Alike people
    /// share one, so that a crowd's rates stay in the cache.
    pub representatives: Vec<u32>,
    pub network: Option<Network>,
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
        Self {
            representatives: representatives.collect(),
            network: truth.contacts.as_ref().map(|contacts| Network::new(contacts, &layout)),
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
