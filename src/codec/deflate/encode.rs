//! The Deflate encoder (APPNOTE 5.5, RFC 1951): flate2 at its default level.

use std::io::{Read, Write};

use flate2::write::DeflateEncoder;

use crate::codec::encoder::{EncodeError, EncoderKind, Rewind};
use crate::codec::settings::{Compression, StreamFormat};

pub(crate) const ENCODER: EncoderKind = EncoderKind::With(encode);

/// The output can depend on where the input is cut, so it is always cut at the same places.
const BLOCK_SIZE: u64 = 128 * 1024;

fn encode(
    input: &mut dyn Rewind,
    output: &mut dyn Write,
    compression: Compression,
) -> Result<StreamFormat, EncodeError> {
    let mut encoder = DeflateEncoder::new(output, flate2::Compression::default());
    let mut block = Vec::new();
    while input.take(BLOCK_SIZE).read_to_end(&mut block)? > 0 {
        encoder.write_all(&block)?;
        block.clear();
    }
    encoder.finish()?;
    Ok(compression.method.into())
}
