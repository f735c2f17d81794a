//! Holds a compressed stream until its size and CRC are known and its header can be written.

use std::io::{self, Read, Seek, Write};
use std::path::Path;

use crate::error::{Error, Result};

#[cfg(any(unix, windows))]
type Storage = tempfile::SpooledTempFile;
#[cfg(not(any(unix, windows)))]
type Storage = io::Cursor<Vec<u8>>;

/// Bytes that are written once and then read once.
pub(super) struct Spool(Storage);

impl Spool {
    /// A spool that moves from memory to a nameless file in `folder` once it grows large.
    #[cfg(any(unix, windows))]
    pub fn new(folder: Option<&Path>) -> Self {
        const MOST_IN_MEMORY: usize = 1 << 20;
        let folder = folder.map_or_else(std::env::temp_dir, Path::to_path_buf);
        Self(tempfile::spooled_tempfile_in(MOST_IN_MEMORY, folder))
    }

    /// With no file system, it all stays in memory.
    #[cfg(not(any(unix, windows)))]
    pub fn new(_folder: Option<&Path>) -> Self {
        Self(Storage::default())
    }

    /// Goes back to the start, and returns the number of bytes written.
    pub fn start_reading(&mut self) -> Result<u64> {
        let length = self.0.stream_position().map_err(Error::output)?;
        self.0.rewind().map_err(Error::output)?;
        Ok(length)
    }
}

impl Write for Spool {
    /// Marks its errors as failures to write, since an encoder reports input and output alike.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_all(bytes).map_err(Error::output)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Spool {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}
