//! Bounds on the time and memory of reading around holes.

use super::piece::StreamPiece;

/// A step reads a token or tries a header. Sound data takes under two for each bit, so this only
/// stops data that makes many false starts.
const STEPS_PER_BIT: u64 = 8;
/// A fixed allowance for [`converge`](super::converge). Reduce needs the most, as a parse starts in
/// each of its 256 contexts at every bit that a token can span.
const STEPS_PER_PIECE: u64 = 1 << 17;
/// How often to ask whether the work is cancelled: seldom enough for the call to cost nothing.
const STEPS_BETWEEN_LOOKS: u64 = 1 << 14;

/// What is left of the steps and the output that one stream may take.
pub(super) struct StepBudget<'a> {
    steps: u64,
    /// The bytes of output that may still be kept.
    room: u64,
    is_cancelled: &'a dyn Fn() -> bool,
}

impl<'a> StepBudget<'a> {
    pub fn new(pieces: &[StreamPiece<'_>], room: u64, is_cancelled: &'a dyn Fn() -> bool) -> Self {
        let steps = pieces.iter().map(|piece| STEPS_PER_PIECE + STEPS_PER_BIT * piece.bits());
        // Rounded up, so that the very first step looks for a cancellation.
        Self { steps: steps.sum::<u64>().next_multiple_of(STEPS_BETWEEN_LOOKS), room, is_cancelled }
    }

    /// Pays for one step. Once it has said `None`, it always does.
    #[inline]
    pub fn step(&mut self) -> Option<()> {
        if self.steps.is_multiple_of(STEPS_BETWEEN_LOOKS) && (self.is_cancelled)() {
            self.steps = 0;
        }
        self.steps = self.steps.checked_sub(1)?;
        Some(())
    }

    /// `None` if the work is cancelled. It is for the step with this `index` of a pass over tokens
    /// that were paid for when they were read.
    #[inline]
    pub fn look(&self, index: usize) -> Option<()> {
        let is_due = (index as u64 + 1).is_multiple_of(STEPS_BETWEEN_LOOKS);
        (!(is_due && (self.is_cancelled)())).then_some(())
    }

    /// Pays for `count` bytes of output. If there is no room for them, all work ends.
    #[inline]
    pub fn keep(&mut self, count: usize) -> Option<()> {
        let Some(room) = self.room.checked_sub(count as u64) else {
            self.steps = 0;
            return None;
        };
        self.room = room;
        Some(())
    }
}
