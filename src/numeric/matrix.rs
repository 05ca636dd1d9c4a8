//! Small square matrices of rates and chances, and the matrix exponential by uniformisation with
//! scaling and squaring.
//!
//! The linear algebra crates fuse and reorder products by processor, which would change results.

/// The terms of the Poisson series that are summed for one short step.
const TERMS: usize = 14;

/// A square matrix, stored row by row. Rows are the states left, and columns the states entered.
#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    size: usize,
    cells: Vec<f64>,
}

/// Where a Markov chain with the generator Q goes in a time t, from each starting state.
pub(crate) struct MatrixExponential {
    /// e^(Qt): the chance of being in each state at the end.
    pub at_end: Matrix,
    /// Its integral from 0 to t: the mean time spent in each state.
    pub integral: Matrix,
}

impl Matrix {
    pub fn zeros(size: usize) -> Self {
        Self { size, cells: vec![0.0; size * size] }
    }

    fn identity(size: usize) -> Self {
        let mut matrix = Self::zeros(size);
        for state in 0..size {
            matrix.cells[state * size + state] = 1.0;
        }
        matrix
    }

    pub fn row(&self, from: usize) -> &[f64] {
        &self.cells[from * self.size..][..self.size]
    }

    /// Adds a transition to a generator.
    pub fn add_rate(&mut self, from: usize, to: usize, rate: f64) {
        self.cells[from * self.size + to] += rate;
        self.add_loss(from, rate);
    }

    /// Adds to a generator a transition that leads out of all its states.
    pub fn add_loss(&mut self, from: usize, rate: f64) {
        self.cells[from * self.size + from] -= rate;
    }

    /// The row vector `weights`, times this.
    pub fn left_product(&self, weights: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.size];
        self.add_left_product(weights, &mut product);
        product
    }

    fn add_left_product(&self, weights: &[f64], sums: &mut [f64]) {
        for (from, &weight) in weights.iter().enumerate() {
            if weight != 0.0 {
                for (sum, cell) in sums.iter_mut().zip(self.row(from)) {
                    *sum += weight * cell;
                }
            }
        }
    }

    fn times(&self, other: &Self) -> Self {
        let mut product = Self::zeros(self.size);
        for (from, sums) in product.cells.chunks_mut(self.size).enumerate() {
            other.add_left_product(self.row(from), sums);
        }
        product
    }

    fn add_scaled(&mut self, other: &Self, weight: f64) {
        for (sum, cell) in self.cells.iter_mut().zip(&other.cells) {
            *sum += weight * cell;
        }
    }

    /// The exponential of this generator over `time`. A short step is found by uniformisation,
    /// which subtracts nothing, and is then doubled.
    pub fn exponential(&self, time: f64) -> MatrixExponential {
        // The clock is as fast as the fastest state is left, and ticks even if nothing moves.
        let slowest_clock = 1e-3 / time.max(1e-200);
        let clock_rate = self.cells.iter().fold(slowest_clock, |most, &cell| most.max(-cell));

        // The short step has a quarter of a tick at most, on average.
        let doublings = libm::log2(4.0 * clock_rate * time).ceil().max(0.0) as i32;
        let mean_ticks = libm::ldexp(clock_rate * time, -doublings);

        let mut step = self.uniformised(clock_rate, mean_ticks);
        for _ in 0..doublings {
            step.integral.add_scaled(&step.at_end.times(&step.integral), 1.0);
            step.at_end = step.at_end.times(&step.at_end);
        }
        step
    }

    /// The exponential over the time in which a Poisson clock has `mean_ticks`, which are few.
    fn uniformised(&self, clock_rate: f64, mean_ticks: f64) -> MatrixExponential {
        let mut one_tick = Self::identity(self.size);
        one_tick.add_scaled(self, clock_rate.recip());

        let mut poisson = [libm::exp(-mean_ticks); TERMS];
        for ticks in 1..TERMS {
            poisson[ticks] = poisson[ticks - 1] * mean_ticks / ticks as f64;
        }

        let mut at_end = Self::zeros(self.size);
        let mut integral = Self::zeros(self.size);
        let mut after_ticks = Self::identity(self.size);
        for ticks in 0..TERMS {
            let chance_of_more: f64 = poisson[ticks + 1..].iter().sum();
            at_end.add_scaled(&after_ticks, poisson[ticks]);
            integral.add_scaled(&after_ticks, chance_of_more / clock_rate);
            after_ticks = one_tick.times(&after_ticks);
        }
        MatrixExponential { at_end, integral }
    }
}
