//! Any `Read + Seek` as a source.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Mutex, PoisonError};

use super::Source;

/// A reader has one position, so threads take turns at it.
pub(crate) struct SeekingSource<R> {
    reader: Mutex<R>,
    length: u64,
}

impl<R: Read + Seek> SeekingSource<R> {
    /// All of `reader`, wherever it stands.
    pub fn new(mut reader: R) -> io::Result<Self> {
        let length = reader.seek(SeekFrom::End(0))?;
        Ok(Self { reader: Mutex::new(reader), length })
    }
}

impl<R: Read + Seek + Send> Source for SeekingSource<R> {
    fn length(&self) -> u64 {
        self.length
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        if position >= self.length {
            return Ok(0);
        }
        // Every read seeks first, so one that panicked has spoiled nothing.
        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        reader.seek(SeekFrom::Start(position))?;
        reader.read(buffer)
    }
}
