//! Completes an end record that the end of the file has cut short.
//!
//! All that it says can be worked out from the directory in front of it, so the archive is whole.

use std::io;

use memchr::memmem;

use super::end::End;
use crate::format::end::EndRecord;
use crate::format::header::{CentralRecord, Place};
use crate::storage::source::{Direction, Source};

/// The bytes of the record up to the end of its count of members.
const WITH_COUNT: usize = 12;
/// With a name, extra data and a comment of 65,535 bytes each.
const LONGEST_RECORD: u64 = CentralRecord::FIXED_LENGTH as u64 + 3 * 0xffff;

pub(super) fn find(source: &dyn Source) -> io::Result<Option<End>> {
    let tail_start = source.length().saturating_sub(EndRecord::LENGTH as u64 - 1);
    let tail = source.bytes(tail_start, EndRecord::LENGTH)?;
    let Some(at) = memmem::rfind(&tail, EndRecord::SIGNATURE) else { return Ok(None) };
    let (position, left) = (tail_start + at as u64, &tail[at..]);
    let (start, entries) = records_before(source, position)?;
    // With no count to check them by, the records must start with that of the first member.
    if left.len() < WITH_COUNT && !lists_first_member(source, start)? {
        return Ok(None);
    }
    let directory = Place { offset: start.min(u32::MAX.into()), ..Place::default() };
    let directory_size = position - start;
    let mut whole = Vec::new();
    EndRecord { entries, directory_size, directory, ..EndRecord::default() }
        .serialize(&[], &mut whole);
    // The end record proper comes last, after any Zip64 records.
    whole.drain(..whole.len() - EndRecord::LENGTH);
    whole[..left.len()].copy_from_slice(left);
    End::parse(source, position, &whole)
}

/// The start and the number of the central records that run up to `end` without a gap.
fn records_before(source: &dyn Source, end: u64) -> io::Result<(u64, u64)> {
    let (mut start, mut count) = (end, 0);
    let wanted = (&CentralRecord::SIGNATURE[..], CentralRecord::FIXED_LENGTH);
    loop {
        let reach = start.saturating_sub(LONGEST_RECORD)..start;
        let before = count;
        source.find(reach, wanted, Direction::Backward, |position, bytes| {
            let length = CentralRecord::parse_header(bytes).map(|(_, length)| length as u64);
            if length == start.checked_sub(position) {
                (start, count) = (position, count + 1);
            }
            Ok(None::<()>)
        })?;
        if count == before {
            return Ok((start, count));
        }
    }
}

fn lists_first_member(source: &dyn Source, directory: u64) -> io::Result<bool> {
    let bytes = source.bytes(directory, LONGEST_RECORD as usize)?;
    Ok(CentralRecord::parse(&bytes).is_some_and(|record| record.offset == 0))
}
