//! Takes an encoder through its input in bounded memory.

use std::io::{BufWriter, Read, Write};

use crate::codec::decoder::InputState;
use crate::codec::encoder::{EncodeError, Rewind};
use crate::codec::settings::{Compression, StreamFormat};

/// The length of every chunk but the last.
const CHUNK_SIZE: usize = 64 * 1024;

/// An encoder's output, where small writes are cheap.
pub type BufferedOutput<'a> = BufWriter<&'a mut dyn Write>;

/// Runs `encode` with a buffered output, and finishes as an `Encode` function must.
pub fn buffered(
    output: &mut dyn Write,
    compression: Compression,
    encode: impl FnOnce(&mut BufferedOutput) -> Result<(), EncodeError>,
) -> Result<StreamFormat, EncodeError> {
    let mut output = BufWriter::with_capacity(CHUNK_SIZE, output as &mut dyn Write);
    encode(&mut output)?;
    output.into_inner().map_err(|error| error.into_error())?;
    Ok(compression.method().into())
}

/// Makes one pass for an encoder that looks ahead. `step` returns how many bytes it is done with,
/// and the rest, which it may have changed, starts its next chunk. It must use some of every
/// chunk, and all of the last.
#[inline]
pub fn with_lookahead(
    input: &mut dyn Rewind,
    mut step: impl FnMut(&mut [u8], InputState) -> Result<usize, EncodeError>,
) -> Result<(), EncodeError> {
    let mut chunk = Vec::with_capacity(CHUNK_SIZE);
    loop {
        let room = CHUNK_SIZE - chunk.len();
        if input.take(room as u64).read_to_end(&mut chunk)? < room {
            return step(&mut chunk, InputState::Last).map(drop);
        }
        let used = step(&mut chunk, InputState::More)?;
        chunk.drain(..used);
    }
}

/// Makes one pass. Only the last chunk can be empty, or of odd length.
#[inline]
pub fn each_chunk(
    input: &mut dyn Rewind,
    mut step: impl FnMut(&[u8]) -> Result<(), EncodeError>,
) -> Result<(), EncodeError> {
    with_lookahead(input, |chunk, _| step(chunk).map(|()| chunk.len()))
}
