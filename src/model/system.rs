//! The whole system that is tested: as it truly is, and as a policy takes it to be.

use super::{
    Assay, AssayId, Contacts, Grouping, Illness, Isolation, Label, Mixing, Person, Place, Schedule,
    Timing, Variation, Ward,
};
use std::ops::Deref;
use std::sync::Arc;

/// The system that is tested: everything but the programme.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    /// The rates of whoever has each place. Never empty.
    pub people: Arc<[Person]>,
    /// `None` when the scenario has no groups.
    pub groups: Option<Arc<Grouping>>,
    /// By group, and only with stays. `people` and `groups` then hold for each person's first stay.
    pub wards: Option<Arc<[Ward]>>,
    pub illness: Illness,
    /// `None` when the scenario has no `[contacts]` table.
    pub contacts: Option<Contacts>,
    pub mixing: Mixing,
    pub variation: Variation,
    /// The kinds of test, by [`AssayId`]. Never empty.
    pub assays: Arc<[Assay]>,
    /// How a plan of rates spaces its tests.
    pub timing: Timing,
    pub isolation: Isolation,
}

/// The model that a policy is told. Plans and beliefs rest on it, and never on the true [`Model`],
/// which only the engine and theory read. The two have the same places and assays.
#[derive(Clone, Debug)]
pub(crate) struct AssumedModel(Model);

impl AssumedModel {
    /// A policy is told no factor and no stay, and of timed contacts only their mean weights.
    pub fn new(model: Model) -> Self {
        Self(Model { variation: Variation::default(), ..model })
    }

    /// The same model of only these places, which are numbered anew in this order.
    pub fn restricted_to(&self, places: &[Place]) -> Model {
        let Self(model) = self;
        if places.iter().copied().eq(0..model.people.len()) {
            return model.clone();
        }
        let Model {
            people,
            groups,
            wards,
            illness,
            contacts,
            mixing,
            variation: _,
            assays,
            timing,
            isolation,
        } = model;
        let contacts = contacts.as_ref().map(|Contacts { rate, graph }| Contacts {
            rate: *rate,
            graph: Arc::new(graph.subgraph(places)),
        });
        Model {
            people: places.iter().map(|&place| people[place]).collect(),
            groups: groups.as_ref().map(|groups| Arc::new(groups.restricted_to(places))),
            wards: wards.clone(),
            illness: illness.clone(),
            contacts,
            mixing: *mixing,
            variation: Variation::default(),
            assays: assays.clone(),
            timing: *timing,
            isolation: *isolation,
        }
    }
}

impl Deref for AssumedModel {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.0
    }
}

impl Model {
    #[inline]
    pub fn assay(&self, id: AssayId) -> &Assay {
        &self.assays[id.index()]
    }

    /// The assay of the scenario's `[tests]`.
    #[inline]
    pub fn default_assay(&self) -> &Assay {
        self.assay(AssayId::DEFAULT)
    }

    /// The chance that a sample from someone in `stage` has this result.
    #[inline]
    pub fn result_chance(&self, assay: AssayId, stage: usize, positive: bool) -> f64 {
        self.chance_given_errors(&self.assay(assay).errors, stage, positive)
    }

    /// The chance of a positive result that a sample from someone in `stage` gives its pool.
    pub fn chance_in_pool(&self, assay: AssayId, stage: usize) -> f64 {
        let Assay { errors, pooling, .. } = self.assay(assay);
        let errors = pooling.as_ref().map_or(errors, |pooling| &pooling.errors);
        self.chance_given_errors(errors, stage, true)
    }

    #[inline]
    fn chance_given_errors(&self, errors: &[f64], stage: usize, positive: bool) -> f64 {
        let error = errors[stage];
        let is_right = self.illness.stages[stage].infected == positive;
        if is_right { 1.0 - error } else { error }
    }

    /// The default assay's chance of a negative result, as a mean over the time infected.
    pub fn false_negative(&self) -> f64 {
        let anyone = Person::without_turnover(0.0, 1.0);
        let errors = &self.default_assay().errors;
        self.illness.mean_while_infected(&anyone, |stage| errors[stage])
    }

    /// All the rates that anyone can have: those of each place, or with stays of each ward.
    pub fn all_rates(&self) -> impl Iterator<Item = &Person> + Clone {
        let of_wards = self.wards.as_deref().unwrap_or_default().iter().map(|ward| &ward.rates);
        let of_places = if self.wards.is_some() { &[] } else { &self.people[..] };
        of_wards.chain(of_places)
    }

    pub fn has_refusals(&self) -> bool {
        self.all_rates().any(|person| person.uptake < 1.0)
    }

    /// Whether nothing would end an isolation of `person` under a plan of rates, not even leaving.
    pub fn never_releases(&self, person: &Person) -> bool {
        self.isolation.lasts_for_ever() && person.turnover_rate == 0.0
    }

    /// What `schedule` comes to, given that no one is retested in an isolation of set length, and
    /// that symptoms can label someone who is never screened. A fixed label of infected is kept
    /// only if an isolation can last that long.
    pub fn effective_schedule(&self, schedule: Schedule) -> Schedule {
        let may_be_labelled = schedule.screen_rate > 0.0 || self.illness.has_reports();
        if self.isolation.lasts_for_ever() && schedule.starts_labelled() {
            schedule
        } else if self.isolation.length.is_some() {
            let fixed_label = if may_be_labelled { None } else { Some(Label::Healthy) };
            Schedule { retest_rate: 0.0, fixed_label, ..schedule }
        } else if may_be_labelled && schedule.retest_rate > 0.0 {
            Schedule { fixed_label: None, ..schedule }
        } else {
            schedule
        }
    }
}
