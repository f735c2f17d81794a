//! The records that describe one member: the local header before its data, the data descriptor
//! that may follow that, and its central record in the directory (APPNOTE 4.3.6).

use super::attributes::{Host, MadeBy, Version};
use super::crc::Crc32;
use super::date::DosDateTime;
use super::extra::{self, Extra};
use super::fields::{Fields, put};
use super::flags::Flags;
use crate::codec::Method;

pub(crate) type Signature = &'static [u8; 4];

/// Opens the first disk of a set (APPNOTE 8.5.3). The same bytes open a data descriptor.
pub(crate) const SPANNING_MARKER: Signature = Descriptor::SIGNATURE;
/// Opens a set that turned out to need only one disk (APPNOTE 8.5.4).
pub(crate) const ONE_DISK_MARKER: Signature = b"PK00";

/// A 32-bit field with this value leaves the real one to the Zip64 extra field (APPNOTE 4.5.3).
pub(crate) const SEE_ZIP64: u32 = u32::MAX;

/// What a 32-bit size or offset loses each time that it wraps.
pub(crate) const LAP: u64 = 1 << 32;

/// What a member's data must come to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct CrcAndSizes {
    pub crc: Crc32,
    pub compressed_size: u64,
    pub size: u64,
}

/// The ten fields that local headers and central records share, as they stand in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    /// APPNOTE 4.4.3. Writers get it wrong, so nothing depends on it.
    pub version_needed: Version,
    /// APPNOTE 4.4.4.
    pub flags: Flags,
    /// APPNOTE 4.4.5.
    pub method: Method,
    /// Two fields, the time and then the date (APPNOTE 4.4.6).
    pub modified: DosDateTime,
    /// Of the content (APPNOTE 4.4.7).
    pub crc: Crc32,
    /// Of the data, with all that a cipher adds (APPNOTE 4.4.8).
    pub compressed_size: u32,
    /// Of the content (APPNOTE 4.4.9).
    pub size: u32,
    /// APPNOTE 4.4.10.
    pub name_length: u16,
    /// APPNOTE 4.4.11.
    pub extra_length: u16,
}

impl Header {
    fn parse(fields: &mut Fields<'_>) -> Option<Self> {
        Some(Self {
            // Some writers put their host in the high byte.
            version_needed: Version(fields.u16()?.to_le_bytes()[0]),
            flags: Flags(fields.u16()?),
            method: Method::from_number(fields.u16()?),
            modified: DosDateTime { time: fields.u16()?, date: fields.u16()? },
            crc: Crc32(fields.u32()?),
            compressed_size: fields.u32()?,
            size: fields.u32()?,
            name_length: fields.u16()?,
            extra_length: fields.u16()?,
        })
    }

    fn serialize(&self, output: &mut Vec<u8>) {
        put!(output, u16::from(self.version_needed.0), self.flags.0, self.method.number());
        put!(output, self.modified.time, self.modified.date, self.crc.0);
        put!(output, self.compressed_size, self.size, self.name_length, self.extra_length);
    }

    /// The CRC and sizes, and what they leave unread of the Zip64 field. That has the size, the
    /// compressed size, the offset and the disk in this order, each only if its own field is full.
    fn sums<'a>(&self, extra: Extra<'a>) -> (CrcAndSizes, Fields<'a>) {
        let mut wide = Fields(extra.field(extra::Id::ZIP64).unwrap_or_default());
        let size = widen(self.size, &mut wide);
        let compressed_size = widen(self.compressed_size, &mut wide);
        (CrcAndSizes { crc: self.crc, compressed_size, size }, wide)
    }

    /// Whether a program could have written these fields. A signature in other data rarely passes.
    pub fn is_plausible(&self) -> bool {
        self.version_needed <= Version(100)
            && (self.method.name().is_some() || self.method == extra::Aes::METHOD)
            && (1..=1024).contains(&self.name_length)
    }
}

fn widen(narrow: u32, wide: &mut Fields<'_>) -> u64 {
    let value = if narrow == SEE_ZIP64 { wide.u64() } else { None };
    value.unwrap_or(narrow.into())
}

/// The header in front of a member's data (APPNOTE 4.3.7).
#[derive(Clone, Copy, Debug)]
pub(crate) struct LocalRecord<'a> {
    pub header: Header,
    pub name: &'a [u8],
    pub extra: Extra<'a>,
}

impl<'a> LocalRecord<'a> {
    pub const SIGNATURE: Signature = b"PK\x03\x04";
    pub const FIXED_LENGTH: usize = 30;
    pub const CRC_OFFSET: u64 = 14;

    /// The fixed part alone.
    pub fn parse_header(bytes: &[u8]) -> Option<Header> {
        Header::parse(&mut Fields::after(Self::SIGNATURE, bytes)?)
    }

    /// The length of the whole record that has this fixed part.
    pub fn length(header: &Header) -> usize {
        Self::FIXED_LENGTH + usize::from(header.name_length) + usize::from(header.extra_length)
    }

    /// Whether `bytes` start with a local header for `name`. The extra data need not be there.
    pub fn has_name(bytes: &[u8], name: &[u8]) -> bool {
        bytes.starts_with(Self::SIGNATURE)
            && bytes.get(Self::FIXED_LENGTH..).is_some_and(|rest| rest.starts_with(name))
    }

    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let mut fields = Fields::after(Self::SIGNATURE, bytes)?;
        let header = Header::parse(&mut fields)?;
        let name = fields.bytes(header.name_length)?;
        Some(Self { header, name, extra: Extra(fields.bytes(header.extra_length)?) })
    }

    /// The header's lengths must be those of the name and the extra data.
    pub fn serialize(&self, output: &mut Vec<u8>) {
        output.extend(Self::SIGNATURE);
        self.header.serialize(output);
        output.extend(self.name);
        output.extend(self.extra.0);
    }

    pub fn sums(&self) -> CrcAndSizes {
        self.header.sums(self.extra).0
    }
}

/// The number of a disk in a set. Records count from 0, people and `Display` from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Disk(pub u32);

impl Disk {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl std::fmt::Display for Disk {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (u64::from(self.0) + 1).fmt(f)
    }
}

/// Where a record says that another one is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place {
    pub disk: Disk,
    pub offset: u64,
}

/// A member's record in the central directory (APPNOTE 4.3.12).
#[derive(Clone, Copy, Debug)]
pub(crate) struct CentralRecord<'a> {
    /// APPNOTE 4.4.2.
    pub made_by: MadeBy,
    pub header: Header,
    /// The one that has the local header (APPNOTE 4.4.13).
    pub disk: u16,
    /// APPNOTE 4.4.14.
    pub internal_attributes: u16,
    /// APPNOTE 4.4.15.
    pub external_attributes: u32,
    /// Of the local header, from the start of its disk (APPNOTE 4.4.16).
    pub offset: u32,
    /// APPNOTE 4.4.17.
    pub name: &'a [u8],
    pub extra: Extra<'a>,
    /// APPNOTE 4.4.18.
    pub comment: &'a [u8],
}

impl<'a> CentralRecord<'a> {
    pub const SIGNATURE: Signature = b"PK\x01\x02";
    pub const FIXED_LENGTH: usize = 46;
    /// The internal attribute of a member under PKWARE's authenticity verification.
    const VERIFIED: u16 = 4;

    fn parse_start(bytes: &'a [u8]) -> Option<(MadeBy, Header, u16, Fields<'a>)> {
        let mut fields = Fields::after(Self::SIGNATURE, bytes)?;
        let made_by = MadeBy { version: Version(fields.u8()?), host: Host(fields.u8()?) };
        Some((made_by, Header::parse(&mut fields)?, fields.u16()?, fields))
    }

    /// The shared fields and the length of the whole record, from its fixed part alone.
    pub fn parse_header(bytes: &'a [u8]) -> Option<(Header, usize)> {
        let (_, header, comment_length, _) = Self::parse_start(bytes)?;
        let lengths = [header.name_length, header.extra_length, comment_length];
        Some((header, Self::FIXED_LENGTH + lengths.map(usize::from).iter().sum::<usize>()))
    }

    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (made_by, header, comment_length, mut fields) = Self::parse_start(bytes)?;
        Some(Self {
            made_by,
            header,
            disk: fields.u16()?,
            internal_attributes: fields.u16()?,
            external_attributes: fields.u32()?,
            offset: fields.u32()?,
            name: fields.bytes(header.name_length)?,
            extra: Extra(fields.bytes(header.extra_length)?),
            comment: fields.bytes(comment_length)?,
        })
    }

    /// The header's lengths must be those of the name and the extra data. A comment is cut at
    /// 65,535 bytes.
    pub fn serialize(&self, output: &mut Vec<u8>) {
        let comment_length = u16::try_from(self.comment.len()).unwrap_or(u16::MAX);
        output.extend(Self::SIGNATURE);
        output.extend([self.made_by.version.0, self.made_by.host.0]);
        self.header.serialize(output);
        put!(output, comment_length, self.disk, self.internal_attributes);
        put!(output, self.external_attributes, self.offset);
        output.extend(self.name);
        output.extend(self.extra.0);
        output.extend(&self.comment[..comment_length.into()]);
    }

    /// The CRC and sizes, and the place of the local header.
    pub fn sums_and_place(&self) -> (CrcAndSizes, Place) {
        let (sums, mut wide) = self.header.sums(self.extra);
        let offset = widen(self.offset, &mut wide);
        let disk = if self.disk == u16::MAX { wide.u32() } else { None };
        (sums, Place { disk: Disk(disk.unwrap_or(self.disk.into())), offset })
    }

    pub fn has_verification(&self) -> bool {
        self.internal_attributes & Self::VERIFIED != 0
            || self.extra.field(extra::Id::VERIFICATION).is_some()
    }
}

impl<'a> From<LocalRecord<'a>> for CentralRecord<'a> {
    /// As much of a lost central record as its local header tells.
    fn from(LocalRecord { header, name, extra }: LocalRecord<'a>) -> Self {
        let host = if extra.is_from_unix() { Host::UNIX } else { Host::DOS };
        Self {
            made_by: MadeBy { version: header.version_needed, host },
            header,
            disk: 0,
            internal_attributes: 0,
            external_attributes: 0,
            offset: 0,
            name,
            extra,
            comment: &[],
        }
    }
}

/// The layouts of the record that follows the data under `Flags::DESCRIPTOR` (APPNOTE 4.3.9): the
/// CRC, the compressed size and the size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Descriptor {
    /// With sizes of 32 bits.
    Narrow,
    /// With sizes of 64 bits.
    Zip64,
}

impl Descriptor {
    /// Optional, and not counted in `length`.
    pub const SIGNATURE: Signature = b"PK\x07\x08";

    pub fn length(self) -> usize {
        match self {
            Self::Narrow => 12,
            Self::Zip64 => 20,
        }
    }

    /// Parses the fields after the signature.
    pub fn parse(self, bytes: &[u8]) -> Option<CrcAndSizes> {
        let mut fields = Fields(bytes);
        let crc = Crc32(fields.u32()?);
        let mut size = || match self {
            Self::Narrow => fields.u32().map(u64::from),
            Self::Zip64 => fields.u64(),
        };
        Some(CrcAndSizes { crc, compressed_size: size()?, size: size()? })
    }
}
