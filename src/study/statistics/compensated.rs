//! Kahan-Babuška-Neumaier summation and the TwoProduct transformation, which recover what
//! floating-point arithmetic rounds away.

/// A sum with twice the usual precision.
pub(crate) fn compensated_sum(terms: impl Iterator<Item = f64>) -> f64 {
    let mut sum = 0.0_f64;
    let mut lost = 0.0;
    for term in terms {
        let next = sum + term;
        lost += if sum.abs() >= term.abs() { (sum - next) + term } else { (term - next) + sum };
        sum = next;
    }
    sum + lost
}

/// Terms whose sum is exactly `a × b`: the rounded product, then its rounding error.
pub(super) fn exact_product(a: f64, b: f64) -> impl Iterator<Item = f64> {
    let rounded = a * b;
    [rounded, a.mul_add(b, -rounded)].into_iter()
}
