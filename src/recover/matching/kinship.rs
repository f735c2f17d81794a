//! Tells another copy of an archive from an archive that merely shares some members with it.
//!
//! An [`Outline`] lists the members that one file shows, with their positions.
//!
//! Two outlines are *kin* if they share a member, and each member that only one has falls in a
//! place where the other is cut or damaged. Where the other shows something else, they are
//! unrelated.

use std::borrow::Cow;
use std::ops::Range;

use super::outline::{Outline, OutlineMember, data_end};
use crate::format::header::{CentralRecord, LocalRecord};
use crate::recover::found::State;
use crate::storage::filler::is_filler;
use crate::storage::source::Source;

/// How many bytes are compared where the shared members begin and end. That takes in the fixed part
/// of a local header, with the CRC and sizes that tell one member from another.
const BORDER: usize = 32;

/// An outline, and the file that its positions count in.
#[derive(Clone, Copy)]
pub(super) struct Side<'a> {
    pub outline: &'a Outline,
    pub source: &'a dyn Source,
}

/// How the members of one outline lie in the file of another.
pub(super) struct Mapping<'a> {
    from: Side<'a>,
    to: Side<'a>,
    /// The indexes of each shared member in `from` and in `to`. There is at least one.
    shared: Cow<'a, [[usize; 2]]>,
}

impl<'a> Mapping<'a> {
    /// `None` unless the two are kin.
    pub fn new(from: Side<'a>, to: Side<'a>) -> Option<Self> {
        let mapping = Self { from, to, shared: from.outline.shared_with(to.outline).into() };
        let is_kin = mapping.shares_content()
            && mapping.has_offsets_in_step()
            && mapping.has_room_for_the_rest()
            && mapping.reversed().has_room_for_the_rest();
        is_kin.then_some(mapping)
    }

    /// The mapping between two that are known to be kin, and to have these `shared` members.
    pub fn of_kin(from: Side<'a>, to: Side<'a>, shared: &'a [[usize; 2]]) -> Self {
        Self { from, to, shared: shared.into() }
    }

    /// Whether some shared member may have content. Unrelated archives can share empty ones.
    fn shares_content(&self) -> bool {
        let mut slots = self.shared.iter().map(|[index, _]| &self.from.outline.slots[*index]);
        slots.any(|slot| slot.entry().size() > 0 || !slot.hypothesis.has_sizes)
    }

    /// Whether the offsets that the two directories state differ by the same for all shared
    /// members. It need not be 0, since a self-extractor's stub adds to every offset.
    fn has_offsets_in_step(&self) -> bool {
        let mut differences = self.shared.iter().filter_map(|[from, to]| {
            let (from, to) = (&self.from.outline.slots[*from], &self.to.outline.slots[*to]);
            Some(stated_offset(from)? - stated_offset(to)?)
        });
        let first = differences.next();
        differences.all(|difference| Some(difference) == first)
    }

    fn reversed(&self) -> Self {
        let shared = self.shared.iter().map(|[from, to]| [*to, *from]).collect();
        Self { from: self.to, to: self.from, shared }
    }

    /// The index in `to` of the member that has `index` in `from`.
    pub fn counterpart(&self, index: usize) -> Option<usize> {
        self.shared.binary_search_by_key(&index, |pair| pair[0]).ok().map(|at| self.shared[at][1])
    }

    /// The index in `to` of the first shared member after the one that has `index` in `from`.
    pub fn next_counterpart(&self, index: usize) -> Option<usize> {
        self.neighbours(index)[1].map(|pair| pair[1])
    }

    /// The shared members before and after the one at `index`, which is not shared.
    fn neighbours(&self, index: usize) -> [Option<[usize; 2]>; 2] {
        let after = self.shared.partition_point(|pair| pair[0] < index);
        [after.checked_sub(1), Some(after)].map(|at| self.shared.get(at?).copied())
    }

    /// How much later a shared member lies in `to` than in `from`.
    fn shift(&self, [from, to]: [usize; 2]) -> i128 {
        self.to.outline.slots[to].data - self.from.outline.slots[from].data
    }

    /// What to add to the positions of an unshared member, going by the shared one before it and by
    /// the one after. There is at least one of the two.
    pub fn shifts(&self, index: usize) -> impl DoubleEndedIterator<Item = i128> {
        self.neighbours(index).into_iter().flatten().map(|pair| self.shift(pair))
    }

    /// Whether `to` can have lost every member that only `from` has.
    fn has_room_for_the_rest(&self) -> bool {
        let mut rest =
            (0..self.from.outline.slots.len()).filter(|it| self.counterpart(*it).is_none());
        rest.all(|index| !self.to.outline.is_whole() && self.has_room_for(index))
    }

    /// Whether `to` can have lost the member that has `index` in `from`.
    fn has_room_for(&self, index: usize) -> bool {
        let (slots, [before, after]) = (&self.to.outline.slots, self.neighbours(index));
        let unshared =
            &slots[before.map_or(0, |it| it[1] + 1)..after.map_or(slots.len(), |it| it[1])];
        let extent = self.from.outline.slots[index].extent();
        self.shifts(index)
            .any(|shift| is_vacant(unshared, extent.start + shift..extent.end + shift))
            && match (before, after) {
                (Some(before), _) => self.is_open_after(before),
                (None, Some(after)) => self.is_open_before(after, extent.start),
                (None, None) => false,
            }
    }

    /// Whether `to` is cut or damaged after a shared member, where `from` has one more.
    fn is_open_after(&self, pair: [usize; 2]) -> bool {
        let (outline, slot) = (self.to.outline, &self.to.outline.slots[pair[1]]);
        let end = slot.extent().end;
        let next = outline.slots.get(pair[1] + 1).map(|next| next.header);
        if let Some(next) = next.or(outline.directory.as_ref().map(|directory| directory.at)) {
            // Either another header fits in between, or the member is short: a loss that began
            // within it can have taken the members after it too.
            let spare = data_end(slot.entry(), next, self.to.source) - end;
            return spare > LocalRecord::FIXED_LENGTH as i128 || (spare < 0 && !is_intact(slot));
        }
        let [theirs, own] = self.borders(pair, end);
        let starts_directory = own.starts_with(&CentralRecord::SIGNATURE[..3]);
        !starts_directory && (!is_intact(slot) || may_be_alike(&theirs, &own))
    }

    /// Whether `to` is cut or damaged before its first shared member, where `from` has one more
    /// that starts at `header`.
    fn is_open_before(&self, pair: [usize; 2], header: i128) -> bool {
        let (slot, theirs) = (&self.to.outline.slots[pair[1]], &self.from.outline.slots[pair[0]]);
        if slot.is_listed() {
            return i128::from(slot.entry().place.offset) >= theirs.header - header;
        }
        let is_within = header + self.shift(pair) >= 0;
        let [theirs, own] = self.borders(pair, (slot.header - BORDER as i128).max(0));
        let own = &own[..own.len().min(slot.header.clamp(0, BORDER as i128) as usize)];
        let is_confirmed = !own.is_empty() && !is_filler(own) && theirs.starts_with(own);
        is_confirmed || (is_within && may_be_alike(&theirs, own))
    }

    /// What `from` and `to` have at `position` of the latter, going by a shared member.
    fn borders(&self, pair: [usize; 2], position: i128) -> [Vec<u8>; 2] {
        [(self.from, position - self.shift(pair)), (self.to, position)].map(|(side, at)| {
            let bytes = u64::try_from(at).ok().and_then(|at| side.source.bytes(at, BORDER).ok());
            bytes.unwrap_or_default()
        })
    }
}

/// Whether the data of `slot` checks out as it lies, and so ends where its records say.
fn is_intact(slot: &OutlineMember) -> bool {
    slot.state == State::Sound && slot.hypothesis.mended.is_none()
}

/// Whether none of `slots`, which are in the order of their file, lies in `range`.
fn is_vacant(slots: &[OutlineMember], range: Range<i128>) -> bool {
    let next = slots.partition_point(|slot| slot.extent().end <= range.start);
    slots.get(next).is_none_or(|slot| range.end <= slot.header)
}

/// The offset that its central record states, if that counts from the start of the archive.
fn stated_offset(slot: &OutlineMember) -> Option<i128> {
    let place = slot.entry().place;
    (slot.is_listed() && place.disk.0 == 0).then_some(place.offset.into())
}

/// Whether they agree as far as both go, leaving aside a filler or padding at the end of either.
fn may_be_alike(a: &[u8], b: &[u8]) -> bool {
    let shared = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let length = a.len().min(b.len());
    is_filler(&a[shared..length]) || is_filler(&b[shared..length])
}
