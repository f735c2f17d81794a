//! What other systems know of a file beyond its name: VMS record formats, RISC OS file types, and
//! the MacBinary wrapping of Macintosh files.

use std::fmt;

use super::entry::Entry;
use super::extra::{Extra, Id};
use super::fields::Fields;
use crate::text::{Encoding, RecordReader, printable};

/// A reader of the member's records, if PKWARE's VMS field (APPNOTE 4.5.6) says that they are of
/// variable length.
pub(crate) fn vms_records(entry: &Entry) -> Option<RecordReader> {
    /// ATR$C_RECATTR, among the tagged attributes that follow the field's CRC.
    const RECORD_ATTRIBUTES: Id = Id(4);
    const VARIABLE: u8 = 2;
    const VARIABLE_WITH_CONTROL: u8 = 3;
    let tags = Extra(entry.field(Id::PKWARE_VMS)?.get(4..)?);
    let mut fields = Fields(tags.field(RECORD_ATTRIBUTES)?);
    // The high half is the file's organisation, which is 0 for a sequential file.
    let format = fields.u8()?;
    let _flags_record_size_and_allocation = fields.bytes(7)?;
    // The block that holds the end of the file counts from 1, and has its high word first.
    let end_block = u64::from(fields.u16()?) << 16 | u64::from(fields.u16()?);
    let (end_byte, _bucket_size, control_length) = (fields.u16()?, fields.u8()?, fields.u8()?);
    let end = end_block.checked_sub(1).map(|blocks| blocks * 512 + u64::from(end_byte));
    match (format, control_length) {
        (VARIABLE, _) => Some(RecordReader::new(0, end)),
        (VARIABLE_WITH_CONTROL, 0) => Some(RecordReader::new(2, end)),
        (VARIABLE_WITH_CONTROL, length) => Some(RecordReader::new(length, end)),
        _ => None,
    }
}

/// The 12-bit type that RISC OS keeps in place of a name's extension.
#[derive(Clone, Copy)]
pub(crate) struct RiscOsType(u32);

impl RiscOsType {
    /// From the Acorn field (APPNOTE 4.6.1), which has `ARC0` and then the load address. An address
    /// that starts with FFF is none, and has the type in its next three digits.
    pub fn of(entry: &Entry) -> Option<Self> {
        let load_address = Fields::after(b"ARC0", entry.field(Id::ACORN)?)?.u32()?;
        (load_address >> 20 == 0xfff).then_some(Self(load_address >> 8 & 0xfff))
    }
}

impl fmt::Display for RiscOsType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "RISC OS file type &{:03X}", self.0)?;
        let name = match self.0 {
            0xfff => "Text",
            0xffe => "Command",
            0xffd => "Data",
            0xffc => "Utility",
            0xffb => "BASIC",
            0xffa => "Module",
            0xff9 => "Sprite",
            0xff8 => "Absolute",
            0xfeb => "Obey",
            0xfec => "Template",
            0xddc => "Archive",
            0xaff => "DrawFile",
            _ => return Ok(()),
        };
        write!(f, " ({name})")
    }
}

/// The header that MacBinary puts before a Macintosh file's data fork and resource fork, so that
/// both travel as one file. Each of the three is padded to 128 bytes.
pub(crate) struct MacBinary {
    name: String,
    file_type: String,
    creator: String,
    data_length: u32,
    resource_length: u32,
}

impl MacBinary {
    pub const HEADER_LENGTH: usize = 128;

    /// MacBinary I has no signature, so the forks must add up to the `size` of the content.
    pub fn parse(head: &[u8], size: u64) -> Option<Self> {
        let head = head.first_chunk::<{ Self::HEADER_LENGTH }>()?;
        let name = head[2..65].get(..usize::from(head[1]))?;
        let number =
            |at: usize| u32::from_be_bytes([head[at], head[at + 1], head[at + 2], head[at + 3]]);
        let (data_length, resource_length) = (number(83), number(87));
        let padded = |length: u32| u64::from(length).next_multiple_of(128);
        let least = match resource_length {
            0 => 128 + u64::from(data_length),
            _ => 128 + padded(data_length) + u64::from(resource_length),
        };
        // A "Get Info" comment of up to 200 bytes may follow the forks.
        let most = 128 + padded(data_length) + padded(resource_length) + 256;
        let is_macbinary = [head[0], head[74], head[82]] == [0; 3]
            && !name.is_empty()
            && !name.contains(&0)
            && least > 128
            && (least..=most).contains(&size);
        let text = |bytes| Encoding::MAC_ROMAN.decode(bytes).into_owned();
        is_macbinary.then(|| Self {
            name: text(name),
            file_type: text(&head[65..69]),
            creator: text(&head[69..73]),
            data_length,
            resource_length,
        })
    }
}

impl fmt::Display for MacBinary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [name, file_type, creator] =
            [&self.name, &self.file_type, &self.creator].map(|text| printable(text));
        write!(f, "MacBinary of \"{name}\", type {file_type}, creator {creator}, ")?;
        write!(f, "data fork {} bytes, resource fork {}", self.data_length, self.resource_length)
    }
}
