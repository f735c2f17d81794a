//! The mapfile in which GNU ddrescue records which parts of a disk it could read.
//!
//! `#` starts a comment. The first other line is the status of the run: a position, a mark and, in
//! newer versions, a pass. Each later line is a block: a position, a size and a mark.
//!
//! ```text
//! # current_pos  current_status  current_pass
//! 0x00000400     +               1
//! #      pos        size  status
//! 0x00000000  0x00000400  +
//! 0x00000400  0x00000200  -
//! ```

use std::io::Read;
use std::ops::Range;

use rangemap::RangeSet;

use super::error::{LineError, LineFault};
use super::lines::{Layout, Lines};
use super::size::MostSize;

const READ: &str = "+";
const UNTRIED: &str = "?";
/// Not tried, not trimmed, not scraped, and bad.
const UNREAD: [&str; 4] = [UNTRIED, "*", "/", "-"];
/// A run may also be filling blocks, or generating a map.
const OTHER_STATUSES: [&str; 3] = [READ, "F", "G"];

/// A GNU ddrescue mapfile: which bytes of a disk image were really read from the disk.
///
/// ```
/// use oldzip::lists::Mapfile;
///
/// let text = "0x600 + 1\n0 0x400 +\n0x400 512 -\n0x600 0x200 +\n";
/// let map = Mapfile::read(text.as_bytes())?;
/// assert_eq!(Vec::from_iter(map.unreadable()), [0x400..0x600, 0x800..u64::MAX]);
/// # Ok::<(), oldzip::lists::LineError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mapfile {
    unreadable: Vec<Range<u64>>,
    /// Where the first block starts that the run has tried to read.
    first_tried: u64,
    /// Where the last block ends.
    length: u64,
}

struct Block {
    range: Range<u64>,
    was_read: bool,
    was_tried: bool,
    line: u64,
}

impl Mapfile {
    /// Reads a mapfile from a file, a slice of bytes or any other reader.
    ///
    /// # Errors
    /// At the first line that is no block, if two blocks overlap, or if there is no block. Unlike
    /// the other lists, a map is refused whole, since a part of one would mislead.
    pub fn read(input: impl Read) -> Result<Self, LineError> {
        let (mut blocks, mut is_first, mut last_line) = (Vec::new(), true, 1);
        for line in Lines::new(input, Layout::of_text, MostSize::HELD) {
            let line = line?;
            last_line = line.number;
            let text = line.readings(None).into_iter().next().unwrap_or_default();
            let fields = Vec::from_iter(text.split('#').take(1).flat_map(str::split_whitespace));
            if fields.is_empty() || (std::mem::take(&mut is_first) && is_status(&fields)) {
                continue;
            }
            let (range, mark) = block(&fields).ok_or_else(|| line.error(LineFault::NotBlock))?;
            let (was_read, was_tried) = (mark == READ, mark != UNTRIED);
            blocks.push(Block { range, was_read, was_tried, line: line.number });
        }
        blocks.retain(|block| !block.range.is_empty());
        if blocks.is_empty() {
            return Err(LineError { line: last_line, fault: LineFault::NoBlocks });
        }
        Self::of(blocks)
    }

    fn of(mut blocks: Vec<Block>) -> Result<Self, LineError> {
        blocks.sort_by_key(|block| block.range.start);
        if let Some([a, b]) = blocks.windows(2).find(|pair| pair[1].range.start < pair[0].range.end)
        {
            return Err(LineError { line: a.line.max(b.line), fault: LineFault::BlocksOverlap });
        }
        let first_tried = blocks.iter().find(|it| it.was_tried).map_or(0, |it| it.range.start);
        let length = blocks.last().map_or(0, |last| last.range.end);
        let read = blocks.into_iter().filter(|block| block.was_read).map(|block| block.range);
        let unreadable = RangeSet::from_iter(read).gaps(&(0..u64::MAX)).collect();
        Ok(Self { unreadable, first_tried, length })
    }

    /// The ranges that are not marked as read, in order and apart from each other. What the map
    /// does not cover is among them, so the last one ends at `u64::MAX`.
    pub fn unreadable(&self) -> impl Iterator<Item = Range<u64>> + '_ {
        self.unreadable.iter().cloned()
    }

    /// The length of the disk that it describes.
    pub(crate) fn length(&self) -> u64 {
        self.length
    }

    /// From the first byte that was tried to the last that was read. ddrescue's output has that much.
    pub(crate) fn rescued(&self) -> Range<u64> {
        let rest = self.unreadable.last().filter(|last| last.end == u64::MAX);
        self.first_tried..rest.map_or(u64::MAX, |rest| rest.start).max(self.first_tried)
    }

    /// The map of what follows the first `bytes` of the disk.
    pub(crate) fn shifted_back(&self, bytes: u64) -> Self {
        let moved = |at: u64| if at == u64::MAX { at } else { at.saturating_sub(bytes) };
        let unreadable = self.unreadable().map(|range| moved(range.start)..moved(range.end));
        Self {
            unreadable: unreadable.filter(|range| !range.is_empty()).collect(),
            first_tried: moved(self.first_tried),
            length: moved(self.length),
        }
    }
}

fn is_status(fields: &[&str]) -> bool {
    let [position, mark, pass @ ..] = fields else { return false };
    number(position).is_some()
        && (UNREAD.contains(mark) || OTHER_STATUSES.contains(mark))
        && pass.len() <= 1
        && pass.iter().all(|pass| number(pass).is_some())
}

/// Its range and its mark.
fn block<'a>(fields: &[&'a str]) -> Option<(Range<u64>, &'a str)> {
    let &[position, size, mark] = fields else { return None };
    let start = number(position)?;
    let range = start..start.checked_add(number(size)?)?;
    (mark == READ || UNREAD.contains(&mark)).then_some((range, mark))
}

/// As in C: hex after `0x`, octal after `0`, and otherwise decimal.
fn number(text: &str) -> Option<u64> {
    let (digits, radix) = match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => (digits, 16),
        None => (text, if text.starts_with('0') { 8 } else { 10 }),
    };
    u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))
}
