//! Finds the data descriptor of a member that no directory describes.

use std::ops::Range;

use super::variants;
use crate::error::Result;
use crate::format::header::{CrcAndSizes, Descriptor};
use crate::monitor::Monitor;
use crate::read::source::Source;

const CHUNK: u64 = 64 << 10;
/// With a signature and 64-bit sizes.
pub(in crate::recover) const LONGEST: usize = 24;
/// All that a descriptor's length can be.
pub(in crate::recover) const LENGTHS: [u64; 4] = [16, 12, 24, 20];

/// The hypotheses of the first bytes in `within` that state their own distance from `start`, as a
/// descriptor does, and the place from which to look for more.
pub(super) fn next(
    source: &dyn Source,
    start: u64,
    within: Range<u64>,
    monitor: &Monitor,
) -> Result<Option<(Vec<CrcAndSizes>, u64)>> {
    for from in within.clone().step_by(CHUNK as usize) {
        monitor.check()?;
        let count = CHUNK.min(within.end - from) as usize;
        let bytes = source.bytes(from, count + LONGEST)?;
        for index in 0..count.min(bytes.len()) {
            let distance = from - start + index as u64;
            let rest = &bytes[index..];
            let fields = rest.strip_prefix(Descriptor::SIGNATURE).unwrap_or(rest);
            if fields.get(4..8) != Some(&(distance as u32).to_le_bytes()) {
                continue;
            }
            // Twelve zeros at the start of the data are not enough.
            let is_marked = fields.len() < rest.len()
                || fields
                    .get(12..)
                    .is_some_and(|after| after.is_empty() || after.starts_with(b"PK"));
            let mut sums: Vec<CrcAndSizes> = [Descriptor::Narrow, Descriptor::Zip64]
                .into_iter()
                .filter_map(|layout| layout.parse(fields))
                .filter(|sums| sums.compressed_size == distance && (distance > 0 || is_marked))
                .collect();
            sums.dedup();
            if !sums.is_empty() {
                return Ok(Some((sums, from + index as u64 + 1)));
            }
        }
    }
    Ok(None)
}

/// The descriptor that ends `room`, perhaps after a transfer in text mode. One without a signature
/// counts only if the data before it is about as long as it says.
pub(super) fn at_end(source: &dyn Source, room: Range<u64>) -> Result<Option<CrcAndSizes>> {
    let available = room.end.saturating_sub(room.start);
    let length = available.min(2 * LONGEST as u64);
    let raw = source.bytes(room.end - length, length as usize)?;
    let variants = variants::of_tail(&raw);
    let read = |bytes: &[u8], layout: Descriptor, is_signed: bool| {
        let at = bytes.len().checked_sub(layout.length())?;
        let (sums, data) =
            (layout.parse(&bytes[at..])?, available.saturating_sub(layout.length() as u64));
        let is_one = match is_signed {
            true => bytes[..at].ends_with(Descriptor::SIGNATURE),
            false => sums.compressed_size.abs_diff(data) <= data / 8 + 8,
        };
        (is_one && sums.size > 0).then_some(sums)
    };
    let kinds =
        [true, false].map(|signed| [Descriptor::Narrow, Descriptor::Zip64].map(|it| (it, signed)));
    let in_any_form =
        |&(layout, signed)| variants.iter().find_map(|variant| read(variant, layout, signed));
    Ok(kinds.as_flattened().iter().find_map(in_any_form))
}

/// Where the descriptor starts that ends `bytes`, even if damage has changed its length.
pub(in crate::recover) fn start_in(bytes: &[u8]) -> usize {
    let tail = bytes.len().saturating_sub(32);
    let signature = memchr::memmem::rfind(&bytes[tail..], Descriptor::SIGNATURE);
    signature.map_or(bytes.len().saturating_sub(Descriptor::Narrow.length()), |at| tail + at)
}
