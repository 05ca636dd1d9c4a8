//! Small square matrices of rates and chances.
//!
//! The linear algebra crates fuse and reorder products by processor, which would change results.

/// Row by row.
#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    size: usize,
    cells: Vec<f64>,
}

impl Matrix {
    pub fn diagonal(size: usize, value: f64) -> Self {
        let mut cells = vec![0.0; size * size];
        cells.iter_mut().step_by(size + 1).for_each(|cell| *cell = value);
        Self { size, cells }
    }

    pub fn row(&self, from: usize) -> &[f64] {
        &self.cells[from * self.size..][..self.size]
    }

    pub fn add_rate(&mut self, from: usize, to: usize, rate: f64) {
        self.cells[from * self.size + to] += rate;
        self.add_loss(from, rate);
    }

    pub fn add_loss(&mut self, from: usize, rate: f64) {
        self.cells[from * self.size + from] -= rate;
    }

    /// The row vector `before`, times this.
    pub fn after(&self, before: &[f64]) -> Vec<f64> {
        let mut after = vec![0.0; self.size];
        self.add_after(before, &mut after);
        after
    }

    fn add_after(&self, before: &[f64], sums: &mut [f64]) {
        for (from, weight) in before.iter().enumerate().filter(|&(_, &weight)| weight != 0.0) {
            sums.iter_mut().zip(self.row(from)).for_each(|(sum, cell)| *sum += weight * cell);
        }
    }

    fn times(&self, other: &Self) -> Self {
        let mut product = Self::diagonal(self.size, 0.0);
        for (from, sums) in product.cells.chunks_mut(self.size).enumerate() {
            other.add_after(self.row(from), sums);
        }
        product
    }

    fn add(&mut self, other: &Self, weight: f64) {
        self.cells.iter_mut().zip(&other.cells).for_each(|(sum, cell)| *sum += weight * cell);
    }

    /// For rates R, the chances e^(R·time) and their integral from 0. A short step is found by
    /// uniformisation, which subtracts nothing, and then doubled.
    pub fn flow(&self, time: f64) -> (Self, Self) {
        const TERMS: usize = 14;
        let fastest =
            self.cells.iter().fold(1e-3 / time.max(1e-200), |most, &cell| most.max(-cell));
        let doublings = libm::log2(4.0 * fastest * time).ceil().max(0.0) as i32;
        let mean = libm::ldexp(fastest * time, -doublings);
        let (mut jump, mut power) =
            (Self::diagonal(self.size, 1.0), Self::diagonal(self.size, 1.0));
        jump.add(self, fastest.recip());
        let mut poisson = [libm::exp(-mean); TERMS];
        (1..TERMS).for_each(|jumps| poisson[jumps] = poisson[jumps - 1] * mean / jumps as f64);
        let (mut end, mut integral) =
            (Self::diagonal(self.size, 0.0), Self::diagonal(self.size, 0.0));
        for jumps in 0..TERMS {
            end.add(&power, poisson[jumps]);
            integral.add(&power, poisson[jumps + 1..].iter().sum::<f64>() / fastest);
            power = jump.times(&power);
        }
        for _ in 0..doublings {
            integral.add(&end.times(&integral), 1.0);
            end = end.times(&end);
        }
        (end, integral)
    }
}
