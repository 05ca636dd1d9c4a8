//! Loops over many items on several threads, whose results do not depend on the threads.

use rayon::prelude::*;
use std::ops::Add;

/// Items that one thread takes at a time. A sum's rounding depends on it.
pub(crate) const CHUNK: usize = 512;

/// The sum of `term` over `items`, chunk by chunk.
pub(crate) fn par_sum<T: Sync, S>(items: &[T], term: impl Fn(&T) -> S + Sync) -> S
where
    S: Add<Output = S> + Default + Send,
{
    let chunk_sum = |chunk: &[T]| chunk.iter().map(&term).fold(S::default(), S::add);
    if items.len() <= CHUNK {
        return chunk_sum(items);
    }
    let chunk_sums: Vec<_> = items.par_chunks(CHUNK).map(chunk_sum).collect();
    chunk_sums.into_iter().fold(S::default(), S::add)
}

/// Changes every item, on several threads if there are enough of them.
pub(crate) fn par_update<T: Send>(items: &mut [T], change: impl Fn(&mut T) + Sync) {
    if items.len() <= CHUNK {
        items.iter_mut().for_each(change);
    } else {
        items.par_iter_mut().with_min_len(CHUNK / 4).for_each(&change);
    }
}
