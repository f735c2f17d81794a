//! Runs: content that is decoded before the content in front of it is known.
//!
//! A match may copy from before the start of its run. Such a byte is kept as a reference, which
//! `resolve` looks up once the run has its place.

use super::budget::StepBudget;
use super::piece::Position;
use super::segment::Segment;
use crate::codec::token::Token;

/// One byte of a run. A number below 256 is the byte's value, and 255 + `n` refers to the byte that
/// lies `n` before the run's start.
#[derive(Clone, Copy, PartialEq, Eq)]
struct RunByte(u16);

impl RunByte {
    /// A byte of a stored block that lay in a hole.
    const LOST: Self = Self(u16::MAX);

    /// `distance` is from 1 to 32,768.
    fn before_run(distance: usize) -> Self {
        Self(u16::from(u8::MAX) + distance as u16)
    }
}

/// What an unbroken series of tokens decodes to.
#[derive(Default)]
pub(super) struct TokenRun {
    cells: Vec<RunByte>,
    /// How far before the run its matches reach.
    pub reach: usize,
    /// Where its first token is. `None` for the head.
    pub start: Option<Position>,
    /// Where its last token ends.
    pub end: Position,
    /// Whether the tokens may be wrong.
    pub is_doubtful: bool,
    /// For the tail, each number of bytes that may follow its last sure token, from 0 up. There are
    /// several where the bits that pad the stream's last byte also read as tokens. Empty for other
    /// runs.
    pub endings: Vec<usize>,
}

impl TokenRun {
    pub fn starting_at(start: Position) -> Self {
        Self { start: Some(start), end: start, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Appends what `token` decodes to. `None` if the budget has no room for that.
    #[inline]
    pub fn push(&mut self, token: Token, budget: &mut StepBudget<'_>) -> Option<()> {
        budget.keep(token.length())?;
        match token {
            Token::Literal(byte) => self.cells.push(RunByte(byte.into())),
            Token::Match { distance, length } => {
                self.reach = self.reach.max(distance.saturating_sub(self.len()));
                for to in self.len()..self.len() + length {
                    self.cells.push(match to.checked_sub(distance) {
                        Some(from) => self.cells[from],
                        None => RunByte::before_run(distance - to),
                    });
                }
            }
        }
        Some(())
    }

    /// Appends `count` bytes whose place is known and whose values are not.
    pub fn push_lost(&mut self, count: usize, budget: &mut StepBudget<'_>) -> Option<()> {
        budget.keep(count)?;
        self.cells.resize(self.len() + count, RunByte::LOST);
        Some(())
    }

    /// The run's bytes. `before` gives the byte at a distance before the run, if that is certain.
    pub fn resolve(&self, offset: Option<u64>, before: &dyn Fn(usize) -> Option<u8>) -> Segment {
        let values: Vec<_> = (0..=u8::MAX).map(Some).chain((1..=self.reach).map(before)).collect();
        let mut segment = Segment::plain(offset, Vec::with_capacity(self.len()), false);
        for (index, cell) in self.cells.iter().enumerate() {
            let value = values.get(usize::from(cell.0)).copied().flatten();
            segment.bytes.push(value.unwrap_or(0));
            match segment.known.last_mut() {
                _ if value.is_none() || self.is_doubtful => {}
                Some(last) if last.end == index => last.end += 1,
                _ => segment.known.push(index..index + 1),
            }
        }
        segment
    }
}
