//! Locates the holes in a member that has failed its CRC.
//!
//! Some are known to the input: from a mapfile, a read error or a missing disk. The others show as
//! the [`filler`] that an imager writes in the place of a sector that it cannot read.

use std::ops::Range;

use rangemap::RangeSet;

use super::{Input, SECTOR, overlap, range_set};
use crate::codec::Method;
use crate::error::Result;
use crate::recover::found::{FoundMember, Records};
use crate::storage::filler;
use crate::storage::source::Source;

/// How many true bytes on either side of a hole may equal its filler by chance, and so lengthen the
/// run. In compressed data, each further one is 256 times less likely.
const CHANCE_BYTES: u64 = 3;
/// A stream can spell a long run in the content as a run of zeros. Each of those is taken to stand
/// for at least this much content. That is a judgement: with less, more holes would pass for data.
const RUN_RATIO: u64 = 200;

/// Whether a known hole, or a run of filler, has taken the bytes on both sides of `position`.
pub(in crate::recover) fn spans(input: &dyn Input, position: u64) -> Result<bool> {
    let holes = with_fillers(input, position.saturating_sub(1)..position.saturating_add(1))?;
    Ok(holes.iter().any(|hole| hole.start < position && position < hole.end))
}

/// The known holes that meet `range`, and then the runs of filler, as far as a sector beyond it.
pub(in crate::recover) fn with_fillers(
    input: &dyn Input,
    range: Range<u64>,
) -> Result<Vec<Range<u64>>> {
    Ok([input.known_holes(range.clone()), fillers_around(input, range)?].concat())
}

/// The holes that overlap `piece` of a member's data: the `stated` ones, and those guessed from
/// filler. If the data `is_short`, its CRC fails anyway, so that failure is no sign of a hole.
pub(in crate::recover) fn holes_in(
    input: &dyn Input,
    member: &FoundMember,
    piece: &Range<u64>,
    is_short: bool,
    stated: impl Iterator<Item = Range<u64>>,
) -> Result<RangeSet<u64>> {
    let mut holes = range_set(stated.filter(|hole| overlap(hole, piece)));
    let runs = fillers_around(input, piece.clone())?;
    // Once the member has one hole, any run of filler could be another. Stored data has many runs
    // of its own, though, so there a mapfile is trusted to name all the holes, until a run shows one
    // that it has left out.
    let is_unstated = |run| holes.gaps(run).any(|gap| gap.end - gap.start > CHANCE_BYTES);
    let has_unstated_hole =
        runs.iter().any(|run| is_unstated(run) && is_foreign(input, member, run));
    if has_unstated_hole || (!holes.is_empty() && !is_stored(member)) {
        holes.extend(runs);
    } else if is_short && holes.is_empty() {
        // Nothing tells these from the member's own zeros. They are written as zeros either way.
        holes.extend(runs.into_iter().filter(|run| has_zeroed_sector(input, run)));
    }
    Ok(holes)
}

/// Whether a `run` of filler is of zeros, and covers a whole sector of the file.
fn has_zeroed_sector(input: &dyn Input, run: &Range<u64>) -> bool {
    let start = input.file_offset(run.start);
    start.next_multiple_of(SECTOR) + SECTOR <= start + (run.end - run.start)
        && input.source().bytes(run.start, 1).is_ok_and(|first| first == [0])
}

/// Whether the content lies in the data as it is, with whatever runs it has.
pub(in crate::recover) fn is_stored(member: &FoundMember) -> bool {
    let entry = &member.hypothesis.entry;
    let is_uncompressed =
        entry.method() == Method::DEFLATE && entry.compressed_size() >= entry.size();
    entry.cipher().is_none() && (entry.method() == Method::STORE || is_uncompressed)
}

/// Whether a `run` of filler can hardly be the member's own.
fn is_foreign(input: &dyn Input, member: &FoundMember, run: &Range<u64>) -> bool {
    let (hypothesis, length) = (&member.hypothesis, run.end - run.start);
    if !is_stored(member) {
        let may_be_own = hypothesis.entry.size() / RUN_RATIO >= length;
        return !may_be_own || length % SECTOR <= 2 * CHANCE_BYTES;
    }
    let start = input.file_offset(run.start);
    // A stored disk image has runs that fill its own sectors, which may line up with the file's.
    let fills_sectors = fits_sectors(start..start + length)
        && !nearly_starts_sector(input.file_offset(hypothesis.start));
    let covers_a_record = run.start <= member.at
        || (member.records != Records::LocalOnly
            && run.end > hypothesis.end().saturating_add(2 * CHANCE_BYTES));
    // Two different bytes show that it is the text for a bad sector. A stored disk image can hold
    // that too, but only at the start of one of its own sectors.
    let is_bad_sector_text = (run.start.saturating_sub(hypothesis.start)) % SECTOR != 0
        && input.source().bytes(run.start, 2).is_ok_and(|it| it.first() != it.last());
    fills_sectors || covers_a_record || is_bad_sector_text
}

/// Whether a `run` of filler, in offsets of the file, starts and ends with sectors. It may reach
/// [`CHANCE_BYTES`] beyond them on either side.
pub(in crate::recover) fn fits_sectors(run: Range<u64>) -> bool {
    nearly_starts_sector(run.start) && run.end % SECTOR <= CHANCE_BYTES
}

/// Whether a sector starts at `offset` in the file, or at most [`CHANCE_BYTES`] later.
fn nearly_starts_sector(offset: u64) -> bool {
    (offset + CHANCE_BYTES) % SECTOR <= CHANCE_BYTES
}

/// The runs of filler that overlap `range`, though less than a sector of one may lie within it.
pub(in crate::recover) fn fillers_around(
    source: &dyn Source,
    range: Range<u64>,
) -> Result<Vec<Range<u64>>> {
    let around = range.start.saturating_sub(SECTOR)..range.end.saturating_add(SECTOR);
    let runs = filler::lost_sectors(source, around)?.into_iter();
    Ok(runs.filter(|run| overlap(run, &range)).collect())
}
