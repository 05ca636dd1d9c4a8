//! A step function of time, with its integral and the inverse of that.
//!
//! The inverse turns a wait at a constant rate into one at a rate that steps, which is the
//! inversion method for a non-homogeneous Poisson process.

use std::ops::Range;

/// A value that is constant between given times. Before the first it keeps its first value, unless
/// it repeats.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Steps {
    steps: Vec<Step>,
    period: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Step {
    from: f64,
    value: f64,
    /// The integral from the first step to this one.
    area_before: f64,
}

impl Step {
    fn area_until(&self, time: f64) -> f64 {
        self.area_before + self.value * (time - self.from)
    }
}

/// Where a time falls.
struct Position {
    /// Whole periods since time 0.
    cycles: f64,
    /// The rest of the time.
    offset: f64,
    index: usize,
}

impl Steps {
    /// `values[k]` holds from `from[k]`. There is at least one, none is below 0, and the times
    /// rise. With a `period`, they begin at 0 and stay below it.
    pub fn new(from: &[f64], values: &[f64], period: Option<f64>) -> Self {
        let mut steps: Vec<Step> = Vec::new();
        for (&from, &value) in from.iter().zip(values) {
            let last = steps.last();
            if last.is_none_or(|last| last.value != value) {
                let area_before = last.map_or(0.0, |last| last.area_until(from));
                steps.push(Step { from, value, area_before });
            }
        }
        steps.shrink_to_fit();
        let period = period.filter(|_| steps.len() > 1);
        Self { steps, period }
    }

    /// The value, if it never changes.
    pub fn constant(&self) -> Option<f64> {
        match self.steps[..] {
            [only] => Some(only.value),
            _ => None,
        }
    }

    /// `None` if it does not repeat, or is constant.
    pub fn period(&self) -> Option<f64> {
        self.period
    }

    pub fn value_at(&self, time: f64) -> f64 {
        self.steps[self.locate(time).index].value
    }

    pub fn lowest(&self) -> f64 {
        self.steps.iter().map(|step| step.value).fold(f64::INFINITY, f64::min)
    }

    pub fn peak(&self) -> f64 {
        self.steps.iter().map(|step| step.value).fold(0.0, f64::max)
    }

    /// The mean over a period. If it does not repeat, the mean of its values, which is only rough.
    pub fn typical(&self) -> f64 {
        match self.period {
            Some(period) => self.area_of_period() / period,
            None => self.steps.iter().map(|step| step.value).sum::<f64>() / self.steps.len() as f64,
        }
    }

    /// The same steps, with no value below `least`.
    pub fn at_least(&self, least: f64) -> Self {
        self.with_values(|value| value.max(least))
    }

    /// The same steps, with each value times `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        self.with_values(|value| value * factor)
    }

    fn with_values(&self, change: impl Fn(f64) -> f64) -> Self {
        let from: Vec<_> = self.steps.iter().map(|step| step.from).collect();
        let values: Vec<_> = self.steps.iter().map(|step| change(step.value)).collect();
        Self::new(&from, &values, self.period)
    }

    /// The times strictly inside `times` at which a step begins, in order.
    pub fn changes(&self, times: Range<f64>) -> impl Iterator<Item = f64> {
        let first_cycle = self.locate(times.start).cycles as i64;
        let last_cycle = self.locate(times.end).cycles as i64;
        // Unless it repeats, the first step has always held.
        let steps = &self.steps[usize::from(self.period.is_none())..];
        (first_cycle..=last_cycle)
            .flat_map(move |cycle| {
                steps.iter().map(move |step| self.start_of_cycle(cycle as f64) + step.from)
            })
            .filter(move |&time| times.start < time && time < times.end)
    }

    /// The integral over `times`.
    pub fn area(&self, times: Range<f64>) -> f64 {
        let start = self.locate(times.start);
        let end = self.locate(times.end);
        let cycles = end.cycles - start.cycles;
        if cycles == 0.0 && start.index == end.index {
            return self.steps[start.index].value * (times.end - times.start);
        }
        let until_start = self.steps[start.index].area_until(start.offset);
        let until_end = self.steps[end.index].area_until(end.offset);
        cycles * self.area_of_period() + (until_end - until_start)
    }

    /// The time at which the integral from `start` reaches `area`. Infinite if it never does.
    pub fn time_to_reach(&self, start: f64, area: f64) -> f64 {
        if area == f64::INFINITY {
            return f64::INFINITY;
        }
        let Position { cycles, offset, index } = self.locate(start);
        let step = &self.steps[index];
        let next_step = self.steps.get(index + 1).map(|next| next.from).or(self.period);

        let wait = area / step.value;
        if offset + wait < next_step.unwrap_or(f64::INFINITY) {
            return start + wait;
        }

        let target = step.area_until(offset) + area;
        let time = match self.period {
            None => self.time_of_area(target),
            Some(_) => {
                let area_of_period = self.area_of_period();
                let rest = target % area_of_period;
                let more_cycles = ((target - rest) / area_of_period).round();
                self.start_of_cycle(cycles + more_cycles) + self.time_of_area(rest)
            }
        };
        time.max(start)
    }

    /// The inverse of the integral from the first step, within one period.
    fn time_of_area(&self, area: f64) -> f64 {
        let begun = self.steps.partition_point(|step| step.area_before <= area);
        let step = &self.steps[begun.saturating_sub(1)];
        if step.value == 0.0 {
            return f64::INFINITY;
        }
        step.from + (area - step.area_before) / step.value
    }

    fn locate(&self, time: f64) -> Position {
        let cycles = self.period.map_or(0.0, |period| (time / period).floor());
        let offset = time - self.start_of_cycle(cycles);
        let begun = self.steps.partition_point(|step| step.from <= offset);
        Position { cycles, offset, index: begun.saturating_sub(1) }
    }

    fn start_of_cycle(&self, cycles: f64) -> f64 {
        self.period.map_or(0.0, |period| cycles * period)
    }

    /// 0 if it does not repeat.
    fn area_of_period(&self) -> f64 {
        let last = self.steps.last().zip(self.period);
        last.map_or(0.0, |(last, period)| last.area_until(period))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn week() -> Steps {
        Steps::new(&[0.0, 5.0], &[2.0, 0.0], Some(7.0))
    }

    fn wave() -> Steps {
        Steps::new(&[0.0, 20.0, 45.0], &[1.0, 8.0, 0.0], None)
    }

    #[test]
    fn before_time_0_a_cycle_runs_backwards_and_a_wave_keeps_its_first_value() {
        assert_eq!(
            [-1.0, -2.0, -2.5, -7.0].map(|time| week().value_at(time)),
            [0.0, 0.0, 2.0, 2.0]
        );
        assert_eq!([-9.0, 20.0, 45.0].map(|time| wave().value_at(time)), [1.0, 8.0, 0.0]);
        assert_eq!(Vec::from_iter(week().changes(-3.0..12.0)), [-2.0, 0.0, 5.0, 7.0]);
        assert_eq!(Vec::from_iter(wave().changes(-3.0..45.0)), [20.0]);
    }

    #[test]
    fn a_wait_skips_the_steps_of_0_and_may_never_end() {
        assert_eq!(week().time_to_reach(4.0, 3.0), 7.5);
        assert_eq!(week().time_to_reach(-1.0, 31.0), 21.5);
        assert_eq!(wave().time_to_reach(-5.0, 33.0), 21.0);
        assert_eq!(wave().time_to_reach(44.0, 8.5), f64::INFINITY);
        assert_eq!(
            Steps::new(&[0.0, 1.0], &[0.0, 0.0], Some(2.0)).time_to_reach(0.0, 1.0),
            f64::INFINITY
        );
    }

    proptest! {
        #![proptest_config(crate::streams::config(500))]

        #[test]
        fn the_integral_is_the_sum_over_days_and_the_wait_its_inverse(
            values in prop::collection::vec(prop_oneof![Just(0.0), 0.1..5.0], 1..6),
            repeats: bool,
            start in -20..20_i32,
            days in 1..40_i32,
        ) {
            let count = values.len() as i32;
            let from: Vec<_> = (0..count).map(f64::from).collect();
            let steps = Steps::new(&from, &values, repeats.then_some(count.into()));
            let on_day = |day: i32| {
                values[if repeats { day.rem_euclid(count) } else { day.clamp(0, count - 1) } as usize]
            };

            let last_day = start + days;
            let area = (start..last_day).map(on_day).sum::<f64>() + on_day(last_day) / 2.0;
            let end = f64::from(last_day) + 0.5;
            prop_assert!((steps.area(start.into()..end) - area).abs() < 1e-9);
            if on_day(last_day) > 0.0 {
                prop_assert!((steps.time_to_reach(start.into(), area) - end).abs() < 1e-9);
            }
        }
    }
}
