//! Bytes that can be read at any position, so that threads share an archive without a lock.

mod file;
mod flaw;
pub(crate) mod read_ahead;
mod reader;
mod seeking;

use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use memchr::memmem;

pub(crate) use file::{FileSource, open_disk};
pub(crate) use flaw::Mapped;
pub use flaw::{Flaw, FlawKind};
pub(crate) use reader::SourceReader;
pub(crate) use seeking::SeekingSource;

/// Bytes that can be read at any position, by several threads at once.
///
/// ```
/// use oldzip::{ReadOptions, Source};
///
/// /// A file in which every byte is inverted.
/// struct Inverted(Vec<u8>);
///
/// impl Source for Inverted {
///     fn length(&self) -> u64 {
///         self.0.length()
///     }
///
///     fn read_at(&self, position: u64, buffer: &mut [u8]) -> std::io::Result<usize> {
///         let count = self.0.read_at(position, buffer)?;
///         buffer[..count].iter_mut().for_each(|byte| *byte = !*byte);
///         Ok(count)
///     }
/// }
///
/// let bytes = std::fs::read("fixtures/sample.zip")?.iter().map(|byte| !byte).collect();
/// let archive = ReadOptions::new().open_source(Inverted(bytes))?;
/// archive.test(&archive.entries()[0])?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Source: Send + Sync {
    /// The length when it was opened.
    fn length(&self) -> u64;

    /// Reads some bytes from `position` into `buffer`, and returns how many: none only at the end.
    ///
    /// # Errors
    /// If those bytes cannot be read. Others may still be asked for afterwards.
    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize>;

    /// The stretches within `range` whose bytes cannot be trusted, cut to fit it and in ascending
    /// order. A source that is made of parts of another passes on the flaws of those parts.
    ///
    /// It tells what is known without reading: a read may still fail elsewhere.
    fn flaws(&self, _range: Range<u64>) -> Vec<Flaw> {
        Vec::new()
    }

    /// The files behind it. No output replaces them.
    fn parts(&self) -> Vec<&Path> {
        Vec::new()
    }

    /// Whether a small member may be read together with those after it. That is faster, and if it
    /// fails the member is read alone. Say no if a failed read is costly, or ends all the work.
    fn allows_reading_ahead(&self) -> bool {
        true
    }
}

macro_rules! source_behind_pointer {
    ($($pointer:ty),*) => {$(
        impl<S: Source + ?Sized> Source for $pointer {
            fn length(&self) -> u64 {
                S::length(self)
            }

            fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
                S::read_at(self, position, buffer)
            }

            fn flaws(&self, range: Range<u64>) -> Vec<Flaw> {
                S::flaws(self, range)
            }

            fn parts(&self) -> Vec<&Path> {
                S::parts(self)
            }

            fn allows_reading_ahead(&self) -> bool {
                S::allows_reading_ahead(self)
            }
        }
    )*};
}

source_behind_pointer!(&S, Box<S>, Arc<S>);

/// Searches read this much at a time, after a first small read that usually suffices.
const SEARCH_CHUNKS: Range<u64> = 1 << 10..1 << 18;

impl dyn Source + '_ {
    /// Fills `buffer`, or as much of it as there are bytes for, and returns that part.
    pub(crate) fn fill<'b>(&self, position: u64, buffer: &'b mut [u8]) -> io::Result<&'b [u8]> {
        let mut filled = 0;
        while filled < buffer.len() {
            match self.read_at(position.saturating_add(filled as u64), &mut buffer[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(&buffer[..filled])
    }

    /// Up to `length` bytes.
    pub(crate) fn bytes(&self, position: u64, length: usize) -> io::Result<Vec<u8>> {
        let available = usize::try_from(self.length().saturating_sub(position));
        let mut bytes = vec![0; length.min(available.unwrap_or(length))];
        let filled = self.fill(position, &mut bytes)?.len();
        bytes.truncate(filled);
        Ok(bytes)
    }

    pub(crate) fn has(&self, position: u64, signature: &[u8; 4]) -> io::Result<bool> {
        Ok(self.fill(position, &mut [0; 4])? == signature)
    }

    /// The bytes in `range`, as a stream.
    pub(crate) fn reader(&self, range: Range<u64>) -> RangeReader<'_> {
        RangeReader { source: self, range }
    }

    /// The first `Some` that `accept` gives for a `signature` within `range`. It gets the position
    /// and the bytes from there on: `context` of them or more, unless the range ends sooner.
    pub(crate) fn find<T>(
        &self,
        range: Range<u64>,
        (signature, context): (&[u8], usize),
        direction: Direction,
        mut accept: impl FnMut(u64, &[u8]) -> io::Result<Option<T>>,
    ) -> io::Result<Option<T>> {
        let (mut left, mut size) = (range.clone(), SEARCH_CHUNKS.start);
        let overlap = context.max(signature.len()) as u64;
        while !left.is_empty() {
            let chunk = direction.split(&mut left, size);
            let length = chunk.end.saturating_add(overlap).min(range.end) - chunk.start;
            let bytes = self.bytes(chunk.start, length as usize)?;
            let mut hits: Vec<usize> = memmem::find_iter(&bytes, signature).collect();
            hits.retain(|hit| chunk.contains(&(chunk.start + *hit as u64)));
            if direction == Direction::Backward {
                hits.reverse();
            }
            for hit in hits {
                if let Some(found) = accept(chunk.start + hit as u64, &bytes[hit..])? {
                    return Ok(Some(found));
                }
            }
            size = (size * 4).min(SEARCH_CHUNKS.end);
        }
        Ok(None)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// Takes up to `size` from the end of `range` at which a search in this direction stands.
    fn split(self, range: &mut Range<u64>, size: u64) -> Range<u64> {
        let size = size.min(range.end - range.start);
        match self {
            Self::Forward => {
                range.start += size;
                range.start - size..range.start
            }
            Self::Backward => {
                range.end -= size;
                range.end..range.end + size
            }
        }
    }
}

pub(crate) struct RangeReader<'a> {
    source: &'a dyn Source,
    range: Range<u64>,
}

impl RangeReader<'_> {
    /// How much of the range has not been read.
    pub fn left(&self) -> u64 {
        self.range.end.saturating_sub(self.range.start)
    }
}

impl Read for RangeReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = usize::try_from(self.left()).unwrap_or(usize::MAX).min(buffer.len());
        if wanted == 0 {
            return Ok(0);
        }
        let count = self.source.read_at(self.range.start, &mut buffer[..wanted])?;
        self.range.start += count as u64;
        Ok(count)
    }
}

/// Bytes in memory.
pub(crate) struct Bytes<B>(pub B);

impl<B: AsRef<[u8]> + Send + Sync> Source for Bytes<B> {
    fn length(&self) -> u64 {
        self.0.as_ref().len() as u64
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let rest = usize::try_from(position).ok().and_then(|start| self.0.as_ref().get(start..));
        rest.unwrap_or_default().read(buffer)
    }
}

impl Source for Vec<u8> {
    fn length(&self) -> u64 {
        Bytes(self).length()
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        Bytes(self).read_at(position, buffer)
    }
}
