//! Ways to go faster that change no result: SIMD instructions, and prefetching.

use crate::{Error, Result};
use fearless_simd::Level;

/// The environment variable that chooses an instruction set.
const SIMD_VARIABLE: &str = "EPILAG_SIMD";

/// The instruction set that `EPILAG_SIMD` names, or else the widest of this processor.
pub(crate) fn instruction_set() -> Result<Level> {
    let Some(requested) = std::env::var_os(SIMD_VARIABLE).filter(|name| !name.is_empty()) else {
        return Ok(Level::new());
    };

    let sets = available();
    if let Some(&(_, level)) = sets.iter().find(|(name, _)| requested == *name) {
        return Ok(level);
    }

    let names: Vec<_> = sets.iter().map(|&(name, _)| name).collect();
    Err(Error::input(format!(
        "{SIMD_VARIABLE} is {requested:?}; unset it, or choose one of: {}",
        names.join(", ")
    )))
}

/// [`instruction_set`] for code that runs after the variable was checked. A wrong name gives the
/// widest set, which is safe because the choice changes no result.
pub(crate) fn level() -> Level {
    instruction_set().unwrap_or_else(|_| Level::new())
}

/// Each instruction set that this processor has, with its name in `EPILAG_SIMD`.
pub(crate) fn available() -> Vec<(&'static str, Level)> {
    let sets = [
        ("baseline", Some(Level::baseline())),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        ("sse4.2", Level::new().as_sse4_2().map(Level::Sse4_2)),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        ("avx2", Level::new().as_avx2().map(Level::Avx2)),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        ("avx512", Level::new().as_avx512().map(Level::Avx512)),
    ];
    sets.into_iter().filter_map(|(name, level)| Some((name, level?))).collect()
}

/// Brings a value into the cache by reading it. When many calls follow each other, their waits for
/// memory overlap.
#[inline(always)]
pub(crate) fn prefetch<T: Copy>(value: &T) {
    std::hint::black_box(*value);
}
