//! A file of the user's, or one on an image.

use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

use oldzip::{NamedSources, Source};

/// Bytes with a name.
#[derive(Clone)]
pub struct File {
    /// The name, by which the parts of a split archive find each other.
    pub name: String,
    /// The bytes.
    pub source: Arc<dyn Source>,
}

impl File {
    pub(crate) fn reader(&self) -> impl Read + Seek + '_ {
        BufReader::with_capacity(1 << 16, SourceReader { source: &*self.source, position: 0 })
    }
}

pub(crate) fn named_sources<'a>(files: impl IntoIterator<Item = &'a File>) -> NamedSources {
    files.into_iter().map(|file| (&file.name, Arc::clone(&file.source))).collect()
}

/// A source as a stream.
struct SourceReader<'a> {
    source: &'a dyn Source,
    position: u64,
}

impl Read for SourceReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read_at(self.position, buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for SourceReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.source.length().checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
