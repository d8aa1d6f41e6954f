//! The only place that knows whether rayon is there. Small jobs never wake its threads.

use alloc::vec::Vec;

use alloy_primitives::B256;

#[cfg(feature = "parallel")]
use rayon::prelude::*;

/// About 0.1 ms of hashing: far more than handing it to a thread costs.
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

/// Room for hashes, in pages that the system zeroes as each thread first writes to them. Not writing them twice takes
/// about a tenth off a tree of ready hashes.
pub(crate) fn zeros(count: usize) -> Vec<B256> {
    // A few hashes get no fresh pages, and asking for zeros makes the smallest trees a fifth slower.
    if count < 1 << 12 {
        return collect(count, |_| B256::ZERO);
    }
    // The conversion is done in place, and compiles to nothing. The spare place is as in `collect`.
    let mut hashes: Vec<B256> = bytemuck::zeroed_vec(count + 1).into_iter().map(B256::new).collect();
    hashes.pop();
    hashes
}

/// `item(0)` to `item(count - 1)`. The work is mostly page faults, which threads share well.
pub(crate) fn collect<T: Send>(count: usize, item: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    // One spare place, so that a level's padding node does not double its allocation.
    let mut items = Vec::with_capacity(count + 1);
    #[cfg(feature = "parallel")]
    if count > COPIES_PER_TASK {
        items.par_extend((0..count).into_par_iter().with_min_len(COPIES_PER_TASK).map(item));
        return items;
    }
    items.extend((0..count).map(item));
    items
}

pub(crate) fn sort(keys: &mut [u64]) {
    #[cfg(feature = "parallel")]
    return sort_below(keys, u64::BITS);
    #[cfg(not(feature = "parallel"))]
    keys.sort_unstable();
}

/// Sorts keys that differ only in their low `bits`. Hashes split evenly on each bit, and the standard sort
/// on the pieces takes about a fifth less time than rayon's on the whole.
#[cfg(feature = "parallel")]
fn sort_below(keys: &mut [u64], bits: u32) {
    if keys.len() <= COPIES_PER_TASK || bits == 0 {
        return keys.sort_unstable();
    }
    let mut zeros = 0;
    for i in 0..keys.len() {
        let is_zero = keys[i] >> (bits - 1) & 1 == 0;
        keys.swap(zeros, i);
        zeros += usize::from(is_zero);
    }
    let (low, high) = keys.split_at_mut(zeros);
    rayon::join(|| sort_below(low, bits - 1), || sort_below(high, bits - 1));
}
