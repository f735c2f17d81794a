//! The size at which a list is taken for one that never ends.

use std::io::{self, Read};

use memchr::memmem;

use super::error::LineFault;
use crate::format::header::LocalRecord;

/// The most that one list may have.
#[derive(Clone, Copy)]
pub(super) struct MostSize {
    bytes: u64,
    lines: u64,
}

impl MostSize {
    /// For passwords and mapfiles, which are kept in memory whole.
    pub const HELD: Self = Self { bytes: 64 << 20, lines: 2_000_000 };
    /// For paths and checksums. It leaves room for as many as an archive may have members.
    pub const STREAMED: Self = Self { bytes: 512 << 20, lines: 20_000_000 };

    pub fn check(self, bytes: u64, lines: u64) -> Result<(), LineFault> {
        if bytes > self.bytes {
            return Err(LineFault::TooManyBytes(self.bytes));
        }
        if lines > self.lines { Err(LineFault::TooManyLines(self.lines)) } else { Ok(()) }
    }
}

/// A pipe that may hold an archive or a list of checksums. Only an archive may be of any size, so
/// reading fails at the largest size of a list unless a local header has come by then.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) struct ArchiveOrList<R> {
    pipe: R,
    /// `None` once it has shown a local header.
    length_as_list: Option<u64>,
}

#[cfg_attr(not(feature = "cli"), allow(dead_code))]
impl<R> ArchiveOrList<R> {
    pub fn new(pipe: R) -> Self {
        Self { pipe, length_as_list: Some(0) }
    }
}

impl<R: Read> Read for ArchiveOrList<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.pipe.read(buffer)?;
        self.length_as_list
            .take_if(|_| memmem::find(&buffer[..count], LocalRecord::SIGNATURE).is_some());
        if let Some(length) = &mut self.length_as_list {
            *length += count as u64;
            MostSize::STREAMED.check(*length, 0).map_err(io::Error::other)?;
        }
        Ok(count)
    }
}
