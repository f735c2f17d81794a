//! The records that close an archive and point to its directory: the end record (APPNOTE 4.3.16)
//! and, before it if a value is too large for it, the Zip64 end record (4.3.14) and locator
//! (4.3.15).

use super::fields::{Fields, put};
use super::header::{Disk, Place, SEE_ZIP64, Signature};

/// What the end record, or its Zip64 form, says of the directory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct EndRecord {
    /// The last of the set (APPNOTE 4.4.19).
    pub this_disk: Disk,
    /// On all disks together (APPNOTE 4.4.22).
    pub entries: u64,
    /// APPNOTE 4.4.23.
    pub directory_size: u64,
    /// Where it starts (APPNOTE 4.4.20 and 4.4.24).
    pub directory: Place,
}

impl EndRecord {
    pub const SIGNATURE: Signature = b"PK\x05\x06";
    pub const LENGTH: usize = 22;
    pub const ZIP64_SIGNATURE: Signature = b"PK\x06\x06";
    pub const ZIP64_LENGTH: usize = 56;
    pub const LOCATOR_SIGNATURE: Signature = b"PK\x06\x07";
    pub const LOCATOR_LENGTH: usize = 20;
    const ZIP64_VERSION: u16 = 45;

    /// The record, and the stated length of the comment after it.
    pub fn parse(bytes: &[u8]) -> Option<(Self, u16)> {
        let mut fields = Fields::after(Self::SIGNATURE, bytes)?;
        let (this_disk, disk) = (Disk(fields.u16()?.into()), Disk(fields.u16()?.into()));
        let (_entries_on_this_disk, entries) = (fields.u16()?, fields.u16()?.into());
        let (directory_size, offset) = (fields.u32()?.into(), fields.u32()?.into());
        let record = Self { this_disk, entries, directory_size, directory: Place { disk, offset } };
        Some((record, fields.u16()?))
    }

    pub fn parse_zip64(bytes: &[u8]) -> Option<Self> {
        let mut fields = Fields::after(Self::ZIP64_SIGNATURE, bytes)?;
        let (_length, _versions) = (fields.u64()?, fields.u32()?);
        let (this_disk, disk) = (Disk(fields.u32()?), Disk(fields.u32()?));
        let (_entries_on_this_disk, entries) = (fields.u64()?, fields.u64()?);
        let (directory_size, offset) = (fields.u64()?, fields.u64()?);
        Some(Self { this_disk, entries, directory_size, directory: Place { disk, offset } })
    }

    /// From the Zip64 locator (APPNOTE 4.3.15): where the Zip64 end record is, and the last disk.
    pub fn parse_locator(bytes: &[u8]) -> Option<(Place, Disk)> {
        let mut fields = Fields::after(Self::LOCATOR_SIGNATURE, bytes)?;
        let place = Place { disk: Disk(fields.u32()?), offset: fields.u64()? };
        Some((place, Disk(fields.u32()?.saturating_sub(1))))
    }

    /// All that follows the directory of a one-disk archive, with the Zip64 records only if a
    /// value needs them. A comment is cut at 65,535 bytes.
    pub fn serialize(&self, comment: &[u8], output: &mut Vec<u8>) {
        let Self { entries, directory_size: size, directory: Place { offset, .. }, .. } = *self;
        let narrow = |value| u32::try_from(value).unwrap_or(SEE_ZIP64);
        let narrow_entries = u16::try_from(entries).unwrap_or(u16::MAX);
        if entries > u16::MAX.into() || narrow(size) == SEE_ZIP64 || narrow(offset) == SEE_ZIP64 {
            // The length field counts neither the signature nor itself.
            let rest_of_record = Self::ZIP64_LENGTH as u64 - 12;
            output.extend(Self::ZIP64_SIGNATURE);
            put!(output, rest_of_record, Self::ZIP64_VERSION, Self::ZIP64_VERSION, 0u32, 0u32);
            put!(output, entries, entries, size, offset);
            output.extend(Self::LOCATOR_SIGNATURE);
            put!(output, 0u32, offset + size, 1u32);
        }
        let comment_length = u16::try_from(comment.len()).unwrap_or(u16::MAX);
        output.extend(Self::SIGNATURE);
        put!(output, 0u16, 0u16, narrow_entries, narrow_entries);
        put!(output, narrow(size), narrow(offset), comment_length);
        output.extend(&comment[..comment_length.into()]);
    }
}
