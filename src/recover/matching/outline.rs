//! An *outline* is what one file shows of one archive: a *slot* for each member in order, with
//! where that is or would be. Two files can be compared by their outlines even if one is cut short
//! or has lost its start, so positions here are signed.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use crate::format::entry::Entry;
use crate::format::flags::Flags;
use crate::format::header::LocalRecord;
use crate::recover::find::descriptor;
use crate::recover::found::{Found, FoundMember, Records, State};
use crate::recover::hypothesis::Hypothesis;
use crate::recover::report::grouping::{self, Group};
use crate::recover::report::ledger::{Edges, Ledger};
use crate::storage::source::Source;

/// More extra data than this in a local header is taken to be a lost member instead. The format
/// allows 64 KB, but the usual fields take a few dozen bytes.
const LONGEST_EXTRA: i128 = 1024;

/// A hash of a member's name and date. Unlike the CRC and sizes, those are in both its records even
/// if it has a data descriptor.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Label(u32);

impl Label {
    pub fn of(entry: &Entry) -> Self {
        let mut hasher = DefaultHasher::new();
        (entry.raw_name(), entry.modified().date, entry.modified().time).hash(&mut hasher);
        Self(hasher.finish() as u32)
    }
}

/// One member of an outline. Its positions may lie before the file's start or past its end.
#[derive(Clone)]
pub(super) struct OutlineMember {
    pub hypothesis: Hypothesis,
    pub records: Records,
    pub state: State,
    /// Where its local header starts.
    pub header: i128,
    /// Where its data starts.
    pub data: i128,
    /// Where the next thing in the file starts, if its data was found.
    pub room_end: Option<u64>,
    /// Its index among the members found in the file, unless only a copy tells of it.
    pub member: Option<usize>,
}

impl OutlineMember {
    fn new(member: FoundMember) -> Self {
        let is_found = !matches!(member.state, State::Absent | State::Overlapping);
        Self {
            records: member.records,
            state: member.state,
            header: member.at.into(),
            data: member.hypothesis.start.into(),
            room_end: is_found.then_some(member.end),
            member: Some(member.hypothesis.entry.index),
            hypothesis: member.hypothesis,
        }
    }

    pub fn entry(&self) -> &Entry {
        &self.hypothesis.entry
    }

    /// Whether its central record is known.
    pub fn is_listed(&self) -> bool {
        self.records != Records::LocalOnly
    }

    /// From its header to the stated end of its data.
    pub fn extent(&self) -> Range<i128> {
        self.header..self.data + i128::from(self.entry().compressed_size())
    }

    /// Whether both describe one member, as two copies of an archive would.
    pub fn is_same_member(&self, other: &Self) -> bool {
        let (a, b) = (self.entry(), other.entry());
        let lacks_sizes = !self.hypothesis.has_sizes || !other.hypothesis.has_sizes;
        (a.raw_name(), a.modified(), a.packing) == (b.raw_name(), b.modified(), b.packing)
            && (lacks_sizes || a.sums == b.sums)
    }

    /// Places a member that was not found. Its header is at its stated offset plus `shift`. Its
    /// data is counted back from `next`, the record after it, unless that would make the header too
    /// long or too short.
    fn estimate(&mut self, shift: i128, next: Option<i128>, source: &dyn Source) {
        let entry = self.entry();
        let header = i128::from(entry.place.offset) + shift;
        let least = header + (LocalRecord::FIXED_LENGTH + entry.raw_name().len()) as i128;
        let end = next.map(|next| data_end(entry, next, source));
        let counted_back = end.map(|end| end - i128::from(entry.compressed_size()));
        let data = counted_back.filter(|data| (least..least + LONGEST_EXTRA).contains(data));
        (self.data, self.header) =
            (data.unwrap_or(least + entry.raw_extra().len() as i128), header);
    }
}

/// The position in a file that is nearest to `place`, which may lie before its start.
pub(super) fn position(place: i128) -> u64 {
    place.clamp(0, u64::MAX.into()) as u64
}

/// Where a member's data ends if the next record is at `next`, with any descriptor between them
/// (APPNOTE 4.3.9).
pub(super) fn data_end(entry: &Entry, next: i128, source: &dyn Source) -> i128 {
    let from = u64::try_from(next - descriptor::LONGEST as i128).ok();
    let from = from.filter(|_| entry.header.flags.has(Flags::DESCRIPTOR));
    let tail = from.and_then(|from| source.bytes(from, descriptor::LONGEST).ok());
    next - tail.map_or(0, |tail| tail.len().saturating_sub(descriptor::start_in(&tail))) as i128
}

/// What an outline knows of its archive's directory.
#[derive(Clone)]
pub(super) struct DirectoryOutline {
    pub at: i128,
    /// Whether it has every record.
    pub is_whole: bool,
    pub comment: Vec<u8>,
}

/// One archive, as far as one file shows it.
#[derive(Clone)]
pub(super) struct Outline {
    /// In the order of the file.
    pub slots: Vec<OutlineMember>,
    pub directory: Option<DirectoryOutline>,
    /// The number of members in its end record.
    pub stated_count: Option<u64>,
    /// What the bytes show around the members that were found in the file itself.
    pub edges: Edges,
}

impl Outline {
    /// One for each archive in `found`.
    pub fn all_in(found: &Found) -> Vec<Self> {
        // Grouping moves the members, so each takes its index in `found` along.
        let mut members = found.members.clone();
        members.iter_mut().enumerate().for_each(|(index, it)| it.hypothesis.entry.index = index);
        let groups = grouping::group(members, &found.directories);
        // An input reads on through its holes. If it fails all the same, its bytes show nothing.
        let ledger = Ledger::new(&*found.input, &groups).ok();
        let outline = |group| {
            let edges = ledger.as_ref().and_then(|ledger| ledger.edges(&group).ok());
            Self::new(group, edges.unwrap_or_default(), found.input.source())
        };
        groups.into_iter().map(outline).collect()
    }

    fn new(group: Group<'_>, edges: Edges, source: &dyn Source) -> Self {
        let (stated_count, Group { directory, members }) = (group.stated_count(), group);
        let mut slots = Vec::from_iter(members.into_iter().map(OutlineMember::new));
        // Lost bytes move all that follows them, so an absent member has moved as far as the next
        // one that was found, or else as far as the directory.
        let mut shift = directory.map_or(0, |it| {
            it.end.map_or(it.base, |end| i128::from(it.at) - i128::from(end.directory.offset))
        });
        let mut next = directory.map(|it| i128::from(it.at));
        for slot in slots.iter_mut().rev() {
            match (slot.room_end, slot.records) {
                (None, _) => slot.estimate(shift, next, source),
                (_, Records::Both) => shift = slot.header - i128::from(slot.entry().place.offset),
                _ => {}
            }
            next = Some(slot.header);
        }
        let directory = directory.map(|it| DirectoryOutline {
            at: it.at.into(),
            is_whole: it.is_whole(),
            comment: it.comment.clone(),
        });
        Self { slots, directory, stated_count, edges }
    }

    /// Whether it is known to have every member of its archive.
    pub fn is_whole(&self) -> bool {
        self.directory.as_ref().is_some_and(|directory| directory.is_whole)
    }

    pub fn labels(&self) -> impl Iterator<Item = Label> {
        self.slots.iter().map(|slot| Label::of(slot.entry()))
    }

    /// The members that both have, as pairs of indexes that ascend on both sides.
    pub fn shared_with(&self, other: &Self) -> Vec<[usize; 2]> {
        let mut places: HashMap<Label, Vec<usize>> = HashMap::new();
        for (at, label) in other.labels().enumerate() {
            places.entry(label).or_default().push(at);
        }
        let (mut pairs, mut from) = (Vec::new(), 0);
        for (index, label) in self.labels().enumerate() {
            if let Some(places) = places.get(&label)
                && let Some(&next) = places.get(places.partition_point(|at| *at < from))
                && self.slots[index].is_same_member(&other.slots[next])
            {
                pairs.push([index, next]);
                from = next + 1;
            }
        }
        pairs
    }
}
