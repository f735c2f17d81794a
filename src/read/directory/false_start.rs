//! Knows a download that broke off and started again in the same file.
//!
//! Each broken attempt has left a *false start*: the first bytes of the archive, which then follows
//! in full. Those hold nothing that the archive does not.

use std::io;
use std::ops::Range;

use memchr::memmem;

use crate::storage::source::Source;

/// The most attempts that are followed. Each may compare `LONGEST_OVERRUN` bytes a second time.
const MOST_ATTEMPTS: usize = 64;
/// The start of an attempt may equal what the one before it would have gone on with, as one local
/// header is much like another. So it is looked for this far before the first difference.
const LONGEST_OVERRUN: u64 = 64;
/// An attempt is known by so many of the archive's first bytes: a signature.
const OPENING: usize = 4;
const CHUNK: u64 = 16 << 10;

/// Whether all from `start` up to `archive` is false starts of that archive.
pub(crate) fn fills(source: &dyn Source, start: u64, archive: Range<u64>) -> io::Result<bool> {
    let (opening, mut attempt) = (source.bytes(archive.start, OPENING)?, start);
    for _ in 0..MOST_ATTEMPTS {
        let end = attempt + shared_length(source, attempt..archive.start, archive.start)?;
        if end == attempt || archive.start + (end - attempt) >= archive.end {
            return Ok(false);
        } else if end == archive.start {
            return Ok(true);
        }
        let from = end.saturating_sub(LONGEST_OVERRUN).max(attempt + 1);
        let around = source.bytes(from, (end - from) as usize + OPENING)?;
        let Some(next) = memmem::rfind(&around, &opening) else { break };
        attempt = from + next as u64;
    }
    Ok(false)
}

/// How many bytes at the start of `range` equal those from `other` on.
fn shared_length(source: &dyn Source, range: Range<u64>, other: u64) -> io::Result<u64> {
    let mut length = 0;
    while range.start + length < range.end {
        let count = CHUNK.min(range.end - range.start - length) as usize;
        let own = source.bytes(range.start + length, count)?;
        let theirs = source.bytes(other + length, count)?;
        let equal = own.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
        length += equal as u64;
        if equal < count {
            break;
        }
    }
    Ok(length)
}
