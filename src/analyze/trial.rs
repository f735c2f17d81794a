//! One method's round trip over the input.

use std::io::{self, BufRead, BufReader, Read, Seek};
use std::time::{Duration, Instant};

use super::metered::Metered;
use crate::codec::encode;
use crate::codec::{Compression, Decompressor, EncodeError, StreamFormat};
use crate::error::{Error, ErrorKind, Result};
use crate::monitor::Monitor;

/// A larger stream goes to a temporary file.
const SPOOL_MEMORY: usize = 1 << 20;
/// A round trip of a small input is mostly noise, so it is repeated within these bounds.
const MOST_ROUNDS: usize = 5;
const PATIENCE: Duration = Duration::from_millis(20);

/// What a method made of an input.
///
/// The times are wall time on one thread, without that spent on reading and writing. For a small
/// input they are the best of a few rounds.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    compressed_size: u64,
    compress_time: Duration,
    decompress_time: Duration,
    is_verified: bool,
}

impl Trial {
    /// The length of the stream, without any ZIP header.
    pub fn compressed_size(&self) -> u64 {
        self.compressed_size
    }

    /// How long compressing took.
    pub fn compress_time(&self) -> Duration {
        self.compress_time
    }

    /// How long decompressing took.
    pub fn decompress_time(&self) -> Duration {
        self.decompress_time
    }

    /// Whether the stream decompressed to exactly the input. If not, the input changed meanwhile or
    /// the codec has a bug, and the other figures mean nothing.
    pub fn is_verified(&self) -> bool {
        self.is_verified
    }

    pub(super) fn run(
        input: &mut (impl Read + Seek),
        compression: Compression,
        monitor: &Monitor,
    ) -> Result<Self> {
        let start = Instant::now();
        let mut best = Self::round(input, compression, monitor)?;
        for _ in (1..MOST_ROUNDS).take_while(|_| start.elapsed() < PATIENCE) {
            let next = Self::round(input, compression, &monitor.uncounted())?;
            best.compress_time = best.compress_time.min(next.compress_time);
            best.decompress_time = best.decompress_time.min(next.decompress_time);
            best.is_verified &= next.is_verified;
        }
        Ok(best)
    }

    fn round(
        input: &mut (impl Read + Seek),
        compression: Compression,
        monitor: &Monitor,
    ) -> Result<Self> {
        let uncounted = monitor.uncounted();
        let mut input = Metered::new(input, monitor);
        let mut spool = Metered::new(tempfile::spooled_tempfile(SPOOL_MEMORY), &uncounted);

        let start = Instant::now();
        input.rewind()?;
        let format = encode(&mut input, &mut spool, compression).map_err(|error| match error {
            EncodeError::Io(error) => Error::from(error),
            error => ErrorKind::Encode(error).into(),
        })?;
        let compress_time = start.elapsed().saturating_sub(input.spent + spool.spent);
        let (size, compressed_size) = (input.position, spool.position);

        input.rewind()?;
        spool.rewind()?;
        spool.spent = Duration::ZERO;
        let (is_verified, decoding) = decodes_to(format, &mut spool, size, input)?;
        let decompress_time = decoding.saturating_sub(spool.spent);
        Ok(Self { compressed_size, compress_time, decompress_time, is_verified })
    }
}

/// Whether `stream` holds exactly `original`, and the time spent in reading and decoding it.
fn decodes_to(
    format: StreamFormat,
    stream: impl Read + Send,
    size: u64,
    original: impl Read,
) -> io::Result<(bool, Duration)> {
    let mut original = BufReader::with_capacity(64 * 1024, original);
    let mut decompressor = Decompressor::new(format, stream, size);
    let mut decoding = Duration::ZERO;
    loop {
        let start = Instant::now();
        let decoded = decompressor.fill_buf()?;
        decoding += start.elapsed();
        let expected = original.fill_buf()?;
        let length = decoded.len().min(expected.len());
        if length == 0 || decoded[..length] != expected[..length] {
            return Ok((decoded.is_empty() && expected.is_empty(), decoding));
        }
        decompressor.consume(length);
        original.consume(length);
    }
}
