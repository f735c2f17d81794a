//! Extra fields: tagged blocks after a header's name, each a 16-bit ID, a 16-bit length and that
//! much data (APPNOTE 4.5.1).

use std::time::{Duration, SystemTime};

use super::attributes::UnixMode;
use super::crc::Crc32;
use super::fields::{Fields, put};
use crate::cipher::AesStrength;
use crate::codec::Method;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Id(pub u16);

impl Id {
    /// 64-bit sizes and offset (APPNOTE 4.5.3).
    pub const ZIP64: Self = Self(0x0001);
    /// PKWARE's authenticity verification (APPNOTE 4.5.2).
    pub const VERIFICATION: Self = Self(0x0007);
    /// APPNOTE 4.5.5.
    pub const NTFS_TIMES: Self = Self(0x000a);
    /// APPNOTE 4.5.6.
    pub const PKWARE_VMS: Self = Self(0x000c);
    /// APPNOTE 4.5.7.
    pub const PKWARE_UNIX: Self = Self(0x000d);
    /// This and those below are third parties', which APPNOTE 4.6.1 lists.
    pub const ACORN: Self = Self(0x4341);
    /// Info-ZIP's extended timestamp: a byte of flags, then the times that it marks.
    pub const TIMESTAMP: Self = Self(0x5455);
    /// Info-ZIP's first Unix field: the times of last access and last change.
    pub const OLD_UNIX: Self = Self(0x5855);
    /// APPNOTE 4.6.8.
    pub const UNICODE_COMMENT: Self = Self(0x6375);
    /// APPNOTE 4.6.9.
    pub const UNICODE_PATH: Self = Self(0x7075);
    pub const ASI_UNIX: Self = Self(0x756e);
    pub const UNIX_OWNER: Self = Self(0x7875);
    /// APPNOTE, appendix E.
    pub const AES: Self = Self(0x9901);
}

/// The extra data of one header. Whatever follows a malformed field is passed over.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extra<'a>(pub &'a [u8]);

impl<'a> Extra<'a> {
    pub fn fields(self) -> impl Iterator<Item = (Id, &'a [u8])> {
        let mut rest = Fields(self.0);
        let next = move || {
            let (id, length) = (Id(rest.u16()?), rest.u16()?);
            Some((id, rest.bytes(length)?))
        };
        std::iter::from_fn(next).fuse()
    }

    /// Appends a field. Data is cut at 65,535 bytes.
    pub fn serialize_field(id: Id, data: &[u8], output: &mut Vec<u8>) {
        let length = u16::try_from(data.len()).unwrap_or(u16::MAX);
        put!(output, id.0, length);
        output.extend(&data[..length.into()]);
    }

    pub fn field(self, wanted: Id) -> Option<&'a [u8]> {
        self.fields().find_map(|(id, data)| (id == wanted).then_some(data))
    }

    /// Zeros after the last field are alignment, not a fault.
    pub fn is_malformed(self) -> bool {
        let parsed: usize = self.fields().map(|(_, data)| 4 + data.len()).sum();
        self.0.iter().skip(parsed).any(|byte| *byte != 0)
    }

    pub fn is_from_unix(self) -> bool {
        self.fields().any(|(id, _)| matches!(id, Id::UNIX_OWNER | Id::OLD_UNIX | Id::ASI_UNIX))
    }

    /// The UTF-8 form of a name or comment, unless `original` was changed after it was made
    /// (APPNOTE 4.6.8 and 4.6.9). A field with no text says that `original` is UTF-8 itself.
    pub fn unicode(self, id: Id, original: &'a [u8]) -> Option<&'a str> {
        let mut fields = Fields(self.field(id)?);
        let is_current = fields.0.is_empty()
            || (fields.u8()? == 1 && Crc32(fields.u32()?) == Crc32::of(original));
        let text = if fields.0.is_empty() { original } else { fields.0 };
        str::from_utf8(text).ok().filter(|_| is_current)
    }

    /// The mode and any link's target, from ASi's Unix field (APPNOTE 4.6.1). It has a CRC of the
    /// rest, the mode, a size, the owner and group, and the target.
    pub fn asi_unix(self) -> Option<(UnixMode, &'a [u8])> {
        let mut fields = Fields(self.field(Id::ASI_UNIX)?);
        let is_sound = Crc32(fields.u32()?) == Crc32::of(fields.0);
        let mode = UnixMode(fields.u16()?);
        is_sound.then(|| (mode, fields.0.get(8..).unwrap_or_default()))
    }

    /// The target of a symbolic or hard link, from ASi's field or PKWARE's (APPNOTE 4.5.7). The
    /// latter has it after two times, the owner and the group.
    pub fn link_target(self) -> Option<&'a [u8]> {
        let asi = self.asi_unix().map(|(_, target)| target);
        let pkware = self.field(Id::PKWARE_UNIX).and_then(|data| data.get(12..));
        asi.into_iter().chain(pkware).find(|target| !target.is_empty())
    }

    /// The time of last change, from the most exact field that has it.
    pub fn modified(self) -> Option<SystemTime> {
        self.ntfs_modified().or_else(|| self.unix_modified())
    }

    /// After four reserved bytes come tagged blocks. Block 1 starts with the time of last change, in
    /// steps of 100 ns since 1601.
    fn ntfs_modified(self) -> Option<SystemTime> {
        const TICKS_A_SECOND: u64 = 10_000_000;
        const FROM_1601_TO_1970: Duration = Duration::from_secs(11_644_473_600);
        let tags = Extra(self.field(Id::NTFS_TIMES)?.get(4..)?);
        let ticks = Fields(tags.field(Id(1))?).u64().filter(|ticks| *ticks != 0)?;
        let fraction = Duration::from_nanos(ticks % TICKS_A_SECOND * 100);
        let since_1601 = Duration::from_secs(ticks / TICKS_A_SECOND) + fraction;
        // Not every target has a `SystemTime` for 1601.
        match since_1601.checked_sub(FROM_1601_TO_1970) {
            Some(since_1970) => SystemTime::UNIX_EPOCH.checked_add(since_1970),
            None => SystemTime::UNIX_EPOCH.checked_sub(FROM_1601_TO_1970 - since_1601),
        }
    }

    /// Three fields have it as 32 bits of seconds since 1970.
    fn unix_modified(self) -> Option<SystemTime> {
        let extended = || {
            let mut fields = Fields(self.field(Id::TIMESTAMP)?);
            let has_modified = fields.u8()? & 1 == 1;
            fields.u32().filter(|_| has_modified)
        };
        let after_access_time = |id| Fields(self.field(id)?.get(4..)?).u32();
        let seconds = extended()
            .or_else(|| after_access_time(Id::OLD_UNIX))
            .or_else(|| after_access_time(Id::PKWARE_UNIX))?;
        SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(seconds.into()))
    }

    pub fn aes(self) -> Option<Aes> {
        let mut fields = Fields(self.field(Id::AES)?);
        let (version, _vendor) = (fields.u16()?, fields.u16()?);
        let strength = AesStrength::from_code(fields.u8()?)?;
        Some(Aes { strength, method: Method::from_number(fields.u16()?), has_crc: version == 1 })
    }
}

/// The WinZip AES field: its version (AE-1 or AE-2), a vendor, the key size and the real method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Aes {
    pub strength: AesStrength,
    pub method: Method,
    /// AE-2 leaves the CRC out and relies on the authentication code.
    pub has_crc: bool,
}

impl Aes {
    /// The number that stands in the header, in place of the real method.
    pub const METHOD: Method = Method::from_number(99);
}
