//! Each person's advice, from the service's labels and ranks and from their symptoms.

use super::adviser::{Adviser, standing};
use super::earlier_lists::EarlierLists;
use super::history::Snapshot;
use super::notes;
use super::participants::Participants;
use super::priors::{SoftenedModel, WhileAway};
use super::reasons::{Advice, PersonFacts, Restriction};
use super::replay::Replay;
use super::samples::WantedSamples;
use crate::model::Place;
use crate::monitor::{Monitor, Note};
use crate::programme::{Driver, Procedure, Protocol, ReleaseProgress, Standing};
use crate::scenario::{Point, StartKind};
use crate::text::short;
use crate::{Error, Result, limits};
use std::ops::Range;

/// One person who is there, before the samples of the list are taken.
pub(crate) struct AdvisedPerson {
    /// Among the scenario's people.
    pub person: usize,
    pub group: Option<String>,
    pub chance_infected: f64,
    pub advice: Advice,
    /// Their progress under each rule whose results may yet release them.
    pub releases: Vec<ReleaseProgress>,
    /// Whether they are isolated, and neither time nor any result that is to come can end that.
    pub is_isolated_without_end: bool,
    /// What the list before this one asked of them. If this one asks nothing, the most that any has
    /// asked since.
    pub earlier_restriction: Restriction,
    pub last_sample: Option<f64>,
    /// Whether the latest sample that has a result is positive.
    pub last_result: Option<bool>,
    pub last_positive: Option<f64>,
    /// Whether a result is under way.
    pub is_awaited: bool,
}

#[derive(Default)]
pub(super) struct Advised {
    pub people: Vec<AdvisedPerson>,
    pub samples: WantedSamples,
    pub notes: Vec<Note>,
}

pub(super) fn advise(
    point: &Point,
    procedure: Procedure,
    snapshot: &Snapshot,
    participants: &Participants,
    monitor: &dyn Monitor,
) -> Result<Advised> {
    let Participants { people, present, .. } = participants;
    if *present == 0 {
        return Ok(Advised::default());
    }
    let rounds = replayed_rounds(point, snapshot, participants)?;

    let softened = SoftenedModel::new(point, participants);
    let protocol = &Protocol::new(
        &softened.model,
        &point.goal,
        point.outbreak().as_ref(),
        procedure,
        Driver::Replay { present: *present, stays: &participants.stays() },
    );
    let adviser = Adviser { point, snapshot, participants, protocol };
    let while_away: Vec<_> = (0..people.len()).map(|place| adviser.while_away(place)).collect();

    let mut earlier = EarlierLists::new(&adviser, &rounds);
    let start = snapshot.rounds.time(rounds.start);
    let mut replay = Replay::new(protocol, snapshot, participants, &while_away, start);
    replay.run(rounds, monitor, |round, service| earlier.add(round, service))?;

    let advised;
    let samples = if protocol.follows_rules {
        let list = replay.service.request_samples(snapshot.time, snapshot.round())?;
        advised = adviser.advise_all(&replay, &earlier);
        adviser.samples_by_rules(list, &advised)
    } else {
        let ranked = replay.service.rank_for_testing(snapshot.time);
        advised = adviser.advise_all(&replay, &earlier);
        adviser.samples_by_policy(ranked, &advised)
    };
    let untested_with_symptoms = adviser.untested_with_symptoms(&samples);

    let overruled = while_away.iter().filter(|away| away.is_overruled).count();
    let mut notes = Vec::from_iter(notes::of_risk_ruled_out(softened.given_risk));
    notes.extend(notes::of_immunity_overruled(softened.made_susceptible));
    notes.extend(notes::of_overruled_arrivals(overruled));
    notes.extend(notes::of_symptoms(point, snapshot, participants, untested_with_symptoms));
    notes.extend(notes::of_missing_pairs(protocol));
    notes.extend(protocol.note.clone().map(Note::info));
    Ok(Advised { people: advised, samples, notes })
}

/// From the first row that bears on the list, up to the list's own round.
fn replayed_rounds(
    point: &Point,
    snapshot: &Snapshot,
    participants: &Participants,
) -> Result<Range<i64>> {
    let first_rows = participants.histories.iter().map(|history| history.first_seen);
    let mut start = first_rows.fold(snapshot.time, f64::min);
    if point.simulation.start == StartKind::Healthy && !snapshot.clock().has_dates() {
        start = start.min(0.0);
    }
    let rounds = snapshot.rounds.last_until(start)..snapshot.rounds.first_from(snapshot.time);

    // A round's own overhead is about that of 20 people.
    let work = (rounds.end as f64 - rounds.start as f64) * (participants.people.len() + 20) as f64;
    if work > limits::REPLAYED {
        return Err(Error::input(format!(
            "the records span {} people times rounds, over the limit of 5e9; if their times are \
             dates, set records.date_format, and otherwise leave out the oldest, or raise \
             policy.interval",
            short(work)
        )));
    }
    Ok(rounds)
}

impl Adviser<'_> {
    fn while_away(&self, place: Place) -> WhileAway {
        let arriving_infected = self.protocol.model.people[place].arriving_infected;
        let typed = self.point.names_arriving_infected.then_some(arriving_infected);
        WhileAway::new(self.protocol, place, &self.participants.histories[place], typed)
    }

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
            Some(length) => length == f64::INFINITY,
            None => self.protocol.follows_rules,
        };
        let person = self.participants.people[place];
        let group_by_rules =
            self.participants.transfers.latest_name(place).filter(|_| self.protocol.follows_rules);
        AdvisedPerson {
            person,
            group: group_by_rules.or(self.point.roster.group(person)).map(String::from),
            chance_infected: facts.chance_infected,
            advice,
            is_isolated_without_end: facts.standing == Standing::Isolated
                && has_no_end
                && releases.is_empty(),
            releases,
            earlier_restriction: earlier.before(advice.restriction(), place),
            last_sample: history.samples.last().map(|sample| sample.recorded),
            last_result: history.last_result(),
            last_positive: history.last_positive().map(|sample| sample.recorded),
            is_awaited: history.under_way().next().is_some(),
        }
    }
}
