//! A member as it lies in a source, and the choice among the ways its headers let it be read.

use std::io::{Cursor, Read};
use std::path::Path;

use super::reader::{Expected, MemberReader};
use crate::cipher::{Cipher, Key};
use crate::codec::decoder::{MemoryLimit, StreamSpec};
use crate::codec::{Decompressor, Method, StreamFormat};
use crate::error::{Error, ErrorKind, Result};
use crate::format::entry::{Entry, Packing};
use crate::format::flags::Flags;
use crate::format::header::{CrcAndSizes, Header, LocalRecord, SEE_ZIP64};
use crate::limits::Limit;
use crate::monitor::Monitor;
use crate::note::Note;
use crate::read::ReadOptions;
use crate::read::source::{RangeReader, Source};

/// What a local header says about decoding its member.
#[derive(Clone, Copy)]
pub(crate) struct LocalClaims {
    header: Header,
    packing: Packing,
    /// `None` if the header leaves them to a descriptor.
    pub sums: Option<CrcAndSizes>,
}

impl From<&LocalRecord<'_>> for LocalClaims {
    fn from(local: &LocalRecord<'_>) -> Self {
        let sums = local.sums();
        let is_deferred =
            local.header.flags.has(Flags::DESCRIPTOR) || sums.size == u64::from(SEE_ZIP64);
        Self {
            header: local.header,
            packing: Packing::of(&local.header, local.extra),
            sums: (!is_deferred).then_some(sums),
        }
    }
}

/// One way to decode a member.
#[derive(Clone)]
struct Reading {
    packing: Packing,
    /// The packing's own, or PKZIP 1.01's reading of it.
    format: StreamFormat,
    sums: CrcAndSizes,
    key: Option<Key>,
}

/// A member's data in a source, with what its two headers say of it.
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
    pub notes: Vec<Note>,
}

impl<'a> RawMember<'a> {
    /// The member whose data, cipher header included, is at `start`.
    pub fn new(
        source: &'a dyn Source,
        entry: &'a Entry,
        start: u64,
        options: &'a ReadOptions,
    ) -> Self {
        let path = Path::new("");
        Self {
            source,
            entry,
            start,
            options,
            path,
            local: None,
            first_bytes: Vec::new(),
            room: u64::MAX,
            notes: Vec::new(),
        }
    }

    /// A reader of the content. Bytes cannot be taken back once read, so where there is more than
    /// one reading, each is first tried in full. If all fail, the reader is that of the likeliest.
    pub fn reader(mut self, monitor: &Monitor) -> Result<MemberReader<'a>> {
        let mut readings = self
            .readings()
            .map_err(|error| error.in_member(self.entry.name()).in_file(self.path))?;
        let mut chosen = 0;
        if readings.len() > 1 {
            let checks_out = |reading| {
                self.open(reading, Vec::new(), monitor.uncounted())
                    .copy_to(&mut std::io::sink())
                    .is_ok()
            };
            chosen = readings.iter().position(checks_out).unwrap_or(0);
        }
        let first_bytes = std::mem::take(&mut self.first_bytes);
        Ok(self.open(&readings.swap_remove(chosen), first_bytes, monitor.clone()))
    }

    /// The data as it is stored, by the size that the central record gives.
    pub fn data(&self) -> Result<RangeReader<'a>> {
        let length = self.entry.compressed_size();
        if length > self.room {
            return Err(Error::from(ErrorKind::Overlap)
                .in_member(self.entry.name())
                .in_file(self.path));
        }
        Ok(self.source.reader(self.start..self.start.saturating_add(length)))
    }

    /// At least one, the likeliest first.
    fn readings(&self) -> Result<Vec<Reading>> {
        let local_packing =
            self.local.map(|local| local.packing).filter(|local| *local != self.entry.packing);
        let (mut readings, mut obstacle) = (Vec::new(), None);
        for sums in self.possible_sums() {
            for packing in [Some(self.entry.packing), local_packing].into_iter().flatten() {
                if let Err(error) = self.add_readings(packing, sums, &mut readings) {
                    obstacle.get_or_insert(error);
                }
            }
        }
        obstacle.filter(|_| readings.is_empty()).map_or(Ok(readings), Err)
    }

    /// Sizes of zero beside real ones were never filled in. They must not be tried, as an empty
    /// member would check out at once.
    fn possible_sums(&self) -> impl Iterator<Item = CrcAndSizes> + use<> {
        let central = self.entry.sums;
        let has_other_sizes =
            |local: &CrcAndSizes| CrcAndSizes { crc: central.crc, ..*local } != central;
        let local = self
            .local
            .and_then(|local| local.sums)
            .filter(|local| local.size > 0)
            .filter(has_other_sizes);
        (central.size > 0 || local.is_none()).then_some(central).into_iter().chain(local)
    }

    fn add_readings(
        &self,
        mut packing: Packing,
        sums: CrcAndSizes,
        readings: &mut Vec<Reading>,
    ) -> Result<()> {
        self.options.limits.check(Limit::Output, sums.size)?;
        if sums.compressed_size > self.room {
            return Err(ErrorKind::Overlap.into());
        }
        let stated = packing;
        if sums.size == 0 && sums.compressed_size == 0 {
            packing = Packing { format: Method::STORE.into(), cipher: None, has_crc: true };
        }
        if let Some(cipher) = packing.cipher.filter(|cipher| !cipher.is_supported()) {
            return Err(ErrorKind::UnsupportedCipher(cipher).into());
        }
        if !packing.format.method().can_decompress() {
            return Err(ErrorKind::UnsupportedMethod(packing.format.method()).into());
        }
        let mut add = |key: Option<Key>| {
            let formats =
                [Some(packing.format), packing.format.pkzip101_reading()].into_iter().flatten();
            readings.extend(formats.map(|format| Reading {
                packing: stated,
                format,
                sums,
                key: key.clone(),
            }));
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
        let headers = [Some(self.entry.header), self.local.map(|local| local.header)];
        let check_byte = |header: Header| match header.flags.has(Flags::DESCRIPTOR) {
            true => header.modified.time.to_be_bytes()[0],
            false => header.crc.0.to_be_bytes()[0],
        };
        let mut check_bytes: Vec<u8> = headers.into_iter().flatten().map(check_byte).collect();
        // Not every writer that uses a descriptor follows Info-ZIP in checking the time.
        let uses_descriptor = self.entry.header.flags.has(Flags::DESCRIPTOR);
        check_bytes.extend(uses_descriptor.then_some(self.entry.sums.crc.0.to_be_bytes()[0]));
        let spellings = self
            .options
            .passwords
            .iter()
            .flat_map(|password| password.spellings(self.options.encoding));
        let keys: Vec<Key> = spellings
            .filter_map(|spelling| cipher.unlock(&spelling, &header, &check_bytes))
            .collect();
        match keys.is_empty() {
            true if header.len() < cipher.header_length() => {
                Err(Error::from(std::io::Error::from(std::io::ErrorKind::UnexpectedEof)))
            }
            true => Err(ErrorKind::WrongPassword.into()),
            false => Ok(keys),
        }
    }

    fn open(
        &self,
        reading: &Reading,
        mut first_bytes: Vec<u8>,
        monitor: Monitor,
    ) -> MemberReader<'a> {
        let Reading { packing, format, sums, .. } = *reading;
        let cipher = packing.cipher.filter(|_| reading.key.is_some());
        let (header, trailer) =
            cipher.map_or((0, 0), |cipher| (cipher.header_length(), cipher.trailer_length()));
        let stream_length = sums.compressed_size.saturating_sub((header + trailer) as u64);
        let is_padded_store =
            format.method() == Method::STORE && cipher.is_none() && stream_length > sums.size;
        let length = if is_padded_store { sums.size } else { sums.compressed_size };

        first_bytes.truncate(usize::try_from(length).unwrap_or(usize::MAX));
        let rest_start = self.start.saturating_add(first_bytes.len().max(header) as u64);
        let rest = self.source.reader(rest_start..self.start.saturating_add(length));
        let mut first = Cursor::new(first_bytes);
        first.set_position(header as u64);
        let (input, tamper): (Box<dyn Read + Send>, _) = match &reading.key {
            Some(key) => key.decrypt(first.chain(rest), stream_length),
            None => (Box::new(first.chain(rest)), None),
        };
        let memory = MemoryLimit(self.options.limits.get(Limit::Memory));
        let stream = Decompressor::start(
            StreamSpec { format, size: sums.size },
            input,
            Some(stream_length),
            memory,
        );
        MemberReader::new(
            stream,
            Expected { tamper, ..self.expected(reading, stream_length) },
            self.path,
            self.entry.name(),
            monitor,
        )
    }

    fn expected(&self, reading: &Reading, stream_length: u64) -> Expected {
        let central = self.entry.sums;
        let local = self.local.and_then(|local| local.sums);
        let local_packing = self.local.map_or(self.entry.packing, |local| local.packing);
        let mut notes = self.notes.clone();
        if reading.format.implode_variant().is_some() && reading.format != reading.packing.format {
            notes.push(Note::Pkzip101Implode);
        }
        let is_central = reading.packing == self.entry.packing && reading.sums == central;
        let disagree =
            local_packing != self.entry.packing || local.is_some_and(|local| local != central);
        Expected {
            size: reading.sums.size,
            stream_length,
            crc: reading.packing.has_crc.then_some(central.crc),
            local_crc: local.map(|local| local.crc).filter(|crc| *crc != central.crc),
            is_encrypted: reading.key.is_some(),
            tamper: None,
            disagreement: disagree.then_some(if is_central {
                Note::CentralRecordUsed
            } else {
                Note::LocalHeaderUsed
            }),
            notes,
        }
    }
}
