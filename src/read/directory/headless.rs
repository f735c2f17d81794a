//! Lists the members of a set whose directory is on a missing disk, from their local headers.

use std::io;
use std::ops::Range;

use crate::error::Result;
use crate::format::entry::Entry;
use crate::format::flags::Flags;
use crate::format::header::{CentralRecord, CrcAndSizes, Descriptor, LocalRecord};
use crate::limits::Limit;
use crate::read::ReadOptions;
use crate::read::source::{Direction, Source};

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
                entry.sums = descriptor(source, data_start..stretch.end)?.unwrap_or(unfinished);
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

/// The first descriptor that states its own distance from the start of the data.
fn descriptor(source: &dyn Source, data: Range<u64>) -> io::Result<Option<CrcAndSizes>> {
    let signature = Descriptor::SIGNATURE;
    let wanted = (&signature[..], signature.len() + Descriptor::Zip64.length());
    source.find(data.clone(), wanted, Direction::Forward, |position, bytes| {
        let fields = bytes.get(signature.len()..).unwrap_or_default();
        let mut readings = [Descriptor::Zip64, Descriptor::Narrow]
            .into_iter()
            .filter_map(|layout| layout.parse(fields));
        // An empty member's narrow descriptor also reads as a wide one, with an absurd size.
        let is_sane = |sums: &CrcAndSizes| sums.compressed_size > 0 || sums.size == 0;
        Ok(readings.find(|sums| sums.compressed_size == position - data.start && is_sane(sums)))
    })
}
