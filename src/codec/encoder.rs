//! The interface that every encoder offers.

use std::io::{self, Read, Seek, Write};

use super::method::Method;
use super::settings::{Compression, StreamFormat};

/// Input that can be read again from its start. Encoders that need statistics of the whole input
/// make several passes over it, which keeps their memory bounded.
pub(crate) trait Rewind: Read {
    fn restart(&mut self) -> io::Result<()>;
}

impl<R: Read + Seek> Rewind for R {
    fn restart(&mut self) -> io::Result<()> {
        self.rewind()
    }
}

/// Compresses all of the input, which stands at its start, and returns what a decoder must be
/// told. The stream holds exactly the bytes of the last pass. If they differ from an earlier
/// pass so that they cannot be coded, the error is `EncodeError::InputChanged`.
pub(crate) type Encode =
    fn(&mut dyn Rewind, &mut dyn Write, Compression) -> Result<StreamFormat, EncodeError>;

/// How a method is encoded.
#[derive(Clone, Copy)]
pub(crate) enum EncoderKind {
    Unsupported,
    With(Encode),
}

/// Why data could not be compressed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// There is no encoder for the method.
    #[error("oldzip cannot compress with {0}")]
    Unsupported(Method),
    /// The method cannot hold one of the input's bytes.
    #[error("{method} cannot hold the byte {byte:#04x} at offset {offset}")]
    #[non_exhaustive]
    Unencodable {
        /// The method.
        method: Method,
        /// The first such byte.
        byte: u8,
        /// Its offset in the input.
        offset: u64,
    },
    /// The input was different when it was read again.
    #[error("the input changed while it was being compressed")]
    InputChanged,
    /// Reading the input or writing the output failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}
