//! Compresses with any method: a reader into a writer, or a slice.

use std::io::{Cursor, Write};

use super::encoder::{EncodeError, EncoderKind, Rewind};
use super::settings::{Compression, StreamFormat};

/// Runs the method's encoder, as `Encode` describes.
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

/// Compresses `data` with a [`Method`](super::Method) or a [`Compression`].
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
