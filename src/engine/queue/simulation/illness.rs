//! Infections, the stages that follow, and turnover.

use super::Simulation;
use super::agent::Timer;
use crate::engine::draw;
use crate::engine::queue::observer::{EventKind, Observer};

use crate::model::{FIRST_STAGE, Factor, HEALTHY, State};
use crate::programme::{Action, Observation};

impl<O: Observer> Simulation<'_, O> {
    /// `source` is the person who passed it on, or `None` from outside.
    pub(super) fn infect(&mut self, who: usize, source: Option<usize>) {
        let source = source.map(|source| self.places[source]);
        self.enter_stage(who, FIRST_STAGE, self.is_labelled(who), EventKind::Infection { source });
    }

    /// A stage ends by itself.
    pub(super) fn progress(&mut self, who: usize) {
        let ending = self.stage(who);
        let next = draw::choice(&mut self.agents[who].illness_stream, &ending.next);
        let recovers = ending.infected && !self.setup.truth.illness.stages[next].infected;
        let kind = if recovers { EventKind::Recovery } else { EventKind::Stage };
        self.enter_stage(who, next, self.is_labelled(who), kind);
    }

    /// Someone leaves, and a newcomer takes their place.
    pub(super) fn replace_occupant(&mut self, who: usize) {
        self.predecessors[who] = self.predecessors[who].wrapping_add(1);
        let actions = self.announce_newcomer(who);
        // Their label is part of their arrival, and not an event of its own. It is never an
        // isolation of set length, since that takes a positive result or a report.
        let labelled = self.schedule(who).starts_labelled()
            || actions.iter().any(|action| action.person().place() == who);
        self.agents[who].last_result = labelled;
        // The leaver's report or release must not happen to the newcomer.
        self.set_timer(who, Timer::LabelChange, f64::INFINITY);
        if let Some(end) = self.label_ends.get_mut(who) {
            *end = f64::INFINITY;
        }

        let chance_infected = self.person(who).arriving_infected;
        let is_infected = draw::uniform(&mut self.agents[who].illness_stream) < chance_infected;
        let stage = if is_infected { FIRST_STAGE } else { HEALTHY };
        self.enter_stage(who, stage, labelled, EventKind::Arrival);
        self.begin_quarantines(&actions);
    }

    /// Returns whom a service labels infected in answer.
    fn announce_newcomer(&mut self, who: usize) -> Vec<Action> {
        let person = self.occupant(who);
        let Some(service) = &mut self.service else { return Vec::new() };
        service.observe(self.now, Observation::Newcomer { person })
    }

    #[inline(always)]
    fn enter_stage(&mut self, who: usize, stage: usize, labelled: bool, kind: EventKind) {
        let entered = &self.setup.truth.illness.stages[stage];
        let status = self.statuses[who].with_stage(stage, State::new(entered.infected, labelled));
        self.change_status(who, status, kind);
        self.begin_spell(who);
    }

    /// Draws a fresh spell in the person's present stage.
    #[inline(always)]
    pub(super) fn begin_spell(&mut self, who: usize) {
        let stage = self.statuses[who].stage();
        if self.is_away(who) && stage == HEALTHY {
            return self.plan_infection_away(who);
        }
        let rate = self.stage(who).leaving_rate(self.person(who));
        let spell = self.world.spells[stage].fresh(&mut self.agents[who].illness_stream, rate);
        self.plan_spell_end(who, spell);
    }

    /// No factor bears on it.
    #[inline(never)]
    fn plan_infection_away(&mut self, who: usize) {
        let Some(itinerary) = &self.world.itinerary else { return };
        let rate = itinerary.rates_away[self.group(who)];
        let wait = draw::wait(&mut self.agents[who].illness_stream, rate);
        self.set_timer(who, Timer::SpellEnd, self.now + wait);
    }

    /// The person may leave before the spell is over. Leaving is memoryless, so it is drawn afresh.
    #[inline(always)]
    pub(super) fn plan_spell_end(&mut self, who: usize, spell: f64) {
        let spell = match &self.setup.truth.variation.infection {
            Some(factor) => self.spell_under(factor, who, spell),
            None => spell,
        };
        let turnover_rate = self.person(who).turnover_rate;
        let until_departure = draw::wait(&mut self.agents[who].illness_stream, turnover_rate);
        let leaves = until_departure < spell;
        self.agents[who].leaves_at_spell_end = leaves;

        let wait = if leaves { until_departure } else { spell };
        self.set_timer(who, Timer::SpellEnd, self.now + wait);
    }

    /// What becomes of a spell under the factor on infection from outside.
    fn spell_under(&self, factor: &Factor, who: usize, spell: f64) -> f64 {
        let applies = self.statuses[who].stage() == HEALTHY && factor.applies_to(self.group(who));
        if applies { factor.steps.time_to_reach(self.now, spell) - self.now } else { spell }
    }
}
