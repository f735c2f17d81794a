//! Methods 93 and 20: one Zstandard frame after another.

use std::io::{self, BufRead, Read};

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use crate::codec::decoder::{DecoderKind, Input, MemoryLimit};
use crate::codec::fault::Fault;

pub(crate) const DECODER: DecoderKind = DecoderKind::Reader(|input, _, memory| {
    let mut decoder = FrameDecoder::new();
    decoder.set_max_window_size(memory.0);
    Ok(Box::new(Frames { input, decoder, memory }))
});

/// The crate's own reader stops after one frame, and parallel compressors write many.
struct Frames<'a> {
    input: Input<'a>,
    decoder: FrameDecoder,
    memory: MemoryLimit,
}

impl Frames<'_> {
    fn start_frame(&mut self) -> io::Result<()> {
        match self.decoder.reset(&mut self.input) {
            Ok(()) => Ok(()),
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => io::copy(&mut self.input.by_ref().take(length.into()), &mut io::sink()).map(drop),
            Err(FrameDecoderError::WindowSizeTooBig { .. }) => {
                Err(io::Error::other(Fault::TooMuchMemory { limit: self.memory.0 }))
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

impl Read for Frames<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoder.can_collect() == 0 {
            if !self.decoder.is_finished() {
                let one_block = BlockDecodingStrategy::UptoBlocks(1);
                self.decoder.decode_blocks(&mut self.input, one_block).map_err(io::Error::other)?;
            } else if self.input.fill_buf()?.is_empty() {
                return Ok(0);
            } else {
                self.start_frame()?;
            }
        }
        self.decoder.read(buffer)
    }
}
