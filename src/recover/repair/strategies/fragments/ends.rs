//! Where a fragmented member's data may start and end.
//!
//! However a file is broken, each byte keeps its place within a sector: its *phase*. So only one
//! position in each sector can be the start, and one the end.

use super::sectors::sectors_of;
use crate::error::Result;
use crate::format::flags::Flags;
use crate::format::header::{CentralRecord, Descriptor, LocalRecord};
use crate::recover::find::descriptor;
use crate::recover::found::Records;
use crate::recover::input::{SECTOR, neighbourhood};
use crate::recover::repair::case::Case;
use crate::storage::source::Source;

/// The most starts, and the most ends, that are tried without a directory's word for them. Each
/// pair is a search of its own, so this is a judgement between reach and time.
const MOST_ENDS: usize = 16;
/// What a look at another member is charged: an estimate of its time, in bytes decoded.
pub(super) const LOOK_COST: u64 = 16;
/// Looking for ends reads sectors but compares only a few bytes of each, so its charge is divided
/// by this.
const SCAN_DISCOUNT: u64 = 8;

/// Positions in the input, the likeliest first.
pub(super) struct Ends {
    /// Where the data may start.
    pub heads: Vec<u64>,
    /// Where it may end.
    pub tails: Vec<u64>,
    /// Whether the tail may have no record behind it.
    pub may_be_open: bool,
}

impl Ends {
    /// `None` if nothing speaks for a break.
    pub fn find(case: &Case<'_>) -> Result<Option<Self>> {
        let (member, length) = (case.member, case.hypothesis.entry.compressed_size());
        let Some(header) = HeaderSpan::of(case) else { return Ok(None) };
        let has_start = member.records != Records::CentralOnly;
        let (is_split, stated_end) = (header.is_split(), header.end.saturating_add(length));
        let stays_in_sector = header.end.saturating_sub(1) / SECTOR == (stated_end - 1) / SECTOR;
        if !is_split && (!has_start || stays_in_sector) {
            return Ok(None);
        }
        let listed = member.successor.and_then(|next| end_before(case, next, stated_end));
        let source = case.found.input.source();
        let is_in_place = listed == Some(stated_end)
            || (listed.is_none() && opening(case, &source.bytes(stated_end, 4)?) == 4);
        if has_start && is_in_place {
            return Ok(None);
        }

        // A record at the very start of a sector may itself be the start of a fragment.
        let is_anchored = listed.is_some_and(|end| !end.is_multiple_of(SECTOR));
        let mut ends =
            Self { heads: Vec::new(), tails: Vec::from_iter(listed), may_be_open: !is_anchored };
        if has_start {
            ends.heads.push(header.end);
        }
        let around =
            neighbourhood(source, member.successor.filter(|_| !has_start).unwrap_or(member.at));
        if is_split || !is_anchored {
            let cost = around.end - around.start + LOOK_COST * case.found.members.len() as u64;
            if case.budget.pay(cost / SCAN_DISCOUNT).is_none() {
                return Ok(None);
            }
            let bytes = source.bytes(around.start, (around.end - around.start) as usize)?;
            let sectors = || sectors_of(&bytes, around.start);
            if !is_anchored {
                ends.tails.extend(unlisted_tails(case, sectors(), stated_end));
            }
            if is_split {
                ends.heads.extend(ends.tails.iter().filter_map(|end| end.checked_sub(length)));
                ends.heads.extend(header.rests(case, sectors()).take(MOST_ENDS));
            }
        }
        for list in [&mut ends.heads, &mut ends.tails] {
            let mut seen = std::collections::HashSet::new();
            list.retain(|position| seen.insert(*position));
        }
        Ok(Some(ends))
    }
}

/// Where a member's local header starts and ends. For one that was not found, only the phases are
/// right.
struct HeaderSpan {
    start: u64,
    end: u64,
}

impl HeaderSpan {
    /// For a header that was not found, it is worked out from the central record. `None` if the
    /// budget does not allow that.
    fn of(case: &Case<'_>) -> Option<Self> {
        let (member, entry) = (case.member, &case.hypothesis.entry);
        if member.records != Records::CentralOnly {
            return Some(Self { start: member.at, end: case.hypothesis.start });
        }
        case.budget.spend(LOOK_COST * case.found.members.len() as u64);
        case.budget.affords(0).then_some(())?;
        // Another member of the archive shows how offsets relate to sectors, and what headers hold.
        let mut members = case.found.members.iter();
        let sibling =
            members.find(|it| it.directory == member.directory && it.records == Records::Both);
        let shift = sibling.map_or(0, |it| it.at.wrapping_sub(it.hypothesis.entry.place.offset));
        let start = entry.place.offset.wrapping_add(shift) % SECTOR;
        let extra = match member.successor.filter(|_| !entry.header.flags.has(Flags::DESCRIPTOR)) {
            Some(next) => {
                let end = next.wrapping_sub(entry.compressed_size());
                end.wrapping_sub(start + named_length(case)) % SECTOR
            }
            None => sibling.map_or(0, |it| it.hypothesis.entry.local_extra().0.len() as u64),
        };
        Some(Self { start, end: start + named_length(case) + extra })
    }

    /// Whether it spans two sectors, so that a break may lie within it.
    fn is_split(&self) -> bool {
        self.start / SECTOR != self.end.saturating_sub(1) / SECTOR
    }

    /// For a split header, where the data would start in each sector that opens with the rest of
    /// the member's name.
    fn rests<'a>(
        &self,
        case: &'a Case<'_>,
        sectors: impl Iterator<Item = (u64, &'a [u8])>,
    ) -> impl Iterator<Item = u64> {
        let (name, last_sector) =
            (case.hypothesis.entry.raw_name(), (self.end - 1) / SECTOR * SECTOR);
        let name_end =
            (self.start + named_length(case)).saturating_sub(last_sector).min(SECTOR) as usize;
        let (rest, phase) = (&name[name.len().saturating_sub(name_end)..], self.end - last_sector);
        let fitting =
            sectors.filter(move |(_, bytes)| !rest.is_empty() && bytes[..name_end].ends_with(rest));
        fitting.map(move |(at, _)| at + phase)
    }
}

/// The length of the member's local header without extra data.
fn named_length(case: &Case<'_>) -> u64 {
    (LocalRecord::FIXED_LENGTH + case.hypothesis.entry.raw_name().len()) as u64
}

/// Where the data ends if `next` is the record after it, and that has the right phase.
fn end_before(case: &Case<'_>, next: u64, stated_end: u64) -> Option<u64> {
    let has_descriptor = case.hypothesis.entry.header.flags.has(Flags::DESCRIPTOR);
    let gaps = if has_descriptor { &descriptor::LENGTHS[..] } else { &[0] };
    let mut ends = gaps.iter().filter_map(|gap| next.checked_sub(*gap));
    ends.find(|end| end % SECTOR == stated_end % SECTOR)
}

/// How many of `bytes` match the four that should follow the member's data: a signature, or the CRC
/// of a descriptor that has none. There are fewer at a sector's end. 0 if any of them differs.
fn opening(case: &Case<'_>, bytes: &[u8]) -> usize {
    let entry = &case.hypothesis.entry;
    let (bytes, crc) = (&bytes[..bytes.len().min(4)], entry.sums.crc.0.to_le_bytes());
    let signatures = match entry.header.flags.has(Flags::DESCRIPTOR) {
        true => [Descriptor::SIGNATURE, &crc],
        false => [LocalRecord::SIGNATURE, CentralRecord::SIGNATURE],
    };
    if signatures.iter().any(|it| it.starts_with(bytes)) { bytes.len() } else { 0 }
}

/// Where the data may end, going by every record that has the right phase, and by the start of any
/// signature that a break has cut off. The nearest after the stated end come first.
fn unlisted_tails<'a>(
    case: &Case<'_>,
    sectors: impl Iterator<Item = (u64, &'a [u8])>,
    stated_end: u64,
) -> Vec<u64> {
    let (phase, members) = (stated_end % SECTOR, &case.found.members);
    let near = sectors.filter(|(_, bytes)| opening(case, &bytes[phase as usize..]) > 0);
    let mut tails = Vec::from_iter(near.map(|(at, _)| at + phase));
    let records = members.iter().filter(|it| it.records != Records::CentralOnly).map(|it| it.at);
    let records = records.chain(case.found.directories.iter().map(|it| it.at));
    tails.extend(records.filter_map(|at| end_before(case, at, stated_end)));
    tails.sort_by_key(|end| (end.wrapping_sub(stated_end), *end));
    tails.dedup();
    tails.retain(|end| *end != case.member.at && *end <= case.found.input.length());
    tails.truncate(MOST_ENDS);
    tails
}
