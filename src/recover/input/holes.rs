//! Locates the holes in a member that has failed its CRC.
//!
//! Some are known to the input: a mapfile, a read error, a missing disk. The others show as the
//! *filler* that an imager writes in the place of a sector that it cannot read.

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;

use super::{Input, SECTOR, may_be_disk};
use crate::codec::Method;
use crate::error::Result;
use crate::format::end::EndRecord;
use crate::format::flags::Flags;
use crate::format::header::LocalRecord;
use crate::recover::find::descriptor;
use crate::recover::found::{FoundMember, Records, State};
use crate::recover::image::Space;
use crate::storage::extents::{Extent, Extents};
use crate::storage::source::Source;

/// Zero from most imagers; F6 and E5 from formatting.
const FILLER_BYTES: [u8; 3] = [0, 0xf6, 0xe5];
/// Greaseweazle's filler.
const BAD_SECTOR: &[u8; 16] = b"-=[BAD SECTOR]=-";
/// XMODEM pads its last block with this.
const CTRL_Z: u8 = 0x1a;
/// The true bytes on either side of a hole that may equal its filler by chance.
const CHANCE_BYTES: u64 = 3;
/// A stream spells a long run of the content as a run of zeros, each good for at least this much.
const RUN_RATIO: u64 = 200;
const CHUNK: u64 = 256 << 10;

/// A member's data with its holes marked as unknown.
#[derive(Clone)]
pub(in crate::recover) struct Holed {
    /// It has the stated length, and at least one unknown extent.
    pub data: Extents,
    /// Between two missing disks, the place of what is left is only an estimate.
    pub estimated: Range<u64>,
}

impl Holed {
    /// The stretches of `room`, the data's place in `input`, that the data takes nothing from.
    pub fn unused(&self, input: &Arc<dyn Input>, room: Range<u64>) -> Vec<Range<u64>> {
        let is_input = |source: &Arc<dyn Source>| std::ptr::addr_eq(&**source, &**input);
        let used = self.data.within(0..u64::MAX).filter_map(|(_, extent)| match extent {
            Extent::Range(source, range) if is_input(&source) => Some(range),
            _ => None,
        });
        let mut used: Vec<_> = used.chain(Some(room.end..room.end)).collect();
        used.sort_by_key(|range| range.start);
        let (mut unused, mut done) = (Vec::new(), room.start);
        for range in used {
            unused.extend(Some(done..range.start.min(room.end)).filter(|it| !it.is_empty()));
            done = done.max(range.end);
        }
        unused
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

fn as_it_lies(input: &Arc<dyn Input>, member: &FoundMember) -> Result<Option<Holed>> {
    let hypothesis = &member.hypothesis;
    let (start, length) = (hypothesis.start, hypothesis.entry.compressed_size());
    let room = start..member.end.max(start);
    let own_end = member.successor.filter(|at| *at == room.end);
    let own_end = own_end.map(|end| before_descriptor(input.source(), member, end)).transpose()?;
    let gaps = missing_disks(&**input, start..room.end.min(hypothesis.end().saturating_sub(1)));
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
            vec![start..before_padding(input.source(), room.clone())?, room.end..room.end]
        }
        (None, _) => return Ok(None),
    };
    let holed = join(input, member, &pieces, length)?;
    // A hole that reaches into the header may have changed where the data seems to start.
    let is_headless = |it: &Holed| it.data.unknown().next().is_some_and(|hole| hole.start == 0);
    let is_anchored = member.records == Records::CentralOnly || hypothesis.end() == room.end;
    Ok(holed.filter(|holed| !is_headless(holed) || is_anchored || own_end.is_some()))
}

/// Whether the next member lies whole sectors away from its place. Other files' bytes may then come
/// before a hole, so none is certain.
fn is_in_fragments(member: &FoundMember) -> bool {
    let has_descriptor = member.hypothesis.entry.header.flags.has(Flags::DESCRIPTOR);
    let trailers = if has_descriptor { &descriptor::LENGTHS[..] } else { &[0] };
    let shift = |trailer: &u64| {
        Some(member.successor?.abs_diff(member.hypothesis.end().saturating_add(*trailer)))
    };
    trailers.iter().filter_map(shift).any(|shift| shift > 0 && shift.is_multiple_of(SECTOR))
}

/// Whether it lies on what may be a disk, and neither a table nor a record at its end shows that
/// it is in one piece.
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
    match missing_disks(&**input, end.saturating_sub(length)..end).last() {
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
    Ok([input.holes(range.clone()), fillers_around(input, range)?].concat())
}

pub(in crate::recover) fn missing_disks(input: &dyn Input, range: Range<u64>) -> Vec<u64> {
    let marks = input.holes(range).into_iter().filter(Range::is_empty);
    marks.map(|mark| mark.start).collect()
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

/// Where the bytes of a file that was cut short end, without what a transfer or a disk has added.
fn before_padding(source: &dyn Source, data: Range<u64>) -> Result<u64> {
    let from = data.start.max(data.end.saturating_sub(CHUNK));
    let tail = source.bytes(from, (data.end - from) as usize)?;
    let is_padding = |run: &&[u8]| run[0] == CTRL_Z || FILLER_BYTES.contains(&run[0]);
    let padding = tail.chunk_by(u8::eq).next_back().filter(is_padding).unwrap_or_default();
    Ok(data.end - padding.len() as u64)
}

/// `pieces` of the input, with unknown bytes between them to make up `length`.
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
        for hole in holes_in(&**input, member, piece.clone(), pieces.len() > 1)? {
            let (start, end) = (hole.start.clamp(done, piece.end), hole.end.clamp(done, piece.end));
            data.extend([Extent::Range(input.clone(), done..start), Extent::Unknown(end - start)]);
            done = end;
        }
        data.push(Extent::Range(input.clone(), done..piece.end));
        if index == 0 {
            estimated = data.length()..data.length();
        }
    }
    Ok(Some(Holed { data, estimated }))
}

/// The holes that meet `piece` of a member's data, by their starts. If the data `is_short`, its CRC
/// would fail without any.
fn holes_in(
    input: &dyn Input,
    member: &FoundMember,
    piece: Range<u64>,
    is_short: bool,
) -> Result<Vec<Range<u64>>> {
    let overlaps = |hole: &Range<u64>| hole.start.max(piece.start) < hole.end.min(piece.end);
    let mut holes = input.holes(piece.clone());
    holes.retain(overlaps);
    let mut fillers = fillers_around(input, piece.clone())?;
    // Once one run is a hole, any other could hide one. But a mapfile names all that there are.
    let is_hole = |run| is_no_content(input, member, run);
    if fillers.iter().any(is_hole) || (!holes.is_empty() && !is_stored(member)) {
        holes.append(&mut fillers);
    } else if is_short && holes.is_empty() {
        // Nothing tells these from the member's own zeros. They are written as zeros either way.
        let has_sector = |run: &Range<u64>| {
            let start = input.file_offset(run.start);
            start.next_multiple_of(SECTOR) + SECTOR <= start + (run.end - run.start)
        };
        let is_zeros =
            |run: &Range<u64>| input.source().bytes(run.start, 1).is_ok_and(|it| it == [0]);
        holes.extend(fillers.into_iter().filter(|run| has_sector(run) && is_zeros(run)));
    }
    holes.sort_by_key(|hole| hole.start);
    Ok(holes)
}

/// Whether the content lies in the data as it is, with whatever runs it has.
fn is_stored(member: &FoundMember) -> bool {
    let entry = &member.hypothesis.entry;
    let is_uncompressed =
        entry.method() == Method::DEFLATE && entry.compressed_size() >= entry.size();
    entry.cipher().is_none() && (entry.method() == Method::STORE || is_uncompressed)
}

/// Whether a `run` of filler can hardly be the member's own.
fn is_no_content(input: &dyn Input, member: &FoundMember, run: &Range<u64>) -> bool {
    let (hypothesis, length) = (&member.hypothesis, run.end - run.start);
    if !is_stored(member) {
        let may_be_own = hypothesis.entry.size() / RUN_RATIO >= length;
        return !may_be_own || length % SECTOR <= 2 * CHANCE_BYTES;
    }
    let just_before_sector = |offset: u64| (offset + CHANCE_BYTES) % SECTOR <= CHANCE_BYTES;
    let start = input.file_offset(run.start);
    // A stored disk image has runs that fill its own sectors, which may line up with the file's.
    let fills_sectors = just_before_sector(start)
        && (start + length) % SECTOR <= CHANCE_BYTES
        && !just_before_sector(input.file_offset(hypothesis.start));
    let covers_a_record = run.start <= member.at
        || (member.records != Records::LocalOnly
            && run.end > hypothesis.end().saturating_add(2 * CHANCE_BYTES));
    let names_itself = (run.start.saturating_sub(hypothesis.start)) % SECTOR != 0
        && input.source().bytes(run.start, 2).is_ok_and(|it| it.first() != it.last());
    fills_sectors || covers_a_record || names_itself
}

/// The runs of filler that overlap `range`, though less than a sector of one may lie within it.
pub(in crate::recover) fn fillers_around(
    source: &dyn Source,
    range: Range<u64>,
) -> Result<Vec<Range<u64>>> {
    let mut runs =
        fillers(source, range.start.saturating_sub(SECTOR)..range.end.saturating_add(SECTOR))?;
    runs.retain(|run| run.start.max(range.start) < run.end.min(range.end));
    Ok(runs)
}

/// The runs of filler in `range` that are at least a sector long, by their starts.
pub(in crate::recover) fn fillers(
    source: &dyn Source,
    range: Range<u64>,
) -> Result<Vec<Range<u64>>> {
    let mut runs: Vec<Range<u64>> = Vec::new();
    let range = range.start..range.end.min(source.length());
    // Chunks overlap by a sector, so that a run across their border is long enough in one.
    for from in range.clone().step_by(CHUNK as usize) {
        let bytes = source.bytes(from, (CHUNK + 2 * SECTOR).min(range.end - from) as usize)?;
        let mut found = [byte_runs(&bytes), bad_sector_runs(&bytes)].concat();
        found.sort_by_key(|run| run.start);
        for run in found.into_iter().map(|run| from + run.start as u64..from + run.end as u64) {
            match runs.last_mut() {
                Some(last) if run.start <= last.end => {
                    *last = last.start.min(run.start)..last.end.max(run.end);
                }
                _ => runs.push(run),
            }
        }
    }
    Ok(runs)
}

fn byte_runs(bytes: &[u8]) -> Vec<Range<usize>> {
    let (mut runs, mut at) = (Vec::new(), 0);
    for run in bytes.chunk_by(u8::eq) {
        if run.len() >= SECTOR as usize && FILLER_BYTES.contains(&run[0]) {
            runs.push(at..at + run.len());
        }
        at += run.len();
    }
    runs
}

/// The text is so distinctive that the smallest sectors, of 128 bytes, count too.
fn bad_sector_runs(bytes: &[u8]) -> Vec<Range<usize>> {
    let sector = BAD_SECTOR.repeat(128 / BAD_SECTOR.len());
    let alike = |bytes: &mut dyn Iterator<Item = &u8>, text: &mut dyn Iterator<Item = &u8>| {
        bytes.zip(text).take_while(|(byte, letter)| byte == letter).count()
    };
    let widened = |at: usize| {
        let end = at + sector.len();
        let before = alike(&mut bytes[..at].iter().rev(), &mut BAD_SECTOR.iter().rev());
        at - before..end + alike(&mut bytes[end..].iter(), &mut sector.iter())
    };
    memmem::find_iter(bytes, &sector).map(widened).collect()
}
