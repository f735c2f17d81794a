//! Finds a member's data descriptor without a directory's help.
//!
//! A writer that cannot seek puts the CRC and sizes after the data, with or without a signature
//! (APPNOTE 4.3.9). What marks it out is that its compressed size is its own distance from the
//! start of the data.

use std::io;
use std::ops::Range;

use crate::error::Result;
use crate::format::header::{CrcAndSizes, Descriptor};
use crate::monitor::Monitor;
use crate::storage::source::Source;

const CHUNK: u64 = 64 << 10;
/// With a signature and 64-bit sizes.
pub(crate) const LONGEST: usize = 24;
/// All that a descriptor's length can be, the most usual first.
pub(crate) const LENGTHS: [u64; 4] = [16, 12, 24, 20];

/// Bytes that pass for a descriptor.
pub(crate) struct Found {
    /// What they say with 32-bit and with 64-bit sizes, the likelier first. At least one.
    pub sums: Vec<CrcAndSizes>,
    pub position: u64,
    /// A signature opens them or follows them, which chance alone would hardly bring about.
    pub is_marked: bool,
}

/// The first bytes in `within` that pass for the descriptor of data that starts at `start`.
pub(crate) fn next(
    source: &dyn Source,
    start: u64,
    within: Range<u64>,
    monitor: &Monitor,
) -> Result<Option<Found>> {
    for from in within.clone().step_by(CHUNK as usize) {
        monitor.check()?;
        let count = CHUNK.min(within.end - from) as usize;
        // What lies past the range may be a missing disk.
        let bytes =
            source.bytes(from, count + LONGEST + 2).or_else(|_| source.bytes(from, count))?;
        for index in 0..count.min(bytes.len()) {
            let position = from + index as u64;
            if let Some(found) = parse(&bytes[index..], position, position - start) {
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}

#[inline]
fn parse(bytes: &[u8], position: u64, distance: u64) -> Option<Found> {
    let fields = bytes.strip_prefix(Descriptor::SIGNATURE).unwrap_or(bytes);
    if fields.get(4..8) != Some(&(distance as u32).to_le_bytes()) {
        return None;
    }
    let is_followed = |layout: Descriptor| {
        fields.get(layout.length()..).is_some_and(|it| it.is_empty() || it.starts_with(b"PK"))
    };
    let is_marked = fields.len() < bytes.len()
        || is_followed(Descriptor::Narrow)
        || (distance > 0 && is_followed(Descriptor::Zip64));
    let layouts = [Descriptor::Narrow, Descriptor::Zip64].into_iter();
    let mut sums: Vec<CrcAndSizes> = layouts
        .filter_map(|layout| {
            let sums = layout.parse(fields)?;
            // In 32 bits, the size of data of over 4 GiB has wrapped.
            let fits = sums.compressed_size == distance || layout == Descriptor::Narrow;
            fits.then_some(CrcAndSizes { compressed_size: distance, ..sums })
        })
        .collect();
    sums.dedup();
    // 64-bit sizes also read as 32-bit ones, with the high half of the first for a size of 0.
    sums.sort_by_key(|sums| sums.size == 0 && distance > 0 && !is_followed(Descriptor::Narrow));
    // Twelve zeros at the start of the data are not enough.
    (!sums.is_empty() && (distance > 0 || is_marked)).then_some(Found { sums, position, is_marked })
}

/// The length of the descriptor with these `sums` that ends at `end`, or else the usual length.
pub(crate) fn length_before(source: &dyn Source, end: u64, sums: CrcAndSizes) -> io::Result<u64> {
    let bytes = source.bytes(end.saturating_sub(LONGEST as u64), LONGEST)?;
    let length = [Descriptor::Narrow, Descriptor::Zip64].into_iter().find_map(|layout| {
        let (before, fields) = bytes.split_at(bytes.len().checked_sub(layout.length())?);
        let signature = if before.ends_with(Descriptor::SIGNATURE) { 4 } else { 0 };
        (layout.parse(fields)? == sums).then_some(layout.length() as u64 + signature)
    });
    Ok(length.unwrap_or(LENGTHS[0]))
}
