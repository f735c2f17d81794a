//! Follows a Deflate stream through one piece, from block to block.

use super::fit::Counts;
use crate::codec::resync::budget::Budget;
use crate::codec::resync::piece::Piece;
use crate::codec::resync::run::Run;
use crate::codec::tables::{Block, BlockKind};
use crate::codec::token::{Cursor, Grammar, Stop, Token};

/// How a walk through a piece came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    /// The last block ended just where the stream does.
    Ended,
    /// It came to the next hole.
    Open,
    /// A sound stream cannot be read so.
    Refuted,
}

#[derive(Clone, Default)]
pub(super) struct Walk {
    pub cursor: Cursor,
    pub block: Block,
    /// Whether the block's header has been read, and its end has not.
    pub is_inside: bool,
    /// The symbols of the block so far.
    pub counts: Counts,
    /// How many stored and dynamic headers were read. Chance seldom makes one.
    pub checked_headers: usize,
}

impl Walk {
    /// Goes on to the end of the piece, and adds to `run` if there is one. `None` if the budget
    /// runs out.
    pub fn follow(
        &mut self,
        piece: &Piece<'_>,
        mut run: Option<&mut Run>,
        budget: &mut Budget<'_>,
    ) -> Option<Outcome> {
        loop {
            let stop = match self.enter(piece) {
                Ok(()) => self.read_block(piece, run.as_deref_mut(), budget)?,
                Err(stop) => stop,
            };
            if let Some(outcome) = self.outcome(stop, piece) {
                return Some(outcome);
            }
        }
    }

    /// What `stop` means, unless another block follows.
    pub fn outcome(&self, stop: Stop, piece: &Piece<'_>) -> Option<Outcome> {
        match stop {
            Stop::EndMarker if !self.block.is_last => None,
            Stop::EndMarker if piece.can_end_at(self.cursor.bit) => Some(Outcome::Ended),
            Stop::Starved if !piece.ends_stream => Some(Outcome::Open),
            _ => Some(Outcome::Refuted),
        }
    }

    /// Reads the next header, unless the walk is inside a block.
    pub fn enter(&mut self, piece: &Piece<'_>) -> Result<(), Stop> {
        if !self.is_inside {
            self.cursor.read(&piece.bytes, |input| self.block.read_header(input))?;
            self.is_inside = true;
            self.checked_headers += usize::from(self.block.kind != BlockKind::Fixed);
            self.counts = Counts::default();
        }
        Ok(())
    }

    /// Reads to the end of the block, or as far as it can.
    pub fn read_block(
        &mut self,
        piece: &Piece<'_>,
        mut run: Option<&mut Run>,
        budget: &mut Budget<'_>,
    ) -> Option<Stop> {
        loop {
            budget.step()?;
            match (self.read_token(piece), &mut run) {
                (Ok(token), Some(run)) => {
                    run.push(token, budget)?;
                    run.end.bit = self.cursor.bit;
                }
                (Ok(_), None) => {}
                (Err(stop), _) => {
                    self.is_inside = stop != Stop::EndMarker;
                    return Some(stop);
                }
            }
        }
    }

    /// Each byte of a stored block counts as a literal.
    #[inline]
    fn read_token(&mut self, piece: &Piece<'_>) -> Result<Token, Stop> {
        let BlockKind::Stored(left) = &mut self.block.kind else {
            let token = self.block.codes().token_at(&piece.bytes, &mut self.cursor)?;
            self.counts.add(token);
            return Ok(token);
        };
        let fewer = left.checked_sub(1).ok_or(Stop::EndMarker)?;
        let byte = piece.bytes.get((self.cursor.bit / 8) as usize).ok_or(Stop::Starved)?;
        *left = fewer;
        self.cursor.bit += 8;
        Ok(Token::Literal(*byte))
    }
}
