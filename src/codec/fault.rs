//! The ways in which a compressed stream can be wrong.

use std::io;

use super::method::Method;

/// Why a decoder stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("the compressed data ends too soon")]
    Truncated,
    /// For decoders from other crates, which say little more.
    #[error("the compressed data is not valid")]
    Invalid,
    #[error("the data goes on past its stated size")]
    TooLong,
    #[error("the data ends before its stated size")]
    TooShort,
    #[error("{0} is not supported")]
    Unsupported(Method),
    #[error("the decoder would need more than {limit} bytes of memory")]
    #[allow(dead_code, reason = "only decoders behind features ask for memory")]
    TooMuchMemory { limit: u64 },
    #[error("Shrink code {0} is used while it stands for nothing")]
    UndefinedCode(u16),
    #[error("a Shrink escape is followed by {0}, not by 1 or 2")]
    UnknownEscape(u16),
    #[error("the Shrink codes grow wider than 13 bits")]
    CodesTooWide,
    #[error("a Reduce follower set claims {0} bytes, and the most is 32")]
    FollowerSetTooLarge(u8),
    #[error("a Reduce index points past the end of its follower set")]
    NoSuchFollower,
    #[error("an Implode tree describes {described} symbols instead of {expected}")]
    WrongTreeSize { described: u16, expected: u16 },
    #[error("the code lengths of a tree leave some codes unused")]
    IncompleteTree,
    #[error("the code lengths of a tree need more codes than there are")]
    OverfullTree,
    #[error("a Deflate block has the type 3, which is not valid")]
    ReservedBlockType,
    #[error("the two lengths of a stored Deflate block disagree")]
    BadStoredLength,
    #[error("a run of Deflate code lengths has nothing to repeat, or is too long")]
    BadRepeat,
    #[error("a Deflate block has no code for its end")]
    NoEndOfBlock,
    #[error("a Deflate code is used that stands for nothing")]
    UnassignedCode,
    #[error("the DCL literal mode is {0}, not 0 or 1")]
    UnknownLiteralMode(u8),
    #[error("the DCL window setting is {0}, not 4, 5 or 6")]
    UnknownWindowSize(u8),
    #[error("a copy reaches back before the start of the data")]
    CopyBeforeStart,
    #[error(transparent)]
    Experimental(#[from] StreamFlaw),
}

impl Fault {
    /// The fault behind an error from another crate's decoder.
    pub(super) fn behind(error: &io::Error) -> Self {
        match error.get_ref().and_then(|inner| inner.downcast_ref()) {
            Some(fault) => *fault,
            None if error.kind() == io::ErrorKind::UnexpectedEof => Self::Truncated,
            None => Self::Invalid,
        }
    }
}

/// What is wrong with a stream of an experimental method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum StreamFlaw {
    #[error("bits that should be padding are not zero")]
    Padding,
    #[error("a bitmap has no byte before it")]
    StrayBitmap,
    #[error("the block size is not 1, 2, 4, 8 or 16 bits")]
    BlockSize,
    #[error("the table of code lengths is not that of a complete code")]
    CodeTable,
    #[error("a code is not in the table")]
    UnknownCode,
    #[error("a phrase refers to one that does not exist")]
    UnknownPhrase,
    #[error("a phrase is defined twice")]
    RepeatedPhrase,
}
