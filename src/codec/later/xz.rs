//! Method 95 (APPNOTE 4.4.5): a whole .xz file, which is blocks of LZMA2 under optional filters.

use std::io::{self, BufRead, Read};

use lzma_rust2::{Action, Status, XzReader, XzStream};

use super::pump::{Stroke, pump};
use crate::codec::decoder::{DecoderKind, Input, MemoryLimit, Output, Progress, StreamSpec};
use crate::codec::fault::Fault;

pub(crate) const DECODER: DecoderKind = DecoderKind::Reader(open);

/// The byte that holds the number of the first block's filters, less one, in its low two bits.
const BLOCK_FLAGS: usize = 13;
/// A call that fails may keep back what it decoded, so each is for little.
const MOST_OUTPUT: usize = 4096;

fn open(mut input: Input<'_>, _: StreamSpec, memory: MemoryLimit) -> Result<Output<'_>, Fault> {
    let kilobytes = u32::try_from(memory.0 / 1024).unwrap_or(u32::MAX);
    let start = input.fill_buf().map_err(|error| Fault::behind(&error))?;
    // The crate's reader needs each chunk of 64 KB whole, but only it takes over two filters.
    if start.get(BLOCK_FLAGS).is_none_or(|flags| flags % 4 > 1) {
        return Ok(Box::new(Capped { reader: XzReader::new_mem_limit(input, true, kilobytes), memory }));
    }
    let mut state = XzStream::new_mem_limit(true, kilobytes);
    Ok(pump(input, Box::new(move |input, output| decode(&mut state, input, output, memory))))
}

fn decode(state: &mut XzStream, input: &[u8], output: &mut [u8], memory: MemoryLimit) -> Stroke {
    let action = if input.is_empty() { Action::Finish } else { Action::Run };
    let (room, written) = (output.len().min(MOST_OUTPUT), state.total_out());
    match state.process(input, &mut output[..room], action) {
        Ok(result) => {
            let has_ended = result.status == Status::StreamEnd;
            let progress = if has_ended { Progress::Finished } else { Progress::Running };
            Stroke { consumed: result.bytes_consumed, produced: result.bytes_produced, progress }
        }
        Err(error) => {
            let produced = (state.total_out() - written) as usize;
            Stroke { consumed: 0, produced, progress: Progress::Failed(fault_of(&error, memory)) }
        }
    }
}

/// Each block names its own dictionary, so the refusal can come at any read.
fn fault_of(error: &io::Error, memory: MemoryLimit) -> Fault {
    match error.kind() {
        io::ErrorKind::OutOfMemory => Fault::TooMuchMemory { limit: memory.0 },
        _ => Fault::behind(error),
    }
}

struct Capped<'a> {
    reader: XzReader<Input<'a>>,
    memory: MemoryLimit,
}

impl Read for Capped<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).map_err(|error| io::Error::other(fault_of(&error, self.memory)))
    }
}
