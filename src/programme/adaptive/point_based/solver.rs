//! Value iteration on a [`DecisionProblem`], and the simulated paths that give it its points.
//!
//! Every cost here is an alpha vector: the cost to go from each phase, under the choices that are
//! best for the belief in question.

use super::points::choose_points;
use super::problem::{DecisionProblem, Terms, Transition};
use super::test_values::{Choices, PointBasedTestValues};
use crate::belief::{PerPhase, condition_on, dot, newly_infected, product, times_matrix};
use crate::model::HEALTHY;
use crate::processor;
use crate::programme::adaptive::brief::PersonParameters;
use crate::streams::{Purpose, Stream, Streams};
use fearless_simd::dispatch;
use rand::RngExt;
use std::array::from_fn;

/// The updates of all points at one price.
const SWEEPS: usize = 50;
/// The steps of a simulated path.
const PATH_STEPS: usize = 3_000;
/// A path should have at least this many steps on which an infection is more likely than not.
const FEWEST_LIKELY_INFECTED: usize = 10;
/// Each solve looks about one discount time further ahead, and this many are enough.
const SOLVES_TO_CONVERGE: usize = 4;
const PROHIBITIVE_PRICE: f64 = 1e100;

/// On an exploring path, the chance in each step that a contact's result raises the belief.
const CONTACT_NEWS_CHANCE: f64 = 0.02;
/// What that adds to the likelihood of the infected phases, which is otherwise 1.
const CONTACT_NEWS_WEIGHT: f64 = 20.0;
/// On an exploring path, the chance in each step of starting again as a newcomer.
const RESTART_CHANCE: f64 = 0.002;

pub(crate) struct PointBasedSolver<const N: usize> {
    problem: DecisionProblem<N>,
    /// For each point. Empty until the first solve.
    choices: Vec<Choices<N>>,
    /// For each point, the vector of its better choice.
    alpha_vectors: Vec<PerPhase<N>>,
}

/// Value iteration.
impl<const N: usize> PointBasedSolver<N> {
    pub fn new(problem: DecisionProblem<N>) -> Self {
        Self { problem, choices: Vec::new(), alpha_vectors: vec![[0.0; N]] }
    }

    /// Solves the problem of labels with no tests at all. A test may be long in coming, and an
    /// isolation that counted on one would then go on and on.
    pub fn for_labels_alone(terms: &Terms<N>, person: &PersonParameters) -> Self {
        let untested = Terms { delay: 0.0, test_gap: f64::INFINITY, ..*terms };
        let mut solver = Self::new(DecisionProblem::new(&untested, person));
        for _ in 0..SOLVES_TO_CONVERGE {
            solver.solve(PROHIBITIVE_PRICE);
        }
        solver
    }

    /// Improves the solution at a price, and returns the tests per unit time that it leads to.
    pub fn solve(&mut self, price: f64) -> f64 {
        let mut stream = Streams::new(0).get(Purpose::PolicyStarts, 0, 0);
        let points = choose_points(&self.explore(&mut stream, price));
        for _ in 0..SWEEPS {
            self.choices = points.iter().map(|belief| self.choices_at(belief)).collect();
            let best = points.iter().zip(&self.choices).map(|(belief, choices)| {
                cheaper(belief, choices.wait, choices.test.map(|cost| cost + price))
            });
            self.alpha_vectors = best.collect();
        }
        self.simulate(&mut stream, self.problem.newcomer, price, Behaviour::FollowsPolicy).test_rate
    }

    pub fn test_values(&self) -> PointBasedTestValues<N> {
        PointBasedTestValues::new(&self.choices)
    }

    /// Whether the cost to go is lower if the person is labelled infected now.
    pub fn prefers_isolation(&self, belief: &PerPhase<N>) -> bool {
        let if_free = add(self.problem.free_cost, self.cost_after_free_step(belief));
        let if_isolated = add(self.problem.isolated_cost, self.cost_after_isolated_step(belief));
        dot(belief, &if_isolated) < dot(belief, &if_free)
    }

    /// The Bellman backup.
    fn choices_at(&self, belief: &PerPhase<N>) -> Choices<N> {
        let after_result = |positive: bool| {
            let likelihood = self.problem.results.of(positive);
            let cost = self.cost_with_best_label(&product(belief, likelihood), Some(positive));
            product(likelihood, &cost)
        };
        Choices {
            wait: self.cost_with_best_label(belief, None),
            test: add(after_result(false), after_result(true)),
        }
    }

    /// `result` is that of this step's test. An isolation of set length needs a positive one.
    fn cost_with_best_label(&self, belief: &PerPhase<N>, result: Option<bool>) -> PerPhase<N> {
        let problem = &self.problem;
        let after_free_step = self.cost_after_free_step(belief);
        let if_free = add(problem.free_cost, after_free_step);

        let if_isolated = if problem.timed_isolation.is_none() {
            // Without symptoms, the label makes no difference to what comes after the step.
            let later = if problem.has_reports {
                self.cost_after_isolated_step(belief)
            } else {
                after_free_step
            };
            Some(add(problem.isolated_cost, later))
        } else if result == Some(true) {
            self.cost_with_timed_isolation(belief)
        } else {
            None
        };
        match if_isolated {
            Some(if_isolated) if problem.isolates_every_positive => if_isolated,
            Some(if_isolated) => cheaper(belief, if_free, if_isolated),
            None => if_free,
        }
    }

    fn cost_after_free_step(&self, belief: &PerPhase<N>) -> PerPhase<N> {
        let unreported = self.cost_after(&self.problem.unreported, belief, Self::cost_to_go);
        if !self.problem.has_reports {
            return unreported;
        }
        add(unreported, self.cost_after(&self.problem.reported, belief, Self::cost_after_report))
    }

    fn cost_after_report(&self, belief: &PerPhase<N>) -> PerPhase<N> {
        self.cost_with_timed_isolation(belief).unwrap_or_else(|| self.cost_to_go(belief))
    }

    fn cost_after_isolated_step(&self, belief: &PerPhase<N>) -> PerPhase<N> {
        self.cost_after(&self.problem.isolated, belief, Self::cost_to_go)
    }

    /// `None` if isolations have no set length.
    fn cost_with_timed_isolation(&self, belief: &PerPhase<N>) -> Option<PerPhase<N>> {
        let isolation = self.problem.timed_isolation.as_ref()?;
        Some(add(isolation.cost, self.cost_after(&isolation.transition, belief, Self::cost_to_go)))
    }

    /// The cost that follows a transition, as seen from before it. `later_cost` gives that cost
    /// from the belief after the transition.
    fn cost_after(
        &self,
        transition: &Transition<N>,
        belief: &PerPhase<N>,
        later_cost: impl Fn(&Self, &PerPhase<N>) -> PerPhase<N>,
    ) -> PerPhase<N> {
        let if_staying = later_cost(self, &times_matrix(belief, &transition.matrix));
        let Transition { matrix, turnover_chances } = transition;
        let if_replaced = if turnover_chances[HEALTHY] > 0.0 {
            let newcomer = &self.problem.newcomer;
            dot(&self.cost_to_go(newcomer), newcomer)
        } else {
            0.0
        };
        from_fn(|from| dot(&matrix[from], &if_staying) + turnover_chances[from] * if_replaced)
    }

    /// The alpha vector that is best for this belief.
    fn cost_to_go(&self, belief: &PerPhase<N>) -> PerPhase<N> {
        let mut best = &self.alpha_vectors[0];
        let mut least_cost = f64::INFINITY;
        for vector in &self.alpha_vectors {
            let cost = dot(vector, belief);
            if cost < least_cost {
                best = vector;
                least_cost = cost;
            }
        }
        *best
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Behaviour {
    FollowsPolicy,
    /// It also has random tests, news of contacts and restarts, so as to meet more beliefs.
    Explores,
}

/// The course of one imagined person.
struct Path<const N: usize> {
    beliefs: Vec<PerPhase<N>>,
    /// Tests per unit time.
    test_rate: f64,
}

/// What happens from one decision to the next.
struct Stretch<'a, const N: usize> {
    transition: &'a Transition<N>,
    steps: f64,
}

/// Simulated paths.
impl<const N: usize> PointBasedSolver<N> {
    /// Beliefs that the policy may meet.
    fn explore(&self, stream: &mut Stream, price: f64) -> Vec<PerPhase<N>> {
        let mut beliefs =
            self.simulate(stream, self.problem.newcomer, price, Behaviour::Explores).beliefs;
        // A rare infection may hardly occur on the path, and then no test would seem worth
        // anything.
        let likely_infected =
            beliefs.iter().filter(|belief| dot(belief, &self.problem.infected) > 0.5);
        if likely_infected.count() < FEWEST_LIKELY_INFECTED {
            let from_infection =
                self.simulate(stream, newly_infected(1.0), price, Behaviour::Explores);
            beliefs.extend(from_infection.beliefs);
        }
        beliefs
    }

    fn simulate(
        &self,
        stream: &mut Stream,
        start: PerPhase<N>,
        price: f64,
        behaviour: Behaviour,
    ) -> Path<N> {
        let problem = &self.problem;
        let explores = behaviour == Behaviour::Explores;
        let usual_test_chance = (problem.step / problem.test_gap).clamp(0.02, 0.7);
        let random_test_chance = if explores { usual_test_chance / 2.0 } else { 0.0 };
        let test_values = self.test_values();
        let simd_level = processor::level();

        let mut beliefs = Vec::with_capacity(PATH_STEPS);
        let mut belief = start;
        let mut tests = 0.0;
        let mut steps = 0.0;
        for _ in 0..PATH_STEPS {
            if explores && problem.has_contacts && stream.random_bool(CONTACT_NEWS_CHANCE) {
                let news = problem.infected.map(|infected| 1.0 + CONTACT_NEWS_WEIGHT * infected);
                condition_on(&mut belief, &news);
            }
            beliefs.push(belief);

            let is_worth_price = !self.choices.is_empty()
                && dispatch!(simd_level, simd => test_values.at(simd, &belief)) > price;
            let mut result = None;
            if is_worth_price || stream.random::<f64>() < random_test_chance {
                let positive = stream.random::<f64>() < dot(&belief, &problem.results.positive);
                condition_on(&mut belief, problem.results.of(positive));
                result = Some(positive);
                tests += 1.0;
            }

            let stretch = self.draw_stretch(stream, &belief, result);
            let Transition { matrix, turnover_chances } = stretch.transition;
            let turnover_chance = dot(&belief, turnover_chances);
            let total_chance = turnover_chance + chance_of(stretch.transition, &belief);
            let is_replaced = stream.random::<f64>() * total_chance < turnover_chance
                || (explores && stream.random::<f64>() < RESTART_CHANCE);
            belief = if is_replaced { problem.newcomer } else { times_matrix(&belief, matrix) };
            // Scales it to a sum of 1.
            condition_on(&mut belief, &[1.0; N]);
            steps += stretch.steps;
        }
        Path { beliefs, test_rate: tests / (steps * problem.step) }
    }

    /// Gives the person their best label, and draws whether they report if that leaves them free.
    fn draw_stretch(
        &self,
        stream: &mut Stream,
        belief: &PerPhase<N>,
        result: Option<bool>,
    ) -> Stretch<'_, N> {
        let problem = &self.problem;
        if let Some(isolation) = &problem.timed_isolation {
            if result == Some(true)
                && Some(self.cost_with_best_label(belief, result))
                    == self.cost_with_timed_isolation(belief)
            {
                return Stretch { transition: &isolation.transition, steps: isolation.steps };
            }
        } else if problem.has_reports && self.prefers_isolation(belief) {
            return Stretch { transition: &problem.isolated, steps: 1.0 };
        }

        let reported = chance_of(&problem.reported, belief);
        let unreported = chance_of(&problem.unreported, belief);
        let reports = stream.random::<f64>() * (unreported + reported) < reported;
        let transition = if reports { &problem.reported } else { &problem.unreported };
        Stretch { transition, steps: 1.0 }
    }
}

/// The discounted chance that someone stays, and makes this transition.
fn chance_of<const N: usize>(transition: &Transition<N>, belief: &PerPhase<N>) -> f64 {
    times_matrix(belief, &transition.matrix).iter().sum()
}

fn add<const N: usize>(a: PerPhase<N>, b: PerPhase<N>) -> PerPhase<N> {
    from_fn(|phase| a[phase] + b[phase])
}

/// The vector with the lower cost for this belief, or the first if they tie.
fn cheaper<const N: usize>(belief: &PerPhase<N>, a: PerPhase<N>, b: PerPhase<N>) -> PerPhase<N> {
    if dot(belief, &b) < dot(belief, &a) { b } else { a }
}
