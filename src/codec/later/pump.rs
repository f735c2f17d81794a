//! Makes a reader of a decoder that works on slices.
//!
//! The crates' own readers drop the output of the call in which they fail. This one hands over
//! all that was decoded, and fails on the next read.

use std::io::{self, BufRead, Read};

use crate::codec::decoder::{Input, Output, Progress};
use crate::codec::fault::Fault;

/// What one call of a decoder did.
pub(super) struct Stroke {
    pub consumed: usize,
    pub produced: usize,
    pub progress: Progress,
}

/// A decoder, which is given an empty slice once the input has ended.
type Decode = Box<dyn FnMut(&[u8], &mut [u8]) -> Stroke + Send>;

struct Pump<'a> {
    input: Input<'a>,
    decode: Decode,
    progress: Progress,
}

pub(super) fn pump(input: Input<'_>, decode: Decode) -> Output<'_> {
    Box::new(Pump { input, decode, progress: Progress::Running })
}

impl Read for Pump<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.progress == Progress::Running && !buffer.is_empty() {
            let stroke = (self.decode)(self.input.fill_buf()?, buffer);
            self.input.consume(stroke.consumed);
            self.progress = stroke.progress;
            if stroke.produced > 0 {
                return Ok(stroke.produced);
            }
            if stroke.consumed == 0 && self.progress == Progress::Running {
                self.progress = Progress::Failed(Fault::Truncated);
            }
        }
        match self.progress {
            Progress::Failed(fault) => Err(io::Error::other(fault)),
            _ => Ok(0),
        }
    }
}
