//! Finds the padding that a transfer left at the end of a set's parts.
//!
//! XMODEM and CP/M fill a file's last block with Ctrl-Z or zeros. In a set, those bytes land in the
//! middle of whatever goes on to the next part. Data may end in such bytes too, so they count as
//! padding only as far as the records show that there are too many bytes: the "excess".

use std::io;
use std::ops::Range;

use super::set::DiskSet;
use crate::format::entry::Entry;
use crate::format::flags::Flags;
use crate::format::header::{LocalRecord, Place};
use crate::read::directory::end::{End, first_header};
use crate::read::member::descriptor;
use crate::storage::filler::{self, Cause};
use crate::storage::source::Source;

/// The most padding looked for on one disk: a large cluster.
const LONGEST: u64 = 64 << 10;

/// A disk's index, and the bytes to leave out at its end.
type Cut = (usize, u64);

/// Returns whether there was padding.
pub(super) fn trim_pieces(set: &mut DiskSet, end: &End) -> io::Result<bool> {
    // A prefix also makes the archive end later than stated.
    if set.map.range(0).is_none() || first_header(set)?.is_none() {
        return Ok(false);
    }
    let excess = end.start.saturating_sub(end.archive_size());
    let cuts = cuts(set, 0..set.map.count() - 1, excess)?;
    set.trim(&cuts);
    Ok(!cuts.is_empty())
}

pub(super) fn trim_within_directory(set: &mut DiskSet, end: &End) -> io::Result<()> {
    let first = end.record.directory.disk;
    let stated_end = set.map.start(first).saturating_add(end.archive_size());
    let cuts = cuts(set, first.index()..set.map.count() - 1, end.start.saturating_sub(stated_end))?;
    set.trim(&cuts);
    Ok(())
}

/// `directory` is the place of what follows the last member.
pub(super) fn trim_within_members(
    set: &mut DiskSet,
    entries: &[Entry],
    directory: Place,
) -> io::Result<()> {
    let mut in_order: Vec<&Entry> = entries.iter().filter(|it| it.place < directory).collect();
    in_order.sort_by_key(|entry| entry.place);
    let followers = in_order.iter().skip(1).map(|entry| entry.place).chain([directory]);
    let mut all = Vec::new();
    for (entry, next) in in_order.iter().zip(followers) {
        let disks = entry.place.disk.index()..next.disk.index();
        let is_at_hand = |index| set.map.range(index).is_some();
        if !disks.is_empty() && (disks.start..=disks.end).all(is_at_hand) {
            let position = |place: Place| set.map.start(place.disk).saturating_add(place.offset);
            // A bad sector here is for the member to report.
            let excess = excess_in(set, entry, position(entry.place)..position(next)).unwrap_or(0);
            all.extend(cuts(set, disks, excess)?);
        }
    }
    set.trim(&all);
    Ok(())
}

/// How much more `room` there is than the member fills.
fn excess_in(source: &dyn Source, entry: &Entry, room: Range<u64>) -> io::Result<u64> {
    let local = LocalRecord::parse_header(&source.bytes(room.start, LocalRecord::FIXED_LENGTH)?);
    // The padding may be in the header itself.
    let header = local.filter(|local| local.name_length == entry.header.name_length);
    let header_length = LocalRecord::length(&header.unwrap_or(entry.header)) as u64;
    let descriptor_length = match entry.header.flags.has(Flags::DESCRIPTOR) {
        true => descriptor::length_before(source, room.end, entry.sums)?,
        false => 0,
    };
    let filled = entry.compressed_size().saturating_add(header_length + descriptor_length);
    Ok(room.end.saturating_sub(room.start).saturating_sub(filled))
}

/// Shares `excess` out among the ends of `disks`. Empty unless padding explains all of it.
fn cuts(set: &DiskSet, disks: Range<usize>, excess: u64) -> io::Result<Vec<Cut>> {
    if excess == 0 || disks.is_empty() || excess > LONGEST * disks.len() as u64 {
        return Ok(Vec::new());
    }
    let mut runs = Vec::new();
    for index in disks.clone() {
        let Some(range) = set.map.range(index) else { return Ok(Vec::new()) };
        runs.push(filler::final_run(set, range, &[Cause::Transfer], LONGEST)?);
    }
    // Parts are of one size, and so are padded alike.
    let each = excess / runs.len() as u64;
    if each * runs.len() as u64 == excess && runs.iter().all(|run| *run >= each) {
        return Ok(disks.map(|index| (index, each)).collect());
    }
    let is_explained = runs.iter().sum::<u64>() == excess;
    Ok(if is_explained { disks.zip(runs).collect() } else { Vec::new() })
}
