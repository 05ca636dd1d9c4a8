//! Each person's advice, from the service's labels and ranks and from their symptoms.

use super::adviser::{Adviser, standing};

use super::earlier_lists::EarlierLists;
use super::excuses::Excuse;
use super::history::Snapshot;
use super::notes;
use super::participants::Participants;
use super::reasons::{Advice, PersonFacts, Restriction, WhyNotIsolated};
use super::replay::Replay;
use super::samples::WantedSamples;
use super::setup::ReplaySetup;
use crate::Result;
use crate::model::Place;
use crate::monitor::{Monitor, Note};
use crate::programme::{Alert, Procedure, ReleaseProgress, Standing};
use crate::scenario::Point;
use std::collections::BTreeSet;

/// One person who is there, before the samples of the list are taken.
pub(crate) struct AdvisedPerson {
    /// Among the scenario's people.
    pub person: usize,
    pub group: Option<String>,
    pub chance_infected: f64,
    pub advice: Advice,
    /// Their progress under each rule whose results may yet release them.
    pub releases: Vec<ReleaseProgress>,
    /// Since their last positive or symptoms, whether or not a rule counts them.
    pub negatives: usize,
    /// Whether to say that they are isolated, and that neither time nor any result can end that.
    pub is_isolated_without_end: bool,
    /// How they stand before this list: as the records say, or else as the list before it asked. If
    /// this one asks nothing, that is the most that any has asked since.
    pub earlier_restriction: Restriction,
    pub last_sample: Option<f64>,
    /// Whether the latest sample that has a result is positive.
    pub last_result: Option<bool>,
    pub last_positive: Option<f64>,
    /// Whether a result is under way.
    pub is_awaited: bool,
    /// When their stay began, if that was after a positive that still stands.
    pub arrival_as_carrier: Option<f64>,
    pub is_readmitted: bool,
    pub excuse: Option<Excuse>,
    /// Their cell in each of the list's shown columns.
    pub shown: Vec<String>,
}

impl AdvisedPerson {
    /// Whether this list ends their isolation or quarantine.
    pub fn is_released(&self) -> bool {
        self.earlier_restriction != Restriction::None && !self.advice.labels_infected()
    }

    /// Whether a rule has ended their isolation, though their other results speak against that.
    pub fn is_release_in_doubt(&self) -> bool {
        match self.advice {
            Advice::PositiveNotIsolated(
                WhyNotIsolated::ReleasedEarly(_) | WhyNotIsolated::ReleasedInDoubt(_),
            ) => true,
            Advice::IsolationEnded(ending) => ending.rule.is_some() && self.chance_infected > 0.5,
            _ => false,
        }
    }
}

#[derive(Default)]
pub(super) struct Advised {
    pub people: Vec<AdvisedPerson>,
    pub samples: WantedSamples,
    /// There are none unless the procedure learns.
    pub alerts: Vec<Alert>,
    pub notes: Vec<Note>,
}

/// `skipped` has the ids of those who are to give no sample.
pub(super) fn advise(
    point: &Point,
    procedure: Procedure,
    snapshot: &Snapshot,
    participants: &Participants,
    skipped: &BTreeSet<&str>,
    monitor: &dyn Monitor,
) -> Result<Advised> {
    let Some(setup) = ReplaySetup::new(point, procedure, snapshot, participants)? else {
        return Ok(Advised::default());
    };
    let protocol = &setup.protocol;
    let adviser = Adviser { point, snapshot, participants, protocol, skipped };

    let mut earlier = EarlierLists::new(&adviser, &setup.rounds);
    let mut replay = Replay::new(&setup, snapshot, participants);
    replay.run(monitor, |round, service| earlier.add(round, service))?;
    for place in 0..participants.present {
        match adviser.excuse(place) {
            Some(Excuse::Skipped) => replay.service.leave_off_list(place),
            Some(Excuse::Refused { .. }) => replay.service.spare_from_policy(place),
            None => {}
        }
    }

    let people;
    let samples = if protocol.follows_rules {
        let list = replay.service.request_samples(snapshot.time, snapshot.round())?;
        people = adviser.advise_all(&replay, &earlier);
        adviser.samples_by_rules(list, &people)
    } else {
        let ranked = replay.service.rank_for_testing(snapshot.time);
        people = adviser.advise_all(&replay, &earlier);
        adviser.samples_by_policy(ranked, &people)
    };
    let untested_with_symptoms = adviser.untested_with_symptoms(&samples);

    let is_overruled =
        |&place: &Place| setup.while_away(participants, place, setup.start()).is_overruled;
    let overruled = (0..participants.people.len()).filter(is_overruled).count();
    let mut notes = notes::of_softenings(setup.softenings);
    notes.extend(notes::of_overruled_arrivals(overruled));
    notes.extend(notes::of_symptoms(point, snapshot, participants, untested_with_symptoms));
    notes.extend(notes::of_missing_pairs(protocol));
    notes.extend(protocol.note.clone().map(Note::info));
    Ok(Advised { people, samples, alerts: replay.service.alerts(), notes })
}

impl Adviser<'_> {
    fn advise_all(&self, replay: &Replay, earlier: &EarlierLists) -> Vec<AdvisedPerson> {
        let present = (0..self.participants.present).zip(replay.service.releases_under_way());
        present.map(|(place, releases)| self.advise(replay, earlier, place, releases)).collect()
    }

    fn advise(
        &self,
        replay: &Replay,
        earlier: &EarlierLists,
        place: Place,
        releases: Vec<ReleaseProgress>,
    ) -> AdvisedPerson {
        let history = &self.participants.histories[place];
        let now = self.snapshot.time;
        let facts = PersonFacts {
            protocol: self.protocol,
            place,
            history,
            clock: self.snapshot.clock(),
            now,
            chance_infected: replay.service.chance_infected(place).unwrap_or(f64::NAN),
            standing: standing(&replay.service, now, place),
            has_open_symptoms: self.symptoms_today(place).is_some(),
            confinement: replay.confinements.of(place),
        };
        let advice = facts.advice();

        let has_no_end = match self.protocol.model.isolation.length {
            // The scenario asked for that, so it needs saying only beside a negative result.
            Some(length) => length == f64::INFINITY && history.last_result() != Some(true),
            None => self.protocol.follows_rules,
        };
        let person = self.participants.people[place];
        let present_group = self.participants.transfers.latest_name(place);
        let shown =
            self.snapshot.records.shown_cells(&self.point.roster.id(person), self.snapshot.cutoff);
        let positive = match facts.standing {
            Standing::Isolated => history.last_positive(),
            _ => history.uncleared_positive(self.snapshot.clock()),
        };
        let is_after_positive = |&arrival: &f64| {
            positive.is_some_and(|positive| self.snapshot.rounds.is_after(arrival, positive.taken))
        };
        AdvisedPerson {
            person,
            group: present_group.or(self.point.roster.group(person)).map(String::from),
            chance_infected: facts.chance_infected,
            advice,
            is_isolated_without_end: facts.standing == Standing::Isolated
                && has_no_end
                && releases.is_empty(),
            releases,
            negatives: history.negatives_since_infected(),
            earlier_restriction: earlier.before(advice.restriction(), place),
            last_sample: history.samples.last().map(|sample| sample.recorded),
            last_result: history.last_result(),
            last_positive: history.last_positive().map(|sample| sample.recorded),
            is_awaited: history.under_way().next().is_some(),
            arrival_as_carrier: history.last_arrival().filter(is_after_positive),
            is_readmitted: history.stays.spans().nth(1).is_some(),
            excuse: self.excuse(place),
            shown: shown.into_iter().map(String::from).collect(),
        }
    }
}
