//! Each person's advice, from the service's labels and ranks and from their symptoms.

use super::history::Snapshot;
use super::notes;
use super::participants::Participants;
use super::priors::{SoftenedModel, WhileAway};
use super::reasons::{Advice, PersonFacts, WhyTested};
use super::replay::Replay;
use super::symptoms::{self, Moment, OpenSymptoms, open_symptoms};
use crate::model::Place;
use crate::monitor::{Monitor, Note};
use crate::programme::{Chooser, Driver, Protocol, Service};
use crate::scenario::{Point, StartKind};
use crate::text::short;
use crate::{Error, Result, limits};
use std::ops::Range;

/// One person who is there, before the samples of the list are taken.
pub(crate) struct AdvisedPerson {
    /// Among the scenario's people.
    pub person: usize,
    pub chance_infected: f64,
    pub advice: Advice,
    /// Whether the list before this one had them there, and isolated.
    pub was_isolated: bool,
    pub test: Option<ListedTest>,
    pub last_sample: Option<f64>,
    /// Whether the latest sample that has a result is positive.
    pub last_result: Option<bool>,
    pub last_positive: Option<f64>,
    /// Whether a result is under way.
    pub is_awaited: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct ListedTest {
    /// 1 for the most urgent.
    pub rank: usize,
    pub why: WhyTested,
}

#[derive(Default)]
pub(super) struct Advised {
    pub people: Vec<AdvisedPerson>,
    pub notes: Vec<Note>,
}

pub(super) fn advise(
    point: &Point,
    chooser: Chooser,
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
        point.policy.procedure(chooser),
        Driver::Replay { present: *present, stays: &participants.stays() },
    );
    let adviser = Adviser { point, snapshot, participants, protocol };
    let while_away: Vec<_> = (0..people.len()).map(|place| adviser.while_away(place)).collect();

    let previous_list = adviser.previous_list(&rounds);
    let mut were_isolated = vec![false; *present];
    let start = snapshot.rounds.time(rounds.start);
    let mut replay = Replay::new(protocol, snapshot, participants, &while_away, start);
    replay.run(rounds, monitor, |round, service| {
        if Some(round) == previous_list {
            were_isolated = adviser.isolated_at(snapshot.rounds.time(round), service);
        }
    })?;

    let ranked = replay.service.rank_for_testing(snapshot.time);
    let mut advised: Vec<_> =
        (0..*present).map(|place| adviser.advise(&replay, place, &were_isolated)).collect();
    let untested_with_symptoms = adviser.assign_tests(&mut advised, ranked);

    let overruled = while_away.iter().filter(|away| away.is_overruled).count();
    let mut notes = Vec::from_iter(notes::of_risk_ruled_out(softened.given_risk));
    notes.extend(notes::of_immunity_overruled(softened.made_susceptible));
    notes.extend(notes::of_overruled_arrivals(overruled));
    notes.extend(notes::of_symptoms(point, participants, untested_with_symptoms));
    notes.extend(notes::of_missing_pairs(protocol));
    notes.extend(protocol.note.clone().map(Note::info));
    Ok(Advised { people: advised, notes })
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

struct Adviser<'a> {
    point: &'a Point,
    snapshot: &'a Snapshot<'a>,
    participants: &'a Participants<'a>,
    protocol: &'a Protocol,
}

impl Adviser<'_> {
    fn while_away(&self, place: Place) -> WhileAway {
        let arriving_infected = self.protocol.model.people[place].arriving_infected;
        let typed = self.point.names_arriving_infected.then_some(arriving_infected);
        WhileAway::new(self.protocol, place, &self.participants.histories[place], typed)
    }

    /// The round of the last list that was made before the newest results. Today's changes are told
    /// against that list. The first round had no records to make one from.
    fn previous_list(&self, replayed: &Range<i64>) -> Option<i64> {
        let histories = self.participants.present_histories().iter();
        let newest_result =
            histories.filter_map(|history| history.newest_result).reduce(f64::max)?;
        let end = replayed.end.min(self.snapshot.rounds.last_until(newest_result) + 1);
        (replayed.start + 1..end).rfind(|&round| self.protocol.capacity(round) > 0)
    }

    /// Whether the list of an earlier time had each person there, and isolated. That list was made
    /// from the rows before its time.
    fn isolated_at(&self, time: f64, service: &Service) -> Vec<bool> {
        let was_isolated = |place: Place| {
            let record = service.record(place);
            let was_known = self.participants.histories[place].first_seen < time
                || !self.point.are_people_from_records;
            let was_there = !record.is_absent && record.arrival != time;
            let was_labelled = service.would_isolate(time, place) && record.last_report != time;
            let had_symptoms = self.symptoms(place, Moment { now: time, cutoff: time }).is_some();
            was_known && was_there && (was_labelled || had_symptoms)
        };
        (0..self.participants.present).map(was_isolated).collect()
    }

    fn symptoms(&self, place: Place, moment: Moment) -> Option<OpenSymptoms> {
        let duration =
            symptoms::duration(&self.protocol.model, place, self.snapshot.rounds.interval);
        open_symptoms(&self.participants.histories[place], self.snapshot.clock(), duration, moment)
    }

    /// A history holds only what the list may use, so this needs no cutoff.
    fn symptoms_today(&self, place: Place) -> Option<OpenSymptoms> {
        self.symptoms(place, Moment { now: self.snapshot.time, cutoff: f64::INFINITY })
    }

    /// All but their test.
    fn advise(&self, replay: &Replay, place: Place, were_isolated: &[bool]) -> AdvisedPerson {
        let history = &self.participants.histories[place];
        let now = self.snapshot.time;
        let facts = PersonFacts {
            model: &self.protocol.model,
            place,
            history,
            clock: self.snapshot.clock(),
            now,
            chance_infected: replay.service.chance_infected(place).unwrap_or(f64::NAN),
            labelled: replay.service.would_isolate(now, place),
            has_open_symptoms: self.symptoms_today(place).is_some(),
            isolation: replay.isolations[place],
        };
        AdvisedPerson {
            person: self.participants.people[place],
            chance_infected: facts.chance_infected,
            advice: facts.advice(),
            was_isolated: were_isolated[place],
            test: None,
            last_sample: history.samples.last().map(|sample| sample.recorded),
            last_result: history.last_result(),
            last_positive: history.last_positive().map(|sample| sample.recorded),
            is_awaited: history.under_way().next().is_some(),
        }
    }

    /// Gives the round's tests to those with symptoms, the newest first, and then in the policy's
    /// order. Returns how many with symptoms are left without.
    fn assign_tests(&self, people: &mut [AdvisedPerson], ranked: Vec<Place>) -> usize {
        let mut urgent: Vec<_> =
            (0..people.len()).filter(|&place| self.symptoms_need_test(place)).collect();
        urgent.sort_by(|&a, &b| self.last_onset(b).total_cmp(&self.last_onset(a)));
        let others = ranked
            .into_iter()
            .filter(|&place| !self.symptoms_need_test(place) && !self.was_just_sampled(place));

        let capacity = self.protocol.capacity(self.snapshot.rounds.last_until(self.snapshot.time));
        for (index, place) in urgent.iter().copied().chain(others).take(capacity).enumerate() {
            let why = if index < urgent.len() {
                WhyTested::Symptoms
            } else {
                people[place].advice.why_tested(&self.protocol.chooser)
            };
            people[place].test = Some(ListedTest { rank: index + 1, why });
        }
        urgent.len().saturating_sub(capacity)
    }

    fn symptoms_need_test(&self, place: Place) -> bool {
        self.symptoms_today(place).is_some_and(|symptoms| symptoms.need_test)
    }

    fn last_onset(&self, place: Place) -> f64 {
        self.participants.histories[place].symptoms.last().copied().unwrap_or(0.0)
    }

    /// Whether a sample for this very list is already in the records.
    fn was_just_sampled(&self, place: Place) -> bool {
        let mut under_way = self.participants.histories[place].under_way();
        under_way.any(|sample| sample.taken >= self.snapshot.time)
    }
}
