//! Drives a `Service` with the records, round by round, as the simulator drives it with events.

use super::history::{History, Viewpoint};
use super::priors::{self, Outside};
use crate::Result;
use crate::monitor::Monitor;
use crate::numeric::ordered_bits;
use crate::programme::{Protocol, Service};
use std::collections::VecDeque;
use std::ops::Range;

#[derive(Clone, Copy)]
enum Action {
    /// The first row of someone who came later than the start.
    Meet,
    Arrive,
    Report,
    Receive {
        sampled: f64,
        positive: bool,
    },
    /// With the result if it comes at once.
    Sample {
        result: Option<bool>,
    },
    Leave,
}

/// The order of actions at one instant. A round's choice comes before its samples, and its labels
/// after them.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Phase {
    Meeting,
    Arrivals,
    Reports,
    Results,
    Samples,
    Departures,
}

struct Step {
    time: f64,
    who: usize,
    action: Action,
}

impl Step {
    fn phase(&self) -> Phase {
        match self.action {
            Action::Meet => Phase::Meeting,
            Action::Arrive => Phase::Arrivals,
            Action::Report => Phase::Reports,
            Action::Receive { .. } => Phase::Results,
            Action::Sample { .. } => Phase::Samples,
            Action::Leave => Phase::Departures,
        }
    }

    /// Results come oldest sample first.
    fn order(&self) -> (i64, Phase, i64, usize) {
        let sampled = if let Action::Receive { sampled, .. } = self.action {
            ordered_bits(sampled)
        } else {
            0
        };
        (ordered_bits(self.time), self.phase(), sampled, self.who)
    }
}

/// One person's steps. Those that tie keep this order, in which a positive comes last.
fn steps(view: &Viewpoint, who: usize, history: &History) -> Vec<Step> {
    let mut steps = Vec::new();
    let mut add =
        |time: f64, action| steps.push(Step { time: view.rounds.snap(time), who, action });
    if !history.stays.was_there_at_first() {
        add(history.first_seen, Action::Meet);
    }
    history.stays.arrivals().for_each(|time| add(time, Action::Arrive));
    history.stays.departures().for_each(|time| add(time, Action::Leave));
    for &time in &history.symptoms {
        add(history.stays.after_arrival(time, view.clock()), Action::Report);
    }
    for sample in &history.samples {
        let is_instant = sample.back == sample.taken;
        add(sample.taken, Action::Sample { result: sample.result.filter(|_| is_instant) });
        if let Some(positive) = sample.result.filter(|_| !is_instant) {
            add(sample.back, Action::Receive { sampled: sample.taken, positive });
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

pub(super) struct Replay<'a> {
    lists: &'a Protocol,
    outside: &'a [Outside],
    /// The time of the list. What came later that day is taken to happen then.
    today: f64,
    pub service: Service<'a>,
    steps: VecDeque<Step>,
    /// The ends of timed isolations, in order, each with its person.
    releases: VecDeque<(f64, usize)>,
    pub isolations: Vec<Option<TimedIsolation>>,
}

impl<'a> Replay<'a> {
    pub fn new(
        view: &Viewpoint,
        lists: &'a Protocol,
        histories: &[History],
        outside: &'a [Outside],
        start: f64,
    ) -> Self {
        let mut service = Service::new(lists, start);
        let mut all = Vec::new();
        for (who, history) in histories.iter().enumerate() {
            if !history.stays.was_there_at_first() {
                service.leave(who, start, outside[who].infection_rate);
            } else if let Some(chance) = service.chance_infected(who)
                && priors::movable(chance, history) != chance
            {
                service.assume(who, start, priors::movable(chance, history));
            }
            all.extend(steps(view, who, history));
        }
        all.sort_by_key(Step::order);
        Self {
            lists,
            outside,
            today: view.time,
            service,
            steps: all.into(),
            releases: VecDeque::new(),
            isolations: vec![None; histories.len()],
        }
    }

    /// Replays these rounds and all that follows them. `at_round` sees each round before its samples.
    pub fn run(
        &mut self,
        rounds: Range<i64>,
        monitor: &dyn Monitor,
        mut at_round: impl FnMut(i64, &Service),
    ) -> Result<()> {
        monitor.expect(rounds.clone().count() as f64);
        for round in rounds {
            monitor.check()?;
            let now = self.lists.rounds.time(round);
            self.until(now, Phase::Samples);
            self.service.catch_up_all(now);
            at_round(round, &self.service);
            self.until(now, Phase::Departures);
            for who in self.service.relabel(round) {
                self.time_isolation(who, now);
            }
            monitor.advance(1.0);
        }
        self.until(f64::INFINITY, Phase::Meeting);
        Ok(())
    }

    /// Does all that comes before this phase at the time `end`.
    fn until(&mut self, end: f64, phase: Phase) {
        let is_before = |step: &mut Step| (step.time, step.phase()) < (end, phase);
        while let Some(step) = self.steps.pop_front_if(is_before) {
            let now = step.time.min(self.today);
            self.release_until(now);
            self.act(step.who, step.action, now);
            self.time_isolation(step.who, now);
        }
        self.release_until(end.min(self.today));
    }

    fn act(&mut self, who: usize, action: Action, now: f64) {
        let Outside { share, infection_rate, .. } = self.outside[who];
        match action {
            Action::Meet => self.service.assume(who, now, share),
            Action::Arrive => self.service.admit(who, now),
            Action::Report => self.service.report(who, now),
            Action::Sample { result } => {
                self.service.sample(who, now, result.is_none());
                if let Some(positive) = result {
                    self.service.result(who, now, now, positive);
                }
            }
            Action::Receive { sampled, positive } => {
                self.service.result(who, now, sampled.min(now), positive);
            }
            Action::Leave => self.service.leave(who, now, infection_rate),
        }
    }

    fn release_until(&mut self, now: f64) {
        while let Some((end, who)) = self.releases.pop_front_if(|(end, _)| *end <= now) {
            self.isolations[who] = Some(TimedIsolation { end, is_over: true });
            self.service.release(who, end);
        }
    }

    /// Sets the end of an isolation that has just begun.
    fn time_isolation(&mut self, who: usize, now: f64) {
        if let Some(length) = self.lists.model.isolation.length
            && self.service.records[who].labelled
            && self.isolations[who].is_none_or(|isolation| isolation.is_over)
        {
            let end = self.lists.rounds.snap(now + length);
            self.isolations[who] = Some(TimedIsolation { end, is_over: false });
            self.releases.push_back((end, who));
        }
    }
}
