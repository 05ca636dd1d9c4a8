//! Arrivals, transfers and departures, where the stays say who is there.
//!
//! Everyone begins away and unknown, with no timer set. From their first arrival on, their illness
//! and label run whether they are there or not. Only someone who is there meets others, reports
//! symptoms or gives a sample.

use super::Simulation;
use super::agent::{Agent, Timer, UneventfulTest};
use crate::Result;
use crate::engine::draw;
use crate::engine::queue::itinerary::PlannedMove;
use crate::engine::queue::observer::{EventKind, Move, Observer};
use crate::engine::queue::status::Status;
use crate::engine::queue::ward_pools::WardPools;
use crate::engine::start::Starter;
use crate::model::{FIRST_STAGE, HEALTHY, Mixing, Spell, State, Timing};
use crate::programme::{Action, Observation};
use crate::streams::Purpose;

impl<O: Observer> Simulation<'_, O> {
    fn add_absent_person(&mut self, who: usize, starter: &Starter) {
        let stream = |purpose| starter.stream(purpose, who as u32);
        self.statuses.push(Status::new(HEALTHY, State::Healthy).with_absence(true));
        self.agents.push(Agent::new(stream(Purpose::Illness), stream(Purpose::Testing), 0.0));
        self.wards.push(0);
        if self.service.is_some() {
            self.sample_streams.push(stream(Purpose::ListedTests));
        }
        if O::HEARS_EVERY_TEST {
            self.uneventful_tests.push(UneventfulTest::new(stream(Purpose::UneventfulTests)));
        }
    }

    pub(super) fn begin_stays(&mut self, starter: &Starter) {
        let Some(itinerary) = &self.world.itinerary else { return };
        for who in 0..self.places.len() {
            self.add_absent_person(who, starter);
        }
        let truth = self.setup.truth;
        self.moves = &itinerary.moves;
        self.ward_pools =
            (truth.mixing != Mixing::default()).then(|| WardPools::new(truth, &itinerary.beds));
        self.next_mixing = f64::INFINITY;
    }

    /// Makes every move that comes before `end`, and handles all that is due by then.
    pub(super) fn run_with_moves(&mut self, end: f64, starter: &Starter) -> Result<()> {
        while self.has_stays()
            && let Some((&next, later)) = self.moves.split_first()
            && next.time < end
        {
            self.run_until(next.time)?;
            self.now = next.time;
            self.moves = later;
            self.make_move(next, starter);
        }
        self.run_until(end)
    }

    fn make_move(&mut self, planned: PlannedMove, starter: &Starter) {
        let PlannedMove { who, kind, ward, stay, .. } = planned;
        // These were taken at the rate of the ward that is left.
        self.count_skipped_samples(who);
        let old_test_rate = self.asked_rate(who);
        let old_leaving_rate = self.stage(who).leaving_rate(self.person(who));

        self.wards[who] = ward as u32;
        if let Some(pools) = &mut self.ward_pools {
            pools.make_move(planned, || starter.stream(Purpose::MixingInStay, stay));
        }
        let actions = self.announce_move(planned);
        let status = self.status_after_move(who, kind, &actions);
        self.restart_rhythm(who, status, old_test_rate);
        self.change_status(who, status, EventKind::Move { kind, ward });
        self.replan_spell(who, kind, old_leaving_rate);

        if self.follows_rules() {
            self.begin_quarantines(&actions);
        } else {
            self.relabel(actions);
        }
    }

    /// Tells any service, and returns its answer.
    fn announce_move(&mut self, PlannedMove { who, kind, ward, .. }: PlannedMove) -> Vec<Action> {
        let Some(protocol) = self.setup.programme.protocol() else { return Vec::new() };
        let person = self.occupant(who);
        let assumed = protocol.model.person_in(who, ward);
        let transfer = Observation::Transfer { person, group: ward };
        let admission = Observation::Admission { person };
        let observations: &[_] = match kind {
            Move::Start => &[],
            Move::FirstArrival => {
                let chance_infected = assumed.arriving_infected;
                &[transfer, Observation::FirstSeen { person, chance_infected }, admission]
            }
            Move::Readmission => &[transfer, admission],
            Move::Transfer => &[transfer],
            Move::Departure | Move::LastDeparture => {
                let infection_rate = protocol.model.infection_rate_away(assumed);
                &[Observation::Discharge { person, infection_rate }]
            }
        };

        let mut actions = Vec::new();
        if let Some(service) = &mut self.service {
            for &observation in observations {
                actions.extend(service.observe(self.now, observation));
            }
        }
        actions
    }

    /// A label that the move brings is part of it, so that no lag of no length comes between.
    fn status_after_move(&mut self, who: usize, kind: Move, actions: &[Action]) -> Status {
        let mut status = self.statuses[who].with_absence(kind.is_departure());
        if kind.is_first() {
            let chance_infected = self.person(who).arriving_infected;
            if draw::uniform(&mut self.agents[who].illness_stream) < chance_infected {
                let infected = self.setup.truth.illness.stages[FIRST_STAGE].infected;
                status = status.with_stage(FIRST_STAGE, State::new(infected, false));
            }
        }

        if self.schedule(who).starts_labelled() {
            // Neither a report nor a release is to come.
            self.set_timer(who, Timer::LabelChange, f64::INFINITY);
            return status.with_label(true);
        }
        match actions.iter().rfind(|action| action.person().place() == who) {
            Some(action) => status.with_label(action.labels_infected()),
            None => status,
        }
    }

    /// Where a move changes the rate of periodic samples, the person joins the new rhythm at a
    /// random point. So a short stay gets its share of tests, and no more.
    fn restart_rhythm(&mut self, who: usize, status: Status, old_rate: f64) {
        let rate = self.schedule(who).asked_rate(status.state.labelled());
        let is_periodic = self.setup.truth.timing == Timing::Periodic;
        if is_periodic && !status.is_away && rate > 0.0 && rate != old_rate {
            let agent = &mut self.agents[who];
            agent.last_counted_sample = self.now - draw::uniform(&mut agent.testing_stream) / rate;
        }
    }

    /// A spell goes on at the pace of the new ward, where it had ended at `old_rate`. A healthy one
    /// begins afresh when the person comes or goes.
    fn replan_spell(&mut self, who: usize, kind: Move, old_rate: f64) {
        if kind == Move::LastDeparture && !O::HEARS_OF_THOSE_GONE {
            return self.set_timer(who, Timer::SpellEnd, f64::INFINITY);
        }
        let stage = self.stage(who);
        let rate = stage.leaving_rate(self.person(who));
        let is_healthy = self.statuses[who].stage() == HEALTHY;
        // Drawing an exponential spell again changes nothing, and takes in the new ward's factor.
        let restarts = is_healthy && (kind != Move::Transfer || stage.spell == Spell::Exponential);
        if kind.is_first() || restarts || old_rate == 0.0 || rate == 0.0 {
            self.begin_spell(who);
        } else if rate != old_rate {
            let time_left = self.agents[who].timers.spell_end - self.now;
            self.set_timer(who, Timer::SpellEnd, self.now + time_left * old_rate / rate);
        }
    }
}
