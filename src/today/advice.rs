//! Each person's advice, from the service's labels and ranks and from their symptoms.

use super::history::Snapshot;
use super::notes;
use super::participants::Participants;
use super::priors::{SoftenedModel, WhileAway};
use super::reasons::{Advice, PersonFacts, Restriction, WhyTested};
use super::replay::Replay;
use super::samples::{WantedSample, WantedSamples};
use super::symptoms::{self, Moment, OpenSymptoms, open_symptoms};
use crate::model::{AssayId, Place};
use crate::monitor::{Monitor, Note};
use crate::programme::{
    Driver, Due, Procedure, Protocol, ReleaseProgress, RoundList, SampleRequest, Service, Standing,
};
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

    let previous_list = adviser.previous_list(&rounds);
    let mut earlier = vec![EarlierLists::NONE; *present];
    let start = snapshot.rounds.time(rounds.start);
    let mut replay = Replay::new(protocol, snapshot, participants, &while_away, start);
    replay.run(rounds, monitor, |round, service| {
        let Some(previous) = previous_list else { return };
        let is_later_list = protocol.follows_rules
            && (previous..snapshot.round()).contains(&round)
            && protocol.capacity(round) > 0;
        if round == previous || is_later_list {
            for (place, lists) in earlier.iter_mut().enumerate() {
                let restriction =
                    adviser.restriction_at(snapshot.rounds.time(round), place, service);
                lists.strictest = lists.strictest.max(restriction);
                if round == previous {
                    lists.previous = restriction;
                }
            }
        }
    })?;

    let mut untested_with_symptoms = 0;
    let (advised, samples) = if protocol.follows_rules {
        let list = replay.service.request_samples(snapshot.time, snapshot.round())?;
        let advised = adviser.advise_all(&replay, &earlier);
        let samples = adviser.samples_by_rules(list, &advised);
        (advised, samples)
    } else {
        let ranked = replay.service.rank_for_testing(snapshot.time);
        let advised = adviser.advise_all(&replay, &earlier);
        let samples = adviser.samples_by_policy(ranked, &advised);
        untested_with_symptoms = adviser.untested_with_symptoms(&samples);
        (advised, samples)
    };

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

/// What the lists since the previous one asked of a person.
#[derive(Clone, Copy)]
struct EarlierLists {
    previous: Restriction,
    /// Rules begin and end quarantines with no new result, so under them every list since counts.
    strictest: Restriction,
}

impl EarlierLists {
    const NONE: Self = Self { previous: Restriction::None, strictest: Restriction::None };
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
        let newest_result = histories.filter_map(|history| history.newest_result).reduce(f64::max);
        let after_newest = newest_result.map(|time| self.snapshot.rounds.last_until(time) + 1);
        let end = if self.protocol.follows_rules {
            after_newest.unwrap_or(replayed.end).min(self.snapshot.round())
        } else {
            after_newest?.min(replayed.end)
        };
        (replayed.start + 1..end).rfind(|&round| self.protocol.capacity(round) > 0)
    }

    /// What the list of an earlier time asked of a person, which is nothing if it did not have them
    /// there. That list was made from the rows before its time.
    fn restriction_at(&self, time: f64, place: Place, service: &Service) -> Restriction {
        let record = service.record(place);
        let was_known = self.participants.histories[place].first_seen < time
            || !self.point.are_people_from_records;
        if !was_known || record.is_absent || record.arrival == time {
            return Restriction::None;
        }
        let had_symptoms = self.symptoms(place, Moment { now: time, cutoff: time }).is_some();
        match standing(service, time, place) {
            _ if had_symptoms => Restriction::Isolation,
            Standing::Isolated if record.last_report != time => Restriction::Isolation,
            Standing::Quarantined { .. } => Restriction::Quarantine,
            Standing::Isolated | Standing::Free => Restriction::None,
        }
    }

    /// Under rules there are none, since symptoms are a report like any other.
    fn symptoms(&self, place: Place, moment: Moment) -> Option<OpenSymptoms> {
        if self.protocol.follows_rules {
            return None;
        }
        let duration =
            symptoms::duration(&self.protocol.model, place, self.snapshot.rounds.interval);
        open_symptoms(&self.participants.histories[place], self.snapshot.clock(), duration, moment)
    }

    /// A history holds only what the list may use, so this needs no cutoff.
    fn symptoms_today(&self, place: Place) -> Option<OpenSymptoms> {
        self.symptoms(place, Moment { now: self.snapshot.time, cutoff: f64::INFINITY })
    }

    fn advise_all(&self, replay: &Replay, earlier: &[EarlierLists]) -> Vec<AdvisedPerson> {
        let people = earlier.iter().zip(replay.service.releases_under_way()).enumerate();
        people
            .map(|(place, (&earlier, releases))| self.advise(replay, place, earlier, releases))
            .collect()
    }

    fn advise(
        &self,
        replay: &Replay,
        place: Place,
        earlier: EarlierLists,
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

        let length = self.protocol.model.isolation.length;
        let has_no_end = match length {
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
            earlier_restriction: if advice.labels_infected() {
                earlier.previous
            } else {
                earlier.strictest
            },
            last_sample: history.samples.last().map(|sample| sample.recorded),
            last_result: history.last_result(),
            last_positive: history.last_positive().map(|sample| sample.recorded),
            is_awaited: history.under_way().next().is_some(),
        }
    }

    /// The service's own list, less the policy's samples that are already in the records.
    fn samples_by_rules(&self, list: RoundList, people: &[AdvisedPerson]) -> WantedSamples {
        let round = self.snapshot.round();
        let wanted = |SampleRequest { person, assay, due }| {
            let place = person.place();
            let why = match due {
                Some(Due { rule, time, first_round }) => {
                    WhyTested::Rule { rule, due: time, is_overdue: first_round < round }
                }
                None if self.is_awaited_from(self.snapshot.rounds.time(round), place) => {
                    return None;
                }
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
    fn samples_by_policy(&self, ranked: Vec<Place>, people: &[AdvisedPerson]) -> WantedSamples {
        let mut urgent: Vec<_> =
            (0..people.len()).filter(|&place| self.symptoms_need_test(place)).collect();
        urgent.sort_by(|&a, &b| self.last_onset(b).total_cmp(&self.last_onset(a)));
        let others = ranked.into_iter().filter(|&place| {
            !self.symptoms_need_test(place) && !self.is_awaited_from(self.snapshot.time, place)
        });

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

    fn untested_with_symptoms(&self, samples: &WantedSamples) -> usize {
        let in_need =
            (0..self.participants.present).filter(|&place| self.symptoms_need_test(place));
        in_need.count()
            - samples.listed.iter().filter(|sample| sample.why == WhyTested::Symptoms).count()
    }

    fn symptoms_need_test(&self, place: Place) -> bool {
        self.symptoms_today(place).is_some_and(|symptoms| symptoms.need_test)
    }

    fn last_onset(&self, place: Place) -> f64 {
        self.participants.histories[place].symptoms.last().copied().unwrap_or(0.0)
    }

    /// Whether a sample from this time on is in the records, and its result is not.
    fn is_awaited_from(&self, time: f64, place: Place) -> bool {
        self.participants.histories[place].under_way().any(|sample| sample.taken >= time)
    }
}

/// As [`Service::standing`], with the label that a round at `now` would give.
fn standing(service: &Service, now: f64, place: Place) -> Standing {
    match service.standing(place) {
        quarantined @ Standing::Quarantined { .. } => quarantined,
        _ if service.would_isolate(now, place) => Standing::Isolated,
        _ => Standing::Free,
    }
}
