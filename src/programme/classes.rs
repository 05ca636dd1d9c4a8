//! One person's decision problem, and the price on a test at which everyone's demand meets the budget.

use crate::numeric::Bracket;
use indexmap::IndexMap;
use rayon::prelude::*;

/// All that one person's problem depends on, beside the illness and the tests.
#[derive(Clone, Copy, Debug)]
pub(super) struct Case {
    /// The usual rate of infection, from outside and from contacts.
    pub force: f64,
    pub recovery: f64,
    pub turnover: f64,
    pub arriving: f64,
    /// The cost per unit time of the infections that they would pass on, if infectious and free.
    pub harm: f64,
}

/// People in classes that are solved once.
pub(super) struct Classes {
    /// The mean of each class, and its number of people.
    pub cases: Vec<(Case, f64)>,
    pub of_person: Vec<u32>,
}

impl Classes {
    /// Drops more and more digits of each number until there are at most `most` classes.
    pub fn new(people: &[Case], most: usize) -> Self {
        let numbers =
            |case: &Case| [case.force, case.recovery, case.turnover, case.arriving, case.harm];
        let at = |dropped: u32| {
            let (mut sums, mut of_person) = (IndexMap::<_, ([f64; 5], f64)>::new(), Vec::new());
            for own in people.iter().map(numbers) {
                let entry = sums.entry(own.map(|number| number.to_bits() >> dropped));
                of_person.push(entry.index() as u32);
                let (mean, count) = entry.or_default();
                *count += 1.0;
                mean.iter_mut()
                    .zip(own)
                    .for_each(|(mean, number)| *mean += (number - *mean) / *count);
                if sums.len() > most {
                    return None;
                }
            }
            let case = |([force, recovery, turnover, arriving, harm], count): ([f64; 5], f64)| {
                (Case { force, recovery, turnover, arriving, harm }, count)
            };
            Some(Self { cases: sums.into_values().map(case).collect(), of_person })
        };
        [0].into_iter()
            .chain(46..=63)
            .find_map(at)
            .expect("no number is negative, so the sign alone makes one class")
    }

    /// Searches for the price at which the classes' tests per unit time come to `budget`, and leaves
    /// each of the `solvers` solved there. `demand` gives one person's at a price.
    pub fn price<S: Send>(
        &self,
        solvers: &mut [S],
        budget: f64,
        tries: usize,
        demand: impl Fn(&mut S, f64) -> f64 + Sync,
    ) -> f64 {
        // A test is worth about a tenth of the time infected that each test has to cover.
        let infected = |(case, count): &(Case, f64)| {
            let force = case.force + case.turnover * case.arriving;
            count * force / (force + case.recovery + case.turnover).max(1e-100)
        };
        let guess =
            (0.1 * self.cases.iter().map(infected).sum::<f64>() / budget.max(1e-12)).max(1e-30);
        let (mut bracket, mut price) = (Bracket::default(), guess);
        for left in (0..tries).rev() {
            let each: Vec<_> = solvers.par_iter_mut().map(|solver| demand(solver, price)).collect();
            let slack = libm::log(
                budget
                    / each
                        .iter()
                        .zip(&self.cases)
                        .map(|(rate, (_, count))| rate.max(0.0) * count)
                        .sum::<f64>(),
            );
            match bracket.next(price, slack.clamp(-1.0, 1.0)) {
                Some(next) if left > 0 && slack.abs() > 0.003 && next > 1e-6 * guess => {
                    price = next
                }
                _ => break,
            }
        }
        price
    }
}
