//! Writes members one after another, and then their directory (APPNOTE 4.3.6).

use std::fmt;
use std::io::{self, Read, Seek, Write};

use super::fields::ExtraFields;
use super::headers::MemberHeaders;
use super::{Added, NewMember, Packed, WriteNote, WriteOptions};
use crate::cipher::Password;
use crate::cipher::zip_crypto::{HEADER_LENGTH, Keys};
use crate::codec::Method;
use crate::error::{Error, ErrorKind, Result};
use crate::format::attributes::{MadeBy, Version};
use crate::format::crc::Crc32;
use crate::format::end::EndRecord;
use crate::format::entry::EntryKind;
use crate::format::extra::{Extra, Id};
use crate::format::flags::Flags;
use crate::format::header::{CrcAndSizes, Place};

const COPY_BUFFER_SIZE: usize = 64 * 1024;

/// Writes an archive to any [`Write`], front to back, in bounded memory beside the directory.
///
/// The same calls give the same bytes. Zip64 records appear only where a value needs them. The
/// archive is not complete until [`finish`](Self::finish).
pub struct Writer<W> {
    output: W,
    options: WriteOptions,
    offset: u64,
    directory: Vec<u8>,
    entries: u64,
    comment: Vec<u8>,
    buffer: Vec<u8>,
    /// Whether a member was left half written.
    is_broken: bool,
}

impl<W: Write> Writer<W> {
    /// Starts an archive.
    pub fn new(output: W, options: WriteOptions) -> Self {
        Self {
            output,
            options,
            offset: 0,
            directory: Vec::new(),
            entries: 0,
            comment: Vec::new(),
            buffer: vec![0; COPY_BUFFER_SIZE],
            is_broken: false,
        }
    }

    /// Sets the options for the members added from now on.
    pub fn set_options(&mut self, options: WriteOptions) {
        self.options = options;
    }

    /// Sets the archive's comment. The format has no way to say what encoding it is in.
    ///
    /// # Errors
    /// If it is longer than 65,535 bytes.
    pub fn set_comment(&mut self, comment: impl AsRef<[u8]>) -> Result<()> {
        u16::try_from(comment.as_ref().len()).map_err(|_| ErrorKind::CommentTooLong)?;
        self.comment = comment.as_ref().into();
        Ok(())
    }

    /// Adds a member with all of `content`, from its start. That may be read more than once.
    ///
    /// # Errors
    /// If the content cannot be read or compressed, or the name or comment is too long, nothing is
    /// written and other members can follow. After [`ErrorKind::Write`] or
    /// [`ErrorKind::Cancelled`] the archive should be given up.
    pub fn add(&mut self, member: &NewMember, mut content: impl Read + Seek) -> Result<Added> {
        let rewound = content.rewind().map_err(Error::from);
        rewound
            .and_then(|()| Packed::new(member, &mut content, &self.options))
            .and_then(|packed| self.add_packed(member, packed))
            .map_err(|error| error.in_member(&member.name))
    }

    pub(crate) fn add_packed(&mut self, member: &NewMember, packed: Packed) -> Result<Added> {
        let Packed { format, sums, mut stream, fallback } = packed;
        let password = self.options.password.as_ref().filter(|_| member.kind != EntryKind::Folder);
        let cipher = password.map(|password| start_cipher(password, &member.name, sums.crc));
        let header_length = if cipher.is_some() { HEADER_LENGTH as u64 } else { 0 };
        let sums = CrcAndSizes { compressed_size: sums.compressed_size + header_length, ..sums };

        let timestamp = member.timestamp().filter(|_| !is_early(self.options.compression.method()));
        let extra = extra_fields(member, timestamp);
        let version = if is_early(format.method()) { Version(10) } else { Version(20) };
        let is_plain = member.name.is_ascii() && member.comment.is_ascii();
        let raw = MemberHeaders {
            made_by: MadeBy { version, host: member.host },
            version_needed: version,
            flags: Flags::of(format)
                .with(Flags::UTF8, !is_plain)
                .with(Flags::ENCRYPTED, cipher.is_some()),
            method: format.method(),
            modified: member.modified,
            sums,
            internal_attributes: member.internal_attributes,
            external_attributes: member.external_attributes(),
            name: member.name.as_bytes(),
            local_extra: Extra(&extra.local),
            central_extra: Extra(&extra.central),
            comment: member.comment.as_bytes(),
        };
        match cipher {
            Some((header, keys)) => self.add_raw(&raw, &mut header.chain(Encrypting(stream, keys))),
            None => self.add_raw(&raw, &mut stream),
        }?;

        let is_clamped = Extra(&extra.central).modified().is_none() && member.date_is_clamped();
        let date = is_clamped.then_some(WriteNote::DateOutOfRange(member.modified));
        let notes = member.notes.iter().cloned().chain(fallback).chain(date).collect();
        Ok(Added { name: member.name.clone(), method: format.method(), sums, notes })
    }

    /// Adds a member from its data as an archive holds it: compressed, and encrypted if its flags
    /// say so. Exactly its compressed size is taken from `data`, and nothing is checked. If that
    /// much cannot be read, the archive cannot be finished.
    pub(super) fn add_raw(&mut self, member: &MemberHeaders, data: &mut dyn Read) -> Result<()> {
        self.check_whole()?;
        let records = member.records(self.offset)?;
        self.is_broken = true;
        self.put(&records.local)?;
        self.copy(data, member.sums.compressed_size)?;
        self.put(&records.descriptor)?;
        self.is_broken = false;
        self.directory.extend(records.central);
        self.entries += 1;
        Ok(())
    }

    /// Writes the directory, flushes the output and returns it.
    ///
    /// # Errors
    /// If writing fails, now or earlier.
    pub fn finish(mut self) -> Result<W> {
        self.check_whole()?;
        let end = EndRecord {
            entries: self.entries,
            directory_size: self.directory.len() as u64,
            directory: Place { offset: self.offset, ..Place::default() },
            ..EndRecord::default()
        };
        end.serialize(&self.comment, &mut self.directory);
        self.output.write_all(&self.directory).map_err(Error::output)?;
        self.output.flush().map_err(Error::output)?;
        Ok(self.output)
    }

    fn check_whole(&self) -> Result<()> {
        if self.is_broken {
            return Err(Error::output(io::Error::other("an earlier member was left half written")));
        }
        self.options.monitor.check()
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.offset += bytes.len() as u64;
        self.output.write_all(bytes).map_err(Error::output)
    }

    fn copy(&mut self, data: &mut dyn Read, mut left: u64) -> Result<()> {
        self.offset += left;
        while left > 0 {
            self.options.monitor.check()?;
            let chunk = &mut self.buffer[..left.min(COPY_BUFFER_SIZE as u64) as usize];
            data.read_exact(chunk)?;
            self.output.write_all(chunk).map_err(Error::output)?;
            left -= chunk.len() as u64;
        }
        Ok(())
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("entries", &self.entries).finish_non_exhaustive()
    }
}

/// Whether PKUNZIP 1.10 has the method.
fn is_early(method: Method) -> bool {
    method <= Method::IMPLODE
}

fn extra_fields(member: &NewMember, timestamp: Option<u32>) -> ExtraFields {
    const HAS_MODIFIED: &[u8] = &[1];
    let mut fields = member.fields.clone();
    if let Some(seconds) = timestamp {
        fields.add(Id::TIMESTAMP, &[HAS_MODIFIED, &seconds.to_le_bytes()].concat());
    }
    // With only the UTF-8 flag to go by, UnZip 6.0 still recodes a name that is not from Unix.
    let name = member.name.as_bytes();
    if !member.host.is_unix_like() && !name.is_ascii() {
        fields.add_unicode_path(name, name);
    }
    fields
}

/// ZipCrypto's encrypted header (APPNOTE 6.1.6), and the keys for what follows it.
fn start_cipher(password: &Password, name: &str, crc: Crc32) -> ([u8; HEADER_LENGTH], Keys) {
    // The header is meant to be random. To be repeatable it is instead the keystream of a second
    // key, which differs from member to member.
    let crc = crc.0.to_le_bytes();
    let mut header = [0; HEADER_LENGTH];
    Keys::new(&[password.as_bytes(), name.as_bytes(), &crc].concat()).encrypt(&mut header);
    // PKUNZIP 1.10 checks two bytes of the CRC, and later tools one.
    header[HEADER_LENGTH - 2..].copy_from_slice(&crc[2..]);
    let mut keys = Keys::new(password.as_bytes());
    keys.encrypt(&mut header);
    (header, keys)
}

struct Encrypting<R>(R, Keys);

impl<R: Read> Read for Encrypting<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.encrypt(&mut buffer[..count]);
        Ok(count)
    }
}
