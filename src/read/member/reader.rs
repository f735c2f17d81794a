//! A member's content as a reader that checks it.

use std::io::{self, BufRead, Read, Write};
use std::path::Path;
use std::{fmt, mem};

use super::reading::Reading;
use super::verified::Verified;
use crate::cipher::Tamper;
use crate::cipher::witnesses::bears_out_password;
use crate::codec::fault::Fault;
use crate::codec::{DecodeError, Decompressor, Method};
use crate::error::{Error, ErrorKind, Result};
use crate::format::crc::Crc32;
use crate::format::disagreement::Disagreement;
use crate::format::entry::Entry;
use crate::format::header::LAP;
use crate::limits::Budget;
use crate::monitor::Monitor;
use crate::note::Note;
use crate::read::Archive;

/// A member's compressed stream, decrypted and being decoded.
pub(super) struct Stream<'a> {
    pub decompressor: Decompressor<'a>,
    /// Its stated length, without what a cipher adds.
    pub length: u64,
    pub tamper: Option<Tamper>,
}

/// Gives the stream again with its true size, if the stated size has wrapped at 4 GiB.
type Reopen<'a> = Box<dyn FnOnce(Monitor) -> Result<Option<(Stream<'a>, u64)>> + Send + 'a>;

/// What a member must come to, and what to say if it does.
pub(super) struct Expected {
    pub reading: Reading,
    pub size: u64,
    /// `None` where an authentication code stands in for it.
    pub crc: Option<Crc32>,
    /// The local header's CRC, if it is another.
    pub local_crc: Option<Crc32>,
    pub is_encrypted: bool,
    /// Whether the reading is the central record's.
    pub is_central: bool,
    pub disagreements: Vec<Disagreement>,
    pub notes: Vec<Note>,
}

/// The content of one member, decoded as it is read, in bounded memory.
///
/// The bytes are right only if the reader gets to its end without an error. It withholds the last
/// of them if the CRC is wrong, so reading exactly the stated size is a check too. Its
/// [`io::Error`]s convert into [`Error`]s.
pub struct MemberReader<'a> {
    stream: Stream<'a>,
    expected: Expected,
    reopen: Option<Reopen<'a>>,
    /// Its archive and entry, if the other members can be asked about the password.
    among: Option<(&'a Archive, &'a Entry)>,
    /// Content that was taken out of the stream, in order to see what follows it.
    held: io::Cursor<Vec<u8>>,
    /// What was seen there, unless it was the end.
    fault_after_held: Option<Error>,
    /// Of all that has been decoded.
    crc: Crc32,
    decoded: u64,
    /// The compressed bytes that the monitor has been told of.
    counted: u64,
    has_failed: bool,
    monitor: Monitor,
    path: &'a Path,
    name: &'a str,
}

impl<'a> MemberReader<'a> {
    pub(super) fn new(
        stream: Stream<'a>,
        expected: Expected,
        path: &'a Path,
        name: &'a str,
        monitor: Monitor,
    ) -> Self {
        Self {
            stream,
            expected,
            reopen: None,
            among: None,
            held: io::Cursor::default(),
            fault_after_held: None,
            crc: Crc32::default(),
            decoded: 0,
            counted: 0,
            has_failed: false,
            monitor,
            path,
            name,
        }
    }

    pub(super) fn or_wrapped(self, reopen: Reopen<'a>) -> Self {
        Self { reopen: Some(reopen), ..self }
    }

    pub(in crate::read) fn among(self, archive: &'a Archive, entry: &'a Entry) -> Self {
        Self { among: Some((archive, entry)), ..self }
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
            while self.next_chunk()? {
                accept(self.buffer()).map_err(Error::output)?;
                self.consume(self.buffer().len());
            }
            self.check()
        };
        match copy() {
            Ok(crc) => Ok(self.into_verified(crc)),
            Err(error) => Err(self.explain(error)),
        }
    }

    /// Decodes a stream that was given no size, and pays for all past the expected size. Returns
    /// its size if that is whole laps more, and the content checks out.
    pub(super) fn measure(mut self, budget: &Budget) -> Result<Option<u64>> {
        let (stated, mut paid) = (self.expected.size, self.expected.size);
        loop {
            match self.decode_chunk() {
                Ok(true) => self.stream.decompressor.consume(usize::MAX),
                Ok(false) => break,
                Err(error) if fault_of(&error) == Some(Fault::TooShort) => break,
                Err(error) if error.kind().is_damage() => return Ok(None),
                Err(error) => return Err(error),
            }
            budget.spend([self.decoded.saturating_sub(paid)])?;
            paid = paid.max(self.decoded);
        }
        self.stream.decompressor.drain()?;
        let has_wrapped = self.decoded > stated && self.decoded % LAP == stated;
        Ok((has_wrapped && self.check().is_ok()).then_some(self.decoded))
    }

    /// Content that has not been consumed, without decoding more.
    fn buffer(&self) -> &[u8] {
        match &self.held.get_ref()[self.held.position() as usize..] {
            [] => self.stream.decompressor.buffer(),
            held => held,
        }
    }

    /// Fills the buffer, which must be empty. Returns false at the end.
    fn next_chunk(&mut self) -> Result<bool> {
        if let Some(error) = self.fault_after_held.take() {
            return Err(error);
        }
        // No content is expected of a member of exactly 4 GiB whose size has wrapped.
        if self.expected.size == 0 && self.reopen.is_some() && self.check().is_err() {
            self.look_past_the_size()?;
            return if self.buffer().is_empty() { self.next_chunk() } else { Ok(true) };
        }
        let has_chunk = self.decode_chunk()?;
        let is_unproven =
            || self.expected.crc.is_none() || self.reopen.is_some() && self.check().is_err();
        if has_chunk && self.decoded == self.expected.size && is_unproven() {
            self.look_past_the_size()?;
        }
        Ok(has_chunk)
    }

    fn decode_chunk(&mut self) -> Result<bool> {
        self.monitor.check()?;
        let decompressor = &mut self.stream.decompressor;
        let chunk = decompressor.fill_buf()?;
        self.crc = self.crc.followed_by(chunk);
        let length = chunk.len() as u64;
        self.decoded += length;
        if length == 0 && self.expected.is_encrypted {
            decompressor.drain()?;
        }
        if decompressor.consumed() > self.counted {
            self.monitor.advance(decompressor.consumed() - self.counted);
            self.counted = decompressor.consumed();
        }
        Ok(length > 0)
    }

    /// At the stated size no CRC has confirmed the content, so it matters whether the stream ends.
    fn look_past_the_size(&mut self) -> Result<()> {
        self.held = io::Cursor::new(self.stream.decompressor.buffer().into());
        self.stream.decompressor.consume(usize::MAX);
        self.fault_after_held = self.decode_chunk().err();
        let goes_on = self.stream.decompressor.overshot()
            || self.fault_after_held.as_ref().and_then(fault_of) == Some(Fault::TooLong);
        let Some(reopen) = self.reopen.take().filter(|_| goes_on) else { return Ok(()) };
        let Some((stream, size)) = reopen(self.monitor.uncounted())? else { return Ok(()) };
        (self.stream, self.fault_after_held) = (stream, None);
        self.expected.notes.push(Note::WrappedSize(self.expected.size));
        self.expected.size = size;
        io::copy(&mut (&mut self.stream.decompressor).take(self.decoded), &mut io::sink())?;
        // What is left of the chunk at the stated size is new content.
        let rest = self.stream.decompressor.buffer();
        self.crc = self.crc.followed_by(rest);
        self.decoded += rest.len() as u64;
        self.held.get_mut().extend(rest);
        self.stream.decompressor.consume(usize::MAX);
        Ok(())
    }

    /// Checks all that has been decoded, and gives its CRC.
    fn check(&self) -> Result<Crc32> {
        if self.stream.tamper.as_ref().is_some_and(Tamper::is_set) {
            return Err(ErrorKind::NotAuthentic.into());
        }
        let actual = self.crc;
        let Some(central) = self.expected.crc else { return self.check_end().map(|()| actual) };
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

    /// An authentication code covers the data but not the stated size. So with no CRC, only the
    /// end of the stream shows that the content is whole.
    fn check_end(&self) -> Result<()> {
        let method = self.expected.reading.packing.format.method();
        let has_end_marker = matches!(method, Method::DEFLATE | Method::DCL_IMPLODE);
        if self.stream.decompressor.overshot() || (self.spare_bytes() > 0 && !has_end_marker) {
            return Err(self.stream.decompressor.error(Fault::TooLong).into());
        }
        Ok(())
    }

    fn spare_bytes(&self) -> u64 {
        let Stream { decompressor, length, .. } = &self.stream;
        if decompressor.knows_its_length() {
            length.saturating_sub(decompressor.consumed())
        } else {
            0
        }
    }

    fn into_verified(mut self, crc: Crc32) -> Verified {
        let mut notes = mem::take(&mut self.expected.notes);
        let is_local_crc = self.expected.crc.is_some_and(|central| central != crc);
        if is_local_crc || !self.expected.is_central {
            notes.push(Note::LocalHeaderUsed);
        } else if !self.expected.disagreements.is_empty() {
            notes.push(Note::CentralRecordUsed);
        }
        notes.extend(self.stream.decompressor.overshot().then_some(Note::Overshoot));
        if let (1.., spare @ 1..) = (self.decoded, self.spare_bytes()) {
            notes.push(Note::SpareBytes(spare));
        }
        let Expected { reading, disagreements, .. } = self.expected;
        Verified { size: self.decoded, crc, notes, disagreements, reading }
    }

    fn is_password_refuted(&self) -> bool {
        !bears_out_password(self.expected.reading.packing.format.method(), self.decoded)
            && self.among.is_some_and(|(archive, entry)| archive.refutes_password_of(entry))
    }

    fn explain(&self, error: Error) -> Error {
        let is_in_doubt = self.expected.is_encrypted && error.kind().is_damage();
        let error = error.in_member(self.name).in_file(self.path);
        if is_in_doubt && self.is_password_refuted() {
            error.map_kind(|_| ErrorKind::WrongPassword)
        } else if is_in_doubt {
            error.map_kind(|kind| ErrorKind::WrongPasswordOrDamage(kind.into()))
        } else {
            error
        }
    }

    fn refill(&mut self) -> Result<()> {
        if self.has_failed {
            return Err(io::Error::other("the member has already failed").into());
        }
        if self.buffer().is_empty() && (!self.next_chunk()? || self.decoded == self.expected.size) {
            self.fault_after_held.take().map_or(Ok(()), Err)?;
            self.check()?;
        }
        Ok(())
    }
}

fn fault_of(error: &Error) -> Option<Fault> {
    match error.kind() {
        ErrorKind::Decode(DecodeError { fault, .. }) => Some(*fault),
        _ => None,
    }
}

impl BufRead for MemberReader<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let Err(error) = self.refill() {
            self.has_failed = true;
            return Err(self.explain(error).into());
        }
        Ok(self.buffer())
    }

    fn consume(&mut self, amount: usize) {
        match self.held.get_ref().len() - self.held.position() as usize {
            0 => self.stream.decompressor.consume(amount),
            held => self.held.consume(amount.min(held)),
        }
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
