//! Keeps the time spent on files apart from a codec's own.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::time::{Duration, Instant};

use crate::error::Error;
use crate::monitor::Monitor;

/// A reader or writer that adds up the time spent in it, and answers to a monitor.
pub(super) struct Metered<'a, T> {
    inner: T,
    monitor: &'a Monitor,
    pub spent: Duration,
    pub position: u64,
    /// How far any pass has read, so that progress counts each byte once.
    furthest: u64,
}

impl<'a, T> Metered<'a, T> {
    pub fn new(inner: T, monitor: &'a Monitor) -> Self {
        Self { inner, monitor, spent: Duration::ZERO, position: 0, furthest: 0 }
    }

    fn timed<V>(&mut self, mut action: impl FnMut(&mut T) -> io::Result<V>) -> io::Result<V> {
        loop {
            self.monitor.check()?;
            let start = Instant::now();
            let result = action(&mut self.inner);
            self.spent += start.elapsed();
            if !matches!(&result, Err(error) if error.kind() == io::ErrorKind::Interrupted) {
                return result;
            }
        }
    }
}

impl<T: Read> Read for Metered<'_, T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.timed(|inner| inner.read(buffer))?;
        self.position += count as u64;
        self.monitor.advance(self.position.saturating_sub(self.furthest));
        self.furthest = self.furthest.max(self.position);
        Ok(count)
    }
}

impl<T: Seek> Seek for Metered<'_, T> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.position = self.timed(|inner| inner.seek(target))?;
        Ok(self.position)
    }
}

/// Only the temporary file is written, so an error names its folder.
impl<T: Write> Write for Metered<'_, T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let blame = |error| io::Error::from(Error::writing(std::env::temp_dir(), error));
        self.timed(|inner| inner.write_all(bytes).map_err(blame))?;
        self.position += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
