//! The records as a service's observations, in the order in which it would have made them.

use super::history::{History, Sample, Snapshot};
use super::isolation::IsolationChange;
use super::participants::Participants;
use super::priors::WhileAway;
use super::setup::ReplaySetup;
use super::transfers::Transfer;
use crate::model::{AssayId, PersonId, Place};
use crate::numeric::ordered_bits;
use crate::programme::{Observation, TestResult};

/// The order of observations at one instant.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
pub(super) enum Turn {
    FirstSightings,
    Transfers,
    Admissions,
    /// Who really is isolated.
    Isolations,
    /// The ends of isolations and quarantines, which are no steps of the records.
    Alarms,
    Reports,
    LateResults,
    /// A round's list is made before this turn. Without rules, each is followed by its result if
    /// that comes at once.
    Samples,
    /// After the samples, since someone may refuse one swab and give another.
    Refusals,
    /// Under rules, where the samples that a result makes due must wait for the next round.
    InstantResults,
    /// Under rules, samples that may have come later than their times say.
    SpareSamples,
    /// A round's labels are reviewed before this turn.
    Discharges,
}

/// An observation that is waiting to be replayed.
pub(super) struct Step {
    pub time: f64,
    pub turn: Turn,
    place: Place,
    pub observation: Observation,
}

/// Everyone's steps, in order. None is before the replay's start.
pub(super) fn all_steps(
    setup: &ReplaySetup,
    snapshot: &Snapshot,
    participants: &Participants,
) -> Vec<Step> {
    let start = setup.start();
    let first_isolation_row = snapshot.first_isolation_row();
    let mut steps = Vec::new();
    for (place, history) in participants.histories.iter().enumerate() {
        let person = PersonId::first_in(place);
        let mut writer = StepWriter { snapshot, person, steps: &mut steps };
        writer.add_events(history, |time| setup.while_away(participants, place, time));
        if let Some(time) = first_isolation_row {
            writer.add_isolation(history, time.max(start));
        }
        writer.add_transfers(participants.transfers.of(place), start);
        writer.add_samples(history, participants.transfers.of(place));
        writer.add_refusals(history);
    }

    // Steps that tie keep their order, in which a positive result comes last. A rule may fire for
    // the second case of an instant, so which that is must not depend on who has left since.
    steps.sort_by_key(|step| {
        let sampled = match (step.turn, step.observation) {
            (Turn::LateResults, Observation::Result(result)) => result.sampled,
            _ => 0.0,
        };
        let order =
            if snapshot.follows_rules { participants.people[step.place] } else { step.place };
        (ordered_bits(step.time), step.turn, ordered_bits(sampled), order)
    });
    steps
}

/// Writes one person's steps.
struct StepWriter<'a> {
    snapshot: &'a Snapshot<'a>,
    person: PersonId,
    steps: &'a mut Vec<Step>,
}

impl StepWriter<'_> {
    fn add(&mut self, time: f64, turn: Turn, observation: Observation) {
        let time = self.snapshot.rounds.snap(time);
        self.steps.push(Step { time, turn, place: self.person.place(), observation });
    }

    fn add_events(&mut self, history: &History, while_away: impl Fn(f64) -> WhileAway) {
        let person = self.person;
        if !history.stays.was_there_at_first() {
            let chance_infected = while_away(history.first_seen).prevalence;
            let first_seen = Observation::FirstSeen { person, chance_infected };
            self.add(history.first_seen, Turn::FirstSightings, first_seen);
        }
        for time in history.stays.arrivals() {
            self.add(time, Turn::Admissions, Observation::Admission { person });
        }
        for time in history.stays.departures() {
            let infection_rate = while_away(time).infection_rate;
            self.add(time, Turn::Discharges, Observation::Discharge { person, infection_rate });
        }
        for &onset in &history.symptoms {
            let time = history.stays.after_arrival(onset, self.snapshot.clock());
            self.add(time, Turn::Reports, Observation::Report { person });
        }
    }

    /// Before `recorded_from`, the beliefs take people to have been isolated as the lists asked.
    fn add_isolation(&mut self, history: &History, recorded_from: f64) {
        let person = self.person;
        let not_isolated = Observation::Isolation { person, is_isolated: false };
        // Someone whose first row is an end was isolated since a time that is not known.
        if history.isolation.first().is_none_or(|first| first.is_isolated) {
            self.add(recorded_from, Turn::Isolations, not_isolated);
        }
        for &IsolationChange { time, is_isolated } in &history.isolation {
            self.add(time, Turn::Isolations, Observation::Isolation { person, is_isolated });
        }
        for time in history.stays.departures().filter(|&time| time >= recorded_from) {
            self.add(time, Turn::Discharges, not_isolated);
        }
    }

    fn add_transfers(&mut self, transfers: &[Transfer], start: f64) {
        let person = self.person;
        for &Transfer { time, group } in transfers {
            if time == f64::NEG_INFINITY {
                self.add(start, Turn::FirstSightings, Observation::FirstGroup { person, group });
            } else {
                self.add(time.max(start), Turn::Transfers, Observation::Transfer { person, group });
            }
        }
    }

    fn add_samples(&mut self, history: &History, transfers: &[Transfer]) {
        let person = self.person;
        let instant_turn =
            if self.snapshot.follows_rules { Turn::InstantResults } else { Turn::Samples };
        for simultaneous in history.samples.chunk_by(|a, b| a.taken == b.taken) {
            // The filter knows a pending sample by its time, so it must count all of one time or
            // none.
            let is_result_delayed = simultaneous.iter().any(|sample| !sample.is_instant());
            for sample in simultaneous {
                let assay = sample.assay;
                let taken = Observation::Sample { person, assay, is_result_delayed };
                self.add(sample.taken, Turn::Samples, taken);

                let Some(positive) = sample.result else { continue };
                let result = TestResult { person, assay, sampled: sample.taken, positive };
                let turn = if sample.is_instant() { instant_turn } else { Turn::LateResults };
                self.add(sample.result_time, turn, Observation::Result(result));
            }
            if self.snapshot.follows_rules && !self.precedes_transfer(&simultaneous[0], transfers) {
                self.add_spare_samples(simultaneous);
            }
        }
    }

    /// Whether they moved later that day. The sample must not meet what the move calls for.
    fn precedes_transfer(&self, sample: &Sample, transfers: &[Transfer]) -> bool {
        let end_of_day = self.snapshot.clock().end_of_day(sample.taken);
        let next = transfers.partition_point(|transfer| transfer.time <= sample.taken);
        transfers.get(next).is_some_and(|transfer| transfer.time <= end_of_day)
    }

    /// One person's samples of one time count as one for each assay, which is positive if any is.
    fn add_spare_samples(&mut self, simultaneous: &[Sample]) {
        for assay in AssayId::all(self.snapshot.assays.len()) {
            let of_assay = simultaneous.iter().filter(|sample| sample.assay == assay);
            let Some(sample) = of_assay.max_by_key(|sample| sample.result) else { continue };
            let Some(time) = self.latest_time_of(sample, simultaneous) else { continue };
            let result = sample.result.filter(|_| sample.result_time <= time);
            let spare = Observation::SpareSample {
                person: self.person,
                assay,
                sampled: sample.taken,
                result,
            };
            self.add(time, Turn::SpareSamples, spare);
        }
    }

    /// A sample with only a date may be from any time of that day. One that was taken with another
    /// assay's positive is as good as one taken when that result came, if it came the same day.
    fn latest_time_of(&self, sample: &Sample, simultaneous: &[Sample]) -> Option<f64> {
        let clock = self.snapshot.clock();
        if clock.is_date_only(sample.recorded) {
            return Some(clock.end_of_day(sample.recorded).max(sample.taken));
        }
        let is_confirmed_by_it = |other: &&Sample| {
            other.assay != sample.assay
                && other.result == Some(true)
                && clock.day(other.result_time) == clock.day(sample.taken)
        };
        simultaneous.iter().find(is_confirmed_by_it).map(|other| other.result_time)
    }

    fn add_refusals(&mut self, history: &History) {
        let person = self.person;
        for refusal in &history.refusals {
            let assays = AssayId::all(self.snapshot.assays.len());
            for assay in assays.filter(|&assay| refusal.assay.is_none_or(|named| named == assay)) {
                self.add(refusal.time, Turn::Refusals, Observation::Refusal { person, assay });
            }
        }
    }
}
