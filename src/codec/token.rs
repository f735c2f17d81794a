//! What Reduce, Implode, DCL and Deflate share: each is LZ77, a series of literals and matches.

use super::bit_reader::{BitReader, Starved};
use super::fault::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Literal(u8),
    /// Repeat `length` bytes from `distance` back. The two may overlap.
    Match {
        distance: usize,
        length: usize,
    },
}

/// Why reading cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// The input ran out.
    Starved,
    EndMarker,
    Failed(Fault),
}

impl From<Starved> for Stop {
    #[inline]
    fn from(Starved: Starved) -> Self {
        Self::Starved
    }
}

impl From<Fault> for Stop {
    #[inline]
    fn from(fault: Fault) -> Self {
        Self::Failed(fault)
    }
}

/// How a method spells its tokens, once its header has been read.
pub(super) trait Grammar {
    /// The most bits that one token takes.
    fn widest_token(&self) -> u64;

    /// The highest value that the `context` of `read_token` can have.
    fn highest_context(&self) -> u8 {
        0
    }

    /// Reads one token. `context` is all that it needs to know of those before, and starts as 0.
    fn read_token(&self, context: &mut u8, input: &mut BitReader<'_>) -> Result<Token, Stop>;
}
