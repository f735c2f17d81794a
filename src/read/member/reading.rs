//! The ways to decode a member that its two headers allow.
//!
//! The local header repeats the central record's method, flags, CRC and sizes (APPNOTE 4.3.7 and
//! 4.3.12). Where they differ, either may be right, and not always the same one in each field.
//! Extraction and recovery both go by this one list.

use super::descriptor;
use crate::cipher::Cipher;
use crate::format::crc::Crc32;
use crate::format::disagreement::Disagreement;
use crate::format::entry::{Entry, EntryKind, Packing};
use crate::format::extra::Aes;
use crate::format::flags::Flags;
use crate::format::header::{CrcAndSizes, Header, LAP, LocalRecord, SEE_ZIP64};

/// What a local header says about decoding its member.
#[derive(Clone, Copy)]
pub(crate) struct LocalClaims {
    pub header: Header,
    pub packing: Packing,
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

impl LocalClaims {
    pub fn disagreements(&self, entry: &Entry) -> Vec<Disagreement> {
        let mut found = Vec::new();
        let (method, central) = (self.packing.format.method(), entry.sums);
        if method != entry.method() {
            found.push(Disagreement::Method(method, entry.method()));
        }
        let is_other_variant = found.is_empty() && self.packing.format != entry.packing.format;
        if (is_other_variant || self.packing.cipher != entry.cipher())
            && self.header.flags != entry.header.flags
        {
            found.push(Disagreement::Flags(self.header.flags.0, entry.flags()));
        }
        if let Some(local) = self.sums {
            let sizes = (local.compressed_size, central.compressed_size);
            found.extend(
                (local.crc != central.crc).then_some(Disagreement::Crc(local.crc, central.crc)),
            );
            found.extend(
                (sizes.0 != sizes.1).then_some(Disagreement::CompressedSize(sizes.0, sizes.1)),
            );
            found.extend(
                (local.size != central.size)
                    .then_some(Disagreement::Size(local.size, central.size)),
            );
        }
        found
    }

    /// With each size that has wrapped at 4 GiB replaced by the entry's whole one.
    #[must_use]
    pub fn unwrapped(mut self, entry: &Entry) -> Self {
        let whole = |local: u64, central: u64| if local == central % LAP { central } else { local };
        if let Some(sums) = &mut self.sums {
            sums.compressed_size = whole(sums.compressed_size, entry.compressed_size());
            sums.size = whole(sums.size, entry.size());
        }
        self
    }
}

/// One choice of method, cipher and sizes. The content may have the CRC of either header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Reading {
    pub packing: Packing,
    pub compressed_size: u64,
    pub size: u64,
}

impl Reading {
    /// What the central record says alone.
    pub fn of(entry: &Entry) -> Self {
        Self {
            packing: entry.packing,
            compressed_size: entry.compressed_size(),
            size: entry.size(),
        }
    }

    /// The entry as it would be if this were what its record said.
    pub fn applied_to(self, entry: &Entry) -> Entry {
        let mut entry = entry.clone();
        if self.packing != entry.packing {
            let Packing { format, cipher, .. } = self.packing;
            let is_aes = matches!(cipher, Some(Cipher::Aes(_)));
            entry.header.method = if is_aes { Aes::METHOD } else { format.method() };
            let flags = entry.header.flags.for_format(format);
            entry.header.flags = flags.with(Flags::ENCRYPTED, cipher.is_some());
        }
        entry.packing = self.packing;
        (entry.sums.compressed_size, entry.sums.size) = (self.compressed_size, self.size);
        entry
    }

    /// Every mix of the two headers' fields, the likeliest first. At least one.
    pub fn all(entry: &Entry, local: Option<&LocalClaims>) -> Vec<Self> {
        let (central, mut all) = (entry.packing, Vec::new());
        let other = local.map_or(central, |local| local.packing);
        let local_sums = local.and_then(|local| local.sums);
        if other == central
            && local_sums.is_none_or(|it| it == entry.sums)
            && !is_empty_folder(entry)
        {
            return vec![Self::of(entry)];
        }
        let packings = [
            central,
            other,
            Packing { format: other.format, ..central },
            Packing { format: central.format, ..other },
        ];
        for (compressed_size, size) in sizes(entry, local_sums) {
            for packing in packings {
                let reading = Self { packing, compressed_size, size };
                if !all.contains(&reading) {
                    all.push(reading);
                }
            }
        }
        all
    }

    /// If the data is said to need more than `room`, the same with only the data that fits. Some
    /// writers count a few bytes too many.
    pub fn cut_to(self, room: u64, has_descriptor: bool) -> impl Iterator<Item = Self> {
        let descriptors = descriptor::LENGTHS.into_iter().filter(move |_| has_descriptor);
        let lengths = descriptors.chain([0]).filter_map(move |length| room.checked_sub(length));
        lengths
            .filter(move |_| self.compressed_size > room)
            .map(move |compressed_size| Self { compressed_size, ..self })
    }
}

/// Pairs of a compressed size and a size.
fn sizes(entry: &Entry, local: Option<CrcAndSizes>) -> Vec<(u64, u64)> {
    let central = (entry.compressed_size(), entry.size());
    if is_empty_folder(entry) {
        return vec![(central.0, 0)];
    }
    // Sizes of zero beside real ones were never filled in. They must not be tried, as an empty
    // member would check out at once.
    match local.map(|local| (local.compressed_size, local.size)) {
        None | Some((_, 0)) => vec![central],
        Some(local) if central.1 == 0 => vec![local, (central.0, local.1)],
        Some(local) => vec![central, local, (central.0, local.1), (local.0, central.1)],
    }
}

/// A folder that states a size or a CRC, neither of which means anything. PKZIP 2.04g records
/// whatever size the file system gives.
pub(crate) fn is_empty_folder(entry: &Entry) -> bool {
    (entry.size() > 0 || entry.sums.crc != Crc32(0)) && entry.kind() == EntryKind::Folder
}
