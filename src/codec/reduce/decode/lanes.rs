//! Reads the lower layer at four places of the stream at once.
//!
//! Each byte's look-up waits for the byte before, which leaves the processor mostly idle. But a
//! parse that starts at a wrong bit falls into step with the true one within a few dozen bytes. So
//! one *lane* starts at the true place, and three more at guesses further on. Each runs a little
//! way into the next. If the next lane went through the very cursor at which this one's bytes were
//! used up, it is right from there on; if not, it is thrown away.

use std::array;
use std::ops::Range;

use super::followers::{FLAGGED_WIDTH, FollowerSets};
use crate::codec::bit_reader::bits_at;
use crate::codec::token::Cursor;

const LANES: usize = 4;
/// The bytes that a lane reads from one load of input.
const GROUP: usize = 6;
const WIDEST_GROUP: u32 = GROUP as u32 * FLAGGED_WIDTH as u32;
const MOST_GROUPS: usize = 160;
pub(super) const MOST_BYTES: usize = MOST_GROUPS * GROUP;
/// The bytes of input from the start of one lane to that of the next. Below this range, the
/// overlap costs more than the lanes gain.
const SPACING: Range<usize> = 24..512;
/// How many bytes of input a lane runs into the next.
const OVERLAP: usize = 24;
/// What a reader of a lane's bytes may look at, from any of them on.
pub(super) const PADDED: usize = MOST_BYTES.next_power_of_two() + 64;

pub(super) struct Lane {
    pub bytes: [u8; PADDED],
    /// The bit at which each group starts, and the last one ends.
    marks: [u32; MOST_GROUPS + 1],
    /// The context of the first byte.
    context: u8,
    groups: usize,
}

pub(super) struct Lanes(pub [Lane; LANES]);

impl Lanes {
    pub fn new() -> Self {
        Self([const { Lane { bytes: [0; _], marks: [0; _], context: 0, groups: 0 } }; LANES])
    }

    /// The spacing for `stream`, unless it is too short for lanes.
    pub fn spacing(stream: &[u8]) -> Option<usize> {
        let spacing = stream.len().saturating_sub(OVERLAP + 8) / LANES;
        (spacing >= SPACING.start).then_some(spacing.min(SPACING.end))
    }

    /// Fills the lanes, the first from `start`, which is in the first byte of `stream`.
    pub fn fill(&mut self, sets: &FollowerSets, stream: &[u8], start: Cursor, spacing: usize) {
        // Whole bytes apart, the lanes are in step even where every set is empty.
        let start_of = |lane: usize| start.bit as u32 + (8 * spacing * lane) as u32;
        for (index, lane) in self.0.iter_mut().enumerate() {
            (lane.marks[0], lane.context) = (start_of(index), start.context);
        }
        let mut last = [start.context; LANES];
        let mut group = 0;
        'groups: while group < MOST_GROUPS {
            let marks: [u32; LANES] = array::from_fn(|lane| self.0[lane].marks[group]);
            let is_through = |lane: usize| marks[lane] >= start_of(lane + 1) + 8 * OVERLAP as u32;
            if (0..LANES - 1).all(is_through) {
                break;
            }
            let mut bits = [0; LANES];
            for lane in 0..LANES {
                let Some(loaded) = load(stream, marks[lane]) else { break 'groups };
                bits[lane] = loaded;
            }
            for index in 0..GROUP {
                for lane in 0..LANES {
                    last[lane] = sets.take(last[lane], &mut bits[lane]).0;
                    self.0[lane].bytes[group * GROUP + index] = last[lane];
                }
            }
            for (lane, bits) in self.0.iter_mut().zip(bits) {
                lane.marks[group + 1] = lane.marks[group] + (bits | 1).leading_zeros();
            }
            group += 1;
        }
        self.0.iter_mut().for_each(|lane| lane.groups = group);
    }
}

/// The 55 bits from `bit` on, as `FollowerSets::take` wants them. Above them is a 1, which shows
/// how far they have been shifted.
#[inline]
fn load(stream: &[u8], bit: u32) -> Option<u64> {
    Some(bits_at(stream, bit as usize)? << 8 | 1 << 63)
}

/// How many of the groups between `marks` come before the first with a fault. An index with no
/// follower takes more bits than a whole group can.
fn sound_groups(marks: &[u32]) -> usize {
    let is_sound = || marks.iter().zip(&marks[1..]).map(|(start, end)| end - start <= WIDEST_GROUP);
    // A pass that cannot stop early compiles to vector instructions.
    match is_sound().fold(true, |all, this| all & this) {
        true => marks.len() - 1,
        false => is_sound().take_while(|&this| this).count(),
    }
}

impl Lane {
    /// The bytes that follow `cursor` up to any fault, if the lane went through it.
    pub fn after(
        &self,
        cursor: Cursor,
        sets: &FollowerSets,
        stream: &[u8],
    ) -> Option<Range<usize>> {
        let marks = &self.marks[..=self.groups];
        let first = marks.partition_point(|&mark| u64::from(mark) <= cursor.bit).checked_sub(1)?;
        let end = (first + sound_groups(&marks[first..])) * GROUP;
        let cursors = self.cursors(first, sets, stream);
        let (start, _) = (first * GROUP..end).zip(cursors).find(|&(_, at)| at == cursor)?;
        Some(start..end)
    }

    /// The cursor before the byte at `index`.
    pub fn cursor_at(&self, index: usize, sets: &FollowerSets, stream: &[u8]) -> Option<Cursor> {
        self.cursors(index / GROUP, sets, stream).nth(index % GROUP)
    }

    /// The cursor before each byte of a group.
    fn cursors(
        &self,
        group: usize,
        sets: &FollowerSets,
        stream: &[u8],
    ) -> impl Iterator<Item = Cursor> {
        let context = (group * GROUP).checked_sub(1).map_or(self.context, |last| self.bytes[last]);
        let mut cursor = Cursor { bit: self.marks[group].into(), context };
        // Only the mark after the last group can be too close to the end, and it needs no bits.
        let mut bits = load(stream, self.marks[group]).unwrap_or(0);
        (0..GROUP).map(move |_| {
            let before = cursor;
            let (context, width) = sets.take(before.context, &mut bits);
            cursor = Cursor { bit: before.bit + u64::from(width), context };
            before
        })
    }
}
