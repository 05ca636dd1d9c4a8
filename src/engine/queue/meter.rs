//! The observer that measures: time averages, lags and the timeline.

use super::ledger::Ledger;
use super::observer::{Effect, Event, EventKind, Observer, Origin, TestsUsed};
use super::outbreak_meter::OutbreakMeter;
use super::stage_timeline::StageTimeline;
use super::status::Status;
use super::timeline::Timeline;
use super::ward_meter::{Entry, WardMeter};
use super::world::World;
use crate::engine::bits::Bits;
use crate::engine::counts::{HeadCount, WrongLabels};
use crate::engine::lag_recorder::LagRecorder;
use crate::engine::measurements::Measurements;
use crate::engine::tally::{Sojourn, Tally};
use crate::model::{Lag, RuleId, Start, State, Timing};
use crate::numeric::fast_max;
use crate::processor::prefetch;
use std::ops::Range;

/// Events before time 0 are in the warm-up, and are not measured. Nor is anyone who is away.
pub(super) struct Meter<'a, const ON_STAYS: bool> {
    world: &'a World<'a>,
    /// The position in the layout of this queue's first person.
    first_position: usize,
    /// When each person's state began.
    state_since: Vec<f64>,
    /// With contacts: who is infected, and since when in the measured time.
    is_infected: Bits,
    infected_since: Vec<f64>,
    total: Tally,
    /// Empty unless the setup asks for them.
    by_person: Vec<Tally>,
    timeline: Timeline,
    /// `None` unless the setup asks for it.
    stage_timeline: Option<StageTimeline>,
    /// `None` unless the start is healthy.
    outbreak: Option<OutbreakMeter<'a>>,
    /// `None` without stays.
    wards: Option<WardMeter>,
    ledger: Ledger,
    measured: Measurements,
    lags: &'a mut LagRecorder,
}

impl<const ON_STAYS: bool> Observer for Meter<'_, ON_STAYS> {
    const HEARS_EVERY_TEST: bool = false;
    const HEARS_SOURCES: bool = false;
    const HEARS_OF_THOSE_GONE: bool = false;
    const FOLLOWS_STAYS: bool = ON_STAYS;

    fn begin(&mut self, positions: Range<usize>) {
        let setup = &self.world.setup;
        let people = positions.len();
        self.first_position = positions.start;
        self.state_since.resize(people, 0.0);
        self.is_infected.resize(people);
        self.infected_since.resize(people, 0.0);
        if let Some(outbreak) = &mut self.outbreak {
            outbreak.begin(people);
        }
        self.wards = setup.hospital.map(|it| WardMeter::new(people, it.schedules.len()));
        if setup.per_person {
            self.by_person.resize(people, Tally::default());
        }
        if let Some(protocol) = setup.programme.protocol() {
            self.ledger = Ledger::new(people, protocol.rules.len());
        }
    }

    #[inline(always)]
    fn see(&mut self, event: Event) {
        if let Some(outbreak) = &mut self.outbreak {
            outbreak.see(event);
        }
        if let Some(stage_timeline) = &mut self.stage_timeline {
            stage_timeline.see(event);
        }

        let Event { time, who, kind, status, .. } = event;
        let before = event.before.state;
        let is_away = ON_STAYS && status.is_away;
        match kind {
            EventKind::Result { origin, positive: true, .. } if time >= 0.0 => {
                self.ledger.add_positive(origin.rule);
            }
            EventKind::Move { ward, .. } => return self.see_move(event, ward),
            EventKind::Start { since } => {
                self.state_since[who] = since;
                if status.state.infected() {
                    self.begin_infection(who, time);
                }
            }
            EventKind::Samples { first, count, interval } => {
                self.count_periodic_samples(who, first, count, interval);
            }
            EventKind::Listed { origin, wait, tests } if time >= 0.0 => {
                self.count_listed_sample(event, origin, tests);
                self.ledger.add_wait(origin.rule, wait);
            }
            EventKind::Refusal { origin, wait } if time >= 0.0 => {
                self.ledger.add_refusal(origin.rule);
                self.ledger.add_wait(origin.rule, wait);
            }
            EventKind::Infection { .. } if time >= 0.0 && !is_away => {
                self.count_infection(who, time)
            }
            _ => {}
        }
        if is_away {
            return;
        }

        let is_newcomer = matches!(kind, EventKind::Arrival);
        let begins_isolation = status.state.labelled() && (is_newcomer || !before.labelled());
        if begins_isolation && time >= 0.0 {
            self.count_label(who, status.state);
        }

        if event.begins_episode() {
            self.end_episode(who, before, time);
            match (before.infected(), status.state.infected()) {
                (false, true) => self.begin_infection(who, time),
                (true, false) => self.end_infection(who, time),
                _ => {}
            }
        }
    }

    fn credit(&mut self, time: f64, rule: Option<RuleId>, effect: Effect) {
        if time >= 0.0 {
            self.ledger.add_effect(rule, effect);
        }
    }

    fn end_warmup(&mut self, statuses: &[Status]) {
        self.measured.drift -= HeadCount::among(statuses.iter().map(|status| status.state));
    }

    /// The sojourns that the horizon cuts off are not whole episodes, so they give no lags.
    fn finish(&mut self, statuses: &[Status]) {
        let present = statuses.iter().enumerate().filter(|(_, status)| !status.is_away);
        let states = present.clone().map(|(_, status)| status.state);
        self.measured.drift += HeadCount::among(states.clone());
        self.measured.unfinished += WrongLabels::among(states);

        let horizon = self.world.setup.horizon;
        if let Some(outbreak) = &mut self.outbreak {
            outbreak.finish(statuses, horizon);
        }
        for (who, &Status { state, .. }) in present {
            self.measure_sojourn(who, state, horizon);
            if state.infected() {
                self.end_infection(who, horizon);
            }
        }
        self.measured.wards = self.wards.take().map(WardMeter::finish).unwrap_or_default();
        let Ledger { people: accounts, rules } = std::mem::take(&mut self.ledger);
        for (who, account) in accounts.iter().enumerate() {
            self.update_tallies(who, |tally| tally.tests += account.tests);
            self.measured.whole.test_cost += account.test_cost;
        }
        self.measured.test_costs = accounts.iter().map(|account| account.test_cost).collect();
        self.measured.activity = accounts.into_iter().map(|account| account.activity).collect();
        self.measured.rules = rules;

        if self.measured.people.is_empty() {
            // A giant cluster's tallies are converted in place. A copy would raise the peak memory.
            let tallies = std::mem::take(&mut self.by_person);
            self.measured.people = tallies.into_iter().map(Tally::integrals).collect();
        } else {
            self.measured.people.extend(self.by_person.drain(..).map(Tally::integrals));
        }
    }

    fn prefetch(&self, people: &[usize]) {
        for &who in people {
            prefetch(&self.state_since[who]);
        }
        for tally in people.iter().filter_map(|&who| self.by_person.get(who)) {
            tally.prefetch();
        }
    }
}

impl<'a, const ON_STAYS: bool> Meter<'a, ON_STAYS> {
    pub fn new(world: &'a World<'a>, lags: &'a mut LagRecorder) -> Self {
        let is_outbreak = matches!(world.setup.start, Start::Healthy(_));
        Self {
            world,
            first_position: 0,
            state_since: Vec::new(),
            is_infected: Bits::default(),
            infected_since: Vec::new(),
            total: Tally::default(),
            by_person: Vec::new(),
            timeline: Timeline::new(&world.setup),
            stage_timeline: StageTimeline::new(&world.setup),
            outbreak: is_outbreak.then(|| OutbreakMeter::new(&world.setup.truth.illness.stages)),
            wards: None,
            ledger: Ledger::default(),
            measured: Measurements::default(),
            lags,
        }
    }

    /// All that was measured since the last call.
    pub fn take(&mut self) -> Measurements {
        let mut measured = std::mem::take(&mut self.measured);
        measured.whole.people = std::mem::take(&mut self.total).integrals();
        let timeline = std::mem::replace(&mut self.timeline, Timeline::new(&self.world.setup));
        measured.timeline = timeline.finish();
        let stage_timeline =
            std::mem::replace(&mut self.stage_timeline, StageTimeline::new(&self.world.setup));
        measured.stages = stage_timeline.map(StageTimeline::finish).unwrap_or_default();
        measured.outbreak = self.outbreak.as_mut().map(OutbreakMeter::take).unwrap_or_default();
        measured
    }

    #[inline(always)]
    fn wards(&mut self) -> Option<&mut WardMeter> {
        self.wards.as_mut().filter(|_| ON_STAYS)
    }

    /// A lag ends when its person leaves, and runs on through a transfer.
    #[inline(never)]
    fn see_move(&mut self, Event { time, who, before, status, .. }: Event, ward: usize) {
        if before.is_away {
            self.state_since[who] = time;
        } else if status.is_away || status.state != before.state {
            self.end_episode(who, before.state, time);
        } else {
            self.measure_sojourn(who, before.state, time);
        }
        if let Some(wards) = self.wards() {
            wards.enter(who, Entry { ward, time });
        }

        let is_infected_here = |status: Status| !status.is_away && status.state.infected();
        match (is_infected_here(before), is_infected_here(status)) {
            (false, true) => self.begin_infection(who, time),
            (true, false) => self.end_infection(who, time),
            _ => {}
        }
        let is_isolated_here = |status: Status| !status.is_away && status.state.labelled();
        if is_isolated_here(status) && !is_isolated_here(before) {
            self.count_label(who, status.state);
        }
    }

    /// Makes the same change to the total, and to any tallies of the person and of their ward.
    #[inline(always)]
    fn update_tallies(&mut self, who: usize, change: impl Fn(&mut Tally)) {
        change(&mut self.total);
        if let Some(tally) = self.by_person.get_mut(who) {
            change(tally);
        }
        if let Some(wards) = self.wards() {
            change(wards.tally(who));
        }
    }

    /// Someone in this `state` has just been labelled infected, or has arrived so.
    #[inline(always)]
    fn count_label(&mut self, who: usize, state: State) {
        self.ledger.add_label(who, state);
        if let Some(wards) = self.wards() {
            wards.account(who).add_label(state);
        }
    }

    #[inline(always)]
    fn count_infection(&mut self, who: usize, time: f64) {
        self.update_tallies(who, |tally| tally.infections += 1.0);
        if let Some(bin) = self.timeline.bin_at(time) {
            bin.infections += 1.0;
        }
    }

    /// It reaches the tallies at the horizon.
    #[inline(always)]
    fn count_listed_sample(&mut self, event: Event, origin: Origin, tests: TestsUsed) {
        let cost = tests.count() * self.world.setup.truth.assay(origin.assay).cost;
        self.ledger.add_sample(event, origin.rule, tests, cost);
        if let Some(wards) = self.wards() {
            wards.account(event.who).add_sample(event.before.state, tests, cost);
        }
        self.timeline.add_test_cost(event.time, cost);
        if let Some(bin) = self.timeline.bin_at(event.time) {
            bin.tests += tests.count();
        }
    }

    #[inline(always)]
    fn count_periodic_samples(&mut self, who: usize, first: f64, count: f64, interval: f64) {
        let in_warmup = if first < 0.0 { (-first / interval).ceil().min(count) } else { 0.0 };
        self.update_tallies(who, |tally| tally.tests += count - in_warmup);
        if self.world.setup.bins > 0 {
            for index in in_warmup as u64..count as u64 {
                if let Some(bin) = self.timeline.bin_at(first + index as f64 * interval) {
                    bin.tests += 1.0;
                }
            }
        }
    }

    /// A person's time in this `state` is over.
    #[inline(always)]
    fn end_episode(&mut self, who: usize, state: State, now: f64) {
        if let Some(lag) = Lag::of(state)
            && now >= 0.0
        {
            self.lags.record(lag, now - self.state_since[who]);
        }
        self.measure_sojourn(who, state, now);
        self.state_since[who] = now;
    }

    /// Measures a person's time in their `state` up to `now`, from time 0 or from their last move.
    #[inline(always)]
    fn measure_sojourn(&mut self, who: usize, state: State, now: f64) {
        let World { setup, representatives, .. } = self.world;
        let entry = self.wards().map_or(Entry::default(), |wards| wards.entry(who));
        let test_rate = match setup.truth.timing {
            Timing::Poisson => {
                let place = representatives[self.first_position + who] as usize;
                let done = if ON_STAYS {
                    setup.tests_done_in(place, entry.ward)
                } else {
                    setup.tests_done(place)
                };
                done.rate(state.labelled())
            }
            // These are counted one by one.
            Timing::Periodic => 0.0,
        };
        let since = self.state_since[who];
        let from = if since > entry.time { since } else { entry.time };
        let sojourn = Sojourn { state, since, from, to: now, test_rate };

        self.update_tallies(who, |tally| tally.add_sojourn(sojourn));
        if setup.bins > 0 {
            self.timeline.add_sojourn(sojourn);
        }
    }

    #[inline(always)]
    fn begin_infection(&mut self, who: usize, now: f64) {
        if self.world.network.is_some() {
            self.infected_since[who] = fast_max(now, 0.0);
            self.is_infected.set(who, true);
        }
    }

    /// Measures the time that an infection shared with those of the person's contacts.
    #[inline(always)]
    fn end_infection(&mut self, who: usize, now: f64) {
        let Some(network) = &self.world.network else { return };
        self.is_infected.set(who, false);

        let mut shared_time = 0.0;
        for &position in network.neighbours(self.first_position + who) {
            let contact = position as usize - self.first_position;
            if self.is_infected.get(contact) {
                let from = fast_max(self.infected_since[who], self.infected_since[contact]);
                shared_time += fast_max(now - from, 0.0);
                if self.world.setup.bins > 0 && from < now {
                    self.timeline.add_both_infected(from, now);
                }
            }
        }
        self.measured.whole.both_infected += shared_time;
    }
}
