//! A *walk* follows a Deflate stream through one piece, from block to block. It can be copied, to
//! try where it leads before its tokens are kept.

use super::fit::Frequencies;
use crate::codec::resync::budget::StepBudget;
use crate::codec::resync::piece::StreamPiece;
use crate::codec::resync::run::{Item, TokenRun};
use crate::codec::tables::{Block, BlockKind};
use crate::codec::token::{Cursor, Grammar, Stop};

/// How a walk through a piece came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WalkEnd {
    /// The last block ended just where the stream does.
    Ended,
    /// It came to the next hole.
    Open,
    /// A sound stream cannot be read so.
    Refuted,
}

#[derive(Clone, Default)]
pub(super) struct BlockWalk {
    pub cursor: Cursor,
    pub block: Block,
    /// Whether the block's header has been read, and its end has not.
    pub is_inside: bool,
    /// The symbols of the block so far.
    pub counts: Frequencies,
    /// How many stored and dynamic headers were read. Chance seldom makes one.
    pub checked_headers: usize,
}

impl BlockWalk {
    /// Goes on to the end of the piece, and adds to `run` if there is one. `None` if the budget
    /// runs out.
    pub fn follow(
        &mut self,
        piece: &StreamPiece<'_>,
        mut run: Option<&mut TokenRun>,
        budget: &mut StepBudget<'_>,
    ) -> Option<WalkEnd> {
        loop {
            let stop = self.read_block(piece, run.as_deref_mut(), budget)?;
            if let Some(outcome) = self.outcome(stop, piece) {
                return Some(outcome);
            }
        }
    }

    /// How the walk has come out, given why its block stopped. `None` if another block follows.
    pub fn outcome(&self, stop: Stop, piece: &StreamPiece<'_>) -> Option<WalkEnd> {
        match stop {
            Stop::EndMarker if !self.block.is_last => None,
            Stop::EndMarker if piece.can_end_at(self.cursor.bit) => Some(WalkEnd::Ended),
            Stop::Starved if !piece.ends_stream => Some(WalkEnd::Open),
            _ => Some(WalkEnd::Refuted),
        }
    }

    /// Reads the next header, unless the walk is inside a block.
    pub fn enter(&mut self, piece: &StreamPiece<'_>) -> Result<(), Stop> {
        if !self.is_inside {
            self.cursor.read(&piece.bytes, |input| self.block.read_header(input))?;
            self.is_inside = true;
            self.checked_headers += usize::from(self.block.kind != BlockKind::Fixed);
            self.counts = Frequencies::default();
        }
        Ok(())
    }

    /// Reads to the end of the block that it is in or before, and tells why it stopped. `None` if
    /// the budget runs out.
    pub fn read_block(
        &mut self,
        piece: &StreamPiece<'_>,
        mut run: Option<&mut TokenRun>,
        budget: &mut StepBudget<'_>,
    ) -> Option<Stop> {
        let has_header = !self.is_inside;
        if let Err(stop) = self.enter(piece) {
            return Some(stop);
        }
        if let Some(run) = run.as_mut().filter(|_| has_header) {
            run.push(Item::Header, (piece, self.cursor.bit), budget)?;
        }
        loop {
            budget.step()?;
            match (self.read_item(piece), &mut run) {
                (Ok(item), Some(run)) => {
                    run.push(item, (piece, self.cursor.bit), budget)?;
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

    #[inline]
    fn read_item(&mut self, piece: &StreamPiece<'_>) -> Result<Item, Stop> {
        let BlockKind::Stored(left) = &mut self.block.kind else {
            let token = self.block.codes().token_at(&piece.bytes, &mut self.cursor)?;
            self.counts.add(token);
            return Ok(token.into());
        };
        let fewer = left.checked_sub(1).ok_or(Stop::EndMarker)?;
        let byte = piece.bytes.get((self.cursor.bit / 8) as usize).ok_or(Stop::Starved)?;
        *left = fewer;
        self.cursor.bit += 8;
        Ok(Item::Stored(*byte))
    }
}
