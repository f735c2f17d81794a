//! The interface that every encoder offers, and compression of a slice.

use std::io::{self, Cursor, Read, Seek, Write};

use super::{Compression, Method, StreamFormat};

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

pub(crate) fn encode(
    input: &mut dyn Rewind,
    output: &mut dyn Write,
    compression: Compression,
) -> Result<StreamFormat, EncodeError> {
    match compression.method.encoder() {
        EncoderKind::With(encode) => encode(input, output, compression),
        EncoderKind::Unsupported => Err(EncodeError::Unsupported(compression.method)),
    }
}

/// A compressed stream and its format.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Compressed {
    format: StreamFormat,
    bytes: Vec<u8>,
}

impl Compressed {
    /// What [`decompress`](super::decompress) must be told.
    pub fn format(&self) -> StreamFormat {
        self.format
    }

    /// The stream.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The stream, without a copy.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}

/// Compresses `data` with a [`Method`] or a [`Compression`].
///
/// # Errors
/// If the method has no encoder, or cannot hold the data.
pub fn compress(
    compression: impl Into<Compression>,
    data: &[u8],
) -> Result<Compressed, EncodeError> {
    let mut bytes = Vec::new();
    let format = encode(&mut Cursor::new(data), &mut bytes, compression.into())?;
    Ok(Compressed { format, bytes })
}
