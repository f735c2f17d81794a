//! Reads the pieces of a Deflate stream.
//!
//! Each block has codes of its own, and a hole may have swallowed the end of one block and the
//! header of the next. So there are four ways into a piece, tried in this order:
//!
//! 1. A stored block is longer than the hole. Then the run goes on, with its place kept.
//! 2. The codes from before the hole still hold. That is certain in the last block. In another,
//!    they must lead to a valid next block, and the symbols on the way must improve their `fit`.
//!    The next block alone is no proof: neighbouring blocks often end with the same code.
//! 3. The fixed codes hold for longer than they could by chance.
//! 4. A header is found, from which block follows block to the end of the piece.

mod fit;
mod reentry;
mod walk;

use self::reentry::Resumed;
use self::walk::{BlockWalk, WalkEnd};
use super::budget::StepBudget;
use super::piece::{Position, StreamPiece};
use super::place::Expansion;
use super::run::{Item, TokenRun};
use crate::codec::tables::BlockKind;

/// A match of 258 bytes can take two bits, and an empty block takes bits for nothing.
pub(super) const EXPANSION: Expansion =
    Expansion { bytes_per_bit: 129, bits_per_byte: None, has_zeros_before_start: false };

/// The runs of all pieces that can be read, as far as the budget goes.
pub(super) fn read(pieces: &[StreamPiece<'_>], budget: &mut StepBudget<'_>) -> Vec<TokenRun> {
    let mut reader = PieceReader::default();
    pieces.iter().enumerate().try_for_each(|(index, piece)| reader.read(index, piece, budget));
    reader.runs
}

/// What carries over from one piece to the next.
#[derive(Default)]
struct PieceReader {
    runs: Vec<TokenRun>,
    /// The walk that the last hole stopped inside a block.
    open: Option<BlockWalk>,
    /// The indexes of the runs that were read with that block's codes, while those are not
    /// confirmed.
    unconfirmed: Vec<usize>,
    /// The least misfit of those codes at any hole in the block.
    misfit: Option<u64>,
}

impl PieceReader {
    /// Reads the piece with this `index`, if there is a way into it. `None` if the budget runs out.
    fn read(
        &mut self,
        index: usize,
        piece: &StreamPiece<'_>,
        budget: &mut StepBudget<'_>,
    ) -> Option<()> {
        budget.step()?;
        let mut open = self.open.take();
        let mut walk = if piece.starts_stream() {
            self.runs.push(TokenRun::default());
            BlockWalk::default()
        } else if let Some(lost) = open.as_mut().and_then(|walk| skip_stored(walk, piece)) {
            self.runs.last_mut()?.push(Item::Lost(lost), (piece, 0), budget)?;
            open?
        } else {
            let Some(walk) = self.start_run(open, index, piece, budget) else { return Some(()) };
            walk
        };
        let run = self.runs.last_mut()?;
        run.end = Position { piece: index, bit: walk.cursor.bit };
        match walk.follow(piece, Some(run), budget)? {
            WalkEnd::Ended => run.padding = Some(Vec::new()),
            WalkEnd::Open => self.open = walk.is_inside.then_some(walk),
            WalkEnd::Refuted => run.has_fault = true,
        }
        Some(())
    }

    /// Finds a way into `piece`, and adds an empty run for it.
    fn start_run(
        &mut self,
        open: Option<BlockWalk>,
        index: usize,
        piece: &StreamPiece<'_>,
        budget: &mut StepBudget<'_>,
    ) -> Option<BlockWalk> {
        let (mut unconfirmed, earlier) =
            (std::mem::take(&mut self.unconfirmed), self.misfit.take());
        let resumed = open.and_then(|open| reentry::resume(open, earlier, piece, budget));
        let (walk, is_doubtful) = match resumed {
            Some(Resumed::Confirmed(walk)) => {
                unconfirmed.into_iter().for_each(|run| self.runs[run].is_doubtful = false);
                (walk, false)
            }
            Some(Resumed::Unconfirmed { walk, misfit }) => match reentry::search(piece, budget) {
                Some(found) => (found, false),
                None => {
                    unconfirmed.push(self.runs.len());
                    (self.unconfirmed, self.misfit) = (unconfirmed, Some(misfit));
                    (walk, true)
                }
            },
            None => (
                reentry::assume_fixed(piece, budget).or_else(|| reentry::search(piece, budget))?,
                false,
            ),
        };
        let mut run = TokenRun::starting_at(Position { piece: index, bit: walk.cursor.bit }, piece);
        run.is_doubtful = is_doubtful;
        self.runs.push(run);
        Some(walk)
    }
}

/// Moves `walk` over the hole before `piece`, if all of that lies in its stored block, and returns
/// the hole's length. The last block ends with the stream, which tells even a length not given.
fn skip_stored(walk: &mut BlockWalk, piece: &StreamPiece<'_>) -> Option<u16> {
    let BlockKind::Stored(left) = &mut walk.block.kind else { return None };
    let lost = match piece.lost_before {
        Some(lost) => lost.try_into().ok()?,
        None if walk.block.is_last && piece.ends_stream => {
            left.checked_sub(piece.bytes.len().try_into().ok()?)?
        }
        None => return None,
    };
    *left = left.checked_sub(lost)?;
    walk.cursor.bit = 0;
    Some(lost)
}
