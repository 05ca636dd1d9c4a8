//! Drives a `Service` with the records, round by round, as the engine drives it with events.
//!
//! The records say who was really sampled, so the service is not asked. Nothing that it answers can
//! change the past, so of its actions only the ends of timed isolations need keeping.

use super::history::{History, Snapshot};
use super::participants::Participants;
use super::priors::{WhileAway, softened};
use super::transfers::Transfer;
use crate::Result;
use crate::model::{AssayId, PersonId, Place};
use crate::monitor::Monitor;
use crate::numeric::ordered_bits;
use crate::programme::{Action, Observation, Protocol, Service, TestResult};
use std::collections::VecDeque;
use std::ops::Range;

/// The order of observations at one instant.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Turn {
    FirstSightings,
    Transfers,
    Admissions,
    Reports,
    LateResults,
    /// With their results, if those come at once. A round's list is made before this turn, and its
    /// labels after it.
    Samples,
    Discharges,
}

/// An observation that is waiting to be replayed.
struct Step {
    time: f64,
    turn: Turn,
    place: Place,
    observation: Observation,
}

impl Step {
    /// Late results of one instant come oldest sample first.
    fn sort_key(&self) -> impl Ord + use<> {
        let sampled = match (self.turn, self.observation) {
            (Turn::LateResults, Observation::Result(result)) => result.sampled,
            _ => 0.0,
        };
        (ordered_bits(self.time), self.turn, ordered_bits(sampled), self.place)
    }
}

/// One person's steps. Those that tie keep this order, in which a positive result comes last.
fn steps(snapshot: &Snapshot, place: Place, history: &History, away: &WhileAway) -> Vec<Step> {
    let person = PersonId::first_in(place);
    let mut steps = Vec::new();
    let mut add = |time: f64, turn, observation| {
        steps.push(Step { time: snapshot.rounds.snap(time), turn, place, observation });
    };

    if !history.stays.was_there_at_first() {
        let first_seen = Observation::FirstSeen { person, chance_infected: away.prevalence };
        add(history.first_seen, Turn::FirstSightings, first_seen);
    }
    for time in history.stays.arrivals() {
        add(time, Turn::Admissions, Observation::Admission { person });
    }
    for time in history.stays.departures() {
        let discharge = Observation::Discharge { person, infection_rate: away.infection_rate };
        add(time, Turn::Discharges, discharge);
    }
    for &onset in &history.symptoms {
        let time = history.stays.after_arrival(onset, snapshot.clock());
        add(time, Turn::Reports, Observation::Report { person });
    }
    for sample in &history.samples {
        let is_result_delayed = sample.result.is_none() || sample.result_time != sample.taken;
        add(
            sample.taken,
            Turn::Samples,
            Observation::Sample { person, assay: AssayId::DEFAULT, is_result_delayed },
        );
        if let Some(positive) = sample.result {
            let result =
                TestResult { person, assay: AssayId::DEFAULT, sampled: sample.taken, positive };
            let turn = if is_result_delayed { Turn::LateResults } else { Turn::Samples };
            add(sample.result_time, turn, Observation::Result(result));
        }
    }
    steps
}

/// A person's latest isolation of set length.
#[derive(Clone, Copy)]
pub(super) struct TimedIsolation {
    pub end: f64,
    pub is_over: bool,
}

/// The service has asked to be woken about this person at this time.
struct Alarm {
    time: f64,
    person: PersonId,
}

pub(super) struct Replay<'a> {
    protocol: &'a Protocol,
    /// The time of the list. What came later that day is taken to happen then.
    list_time: f64,
    steps: VecDeque<Step>,
    /// Every isolation has the same length, so these are in order.
    alarms: VecDeque<Alarm>,
    pub service: Service<'a>,
    /// By place.
    pub isolations: Vec<Option<TimedIsolation>>,
}

impl<'a> Replay<'a> {
    /// `while_away` is by place.
    pub fn new(
        protocol: &'a Protocol,
        snapshot: &Snapshot,
        Participants { histories, transfers, .. }: &Participants,
        while_away: &[WhileAway],
        start: f64,
    ) -> Self {
        let mut replay = Self {
            protocol,
            list_time: snapshot.time,
            steps: VecDeque::new(),
            alarms: VecDeque::new(),
            service: Service::new(protocol, start),
            isolations: vec![None; histories.len()],
        };
        for (place, (history, away)) in histories.iter().zip(while_away).enumerate() {
            replay.correct_start(start, place, history, away);
            replay.steps.extend(steps(snapshot, place, history, away));
            for &Transfer { time, group } in transfers.of(place) {
                replay.steps.push_back(Step {
                    time: snapshot.rounds.snap(time.max(start)),
                    turn: Turn::Transfers,
                    place,
                    observation: Observation::Transfer { person: PersonId::first_in(place), group },
                });
            }
        }
        replay.steps.make_contiguous().sort_by_key(Step::sort_key);
        replay
    }

    /// A new service takes everyone to be there, with the model's own prior.
    fn correct_start(&mut self, start: f64, place: Place, history: &History, away: &WhileAway) {
        let person = PersonId::first_in(place);
        if !history.stays.was_there_at_first() {
            self.observe(
                start,
                Observation::Discharge { person, infection_rate: away.infection_rate },
            );
        } else if let Some(prior) = self.service.chance_infected(place) {
            let chance_infected = softened(prior, history);
            if chance_infected != prior {
                self.observe(start, Observation::FirstSeen { person, chance_infected });
            }
        }
    }

    /// Replays these rounds and all that follows them. `at_round` sees each before its samples.
    ///
    /// It leaves the service at the start of the list's own round, with every belief up to date.
    /// That round is not ended, so its labels are read from [`Service::would_isolate`].
    pub fn run(
        &mut self,
        rounds: Range<i64>,
        monitor: &dyn Monitor,
        mut at_round: impl FnMut(i64, &Service),
    ) -> Result<()> {
        monitor.expect(rounds.clone().count() as f64);
        for round in rounds {
            monitor.check()?;
            let now = self.protocol.rounds.time(round);
            self.run_until(now, Turn::Samples);
            self.service.advance_all_to(now);
            at_round(round, &self.service);
            self.run_until(now, Turn::Discharges);
            self.observe(now, Observation::RoundEnd);
            monitor.advance(1.0);
        }
        self.run_until(f64::INFINITY, Turn::FirstSightings);
        self.service.advance_all_to(self.list_time);
        Ok(())
    }

    /// Replays all that comes before this turn at the time `end`.
    fn run_until(&mut self, end: f64, turn: Turn) {
        while let Some(step) = self.steps.pop_front_if(|step| (step.time, step.turn) < (end, turn))
        {
            let now = step.time.min(self.list_time);
            self.wake_until(now);
            let mut observation = step.observation;
            if let Observation::Result(result) = &mut observation {
                result.sampled = result.sampled.min(now);
            }
            self.observe(now, observation);
        }
        self.wake_until(end.min(self.list_time));
    }

    fn wake_until(&mut self, now: f64) {
        while let Some(Alarm { time, person }) = self.alarms.pop_front_if(|alarm| alarm.time <= now)
        {
            self.isolations[person.place()] = Some(TimedIsolation { end: time, is_over: true });
            self.observe(time, Observation::Wake { person });
        }
    }

    fn observe(&mut self, now: f64, observation: Observation) {
        for action in self.service.observe(now, observation) {
            if let Action::Isolate { person, wake_after: Some(length) } = action {
                let end = self.protocol.rounds.snap(now + length);
                self.isolations[person.place()] = Some(TimedIsolation { end, is_over: false });
                self.alarms.push_back(Alarm { time: end, person });
            }
        }
    }
}
