//! Where the parts of a FAT volume are.
//!
//! From DOS 2 on, a parameter block in the boot sector tells. DOS 1 had none, and knew the few
//! formats by the first byte of the table. That also serves for a floppy whose boot sector is lost.

use std::ops::Range;

use byteorder::{ByteOrder, LE};

use super::entry;
use crate::Source;
use crate::image::reads::{SECTOR, block};
use crate::image::volume::FileSystem;

/// The number of the first cluster. The table's first two entries stand for none.
pub(super) const FIRST_CLUSTER: u32 = 2;
/// Where FAT32 keeps a copy of its boot sector.
const SPARE_BOOT_SECTOR: usize = 6 * SECTOR;

/// The size of an entry of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::image) enum Width {
    Fat12 = 12,
    Fat16 = 16,
    Fat32 = 32,
}

impl Width {
    pub fn file_system(self) -> FileSystem {
        match self {
            Self::Fat12 => FileSystem::Fat12,
            Self::Fat16 => FileSystem::Fat16,
            Self::Fat32 => FileSystem::Fat32,
        }
    }

    /// The bits of an entry that count. FAT32 reserves its top four.
    pub(super) fn mask(self) -> u32 {
        (1 << (self as u32).min(28)) - 1
    }
}

/// The parameter block's fields. Sizes are in sectors unless they say otherwise.
#[derive(Clone, Copy)]
struct Parameters {
    sector_bytes: u64,
    cluster: u64,
    reserved: u64,
    tables: u64,
    root_entries: u64,
    total: u64,
    table: u64,
    /// Only FAT32 keeps its root folder in clusters.
    root_cluster: Option<u32>,
}

const fn floppy(total: u64, cluster: u64, table: u64, root_entries: u64) -> Parameters {
    let (sector_bytes, root_cluster) = (SECTOR as u64, None);
    Parameters {
        sector_bytes,
        cluster,
        reserved: 1,
        tables: 2,
        root_entries,
        total,
        table,
        root_cluster,
    }
}

/// The standard floppies, each with the media byte that starts its table.
const FLOPPIES: [(u8, Parameters); 11] = [
    (0xfe, floppy(320, 1, 1, 64)),
    (0xfc, floppy(360, 1, 2, 64)),
    (0xff, floppy(640, 2, 1, 112)),
    (0xfd, floppy(720, 2, 2, 112)),
    (0xf9, floppy(1440, 2, 3, 112)),
    (0xf9, floppy(2400, 1, 7, 224)),
    (0xf0, floppy(2880, 1, 9, 224)),
    (0xf0, floppy(3360, 4, 3, 16)),
    (0xf0, floppy(5760, 2, 9, 240)),
    // The Atari ST's, with one side and with two.
    (0xf7, floppy(720, 2, 5, 112)),
    (0xf7, floppy(1440, 2, 5, 112)),
];

impl Parameters {
    /// The parameter block of a `boot` sector, if its values are possible. Neither the jump
    /// instruction nor the signature of a PC is asked for, since the Atari ST writes neither.
    fn parse(boot: &[u8]) -> Option<Self> {
        let short = |at: usize| u64::from(LE::read_u16(&boot[at..]));
        let long = |at: usize| LE::read_u32(&boot[at..]);
        let is_fat32 = short(22) == 0;
        let it = Self {
            sector_bytes: short(11),
            cluster: boot[13].into(),
            reserved: short(14),
            tables: boot[16].into(),
            root_entries: short(17),
            total: if short(19) == 0 { long(32).into() } else { short(19) },
            table: if is_fat32 { long(36).into() } else { short(22) },
            root_cluster: is_fat32.then(|| long(44)),
        };
        let is_valid = it.sector_bytes.is_power_of_two()
            && it.sector_bytes >= 128
            && it.cluster.is_power_of_two()
            && it.reserved > 0
            && (1..=4).contains(&it.tables)
            && it.table > 0
            && (it.root_entries == 0) == is_fat32;
        is_valid.then_some(it)
    }

    fn geometry(self, start: u64) -> Option<Geometry> {
        let bytes = |sectors: u64| sectors * self.sector_bytes;
        let root = self.reserved + self.tables * self.table;
        let data = root + (self.root_entries * entry::LENGTH as u64).div_ceil(self.sector_bytes);
        let clusters = self.total.checked_sub(data)? / self.cluster;
        let capacity = |width: Width| (bytes(self.table) * 8 / width as u64).saturating_sub(2);
        // The count of clusters decides the width. Formatters disagree at the very border.
        let width = match clusters {
            _ if self.root_cluster.is_some() => Width::Fat32,
            ..4085 => Width::Fat12,
            4085..4087 if capacity(Width::Fat16) < clusters => Width::Fat12,
            _ => Width::Fat16,
        };
        // The highest numbers are no clusters: they mark a bad one, or the end of a chain.
        let clusters = clusters.min(capacity(width)).min(u64::from(width.mask()) - 10);
        (clusters > 0).then_some(Geometry {
            width,
            start,
            end: start + bytes(self.total),
            first_table: start + bytes(self.reserved),
            table_size: bytes(self.table),
            tables: self.tables as u8,
            root: start + bytes(root),
            root_cluster: self.root_cluster,
            data: start + bytes(data),
            cluster_size: bytes(self.cluster),
            end_cluster: FIRST_CLUSTER + clusters as u32,
        })
    }
}

/// The parts of a volume, in bytes from the start of the disk.
#[derive(Clone, Copy, Debug)]
pub(in crate::image) struct Geometry {
    pub width: Width,
    pub(super) start: u64,
    end: u64,
    first_table: u64,
    pub(super) table_size: u64,
    pub(super) tables: u8,
    /// The root folder reaches from here to `data`, unless it has a `root_cluster`.
    pub(super) root: u64,
    pub(super) root_cluster: Option<u32>,
    pub(super) data: u64,
    pub(super) cluster_size: u64,
    /// One more than the number of the last cluster.
    pub(super) end_cluster: u32,
}

/// What bears out a geometry.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Evidence {
    root_has_entries: bool,
    /// The copies of the table that start as one does: with a media byte, and then all ones.
    marked_tables: usize,
}

impl Geometry {
    /// The geometry of the volume in `space`, which starts with `head`, if there is one. It is the
    /// stated one, unless the disk bears out that of a standard floppy better.
    pub fn find(source: &dyn Source, space: Range<u64>, head: &[u8]) -> Option<Self> {
        let length = space.end.min(source.length()).saturating_sub(space.start);
        let spare =
            || Parameters::parse(&head[SPARE_BOOT_SECTOR..]).filter(|it| it.root_cluster.is_some());
        let stated = Parameters::parse(head).or_else(spare).and_then(|it| it.geometry(space.start));
        // A boot sector alone, as a program may keep one, is no volume.
        let stated = stated.filter(|it| it.data - it.start < length);
        let evidence = stated.map(|it| it.evidence(source, None));
        if evidence.is_some_and(|it| it.root_has_entries && it.marked_tables > 0) {
            return stated;
        }
        let standard = Self::standard(source, space.start, length, head);
        match (stated, evidence) {
            _ if standard.is_some_and(|(_, it)| Some(it) > evidence) => standard.map(|(it, _)| it),
            (_, Some(Evidence { root_has_entries: false, marked_tables: 0 })) => {
                stated.filter(|it| it.end - it.start <= length)
            }
            _ => stated,
        }
    }

    /// The standard floppy that the volume's size and contents fit best.
    fn standard(
        source: &dyn Source,
        start: u64,
        length: u64,
        head: &[u8],
    ) -> Option<(Self, Evidence)> {
        let fitting = FLOPPIES.iter().rev().filter_map(|(media, parameters)| {
            let has_size = length == parameters.total * parameters.sector_bytes;
            // An image may stop short, or have more tracks than were formatted.
            if !has_size && head[SECTOR..][..3] != [*media, 0xff, 0xff] {
                return None;
            }
            let geometry = parameters.geometry(start)?;
            let evidence = geometry.evidence(source, Some(*media));
            let signs = [has_size, evidence.root_has_entries, evidence.marked_tables == 2];
            // One sign may be chance, and one may be lost to damage, so two of the three are asked.
            // With FF for a media byte, any run of ones looks like a table.
            let is_enough = signs.iter().filter(|sign| **sign).count() >= 2
                && (evidence.root_has_entries || *media != 0xff);
            is_enough.then_some((geometry, evidence))
        });
        fitting.max_by_key(|(_, evidence)| *evidence)
    }

    /// Whether this `copy` of the table starts as one does, and with the `media` byte if given.
    fn is_marked(&self, source: &dyn Source, copy: u8, media: Option<u8>) -> bool {
        match block(source, self.table(copy)) {
            Some([first @ 0xf0..=0xff, 0xff, 0xff]) => media.is_none_or(|media| media == first),
            _ => false,
        }
    }

    fn evidence(&self, source: &dyn Source, media: Option<u8>) -> Evidence {
        let root = self.root_cluster.filter(|cluster| self.has(*cluster));
        let root = block::<SECTOR>(source, root.map_or(self.root, |it| self.position_of(it)));
        Evidence {
            root_has_entries: root.is_some_and(|sector| entry::is_folder_sector(&sector, self)),
            marked_tables: (0..self.tables)
                .filter(|copy| self.is_marked(source, *copy, media))
                .count(),
        }
    }

    pub fn extent(&self) -> Range<u64> {
        self.start..self.end
    }

    /// Where one copy of the table starts.
    pub(super) fn table(&self, copy: u8) -> u64 {
        self.first_table + u64::from(copy) * self.table_size
    }

    pub(super) fn has(&self, cluster: u32) -> bool {
        (FIRST_CLUSTER..self.end_cluster).contains(&cluster)
    }

    pub(super) fn position_of(&self, cluster: u32) -> u64 {
        self.data + u64::from(cluster - FIRST_CLUSTER) * self.cluster_size
    }
}
