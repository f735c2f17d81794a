//! Finds a data descriptor (APPNOTE 4.3.9) that damage has moved or changed. The search for a sound
//! one is `read`'s.

use std::ops::Range;

use super::variants;
use crate::error::Result;
use crate::format::header::{CrcAndSizes, Descriptor, LocalRecord};
pub(in crate::recover) use crate::read::descriptor::{LENGTHS, LONGEST, length_before, next};
use crate::recover::text_mode;
use crate::storage::source::{Direction, Source};

/// The descriptor that ends `room`, perhaps after a transfer in text mode. It counts only if the
/// data before it is about as long as it says, since damage can take all between two members' data.
pub(super) fn at_end(source: &dyn Source, room: Range<u64>) -> Result<Option<CrcAndSizes>> {
    let available = room.end.saturating_sub(room.start);
    let length = available.min(2 * LONGEST as u64);
    let raw = source.bytes(room.end - length, length as usize)?;
    let variants = variants::of_tail(&raw);
    // Those with a signature come first, as they are the surer.
    let forms =
        [true, false].map(|signed| [Descriptor::Narrow, Descriptor::Zip64].map(|it| (it, signed)));
    let sums = forms.as_flattened().iter().find_map(|&(layout, is_signed)| {
        variants.iter().find_map(|tail| fitting_sums(tail, layout, is_signed, available))
    });
    let Some(sums) = sums else { return Ok(None) };
    // The data may be longer by the CRs that a transfer added, but not by enough to hold a header.
    let mut unexplained = available.saturating_sub(sums.compressed_size);
    let least_boundary = (2 * Descriptor::Narrow.length() + LocalRecord::FIXED_LENGTH) as u64;
    if unexplained > least_boundary {
        source.find(room, (b"\r\n", 0), Direction::Forward, |_, _| {
            unexplained -= 1;
            Ok((unexplained <= least_boundary).then_some(()))
        })?;
    }
    Ok((unexplained <= least_boundary).then_some(sums))
}

/// The sums of a descriptor of this `layout` at the end of `tail`, if they are those of a member
/// with content that takes up about `room` bytes with it.
fn fitting_sums(
    tail: &[u8],
    layout: Descriptor,
    is_signed: bool,
    room: u64,
) -> Option<CrcAndSizes> {
    let at = tail.len().checked_sub(layout.length())?;
    let (sums, data) = (layout.parse(&tail[at..])?, room.saturating_sub(layout.length() as u64));
    // The 8 bytes are for the signature, which `data` still includes, and for very short data.
    let fits = sums.compressed_size.abs_diff(data) <= text_mode::most_drift(data) + 8;
    let has_signature = tail[..at].ends_with(Descriptor::SIGNATURE);
    (fits && sums.size > 0 && (has_signature || !is_signed)).then_some(sums)
}

/// Where the descriptor starts that ends `bytes`, even if damage has changed its length.
pub(in crate::recover) fn start_in(bytes: &[u8]) -> usize {
    // The longest descriptor, with room for 8 added CRs.
    let tail = bytes.len().saturating_sub(LONGEST + 8);
    let signature = memchr::memmem::rfind(&bytes[tail..], Descriptor::SIGNATURE);
    signature.map_or(bytes.len().saturating_sub(Descriptor::Narrow.length()), |at| tail + at)
}
