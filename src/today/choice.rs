//! Whom the list samples: as the service says, or without rules, those with symptoms first.

use super::advice::AdvisedPerson;
use super::adviser::Adviser;
use super::reasons::WhyTested;
use super::samples::{WantedSample, WantedSamples};
use crate::model::{AssayId, Place};
use crate::programme::{Due, RoundList, SampleRequest};

impl Adviser<'_> {
    /// The service's own list, less the policy's samples of those who have had their turn.
    pub fn samples_by_rules(&self, list: RoundList, people: &[AdvisedPerson]) -> WantedSamples {
        let round = self.snapshot.round();
        let wanted = |SampleRequest { person, assay, due }| {
            let place = person.place();
            let why = match due {
                Some(Due { rule, time, first_round }) => {
                    WhyTested::Rule { rule, due: time, is_overdue: first_round < round }
                }
                None if self.was_asked_in_round(place) => return None,
                None => people[place].advice.why_tested(&self.protocol.chooser),
            };
            Some(WantedSample::new(place, assay, why))
        };
        let listed = list.samples.into_iter().filter_map(wanted).collect();
        let waiting = list.left_waiting.into_iter().filter_map(wanted).collect();
        WantedSamples::new(listed, waiting, self.snapshot.assays)
    }

    /// Gives the round's tests to those with symptoms, the newest first, and then in the policy's
    /// order.
    pub fn samples_by_policy(&self, ranked: Vec<Place>, people: &[AdvisedPerson]) -> WantedSamples {
        let mut urgent: Vec<_> =
            (0..people.len()).filter(|&place| self.symptoms_need_test(place)).collect();
        urgent.sort_by(|&a, &b| self.last_onset(b).total_cmp(&self.last_onset(a)));
        let others = ranked
            .into_iter()
            .filter(|&place| !self.symptoms_need_test(place) && !self.was_just_sampled(place));

        let wanted = |place: Place| {
            let why = if self.symptoms_need_test(place) {
                WhyTested::Symptoms
            } else {
                people[place].advice.why_tested(&self.protocol.chooser)
            };
            WantedSample::new(place, AssayId::DEFAULT, why)
        };
        let pool_size = self.protocol.model.default_assay().pool_size();
        let room = self.protocol.capacity(self.snapshot.round()).saturating_mul(pool_size);
        let listed = urgent.into_iter().chain(others).take(room).map(wanted).collect();
        WantedSamples::new(listed, Vec::new(), self.snapshot.assays)
    }

    pub fn untested_with_symptoms(&self, samples: &WantedSamples) -> usize {
        let in_need =
            (0..self.participants.present).filter(|&place| self.symptoms_need_test(place));
        let listed = samples.listed.iter().filter(|sample| sample.why == WhyTested::Symptoms);
        in_need.count() - listed.count()
    }

    fn symptoms_need_test(&self, place: Place) -> bool {
        self.symptoms_today(place).is_some_and(|symptoms| symptoms.need_test)
            && self.excuse(place).is_none()
    }

    fn last_onset(&self, place: Place) -> f64 {
        self.participants.histories[place].symptoms.last().copied().unwrap_or(0.0)
    }

    /// Whether a sample for this very list is in the records, and its result is not.
    fn was_just_sampled(&self, place: Place) -> bool {
        let mut under_way = self.participants.histories[place].under_way();
        under_way.any(|sample| sample.taken >= self.snapshot.time)
    }

    /// Whether the records have a sample or a refusal since the list's round began.
    fn was_asked_in_round(&self, place: Place) -> bool {
        let start = self.snapshot.rounds.time(self.snapshot.round());
        self.participants.histories[place].was_asked_since(start)
    }
}
