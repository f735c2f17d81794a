//! Tells which sectors can hold a fragment of a member.
//!
//! A sector is *owned* if another member or a live file has any of it. The rest are *free*, unless
//! they hold only a formatter's or an imager's filler. An *edge* is where one kind of sector gives
//! way to another, and an *island* is the free sectors between two edges.

use std::collections::HashSet;
use std::ops::Range;

use super::ends::LOOK_COST;
use crate::codec::Method;
use crate::error::Result;
use crate::format::entry::Entry;
use crate::recover::found::{Records, State};
use crate::recover::image::Space;
use crate::recover::input::{SECTOR, neighbourhood};
use crate::recover::repair::case::Case;
use crate::storage::filler::is_filler;

/// A sector of binary data that ends in this many equal bytes is taken for the last of a file, with
/// padding after that. Compressed data hardly ever has such a run.
const SLACK_RUN: usize = 16;

/// The sectors of the input, as one member's search sees them.
pub(super) struct Sectors<'a> {
    case: &'a Case<'a>,
    /// What belongs to other members, in ascending order and apart. It is no `RangeSet`, which
    /// takes ten times as long or more to fill: each damaged member builds this from all the
    /// others.
    owned: Vec<Range<u64>>,
}

/// The sectors near a member that nothing else owns, from the member onwards and then around.
pub(super) struct Free {
    /// Where each starts.
    pub all: Vec<u64>,
    /// The runs of those with one kind of content.
    pub islands: Vec<Range<u64>>,
    /// Where one kind of content gives way to another.
    pub edges: HashSet<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum SectorKind {
    Owned,
    Filler,
    Text,
    Binary,
}

impl<'a> Sectors<'a> {
    pub fn new(case: &'a Case<'a>) -> Self {
        let (own, may_hold_archive) = (case.member, may_hold_archive(&case.hypothesis.entry));
        let mut ranges = Vec::new();
        for other in &case.found.members {
            // The members of an archive that is stored in this one lie within its own fragments.
            let is_sibling = own.directory.is_some() && other.directory == own.directory;
            if other.at == own.at || (may_hold_archive && !is_sibling) {
                continue;
            }
            let hypothesis = &other.hypothesis;
            if other.records != Records::CentralOnly {
                ranges.push(other.at..other.at + 1);
            }
            match &hypothesis.mended {
                _ if other.state != State::Sound => {}
                Some(data) => ranges.extend(data.ranges_of(case.found.input.source())),
                None => ranges.push(hypothesis.start..hypothesis.end()),
            }
        }
        case.budget.spend(LOOK_COST * case.found.members.len() as u64);
        ranges.retain(|range| !range.is_empty());
        ranges.sort_by_key(|range| range.start);
        let mut owned: Vec<Range<u64>> = Vec::new();
        for range in ranges {
            match owned.last_mut() {
                Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
                _ => owned.push(range),
            }
        }
        Self { case, owned }
    }

    /// Whether any of the sector at `sector` is another member's or a live file's, or not there.
    pub fn is_owned(&self, sector: u64) -> bool {
        let input = &self.case.found.input;
        let next = self.owned.get(self.owned.partition_point(|it| it.end <= sector));
        next.is_some_and(|it| it.start < sector + SECTOR)
            || sector >= input.length()
            || matches!(input.place(sector).space, Space::File { .. })
    }

    /// The free sectors within reach of `position`. `None` if the budget does not allow the look.
    pub fn free_near(&self, position: u64) -> Result<Option<Free>> {
        let source = self.case.found.input.source();
        let around = neighbourhood(source, position);
        if self.case.budget.pay(around.end - around.start).is_none() {
            return Ok(None);
        }
        let bytes = source.bytes(around.start, (around.end - around.start) as usize)?;
        let mut free = Free { all: Vec::new(), islands: Vec::new(), edges: HashSet::new() };
        let mut previous = None;
        for (at, sector) in sectors_of(&bytes, around.start) {
            let content = match sector {
                _ if self.is_owned(at) => SectorKind::Owned,
                _ if is_filler(sector) => SectorKind::Filler,
                _ if sector.is_ascii() => SectorKind::Text,
                _ => SectorKind::Binary,
            };
            let is_edge = previous != Some(content);
            free.edges.extend(is_edge.then_some(at));
            match (content, free.islands.last_mut()) {
                (SectorKind::Owned | SectorKind::Filler, _) => {}
                (_, Some(island)) if !is_edge => island.end += SECTOR,
                _ => free.islands.push(at..at + SECTOR),
            }
            let end = &sector[sector.len() - SLACK_RUN..];
            let has_slack = end.iter().all(|byte| *byte == end[0]);
            previous = Some(content).filter(|_| content != SectorKind::Binary || !has_slack);
        }
        free.islands.sort_by_key(|island| island.start.wrapping_sub(position));
        free.all.extend(free.islands.iter().flat_map(|it| it.clone().step_by(SECTOR as usize)));
        free.all.sort_by_key(|sector| sector.wrapping_sub(position));
        Ok(Some(free))
    }
}

/// Each whole sector of `bytes`, with its position if they are at `start`.
pub(super) fn sectors_of(bytes: &[u8], start: u64) -> impl Iterator<Item = (u64, &[u8])> {
    (start..).step_by(SECTOR as usize).zip(bytes.chunks_exact(SECTOR as usize))
}

/// Whether the records of an archive within this member could show in its data. Deflate keeps what
/// it cannot compress in stored blocks, which a saving of under a tenth is taken to show.
fn may_hold_archive(entry: &Entry) -> bool {
    entry.method() == Method::STORE
        || (entry.method() == Method::DEFLATE && entry.compressed_size() > entry.size() / 10 * 9)
}
