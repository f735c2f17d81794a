//! Finds where each disk starts in a file that is a whole set, joined with `cat` or `COPY /B`.
//!
//! Offsets count from the start of their own disk (APPNOTE 4.4.16), and nothing records how long a
//! disk is. But the first member on each follows the last on the one before, and so gives it away.

use std::io;

use super::set::DiskMap;
use crate::format::entry::Entry;
use crate::format::header::LocalRecord;
use crate::read::directory::end::End;
use crate::read::directory::records::Directory;
use crate::storage::source::{Direction, Source};

/// Room for an extra field, a descriptor and padding between where a member's data should end and
/// the next header.
const SLACK: u64 = 132 << 10;

pub(crate) fn map(source: &dyn Source, end: &End, directory: &Directory) -> io::Result<DiskMap> {
    let place = end.record.directory;
    let mut starts: Vec<Option<u64>> = vec![None; end.record.this_disk.index() + 1];
    if let Some(start) = starts.get_mut(place.disk.index()) {
        *start = directory.start.checked_sub(place.offset);
    }
    starts[0] = Some(0);

    let mut in_order: Vec<&Entry> = directory.entries.iter().collect();
    in_order.sort_by_key(|entry| entry.place);
    // No later member can start before this.
    let mut reached = 0u64;
    for on_disk in in_order.chunk_by(|a, b| a.place.disk == b.place.disk) {
        let (first, last) = (on_disk[0], on_disk[on_disk.len() - 1]);
        let Some(start) = starts.get_mut(first.place.disk.index()) else { break };
        if start.is_none() {
            let header = header_from(source, reached, first)?;
            *start = header.and_then(|header| header.checked_sub(first.place.offset));
        }
        // Without this disk's start, there is nowhere to look for the next.
        let Some(start) = *start else { break };
        let least = (LocalRecord::FIXED_LENGTH as u64).saturating_add(last.compressed_size());
        reached = start.saturating_add(last.place.offset).saturating_add(least);
    }

    // A disk on which nothing starts is given no bytes, and the one before it has them instead.
    let mut end = source.length();
    let mut lengths: Vec<u64> = Vec::new();
    for start in starts.into_iter().rev() {
        let start = start.unwrap_or(end).min(end);
        lengths.push(end - start);
        end = start;
    }
    Ok(DiskMap::of_lengths(lengths.into_iter().rev()))
}

/// The position of the entry's local header, if that comes soon after `from`.
fn header_from(source: &dyn Source, from: u64, entry: &Entry) -> io::Result<Option<u64>> {
    let name = entry.raw_name();
    let wanted = (&LocalRecord::SIGNATURE[..], LocalRecord::FIXED_LENGTH + name.len());
    let range = from..from.saturating_add(SLACK).min(source.length());
    source.find(range, wanted, Direction::Forward, |position, bytes| {
        Ok(LocalRecord::has_name(bytes, name).then_some(position))
    })
}
