//! A file with a transfer undone, readable at any position without a copy of it.
//!
//! A *unit* is one byte of the view, with the one or more damaged bytes that the transfer made of
//! it. Units differ in length, so the start of each *block* of them is noted in a *mark*, and a
//! read starts from the last mark before it.

use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::{LONGEST_UNIT, Transfer};
use crate::error::{LossyTransfer, Result};
use crate::monitor::Monitor;
use crate::recover::input::{Input, Wrapping};
use crate::recover::report::change::{Change, Damage, Part};
use crate::storage::source::{Flaw, Source};

/// The damaged bytes from one mark to the next. A read undoes at most this many in vain.
const BLOCK: usize = 4096;

/// The same place in the damaged bytes and in the view.
#[derive(Clone, Copy, Default)]
struct Mark {
    damaged: u64,
    undone: u64,
}

/// One byte of the view, and where it comes from.
struct Unit {
    place: Mark,
    byte: u8,
    is_changed: bool,
}

pub(super) struct Undone {
    damaged: Arc<dyn Input>,
    transfer: &'static dyn Transfer,
    /// The start of each block, and the end of the last.
    marks: Vec<Mark>,
}

impl Undone {
    /// Reads all of `damaged` once, to learn where each block belongs.
    pub fn new(
        damaged: Arc<dyn Input>,
        transfer: &'static dyn Transfer,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut view = Self { damaged, transfer, marks: vec![Mark::default()] };
        let mut mark = Mark::default();
        loop {
            monitor.check()?;
            let next = view.visit_block(mark, &mut |_| {})?;
            if next.damaged == mark.damaged {
                return Ok(view);
            }
            view.marks.push(next);
            mark = next;
        }
    }

    /// Shows `visit` each unit of the block at `start`, and gives the block's end.
    fn visit_block(&self, start: Mark, visit: &mut dyn FnMut(Unit)) -> io::Result<Mark> {
        let bytes = self.damaged.source().bytes(start.damaged, BLOCK + LONGEST_UNIT)?;
        let mut place = start;
        self.transfer.undo_all(&bytes, BLOCK, &mut |at, byte, length| {
            visit(Unit { place, byte, is_changed: (byte, length) != (bytes[at], 1) });
            place = Mark { damaged: place.damaged + length as u64, undone: place.undone + 1 };
        });
        Ok(place)
    }

    /// Shows `visit` the units in `range` of the view.
    fn visit(&self, range: Range<u64>, visit: &mut dyn FnMut(Unit)) -> io::Result<()> {
        let first = self.marks.partition_point(|mark| mark.undone <= range.start) - 1;
        for mark in self.marks[first..].iter().take_while(|mark| mark.undone < range.end) {
            self.visit_block(*mark, &mut |unit| {
                if range.contains(&unit.place.undone) {
                    visit(unit);
                }
            })?;
        }
        Ok(())
    }

    /// The start of the first unit at or after `at`. `side` picks what that counts in: the damaged
    /// bytes or the view.
    fn mark_at(&self, side: fn(&Mark) -> u64, at: u64) -> Mark {
        let block = self.marks[self.marks.partition_point(|mark| side(mark) <= at) - 1];
        let mut found = None;
        let end = self.visit_block(block, &mut |unit| {
            found = found.or((side(&unit.place) >= at).then_some(unit.place));
        });
        found.or(end.ok()).unwrap_or(block)
    }

    fn damaged_position(&self, position: u64) -> u64 {
        self.mark_at(|mark| mark.undone, position).damaged
    }

    fn damaged_range(&self, range: Range<u64>) -> Range<u64> {
        self.damaged_position(range.start)..self.damaged_position(range.end)
    }

    fn undone_position(&self, damaged: u64) -> u64 {
        self.mark_at(|mark| mark.damaged, damaged).undone
    }
}

impl Source for Undone {
    fn length(&self) -> u64 {
        self.marks.last().map_or(0, |end| end.undone)
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let (end, mut count) = (position.saturating_add(buffer.len() as u64), 0);
        self.visit(position..end, &mut |unit| {
            if let Some(slot) = buffer.get_mut(count) {
                *slot = unit.byte;
                count += 1;
            }
        })?;
        Ok(count)
    }

    fn flaws(&self, range: Range<u64>) -> Vec<Flaw> {
        let flaws = self.damaged.flaws(self.damaged_range(range)).into_iter();
        let flaws = flaws.map(|flaw| flaw.moved(|at| self.undone_position(at)));
        flaws.filter(|flaw| !flaw.range.is_empty()).collect()
    }

    fn parts(&self) -> Vec<&Path> {
        self.damaged.parts()
    }
}

impl Input for Undone {
    fn known_holes(&self, range: Range<u64>) -> Vec<Range<u64>> {
        let holes = self.damaged.known_holes(self.damaged_range(range)).into_iter();
        holes.map(|hole| self.undone_position(hole.start)..self.undone_position(hole.end)).collect()
    }

    fn missing_disks(&self, range: Range<u64>) -> Vec<u64> {
        let disks = self.damaged.missing_disks(self.damaged_range(range)).into_iter();
        disks.map(|at| self.undone_position(at)).collect()
    }

    fn file_offset(&self, position: u64) -> u64 {
        self.damaged.file_offset(self.damaged_position(position))
    }

    fn wrapping(&self) -> Option<&Wrapping> {
        self.damaged.wrapping()
    }

    fn undoes_transfer(&self) -> bool {
        true
    }

    fn decoded_from(&self) -> Vec<Damage> {
        self.damaged.decoded_from()
    }

    fn loss(&self) -> Option<LossyTransfer> {
        self.damaged.loss()
    }

    fn undone(&self, range: Range<u64>, part: Part) -> Option<Change> {
        let mut series: Option<Change> = None;
        let visited = self.visit(range, &mut |unit| match &mut series {
            _ if !unit.is_changed => {}
            Some(series) => series.count += 1,
            None => series = Some(Change::new(self.transfer.damage(), part, unit.place.undone)),
        });
        visited.ok().and(series)
    }
}
