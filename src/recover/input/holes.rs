//! Locates the holes in a member that has failed its CRC.
//!
//! Some are known to the input: from a mapfile, a read error or a missing disk. The others show as
//! the [`filler`] that an imager writes in the place of a sector that it cannot read.
//!
//! A member's *room* is the stretch of the input from the start of its data to whatever was found
//! next. Its *pieces* are the parts of that between missing disks.

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;
use rangemap::RangeSet;

use super::{Input, SECTOR, may_be_disk, overlap, range_set};
use crate::codec::Method;
use crate::error::Result;
use crate::format::end::EndRecord;
use crate::format::flags::Flags;
use crate::format::header::LocalRecord;
use crate::recover::find::descriptor;
use crate::recover::found::{FoundMember, Records, State};
use crate::recover::image::Space;
use crate::storage::extents::{Extent, Extents};
use crate::storage::filler::{self, Cause};
use crate::storage::source::Source;

/// How many true bytes on either side of a hole may equal its filler by chance, and so lengthen the
/// run. In compressed data, each further one is 256 times less likely.
const CHANCE_BYTES: u64 = 3;
/// A stream can spell a long run in the content as a run of zeros. Each of those is taken to stand
/// for at least this much content. That is a judgement: with less, more holes would pass for data.
const RUN_RATIO: u64 = 200;
/// How far back the filler at the end of a file that was cut short is followed.
const LONGEST_FINAL_RUN: u64 = 256 << 10;

/// A member's data with its holes marked as unknown.
#[derive(Clone)]
pub(in crate::recover) struct Holed {
    /// It has the stated length, and at least one unknown extent.
    pub data: Extents,
    /// Between two missing disks, the place of what is left is only an estimate.
    pub estimated: Range<u64>,
}

impl Holed {
    fn starts_with_hole(&self) -> bool {
        self.data.unknown().next().is_some_and(|hole| hole.start == 0)
    }

    /// The stretches of `room`, the data's place in `input`, that the data takes nothing from.
    pub fn unused(&self, input: &Arc<dyn Input>, room: Range<u64>) -> Vec<Range<u64>> {
        let is_input = |source: &Arc<dyn Source>| std::ptr::addr_eq(&**source, &**input);
        let used = self.data.within(0..u64::MAX).filter_map(|(_, extent)| match extent {
            Extent::Range(source, range) if is_input(&source) => Some(range),
            _ => None,
        });
        range_set(used).gaps(&room).collect()
    }
}

/// `None` if no hole explains why `member` fails, or if it has other damage besides.
pub(in crate::recover) fn locate(
    input: &Arc<dyn Input>,
    member: &FoundMember,
) -> Result<Option<Holed>> {
    let hypothesis = &member.hypothesis;
    let holed = match &hypothesis.mended {
        Some(mended) => Some(Holed { data: Extents::clone(mended), estimated: 0..0 }),
        None if member.state == State::Absent => after_missing_disk(input, member)?,
        None => as_it_lies(input, member)?,
    };
    Ok(holed.filter(|holed| holed.data.unknown().next().is_some()))
}

/// The data of a member whose start was found.
fn as_it_lies(input: &Arc<dyn Input>, member: &FoundMember) -> Result<Option<Holed>> {
    let hypothesis = &member.hypothesis;
    let (start, length) = (hypothesis.start, hypothesis.entry.compressed_size());
    let room = start..member.end.max(start);
    let own_end = member.successor.filter(|at| *at == room.end);
    let own_end = own_end.map(|end| before_descriptor(input.source(), member, end)).transpose()?;
    let gaps = input.missing_disks(start..room.end.min(hypothesis.end().saturating_sub(1)));
    if gaps.is_empty() && (is_in_fragments(member) || may_be_in_fragments(&**input, member)?) {
        return Ok(None);
    }
    let pieces = match (gaps.first(), own_end) {
        (Some(_), Some(end)) => {
            let edges = [&[start], &gaps[..], &[end]].concat();
            edges.windows(2).map(|pair| pair[0]..pair[1].max(pair[0])).collect()
        }
        (Some(gap), None) => vec![start..*gap, *gap..*gap],
        // Bytes were lost or added, and nothing tells where.
        (None, Some(end)) if end != hypothesis.end() => return Ok(None),
        (None, _) if hypothesis.end() <= room.end => Vec::from_iter(Some(start..hypothesis.end())),
        (None, _) if room.end == input.length() && !has_end_record(input.source(), &room)? => {
            // The file was cut short, and a disk or a transfer may have filled it up since.
            let causes = [Cause::Disk, Cause::Transfer];
            let added =
                filler::final_run(input.source(), room.clone(), &causes, LONGEST_FINAL_RUN)?;
            vec![start..room.end - added, room.end..room.end]
        }
        (None, _) => return Ok(None),
    };
    let holed = join(input, member, &pieces, length)?;
    // A hole that reaches into the header may have changed where the data seems to start. Something
    // other than that header must then confirm its place.
    let is_anchored =
        member.records == Records::CentralOnly || hypothesis.end() == room.end || own_end.is_some();
    Ok(holed.filter(|holed| is_anchored || !holed.starts_with_hole()))
}

/// Whether the next member lies whole sectors away from where it should, as in a fragmented file.
/// Sectors of other files may then lie in the data, so not even the bytes before a hole can be
/// trusted.
fn is_in_fragments(member: &FoundMember) -> bool {
    let has_descriptor = member.hypothesis.entry.header.flags.has(Flags::DESCRIPTOR);
    let trailers = if has_descriptor { &descriptor::LENGTHS[..] } else { &[0] };
    let shift = |trailer: &u64| {
        Some(member.successor?.abs_diff(member.hypothesis.end().saturating_add(*trailer)))
    };
    trailers.iter().filter_map(shift).any(|shift| shift > 0 && shift.is_multiple_of(SECTOR))
}

/// Whether `member` lies on what may be a disk, and neither the file system nor a record just
/// behind its data shows that it is in one piece.
fn may_be_in_fragments(input: &dyn Input, member: &FoundMember) -> Result<bool> {
    let (source, end) = (input.source(), member.hypothesis.end());
    let is_followed = member.end < input.length()
        && member.end.checked_sub(end).is_some_and(|gap| gap <= descriptor::LONGEST as u64);
    if is_followed || member.successor.is_some() {
        return Ok(false);
    }
    Ok(match input.place(member.at).space {
        Space::File { .. } => false,
        Space::Free => true,
        Space::Unknown => {
            let is_archive = input.file_offset(0) == 0 && source.has(0, LocalRecord::SIGNATURE)?;
            may_be_disk(source) && !is_archive
        }
    })
}

/// The end of a member whose start is on a missing disk.
fn after_missing_disk(input: &Arc<dyn Input>, member: &FoundMember) -> Result<Option<Holed>> {
    let Some(next) = member.successor else { return Ok(None) };
    let end = before_descriptor(input.source(), member, next)?;
    let length = member.hypothesis.entry.compressed_size();
    match input.missing_disks(end.saturating_sub(length)..end).last() {
        Some(gap) => join(input, member, &[*gap..*gap, *gap..end], length),
        None => Ok(None),
    }
}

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

/// Where the data ends, if all of the member ends at `end` (APPNOTE 4.3.9).
fn before_descriptor(source: &dyn Source, member: &FoundMember, end: u64) -> Result<u64> {
    let entry = &member.hypothesis.entry;
    if !entry.header.flags.has(Flags::DESCRIPTOR) {
        return Ok(end);
    }
    let stated = end.checked_sub(member.hypothesis.end());
    let length = match stated.filter(|length| descriptor::LENGTHS.contains(length)) {
        Some(length) => length,
        None => {
            let from = end.saturating_sub(descriptor::LONGEST as u64);
            let tail = source.bytes(from, (end - from) as usize)?;
            tail.len().saturating_sub(descriptor::start_in(&tail)) as u64
        }
    };
    Ok(end - length)
}

/// Whether `room` ends as an archive does. The file has then lost its middle, and not its end.
fn has_end_record(source: &dyn Source, room: &Range<u64>) -> Result<bool> {
    let from = room.start.max(room.end.saturating_sub(SECTOR));
    let tail = source.bytes(from, (room.end - from) as usize)?;
    Ok(memmem::find(&tail, EndRecord::SIGNATURE).is_some())
}

/// `pieces` of the input with their holes marked, and with unknown bytes between them to make up
/// `length`. Nothing tells how those are shared among several gaps, so each gets the same.
fn join(
    input: &Arc<dyn Input>,
    member: &FoundMember,
    pieces: &[Range<u64>],
    length: u64,
) -> Result<Option<Holed>> {
    let present: u64 = pieces.iter().map(|piece| piece.end - piece.start).sum();
    let Some(mut missing) = length.checked_sub(present) else { return Ok(None) };
    let (mut data, mut estimated) = (Extents::default(), 0..0);
    for (index, piece) in pieces.iter().enumerate() {
        if index > 0 {
            let share = missing / (pieces.len() - index) as u64;
            missing -= share;
            data.push(Extent::Unknown(share));
            estimated.end = data.length();
        }
        let mut done = piece.start;
        for kept in holes_in(&**input, member, piece, pieces.len() > 1)?.gaps(piece) {
            data.push(Extent::Unknown(kept.start - done));
            done = kept.end;
            data.push(Extent::Range(input.clone(), kept));
        }
        data.push(Extent::Unknown(piece.end - done));
        if index == 0 {
            estimated = data.length()..data.length();
        }
    }
    Ok(Some(Holed { data, estimated }))
}

/// The holes that overlap `piece` of a member's data. If the data `is_short`, its CRC fails anyway,
/// so that failure is no sign of a hole.
fn holes_in(
    input: &dyn Input,
    member: &FoundMember,
    piece: &Range<u64>,
    is_short: bool,
) -> Result<RangeSet<u64>> {
    let known = input.known_holes(piece.clone()).into_iter();
    let mut holes = range_set(known.filter(|hole| overlap(hole, piece)));
    let runs = fillers_around(input, piece.clone())?;
    // Once the member has one hole, any run of filler could be another. Stored data has many runs
    // of its own, though, so there a mapfile is trusted to name all the holes.
    let has_hole = runs.iter().any(|run| is_foreign(input, member, run));
    if has_hole || (!holes.is_empty() && !is_stored(member)) {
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
fn is_stored(member: &FoundMember) -> bool {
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
    let fills_sectors = nearly_starts_sector(start)
        && (start + length) % SECTOR <= CHANCE_BYTES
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
