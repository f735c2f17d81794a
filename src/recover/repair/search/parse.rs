//! The tokens of a damaged LZ77 stream, and what an edit does to them.
//!
//! After an edit, the parse soon reaches a bit at which the unedited one also starts a token. It
//! has then *rejoined* it, and all later tokens are the same. So a few tokens tell how long the
//! edited stream's content is, with nothing decoded.

use std::ops::Range;

use super::edit::{Edit, EditKind};
use super::run::Stream;
use crate::codec::Method;
use crate::codec::tables::{Block, BlockKind, Tables};
use crate::codec::token::{Cursor, Grammar, Stop, Token};

/// Beyond this many bytes of data or content, the searches go by decoding alone.
const LONGEST: u64 = 32 << 20;
/// The memory that a parse and its weights take, for each byte of content.
const MEMORY_A_BYTE: u64 = 24;
/// Each dynamic block keeps its tables.
const MOST_BLOCKS: usize = 4096;
/// An edited parse that has not rejoined after so many tokens is left to a decoder.
const MOST_APART: usize = 4096;
/// No token spans more bytes than this.
const TOKEN_BYTES: usize = 8;

/// A stretch of the stream with one set of codes.
enum Section {
    Whole(Tables),
    Block(Block),
}

impl Section {
    fn is_stored(&self) -> bool {
        matches!(self, Self::Block(Block { kind: BlockKind::Stored(_), .. }))
    }

    #[inline(always)]
    fn token_at(&self, bytes: &[u8], cursor: &mut Cursor) -> Result<Token, Stop> {
        match self {
            Self::Whole(tables) => tables.token_at(bytes, cursor),
            Self::Block(_) if self.is_stored() => {
                let byte = bytes.get((cursor.bit / 8) as usize).ok_or(Stop::Starved)?;
                cursor.bit += 8;
                Ok(Token::Literal(*byte))
            }
            Self::Block(block) => block.codes().token_at(bytes, cursor),
        }
    }
}

/// One token, or the end of a section. Its content reaches to the `start` of the next step.
#[derive(Clone, Copy)]
pub(super) struct Step {
    bit: u32,
    context: u8,
    section: u16,
    /// Where its content starts.
    pub start: u32,
    /// How far back it copies from, or 0 for a literal.
    pub distance: u16,
}

/// What became of the parse after an edit.
pub(super) enum Outcome {
    /// It has a fault, or runs into the fault that the unedited one has.
    Broken,
    /// It replaces these steps, and its content is longer than theirs by `drift`.
    Rejoined { steps: Range<usize>, drift: i64 },
    /// Only a decoder can tell, as the edit bears on a header or on the end of the stream.
    Undecided,
}

pub(super) struct Parse<'a> {
    data: &'a [u8],
    sections: Vec<Section>,
    /// The last one only marks where the parse stopped.
    pub steps: Vec<Step>,
    /// What the steps decode to, with zeros for what they copy from before the start.
    pub content: Vec<u8>,
    /// The steps before which the stream may end. Without an end marker, the spare bits of its last
    /// byte can make that several. There is none if the parse broke.
    ends: Vec<usize>,
}

/// Appends the bytes of `token` to `new`, which follows `old`.
pub(super) fn expand(token: Token, old: &[u8], new: &mut Vec<u8>) {
    match token {
        Token::Literal(byte) => new.push(byte),
        Token::Match { distance, length } => {
            for _ in 0..length {
                let from = (old.len() + new.len()).checked_sub(distance);
                new.push(from.map_or(0, |at| *old.get(at).unwrap_or_else(|| &new[at - old.len()])));
            }
        }
    }
}

impl<'a> Parse<'a> {
    /// `None` if the stream is not plain LZ77, has no sound first header, or is too large.
    pub fn new(stream: Stream<'a>, memory: u64) -> Option<Self> {
        let Stream { data, format, sums, cipher: None, judge: None } = stream else { return None };
        let larger = sums.size.max(data.len() as u64);
        // No single edit changes the length by more than a few copies do.
        let most =
            (larger <= LONGEST.min(memory / MEMORY_A_BYTE)).then_some(sums.size + (64 << 10))?;
        let (sections, steps, content, ends) = Default::default();
        let mut parse = Self { data, sections, steps, content, ends };
        let (cursor, stop) = match Tables::read(format, data) {
            Some(header) => {
                let (tables, mut cursor) = header.ok()?;
                let stop = parse.read_section(Section::Whole(tables), &mut cursor, most);
                (cursor, stop)
            }
            None if format.method() == Method::DEFLATE => parse.read_blocks(most)?,
            None => return None,
        };
        let in_last_byte = |bit: u64| bit.div_ceil(8) == data.len() as u64;
        let last = parse.steps.len().checked_sub(1)?;
        parse.ends = match [Method::DEFLATE, Method::DCL_IMPLODE].contains(&format.method()) {
            true => Vec::from_iter(
                (stop == Stop::EndMarker && in_last_byte(cursor.bit)).then_some(last),
            ),
            false => (0..=last)
                .rev()
                .take_while(|it| in_last_byte(parse.steps[*it].bit.into()))
                .collect(),
        };
        Some(parse)
    }

    /// Gives where and why the blocks of a Deflate stream stopped (RFC 1951, 3.2.3).
    fn read_blocks(&mut self, most: u64) -> Option<(Cursor, Stop)> {
        let (mut block, mut cursor) = (Block::default(), Cursor::default());
        while self.sections.len() < MOST_BLOCKS {
            if let Err(stop) = cursor.read(self.data, |input| block.read_header(input)) {
                return Some((cursor, stop));
            }
            let stop = self.read_section(Section::Block(block.clone()), &mut cursor, most);
            if stop != Stop::EndMarker || block.is_last {
                return Some((cursor, stop));
            }
        }
        None
    }

    /// Adds a step for each token, and one for the place where the section stops.
    fn read_section(&mut self, section: Section, cursor: &mut Cursor, most: u64) -> Stop {
        let mut left = match &section {
            Section::Block(Block { kind: BlockKind::Stored(length), .. }) => usize::from(*length),
            _ => usize::MAX,
        };
        let stop = loop {
            let mut step = Step {
                bit: cursor.bit as u32,
                context: cursor.context,
                section: self.sections.len() as u16,
                start: self.content.len() as u32,
                distance: 0,
            };
            let token = match left {
                0 => Err(Stop::EndMarker),
                _ if self.content.len() as u64 > most => Err(Stop::Starved),
                _ => section.token_at(self.data, cursor),
            };
            if let Ok(Token::Match { distance, .. }) = token {
                step.distance = distance as u16;
            }
            self.steps.push(step);
            match token {
                Ok(token) => expand(token, &[], &mut self.content),
                Err(stop) => break stop,
            }
            left -= 1;
        };
        self.sections.push(section);
        stop
    }

    /// The bytes before the first token.
    pub fn header_length(&self) -> usize {
        self.steps[0].bit.div_ceil(8) as usize
    }

    /// The end at which the content has `size`, if the steps from `rejoined` on come `drift` later.
    pub fn end_giving(&self, size: u64, rejoined: usize, drift: i64) -> Option<usize> {
        let gives_size = |end: &usize| i64::from(self.steps[*end].start) + drift == size as i64;
        self.ends.iter().copied().filter(|end| *end >= rejoined).find(gives_size)
    }

    /// The last step that starts before any bit of the byte at `at`.
    pub fn step_before(&self, at: usize) -> Option<usize> {
        self.steps.partition_point(|step| step.bit as usize <= 8 * at).checked_sub(1)
    }

    /// Parses on from step `first` with `edit` made, and shows `accept` each token until it rejoins.
    pub fn follow(
        &self,
        first: usize,
        (edit, kind): (Edit, EditKind),
        mut accept: impl FnMut(Token),
    ) -> Outcome {
        let Step { bit, context, section: number, start, .. } = self.steps[first];
        let section = &self.sections[usize::from(number)];
        let is_last_of_section =
            |index: usize| self.steps.get(index + 1).is_none_or(|it| it.section != number);
        let from = bit as usize / 8;
        if is_last_of_section(first) || edit.at - from > TOKEN_BYTES {
            return Outcome::Undecided;
        }
        // A stored block of the wrong length makes nonsense of the header after it.
        if section.is_stored() && matches!(kind, EditKind::Insert | EditKind::Delete) {
            let is_near_break = usize::from(number) + 3 >= self.sections.len();
            return if is_near_break { Outcome::Undecided } else { Outcome::Broken };
        }

        // Tokens are read from a patched copy of a few bytes until they are past the edit.
        let rest = &self.data[(edit.at + kind.removed()).min(self.data.len())..];
        let parts = [
            &self.data[from..edit.at],
            edit.byte.as_slice(),
            &rest[..rest.len().min(TOKEN_BYTES + 1)],
        ];
        let (mut patch, mut length) = ([0; 3 * TOKEN_BYTES], 0);
        for part in parts {
            patch[length..length + part.len()].copy_from_slice(part);
            length += part.len();
        }
        let edit_end = 8 * (parts[0].len() + parts[1].len()) as u64;
        let mut cursor = Cursor { bit: u64::from(bit % 8), context };
        let (mut bytes, mut is_past) = (&patch[..length], false);
        let (mut next, mut end) = (first, i64::from(start));
        for _ in 0..MOST_APART {
            if !is_past && cursor.bit >= edit_end {
                cursor.bit = cursor.bit - edit_end + 8 * (self.data.len() - rest.len()) as u64;
                (bytes, is_past) = (self.data, true);
            }
            while is_past && u64::from(self.steps[next].bit) < cursor.bit {
                if is_last_of_section(next) {
                    return Outcome::Undecided;
                }
                next += 1;
            }
            let step = self.steps[next];
            if is_past && (u64::from(step.bit), step.context) == (cursor.bit, cursor.context) {
                return match self.ends.is_empty() {
                    true => Outcome::Broken,
                    false => {
                        Outcome::Rejoined { steps: first..next, drift: end - i64::from(step.start) }
                    }
                };
            }
            match section.token_at(bytes, &mut cursor) {
                Ok(token) => {
                    end += if let Token::Match { length, .. } = token { length as i64 } else { 1 };
                    accept(token);
                }
                // The spare bits of the last byte need not be a token.
                Err(Stop::Failed(_)) if next + 2 * TOKEN_BYTES < self.steps.len() => {
                    return Outcome::Broken;
                }
                Err(_) => return Outcome::Undecided,
            }
        }
        Outcome::Undecided
    }
}
