//! The beliefs about a whole population, as evidence comes in.

use super::tracing::{Exposure, Links, Tracing};
use super::{Course, Rates, dot, product, weigh};
use crate::model::Model;
use std::array::from_fn;

#[derive(Clone)]
struct Belief<const N: usize> {
    chances: [f64; N],
    time: f64,
    rates: Rates,
    /// For each result under way, oldest first: the time of its sample, and the belief about then.
    awaited: Vec<(f64, [f64; N])>,
}

pub(crate) struct Tracker<'a, const N: usize> {
    model: &'a Model,
    course: &'a Course<N>,
    beliefs: Vec<Belief<N>>,
    tracing: Option<Tracing<'a>>,
}

impl<'a, const N: usize> Tracker<'a, N> {
    /// `prior` gives the belief about each person at `time`.
    pub fn new(
        model: &'a Model,
        course: &'a Course<N>,
        links: Option<&'a Links>,
        time: f64,
        prior: impl Fn(usize) -> [f64; N],
    ) -> Self {
        let belief = |(who, person): (usize, &crate::Person)| {
            let rates = course.rates(person.infection_rate, person.recovery_rate);
            Belief { chances: prior(who), time, rates, awaited: Vec::new() }
        };
        Self {
            model,
            course,
            beliefs: model.people.iter().enumerate().map(belief).collect(),
            tracing: links.map(Tracing::new),
        }
    }

    /// Brings a belief up to `now`, for someone who has had this label since it last was.
    #[inline]
    pub fn catch_up(&mut self, who: usize, now: f64, labelled: bool) {
        let (course, belief) = (self.course, &mut self.beliefs[who]);
        let mut weights = belief.chances;
        let shift = self
            .tracing
            .as_mut()
            .map_or(0.0, |tracing| f64::from(std::mem::take(&mut tracing.shifts[who])));
        if now > belief.time {
            weights = course.advance(
                &weights,
                &belief.rates,
                labelled,
                now - std::mem::replace(&mut belief.time, now),
            );
        } else if shift == 0.0 {
            return;
        }
        let (total, infected) = (weights.iter().sum::<f64>(), dot(&weights, &course.infected));
        let mut scales = [total.recip(); 2];
        if shift != 0.0 && 0.0 < infected && infected < total {
            // Shifts from several contacts may add up to more than there is to take.
            let chance = infected / total;
            let shifted = (chance + shift).clamp(0.05 * chance, 0.95 + 0.05 * chance);
            scales = [(1.0 - shifted) / (total - infected), shifted / infected];
        }
        if total > 0.0 {
            // The floor keeps clear of subnormal numbers, which are slow.
            let scaled = |phase: usize| {
                weights[phase]
                    * (scales[0] * (1.0 - course.infected[phase])
                        + scales[1] * course.infected[phase])
            };
            belief.chances =
                from_fn(|phase| if scaled(phase) > 1e-30 { scaled(phase) } else { 0.0 });
        }
    }

    #[inline]
    pub fn chance_infected(&self, who: usize) -> f64 {
        dot(&self.beliefs[who].chances, &self.course.infected)
    }

    #[inline]
    pub fn outlook(&self, who: usize) -> [f64; 2] {
        self.course.outlook(&self.beliefs[who].chances, &self.beliefs[who].rates)
    }

    /// The belief if every result under way is negative, which most are.
    #[inline]
    pub fn hoping(&self, who: usize) -> [f64; N] {
        if self.beliefs[who].awaited.is_empty() {
            return self.beliefs[who].chances;
        }
        let mut belief = self.beliefs[who].clone();
        while !belief.awaited.is_empty() {
            belief.receive(self.course, 0, false);
        }
        belief.chances
    }

    /// A sample is taken whose result will come later.
    pub fn await_result(&mut self, who: usize) {
        let belief = &mut self.beliefs[who];
        belief.awaited.push((belief.time, belief.chances));
    }

    /// The result of the sample at `sampled`.
    pub fn result(&mut self, who: usize, sampled: f64, positive: bool) {
        let (course, before, belief) =
            (self.course, self.chance_infected(who), &mut self.beliefs[who]);
        match belief.awaited.iter().position(|&(time, _)| time >= sampled) {
            Some(index) => belief.receive(course, index, positive),
            None => _ = weigh(&mut belief.chances, &course.results[usize::from(positive)]),
        }
        self.trace(who, before);
    }

    pub fn report(&mut self, who: usize) {
        let before = self.chance_infected(who);
        weigh(&mut self.beliefs[who].chances, &self.course.reporting);
        self.trace(who, before);
    }

    /// A newcomer takes the place, who is infected with this chance.
    pub fn arrival(&mut self, who: usize, now: f64, share_infected: f64) {
        let belief = &mut self.beliefs[who];
        (belief.chances, belief.time) = (Course::newcomer(share_infected), now);
        belief.awaited.clear();
        self.tracing.iter_mut().for_each(|tracing| tracing.forget(who));
    }

    fn trace(&mut self, who: usize, before: f64) {
        let after = self.chance_infected(who);
        self.tracing.iter_mut().for_each(|tracing| tracing.learn(who, before, after));
    }

    /// Lets infection pass along contacts for the next `time`. Each person keeps a share of them.
    pub fn spread(&mut self, time: f64, kept: impl Fn(usize) -> f64) {
        let (course, Some(tracing)) = (self.course, &mut self.tracing) else { return };
        for (who, (Belief { chances, rates, .. }, exposure)) in
            self.beliefs.iter().zip(&mut tracing.exposures).enumerate()
        {
            *exposure = Exposure {
                infected: dot(chances, &course.infected).min(1.0) as f32,
                source: (kept(who) * dot(chances, &course.infectiousness)) as f32,
                open: (kept(who) * chances[0]) as f32,
                forgetting: (rates.force + rates.recovery) as f32,
            };
        }
        tracing.spread(time as f32);
        for (who, (belief, person)) in self.beliefs.iter_mut().zip(&*self.model.people).enumerate()
        {
            let force = person.infection_rate + kept(who) * f64::from(tracing.forces[who]);
            belief.rates = course.rates(force, person.recovery_rate);
        }
    }
}

impl<const N: usize> Belief<N> {
    /// Takes in a late result. Its likelihood, given a later phase, is the ratio of that phase's
    /// weights with and without it, when both are carried forward from the sample.
    fn receive(&mut self, course: &Course<N>, index: usize, positive: bool) {
        let (mut time, mut without) = self.awaited.remove(index);
        let (likelihood, rates) = (&course.results[usize::from(positive)], &self.rates);
        let mut with = product(&without, likelihood);
        let later = self.awaited[index..].iter_mut().map(|(time, chances)| (*time, chances));
        for (then, chances) in later.chain([(self.time, &mut self.chances)]) {
            let gap = then - std::mem::replace(&mut time, then);
            [with, without] =
                [with, without].map(|weights| course.advance(&weights, rates, true, gap));
            let ratio = |phase: usize| {
                if without[phase] > 0.0 { with[phase] / without[phase] } else { likelihood[phase] }
            };
            weigh(chances, &from_fn(ratio));
        }
    }
}
