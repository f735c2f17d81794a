//! The 32-byte entries of a FAT folder.
//!
//! A file's entry has a name of 8 and 3 bytes, attributes, a date, its first cluster and its size.
//! A long name is in further entries just before it, 13 UTF-16 units in each, the last part first.

use byteorder::{ByteOrder, LE};

use super::geometry::{Geometry, Width};
use crate::format::date::DosDateTime;
use crate::text::Encoding;

pub(super) const LENGTH: usize = 32;
/// As the first byte of a name, it marks the entry as deleted. A real E5 there is kept as 05.
const DELETED: u8 = 0xe5;
// The attributes. A part of a long name has four at once, which no file has.
const LABEL: u8 = 0x08;
const FOLDER: u8 = 0x10;
const LONG_NAME: u8 = 0x0f;
/// 20 entries hold the 255 units that a long name may have.
const MOST_PARTS: usize = 20;

/// What an entry stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Neither it nor any later entry was ever used.
    End,
    Deleted,
    LongName,
    Label,
    /// `.` and `..`, and empty entries that only decorate a listing.
    Ignored,
    Folder,
    File,
    /// It cannot be an entry.
    Junk,
}

#[derive(Clone, Copy)]
pub(super) struct FolderEntry<'a>(pub &'a [u8; LENGTH]);

impl<'a> FolderEntry<'a> {
    pub fn all(sector: &'a [u8]) -> impl Iterator<Item = Self> {
        sector.as_chunks().0.iter().map(Self)
    }

    pub fn kind(self, geometry: &Geometry) -> Kind {
        match self.0[0] {
            0 => Kind::End,
            DELETED => Kind::Deleted,
            _ => self.kind_in_life(geometry),
        }
    }

    /// Its kind, or the one that it had before it was deleted.
    pub fn kind_in_life(self, geometry: &Geometry) -> Kind {
        let (name, attributes, cluster) = (self.raw_name(), self.0[11], self.cluster(geometry));
        let is_named = name[1..].iter().all(|byte| *byte >= b' ' || *byte == 0)
            && (name[0] >= b' ' || name[0] == 0x05);
        match attributes {
            LONG_NAME if self.0[26..28] == [0, 0] => Kind::LongName,
            0x40.. => Kind::Junk,
            _ if attributes & (LABEL | FOLDER) == LABEL && is_named && cluster == 0 => Kind::Label,
            _ if name == b".          " || name == b"..         " => Kind::Ignored,
            _ if cluster == 0 && self.size() == 0 && (!is_named || attributes & FOLDER != 0) => {
                Kind::Ignored
            }
            _ if !is_named => Kind::Junk,
            _ if attributes & FOLDER != 0 && geometry.has(cluster) => Kind::Folder,
            _ if attributes & LABEL != 0 && self.size() == 0 => Kind::Ignored,
            _ if attributes & (LABEL | FOLDER) != 0 => Kind::Junk,
            // If only its size or only its cluster is impossible, it is reported as a damaged file.
            _ if self.fits(geometry) || geometry.has(cluster) => Kind::File,
            _ => Kind::Junk,
        }
    }

    /// Whether its size is no more than that of the volume.
    fn fits(self, geometry: &Geometry) -> bool {
        u64::from(self.size()) <= geometry.extent().end - geometry.start
    }

    /// Whether it is a label, file or folder, with a name that DOS allows and a place on the
    /// volume.
    fn is_convincing(self, geometry: &Geometry) -> bool {
        self.raw_name().iter().all(|byte| *byte >= b' ' && !b"\"*/:<>?\\|".contains(byte))
            && match self.kind_in_life(geometry) {
                Kind::File | Kind::Folder => {
                    geometry.has(self.cluster(geometry)) && self.fits(geometry)
                }
                kind => kind == Kind::Label,
            }
    }

    pub fn raw_name(self) -> &'a [u8] {
        &self.0[..11]
    }

    /// `NAME.EXT`. A deleted entry has lost its first letter, and gets `?` for it.
    pub fn short_name(self, encoding: Encoding) -> String {
        let mut base = self.0[..8].to_vec();
        base[0] = match base[0] {
            0x05 => DELETED,
            DELETED => b'?',
            other => other,
        };
        // Windows NT marks a part that is all lower case, rather than write a long name.
        let part = |bytes: &[u8], lower_case: u8| {
            let text = encoding.decode(bytes);
            let text = text.trim_end_matches([' ', '\0']);
            let is_lower = self.0[12] & !0x18 == 0 && self.0[12] & lower_case != 0;
            if is_lower { text.to_lowercase() } else { text.to_owned() }
        };
        let (base, extension) = (part(&base, 0x08), part(&self.0[8..11], 0x10));
        if extension.is_empty() { base } else { format!("{base}.{extension}") }
    }

    pub fn cluster(self, geometry: &Geometry) -> u32 {
        // Before FAT32, OS/2 had a use of its own for the upper half.
        let upper = if geometry.width == Width::Fat32 { LE::read_u16(&self.0[20..]) } else { 0 };
        u32::from(upper) << 16 | u32::from(LE::read_u16(&self.0[26..]))
    }

    pub fn size(self) -> u32 {
        LE::read_u32(&self.0[28..])
    }

    pub fn modified(self) -> Option<DosDateTime> {
        let (time, date) = (LE::read_u16(&self.0[22..]), LE::read_u16(&self.0[24..]));
        Some(DosDateTime { date, time }).filter(|moment| moment.is_valid())
    }
}

/// How much `sector` looks like a part of a folder: above 0 if it has more entries than junk.
pub(super) fn score(sector: &[u8], geometry: &Geometry) -> i32 {
    let kinds = FolderEntry::all(sector).map(|entry| match entry.kind(geometry) {
        Kind::Deleted if entry.kind_in_life(geometry) == Kind::Junk => 0,
        Kind::End | Kind::Ignored => 0,
        Kind::Junk => -1,
        _ => 1,
    });
    kinds.sum()
}

/// Whether `sector` is beyond doubt a part of a folder, which text or code must not pass for.
pub(super) fn is_folder_sector(sector: &[u8], geometry: &Geometry) -> bool {
    let used = || FolderEntry::all(sector).take_while(|entry| entry.kind(geometry) != Kind::End);
    used().all(|entry| entry.kind(geometry) != Kind::Junk)
        && used().any(|entry| entry.is_convincing(geometry))
}

/// The parts of a long name that have been met since the last other entry. The first byte of each
/// is its number, with 0x40 added for the last part, and byte 13 is the checksum.
#[derive(Default)]
pub(super) struct LongName(Vec<[u8; LENGTH]>);

impl LongName {
    pub fn push(&mut self, part: FolderEntry<'_>) {
        let is_last_part = part.0[0] != DELETED && part.0[0] & 0x40 != 0;
        let is_of_another = self.0.last().is_some_and(|last| last[13] != part.0[13]);
        if is_last_part || is_of_another || self.0.len() == MOST_PARTS {
            self.0.clear();
        }
        self.0.push(*part.0);
    }

    /// The name, if the parts are complete and belong to `entry`. DOS leaves them behind when it
    /// renames a file, so each holds a checksum of the short name.
    pub fn take(&mut self, entry: FolderEntry<'_>) -> Option<String> {
        let parts = std::mem::take(&mut self.0);
        let sum =
            entry.raw_name().iter().fold(0u8, |sum, byte| sum.rotate_right(1).wrapping_add(*byte));
        let first = parts.first()?;
        let belongs = |(number, part): (u8, &[u8; LENGTH])| match entry.0[0] {
            // Deleting overwrites the numbers, and a byte that went into the checksum.
            DELETED => part[0] == DELETED && part[13] == first[13],
            _ => part[0] & !0x40 == number && part[13] == sum && first[0] & 0x40 != 0,
        };
        if !(1..).zip(parts.iter().rev()).all(belongs) {
            return None;
        }
        let fields = parts.iter().rev().flat_map(|part| [&part[1..11], &part[14..26], &part[28..]]);
        let units = fields.flat_map(|field| field.chunks(2)).map(LE::read_u16);
        let name = String::from_utf16_lossy(&Vec::from_iter(units.take_while(|unit| *unit != 0)));
        (!name.is_empty()).then_some(name)
    }
}
