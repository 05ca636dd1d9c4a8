//! The beliefs about a whole population, as evidence comes in.

use super::late::{Awaited, Interruption, InterruptionKind, Passage};
use super::tracing::{Exposure, Links, Tracing};
use super::{Course, Outlook, Rates, dot, sum, weigh};
use crate::model::{Model, Person};
use crate::numeric::{fast_max, fast_min};
use crate::processor::prefetch;
use hashbrown::HashMap;
use std::array::from_fn;
use std::ops::Range;

/// How many people the short loops take at a time.
pub(crate) const SURVEYED: usize = 32;
/// Taking one person's awaited results one by one costs the square of their number.
const MOST_TAKEN_SINGLY: usize = 8;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Belief<const N: usize> {
    chances: [f64; N],
    time: f64,
    /// Those that brought it to `time`.
    rates: Rates,
    /// The rate of infection from outside.
    outside: f64,
    /// The person's index in `Tracker::awaited`, while they have results under way.
    awaiting: Option<u32>,
    /// The share of their contact that the person keeps.
    kept: f32,
    /// Whether they would not report symptoms, so that their silence is no evidence.
    is_silent: bool,
}

/// A result, with the time of its sample.
#[derive(Clone, Copy)]
pub(crate) struct Evidence {
    pub who: usize,
    pub sampled: f64,
    pub positive: bool,
}

pub(crate) struct Tracker<'a, const N: usize> {
    course: &'a Course<N>,
    people: &'a [Person],
    beliefs: Vec<Belief<N>>,
    /// Few people wait at once, so they take turns with these, which then stay in the cache.
    awaited: Vec<Awaited<N>>,
    unused: Vec<u32>,
    /// How many of each person's awaited samples are as new as their belief. They join `awaited` only
    /// when it moves on, and a result that comes before that needs no looking back.
    fresh: Vec<u16>,
    /// For the few who came, went or had a later result while an earlier one was under way.
    interruptions: HashMap<usize, Vec<Interruption>>,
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
        let belief = |(who, person): (usize, &Person)| {
            let outside = person.infection_rate;
            let rates = course.rates(outside, person.recovery_rate, || person.turnover_rate);
            Belief {
                chances: prior(who),
                time,
                rates,
                outside,
                awaiting: None,
                kept: 1.0,
                is_silent: false,
            }
        };
        let beliefs = model.people.iter().enumerate().map(belief).collect();
        let mut tracker = Self {
            course,
            people: &model.people,
            beliefs,
            awaited: Vec::new(),
            unused: Vec::new(),
            fresh: vec![0; model.people.len()],
            interruptions: HashMap::new(),
            tracing: links.map(Tracing::new),
        };
        (0..model.people.len()).for_each(|who| tracker.expose(who));
        tracker
    }

    /// Brings a belief up to `now`.
    #[inline(always)]
    pub fn catch_up(&mut self, who: usize, now: f64) {
        if self.advance(who, now) {
            self.settle(who);
            self.expose(who);
        }
    }

    /// The same for up to [`SURVEYED`] people. In short loops the processor works on several at once.
    #[inline(always)]
    pub fn survey(&mut self, people: Range<usize>, now: f64) {
        let (mut moved, mut count) = ([0; SURVEYED], 0);
        for who in people {
            moved[count] = who;
            count += usize::from(self.advance(who, now));
        }
        for &who in &moved[..count] {
            self.settle(who);
        }
        for &who in &moved[..count] {
            self.expose(who);
        }
    }

    #[inline(always)]
    pub fn is_current(&self, who: usize, now: f64) -> bool {
        now <= self.beliefs[who].time
            && self.tracing.as_ref().is_none_or(|tracing| tracing.shifts[who] == 0.0)
    }

    /// Lets time pass, and returns whether the belief must then be settled.
    #[inline(always)]
    fn advance(&mut self, who: usize, now: f64) -> bool {
        if now <= self.beliefs[who].time {
            return !self.is_current(who, now);
        }
        if self.fresh[who] > 0 {
            self.keep_samples(who);
        }
        let (course, belief) = (self.course, &mut self.beliefs[who]);
        if let Some(tracing) = &self.tracing {
            let force = belief.outside + f64::from(belief.kept * tracing.forces[who]);
            let turnover = || self.people[who].turnover_rate;
            belief.rates = course.rates(force, belief.rates.recovery, turnover);
        }
        belief.chances =
            course.advance(&belief.chances, &belief.rates, belief.is_silent, now - belief.time);
        belief.time = now;
        true
    }

    /// Takes in what has been learnt of a person's contacts, and scales their chances to a sum of 1.
    #[inline(always)]
    fn settle(&mut self, who: usize) {
        let (course, chances) = (self.course, &mut self.beliefs[who].chances);
        let (total, infected) = (sum(*chances), dot(chances, &course.infected));
        let [mut others, mut ill] = [total.recip(); 2];
        if let Some(tracing) = &mut self.tracing {
            // Shifts from several contacts may add up to more than there is to take.
            let shift = f64::from(std::mem::take(&mut tracing.shifts[who])) * total;
            let shift = fast_min(fast_max(shift, -0.95 * infected), 0.95 * (total - infected));
            if 0.0 < infected && infected < total {
                (others, ill) =
                    (others * (1.0 - shift / (total - infected)), ill * (1.0 + shift / infected));
            }
        }
        if total > 0.0 {
            *chances = from_fn(|phase| {
                let scaled =
                    chances[phase] * if course.infected[phase] > 0.0 { ill } else { others };
                // The floor keeps clear of subnormal numbers, which are slow.
                if scaled > 1e-30 { scaled } else { 0.0 }
            });
        } else {
            // Silence was all but impossible.
            *chances = super::unit(0);
        }
    }

    /// From now on a person keeps this share of their contact. Someone who `is_silent` would not
    /// report their symptoms, being labelled or away.
    pub fn isolate(&mut self, who: usize, is_silent: bool, kept: f64) {
        self.beliefs[who].is_silent = is_silent;
        self.beliefs[who].kept = kept as f32;
        self.expose(who);
    }

    #[inline(always)]
    pub fn chance_infected(&self, who: usize) -> f64 {
        dot(&self.beliefs[who].chances, &self.course.infected)
    }

    /// The chance of each phase.
    #[inline]
    pub fn chances(&self, who: usize) -> &[f64; N] {
        &self.beliefs[who].chances
    }

    #[inline]
    pub fn two_state_outlook(&self, who: usize) -> Outlook {
        self.course.two_state_outlook(&self.beliefs[who].chances, &self.beliefs[who].rates)
    }

    /// The belief if every result under way is negative, which most are.
    #[inline(always)]
    pub fn hoping(&self, who: usize) -> [f64; N] {
        let belief = &self.beliefs[who];
        let mut chances = belief.chances;
        let Some(index) = belief.awaiting else { return chances };
        let awaited = &self.awaited[index as usize];
        let passage =
            passage(self.course, self.interruptions.get(&who), &belief.rates, belief.time);
        if awaited.len() > MOST_TAKEN_SINGLY {
            passage.receive_negatives(&mut chances, awaited);
            return chances;
        }
        let mut awaited = awaited.clone();
        while !awaited.is_empty() {
            passage.receive(&mut chances, &mut awaited, 0, false);
        }
        chances
    }

    /// A sample is taken whose result will come later.
    pub fn await_result(&mut self, who: usize) {
        self.fresh[who] = self.fresh[who].saturating_add(1);
    }

    fn keep_samples(&mut self, who: usize) {
        let belief = &mut self.beliefs[who];
        let index = *belief.awaiting.get_or_insert_with(|| {
            self.unused.pop().unwrap_or_else(|| {
                self.awaited.push(Vec::with_capacity(1));
                self.awaited.len() as u32 - 1
            })
        });
        let count = std::mem::take(&mut self.fresh[who]).into();
        self.awaited[index as usize]
            .extend(std::iter::repeat_n((belief.time, belief.chances), count));
    }

    /// Takes in up to [`SURVEYED`] results, in order.
    #[inline(always)]
    pub fn results(&mut self, results: &[Evidence]) {
        let mut chances = [[0.0; 2]; SURVEYED];
        for result in results {
            prefetch(&self.beliefs[result.who].chances[0]);
            prefetch(&self.beliefs[result.who].time);
        }
        self.tracing
            .iter()
            .for_each(|tracing| tracing.prefetch(results.iter().map(|result| result.who)));
        for (&Evidence { who, sampled, positive }, chances) in results.iter().zip(&mut chances) {
            self.advance(who, sampled);
            let belief = &self.beliefs[who].chances;
            let before = self.chance_infected(who) / sum(*belief).max(f64::MIN_POSITIVE);
            self.result(who, sampled, positive);
            *chances = [before, self.chance_infected(who)];
        }
        for (result, [before, after]) in results.iter().zip(chances) {
            self.trace(result.who, before, after);
        }
    }

    #[inline(always)]
    fn result(&mut self, who: usize, sampled: f64, positive: bool) {
        let (course, belief) = (self.course, &mut self.beliefs[who]);
        let awaited = belief.awaiting.map(|index| &mut self.awaited[index as usize]);
        if let Some(awaited) = awaited
            && let Some(index) = awaited.iter().position(|&(time, _)| time >= sampled)
        {
            let interruptions = self.interruptions.get(&who);
            let passage = passage(course, interruptions, &belief.rates, belief.time);
            passage.receive(&mut belief.chances, awaited, index, positive);
            if awaited.is_empty() {
                self.stop_waiting(who);
            } else if index > 0 {
                self.interrupt(who, sampled, InterruptionKind::Result { positive });
            }
        } else {
            weigh(&mut belief.chances, &course.results[usize::from(positive)]);
            self.fresh[who] = self.fresh[who].saturating_sub(1);
            self.interrupt(who, sampled, InterruptionKind::Result { positive });
        }
    }

    /// Keeps what the results that are still under way must allow for.
    #[inline(always)]
    fn interrupt(&mut self, who: usize, time: f64, kind: InterruptionKind) {
        if self.beliefs[who].awaiting.is_some() {
            let own = self.interruptions.entry(who).or_default();
            own.insert(
                own.partition_point(|other| other.time <= time),
                Interruption { time, kind },
            );
        }
    }

    #[inline(always)]
    fn stop_waiting(&mut self, who: usize) {
        if let Some(index) = self.beliefs[who].awaiting.take() {
            self.awaited[index as usize].clear();
            self.unused.push(index);
        }
        if !self.interruptions.is_empty() {
            self.interruptions.remove(&who);
        }
    }

    /// From the time of their belief on, a person is infected from outside at this rate.
    pub fn set_outside_rate(&mut self, who: usize, outside: f64) {
        let Belief { time, rates, .. } = self.beliefs[who];
        self.interrupt(who, time, InterruptionKind::Move { rates });
        let turnover = || self.people[who].turnover_rate;
        self.beliefs[who].rates = self.course.rates(outside, rates.recovery, turnover);
        self.beliefs[who].outside = outside;
        self.expose(who);
    }

    pub fn report(&mut self, who: usize) {
        let before = self.chance_infected(who);
        weigh(&mut self.beliefs[who].chances, &self.course.reporting);
        self.trace(who, before, self.chance_infected(who));
    }

    /// A newcomer takes the place, who is infected with this chance.
    pub fn arrival(&mut self, who: usize, now: f64, share_infected: f64) {
        let belief = &mut self.beliefs[who];
        (belief.chances, belief.time) = (Course::newcomer(share_infected), now);
        self.fresh[who] = 0;
        self.stop_waiting(who);
        self.tracing.iter_mut().for_each(|tracing| tracing.forget(who));
        self.expose(who);
    }

    /// Lets infection pass along contacts for the next `time`.
    #[inline(always)]
    pub fn spread(&mut self, time: f64) {
        if let Some(tracing) = &mut self.tracing {
            tracing.spread(time as f32);
        }
    }

    #[inline(always)]
    fn trace(&mut self, who: usize, before: f64, after: f64) {
        self.tracing.iter_mut().for_each(|tracing| tracing.learn(who, before, after));
        self.expose(who);
    }

    /// Shows a person's contacts what is now believed of them.
    #[inline(always)]
    fn expose(&mut self, who: usize) {
        let (Belief { chances, rates, kept, .. }, Some(tracing)) =
            (&self.beliefs[who], &mut self.tracing)
        else {
            return;
        };
        tracing.exposures[who] = Exposure {
            infected: fast_min(dot(chances, &self.course.infected), 1.0) as f32,
            source: kept * dot(chances, &self.course.infectiousness) as f32,
            open: kept * chances[0] as f32,
            forgetting: (rates.force + rates.recovery) as f32,
        };
    }
}

/// A person's [`Passage`].
#[inline(always)]
fn passage<'a, const N: usize>(
    course: &'a Course<N>,
    interruptions: Option<&'a Vec<Interruption>>,
    rates: &'a Rates,
    end: f64,
) -> Passage<'a, N> {
    Passage { course, interruptions: interruptions.map_or(&[], Vec::as_slice), rates, end }
}
