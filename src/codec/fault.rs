//! The ways in which a compressed stream can be wrong.

use super::{Method, experimental};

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
    TooMuchMemory { limit: u64 },
    #[error(transparent)]
    Experimental(#[from] experimental::Flaw),
}
