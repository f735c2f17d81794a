//! Restores offsets and compressed sizes that wrapped at 4 GiB.
//!
//! Without Zip64 these fields have 32 bits (APPNOTE 4.4.8 and 4.4.16). Some writers, such as the
//! Archive Utility of macOS, go on past that and keep the low bits. The true value is then the
//! stated one and a whole number of "laps" of 4 GiB.

use super::records::Directory;
use crate::codec::Method;
use crate::format::entry::Entry;
use crate::format::header::{LAP, LocalRecord};
use crate::storage::source::Source;

/// Bounds the reads for one member. It allows for archives of 1 TiB.
const MOST_LAPS: u64 = 256;

/// Returns whether anything had wrapped.
pub(crate) fn restore(source: &dyn Source, directory: &mut Directory) -> bool {
    let Ok(shift @ LAP..) = u64::try_from(directory.shift) else { return false };
    // Behind a prefix of that size, even the first member is that much later than stated.
    let first = directory.entries.first();
    if first.is_none_or(|first| is_at(source, first, first.place.offset.saturating_add(shift))) {
        return false;
    }
    let (laps, prefix) = ((shift / LAP).min(MOST_LAPS), shift % LAP);
    // Members mostly come in the directory's order, so each is first looked for after the last.
    let mut reached = 0;
    for entry in directory.entries.iter_mut().filter(|entry| entry.place.offset < LAP) {
        let offsets = (0..=laps).map(|lap| entry.place.offset + lap * LAP);
        let later = offsets.clone().filter(|offset| *offset >= reached);
        let found = later
            .chain(offsets.filter(|offset| *offset < reached))
            .find(|offset| is_at(source, entry, offset + prefix));
        if let Some(offset) = found {
            (entry.place.offset, reached) = (offset, offset + 1);
        }
    }
    directory.shift = prefix.cast_signed();
    restore_sizes(&mut directory.entries, directory.start - prefix);
    true
}

fn restore_sizes(entries: &mut [Entry], directory_offset: u64) {
    let mut in_order: Vec<&mut Entry> = entries.iter_mut().collect();
    in_order.sort_by_key(|entry| entry.place.offset);
    let mut next = directory_offset;
    for entry in in_order.into_iter().rev() {
        restore_size(entry, next.saturating_sub(entry.place.offset));
        next = entry.place.offset;
    }
}

/// A member that leaves whole laps of its `room` unused fills them. Returns whether it does.
pub(crate) fn restore_size(entry: &mut Entry, room: u64) -> bool {
    /// For a local header and a descriptor.
    const SLACK: u64 = 256 << 10;
    let (stated, unused) = (entry.sums, room.saturating_sub(entry.compressed_size()));
    if unused < LAP || unused % LAP >= SLACK {
        return false;
    }
    entry.sums.compressed_size += unused - unused % LAP;
    // Stored content is as long as its data, less what a cipher adds. For any other method, only
    // decoding tells.
    if entry.method() == Method::STORE && stated.size < LAP {
        let overhead = stated.compressed_size.wrapping_sub(stated.size) % LAP;
        entry.sums.size = entry.sums.compressed_size - overhead;
    }
    true
}

fn is_at(source: &dyn Source, entry: &Entry, position: u64) -> bool {
    let name = entry.raw_name();
    let bytes = source.bytes(position, LocalRecord::FIXED_LENGTH + name.len());
    bytes.is_ok_and(|bytes| LocalRecord::has_name(&bytes, name))
}
