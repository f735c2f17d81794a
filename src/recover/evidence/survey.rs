//! Makes the layout of a failed member from what lies in the input, or from that and its copies.
//!
//! A member's *room* is the stretch of the input from the start of its data to whatever was found
//! next. Its *pieces* are the parts of that between missing disks.

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;

use super::layout::{Basis, Frame, Layout};
use crate::error::Result;
use crate::format::end::EndRecord;
use crate::format::flags::Flags;
use crate::format::header::LocalRecord;
use crate::recover::find::descriptor;
use crate::recover::found::{FoundMember, Records, State};
use crate::recover::image::Space;
use crate::recover::input::{Input, SECTOR, holes, may_be_disk, overlap};
use crate::recover::text_mode;
use crate::storage::extents::Extent;
use crate::storage::filler::{self, Cause};
use crate::storage::source::Source;

/// How far back the filler at the end of a file that was cut short is followed.
const LONGEST_FINAL_RUN: u64 = 256 << 10;
/// How much longer than its stated length data may be, for its end to be looked for at the next
/// record. It bounds what is read of other files between two fragments.
const GREATEST_SURPLUS: u64 = 256 << 10;
/// How much of the data is looked at for the CRs that a transfer adds. It changes all of it alike.
const SAMPLE_LENGTH: u64 = 64 << 10;
/// In compressed data one LF in 256 follows a CR by chance. So if most do, and at least so many,
/// a transfer has added those.
const FEWEST_ADDED_CRS: usize = 2;

/// One failed member in its input.
pub(super) struct Survey<'a> {
    pub input: &'a Arc<dyn Input>,
    pub member: &'a FoundMember,
    /// Whether a sound member shows that the file went through a transfer in text mode.
    pub is_transferred: bool,
    /// The most bytes that may be held in memory.
    pub memory: u64,
}

impl Survey<'_> {
    /// The layout of what the input itself has. `None` if it has nothing.
    pub fn own(&self) -> Result<Option<Layout>> {
        let (input, member) = (self.input, self.member);
        let (start, stated_end) = (member.hypothesis.start, member.hypothesis.end());
        if member.state == State::Absent {
            return self.after_missing_disk();
        }
        let room = start..member.end.max(start);
        let gaps = input.missing_disks(start..room.end.min(stated_end.saturating_sub(1)));
        match gaps.first() {
            None => self.on_one_disk(room).map(Some),
            Some(_) if member.successor == Some(room.end) => {
                let end = before_descriptor(input.source(), member, room.end)?;
                let edges = [&[start], &gaps[..], &[end]].concat();
                let pieces = edges.windows(2).map(|pair| pair[0]..pair[1].max(pair[0]));
                self.across_disks(&Vec::from_iter(pieces))
            }
            Some(gap) => self.across_disks(&[start..*gap, *gap..*gap]),
        }
    }

    /// The layout of what the input and its copies have together, if they have been merged. `own`
    /// is that of the input alone.
    pub fn merged(&self, own: Option<&Layout>) -> Option<Layout> {
        let hypothesis = &self.member.hypothesis;
        let data = hypothesis.mended.as_ref().filter(|_| !hypothesis.bases.is_empty())?;
        let has = |basis| hypothesis.bases.iter().any(|(_, it)| *it == basis);
        // With no hole left, the CRC shows that some byte is wrong.
        let is_copy_suspect = has(Basis::DisputedBytes) || !has(Basis::Filler);
        let frame = own.map(|own| own.frame).filter(|_| has(Basis::Own));
        let is_end_own = hypothesis.bases.last().is_some_and(|(_, it)| *it == Basis::Own);
        let mut layout = Layout::new(match frame {
            Some(Frame::Loose) => Frame::Loose,
            Some(Frame::Open) if is_end_own => Frame::Open,
            _ if is_copy_suspect || !has(Basis::LoneCopy) || has(Basis::Agreed) => Frame::Framed,
            _ => Frame::Open,
        });
        layout.is_merged = true;
        for (range, basis) in &hypothesis.bases {
            let in_input = |at: u64| hypothesis.start.saturating_add(at);
            let basis = match basis {
                Basis::LoneCopy if is_copy_suspect => Basis::Suspect,
                Basis::Filler => self.basis_of_hole(&(in_input(range.start)..in_input(range.end))),
                basis => *basis,
            };
            data.within(range.clone()).for_each(|(_, extent)| layout.push(extent, basis));
        }
        Some(layout)
    }

    /// Data that no missing disk interrupts.
    fn on_one_disk(&self, mut room: Range<u64>) -> Result<Layout> {
        let (input, member, source) = (self.input, self.member, self.input.source());
        let (start, stated_end) = (room.start, member.hypothesis.end());
        let file_end = match input.place(start).space {
            Space::File { end } => end.max(start),
            Space::Free | Space::Unknown => input.length(),
        };
        room.end = room.end.min(file_end).max(start);
        let (end, ends_file) = (before_descriptor(source, member, room.end)?.max(start), room.end >= file_end);
        // Data with only a central record is placed only where the directory leads to both its ends.
        if end == stated_end || (member.records == Records::CentralOnly && stated_end <= room.end) {
            let mut layout = Layout::new(Frame::Framed);
            return self.add(&mut layout, start..stated_end, false).map(|()| layout);
        }

        let is_loose = self.is_transferred
            || is_in_fragments(member)
            || may_be_in_fragments(&**input, member)?;
        let mut layout = Layout::new(if is_loose { Frame::Loose } else { Frame::Open });
        layout.has_crs_removed = self.has_added_crs(start..end.min(stated_end))?;
        let stated = stated_end - start;
        let is_own_end = member.successor == Some(room.end)
            || end < stated_end
            || (end - stated_end).is_multiple_of(SECTOR)
            || (layout.has_crs_removed && text_mode::is_near(end, stated_end, stated));
        if !ends_file && is_own_end && end.saturating_sub(stated_end) <= GREATEST_SURPLUS {
            layout.frame = Frame::Loose;
            self.add(&mut layout, start..end, false)?;
            layout.surplus = i128::from(layout.data.length()) - i128::from(stated);
        } else if stated_end <= room.end {
            self.add(&mut layout, start..stated_end, false)?;
        } else {
            self.add_cut(&mut layout, room)?;
        }
        if layout.has_crs_removed {
            layout.frame = Frame::Loose;
        }
        if layout.surplus == 0 {
            layout.push(Extent::Unknown(stated.saturating_sub(layout.data.length())), Basis::Filler);
        }
        Ok(layout)
    }

    /// Adds the `room` of a member in which the file ends.
    fn add_cut(&self, layout: &mut Layout, room: Range<u64>) -> Result<()> {
        let source = self.input.source();
        if has_end_record(source, &room)? {
            layout.frame = Frame::Loose;
        }
        // A disk or a transfer may have filled the file up since it was cut.
        let causes = [Cause::Disk, Cause::Transfer];
        let added = filler::final_run(source, room.clone(), &causes, LONGEST_FINAL_RUN)?;
        self.add(layout, room.start..room.end - added, true)?;
        // A file that ends with a sector may end with what that sector held before.
        if self.input.file_range(room).end.is_multiple_of(SECTOR) {
            let end = layout.data.length();
            layout.mark(end.saturating_sub(SECTOR.saturating_sub(added))..end, Basis::Suspect);
        }
        Ok(())
    }

    /// The end of a member whose start is on a missing disk.
    fn after_missing_disk(&self) -> Result<Option<Layout>> {
        let Some(next) = self.member.successor else { return Ok(None) };
        let end = before_descriptor(self.input.source(), self.member, next)?;
        let length = self.member.hypothesis.entry.compressed_size();
        match self.input.missing_disks(end.saturating_sub(length)..end).last() {
            Some(gap) => self.across_disks(&[*gap..*gap, *gap..end]),
            None => Ok(None),
        }
    }

    /// `pieces` of the input, with holes between them to make up the stated length. Nothing tells
    /// how that is shared among several holes, so each gets the same.
    fn across_disks(&self, pieces: &[Range<u64>]) -> Result<Option<Layout>> {
        let present: u64 = pieces.iter().map(|piece| piece.end - piece.start).sum();
        let length = self.member.hypothesis.entry.compressed_size();
        let Some(mut missing) = length.checked_sub(present) else { return Ok(None) };
        let mut layout = Layout::new(Frame::Framed);
        for (index, piece) in pieces.iter().enumerate() {
            if index > 0 {
                let share = missing / (pieces.len() - index) as u64;
                missing -= share;
                layout.push(Extent::Unknown(share), Basis::StatedHole);
                layout.estimated.end = layout.data.length();
            }
            self.add(&mut layout, piece.clone(), true)?;
            if index == 0 {
                layout.estimated = layout.data.length()..layout.data.length();
            }
        }
        Ok(Some(layout))
    }

    /// Appends `piece` of the input with its holes. The data `is_short` if some is known to be gone.
    fn add(&self, layout: &mut Layout, piece: Range<u64>, is_short: bool) -> Result<()> {
        let holes = holes::holes_in(&**self.input, self.member, &piece, is_short)?;
        let mut done = piece.start;
        for kept in holes.gaps(&piece).chain(Some(piece.end..piece.end)) {
            layout.push(Extent::Unknown(kept.start - done), self.basis_of_hole(&(done..kept.start)));
            done = kept.end;
            let mut from = kept.start;
            if layout.has_crs_removed {
                let bytes = self.input.source().bytes(from, (kept.end - from) as usize)?;
                for cr in text_mode::line_ends(&bytes).0.into_iter().map(|at| kept.start + at as u64) {
                    layout.push(Extent::Range(self.input.clone(), from..cr), Basis::Own);
                    from = cr + 1;
                }
            }
            layout.push(Extent::Range(self.input.clone(), from..kept.end), Basis::Own);
        }
        Ok(())
    }

    fn basis_of_hole(&self, hole: &Range<u64>) -> Basis {
        let is_stated = self.input.known_holes(hole.clone()).iter().any(|it| overlap(it, hole));
        if is_stated { Basis::StatedHole } else { Basis::Filler }
    }

    /// Whether a transfer has turned LF into CR LF in `data`, and that fits in memory to be undone.
    fn has_added_crs(&self, data: Range<u64>) -> Result<bool> {
        let length = data.end - data.start;
        if holes::is_stored(self.member) || length > self.memory {
            return Ok(false);
        }
        let sample = self.input.source().bytes(data.start, length.min(SAMPLE_LENGTH) as usize)?;
        let (pairs, bare) = text_mode::line_ends(&sample);
        Ok(pairs.len() > bare && (self.is_transferred || pairs.len() >= FEWEST_ADDED_CRS))
    }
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

