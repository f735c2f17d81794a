//! Methods 93 and 20 (APPNOTE 4.4.5, RFC 8878): one Zstandard frame after another.

use std::io::{self, BufRead, Read};

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use crate::codec::decoder::{DecoderKind, Input, MemoryLimit};
use crate::codec::fault::Fault;

pub(crate) const DECODER: DecoderKind = DecoderKind::Reader(|input, _, memory| {
    let mut decoder = FrameDecoder::new();
    decoder.set_max_window_size(memory.0);
    Ok(Box::new(Frames { input, decoder, memory, failure: None }))
});

/// An empty last block, and room for a checksum.
const END_OF_FRAME: [u8; 7] = [1, 0, 0, 0, 0, 0, 0];

/// The crate's own reader stops after one frame, and parallel compressors write many.
struct Frames<'a> {
    input: Input<'a>,
    decoder: FrameDecoder,
    memory: MemoryLimit,
    /// Reported once all that was decoded before it has been read.
    failure: Option<Fault>,
}

impl Frames<'_> {
    /// The decoder keeps back a whole window until its frame ends, so a frame that fails is ended.
    fn decode_block(&mut self) -> io::Result<()> {
        let one_block = || BlockDecodingStrategy::UptoBlocks(1);
        if self.decoder.decode_blocks(&mut self.input, one_block()).is_err() {
            let is_cut = self.input.fill_buf().is_ok_and(<[u8]>::is_empty);
            self.failure = Some(if is_cut { Fault::Truncated } else { Fault::Invalid });
            self.decoder.decode_blocks(&END_OF_FRAME[..], one_block()).map_err(io::Error::other)?;
        }
        Ok(())
    }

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
            if let Some(fault) = self.failure {
                return Err(io::Error::other(fault));
            } else if !self.decoder.is_finished() {
                self.decode_block()?;
            } else if self.input.fill_buf()?.is_empty() {
                return Ok(0);
            } else {
                self.start_frame()?;
            }
        }
        self.decoder.read(buffer)
    }
}
