//! Finds where a stream's head gives way to its tail, and what lies between the two.
//!
//! The data falls into *slots*, one for each sector that it touches. A candidate takes the first
//! slots from the head, the last from the tail, and any others from *middles* elsewhere on the disk.

use std::ops::Range;

use super::baseline::Lengths;
use super::crc_math::after_bytes;
use super::run::{DamagedStream, DecoderRun};
use crate::codec::Method;
use crate::error::Result;
use crate::recover::hypothesis::Hypothesis;
use crate::recover::input::{SECTOR, overlap};
use crate::recover::repair::budget::SearchBudget;
use crate::recover::repair::case::{Case, Confirmed};
use crate::recover::report::change::{Change, Damage, Part};
use crate::storage::extents::Extent;
use crate::storage::source::Source;

/// The charge for joining two CRCs.
const JOIN_COST: u64 = 256;
/// So many slots hold the tables of Implode or DCL with room to spare, even if the first has only
/// one byte of the data. Implode's three trees take at most 387 bytes.
const IMPLODE_TABLE_SLOTS: usize = 3;
/// The same for Reduce, whose 256 follower sets take at most 262 bits each, or 8,384 bytes.
const REDUCE_TABLE_SLOTS: usize = 18;

/// How sectors divide a member's data.
#[derive(Clone, Copy)]
pub struct SectorSlots {
    /// The bytes of the first sector that come before the data.
    phase: u64,
    /// The length of the data.
    pub length: u64,
}

impl SectorSlots {
    pub fn new(start: u64, length: u64) -> Self {
        Self { phase: start % SECTOR, length }
    }

    pub fn count(self) -> usize {
        (self.phase + self.length).div_ceil(SECTOR) as usize
    }

    /// Where in the data `slot` starts.
    pub fn offset(self, slot: usize) -> u64 {
        (slot as u64 * SECTOR).saturating_sub(self.phase).min(self.length)
    }

    /// The bytes of the data that `slot` holds.
    fn range(self, slot: usize) -> Range<usize> {
        self.offset(slot) as usize..self.offset(slot + 1) as usize
    }
}

/// A head and a tail, each as long as it can be.
pub struct Splice<'a> {
    case: &'a Case<'a>,
    pub slots: SectorSlots,
    /// Where in the input the head starts, and where the tail ends.
    start: u64,
    end: u64,
    /// The head can fill the slots before this one.
    head_slots: usize,
    /// The tail can fill the slots from this one on.
    first_tail_slot: usize,
    head: Vec<u8>,
    /// Of the data's length, with zeros before the tail.
    tail: Vec<u8>,
}

impl<'a> Splice<'a> {
    /// The head is given by its start, the tail by its end, and each with its most slots.
    pub fn new(
        case: &'a Case<'a>,
        slots: SectorSlots,
        (start, head_slots): (u64, usize),
        (end, tail_slots): (u64, usize),
    ) -> Result<Self> {
        let (source, first_tail_slot) = (case.found.input.source(), slots.count() - tail_slots);
        let (mut head, mut tail) =
            (vec![0; slots.offset(head_slots) as usize], vec![0; slots.length as usize]);
        let known = &mut tail[slots.offset(first_tail_slot) as usize..];
        source.fill(end - known.len() as u64, known)?;
        source.fill(start, &mut head)?;
        case.budget.spend((head.len() + tail.len()) as u64);
        Ok(Self { case, slots, start, end, head_slots, first_tail_slot, head, tail })
    }

    pub fn budget(&self) -> &SearchBudget<'_> {
        self.case.budget
    }

    /// The head can be empty only if the break comes just behind the header.
    fn fewest_head_slots(&self) -> usize {
        usize::from(self.slots.phase != 0)
    }

    /// Each range of the input that the head can be.
    pub fn heads(&self) -> impl Iterator<Item = Range<u64>> {
        (self.fewest_head_slots()..=self.head_slots)
            .map(|it| self.start..self.start + self.slots.offset(it))
    }

    /// The tail that is left when `placed` bytes come before it, if it can be that long.
    pub fn tail_after(&self, placed: u64) -> Option<Range<u64>> {
        let fits = (self.slots.offset(self.first_tail_slot)..self.slots.length).contains(&placed);
        fits.then(|| self.end - (self.slots.length - placed)..self.end)
    }

    /// Checks the data that these ranges of the input make up, as one more candidate.
    pub fn check(&self, fragments: &[Range<u64>]) -> Result<Option<Confirmed>> {
        if share_bytes(fragments) { Ok(None) } else { self.case.check(self.hypothesis(fragments)) }
    }

    /// The member with these ranges of the input as its data.
    fn hypothesis(&self, fragments: &[Range<u64>]) -> Hypothesis {
        let input = &self.case.found.input;
        let breaks = fragments.windows(2).filter(|pair| pair[0].end != pair[1].start);
        let breaks = Vec::from_iter(breaks.map(|pair| pair[0].end));
        let change = match breaks.first() {
            // The fragment's last byte is reported, as the position after it may map to anywhere in
            // the image.
            Some(first) => Change {
                count: breaks.len() as u64,
                ..Change::new(Damage::Fragmented, Part::Data, first.saturating_sub(1))
            },
            None => Change::new(Damage::Fragmented, Part::LocalHeader, self.start),
        };
        let data = fragments.iter().map(|it| Extent::Range(input.clone(), it.clone()));
        Hypothesis { start: self.start, ..self.case.hypothesis.with_data(data.collect(), [change]) }
    }

    /// Tries every break between head and tail.
    pub fn one_break(&self) -> Result<Option<Confirmed>> {
        if self.end.checked_sub(self.slots.length) == Some(self.start) {
            return self.check(&[self.start..self.start, self.start..self.end]);
        }
        match self.quick_break()? {
            // A stream that repeats itself can show a steady drift too soon. So try all the breaks
            // again, without ruling any out by the content's length.
            None if self.tables_slots().is_some() => self.search(0, &[], None),
            found => Ok(found),
        }
    }

    /// Tries the breaks between head and tail that can lead to the stated size.
    pub fn quick_break(&self) -> Result<Option<Confirmed>> {
        self.with_middles(0, &[])
    }

    /// Tries `count` middles of any length, each starting at any of the `free` sectors.
    pub fn with_middles(&self, count: usize, free: &[u64]) -> Result<Option<Confirmed>> {
        self.search(count, free, self.tables_slots())
    }

    /// How many slots are sure to hold the stream's tables, if its method has one set for the whole
    /// stream.
    fn tables_slots(&self) -> Option<usize> {
        match self.case.hypothesis.entry.method() {
            Method::IMPLODE | Method::DCL_IMPLODE => Some(IMPLODE_TABLE_SLOTS),
            method => {
                (Method::REDUCE1..=Method::REDUCE4).contains(&method).then_some(REDUCE_TABLE_SLOTS)
            }
        }
    }

    /// Tries the candidates with so many `middles`. If the head has the `tables` slots, those that
    /// cannot have the stated size are left undecoded.
    fn search(
        &self,
        middles: usize,
        free: &[u64],
        tables: Option<usize>,
    ) -> Result<Option<Confirmed>> {
        if middles == 0 && self.first_tail_slot > self.head_slots {
            return Ok(None);
        }
        // The reference is the head's tables followed by the tail. Decoding it tells how much
        // content each part of the tail gives, whatever comes before.
        let tables =
            tables.filter(|slots| *slots <= self.head_slots && *slots < self.slots.count());
        let mut reference = self.tail.clone();
        let from_head = tables
            .map_or(0, |it| self.slots.offset(it.max(self.first_tail_slot).min(self.head_slots)));
        reference[..from_head as usize].copy_from_slice(&self.head[..from_head as usize]);
        let mut sorted = free.to_vec();
        sorted.sort_unstable();
        let fragments = self.case.with_streams(&reference, |stream| {
            let lengths = tables.and_then(|_| Lengths::new(stream, self.case.budget));
            let mut search = SpliceSearch {
                splice: self,
                lengths: lengths.map(|lengths| (from_head as usize, lengths)),
                tail_crcs: self.case.is_plain().then(|| self.tail_crcs()),
                free,
                sorted_free: &sorted,
                fragments: Vec::new(),
                trial: DecoderRun::new(stream),
                stream,
            };
            search.run(middles)
        });
        fragments.map_or(Ok(None), |fragments| self.case.confirm(self.hypothesis(&fragments)))
    }

    /// The CRC of the tail from each slot on.
    fn tail_crcs(&self) -> Vec<u32> {
        let mut crcs = vec![0; self.slots.count() + 1];
        for slot in (self.first_tail_slot..self.slots.count()).rev() {
            let (own, rest) = (
                &self.tail[self.slots.range(slot)],
                self.slots.length - self.slots.offset(slot + 1),
            );
            crcs[slot] = after_bytes(crc32fast::hash(own), rest) ^ crcs[slot + 1];
        }
        self.case.budget.spend(self.slots.length);
        crcs
    }
}

/// Whether any byte is in two of the `fragments`. They are so few that comparing each pair is
/// quickest.
fn share_bytes(fragments: &[Range<u64>]) -> bool {
    fragments.iter().enumerate().any(|(index, a)| fragments[..index].iter().any(|b| overlap(a, b)))
}

/// A search in depth, in which candidates share the decoding of what they have in common.
struct SpliceSearch<'a> {
    splice: &'a Splice<'a>,
    stream: DamagedStream<'a>,
    /// The output's length along the tail, and the offset from which that is known.
    lengths: Option<(usize, Lengths<'a>)>,
    /// For Stored data, which needs no decoding: the CRC of the tail from each slot on.
    tail_crcs: Option<Vec<u32>>,
    /// The sectors at which a middle may lie, in the order in which to try them.
    free: &'a [u64],
    sorted_free: &'a [u64],
    /// Those of the candidate so far.
    fragments: Vec<Range<u64>>,
    trial: DecoderRun<'a>,
}

impl<'a> SpliceSearch<'a> {
    /// The fragments that check out, trying each length of the head from the shortest on.
    fn run(&mut self, middles: usize) -> Option<Vec<Range<u64>>> {
        let Splice { slots, start, head_slots, head, .. } = self.splice;
        let mut run = DecoderRun::new(self.stream);
        for slot in 0..=(*head_slots).min(slots.count() - 1) {
            if slot > 0 {
                run.feed(&head[slots.range(slot - 1)]);
            }
            self.goes_on(&mut run)?;
            self.fragments = Vec::from_iter(Some(*start..start + slots.offset(slot)));
            if slot >= self.splice.fewest_head_slots() && self.after_break(&run, slot, middles) {
                return Some(std::mem::take(&mut self.fragments));
            }
        }
        None
    }

    /// Pays for the work of `run`, and tells whether to go on with it.
    fn goes_on(&self, run: &mut DecoderRun<'_>) -> Option<()> {
        let budget = self.splice.budget();
        budget.spend(run.take_work());
        (run.is_running() && !budget.is_over()).then_some(())
    }

    /// Whether the slots from `slot` on can be filled. `before` has decoded those before it.
    fn after_break(&mut self, before: &DecoderRun<'a>, slot: usize, middles: usize) -> bool {
        if middles == 0 {
            return self.ends_with_tail(before, slot);
        }
        let (slots, source) = (self.splice.slots, self.splice.case.found.input.source());
        let (mut run, mut sector) = (DecoderRun::new(self.stream), [0; SECTOR as usize]);
        for &start in self.free {
            if self.splice.budget().is_over() {
                break;
            }
            if self.fragments.last().is_some_and(|last| last.end == start) {
                continue;
            }
            run.restore(before);
            for (next, at) in (slot + 1..slots.count()).zip((start..).step_by(sector.len())) {
                let is_free = self.sorted_free.binary_search(&at).is_ok()
                    && !self.fragments.iter().any(|it| it.contains(&at));
                if !is_free || !is_read(source, at, &mut sector) {
                    break;
                }
                run.feed(&sector);
                if self.goes_on(&mut run).is_none() {
                    break;
                }
                self.fragments.push(start..at + SECTOR);
                if self.after_break(&run, next, middles - 1) {
                    return true;
                }
                self.fragments.pop();
            }
        }
        false
    }

    /// Whether the tail rightly fills the slots from `slot` on. It is then added to the fragments.
    fn ends_with_tail(&mut self, before: &DecoderRun<'a>, slot: usize) -> bool {
        let offset = self.splice.slots.offset(slot);
        let Some(tail) = self.splice.tail_after(offset) else { return false };
        self.fragments.push(tail);
        let is_right = !share_bytes(&self.fragments) && self.judge(before, slot) == Some(true);
        self.splice.budget().spend(self.trial.take_work());
        if !is_right {
            self.fragments.pop();
        }
        is_right
    }

    /// Whether `before` checks out with the tail from `slot` on. `None` if that was not tried, for
    /// its length or for want of budget.
    fn judge(&mut self, before: &DecoderRun<'a>, slot: usize) -> Option<bool> {
        let (Splice { slots, tail, .. }, budget) = (self.splice, self.splice.budget());
        let mut position = slots.offset(slot) as usize;
        if let Some(crcs) = &self.tail_crcs {
            budget.admit(1)?;
            budget.spend(JOIN_COST);
            let crc = after_bytes(before.crc(), slots.length - position as u64) ^ crcs[slot];
            return Some(crc == self.stream.sums.crc.0);
        }
        self.trial.restore(before);
        if let Some((_, lengths)) = self.lengths.as_ref().filter(|(from, _)| position >= *from) {
            let (reached, drift) = lengths.follow(&mut self.trial, position);
            drift.is_none_or(|drift| lengths.wanted.contains(&drift)).then_some(())?;
            position = reached;
        }
        budget.admit(1)?;
        self.trial.feed(&tail[position..]);
        Some(self.trial.finish())
    }
}

/// Reads the sector at `position`, and tells whether all of it was there.
fn is_read(source: &dyn Source, position: u64, sector: &mut [u8]) -> bool {
    source.fill(position, sector).is_ok_and(|read| read.len() == SECTOR as usize)
}
