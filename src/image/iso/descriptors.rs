//! The volume descriptors, from sector 16 on, which lead to a CD's root folders (ECMA-119, 8).
//!
//! The primary one describes the tree of ISO 9660 itself. Joliet is a second tree of the same
//! files, with a supplementary descriptor and names in UTF-16.

use byteorder::{BE, ByteOrder, LE};

use super::record::Record;
use super::{SECTOR, rock_ridge};
use crate::Source;
use crate::image::reads::block;
use crate::image::volume::FileSystem;
use crate::text::Encoding;

const FIRST: u64 = 16;
/// How many are read if the terminator is lost. The kinds that are used here need only a few.
const MOST_DESCRIPTORS: u64 = 16;
const PRIMARY: u8 = 1;
const SUPPLEMENTARY: u8 = 2;
const TERMINATOR: u8 = 255;
const IDENTIFIER: &[u8] = b"CD001";

pub(in crate::image) enum Standard {
    Iso9660,
    HighSierra,
}

/// The standard that `source` follows, if it is a CD. The first descriptor may be lost.
pub(in crate::image) fn standard(source: &dyn Source) -> Option<Standard> {
    (FIRST..FIRST + 2).find_map(|sector| match block::<14>(source, sector * SECTOR as u64)? {
        start if start[1..].starts_with(IDENTIFIER) => Some(Standard::Iso9660),
        start if start[8..] == *b"\x01CDROM" => Some(Standard::HighSierra),
        _ => None,
    })
}

/// The kind of names that a tree has, the best last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::image) enum Names {
    Plain,
    Joliet,
    RockRidge { skipped_bytes: usize },
}

impl Names {
    pub fn file_system(self) -> FileSystem {
        match self {
            Self::Plain => FileSystem::Iso9660,
            Self::Joliet => FileSystem::Joliet,
            Self::RockRidge { .. } => FileSystem::RockRidge,
        }
    }

    pub(super) fn decode(self, bytes: &[u8], encoding: Encoding) -> String {
        match (self, str::from_utf8(bytes)) {
            (Self::Joliet, _) => {
                String::from_utf16_lossy(&Vec::from_iter(bytes.chunks_exact(2).map(BE::read_u16)))
            }
            (Self::RockRidge { .. }, Ok(text)) => text.into(),
            _ => encoding.decode(bytes).into(),
        }
    }
}

/// What the descriptors say of the tree that is read.
#[derive(Clone, Debug)]
pub(in crate::image) struct Descriptors {
    pub names: Names,
    /// Of the volume, in bytes.
    pub size: u64,
    pub(super) block_size: u64,
    pub(super) root_block: u64,
    pub(super) root_size: u64,
    label: (Names, [u8; 32]),
    has_sound_root: bool,
}

impl Descriptors {
    /// Chooses the tree with the best names, among those whose root folder is sound.
    pub fn read(source: &dyn Source) -> Option<Self> {
        let sectors = (FIRST..FIRST + MOST_DESCRIPTORS)
            .filter_map(|sector| block::<SECTOR>(source, sector * SECTOR as u64))
            .filter(|sector| sector[1..].starts_with(IDENTIFIER))
            .take_while(|sector| sector[0] != TERMINATOR);
        let trees = Vec::from_iter(sectors.filter_map(|sector| Self::parse(&sector, source)));
        let best = trees.iter().rev().max_by_key(|tree| (tree.has_sound_root, tree.names))?;
        // Joliet's label has room for only half as many characters.
        Some(Self { label: trees.first()?.label, ..best.clone() })
    }

    fn parse(sector: &[u8; SECTOR], source: &dyn Source) -> Option<Self> {
        let mut names = match (sector[0], &sector[88..91]) {
            (PRIMARY, _) => Names::Plain,
            // The escape sequences of Joliet's three levels.
            (SUPPLEMENTARY, b"%/@" | b"%/C" | b"%/E") => Names::Joliet,
            _ => return None,
        };
        let label = (names, *sector[40..].first_chunk()?);
        let block_size = match LE::read_u16(&sector[128..]) {
            size @ (512 | 1024) => size.into(),
            _ => SECTOR as u64,
        };
        let root = Record(&sector[156..190]);
        let start = block::<SECTOR>(source, root.block() * block_size);
        let first = start.as_ref().and_then(|it| Record::parse(it)).filter(|it| it.is_self());
        if let (Names::Plain, Some(skipped_bytes)) =
            (names, first.and_then(rock_ridge::skipped_bytes))
        {
            names = Names::RockRidge { skipped_bytes };
        }
        Some(Self {
            names,
            size: u64::from(LE::read_u32(&sector[80..])) * block_size,
            block_size,
            root_block: root.block(),
            root_size: root.size(),
            label,
            has_sound_root: first.is_some(),
        })
    }

    pub fn label(&self, encoding: Encoding) -> String {
        self.label.0.decode(&self.label.1, encoding)
    }
}
