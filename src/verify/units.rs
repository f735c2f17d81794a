//! Cuts a list of files into shares of work for threads.

use std::ops::Range;

/// Small files go to a thread this many at a time, as handing one over costs more than reading it.
const FILES_A_UNIT: usize = 64;
const BYTES_A_UNIT: u64 = 1 << 20;

/// The positions of the files that have these `sizes`, in runs.
pub(super) fn units(sizes: impl Iterator<Item = u64>) -> impl Iterator<Item = Range<usize>> {
    let mut sizes = sizes.enumerate();
    std::iter::from_fn(move || {
        let (first, mut bytes) = sizes.next()?;
        let mut end = first + 1;
        while end - first < FILES_A_UNIT && bytes < BYTES_A_UNIT {
            let Some((_, size)) = sizes.next() else { break };
            (end, bytes) = (end + 1, bytes.saturating_add(size));
        }
        Some(first..end)
    })
}
