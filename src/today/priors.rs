//! What is assumed of each person before their results. No assumption may be so sure that their own
//! results cannot move it.

use super::history::History;
use super::participants::Participants;
use crate::limits;
use crate::model::{AssumedModel, Model, Person, Place, Ward};
use crate::programme::Protocol;
use crate::scenario::Point;
use std::sync::Arc;

/// A chance this near to 0 or 1 is as good as certain.
const CERTAINTY: f64 = 1e-6;
/// The chance that is left to the other side, where a result contradicts a certainty.
pub(super) const LEAST_DOUBT: f64 = 1e-3;
/// A susceptibility below this is as good as immunity.
const LEAST_SUSCEPTIBILITY: f64 = 1e-3;

/// What is assumed of a person while they are away.
#[derive(Clone, Copy)]
pub(super) struct WhileAway {
    /// The share of such people who are infected.
    pub prevalence: f64,
    /// The rate that keeps that share infected.
    pub infection_rate: f64,
    /// Whether the scenario's `arriving_infected` had to give way to their results.
    pub is_overruled: bool,
}

impl WhileAway {
    /// `person` has their rates, and `typed` is its `arriving_infected` if the scenario gives that.
    pub fn new(
        protocol: &Protocol,
        place: Place,
        person: &Person,
        history: &History,
        typed: Option<f64>,
    ) -> Self {
        let accepted = typed.filter(|&share| softened(share, history) == share);
        let prevalence = accepted.unwrap_or_else(|| match protocol.long_run_share(place) {
            Some(share) => softened(share, history),
            None => LEAST_DOUBT,
        });
        let odds = prevalence / (1.0 - prevalence).max(CERTAINTY);
        let infection_rate = odds * person.recovery_rate;
        Self {
            prevalence,
            infection_rate: infection_rate.min(*limits::RATES.end()),
            is_overruled: accepted != typed && history.has_admission(),
        }
    }
}

/// A chance of infection, with some doubt added if it is certain and a result says otherwise.
pub(super) fn softened(chance: f64, history: &History) -> f64 {
    if chance < CERTAINTY && history.last_positive().is_some() {
        LEAST_DOUBT
    } else if chance > 1.0 - CERTAINTY && history.last_negative().is_some() {
        1.0 - LEAST_DOUBT
    } else {
        chance
    }
}

/// A model of the participants in which everyone who has tested positive can be infected.
pub(super) struct SoftenedModel {
    pub model: AssumedModel,
    pub softenings: Softenings,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Softenings {
    /// How many people had no susceptibility, and were given the usual one.
    pub made_susceptible: usize,
    /// How many people had no risk of infection, and were given some.
    pub given_risk: usize,
    /// The same for wards.
    pub wards_given_risk: usize,
}

impl SoftenedModel {
    pub fn new(point: &Point, participants: &Participants) -> Self {
        let model = point.assumed.restricted_to(&participants.people);
        let mut people = model.people.to_vec();
        let mut wards = model.wards.as_deref().map(<[Ward]>::to_vec);
        let mut softenings = Softenings::default();
        match &mut wards {
            Some(wards) => {
                softenings.soften_wards(wards, participants);
                for (place, person) in people.iter_mut().enumerate() {
                    *person = wards[participants.transfers.group_at(place, f64::INFINITY)].rates;
                }
            }
            None => softenings.soften_people(&mut people, point, participants),
        }

        let groups = participants.transfers.latest_grouping().map(Arc::new).or(model.groups);
        let model = Model { people: people.into(), groups, wards: wards.map(Arc::from), ..model };
        Self { model: AssumedModel::new(model), softenings }
    }
}

impl Softenings {
    fn soften_people(&mut self, people: &mut [Person], point: &Point, participants: &Participants) {
        for (place, person) in people.iter_mut().enumerate() {
            if participants.histories[place].last_positive().is_none() {
                continue;
            }
            // Their protection may have failed, so their result counts as anyone else's would.
            if person.susceptibility < LEAST_SUSCEPTIBILITY {
                person.susceptibility = 1.0;
                person.infection_rate = point.stated_infection_rate(participants.people[place]);
                self.made_susceptible += 1;
            }
            self.given_risk += usize::from(give_risk(person));
        }
    }

    /// A ward's rates hold for all who are in it, so its susceptibility is left as it is.
    fn soften_wards(&mut self, wards: &mut [Ward], participants: &Participants) {
        for (place, history) in participants.histories.iter().enumerate() {
            for positive in history.samples.iter().filter(|sample| sample.result == Some(true)) {
                let ward = participants.transfers.group_at(place, positive.taken);
                self.wards_given_risk += usize::from(give_risk(&mut wards[ward].rates));
            }
        }
    }
}

/// Returns whether they had none.
fn give_risk(person: &mut Person) -> bool {
    let has_none = person.infection_rate < CERTAINTY * person.recovery_rate;
    if has_none {
        person.infection_rate = LEAST_DOUBT * person.recovery_rate;
    }
    has_none
}
