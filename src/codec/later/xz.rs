//! Method 95: a whole .xz file.

use std::io::{self, Read};

use lzma_rust2::XzReader;

use crate::codec::decoder::{DecoderKind, Input, MemoryLimit};
use crate::codec::fault::Fault;

pub(crate) const DECODER: DecoderKind = DecoderKind::Reader(|input, _, memory| {
    let kilobytes = u32::try_from(memory.0 / 1024).unwrap_or(u32::MAX);
    Ok(Box::new(Capped { reader: XzReader::new_mem_limit(input, true, kilobytes), memory }))
});

/// Each block names its own dictionary, so the refusal can come at any read.
struct Capped<'a> {
    reader: XzReader<Input<'a>>,
    memory: MemoryLimit,
}

impl Read for Capped<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::OutOfMemory => {
                io::Error::other(Fault::TooMuchMemory { limit: self.memory.0 })
            }
            _ => error,
        })
    }
}
