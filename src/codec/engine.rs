//! Feeds each kind of decoder from a reader.

use std::io::{self, BufReader, Read};
use std::mem;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::decoder::{Decoder, DecoderKind, InputState, MemoryLimit, Output, Progress, StreamSpec};
use super::fault::Fault;
use super::method::Method;
use super::pool;

type Compressed<'a> = Box<dyn Read + Send + 'a>;

enum Drive<'a> {
    Copied {
        input: Compressed<'a>,
        length: usize,
    },
    Pushed {
        input: Compressed<'a>,
        decoder: Box<dyn Decoder>,
        pending: Range<usize>,
        input_state: InputState,
    },
    Pulled {
        tap: Tap<'a>,
        reader: Result<Output<'a>, Fault>,
        length: usize,
    },
    Stopped(Fault),
}

/// One stream being decoded, a chunk at a time.
pub(super) struct Engine<'a> {
    method: Method,
    drive: Drive<'a>,
    buffer: Box<[u8]>,
    /// The input's length, if known: a small member then takes one call of its decoder.
    length: Option<u64>,
    consumed: u64,
}

impl<'a> Engine<'a> {
    pub fn new(
        input: Compressed<'a>,
        length: Option<u64>,
        spec: StreamSpec,
        memory: MemoryLimit,
    ) -> Self {
        let method = spec.format.method();
        let drive = match method.decoder() {
            DecoderKind::Unsupported => Drive::Stopped(Fault::Unsupported(method)),
            DecoderKind::Stored => Drive::Copied { input, length: 0 },
            DecoderKind::Resumable(new) => {
                let mut decoder = pool::take_decoder(method).unwrap_or_else(|| new());
                decoder.reset(spec);
                Drive::Pushed { input, decoder, pending: 0..0, input_state: InputState::More }
            }
            DecoderKind::Reader(open) => {
                let tap = Tap(Arc::new(Mutex::new(Tapped { input, read: 0, error: None })));
                let reader = open(Box::new(BufReader::new(tap.clone())), spec, memory);
                Drive::Pulled { tap, reader, length: 0 }
            }
        };
        Self { method, drive, buffer: pool::take_buffer(), length, consumed: 0 }
    }

    /// Decodes the next chunk, which may be empty. An error is the input's own.
    pub fn advance(&mut self) -> io::Result<Progress> {
        let buffer = &mut *self.buffer;
        match &mut self.drive {
            Drive::Stopped(fault) => Ok(Progress::Failed(*fault)),
            Drive::Copied { input, length } => {
                *length = read_some(input, buffer)?;
                self.consumed += *length as u64;
                Ok(if *length == 0 { Progress::Finished } else { Progress::Running })
            }
            Drive::Pushed { input, decoder, pending, input_state } => loop {
                if pending.start < pending.end || *input_state == InputState::Last {
                    let step = decoder.decode(&buffer[pending.clone()], *input_state);
                    pending.start += step.consumed;
                    self.consumed += step.consumed as u64;
                    let moved = step.consumed > 0 || !decoder.output().is_empty();
                    if moved || step.progress != Progress::Running {
                        return Ok(step.progress);
                    }
                    if *input_state == InputState::Last {
                        return Ok(Progress::Failed(Fault::Truncated));
                    }
                }
                buffer.copy_within(pending.clone(), 0);
                *pending = 0..pending.len();
                let count = read_some(input, &mut buffer[pending.end..])?;
                pending.end += count;
                if count == 0 || self.length == Some(self.consumed + pending.end as u64) {
                    *input_state = InputState::Last;
                }
            },
            Drive::Pulled { tap, reader, length } => {
                let read = match reader {
                    Ok(reader) => reader.read(buffer).map_err(|error| Fault::behind(&error)),
                    Err(fault) => Err(*fault),
                };
                let mut tapped = tap.lock();
                self.consumed = tapped.read;
                *length = read.unwrap_or(0);
                // What was decoded before the input failed comes first.
                match (read, tapped.error.take_if(|_| *length == 0)) {
                    (_, Some(error)) => Err(error),
                    (Ok(0), None) => Ok(Progress::Finished),
                    (Ok(_), None) => Ok(Progress::Running),
                    // As with our own methods that stop at the stated size, the CRC then decides.
                    (Err(Fault::TooLong), None) => Ok(Progress::Overshot),
                    (Err(fault), None) => Ok(Progress::Failed(fault)),
                }
            }
        }
    }

    /// What the last successful `advance` decoded.
    pub fn chunk(&self) -> &[u8] {
        match &self.drive {
            Drive::Copied { length, .. } | Drive::Pulled { length, .. } => &self.buffer[..*length],
            Drive::Pushed { decoder, .. } => decoder.output(),
            Drive::Stopped(_) => &[],
        }
    }

    /// The compressed bytes used so far. For another crate's reader this includes its read-ahead.
    pub fn consumed(&self) -> u64 {
        self.consumed
    }

    pub fn reads_ahead(&self) -> bool {
        matches!(self.drive, Drive::Pulled { .. })
    }

    /// Reads the rest of the input, so that a cipher beneath gets to check its last block.
    pub fn drain(&mut self) -> io::Result<()> {
        match &mut self.drive {
            Drive::Pushed { input, input_state: InputState::More, .. } => {
                io::copy(input, &mut io::sink())
            }
            Drive::Pulled { tap, .. } => io::copy(&mut tap.lock().input, &mut io::sink()),
            _ => Ok(0),
        }
        .map(drop)
    }
}

impl Drop for Engine<'_> {
    fn drop(&mut self) {
        pool::keep_buffer(mem::take(&mut self.buffer));
        let drive = mem::replace(&mut self.drive, Drive::Stopped(Fault::Truncated));
        // A panic may have left the decoder in a state that no reset undoes.
        if let Drive::Pushed { decoder, .. } = drive
            && !std::thread::panicking()
        {
            pool::keep_decoder(self.method, decoder);
        }
    }
}

fn read_some(input: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match input.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

struct Tapped<'a> {
    input: Compressed<'a>,
    read: u64,
    error: Option<io::Error>,
}

/// Input shared with another crate's reader, which would pass off a failing disk as bad data.
#[derive(Clone)]
struct Tap<'a>(Arc<Mutex<Tapped<'a>>>);

impl<'a> Tap<'a> {
    fn lock(&self) -> MutexGuard<'_, Tapped<'a>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Read for Tap<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut tapped = self.lock();
        let count = read_some(&mut tapped.input, buffer).map_err(|error| {
            tapped.error = Some(error);
            io::Error::from(io::ErrorKind::Other)
        })?;
        tapped.read += count as u64;
        Ok(count)
    }
}
