//! The one pass over Base64 that sets its marks.
//!
//! A symbol that is lost or added is a *slip*: it shifts the bits of every byte after it. Where the
//! text is wrapped, the next line puts that right. Where not, the next header does, since its
//! signature shows at any shift.

use std::collections::VecDeque;
use std::ops::Range;

use rangemap::RangeSet;

use super::base64::{Alphabet, BLOCK, Base64, Character, Mark};
use crate::error::Result;
use crate::format::header::{CentralRecord, LocalRecord};
use crate::monitor::Monitor;
use crate::storage::source::Source;

const CHUNK: usize = 256 << 10;
/// Beyond this many, slips are left as they are and holes are joined, which bounds the memory.
const MOST_FAULTS: usize = 1 << 16;
/// A line whose length is off by more has rather lost a part, or is the last one.
const MOST_SLIPS_A_LINE: u64 = 3;
/// No line of a mail is longer (RFC 5322, 2.1.1).
const LONGEST_PROSE: u64 = 998;
/// The 32 bits of a signature touch this many symbols.
const SIGNATURE_SYMBOLS: usize = 6;
/// The text that surely spells the rest of a central record's fixed part and a usual name.
const RECORD_ROOM: usize = 1024;

/// What has been seen of the line at hand.
#[derive(Default)]
struct Line {
    /// In front of its first character that is no blank.
    start: Mark,
    /// The index behind its last such character.
    end: u64,
    /// Those that stand for six bits, damaged or not, and the padding.
    symbols: u64,
    is_damaged: bool,
    has_padding: bool,
    has_signature: bool,
    has_inner_blank: bool,
    follows_blank: bool,
    dashes_at_start: u64,
}

impl Line {
    /// Whether it is other text: a header or a boundary of MIME, or certutil's last line.
    fn is_prose(&self) -> bool {
        (self.has_inner_blank || self.dashes_at_start >= 2)
            && !self.has_signature
            && self.end - self.start.index <= LONGEST_PROSE
    }
}

/// How a text is wrapped, if into whole groups of four symbols.
#[derive(Clone, Copy)]
struct Wrap {
    symbols: u64,
    /// The characters from the start of one line to that of the next.
    pitch: u64,
}

impl Wrap {
    /// How many whole lines `line` was, give or take a few slips. A blank sector joins several.
    fn lines_in(self, line: &Line) -> Option<u64> {
        let length = line.end - line.start.index + self.pitch - self.symbols;
        let lines = (length + self.pitch / 2) / self.pitch;
        (lines > 0 && length.abs_diff(lines * self.pitch) <= MOST_SLIPS_A_LINE).then_some(lines)
    }
}

struct Marker<'a> {
    text: &'a dyn Source,
    alphabet: Alphabet,
    marks: Vec<Mark>,
    holes: RangeSet<u64>,
    restarts: usize,
    now: Mark,
    /// The states in front of the latest symbols.
    recent: VecDeque<Mark>,
    line: Line,
    previous_line: Line,
    wrap: Option<Wrap>,
}

/// Reads `text` from `start` on.
pub(super) fn set(
    text: &dyn Source,
    start: u64,
    alphabet: Alphabet,
    monitor: &Monitor,
) -> Result<Base64> {
    let now = Mark { index: start, ..Mark::default() };
    let (holes, recent, line, previous_line) = Default::default();
    let (marks, restarts, wrap) = (vec![now], 0, None);
    let mut marker =
        Marker { text, alphabet, marks, holes, restarts, now, recent, line, previous_line, wrap };
    loop {
        monitor.check()?;
        let chunk = text.bytes(marker.now.index, CHUNK)?;
        if chunk.is_empty() {
            break;
        }
        chunk.into_iter().for_each(|byte| marker.take(byte));
    }
    // A last line that is not ended was cut, and so has no length to go by.
    marker.wrap = None;
    marker.end_line();
    marker.marks.push(marker.now);
    Ok(Base64 { alphabet, marks: marker.marks, holes: marker.holes })
}

impl Marker<'_> {
    fn take(&mut self, byte: u8) {
        if self.marks.last().is_none_or(|last| self.now.index - last.index >= BLOCK) {
            self.marks.push(self.now);
        }
        let (before, character) = (self.now, self.alphabet.character(byte));
        self.now.step(character);
        match character {
            Character::LineEnd => return self.end_line(),
            Character::Blank => return self.line.follows_blank = self.line.symbols > 0,
            Character::Punctuation => return,
            Character::Padding => self.line.has_padding = true,
            Character::Damaged => {
                self.line.is_damaged = true;
                self.add_hole(before.position..self.now.position + u64::from(self.now.pending > 0));
            }
            Character::Symbol(_) => {}
        }
        let line = &mut self.line;
        if line.symbols == 0 {
            line.start = before;
        }
        line.dashes_at_start += u64::from(byte == b'-' && line.dashes_at_start == line.symbols);
        line.has_inner_blank |= line.follows_blank;
        (line.symbols, line.end) = (line.symbols + 1, self.now.index);
        if character != Character::Padding {
            self.look_for_signature(before);
        }
    }

    fn end_line(&mut self) {
        let line = std::mem::take(&mut self.line);
        let is_usual = self.wrap.is_some_and(|wrap| wrap.symbols == line.symbols);
        if line.symbols == 0 || (is_usual && !line.has_inner_blank) {
            return;
        }
        let slipped = self.wrap.and_then(|wrap| Some(wrap.lines_in(&line)? * wrap.symbols / 4 * 3));
        match slipped.filter(|_| !line.has_padding && line.dashes_at_start < 2) {
            Some(length) => {
                let hole = line.start.position..line.start.position + length;
                self.restart(Mark { position: hole.end, pending: 0, ..self.now });
                self.add_hole(hole);
            }
            None if line.is_prose() => self.restart(Mark { index: self.now.index, ..line.start }),
            None if self.wrap.is_some() && self.now.pending != 0 => {
                self.restart(Mark { pending: 0, ..self.now });
            }
            None => self.learn_wrap(line),
        }
    }

    /// Two sound lines of one length show the wrap.
    fn learn_wrap(&mut self, line: Line) {
        let previous = std::mem::replace(&mut self.previous_line, line);
        let line = &self.previous_line;
        let is_sound = |line: &Line| !line.is_damaged && !line.has_padding;
        let pitch = line.start.index - previous.start.index;
        if previous.symbols == line.symbols
            && line.symbols.is_multiple_of(4)
            && pitch < 2 * line.symbols
            && is_sound(line)
            && is_sound(&previous)
        {
            self.wrap = Some(Wrap { symbols: line.symbols, pitch });
        }
    }

    /// `before` is the state in front of the symbol that has just been taken.
    fn look_for_signature(&mut self, before: Mark) {
        if self.recent.len() == SIGNATURE_SYMBOLS {
            self.recent.pop_front();
        }
        self.recent.push_back(before);
        for pending in [0, 2, 4] {
            let signature = &((self.now.bits >> pending) as u32).to_be_bytes();
            if signature == LocalRecord::SIGNATURE || signature == CentralRecord::SIGNATURE {
                self.line.has_signature = true;
                if pending != self.now.pending && self.recent.len() == SIGNATURE_SYMBOLS {
                    self.restart_at_record(pending);
                }
            }
        }
    }

    /// Starts a byte with the signature that ends `pending` bits ago, if a record does follow it.
    /// Four bytes alone come by chance once in a gigabyte.
    fn restart_at_record(&mut self, pending: i8) {
        let first = self.recent[0];
        let skipped = 4 - pending;
        let position = first.position + u64::from(first.pending + skipped >= 4);
        let start = Mark { position, pending: -skipped, ..first };
        let spelling = self.text.bytes(start.index, RECORD_ROOM).unwrap_or_default();
        if starts_record(&start.decode(&spelling, self.alphabet)) && self.restarts < MOST_FAULTS {
            let now = Mark { position: position + 4, pending, ..self.now };
            self.restart(start);
            self.now = now;
            // The line's length would only shift the bits back.
            self.line = Line { has_signature: true, ..Line::default() };
        }
    }

    /// Goes on from `mark`, and forgets all that lies beyond it.
    fn restart(&mut self, mark: Mark) {
        if self.restarts == MOST_FAULTS {
            return;
        }
        self.restarts += 1;
        let kept =
            self.marks.partition_point(|it| it.index < mark.index && it.position <= mark.position);
        self.marks.truncate(kept.max(1));
        self.marks.push(mark);
        self.holes.remove(mark.position..u64::MAX);
        self.recent.clear();
        self.now = mark;
    }

    fn add_hole(&mut self, hole: Range<u64>) {
        let last = self.holes.last().filter(|_| self.holes.len() >= MOST_FAULTS);
        let start = last.map_or(hole.start, |last| last.end.min(hole.start));
        if start < hole.end {
            self.holes.insert(start..hole.end);
        }
    }
}

fn starts_record(bytes: &[u8]) -> bool {
    LocalRecord::parse_header(bytes).is_some_and(|header| header.is_plausible())
        || CentralRecord::parse_header(bytes).is_some_and(|(header, _)| header.is_plausible())
}
