//! A member as it lies in a source, and the choice among the ways to decode it.

use std::io::{self, Cursor, Read};
use std::path::Path;

use super::reader::{Expected, MemberReader, Stream};
use super::reading::{LocalClaims, Reading, is_empty_folder};
use super::wrapped_size::WrappedSizes;
use crate::cipher::witnesses::Testimony;
use crate::cipher::{Cipher, Key};
use crate::codec::decoder::{MemoryLimit, StreamSpec};
use crate::codec::{Decompressor, Method, StreamFormat};
use crate::error::{Error, ErrorKind, Result};
use crate::format::crc::Crc32;
use crate::format::entry::{Entry, Packing};
use crate::format::flags::Flags;
use crate::format::header::Header;
use crate::limits::Limit;
use crate::monitor::Monitor;
use crate::note::Note;
use crate::read::ReadOptions;
use crate::storage::source::{RangeReader, Source};

/// A reading, with the choices that no header records.
#[derive(Clone)]
struct Attempt {
    reading: Reading,
    /// The reading's own, or what PKZIP 1.01 meant by the same flags.
    format: StreamFormat,
    key: Option<Key>,
    /// The bytes by which the stated compressed size was cut to fit its room.
    cut: u64,
}

/// A member's data in a source, with what its two headers say of it.
#[derive(Clone)]
pub(crate) struct RawMember<'a> {
    source: &'a dyn Source,
    entry: &'a Entry,
    start: u64,
    options: &'a ReadOptions,
    pub path: &'a Path,
    pub local: Option<LocalClaims>,
    /// The data's first bytes, if they have been read already.
    pub first_bytes: Vec<u8>,
    /// The bytes from `start` on that belong to no other member.
    pub room: u64,
    /// The bytes from `start` up to the directory. Unlike `room`, this forbids nothing.
    pub before_directory: u64,
    pub notes: Vec<Note>,
    /// All members of its archive, which share the output limit, and their account of it.
    /// Without these, the stated size is never taken to have wrapped.
    pub archive: Option<(&'a [Entry], &'a WrappedSizes)>,
}

impl<'a> RawMember<'a> {
    /// The member whose data, cipher header included, is at `start`.
    pub fn new(
        source: &'a dyn Source,
        entry: &'a Entry,
        start: u64,
        options: &'a ReadOptions,
    ) -> Self {
        Self {
            source,
            entry,
            start,
            options,
            path: Path::new(""),
            local: None,
            first_bytes: Vec::new(),
            room: u64::MAX,
            before_directory: u64::MAX,
            notes: Vec::new(),
            archive: None,
        }
    }

    /// A reader of the content. Bytes cannot be taken back once read, so where there is more than
    /// one way to decode, each is first tried in full. If all fail, the reader is that of the
    /// likeliest.
    pub fn reader(mut self, monitor: &Monitor) -> Result<MemberReader<'a>> {
        let mut attempts = self.attempts().map_err(|error| self.name_in(error))?;
        let mut chosen = 0;
        if attempts.len() > 1 || attempts[0].cut > 0 {
            let checks_out = |attempt| {
                self.open(attempt, Vec::new(), monitor.uncounted()).copy_to(&mut io::sink()).is_ok()
            };
            let likeliest = || attempts.iter().position(|attempt| attempt.cut == 0);
            let Some(position) = attempts.iter().position(checks_out).or_else(likeliest) else {
                monitor.check().map_err(|error| self.name_in(error))?;
                return Err(self.name_in(ErrorKind::Overlap.into()));
            };
            chosen = position;
        }
        let first_bytes = std::mem::take(&mut self.first_bytes);
        Ok(self.open(&attempts.swap_remove(chosen), first_bytes, monitor.clone()))
    }

    /// The data as it is stored, by the size that the central record gives.
    pub fn data(&self) -> Result<RangeReader<'a>> {
        let length = self.entry.compressed_size();
        if length > self.room {
            return Err(self.name_in(ErrorKind::Overlap.into()));
        }
        Ok(self.source.reader(self.start..self.start.saturating_add(length)))
    }

    fn name_in(&self, error: Error) -> Error {
        error.in_member(self.entry.name()).in_file(self.path)
    }

    /// At least one, the likeliest first.
    fn attempts(&self) -> Result<Vec<Attempt>> {
        let (mut attempts, mut obstacle) = (Vec::new(), None);
        let has_descriptor = self.entry.header.flags.has(Flags::DESCRIPTOR);
        // A member with no room at all shares its header with another.
        let may_cut = self.room > 0 || is_empty_folder(self.entry);
        for stated in Reading::all(self.entry, self.local.as_ref()) {
            let fits = stated.compressed_size <= self.room;
            let cut = stated.cut_to(self.room.min(self.before_directory), has_descriptor);
            for reading in fits.then_some(stated).into_iter().chain(cut.filter(|_| may_cut)) {
                let cut = stated.compressed_size - reading.compressed_size;
                if let Err(error) = self.add_attempts(reading, cut, &mut attempts) {
                    obstacle.get_or_insert(error);
                }
            }
        }
        match attempts.is_empty() {
            true => Err(obstacle.unwrap_or_else(|| ErrorKind::Overlap.into())),
            false => Ok(attempts),
        }
    }

    fn add_attempts(&self, reading: Reading, cut: u64, all: &mut Vec<Attempt>) -> Result<()> {
        self.options.limits.check(Limit::Output, reading.size)?;
        let mut packing = reading.packing;
        // With no data there is no stream and no cipher header, whatever the method and flags say.
        if reading.size == 0 && reading.compressed_size == 0 {
            if cut > 0 && packing.format.method() != Method::STORE && !is_empty_folder(self.entry) {
                return Err(ErrorKind::Overlap.into());
            }
            packing = Packing { format: Method::STORE.into(), cipher: None, has_crc: true };
        }
        if let Some(cipher) = packing.cipher.filter(|cipher| !cipher.is_supported()) {
            return Err(ErrorKind::UnsupportedCipher(cipher).into());
        }
        if !packing.format.method().can_decompress() {
            return Err(ErrorKind::UnsupportedMethod(packing.format.method()).into());
        }
        let mut add = |key: Option<Key>| {
            let formats = [Some(packing.format), packing.format.pkzip101_reading()];
            let attempt = |format| Attempt { reading, format, key: key.clone(), cut };
            all.extend(formats.into_iter().flatten().map(attempt));
        };
        match packing.cipher {
            Some(cipher) => self.keys(cipher)?.into_iter().map(Some).for_each(add),
            None => add(None),
        }
        Ok(())
    }

    /// The keys of those passwords that the cipher's header does not rule out. At least one.
    pub fn keys(&self, cipher: Cipher) -> Result<Vec<Key>> {
        if self.options.passwords.is_empty() {
            return Err(ErrorKind::PasswordNeeded.into());
        }
        let header = self.source.bytes(self.start, cipher.header_length())?;
        // ZipCrypto's header ends in the high byte of the CRC (APPNOTE 6.1.6). Info-ZIP puts that
        // of the time there when it streams, as the CRC is not known yet.
        let check_byte = |header: Header| match header.flags.has(Flags::DESCRIPTOR) {
            true => header.modified.time.to_be_bytes()[0],
            false => header.crc.0.to_be_bytes()[0],
        };
        let headers = [Some(self.entry.header), self.local.map(|local| local.header)];
        let mut check_bytes: Vec<u8> = headers.into_iter().flatten().map(check_byte).collect();
        // Not every writer that uses a descriptor follows Info-ZIP in that.
        let uses_descriptor = self.entry.header.flags.has(Flags::DESCRIPTOR);
        check_bytes.extend(uses_descriptor.then_some(self.entry.sums.crc.0.to_be_bytes()[0]));
        let passwords = self.options.passwords.iter();
        let keys: Vec<Key> = passwords
            .flat_map(|password| password.encodings(self.options.encoding))
            .filter_map(|password| cipher.unlock(&password, &header, &check_bytes))
            .collect();
        match keys.is_empty() {
            true if header.len() < cipher.header_length() => {
                Err(io::Error::from(io::ErrorKind::UnexpectedEof).into())
            }
            true => Err(ErrorKind::WrongPassword.into()),
            false => Ok(keys),
        }
    }

    /// What its header says of the passwords, if it has a ZipCrypto header that can be read.
    pub fn testimony(&self) -> Option<Testimony> {
        let cipher = self.entry.cipher().filter(|cipher| *cipher == Cipher::ZipCrypto)?;
        if self.entry.compressed_size() < cipher.header_length() as u64 {
            return None;
        }
        match self.keys(cipher) {
            Ok(_) => Some(Testimony::Accepts),
            Err(error) => {
                matches!(error.kind(), ErrorKind::WrongPassword).then_some(Testimony::Rejects)
            }
        }
    }

    fn open(&self, attempt: &Attempt, first_bytes: Vec<u8>, monitor: Monitor) -> MemberReader<'a> {
        let (mut expected, name) = (self.expected(attempt), self.entry.name());
        if let Some(target) = self.entry.link_in_field() {
            let size = target.len() as u64;
            expected = Expected { crc: Some(Crc32::of(target)), size, ..expected };
            let decompressor = Decompressor::new(Method::STORE, target, size);
            let stream = Stream { decompressor, length: size, tamper: None };
            return MemberReader::new(stream, expected, self.path, name, monitor);
        }
        let stream = self.stream(attempt, expected.size, first_bytes);
        let reader = MemberReader::new(stream, expected, self.path, name, monitor);
        if self.archive.is_none() || !attempt.reading.may_have_wrapped() {
            return reader;
        }
        let (member, attempt) = (self.clone(), attempt.clone());
        reader.or_wrapped(Box::new(move |monitor| member.whole_stream(&attempt, monitor)))
    }

    /// The stream again from its start, with its true size, if the stated size has wrapped.
    fn whole_stream(
        &self,
        attempt: &Attempt,
        monitor: Monitor,
    ) -> Result<Option<(Stream<'a>, u64)>> {
        let Some((entries, sizes)) = self.archive else { return Ok(None) };
        let key = (self.start, attempt.reading);
        let size = sizes.measure(key, (entries, self.options.limits), |budget| {
            // With a size that it cannot reach, a stream runs to its own end.
            let endless = self.stream(attempt, u64::MAX, Vec::new());
            let name = self.entry.name();
            MemberReader::new(endless, self.expected(attempt), self.path, name, monitor)
                .measure(budget)
        })?;
        Ok(size.map(|size| (self.stream(attempt, size, Vec::new()), size)))
    }

    fn stream(&self, attempt: &Attempt, size: u64, mut first_bytes: Vec<u8>) -> Stream<'a> {
        let Attempt { reading, format, ref key, .. } = *attempt;
        let cipher = reading.packing.cipher.filter(|_| key.is_some());
        let (header, trailer) =
            cipher.map_or((0, 0), |cipher| (cipher.header_length(), cipher.trailer_length()));
        let length = reading.compressed_size.saturating_sub((header + trailer) as u64);
        // Stored data has no end of its own, so spare bytes must be kept from it. That cannot be
        // done where an authentication code follows them.
        let is_plain_store = format.method() == Method::STORE && trailer == 0;
        let used = if is_plain_store { length.min(size) } else { length };
        let data_length = reading.compressed_size - (length - used);

        first_bytes.truncate(usize::try_from(data_length).unwrap_or(usize::MAX));
        let rest_start = self.start.saturating_add(first_bytes.len().max(header) as u64);
        let rest = self.source.reader(rest_start..self.start.saturating_add(data_length));
        let mut first = Cursor::new(first_bytes);
        first.set_position(header as u64);
        let (input, tamper): (Box<dyn Read + Send>, _) = match key {
            Some(key) => key.decrypt(first.chain(rest), used),
            None => (Box::new(first.chain(rest)), None),
        };
        let memory = MemoryLimit(self.options.limits.get(Limit::Memory));
        let decompressor =
            Decompressor::start(StreamSpec { format, size }, input, Some(length), memory);
        Stream { decompressor, length, tamper }
    }

    fn expected(&self, attempt: &Attempt) -> Expected {
        let Attempt { reading, format, cut, .. } = *attempt;
        let mut notes = self.notes.clone();
        if format.implode_variant().is_some() && format != reading.packing.format {
            notes.push(Note::Pkzip101Implode);
        }
        notes.extend((cut > 0).then_some(Note::CompressedSizeTooLarge(cut)));
        let is_folder = is_empty_folder(self.entry);
        let crc = if is_folder { Crc32(0) } else { self.entry.sums.crc };
        let local_crc = self.local.and_then(|local| local.sums).map(|local| local.crc);
        let stated = Reading { compressed_size: reading.compressed_size + cut, ..reading };
        let differ = |local: LocalClaims| local.disagreements(self.entry);
        Expected {
            reading,
            size: reading.size,
            crc: reading.packing.has_crc.then_some(crc),
            local_crc: local_crc.filter(|local| *local != crc && !is_folder),
            is_encrypted: attempt.key.is_some(),
            is_central: is_folder || stated == Reading::of(self.entry),
            disagreements: self.local.map(differ).unwrap_or_default(),
            notes,
        }
    }
}
