//! Base64 (RFC 4648), readable at any position without a copy of its bytes.
//!
//! A *mark* is the decoder's whole state at one place in the text. `base64_marks` sets them, and a
//! read decodes from the last one before it. The bytes from one mark are cut or filled up to the
//! position of the next, which is how other text is left out and a slip is made good.
//!
//! The `base64` crate is of no use here: it stops at damage, and cannot start within a group.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use rangemap::RangeSet;

use super::base64_marks;
use super::decoded::{Decoded, Decoding};
use crate::error::Result;
use crate::foreign::base64::{body_start, starts_zip, symbol};
use crate::foreign::non_archive::is_text;
use crate::monitor::Monitor;
use crate::recover::input::{Input, meeting};
use crate::recover::report::change::Damage;
use crate::storage::source::{Direction, Source};

/// The most text from one mark to the next that spells any byte.
pub(super) const BLOCK: u64 = 4096;
/// So much of a file's start must be text, unless the Base64 starts sooner.
const TEXT_AT_START: usize = 32;
/// Room for the symbols of a local header, with line breaks and indents among them.
const HEADER_ROOM: usize = 256;

/// What one byte of the text is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Character {
    /// It spells these six bits.
    Symbol(u8),
    /// It stands in the place of a symbol, as far as can be told.
    Damaged,
    /// The `=` that fills up a last group.
    Padding,
    LineEnd,
    Blank,
    /// The quote around a string, the backslash of JSON's `\/`, or the `>` of a quoted mail.
    Punctuation,
}

#[derive(Clone, Copy)]
pub(super) struct Alphabet {
    /// A web form reads each `+` as a space.
    has_space_for_plus: bool,
}

impl Alphabet {
    /// That of the Base64 which starts with `body`.
    fn of(body: &[u8]) -> Self {
        let line = body.split(|byte| b"\r\n\"=".contains(byte)).next().unwrap_or_default();
        let has_plus = body.iter().any(|byte| symbol(*byte) == symbol(b'+'));
        Self { has_space_for_plus: !has_plus && line.trim_ascii().contains(&b' ') }
    }

    pub fn character(self, byte: u8) -> Character {
        match byte {
            b' ' if self.has_space_for_plus => self.character(b'+'),
            b' ' | b'\t' => Character::Blank,
            b'\r' | b'\n' => Character::LineEnd,
            b'=' => Character::Padding,
            b'"' | b'\\' | b'>' => Character::Punctuation,
            _ => symbol(byte).map_or(Character::Damaged, Character::Symbol),
        }
    }
}

/// The state of the decoder in front of the character at `index`.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    pub index: u64,
    /// That of the next byte.
    pub position: u64,
    /// The latest bits, with the newest lowest.
    pub bits: u64,
    /// How many of them belong to the next byte. If negative, so many bits are still to be skipped.
    pub pending: i8,
}

impl Mark {
    /// Moves past one character, and gives the byte that it completes.
    pub fn step(&mut self, character: Character) -> Option<u8> {
        self.index += 1;
        let value = match character {
            Character::Symbol(value) => value,
            Character::Damaged => 0,
            Character::Padding => {
                self.pending = 0;
                return None;
            }
            _ => return None,
        };
        (self.bits, self.pending) = (self.bits << 6 | u64::from(value), self.pending + 6);
        (self.pending >= 8).then(|| {
            (self.position, self.pending) = (self.position + 1, self.pending - 8);
            (self.bits >> self.pending) as u8
        })
    }

    /// The bytes that `text` spells, which follows the mark.
    pub fn decode(mut self, text: &[u8], alphabet: Alphabet) -> Vec<u8> {
        text.iter().filter_map(|byte| self.step(alphabet.character(*byte))).collect()
    }
}

pub(super) struct Base64 {
    pub alphabet: Alphabet,
    /// In order of both index and position. The first is at position 0, and the last at the end.
    pub marks: Vec<Mark>,
    pub holes: RangeSet<u64>,
}

/// The view of `text`, which starts with `sample`, if it has Base64 that may hold an archive.
pub(super) fn view(
    text: &Arc<dyn Input>,
    sample: &[u8],
    monitor: &Monitor,
) -> Result<Option<Arc<dyn Input>>> {
    let source = text.source();
    let Some(start) = start(source, sample, monitor)? else { return Ok(None) };
    let alphabet = Alphabet::of(&source.bytes(start, BLOCK as usize)?);
    Ok(Some(Decoded::input(text, base64_marks::set(source, start, alphabet, monitor)?)))
}

/// In a mail, an archive may follow any amount of other text. A self-extractor, or an archive that
/// has lost its start, shows only as Base64 of some kind.
fn start(text: &dyn Source, sample: &[u8], monitor: &Monitor) -> Result<Option<u64>> {
    if !is_text(&sample[..sample.len().min(TEXT_AT_START)]) {
        return Ok(None);
    }
    let accept = |at, bytes: &[u8]| {
        monitor.check()?;
        Ok(starts_zip(bytes).then_some(at))
    };
    let zip = text.find(0..text.length(), (b"UEs", HEADER_ROOM), Direction::Forward, accept)?;
    Ok(zip.into_iter().chain(body_start(sample).map(|at| at as u64)).min())
}

impl Base64 {
    /// The first state at which `side`, its index or its position, has come to `wanted`.
    fn seek(&self, text: &dyn Source, side: fn(&Mark) -> u64, wanted: u64) -> Mark {
        let later = self.marks.partition_point(|mark| side(mark) <= wanted);
        let mut mark = self.marks[later.saturating_sub(1)];
        let Some(next) = self.marks.get(later) else { return mark };
        for byte in text.bytes(mark.index, BLOCK as usize).unwrap_or_default() {
            if side(&mark) >= wanted || mark.index >= next.index || mark.position >= next.position {
                break;
            }
            mark.step(self.alphabet.character(byte));
        }
        mark
    }
}

impl Decoding for Base64 {
    const DAMAGE: Damage = Damage::Base64;

    fn length(&self, _: &dyn Source) -> u64 {
        self.marks.last().map_or(0, |end| end.position)
    }

    fn read(&self, text: &dyn Source, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let later = self.marks.partition_point(|mark| mark.position <= position);
        let (mark, next) = (self.marks[later - 1], self.marks[later]);
        let spelling = text.bytes(mark.index, BLOCK.min(next.index - mark.index) as usize)?;
        let count = (next.position - position).min(BLOCK).min(buffer.len() as u64) as usize;
        let bytes = mark.decode(&spelling, self.alphabet);
        let spelt = bytes.read_at(position - mark.position, &mut buffer[..count])?;
        buffer[spelt..count].fill(0);
        Ok(count)
    }

    fn index(&self, text: &dyn Source, position: u64) -> u64 {
        self.seek(text, |mark| mark.position, position).index
    }

    fn position(&self, text: &dyn Source, index: u64) -> u64 {
        self.seek(text, |mark| mark.index, index).position
    }

    fn holes(&self, range: &Range<u64>) -> Vec<Range<u64>> {
        meeting(&self.holes, range)
    }
}
