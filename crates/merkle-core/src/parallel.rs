//! The only place that knows whether rayon is there. Small jobs never wake its threads.

use alloc::vec::Vec;

#[cfg(feature = "parallel")]
use rayon::prelude::*;

/// About 0.15 ms of hashing: far more than handing it to a thread costs.
#[cfg(feature = "parallel")]
const HASHES_PER_TASK: usize = 1 << 10;
#[cfg(feature = "parallel")]
const COPIES_PER_TASK: usize = 1 << 14;

/// Calls `fill(start, part)` on parts that together cover `out`.
pub(crate) fn fill<T: Send>(out: &mut [T], fill: impl Fn(usize, &mut [T]) + Sync) {
    #[cfg(feature = "parallel")]
    if out.len() > HASHES_PER_TASK {
        let parts = out.par_chunks_mut(HASHES_PER_TASK).enumerate();
        return parts.for_each(|(number, part)| fill(number * HASHES_PER_TASK, part));
    }
    fill(0, out);
}

/// Appends `item(0)` to `item(count - 1)`. The work is mostly page faults, which threads share well.
pub(crate) fn extend<T: Send>(items: &mut Vec<T>, count: usize, item: impl Fn(usize) -> T + Sync + Send) {
    #[cfg(feature = "parallel")]
    if count > COPIES_PER_TASK {
        return items.par_extend((0..count).into_par_iter().with_min_len(COPIES_PER_TASK).map(item));
    }
    items.extend((0..count).map(item));
}

pub(crate) fn collect<T: Send>(count: usize, item: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    // One spare place, so that a level's padding node does not double its allocation.
    let mut items = Vec::with_capacity(count + 1);
    extend(&mut items, count, item);
    items
}

pub(crate) fn sort(keys: &mut [u64]) {
    #[cfg(feature = "parallel")]
    if keys.len() > COPIES_PER_TASK {
        return keys.par_sort_unstable();
    }
    keys.sort_unstable();
}
