//! The observer that measures: time averages, lags and the timeline.

use super::QueueEngine;
use super::agent::Status;
use super::observer::{Event, EventKind, Observer};
use super::timeline::Timeline;
use crate::engine::bits::Bits;
use crate::engine::counts::{HeadCount, WrongLabels};
use crate::engine::lag_recorder::LagRecorder;
use crate::engine::measurements::Measurements;
use crate::engine::tally::{Stay, Tally};
use crate::model::{Lag, State, Timing};
use crate::numeric::fast_max;
use crate::processor::prefetch;
use std::ops::Range;

pub(super) struct Meter<'a> {
    engine: &'a QueueEngine<'a>,
    /// The position of the first person.
    first: usize,
    /// When each person's state began, and their infection.
    since: Vec<f64>,
    infected_since: Vec<f64>,
    infected: Bits,
    whole: Tally,
    /// Empty unless the setup asks for them.
    people: Vec<Tally>,
    timeline: Timeline,
    measured: Measurements,
    lags: &'a mut LagRecorder,
}

impl Observer for Meter<'_> {
    const HEARS_EVERY_TEST: bool = false;

    fn begin(&mut self, positions: Range<usize>) {
        self.first = positions.start;
        if self.engine.setup.programme.protocol().is_some() {
            self.measured.activity.resize(positions.len(), Default::default());
        }
        self.since.resize(positions.len(), 0.0);
        self.infected_since.resize(positions.len(), 0.0);
        self.infected.resize(positions.len());
        self.people.resize(
            if self.engine.setup.per_person { positions.len() } else { 0 },
            Tally::default(),
        );
    }

    #[inline(always)]
    fn see(&mut self, Event { time, who, happening, before, status }: Event) {
        match happening {
            EventKind::Start { since } => {
                self.since[who] = since;
                if status.state.infected() {
                    self.begin_infection(who, time);
                }
            }
            EventKind::Samples { first, count, interval } => {
                self.count_samples(who, first, count, interval)
            }
            EventKind::Listed if time >= 0.0 => {
                self.measured.activity[who].screens += u64::from(!before.labelled());
                self.measured.activity[who].retests += u64::from(before.labelled());
                if self.engine.setup.bins > 0 {
                    self.timeline.at(time).into_iter().for_each(|bin| bin.tests += 1.0);
                }
            }
            EventKind::Infection { .. } if time >= 0.0 => {
                self.add(who, |tally| tally.infections += 1.0);
                self.timeline.at(time).into_iter().for_each(|bin| bin.infections += 1.0);
            }
            _ => {}
        }
        let is_newcomer = matches!(happening, EventKind::Arrival);
        if status.state.labelled()
            && (is_newcomer || !before.labelled())
            && time >= 0.0
            && let Some(activity) = self.measured.activity.get_mut(who)
        {
            activity.needed_isolations += u64::from(status.state.infected());
            activity.needless_isolations += u64::from(!status.state.infected());
        }
        // An episode runs on through changes of stage, but not of occupant.
        if before != status.state || is_newcomer {
            if let (Some(lag), true) = (Lag::of(before), time >= 0.0) {
                self.lags.record(lag, time - self.since[who]);
            }
            self.end_stay(who, before, time);
            match (before.infected(), status.state.infected()) {
                (false, true) => self.begin_infection(who, time),
                (true, false) => self.end_infection(who, time),
                _ => {}
            }
        }
    }

    fn open(&mut self, statuses: &[Status]) {
        let before = HeadCount::among(statuses.iter().map(|status| status.state));
        self.measured.drift -= before;
    }

    /// The stays that the horizon cuts off are not whole episodes, so not lags.
    fn close(&mut self, statuses: &[Status]) {
        let (after, horizon) = (
            HeadCount::among(statuses.iter().map(|status| status.state)),
            self.engine.setup.horizon,
        );
        self.measured.drift += after;
        self.measured.unfinished += WrongLabels::among(statuses.iter().map(|status| status.state));
        for (who, &Status { state, .. }) in statuses.iter().enumerate() {
            self.end_stay(who, state, horizon);
            if state.infected() {
                self.end_infection(who, horizon);
            }
        }
        for who in 0..self.measured.activity.len() {
            let samples = self.measured.activity[who].samples();
            self.add(who, |tally| tally.tests += samples as f64);
        }
        if self.measured.people.is_empty() {
            // A giant cluster's tallies are converted in place, as a copy would raise the peak memory.
            self.measured.people =
                std::mem::take(&mut self.people).into_iter().map(Tally::integrals).collect();
        } else {
            self.measured.people.extend(self.people.drain(..).map(Tally::integrals));
        }
    }

    fn prefetch(&self, people: &[usize]) {
        for &who in people {
            prefetch(&self.since[who]);
        }
        for tally in people.iter().filter_map(|&who| self.people.get(who)) {
            tally.prefetch();
        }
    }
}

impl<'a> Meter<'a> {
    pub fn new(engine: &'a QueueEngine<'a>, lags: &'a mut LagRecorder) -> Self {
        let (first, since, infected_since, infected, whole, people, measured) = Default::default();
        let timeline = Timeline::new(&engine.setup);
        Self {
            engine,
            first,
            since,
            infected_since,
            infected,
            whole,
            people,
            timeline,
            measured,
            lags,
        }
    }

    /// All that was measured since the last call.
    pub fn take(&mut self) -> Measurements {
        self.measured.whole.people = std::mem::take(&mut self.whole).integrals();
        let timeline = std::mem::replace(&mut self.timeline, Timeline::new(&self.engine.setup));
        Measurements { timeline: timeline.finish(), ..std::mem::take(&mut self.measured) }
    }

    #[inline(always)]
    fn add(&mut self, who: usize, change: impl Fn(&mut Tally)) {
        change(&mut self.whole);
        self.people.get_mut(who).into_iter().for_each(change);
    }

    #[inline(always)]
    fn count_samples(&mut self, who: usize, first: f64, count: f64, interval: f64) {
        let in_warmup = if first < 0.0 { (-first / interval).ceil().min(count) } else { 0.0 };
        self.add(who, |tally| tally.tests += count - in_warmup);
        if self.engine.setup.bins > 0 {
            for time in
                (in_warmup as u64..count as u64).map(|index| first + index as f64 * interval)
            {
                self.timeline.at(time).into_iter().for_each(|bin| bin.tests += 1.0);
            }
        }
    }

    #[inline(always)]
    fn end_stay(&mut self, who: usize, state: State, now: f64) {
        let QueueEngine { setup, alike, .. } = self.engine;
        let since = std::mem::replace(&mut self.since[who], now);
        let from = if since > 0.0 { since } else { 0.0 };
        let test_rate = match setup.truth.timing {
            Timing::Poisson => {
                setup.programme.schedule(alike[self.first + who] as usize).rate(state.labelled())
            }
            // These are counted one by one.
            Timing::Periodic => 0.0,
        };
        self.add(who, |tally| tally.add_stay(Stay { state, since, from, to: now, test_rate }));
        if setup.bins > 0 {
            self.timeline.stay(state, since, now, test_rate);
        }
    }

    #[inline(always)]
    fn begin_infection(&mut self, who: usize, now: f64) {
        if self.engine.network.is_some() {
            self.infected_since[who] = fast_max(now, 0.0);
            self.infected.set(who, true);
        }
    }

    /// Measures the time that an infection shared with those of the person's contacts.
    #[inline(always)]
    fn end_infection(&mut self, who: usize, now: f64) {
        let Some(network) = &self.engine.network else { return };
        self.infected.set(who, false);
        let others =
            network.neighbours(self.first + who).iter().map(|&other| other as usize - self.first);
        let mut shared = 0.0;
        for other in others.filter(|&other| self.infected.get(other)) {
            let from = fast_max(self.infected_since[who], self.infected_since[other]);
            shared += fast_max(now - from, 0.0);
            if self.engine.setup.bins > 0 && from < now {
                self.timeline.both_infected(from, now);
            }
        }
        self.measured.whole.both_infected += shared;
    }
}
