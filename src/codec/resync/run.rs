//! Output that is decoded before what precedes it is known.

use super::budget::Budget;
use super::piece::Position;
use super::segment::Segment;
use crate::codec::token::Token;

/// One byte of a run: a value below 256, a copy of the byte so far before the run, or lost.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Cell(u16);

impl Cell {
    const LOST: Self = Self(u16::MAX);

    /// `distance` is from 1 to 32,768.
    fn before_run(distance: usize) -> Self {
        Self(u16::from(u8::MAX) + distance as u16)
    }
}

/// What an unbroken series of tokens decodes to.
#[derive(Default)]
pub(super) struct Run {
    cells: Vec<Cell>,
    /// How far before the run its matches reach.
    pub reach: usize,
    /// Where its first token is. `None` for the head.
    pub start: Option<Position>,
    /// Where its last token ends.
    pub end: Position,
    /// Whether the tokens may be wrong.
    pub is_doubtful: bool,
    /// For the tail, each number of bytes that may follow, from 0 up. Padding can pass for tokens.
    pub endings: Vec<usize>,
}

impl Run {
    pub fn starting_at(start: Position) -> Self {
        Self { start: Some(start), end: start, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub fn push(&mut self, token: Token, budget: &mut Budget<'_>) -> Option<()> {
        budget.keep(token.length())?;
        match token {
            Token::Literal(byte) => self.cells.push(Cell(byte.into())),
            Token::Match { distance, length } => {
                self.reach = self.reach.max(distance.saturating_sub(self.len()));
                for to in self.len()..self.len() + length {
                    self.cells.push(match to.checked_sub(distance) {
                        Some(from) => self.cells[from],
                        None => Cell::before_run(distance - to),
                    });
                }
            }
        }
        Some(())
    }

    pub fn push_lost(&mut self, count: usize, budget: &mut Budget<'_>) -> Option<()> {
        budget.keep(count)?;
        self.cells.resize(self.len() + count, Cell::LOST);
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
