//! Which sectors can hold a fragment of a member.

use std::collections::HashSet;
use std::ops::Range;
use std::ptr;

use super::ends::LOOK_COST;
use crate::codec::Method;
use crate::error::Result;
use crate::image::is_filler;
use crate::recover::found::{FoundMember, Records, State};
use crate::recover::image::Space;
use crate::recover::input::{SECTOR, neighbourhood};
use crate::recover::repair::case::Case;
use crate::storage::extents::Extent;

/// A sector that ends in this many equal bytes is taken for the last of a file.
const SLACK_RUN: usize = 16;

pub(super) struct Sectors<'a> {
    case: &'a Case<'a>,
    /// What belongs to other members, in ascending order and apart.
    owned: Vec<Range<u64>>,
}

/// The sectors near a member that nothing else owns, from the member onwards and then around.
pub(super) struct Free {
    pub all: Vec<u64>,
    /// The runs of those with one kind of content, without any filler.
    pub islands: Vec<Range<u64>>,
    /// Where one kind of content gives way to another.
    edges: HashSet<u64>,
}

impl Free {
    pub fn is_edge(&self, position: u64) -> bool {
        self.edges.contains(&position)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Owned,
    Filler,
    Text,
    Binary,
}

impl<'a> Sectors<'a> {
    pub fn new(case: &'a Case<'a>) -> Self {
        let (own, entry) = (case.member, &case.hypothesis.entry);
        // The members of an archive that is stored in this one lie within its own fragments.
        let may_hold_archive = entry.method() == Method::STORE
            || (entry.method() == Method::DEFLATE
                && entry.compressed_size() > entry.size() / 10 * 9);
        let is_apart = |it: &&FoundMember| {
            it.at != own.at
                && (!may_hold_archive || (own.directory.is_some() && it.directory == own.directory))
        };
        let in_input = |(_, extent)| match extent {
            Extent::Range(source, range) if ptr::addr_eq(&*source, &*case.found.input) => {
                Some(range)
            }
            _ => None,
        };
        let mut ranges = Vec::new();
        for other in case.found.members.iter().filter(is_apart) {
            let hypothesis = &other.hypothesis;
            if other.records != Records::CentralOnly {
                ranges.push(other.at..other.at + 1);
            }
            match &hypothesis.mended {
                _ if other.state != State::Sound => {}
                Some(data) => ranges.extend(data.within(0..u64::MAX).filter_map(in_input)),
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

    /// `None` if the budget does not allow the look.
    pub fn free_near(&self, position: u64) -> Result<Option<Free>> {
        let source = self.case.found.input.source();
        let around = neighbourhood(source, position);
        if !self.case.budget.affords(around.end - around.start) {
            return Ok(None);
        }
        self.case.budget.spend(around.end - around.start);
        let bytes = source.bytes(around.start, (around.end - around.start) as usize)?;
        let mut free = Free { all: Vec::new(), islands: Vec::new(), edges: HashSet::new() };
        let mut previous = None;
        for (at, sector) in
            (around.start..).step_by(SECTOR as usize).zip(bytes.chunks_exact(SECTOR as usize))
        {
            let content = match sector {
                _ if self.is_owned(at) => Content::Owned,
                _ if is_filler(sector) => Content::Filler,
                _ if sector.is_ascii() => Content::Text,
                _ => Content::Binary,
            };
            let is_edge = previous != Some(content);
            free.edges.extend(is_edge.then_some(at));
            match (content, free.islands.last_mut()) {
                (Content::Owned | Content::Filler, _) => {}
                (_, Some(island)) if !is_edge => island.end += SECTOR,
                _ => free.islands.push(at..at + SECTOR),
            }
            let has_slack = sector
                .rchunks(SLACK_RUN)
                .next()
                .is_some_and(|end| end.iter().all(|it| *it == end[0]));
            previous = Some(content).filter(|_| content != Content::Binary || !has_slack);
        }
        free.islands.sort_by_key(|island| island.start.wrapping_sub(position));
        free.all.extend(free.islands.iter().flat_map(|it| it.clone().step_by(SECTOR as usize)));
        free.all.sort_by_key(|sector| sector.wrapping_sub(position));
        Ok(Some(free))
    }
}
