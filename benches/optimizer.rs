//! Benchmarks of the optimizer.
fn main() {}
