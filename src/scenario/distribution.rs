use super::keys::bounds::Bounds;

/// Each distribution of a spell, with its parameter. Sampling and quadrature are sound in bounds.
pub(super) const DISTRIBUTIONS: [(&str, Option<(&str, Bounds)>); 5] = [
    ("exponential", None),
    ("gamma", Some(("shape", Bounds::new(0.05, 1e6, "from 0.05 to 1e6")))),
    ("weibull", Some(("shape", Bounds::new(0.2, 1000.0, "from 0.2 to 1000")))),
    ("lognormal", Some(("sigma", Bounds::new(0.0, 3.0, "from 0 to 3")))),
    ("fixed", None),
];
