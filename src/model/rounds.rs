//! The rounds in which a list policy tests, and how many tests each has.

/// Rounds come at whole multiples of `interval`, before time 0 too.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rounds {
    pub interval: f64,
    /// The rounds' shares of the budget, repeating from time 0. Their sum is above 0.
    pub pattern: Vec<f64>,
}

impl Rounds {
    pub fn time(&self, round: i64) -> f64 {
        round as f64 * self.interval
    }

    /// The first round that is not before `time`.
    pub fn first_from(&self, time: f64) -> i64 {
        let nearest = (time / self.interval).round() as i64;
        nearest + i64::from(self.time(nearest) < self.snap(time))
    }

    /// The last round that is not after `time`.
    pub fn last_until(&self, time: f64) -> i64 {
        self.first_from(time) - i64::from(!self.includes(time))
    }

    /// The time of a round, if `time` differs from it only by rounding.
    pub fn snap(&self, time: f64) -> f64 {
        let nearest = (time / self.interval).round() * self.interval;
        if (time - nearest).abs() <= 1e-9 * self.interval + 8.0 * f64::EPSILON * time.abs() {
            nearest
        } else {
            time
        }
    }

    /// The work of looking at everybody in each round and of the tests, in events of the queue.
    pub fn events_per_time(&self, people: f64, budget: f64) -> f64 {
        (people + 20.0) / self.interval + budget.min(people / self.interval)
    }

    pub fn includes(&self, time: f64) -> bool {
        self.time(self.first_from(time)) == self.snap(time)
    }

    /// The whole tests that a round adds to the running total of `budget` per unit time.
    pub fn capacity(&self, round: i64, budget: f64) -> usize {
        let length = self.pattern.len() as i64;
        let before = |round: i64| {
            let begun: f64 = self.pattern[..round.rem_euclid(length) as usize].iter().sum();
            let cycles = round.div_euclid(length) as f64 + begun / self.pattern.iter().sum::<f64>();
            let tests = budget * self.interval * length as f64 * cycles;
            // A total that should be whole must not round to just below it.
            (tests + 1e-9 + 8.0 * f64::EPSILON * tests.abs()).floor()
        };
        (before(round + 1) - before(round)) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_loses_no_test() {
        let weekdays = Rounds { interval: 1.0, pattern: vec![1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0] };
        for first in [-700, 0, 7_000_000] {
            assert_eq!(
                Vec::from_iter((first..first + 7).map(|round| weekdays.capacity(round, 5.0))),
                [7, 7, 7, 7, 7, 0, 0]
            );
        }
        let tenths = Rounds { interval: 0.1, pattern: vec![1.0] };
        assert!(
            (0..10_000).all(|round| tenths.capacity(round, 1.0) == usize::from(round % 10 == 9))
        );
        assert_eq!(
            [tenths.first_from(0.1 + 0.2), tenths.first_from(0.31), tenths.first_from(-0.05)],
            [3, 4, 0]
        );
    }
}
