//! How time moves a belief.
//!
//! Arrivals are seen, so turnover only cuts short the time that a label is for. Reports are seen
//! too, so while someone is labelled healthy, their silence is evidence.

use super::{after, dot, relax, unit};
use crate::model::{FIRST_STAGE, HEALTHY, Illness, Model, Person, Spell, Stage};
use crate::numeric::MatrixExponential;
use crate::theory::{self, Phases};
use std::array::from_fn;

/// A time is taken in whole rounds, and then in halves down to this depth.
const HALVINGS: usize = 8;
/// More rounds than this are taken by squaring their matrix.
const MOST_SINGLE_ROUNDS: f64 = 1_024.0;
/// By this many rounds any belief has settled, and more squarings would only add rounding.
const MOST_ROUNDS: f64 = 1e12;

/// What differs between people, for a while.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rates {
    /// The rate of infection from outside and from contacts.
    pub force: f64,
    pub recovery: f64,
    /// With two states: the memory that is left after a round, and its mean over the outlook.
    kept: f64,
    mean_kept: f64,
}

/// The illness over one length of time, for someone whom nothing new infects.
struct Step<const N: usize> {
    length: f64,
    matrix: [[f64; N]; N],
    /// Where someone ends up who is infected at a random moment of it, less where they would have.
    entered: [f64; N],
}

/// An illness of up to `N` phases. Phase 1 is the one that an infection enters.
pub(crate) struct Course<const N: usize> {
    pub infected: [f64; N],
    pub infectiousness: [f64; N],
    pub reporting: [f64; N],
    /// The chance of a negative result, and of a positive one.
    pub results: [[f64; N]; 2],
    interval: f64,
    /// The time ahead that a label is for.
    outlook: f64,
    /// For each label, a round and its halves. Empty with two states, which have a closed form.
    steps: Vec<[Step<N>; 2]>,
    /// The mean time in each phase after an infection, at most 1e30.
    times: [f64; N],
}

/// Means over the time that a label is for, if the person is left free. A departure ends that
/// time, and so does a report, after which either label would be "infected".
#[derive(Clone, Copy)]
pub(crate) struct Outlook {
    pub infected: f64,
    pub infectiousness: f64,
}

/// The [`Outlook`] of one kind of person with stages, as integrals over time from each phase.
pub(crate) struct OutlookByPhase<const N: usize> {
    time: [f64; N],
    infected: [f64; N],
    infectiousness: [f64; N],
}

impl<const N: usize> OutlookByPhase<N> {
    #[inline(always)]
    pub fn of(&self, belief: &[f64; N]) -> Outlook {
        let time = dot(belief, &self.time);
        Outlook {
            infected: dot(belief, &self.infected) / time,
            infectiousness: dot(belief, &self.infectiousness) / time,
        }
    }
}

impl Course<0> {
    /// The illness that beliefs are about: an exponential healthy spell, and few phases to a stage.
    pub fn simplified(model: &Model) -> Illness {
        let with = |most| {
            let mut stages = theory::nearest_chain(model, most).illness.stages.to_vec();
            stages[HEALTHY] = Stage::healthy(Spell::Exponential);
            Illness { stages: stages.into() }
        };
        // Everyone shares the phases' rates, so people who recover at their own get only one. So do
        // people with contacts, for whom the two-state grid ranks tests better than more phases do.
        let first = model.people[0].recovery_rate;
        let recover_alike =
            first > 0.0 && model.people.iter().all(|person| person.recovery_rate == first);
        let is_phased = model.illness.stages[FIRST_STAGE].rate.is_some()
            || recover_alike && model.spread().is_none();
        let fits = |illness: &Illness| {
            is_phased && Phases::new(illness).is_ok_and(|phases| phases.count() <= 16)
        };
        // With few phases, someone would seem to stay ill well after a fixed spell has surely ended.
        let infected = || model.illness.stages.iter().filter(|stage| stage.infected);
        let most = if infected().any(|stage| stage.spell == Spell::Fixed) { 15 } else { 4 };
        (2..=most).rev().map(with).find(fits).unwrap_or_else(|| with(1))
    }
}

impl<const N: usize> Course<N> {
    /// `phases` are those of the [`Course::simplified`] illness.
    pub fn new(model: &Model, phases: &Phases, interval: f64) -> Self {
        let count = phases.count();
        let by_phase = |of: &dyn Fn(usize) -> f64| {
            from_fn(|phase| if phase < count { of(phase) } else { 0.0 })
        };
        let padded = |row: &[f64], scale: f64| by_phase(&|phase| row[phase] * scale);
        let reporting = by_phase(&|phase| phases.stage(phase).reporting_rate);
        let outlook = model.isolation.length.unwrap_or(interval);
        let spared = Person { infection_rate: 0.0, ..model.people[0] };
        let flow = |length: f64, labelled: bool| {
            phases
                .generator(&spared, |phase| if labelled { 0.0 } else { reporting[phase] })
                .exponential(length)
        };
        let step = |length: f64, labelled: bool| {
            let MatrixExponential { at_end: end, integral } = flow(length, labelled);
            let matrix =
                from_fn(|from| if from < count { padded(end.row(from), 1.0) } else { [0.0; N] });
            let mut entered = padded(integral.row(1), length.recip());
            entered[HEALTHY] -= 1.0;
            Step { length, matrix, entered }
        };
        let is_plain = count == 2 && reporting == [0.0; N];
        let lengths = (0..=HALVINGS)
            .filter(|_| !is_plain)
            .map(|halvings| interval / f64::from(1 << halvings));
        let infected = by_phase(&|phase| f64::from(phases.stage(phase).infected));
        let infectiousness = by_phase(&|phase| phases.stage(phase).infectiousness);
        let times = model.illness.stage_times(&spared);
        let share = |phase: usize| {
            phases.stages.iter().filter(|&&stage| stage == phases.stages[phase]).count() as f64
        };
        Self {
            results: [false, true].map(|positive| {
                by_phase(&|phase| {
                    model.result_chance(
                        crate::model::AssayId::DEFAULT,
                        phases.stages[phase],
                        positive,
                    )
                })
            }),
            steps: lengths.map(|length| [step(length, false), step(length, true)]).collect(),
            times: by_phase(&|phase| times[phases.stages[phase]].min(1e30) / share(phase)),
            infected,
            infectiousness,
            reporting,
            interval,
            outlook,
        }
    }

    pub fn is_two_state(&self) -> bool {
        self.steps.is_empty()
    }

    /// `turnover` is asked for only with two states.
    #[inline(always)]
    pub fn rates(&self, force: f64, recovery: f64, turnover: impl FnOnce() -> f64) -> Rates {
        let mut rates = Rates { force, recovery, kept: 1.0, mean_kept: 1.0 };
        let forgetting = force + recovery;
        if self.is_two_state() && forgetting > 0.0 {
            let ended = |rate: f64, time: f64| -libm::expm1(-rate * time);
            let in_round = ended(forgetting, self.interval);
            let turnover = turnover();
            rates.kept = 1.0 - in_round;
            rates.mean_kept = if turnover > 0.0 {
                let mean_time = |rate: f64| ended(rate, self.outlook) / rate;
                mean_time(forgetting + turnover) / mean_time(turnover)
            } else if self.outlook == self.interval {
                in_round / (forgetting * self.outlook)
            } else {
                ended(forgetting, self.outlook) / (forgetting * self.outlook)
            };
        }
        rates
    }

    /// The weights after `time`. They are linear in `belief`, and lack the chance of a report.
    #[inline(always)]
    pub fn advance(&self, belief: &[f64; N], rates: &Rates, labelled: bool, time: f64) -> [f64; N] {
        let is_round = (time - self.interval).abs() < 1e-9 * self.interval;
        if self.is_two_state() {
            let kept = if is_round {
                rates.kept
            } else {
                libm::exp(-(rates.force + rates.recovery) * time)
            };
            return rates.relax(belief, kept);
        }
        if is_round {
            return self.steps[0][usize::from(labelled)].apply(belief, rates.force);
        }
        self.advance_in_parts(belief, rates, labelled, time)
    }

    fn advance_in_parts(
        &self,
        belief: &[f64; N],
        rates: &Rates,
        labelled: bool,
        time: f64,
    ) -> [f64; N] {
        let mut belief = *belief;
        let mut left = time + self.steps[HALVINGS][0].length / 2.0;
        let rounds = (left / self.interval).floor();
        if rounds > MOST_SINGLE_ROUNDS {
            let round = &self.steps[0][usize::from(labelled)];
            belief = round.repeat(&belief, rates.force, rounds.min(MOST_ROUNDS) as u64);
            left %= self.interval;
        }
        for step in self.steps.iter().map(|steps| &steps[usize::from(labelled)]) {
            while left >= step.length {
                (belief, left) = (step.apply(&belief, rates.force), left - step.length);
            }
        }
        belief
    }

    #[inline(always)]
    pub fn two_state_outlook(&self, belief: &[f64; N], rates: &Rates) -> Outlook {
        let infected = rates.relax(belief, rates.mean_kept)[1];
        Outlook { infected, infectiousness: infected * self.infectiousness[1] }
    }

    pub fn outlook_by_phase(&self, phases: &Phases, person: &Person) -> OutlookByPhase<N> {
        let ending = |phase: usize| person.turnover_rate + self.reporting[phase];
        let times = phases.generator(person, ending).exponential(self.outlook).integral;
        let integral = |values: &[f64; N]| {
            let from_phase = |from: usize| -> f64 {
                times.row(from).iter().zip(values).map(|(time, value)| time * value).sum()
            };
            from_fn(|from| if from < phases.count() { from_phase(from) } else { 0.0 })
        };
        OutlookByPhase {
            time: integral(&[1.0; N]),
            infected: integral(&self.infected),
            infectiousness: integral(&self.infectiousness),
        }
    }

    /// The belief about someone who has just come, or is as likely as any to be a first case.
    pub fn newcomer(share_infected: f64) -> [f64; N] {
        let mut belief = unit(0);
        (belief[0], belief[1]) = (1.0 - share_infected, share_infected);
        belief
    }

    /// The long-run share of each phase, at this force of infection.
    pub fn long_run(&self, person: &Person, force: f64) -> [f64; N] {
        let own = |phase| {
            if phase == 1 {
                (person.recovery_rate + person.turnover_rate).recip().min(1e30)
            } else {
                0.0
            }
        };
        let times = if self.is_two_state() { from_fn(own) } else { self.times };
        let (total, arrivals) =
            (times.iter().sum::<f64>(), person.turnover_rate * person.arriving_infected);
        let entries = (force + arrivals) / (1.0 + force * total);
        let mut shares = times.map(|time| entries * time);
        shares[0] = ((1.0 - arrivals * total) / (1.0 + force * total)).max(0.0);
        shares
    }
}

impl Rates {
    #[inline(always)]
    fn relax<const N: usize>(&self, belief: &[f64; N], kept: f64) -> [f64; N] {
        let scale = (self.force + self.recovery).max(f64::MIN_POSITIVE).recip();
        let two = relax([belief[0], belief[1]], [self.recovery * scale, self.force * scale], kept);
        from_fn(|phase| two.get(phase).copied().unwrap_or(0.0))
    }
}

impl<const N: usize> Step<N> {
    #[inline(always)]
    fn apply(&self, belief: &[f64; N], force: f64) -> [f64; N] {
        let (next, exposure) = (after(belief, &self.matrix), force * self.length);
        // 1 − e^(−exposure) to second order, and never above 1.
        let share = 1.0 - (1.0 + exposure * (1.0 + exposure / 2.0)).recip();
        let caught = share * (belief[0] + next[0]) / 2.0;
        from_fn(|phase| next[phase] + caught * self.entered[phase])
    }

    /// [`Self::apply`], `times` over.
    fn repeat(&self, belief: &[f64; N], force: f64, mut times: u64) -> [f64; N] {
        let mut belief = *belief;
        let mut matrix: [[f64; N]; N] = from_fn(|from| self.apply(&unit(from), force));
        while times > 0 {
            if times % 2 == 1 {
                belief = after(&belief, &matrix);
            }
            matrix = matrix.map(|row| after(&row, &matrix));
            times /= 2;
        }
        belief
    }
}
