//! The map of a damaged file.
//!
//! A map divides its bytes into a fixed number of equal cells, so it costs the page the same for any
//! file. A cell shows the worst that it holds, so no damage is too small to see.

use std::ops::Range;

use oldzip::recover::{Condition, FoundArchive, Loss, Member, Problem, Recovery};
use serde::Serialize;

const CELLS: u64 = 240;

/// What a stretch of bytes holds, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Region {
    /// No member: a directory, a program, or the rest of a disk.
    Other,
    /// An intact member.
    Intact,
    /// A member that could not be checked.
    Unverified,
    /// A repaired member.
    Repaired,
    /// A partial member.
    Partial,
    /// Bytes that are gone.
    Lost,
}

/// One stretch of a map.
#[derive(Clone, Debug, Serialize)]
pub struct Cell {
    /// Its first byte.
    pub start: u64,
    /// The byte after its last.
    pub end: u64,
    /// The worst that it holds.
    pub region: Region,
    /// The row of the member that this is about.
    pub member: Option<usize>,
}

fn cells(length: u64, region: Region) -> Vec<Cell> {
    let count = length.min(CELLS);
    let edge = |index: u64| (u128::from(length) * u128::from(index) / u128::from(count)) as u64;
    (0..count).map(|at| Cell { start: edge(at), end: edge(at + 1), region, member: None }).collect()
}

/// The size of its content, which its records do not state if that was left to a lost descriptor.
pub(crate) fn content_size(member: &Member) -> u64 {
    member.entry().size().max(member.recovered_size())
}

/// Where each member of `archive` lies in the file. One whose data was not found has only an
/// estimated place, and gets the room that the others leave. If the file `lacks_disks` it gets none,
/// as that room may hold the end of another member.
fn places(archive: &FoundArchive, lacks_disks: bool) -> Vec<Range<u64>> {
    let members = archive.members();
    let found = |member: &Member| member.data_range().map(|data| member.offset()..data.end);
    let mut next_start = archive.directory_range().map_or(u64::MAX, |directory| directory.start);
    let mut places = Vec::from_iter(members.iter().rev().map(|member| {
        let size = if lacks_disks { 0 } else { member.entry().compressed_size() };
        let place = found(member).unwrap_or_else(|| {
            let end = member.offset().saturating_add(size).min(next_start);
            end.saturating_sub(size)..end
        });
        next_start = place.start;
        place
    }));
    places.reverse();
    let mut last_end = 0;
    for (member, place) in members.iter().zip(&mut places) {
        match found(member) {
            Some(_) => last_end = place.end,
            None => *place = place.start.max(last_end)..place.end.max(last_end),
        }
    }
    places
}

/// The stretches of the file that a member accounts for. If it takes no room, it gets a mark.
fn stretches(
    member: &Member,
    place: Range<u64>,
    file_length: u64,
) -> impl Iterator<Item = (Range<u64>, Region)> {
    let region = match member.condition() {
        Condition::Intact => Region::Intact,
        Condition::Repaired => Region::Repaired,
        Condition::Partial => Region::Partial,
        Condition::Lost => Region::Lost,
        _ => Region::Unverified,
    };
    let end = place.end.max(1);
    let start = place.start.min(end - 1);
    let holes = member.holes();
    let missing = match member.problem() {
        Some(Problem::BytesMissing(count)) if end >= file_length => {
            Some((end..end.saturating_add(*count), Region::Lost))
        }
        // Bytes that dropped out of the middle of the file take no room in it, and get a mark.
        Some(Problem::BytesMissing(_)) => Some((end - 1..end, Region::Lost)),
        // With no header, it is the member's start that has gone.
        Some(Problem::Holes(_)) if member.data_range().is_none() => {
            Some((start..start + 1, Region::Lost))
        }
        Some(Problem::Holes(_)) if holes.is_empty() => Some((end - 1..end, Region::Lost)),
        _ => None,
    };
    let holes = holes.iter().map(|hole| (hole.clone(), Region::Lost));
    std::iter::once((start..end, region)).chain(missing).chain(holes)
}

/// The map goes on past the end of a file that was cut short, by no more than its length again.
pub(crate) fn of_file(recovery: &Recovery, length: u64) -> Vec<Cell> {
    let lacks_disks = !recovery.missing_disks().is_empty();
    let places = recovery.archives().iter().flat_map(|archive| places(archive, lacks_disks));
    let placed = recovery.members().zip(places);
    let members = placed.enumerate().flat_map(|(index, (member, place))| {
        stretches(member, place, length).map(move |(range, region)| (range, region, Some(index)))
    });
    let losses = recovery.archives().iter().flat_map(|archive| archive.losses());
    let gaps = losses.filter_map(|loss| match *loss {
        Loss::Gap { offset, length, .. } => Some((offset..offset + length, Region::Lost, None)),
        _ => None,
    });
    let all: Vec<_> = members.chain(gaps).collect();
    let furthest = all.iter().map(|(range, ..)| range.end).fold(length, u64::max);

    let mut map = cells(furthest.min(length.saturating_mul(2)), Region::Other);
    for (range, region, member) in all {
        let first = map.partition_point(|cell| cell.end <= range.start);
        for cell in map[first..].iter_mut().take_while(|cell| cell.start < range.end) {
            if region > cell.region {
                (cell.region, cell.member) = (region, member);
            }
        }
    }
    map
}
