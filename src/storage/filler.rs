//! Tells bytes that hold no data.
//!
//! *Filler* is what stands where there is no data to put: in a sector that was never written or
//! could not be read, or behind the end of a file. *Padding* is the filler that a transfer adds.
//!
//! Real data can look the same, so each question is only as wide as a wrong "yes" is cheap:
//!
//! | Question | Counts | Because |
//! |---|---|---|
//! | [`lost_sectors`] | Long runs from a [`Cause::Disk`] | They are reported as lost bytes |
//! | [`is_padding`] | Bytes from a [`Cause::Transfer`] | Other bytes after an archive may matter |
//! | [`final_run`], [`is_from`] | The causes given | The caller knows where the file has been |
//! | [`is_filler`] | Any short pattern, repeated | Such bytes are no evidence, whoever wrote them |

use std::io;
use std::ops::Range;

use memchr::memmem;
use rangemap::RangeSet;

use super::source::Source;

/// What has written a filler.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    /// Formatting a disk, or an imager that could not read a sector.
    Disk,
    /// XMODEM or CP/M, which fill up a file's last block.
    Transfer,
    /// Erasing flash memory.
    Flash,
}

impl Cause {
    pub const ALL: &[Self] = &[Self::Disk, Self::Transfer, Self::Flash];
}

/// The bytes that each cause fills with.
const BYTES: [(Cause, u8); 6] = [
    // Most imagers write zeros. F6 and E5 are left by formatting.
    (Cause::Disk, 0x00),
    (Cause::Disk, 0xf6),
    (Cause::Disk, 0xe5),
    (Cause::Transfer, 0x00),
    // Ctrl-Z.
    (Cause::Transfer, 0x1a),
    (Cause::Flash, 0xff),
];

/// What Greaseweazle repeats in a sector that it could not read. No filler has a longer pattern.
const BAD_SECTOR: &[u8; 16] = b"-=[BAD SECTOR]=-";
/// The usual sector. A shorter run of one byte is taken for data.
const SECTOR: usize = 512;
/// [`BAD_SECTOR`] is so distinctive that it counts even in the smallest sectors that floppies have.
const SMALLEST_SECTOR: usize = 128;
/// A pattern has to come again for this many bytes, so that a chance match is not taken for it.
const SHORTEST_REPEAT: usize = 5;
/// How much of a source is searched at a time.
const CHUNK: usize = 256 << 10;

/// Whether one of `causes` fills with `byte`.
pub(crate) fn is_from(causes: &[Cause], byte: u8) -> bool {
    causes.iter().any(|cause| BYTES.contains(&(*cause, byte)))
}

/// Whether `bytes` are all such as a transfer fills up a last block with.
pub(crate) fn is_padding(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| is_from(&[Cause::Transfer], *byte))
}

/// Whether `bytes` only repeat one byte or a short pattern, as every filler does.
pub(crate) fn is_filler(bytes: &[u8]) -> bool {
    let period = BAD_SECTOR.len();
    is_run(bytes)
        || (bytes.len() >= period + SHORTEST_REPEAT && bytes.starts_with(&bytes[period..]))
}

/// Whether `bytes` are all the same.
pub(crate) fn is_run(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| *byte == bytes[0])
}

/// The length of the run of one byte that ends `range`, if one of `causes` fills with that byte,
/// and otherwise 0. It is followed back for at most `longest` bytes.
pub(crate) fn final_run(
    source: &dyn Source,
    range: Range<u64>,
    causes: &[Cause],
    longest: u64,
) -> io::Result<u64> {
    let length = longest.min(range.end.saturating_sub(range.start));
    let tail = source.bytes(range.end - length, length as usize)?;
    let run = tail.chunk_by(u8::eq).next_back().filter(|run| is_from(causes, run[0]));
    Ok(run.map_or(0, |run| run.len() as u64))
}

/// The runs of a disk's filler within `range` that are long enough to be a sector. They need not
/// start where a sector of `source` would, since a file can lie anywhere in it.
pub(crate) fn lost_sectors(source: &dyn Source, range: Range<u64>) -> io::Result<RangeSet<u64>> {
    let (mut lost, end) = (RangeSet::new(), range.end.min(source.length()));
    for from in (range.start..end).step_by(CHUNK) {
        // Chunks overlap, so that a run across their border is long enough in one of them.
        let length = (end - from).min((CHUNK + 2 * SECTOR) as u64);
        let bytes = source.bytes(from, length as usize)?;
        let runs = byte_runs(&bytes).into_iter().chain(bad_sector_runs(&bytes));
        lost.extend(runs.map(|run| from + run.start as u64..from + run.end as u64));
    }
    Ok(lost)
}

fn byte_runs(bytes: &[u8]) -> Vec<Range<usize>> {
    let (mut runs, mut at) = (Vec::new(), 0);
    for run in bytes.chunk_by(u8::eq) {
        if run.len() >= SECTOR && is_from(&[Cause::Disk], run[0]) {
            runs.push(at..at + run.len());
        }
        at += run.len();
    }
    runs
}

/// Each sector of [`BAD_SECTOR`], with as much more of that text as stands on either side.
fn bad_sector_runs(bytes: &[u8]) -> Vec<Range<usize>> {
    let sector = BAD_SECTOR.repeat(SMALLEST_SECTOR / BAD_SECTOR.len());
    let runs = memmem::find_iter(bytes, &sector).map(|start| {
        let end = start + sector.len();
        let before = bytes[..start].iter().rev().zip(BAD_SECTOR.iter().rev());
        let after = bytes[end..].iter().zip(&sector);
        start - before.take_while(|(a, b)| a == b).count()
            ..end + after.take_while(|(a, b)| a == b).count()
    });
    runs.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lost_sectors_keep_their_bounds_at_the_border_of_two_chunks() {
        let mut bytes = Vec::from_iter((1..=200).cycle().take(CHUNK + 4 * SECTOR));
        let (zeros, text) = (CHUNK - 500..CHUNK + 12, [CHUNK + 100, CHUNK + 700]);
        bytes[zeros.clone()].fill(0);
        bytes[1000..1000 + SECTOR - 1].fill(0xf6);
        bytes[3000..3000 + SECTOR].fill(0xff);
        text.iter().for_each(|at| bytes[*at..][..128].copy_from_slice(&BAD_SECTOR.repeat(8)));
        let found = lost_sectors(&bytes, 0..u64::MAX).unwrap();
        let found = Vec::from_iter(found.iter().map(|run| run.start as usize..run.end as usize));
        assert_eq!(found, [zeros, text[0]..text[0] + 128, text[1]..text[1] + 128]);
    }
}
