//! Method 98 (APPNOTE 5.10): two bytes of parameters, then a PPMd variant I stream.

use std::io::{self, BufRead, Read};

use byteorder::{LE, ReadBytesExt};
use ppmd_rust::{Ppmd8Decoder, RestoreMethod};

use crate::codec::decoder::{DecoderKind, Input, MemoryLimit, Output, StreamSpec};
use crate::codec::fault::Fault;

pub(crate) const DECODER: DecoderKind = DecoderKind::Reader(open);

fn open(mut input: Input<'_>, spec: StreamSpec, memory: MemoryLimit) -> Result<Output<'_>, Fault> {
    let parameters = u32::from(input.read_u16::<LE>().map_err(|error| Fault::behind(&error))?);
    let order = (parameters & 0xf) + 1;
    let model_size = ((parameters >> 4 & 0xff) + 1) << 20;
    let when_full = match parameters >> 12 {
        0 => RestoreMethod::Restart,
        1 => RestoreMethod::CutOff,
        _ => return Err(Fault::Invalid),
    };
    if u64::from(model_size) > memory.0 {
        return Err(Fault::TooMuchMemory { limit: memory.0 });
    }
    let decoder =
        Ppmd8Decoder::new(input, order, model_size, when_full).map_err(|_| Fault::Invalid)?;
    Ok(Box::new(Counted { decoder: decoder.take(spec.size), failure: None }))
}

/// Stops at the stated size, and tells whether the stream ends there.
struct Counted<'a> {
    decoder: io::Take<Ppmd8Decoder<Input<'a>>>,
    /// Reported once all that was decoded before it has been read.
    failure: Option<io::Error>,
}

impl Counted<'_> {
    /// A read that fails does not tell what it decoded, so each is for one byte.
    fn read_bytes(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        for (count, byte) in buffer.chunks_mut(1).enumerate() {
            match self.decoder.read(byte) {
                Ok(1) => continue,
                Err(error) if count == 0 => return Err(error),
                result => self.failure = result.err(),
            }
            return Ok(count);
        }
        Ok(buffer.len())
    }
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(error) = self.failure.take() {
            return Err(error);
        }
        if self.decoder.limit() > 0 {
            return self.read_bytes(buffer);
        }
        // The stream should have an end marker, but a writer may just flush its range coder.
        let decoder = self.decoder.get_mut();
        let is_flushed = decoder.is_finished_ok() && decoder.get_mut().fill_buf()?.is_empty();
        if is_flushed || (matches!(decoder.read(&mut [0]), Ok(0)) && decoder.is_finished_ok()) {
            return Ok(0);
        }
        Err(io::Error::other(Fault::TooLong))
    }
}
