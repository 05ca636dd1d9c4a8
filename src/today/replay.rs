//! Drives a `Service` with the records, round by round, as the engine drives it with events.
//!
//! The records say who was really sampled, so the service is not asked. Nothing that it answers can
//! change the past, so of its actions only the ends of isolation and quarantine need keeping.

use super::confinement::{Alarm, Confinements};
use super::history::{History, Snapshot};
use super::participants::Participants;
use super::priors::{WhileAway, softened};
use super::setup::ReplaySetup;
use super::steps::{Step, Turn, all_steps};
use crate::Result;
use crate::model::{AssayId, PersonId, Place};
use crate::monitor::Monitor;
use crate::programme::{Observation, Protocol, Service};
use hashbrown::HashMap;
use std::collections::VecDeque;
use std::ops::Range;

pub(super) struct Replay<'a> {
    protocol: &'a Protocol,
    rounds: Range<i64>,
    /// The time of the list. What came later that day is taken to happen then.
    list_time: f64,
    steps: VecDeque<Step>,
    /// For each person and assay, the time of the latest sample that a rule was waiting for.
    awaited_samples: HashMap<(Place, AssayId), f64>,
    pub service: Service<'a>,
    pub confinements: Confinements<'a>,
}

impl<'a> Replay<'a> {
    pub fn new(setup: &'a ReplaySetup, snapshot: &Snapshot, participants: &Participants) -> Self {
        let protocol = &setup.protocol;
        let start = setup.start();
        let mut replay = Self {
            protocol,
            rounds: setup.rounds.clone(),
            list_time: snapshot.time,
            steps: all_steps(setup, snapshot, participants).into(),
            awaited_samples: HashMap::new(),
            service: Service::new(protocol, start),
            confinements: Confinements::new(&protocol.rounds, participants.people.len()),
        };
        for (place, history) in participants.histories.iter().enumerate() {
            let away = setup.while_away(participants, place, start);
            replay.correct_start(start, place, history, &away);
        }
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

    /// Replays the rounds and all that follows them. `at_round` sees each before its samples.
    ///
    /// It leaves the service at the time of the list, with every belief up to date. A round of that
    /// time is not ended, so its labels are read from [`Service::would_isolate`].
    pub fn run(
        &mut self,
        monitor: &dyn Monitor,
        mut at_round: impl FnMut(i64, &Service),
    ) -> Result<()> {
        let rounds = self.rounds.clone();
        monitor.expect(rounds.clone().count() as f64);
        for round in rounds.clone() {
            monitor.check()?;
            let now = self.begin_round(round);
            self.service.advance_all_to(now);
            at_round(round, &self.service);
            self.run_until(now, Turn::Discharges);
            self.observe(now, Observation::RoundEnd);
            monitor.advance(1.0);
        }
        if self.protocol.rounds.includes(self.list_time) {
            self.begin_round(rounds.end);
        }
        self.run_until(f64::INFINITY, Turn::FirstSightings);
        self.service.advance_all_to(self.list_time);
        Ok(())
    }

    /// Replays all that comes before a round's samples, and returns its time.
    fn begin_round(&mut self, round: i64) -> f64 {
        let now = self.protocol.rounds.time(round);
        self.run_until(now, Turn::Samples);
        self.service.begin_round(now, round);
        now
    }

    /// Replays all that comes before this turn at the time `end`.
    fn run_until(&mut self, end: f64, turn: Turn) {
        while let Some(step) = self.steps.pop_front_if(|step| (step.time, step.turn) < (end, turn))
        {
            self.wake_before(step.time, step.turn);
            let now = step.time.min(self.list_time);
            let mut observation = step.observation;
            match &mut observation {
                Observation::Result(result) => result.sampled = result.sampled.min(now),
                &mut Observation::Sample { person, assay, .. }
                    if self.service.awaits_sample(now, person.place(), assay) =>
                {
                    self.awaited_samples.insert((person.place(), assay), now);
                }
                Observation::SpareSample { person, assay, sampled, .. } => {
                    *sampled = sampled.min(now);
                    if self.awaited_samples.get(&(person.place(), *assay)) == Some(sampled) {
                        continue;
                    }
                }
                _ => {}
            }
            self.observe(now, observation);
        }
        self.wake_before(end, turn);
    }

    /// Ends what is due before this turn at this time, and by the time of the list.
    fn wake_before(&mut self, time: f64, turn: Turn) {
        let limit = if turn > Turn::Alarms { time.next_up() } else { time };
        let limit = limit.min(self.list_time.next_up());
        while let Some(Alarm { time, place }) = self.confinements.pop_alarm_before(limit) {
            self.observe(time, Observation::Wake { person: PersonId::first_in(place) });
        }
    }

    fn observe(&mut self, now: f64, observation: Observation) {
        for action in self.service.observe(now, observation) {
            self.confinements.follow(now, action);
        }
    }
}
