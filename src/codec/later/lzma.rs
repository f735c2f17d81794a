//! Method 14 (APPNOTE 5.8): a short header of ZIP's own, then a raw LZMA stream.

use std::io::{self, Read};

use byteorder::{LE, ReadBytesExt};
use lzma_rust2::LzmaReader;

use crate::codec::decoder::{DecoderKind, Input, MemoryLimit, Output, StreamSpec};
use crate::codec::fault::Fault;

pub(crate) const DECODER: DecoderKind = DecoderKind::Reader(open);

const PROPERTIES_LENGTH: u16 = 5;
const SMALLEST_DICTIONARY: u64 = 4096;

fn open(mut input: Input<'_>, spec: StreamSpec, memory: MemoryLimit) -> Result<Output<'_>, Fault> {
    let (properties, dictionary) = read_header(&mut input).map_err(|error| Fault::behind(&error))?;
    // No match can reach further back than the output is long.
    let needed = u64::from(dictionary).min(spec.size).max(SMALLEST_DICTIONARY);
    if needed > memory.0 {
        return Err(Fault::TooMuchMemory { limit: memory.0 });
    }
    let dictionary = u32::try_from(needed).unwrap_or(dictionary);
    let mut reader = LzmaReader::new_with_props(input, spec.size, properties, dictionary, None)
        .map_err(|error| Fault::behind(&error))?;
    // An end marker may or may not follow the last byte, but no more content may.
    reader.set_relaxed_end_condition(false);
    reader.set_defer_errors(true);
    Ok(Box::new(Counted { reader, left: spec.size }))
}

/// Tells a stream that goes on past its stated size from one that fails before.
struct Counted<'a> {
    reader: LzmaReader<Input<'a>>,
    left: u64,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.reader.read(buffer) {
            Err(_) if self.left == 0 => Err(io::Error::other(Fault::TooLong)),
            read => read.inspect(|count| self.left = self.left.saturating_sub(*count as u64)),
        }
    }
}

fn read_header(input: &mut Input<'_>) -> io::Result<(u8, u32)> {
    let _sdk_version = input.read_u16::<LE>()?;
    if input.read_u16::<LE>()? != PROPERTIES_LENGTH {
        return Err(io::ErrorKind::InvalidData.into());
    }
    Ok((input.read_u8()?, input.read_u32::<LE>()?))
}
