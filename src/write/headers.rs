//! The headers of a member whose compressed data already exists.
//!
//! A member is a local header (APPNOTE 4.3.7), its data, and in one case a data descriptor (4.3.9).
//! Its central record (4.3.12) waits for the directory. A size or offset that does not fit its 32
//! bits is written as all ones, and stands in the Zip64 extra field (4.5.3).

use crate::codec::Method;
use crate::error::{ErrorKind, Result};
use crate::format::attributes::{MadeBy, Version};
use crate::format::date::DosDateTime;
use crate::format::extra::{Extra, Id};
use crate::format::flags::Flags;
use crate::format::header::{
    CentralRecord, CrcAndSizes, Descriptor, Header, LocalRecord, SEE_ZIP64,
};

const ZIP64_VERSION: Version = Version(45);

/// A member's header fields, as they are to stand in the archive.
#[derive(Clone, Copy, Debug)]
pub(super) struct MemberHeaders<'a> {
    pub made_by: MadeBy,
    pub version_needed: Version,
    /// `DESCRIPTOR` is kept only with `ENCRYPTED`, where it says how the password is checked.
    pub flags: Flags,
    /// The number in the header, which is 99 for AES.
    pub method: Method,
    pub modified: DosDateTime,
    /// The compressed size includes a cipher's header and trailer.
    pub sums: CrcAndSizes,
    pub internal_attributes: u16,
    pub external_attributes: u32,
    pub name: &'a [u8],
    /// Any Zip64 field in these two is replaced, and anything malformed is left out.
    pub local_extra: Extra<'a>,
    pub central_extra: Extra<'a>,
    pub comment: &'a [u8],
}

/// The records of one member, serialised.
#[derive(Default)]
pub(super) struct Records {
    pub local: Vec<u8>,
    /// Usually empty.
    pub descriptor: Vec<u8>,
    pub central: Vec<u8>,
}

impl MemberHeaders<'_> {
    /// The records for a local header at `offset`.
    pub(super) fn records(&self, offset: u64) -> Result<Records> {
        let name_length = u16::try_from(self.name.len()).map_err(|_| ErrorKind::NameTooLong)?;
        u16::try_from(self.comment.len()).map_err(|_| ErrorKind::CommentTooLong)?;
        let CrcAndSizes { crc, compressed_size, size } = self.sums;
        // A local header's Zip64 field must have both sizes or neither.
        let wide_sizes = is_wide(size.max(compressed_size)).then_some([size, compressed_size]);
        let wide_offset = is_wide(offset).then_some(offset);
        let narrow = |size| if wide_sizes.is_some() { SEE_ZIP64 } else { size as u32 };
        let is_zip64 = wide_sizes.is_some() || wide_offset.is_some();
        let has_descriptor = self.flags.has(Flags::DESCRIPTOR) && self.flags.has(Flags::ENCRYPTED);
        let header = |extra: &[u8]| Header {
            version_needed: self.version_needed.max(if is_zip64 {
                ZIP64_VERSION
            } else {
                Version(0)
            }),
            flags: self.flags.with(Flags::DESCRIPTOR, has_descriptor),
            method: self.method,
            modified: self.modified,
            crc,
            compressed_size: narrow(compressed_size),
            size: narrow(size),
            name_length,
            extra_length: extra.len() as u16,
        };

        let mut records = Records::default();
        let (name, extra) =
            (self.name, with_zip64(self.local_extra, wide_sizes.into_iter().flatten()));
        LocalRecord { header: header(&extra), name, extra: Extra(&extra) }
            .serialize(&mut records.local);
        if has_descriptor {
            let width = if wide_sizes.is_some() { 8 } else { 4 };
            let [first, second] = [compressed_size, size].map(u64::to_le_bytes);
            let crc = crc.0.to_le_bytes();
            records.descriptor =
                [Descriptor::SIGNATURE, &crc[..], &first[..width], &second[..width]].concat();
        }
        let extra =
            with_zip64(self.central_extra, wide_sizes.into_iter().flatten().chain(wide_offset));
        let central = CentralRecord {
            made_by: self.made_by,
            header: header(&extra),
            disk: 0,
            internal_attributes: self.internal_attributes,
            external_attributes: self.external_attributes,
            offset: u32::try_from(offset).unwrap_or(SEE_ZIP64),
            name,
            extra: Extra(&extra),
            comment: self.comment,
        };
        central.serialize(&mut records.central);
        Ok(records)
    }
}

/// A Zip64 field of any `wide` values, then as many of the `others` as a header holds.
fn with_zip64(others: Extra<'_>, wide: impl Iterator<Item = u64>) -> Vec<u8> {
    let wide: Vec<u8> = wide.flat_map(u64::to_le_bytes).collect();
    let zip64 = (!wide.is_empty()).then_some((Id::ZIP64, &wide[..]));
    let mut extra = Vec::new();
    for (id, data) in zip64.into_iter().chain(others.fields().filter(|(id, _)| *id != Id::ZIP64)) {
        if extra.len() + 4 + data.len() <= usize::from(u16::MAX) {
            Extra::serialize_field(id, data, &mut extra);
        }
    }
    extra
}

fn is_wide(value: u64) -> bool {
    value >= SEE_ZIP64.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn member(sums: CrcAndSizes) -> MemberHeaders<'static> {
        MemberHeaders {
            made_by: MadeBy::default(),
            version_needed: Version(10),
            flags: Flags::DESCRIPTOR,
            method: Method::SHRINK,
            modified: DosDateTime::default(),
            sums,
            internal_attributes: 0,
            external_attributes: 0,
            name: b"A",
            // A stale Zip64 field, then one to keep.
            local_extra: Extra(b"\x01\0\x08\0........UT\x01\0\0"),
            central_extra: Extra(b"\x01\0\x08\0........UT\x01\0\0"),
            comment: b"",
        }
    }

    #[test]
    fn zip64_is_used_for_exactly_the_values_that_need_it() {
        const LAST_NARROW: u64 = SEE_ZIP64 as u64 - 1;
        for (size, compressed_size, offset, local_extra, central_extra) in [
            (LAST_NARROW, LAST_NARROW, LAST_NARROW, 5, 5),
            (LAST_NARROW + 1, 9, 0, 25, 25),
            (9, 5 << 30, 0, 25, 25),
            (9, 9, LAST_NARROW + 1, 5, 17),
            (6 << 30, 5 << 30, 7 << 30, 25, 33),
        ] {
            let sums = CrcAndSizes { crc: 7.into(), compressed_size, size };
            let records = member(sums).records(offset).unwrap();
            let local = LocalRecord::parse(&records.local).unwrap();
            let central = CentralRecord::parse(&records.central).unwrap();
            let (central_sums, place) = central.sums_and_place();
            assert_eq!((local.sums(), central_sums, place.offset), (sums, sums, offset));
            assert_eq!((local.extra.0.len(), central.extra.0.len()), (local_extra, central_extra));
            assert_eq!(central.header.version_needed.0, if central_extra > 5 { 45 } else { 10 });
        }
    }

    #[test]
    fn only_an_encrypted_member_keeps_its_descriptor() {
        let sums = CrcAndSizes { crc: 7.into(), compressed_size: 20, size: 8 };
        let plain = member(sums).records(0).unwrap();
        assert!(plain.descriptor.is_empty());
        assert_eq!(LocalRecord::parse(&plain.local).unwrap().header.flags, Flags::default());

        let flags = Flags::DESCRIPTOR.with(Flags::ENCRYPTED, true);
        let encrypted = MemberHeaders { flags, ..member(sums) }.records(0).unwrap();
        assert_eq!(Descriptor::Narrow.parse(&encrypted.descriptor[4..]), Some(sums));
        assert_eq!(LocalRecord::parse(&encrypted.local).unwrap().header.flags, flags);
    }
}
