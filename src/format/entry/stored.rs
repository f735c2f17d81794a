//! An entry's fields without interpretation, for programs that need the record itself.

use super::Entry;

/// The central record's fields as they are stored (APPNOTE 4.3.12).
impl Entry {
    /// The system that made the member (APPNOTE 4.4.2), such as 0 for DOS and 3 for Unix.
    pub fn host(&self) -> u8 {
        self.made_by.host.0
    }

    /// The version of the format that its writer knew, times ten (APPNOTE 4.4.2).
    pub fn version_made_by(&self) -> u8 {
        self.made_by.version.0
    }

    /// The version of the format said to be needed, times ten (APPNOTE 4.4.3).
    pub fn version_needed(&self) -> u8 {
        self.header.version_needed.0
    }

    /// The general-purpose flags (APPNOTE 4.4.4).
    pub fn flags(&self) -> u16 {
        self.header.flags.0
    }

    /// The disk on which the member starts, counted from 0 (APPNOTE 4.4.13).
    pub fn disk(&self) -> u32 {
        self.place.disk.0
    }

    /// The internal attributes (APPNOTE 4.4.14). Bit 0 marks text.
    pub fn internal_attributes(&self) -> u16 {
        self.internal_attributes
    }

    /// The external attributes (APPNOTE 4.4.15), whose meaning depends on the [`host`](Self::host).
    pub fn external_attributes(&self) -> u32 {
        self.external_attributes
    }

    /// The stated offset of the local header on its disk (APPNOTE 4.4.16). It may leave out a
    /// prefix, which [`Archive::local_header`](crate::Archive::local_header) counts in.
    pub fn header_offset(&self) -> u64 {
        self.place.offset
    }

    /// All the extra data.
    pub fn raw_extra(&self) -> &[u8] {
        self.extra().0
    }

    /// The ID and data of each extra field (APPNOTE 4.5), up to the first that is malformed.
    pub fn extra_fields(&self) -> impl Iterator<Item = (u16, &[u8])> {
        self.extra().fields().map(|(id, data)| (id.0, data))
    }
}
