//! A person's decision problem with stages or a timed isolation, by point-based value iteration.
//!
//! The cost to come is the least of some linear functions of the belief, each of them the best at
//! one of a few beliefs that the policy really meets (Pineau, Gordon and Thrun, 2003).
//!
//! With symptoms, a label changes what is learnt: only someone labelled healthy reports. Their
//! report soon ends a missed infection, and their silence clears them. Isolation gives up both.

use super::classes::Case;
use crate::belief::{Course, after, dot, product, unit, weigh};
use crate::model::Model;
use crate::processor;
use crate::streams::{Purpose, Stream, Streams};
use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};
use rand::RngExt;
use std::array::from_fn;

const POINTS: usize = 32;
/// The steps in the time over which the future is discounted, at most.
const FORESIGHT: f64 = 50.0;
/// Updates of all points at one price, and steps of the path that finds the points and the demand.
const SWEEPS: usize = 50;
const PATH: usize = 3_000;
/// The steps of a path on which an infection should be more likely than not.
const FEWEST_SUSPECTED: usize = 10;
/// Each solve looks about one [`FORESIGHT`] further ahead.
const SOLVES_TO_SETTLE: usize = 4;
const PROHIBITIVE_PRICE: f64 = 1e100;

type Vector<const N: usize> = [f64; N];

/// A stretch of time: where it takes someone who stays, and its discounted chance that they do not.
struct Passage<const N: usize> {
    matrix: [Vector<N>; N],
    leaves: f64,
}

pub(super) struct Vectors<const N: usize> {
    /// As in [`Course`].
    infected: Vector<N>,
    results: [Vector<N>; 2],
    has_reports: bool,
    step: f64,
    /// A step labelled healthy with no report, and with one.
    quiet: Passage<N>,
    reported: Passage<N>,
    /// A step labelled infected, in which no one reports.
    unobserved: Passage<N>,
    /// The cost of a step under each label, from each phase.
    free_cost: Vector<N>,
    isolated_cost: Vector<N>,
    /// A timed isolation: its steps, its cost and its passage.
    isolation: Option<(f64, Vector<N>, Passage<N>)>,
    newcomer: Vector<N>,
    /// Whether contacts' results can raise a belief.
    is_traced: bool,
    points: Vec<Vector<N>>,
    /// For each point, the cost to come after waiting, and after a free test.
    choices: Vec<[Vector<N>; 2]>,
    values: Vec<Vector<N>>,
}

impl<const N: usize> Vectors<N> {
    /// `gap` is the mean time between one person's tests.
    pub fn new(
        model: &Model,
        course: &Course<N>,
        case: &Case,
        [missed, stale]: [f64; 2],
        interval: f64,
        gap: f64,
    ) -> Self {
        let rates = course.rates(case.force, case.recovery, || case.turnover);
        let delay = model.default_assay().delay;
        let length = model.isolation.length;
        let has_reports = model.illness.has_reports();
        let ill = (case.recovery + case.turnover).recip().min(1e3 * interval);
        let foresight = 2.0 * (ill + gap.min(ill) + length.unwrap_or(0.0)).max(interval);
        let step = interval * (foresight / FORESIGHT / interval).ceil();
        let passage = |time: f64, labelled: bool| {
            let (discount, stays) =
                (libm::exp(-time / foresight), libm::exp(-case.turnover * time));
            let row = |from| {
                course
                    .advance(&unit(from), &rates, labelled, time)
                    .map(|chance| chance * discount * stays)
            };
            Passage { matrix: from_fn(row), leaves: discount * (1.0 - stays) }
        };
        // A result changes labels only after the delay, so that is where its costs are counted.
        // `cost` is given the belief at that moment, and the time since.
        let over = |time: f64, cost: &dyn Fn(&Vector<N>, f64) -> f64| -> Vector<N> {
            let total = |from: usize| {
                let belief = course.advance(&unit(from), &rates, true, delay);
                let moment = |part: u8| {
                    let since = time * (f64::from(part) + 0.5) / 6.0;
                    let weight = libm::exp(-since / foresight - case.turnover * (since + delay));
                    weight * cost(&belief, since)
                };
                (0..6).map(moment).sum::<f64>() * time / 6.0
            };
            from_fn(total)
        };
        let free = from_fn(|phase| {
            missed * course.infected[phase] + case.harm * course.infectiousness[phase]
        });
        let isolated = course.infected.map(|infected| stale * (1.0 - infected));
        let while_isolated = |belief: &Vector<N>, since: f64| {
            dot(&course.advance(belief, &rates, true, since), &isolated)
        };
        // A report ends the freedom. The cost of a timed isolation is counted where it begins.
        let while_free = |belief: &Vector<N>, since: f64| {
            let unreported = course.advance(belief, &rates, length.is_some(), since);
            let after_report = while_isolated(belief, since) - dot(&unreported, &isolated);
            dot(&unreported, &free) + after_report
        };
        let quiet = passage(step, false);
        let unobserved = passage(step, true);
        let reported = from_fn(|from| {
            from_fn(|to| (unobserved.matrix[from][to] - quiet.matrix[from][to]).max(0.0))
        });
        let timed =
            |length: f64| (length / step, over(length, &while_isolated), passage(length, true));
        Self {
            infected: course.infected,
            results: course.results,
            has_reports,
            step,
            quiet,
            reported: Passage { matrix: reported, leaves: 0.0 },
            unobserved,
            free_cost: over(step, &while_free),
            isolated_cost: over(step, &while_isolated),
            isolation: length.map(|length| timed(length.max(step))),
            newcomer: Course::newcomer(case.arriving),
            is_traced: model.spread().is_some(),
            points: Vec::new(),
            choices: Vec::new(),
            values: vec![[0.0; N]],
        }
    }

    /// The solved problem of labels alone. It counts on no test, since one may be long in coming,
    /// and an isolation that waits for it would then go on.
    pub fn without_tests(
        model: &Model,
        course: &Course<N>,
        case: &Case,
        costs: [f64; 2],
        interval: f64,
    ) -> Self {
        let mut model = model.clone();
        model.assays = [crate::model::Assay { delay: 0.0, ..model.default_assay().clone() }].into();
        let mut solver = Self::new(&model, course, case, costs, interval, f64::INFINITY);
        for _ in 0..SOLVES_TO_SETTLE {
            solver.solve(PROHIBITIVE_PRICE, f64::INFINITY);
        }
        solver
    }

    /// Improves the values at a price, and returns the tests per unit time that it leads to.
    pub fn solve(&mut self, price: f64, gap: f64) -> f64 {
        let mut stream = Streams::new(0).get(Purpose::PolicyStarts, 0, 0);
        let exploring = (self.step / gap).clamp(0.02, 0.7);
        let (mut beliefs, _) = self.path(&mut stream, self.newcomer, price, exploring, true);
        // A rare infection may hardly occur on the path, and then no test would seem worth anything.
        let suspected = beliefs.iter().filter(|belief| dot(belief, &self.infected) > 0.5);
        if suspected.count() < FEWEST_SUSPECTED {
            let infected = Course::newcomer(1.0);
            let (more, _) = self.path(&mut stream, infected, price, exploring, true);
            beliefs.extend(more);
        }
        self.points = spread_out(&beliefs);
        for _ in 0..SWEEPS {
            self.choices = self.points.iter().map(|belief| self.choices_at(belief)).collect();
            let best = |(belief, [wait, test]): (&Vector<N>, &[Vector<N>; 2])| {
                cheaper(belief, *wait, test.map(|cost| cost + price))
            };
            self.values = self.points.iter().zip(&self.choices).map(best).collect();
        }
        let (_, tests) = self.path(&mut stream, self.newcomer, price, 0.0, false);
        tests
    }

    fn choices_at(&self, belief: &Vector<N>) -> [Vector<N>; 2] {
        let [negative, positive] = [0, 1].map(|result| {
            let likelihood = &self.results[result];
            product(likelihood, &self.labelled(&product(belief, likelihood), result == 1))
        });
        [self.labelled(belief, false), sum(negative, positive)]
    }

    /// Whether a label changes what is learnt.
    fn label_hides_symptoms(&self) -> bool {
        self.has_reports && self.isolation.is_none()
    }

    /// Whether the cost to come is lower if the person is labelled infected now.
    pub fn prefers_isolation(&self, belief: &Vector<N>) -> bool {
        let free = sum(self.free_cost, self.after_freedom(belief));
        let isolated = sum(self.isolated_cost, self.after_isolation(belief));
        dot(belief, &isolated) < dot(belief, &free)
    }

    /// The cost to come under the better label. A timed isolation needs a positive result.
    fn labelled(&self, belief: &Vector<N>, is_positive: bool) -> Vector<N> {
        let onward = self.after_freedom(belief);
        let free = sum(self.free_cost, onward);
        match self.isolation {
            None => {
                let onward = if self.has_reports { self.after_isolation(belief) } else { onward };
                cheaper(belief, free, sum(self.isolated_cost, onward))
            }
            Some(_) if is_positive => {
                self.isolated(belief).map_or(free, |isolated| cheaper(belief, free, isolated))
            }
            Some(_) => free,
        }
    }

    /// The cost to come after a step labelled healthy.
    fn after_freedom(&self, belief: &Vector<N>) -> Vector<N> {
        let quiet = self.through(&self.quiet, belief, |next| self.value(next));
        if !self.has_reports {
            return quiet;
        }
        let after_report =
            |next: &Vector<N>| self.isolated(next).unwrap_or_else(|| self.value(next));
        sum(quiet, self.through(&self.reported, belief, after_report))
    }

    /// The cost to come after a step labelled infected, where the label has no set length.
    fn after_isolation(&self, belief: &Vector<N>) -> Vector<N> {
        self.through(&self.unobserved, belief, |next| self.value(next))
    }

    fn isolated(&self, belief: &Vector<N>) -> Option<Vector<N>> {
        let (_, cost, passage) = self.isolation.as_ref()?;
        Some(sum(*cost, self.through(passage, belief, |next| self.value(next))))
    }

    /// The cost to come after a passage, as seen from before it.
    fn through(
        &self,
        passage: &Passage<N>,
        belief: &Vector<N>,
        value: impl Fn(&Vector<N>) -> Vector<N>,
    ) -> Vector<N> {
        let later = value(&after(belief, &passage.matrix));
        let replaced = if passage.leaves > 0.0 {
            passage.leaves * dot(&self.value(&self.newcomer), &self.newcomer)
        } else {
            0.0
        };
        from_fn(|from| dot(&passage.matrix[from], &later) + replaced)
    }

    fn value(&self, belief: &Vector<N>) -> Vector<N> {
        let costs = self.values.iter().map(|value| (dot(value, belief), value));
        *costs.fold((f64::INFINITY, &self.values[0]), |a, b| if b.0 < a.0 { b } else { a }).1
    }

    /// The beliefs of one imagined person, who is also tested at random with the chance `exploring`,
    /// and their tests per unit time.
    fn path(
        &self,
        stream: &mut Stream,
        start: Vector<N>,
        price: f64,
        exploring: f64,
        wanders: bool,
    ) -> (Vec<Vector<N>>, f64) {
        let (worths, mut beliefs) = (self.worths(), Vec::with_capacity(PATH));
        let level = processor::level();
        let worth = |belief: &Vector<N>| dispatch!(level, simd => worths.at(simd, belief));
        let mut belief = start;
        let mut tests = 0.0;
        let mut steps = 0.0;
        for _ in 0..PATH {
            if wanders && self.is_traced && stream.random_bool(0.02) {
                weigh(&mut belief, &self.infected.map(|infected| 1.0 + 20.0 * infected));
            }
            beliefs.push(belief);
            let (mut is_positive, mut draw) = (false, || stream.random::<f64>());
            if !self.choices.is_empty() && worth(&belief) > price || draw() < exploring / 2.0 {
                is_positive = draw() < dot(&belief, &self.results[1]);
                weigh(&mut belief, &self.results[usize::from(is_positive)]);
                tests += 1.0;
            }
            let total = |passage: &Passage<N>| after(&belief, &passage.matrix).iter().sum::<f64>();
            let (length, stays) = match &self.isolation {
                Some((length, _, passage))
                    if is_positive
                        && Some(self.labelled(&belief, true)) == self.isolated(&belief) =>
                {
                    (*length, passage)
                }
                None if self.label_hides_symptoms() && self.prefers_isolation(&belief) => {
                    (1.0, &self.unobserved)
                }
                _ if draw() * (total(&self.quiet) + total(&self.reported))
                    < total(&self.reported) =>
                {
                    (1.0, &self.reported)
                }
                _ => (1.0, &self.quiet),
            };
            let leaves =
                draw() * (stays.leaves + total(stays)) < stays.leaves || wanders && draw() < 0.002;
            belief = if leaves { self.newcomer } else { after(&belief, &stays.matrix) };
            weigh(&mut belief, &[1.0; N]);
            steps += length;
        }
        (beliefs, tests / (steps * self.step))
    }

    pub fn worths(&self) -> Worths<N> {
        // What all the functions share cancels, and would use up the digits.
        let cost = |phase: usize, choice: usize, point: usize| {
            self.choices
                .get(point)
                .map_or(0.0, |own| own[choice][phase] - self.choices[0][0][phase])
                as f32
        };
        Worths([0, 1].map(|choice| from_fn(|phase| from_fn(|point| cost(phase, choice, point)))))
    }
}

/// The costs after waiting and after a test, by phase and then by point.
#[repr(align(64))]
pub(super) struct Worths<const N: usize>([[[f32; POINTS]; N]; 2]);

impl<const N: usize> Worths<N> {
    /// The cost of waiting less the cost of a free test.
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, belief: &Vector<N>) -> f64 {
        let mut costs = [[f32x16::splat(simd, 0.0); POINTS / 16]; 2];
        for (phase, &chance) in belief.iter().enumerate() {
            for (costs, table) in costs.iter_mut().zip(&self.0) {
                for (cost, cells) in costs.iter_mut().zip(table[phase].chunks_exact(16)) {
                    *cost += f32x16::from_slice(simd, cells) * chance as f32;
                }
            }
        }
        let [[a, b], [c, d]] = costs;
        f64::from(a.min(b).reduce_min() - c.min(d).reduce_min())
    }
}

/// Half of the points are typical of the path, and each of the others is the farthest from those so far.
fn spread_out<const N: usize>(path: &[Vector<N>]) -> Vec<Vector<N>> {
    let roots: Vec<_> =
        path.iter().map(|belief| belief.map(|chance| chance.sqrt().sqrt())).collect();
    let mut distances = vec![f64::INFINITY; path.len()];
    let pick = |point: usize| {
        let farthest =
            || (0..path.len()).fold(0, |a, b| if distances[b] > distances[a] { b } else { a });
        let typical = (point / 2 + 1) * path.len() / (POINTS / 2 + 1);
        let chosen =
            if point.is_multiple_of(2) && distances[typical] > 1e-4 { typical } else { farthest() };
        for (distance, root) in distances.iter_mut().zip(&roots) {
            *distance =
                distance.min(root.iter().zip(&roots[chosen]).map(|(a, b)| (a - b) * (a - b)).sum());
        }
        path[chosen]
    };
    (0..POINTS).map(pick).collect()
}

fn sum<const N: usize>(a: Vector<N>, b: Vector<N>) -> Vector<N> {
    from_fn(|phase| a[phase] + b[phase])
}

fn cheaper<const N: usize>(belief: &Vector<N>, a: Vector<N>, b: Vector<N>) -> Vector<N> {
    if dot(belief, &b) < dot(belief, &a) { b } else { a }
}
