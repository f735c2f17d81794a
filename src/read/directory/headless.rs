//! Lists the members of a set whose directory is on a missing disk, from their local headers.

use std::io;
use std::ops::Range;

use crate::error::Result;
use crate::format::entry::Entry;
use crate::format::flags::Flags;
use crate::format::header::{CentralRecord, CrcAndSizes, LocalRecord};
use crate::limits::Limit;
use crate::monitor::Monitor;
use crate::read::ReadOptions;
use crate::read::descriptor;
use crate::storage::source::{Direction, Source};

/// Each entry's offset counts from the start of the whole set.
pub(crate) fn entries(
    source: &dyn Source,
    stretches: &[Range<u64>],
    options: &ReadOptions,
) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for stretch in stretches {
        let mut position = stretch.start;
        while let Some((start, length)) = next_header(source, position..stretch.end)? {
            let data_start = start + length as u64;
            let bytes = source.bytes(start, length.min((stretch.end - start) as usize))?;
            let Some(local) = LocalRecord::parse(&bytes) else { break };
            options.limits.check(Limit::Members, entries.len() as u64 + 1)?;
            let mut entry =
                Entry::new(&CentralRecord::from(local), entries.len(), options.encoding);
            entry.place.offset = start;
            if local.header.flags.has(Flags::DESCRIPTOR) {
                // Without its descriptor the member runs on into the missing disk.
                let compressed_size = stretch.end - data_start + 1;
                let unfinished = CrcAndSizes {
                    compressed_size,
                    size: entry.sums.size.max(compressed_size),
                    ..entry.sums
                };
                entry.sums = sums_after(source, data_start..stretch.end, &options.monitor)?
                    .unwrap_or(unfinished);
            }
            position = data_start.saturating_add(entry.sums.compressed_size);
            entries.push(entry);
        }
    }
    Ok(entries)
}

fn next_header(source: &dyn Source, range: Range<u64>) -> io::Result<Option<(u64, usize)>> {
    let wanted = (&LocalRecord::SIGNATURE[..], LocalRecord::FIXED_LENGTH);
    source.find(range, wanted, Direction::Forward, |position, bytes| {
        let header = LocalRecord::parse_header(bytes).filter(|header| header.is_plausible());
        Ok(header.map(|header| (position, LocalRecord::length(&header))))
    })
}

/// Nothing is decoded here to rule out a false descriptor, so only a marked one counts.
fn sums_after(
    source: &dyn Source,
    data: Range<u64>,
    monitor: &Monitor,
) -> Result<Option<CrcAndSizes>> {
    let mut from = data.start;
    while let Some(found) = descriptor::next(source, data.start, from..data.end, monitor)? {
        if found.is_marked {
            return Ok(found.sums.first().copied());
        }
        from = found.position + 1;
    }
    Ok(None)
}
