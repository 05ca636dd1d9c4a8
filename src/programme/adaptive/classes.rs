//! Classes of alike people, and the price of a test at which their demand meets the budget.

use super::brief::PersonParameters;
use crate::numeric::Bracket;
use indexmap::IndexMap;
use rayon::prelude::*;

/// The search for the price ends when demand is within about this share of the budget.
const DEMAND_TOLERANCE: f64 = 0.003;

/// People whose problem is solved once for them all.
#[derive(Clone, Copy, Default)]
pub(super) struct Class {
    pub mean: PersonParameters,
    /// The number of people.
    pub size: f64,
}

pub(super) struct Classes {
    pub classes: Vec<Class>,
    /// Each person's index in `classes`.
    pub class_of: Vec<u32>,
}

impl Classes {
    /// Rounds the parameters more and more coarsely, until there are at most `most` classes.
    pub fn new(people: &[PersonParameters], most: usize) -> Self {
        // First exactly, and then with six binary digits and fewer.
        let mut dropped_bits = std::iter::once(0).chain(46..=63);
        dropped_bits
            .find_map(|bits| Self::with_bits_dropped(people, bits, most))
            .expect("no parameter is negative, so the sign bit alone makes one class")
    }

    /// `None` if there would be more than `most`.
    fn with_bits_dropped(people: &[PersonParameters], bits: u32, most: usize) -> Option<Self> {
        let mut classes = IndexMap::<_, Class>::new();
        let mut class_of = Vec::new();
        for person in people {
            let PersonParameters { force, recovery, turnover, arriving_infected, harm } = *person;
            let key = [force, recovery, turnover, arriving_infected, harm]
                .map(|parameter| parameter.to_bits() >> bits);
            let entry = classes.entry(key);
            class_of.push(entry.index() as u32);
            entry.or_default().add(person);
            if classes.len() > most {
                return None;
            }
        }
        Some(Self { classes: classes.into_values().collect(), class_of })
    }

    /// Searches for the price at which all the classes' tests per unit time come to `budget`.
    ///
    /// There is a solver for each class, and `solve` gives one person's tests at a price. The
    /// solvers are left solved at the price that is returned.
    pub fn find_price<S: Send>(
        &self,
        solvers: &mut [S],
        budget: f64,
        tries: usize,
        solve: impl Fn(&mut S, f64) -> f64 + Sync,
    ) -> f64 {
        // A test is worth about a tenth of the time infected that there is for each test.
        let infected: f64 = self.classes.iter().map(Class::mean_infected).sum();
        let guess = (0.1 * infected / budget.max(1e-12)).max(1e-30);

        let mut bracket = Bracket::default();
        let mut price = guess;
        for tries_left in (0..tries).rev() {
            let rates: Vec<_> = solvers.par_iter_mut().map(|solver| solve(solver, price)).collect();
            let demands =
                rates.iter().zip(&self.classes).map(|(rate, class)| rate.max(0.0) * class.size);
            let slack = libm::log(budget / demands.sum::<f64>());

            let Some(next) = bracket.next(price, slack.clamp(-1.0, 1.0)) else { break };
            let is_worth_trying = slack.abs() > DEMAND_TOLERANCE && next > 1e-6 * guess;
            if tries_left == 0 || !is_worth_trying {
                break;
            }
            price = next;
        }
        price
    }
}

impl Class {
    /// Updates the running means.
    fn add(&mut self, person: &PersonParameters) {
        self.size += 1.0;
        let size = self.size;
        let towards = |mean: f64, value: f64| mean + (value - mean) / size;
        self.mean = PersonParameters {
            force: towards(self.mean.force, person.force),
            recovery: towards(self.mean.recovery, person.recovery),
            turnover: towards(self.mean.turnover, person.turnover),
            arriving_infected: towards(self.mean.arriving_infected, person.arriving_infected),
            harm: towards(self.mean.harm, person.harm),
        };
    }

    /// About how many of its people are infected at a time.
    fn mean_infected(&self) -> f64 {
        self.mean.infected_among(self.size)
    }
}
