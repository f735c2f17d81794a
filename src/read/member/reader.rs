//! A member's content as a reader that checks it.

use std::fmt;
use std::io::{self, BufRead, Read, Write};
use std::path::Path;

use crc32fast::Hasher;

use crate::cipher::Tamper;
use crate::codec::Decompressor;
use crate::error::{Error, ErrorKind, Result};
use crate::format::crc::Crc32;
use crate::monitor::Monitor;
use crate::note::Note;

/// What a member must come to, and what to say if it does.
pub(crate) struct Expected {
    pub size: u64,
    pub stream_length: u64,
    /// `None` where an authentication code stands in for it.
    pub crc: Option<Crc32>,
    /// The local header's CRC, if it is another.
    pub local_crc: Option<Crc32>,
    pub is_encrypted: bool,
    pub tamper: Option<Tamper>,
    pub disagreement: Option<Note>,
    pub notes: Vec<Note>,
}

/// The facts about a member whose content checked out.
#[derive(Clone, Debug)]
pub struct Verified {
    size: u64,
    crc: Crc32,
    pub(crate) notes: Vec<Note>,
}

impl Verified {
    /// The size of the content.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The CRC of the content.
    pub fn crc32(&self) -> Crc32 {
        self.crc
    }

    /// The oddities met in reading it. [`Entry::notes`](crate::Entry::notes) has the others.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// The content of one member, decoded as it is read, in bounded memory.
///
/// The bytes are right only if the reader gets to its end without an error. It withholds the last
/// of them if the CRC is wrong, so reading exactly the stated size is a check too. Its
/// [`io::Error`]s convert into [`Error`]s.
pub struct MemberReader<'a> {
    stream: Decompressor<'a>,
    expected: Expected,
    hasher: Hasher,
    decoded: u64,
    counted: u64,
    has_failed: bool,
    monitor: Monitor,
    path: &'a Path,
    name: &'a str,
}

impl<'a> MemberReader<'a> {
    pub(crate) fn new(
        stream: Decompressor<'a>,
        expected: Expected,
        path: &'a Path,
        name: &'a str,
        monitor: Monitor,
    ) -> Self {
        Self {
            stream,
            expected,
            hasher: Hasher::new(),
            decoded: 0,
            counted: 0,
            has_failed: false,
            monitor,
            path,
            name,
        }
    }

    /// Writes all that decodes, even if the CRC then turns out wrong.
    pub(crate) fn copy_to(self, output: &mut dyn Write) -> Result<Verified> {
        self.for_each_chunk(|chunk| output.write_all(chunk))
    }

    /// Like `copy_to`. An error from `accept` becomes `ErrorKind::Write`.
    pub(crate) fn for_each_chunk(
        mut self,
        mut accept: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> Result<Verified> {
        let mut copy = || {
            while self.decode_chunk()? {
                accept(self.stream.buffer()).map_err(Error::output)?;
                self.stream.consume(usize::MAX);
            }
            self.check_sums()
        };
        match copy() {
            Ok(crc) => Ok(self.into_verified(crc)),
            Err(error) => Err(self.explain(error)),
        }
    }

    /// Whether there was another chunk.
    fn decode_chunk(&mut self) -> Result<bool> {
        self.monitor.check()?;
        let chunk = self.stream.fill_buf()?;
        self.hasher.update(chunk);
        let length = chunk.len() as u64;
        self.decoded += length;
        if length == 0 && self.expected.is_encrypted {
            self.stream.drain()?;
        }
        if self.stream.consumed() > self.counted {
            self.monitor.advance(self.stream.consumed() - self.counted);
            self.counted = self.stream.consumed();
        }
        Ok(length > 0)
    }

    fn check_sums(&self) -> Result<Crc32> {
        if self.expected.tamper.as_ref().is_some_and(Tamper::is_set) {
            return Err(ErrorKind::NotAuthentic.into());
        }
        let actual = Crc32(self.hasher.clone().finalize());
        let Some(central) = self.expected.crc else { return Ok(actual) };
        // Zero is also what a header has when its writer left the CRC out. So it is the CRC to
        // report only if both have it, and no evidence for an empty member otherwise.
        let expected = self.expected.local_crc.filter(|_| central == Crc32(0)).unwrap_or(central);
        let is_either =
            self.decoded > 0 && [Some(central), self.expected.local_crc].contains(&Some(actual));
        if actual == expected || is_either {
            Ok(actual)
        } else {
            Err(ErrorKind::CrcMismatch { expected, actual }.into())
        }
    }

    fn into_verified(self, crc: Crc32) -> Verified {
        let Expected { mut notes, disagreement, stream_length, .. } = self.expected;
        let is_local_crc = self.expected.crc.is_some_and(|central| central != crc);
        notes.extend(if is_local_crc { Some(Note::LocalHeaderUsed) } else { disagreement });
        if self.stream.overshot() {
            notes.push(Note::Overshoot);
        }
        if let (true, spare @ 1..) = (
            self.decoded > 0 && self.stream.knows_its_length(),
            stream_length.saturating_sub(self.stream.consumed()),
        ) {
            notes.push(Note::SpareBytes(spare));
        }
        Verified { size: self.decoded, crc, notes }
    }

    fn explain(&self, error: Error) -> Error {
        let is_in_doubt = self.expected.is_encrypted && error.kind().is_damage();
        let error = error.in_member(self.name).in_file(self.path);
        if is_in_doubt {
            error.map_kind(|kind| ErrorKind::WrongPasswordOrDamage(kind.into()))
        } else {
            error
        }
    }

    fn refill(&mut self) -> Result<()> {
        if self.has_failed {
            return Err(io::Error::other("the member has already failed").into());
        }
        if self.stream.buffer().is_empty()
            && (!self.decode_chunk()? || self.decoded == self.expected.size)
        {
            self.check_sums()?;
        }
        Ok(())
    }
}

impl BufRead for MemberReader<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let Err(error) = self.refill() {
            self.has_failed = true;
            return Err(self.explain(error).into());
        }
        Ok(self.stream.buffer())
    }

    fn consume(&mut self, amount: usize) {
        self.stream.consume(amount);
    }
}

impl Read for MemberReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl fmt::Debug for MemberReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MemberReader").field("name", &self.name).finish_non_exhaustive()
    }
}
