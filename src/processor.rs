//! Ways to go faster that change no result: the widest vector instructions, and fetching ahead.

use crate::{Error, Result};
use fearless_simd::Level;

const VARIABLE: &str = "EPILAG_SIMD";

/// The widest instructions of this processor, or those that `EPILAG_SIMD` names.
pub(crate) fn instruction_set() -> Result<Level> {
    let Some(name) = std::env::var_os(VARIABLE).filter(|name| !name.is_empty()) else {
        return Ok(Level::new());
    };
    let sets = available();
    sets.iter().find(|(known, _)| name == *known).map(|&(_, level)| level).ok_or_else(|| {
        let names: Vec<_> = sets.iter().map(|&(name, _)| name).collect();
        let names = names.join(", ");
        Error::input(format!("{VARIABLE} is {name:?}; unset it, or choose one of: {names}"))
    })
}

/// [`instruction_set`] once the variable has been checked. The choice changes no result.
pub(crate) fn level() -> Level {
    instruction_set().unwrap_or_else(|_| Level::new())
}

/// Each instruction set that this processor has.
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

/// Brings a value into the cache. Many of these in a row wait for memory side by side, and not
/// one after another.
#[inline(always)]
pub(crate) fn prefetch<T: Copy>(value: &T) {
    std::hint::black_box(*value);
}
