//! The rounds in which a list policy tests, and how many tests each has.

/// A horizon that misses whole cycles, or whole tests, by at most this share is left as it is.
const NEGLIGIBLE_SHARE: f64 = 1e-3;
/// The most cycles that are added to a horizon so that it holds whole tests.
const MOST_ADDED_CYCLES: u32 = 1_000;

/// Rounds come at whole multiples of `interval` from `origin`, and before it too.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rounds {
    pub interval: f64,
    /// The time of round 0, from which routine rules count too. It is 0 unless there are stays.
    pub origin: f64,
    /// The rounds' shares of the budget, repeating from round 0. Their sum is above 0.
    pub pattern: Vec<f64>,
}

impl Rounds {
    pub fn time(&self, round: i64) -> f64 {
        self.origin + round as f64 * self.interval
    }

    /// The first round that is not before `time`.
    pub fn first_from(&self, time: f64) -> i64 {
        let nearest = self.nearest(time) as i64;
        nearest + i64::from(self.time(nearest) < self.snap(time))
    }

    /// The last round that is not after `time`.
    pub fn last_until(&self, time: f64) -> i64 {
        self.first_from(time) - i64::from(!self.includes(time))
    }

    /// The time of a round if `time` differs from it only by rounding, and otherwise `time`.
    pub fn snap(&self, time: f64) -> f64 {
        let nearest = self.origin + self.nearest(time) * self.interval;
        if (time - nearest).abs() <= self.rounding(time) { nearest } else { time }
    }

    /// The number of the round that is nearest to `time`.
    fn nearest(&self, time: f64) -> f64 {
        ((time - self.origin) / self.interval).round()
    }

    /// Whether `time` is later than `other` by more than rounding.
    pub fn is_after(&self, time: f64, other: f64) -> bool {
        time > other + self.rounding(other)
    }

    fn rounding(&self, time: f64) -> f64 {
        1e-9 * self.interval + 8.0 * f64::EPSILON * time.abs()
    }

    /// Whether a round has any share of the tests.
    pub fn is_open(&self, round: i64) -> bool {
        self.pattern[round.rem_euclid(self.pattern.len() as i64) as usize] > 0.0
    }

    /// The work of looking at everybody in each round and of the tests, in events of the queue.
    pub fn events_per_time(&self, people: f64, budget: f64) -> f64 {
        (people + 20.0) / self.interval + budget.min(people / self.interval)
    }

    /// Whether a round is held at this time.
    pub fn includes(&self, time: f64) -> bool {
        self.time(self.first_from(time)) == self.snap(time)
    }

    /// The whole tests that a round adds to the running total of `budget` per unit time.
    pub fn capacity(&self, round: i64, budget: f64) -> usize {
        (self.tests_before(round + 1, budget) - self.tests_before(round, budget)) as usize
    }

    /// The whole tests in the rounds from round 0 up to this one, which are negative before it.
    fn tests_before(&self, round: i64, budget: f64) -> f64 {
        let length = self.pattern.len() as i64;
        let whole_cycles = round.div_euclid(length) as f64;
        let passed: f64 = self.pattern[..round.rem_euclid(length) as usize].iter().sum();
        let cycles = whole_cycles + passed / self.pattern.iter().sum::<f64>();
        whole_part(budget * self.interval * length as f64 * cycles)
    }

    /// The time after which the pattern repeats.
    pub fn cycle(&self) -> f64 {
        self.interval * self.pattern.len() as f64
    }

    /// Whether a mean over `horizon` is the long run's. Every replication has its rounds at the
    /// same times, so part of a cycle, or a fraction of a test left over, is a bias and not noise.
    /// The same goes for each of the `periods` of routine rules.
    pub fn is_whole(&self, horizon: f64, budget: f64, periods: &[f64]) -> bool {
        let holds_whole = |period: &f64| {
            let cycles = horizon / period;
            (cycles - cycles.round()).abs() <= NEGLIGIBLE_SHARE * cycles
        };
        let tests = budget * horizon;
        let odd_tests = tests - whole_part(tests);
        periods.iter().chain([&self.cycle()]).all(holds_whole)
            && odd_tests <= NEGLIGIBLE_SHARE * tests
    }

    /// The shortest time from `horizon` on that [is whole](Self::is_whole). If the tests are too
    /// rare for that, the shortest with whole cycles.
    pub fn whole_horizon(&self, horizon: f64, budget: f64, periods: &[f64]) -> f64 {
        if self.is_whole(horizon, budget, periods) {
            return horizon;
        }
        let fewest_cycles = (horizon / self.cycle() - 1e-9).ceil().max(1.0);
        let longer = |added: u32| (fewest_cycles + f64::from(added)) * self.cycle();
        let mut horizons = (0..=MOST_ADDED_CYCLES).map(longer);
        horizons.find(|&horizon| self.is_whole(horizon, budget, periods)).unwrap_or(longer(0))
    }
}

/// A total that should be whole must not round to just below it.
fn whole_part(tests: f64) -> f64 {
    (tests + 1e-9 + 8.0 * f64::EPSILON * tests.abs()).floor()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_loses_no_test() {
        let weekdays =
            Rounds { interval: 1.0, origin: 0.0, pattern: vec![1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0] };
        for first in [-700, 0, 7_000_000] {
            assert_eq!(
                Vec::from_iter((first..first + 7).map(|round| weekdays.capacity(round, 5.0))),
                [7, 7, 7, 7, 7, 0, 0]
            );
        }
        let tenths = Rounds { interval: 0.1, origin: 0.0, pattern: vec![1.0] };
        assert!(
            (0..10_000).all(|round| tenths.capacity(round, 1.0) == usize::from(round % 10 == 9))
        );
        assert_eq!(
            [tenths.first_from(0.1 + 0.2), tenths.first_from(0.31), tenths.first_from(-0.05)],
            [3, 4, 0]
        );
    }
}
