//! A compressed stream as a reader that yields exactly the stated size, or an error.

use std::fmt;
use std::io::{self, BufRead, Read};
use std::ops::Range;

use super::decoder::{MemoryLimit, Progress, StreamSpec};
use super::engine::Engine;
use super::fault::Fault;
use super::settings::StreamFormat;
use crate::text::figures::grouped;

/// Why and where decoding stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{fault} (stopped at compressed byte {}, after {} bytes of output)", grouped(*.consumed), grouped(*.produced))]
pub struct DecodeError {
    pub(crate) fault: Fault,
    consumed: u64,
    produced: u64,
}

impl DecodeError {
    /// The compressed bytes that the decoder had used.
    pub fn consumed(&self) -> u64 {
        self.consumed
    }

    /// The bytes that it had produced.
    pub fn produced(&self) -> u64 {
        self.produced
    }

    /// The error inside one that a [`Decompressor`] returned, unless its input was at fault.
    pub(crate) fn within(error: &io::Error) -> Option<Self> {
        error.get_ref()?.downcast_ref().copied()
    }
}

/// Decodes a stream as it is read, in bounded memory.
///
/// It never yields more than the stated size. When a stream is bad, everything that decoded comes
/// first, and then an [`io::ErrorKind::InvalidData`] error that holds a [`DecodeError`].
pub struct Decompressor<'a> {
    engine: Engine<'a>,
    size: u64,
    produced: u64,
    /// The part of the engine's chunk that the caller has not taken.
    unread: Range<usize>,
    progress: Progress,
}

impl<'a> Decompressor<'a> {
    /// Reads a stream of `format` that decodes to `size` bytes.
    pub fn new(format: impl Into<StreamFormat>, input: impl Read + Send + 'a, size: u64) -> Self {
        let spec = StreamSpec { format: format.into(), size };
        Self::start(spec, Box::new(input), None, MemoryLimit::default())
    }

    pub(crate) fn start(
        spec: StreamSpec,
        input: Box<dyn Read + Send + 'a>,
        input_length: Option<u64>,
        memory: MemoryLimit,
    ) -> Self {
        let engine = Engine::new(input, input_length, spec, memory);
        Self { engine, size: spec.size, produced: 0, unread: 0..0, progress: Progress::Running }
    }

    /// The compressed bytes used so far: at the end, the length of the stream. For the methods
    /// behind Cargo features it includes what was read ahead.
    pub fn consumed(&self) -> u64 {
        self.engine.consumed()
    }

    /// Whether the last copy went past the stated size and was cut there.
    pub(crate) fn overshot(&self) -> bool {
        self.progress == Progress::Overshot
    }

    /// Whether `consumed` is exact.
    pub(crate) fn knows_its_length(&self) -> bool {
        !self.engine.reads_ahead()
    }

    /// Reads any input left after the end of the stream.
    pub(crate) fn drain(&mut self) -> io::Result<()> {
        self.engine.drain()
    }

    /// Decoded bytes not yet consumed, without decoding more.
    pub(crate) fn buffer(&self) -> &[u8] {
        self.engine.chunk().get(self.unread.clone()).unwrap_or_default()
    }

    fn decode_chunk(&mut self) -> io::Result<()> {
        let progress = self.engine.advance()?;
        let decoded = self.engine.chunk().len();
        let room = usize::try_from(self.size - self.produced).unwrap_or(usize::MAX);
        self.unread = 0..decoded.min(room);
        self.produced += self.unread.len() as u64;
        self.progress = match progress {
            _ if decoded > room => Progress::Failed(Fault::TooLong),
            Progress::Finished if self.produced < self.size => Progress::Failed(Fault::TooShort),
            progress => progress,
        };
        Ok(())
    }

    pub(crate) fn error(&self, fault: Fault) -> DecodeError {
        DecodeError { fault, consumed: self.consumed(), produced: self.produced }
    }
}

impl BufRead for Decompressor<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.unread.is_empty() {
            match self.progress {
                Progress::Running => self.decode_chunk()?,
                Progress::Finished | Progress::Overshot => break,
                Progress::Failed(fault) => {
                    return Err(io::Error::new(io::ErrorKind::InvalidData, self.error(fault)));
                }
            }
        }
        Ok(self.buffer())
    }

    fn consume(&mut self, amount: usize) {
        self.unread.start += amount.min(self.unread.len());
    }
}

impl Read for Decompressor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl fmt::Debug for Decompressor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decompressor").field("produced", &self.produced).finish_non_exhaustive()
    }
}

/// Decodes `stream`, whose content is `size` bytes long. Memory grows with what really decodes,
/// not with `size`.
///
/// # Errors
/// If the stream is damaged or of another size, or the method has no decoder.
pub fn decompress(
    format: impl Into<StreamFormat>,
    stream: &[u8],
    size: u64,
) -> Result<Vec<u8>, DecodeError> {
    let spec = StreamSpec { format: format.into(), size };
    let length = Some(stream.len() as u64);
    let mut decompressor =
        Decompressor::start(spec, Box::new(stream), length, MemoryLimit::default());
    let mut content = Vec::new();
    match io::copy(&mut decompressor, &mut content) {
        Ok(_) => Ok(content),
        Err(error) => {
            Err(DecodeError::within(&error).unwrap_or(decompressor.error(Fault::Invalid)))
        }
    }
}
