//! The two-state model that is nearest to a general one.
//!
//! It sizes a run, starts it and suggests plans. No result comes from it.

use super::{
    Contacts, FIRST_STAGE, Factor, HEALTHY, Model, Person, Place, Schedule, Spell, Spells, Tests,
    TestsDone, TwoState,
};
use std::borrow::Cow;
use std::iter::repeat_n;

/// The rate of recovery that stands for 0 in the nearest model, whose formulas divide by it.
pub(crate) const NEGLIGIBLE_RATE: f64 = 1e-30;

impl Model {
    /// The model itself if it has two states, and otherwise one with about its prevalence. It has
    /// no mixing, so a caller must allow for that.
    pub fn nearest_two_state(&self) -> TwoState {
        if let Ok(exact) = TwoState::try_from(self) {
            return exact;
        }
        let with_factor = self.people_under_typical_factor();
        let runs_of_alike = with_factor.chunk_by(|a, b| a == b);
        let people =
            runs_of_alike.flat_map(|run| repeat_n(self.nearest_person(&run[0]), run.len()));
        TwoState {
            people: people.collect(),
            spells: self.nearest_spells(),
            contacts: self.nearest_contacts(),
            tests: self.nearest_tests(),
        }
    }

    /// A two-state person who is infected about as often, and for as long.
    pub fn nearest_person(&self, person: &Person) -> Person {
        let stage_times = self.illness.stage_times(person);
        let time_infected = self.illness.time_infected(&stage_times);
        let time_uninfected = self.illness.time_uninfected(&stage_times);

        let infected_arrivals = person.turnover_rate * person.arriving_infected;
        let mut infection_rate = person.infection_rate + infected_arrivals;
        if (time_uninfected + time_infected).is_finite() {
            // Immunity lengthens the time between infections, and an arrival needs no healthy
            // spell.
            let stretch =
                1.0 + person.infection_rate * time_uninfected - infected_arrivals * time_infected;
            infection_rate /= stretch.max(1e-12);
        }
        let recovery_rate = time_infected.recip().max(NEGLIGIBLE_RATE);
        Person { uptake: person.uptake, ..Person::without_turnover(infection_rate, recovery_rate) }
    }

    /// The tests under which a label would last about as long with no set length of isolation.
    pub fn nearest_tests_done(&self, place: Place, schedule: &Schedule) -> TestsDone {
        let done = schedule.done_by(&self.people[place]);
        TestsDone { retest_rate: self.release_rate(place).unwrap_or(done.retest_rate), ..done }
    }

    /// About the rate at which an isolation ends, if it has a set length.
    pub fn release_rate(&self, place: Place) -> Option<f64> {
        if self.isolation.lasts_for_ever() {
            return Some(self.people[place].turnover_rate);
        }
        self.isolation.length.map(f64::recip)
    }

    fn nearest_spells(&self) -> Spells {
        let stages = &self.illness.stages;
        let has_one_stage = stages.len() == 2;
        Spells {
            healthy: stages[HEALTHY].spell,
            infected: if has_one_stage { stages[FIRST_STAGE].spell } else { Spell::Exponential },
        }
    }

    fn people_under_typical_factor(&self) -> Cow<'_, [Person]> {
        let Some(factor) = &self.variation.infection else { return Cow::Borrowed(&self.people) };
        let typical = factor.steps.typical();
        let mut people = self.people.to_vec();
        for (place, person) in people.iter_mut().enumerate() {
            if factor.applies_to(self.group_of(place)) {
                person.infection_rate *= typical;
            }
        }
        Cow::Owned(people)
    }

    fn nearest_contacts(&self) -> Option<Contacts> {
        let Contacts { rate, graph } = self.contacts.as_ref()?;
        let scale = self.nearest_transmission(self.variation.contacts.as_ref());
        Some(Contacts { rate: rate * scale, graph: graph.clone() })
    }

    /// The factor by which each [`Model::mixing_rate`] becomes that of two-state people.
    pub fn nearest_mixing_scale(&self) -> f64 {
        self.nearest_transmission(self.variation.mixing.as_ref())
    }

    /// The typical product of infectiousness, susceptibility and a `factor`.
    fn nearest_transmission(&self, factor: Option<&Factor>) -> f64 {
        let infectiousness = self.illness.mean_infectiousness(&self.people[0]);

        let typical = factor.map_or(1.0, |factor| factor.steps.typical());
        let mut total = 0.0;
        for (place, person) in self.people.iter().enumerate() {
            let applies = factor.is_some_and(|factor| factor.applies_to(self.group_of(place)));
            total += person.susceptibility * if applies { typical } else { 1.0 };
        }
        infectiousness * (total / self.people.len() as f64)
    }

    /// The errors are capped, as the paper's formulas need a test that is better than a coin.
    fn nearest_tests(&self) -> Tests {
        let assay = self.default_assay();
        let false_positive = assay.errors[HEALTHY].min(0.9);
        let false_negative = self.false_negative().min(0.99 - false_positive);
        Tests { false_positive, false_negative, timing: self.timing, delay: assay.delay }
    }
}
