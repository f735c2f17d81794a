//! The lists of partitions on a hard disk.
//!
//! The master boot record (MBR), in sector 0, has four slots. An *extended* partition is a chain of
//! further such records, each with one logical partition and a link to the next. A slot of type EE
//! stands for a GUID partition table (UEFI specification, chapter 5).

use std::collections::HashSet;
use std::ops::RangeInclusive;

use byteorder::{ByteOrder, LE};

use super::fat::Geometry;
use super::layout::{ImageKind, Layout, head};
use super::reads::{SECTOR, block};
use super::volume::{Format, Volume};
use crate::Source;
use crate::error::ImageFault;

const SECTOR_BYTES: u64 = SECTOR as u64;
/// A chain of extended records is followed no further. It is far more than DOS has drive letters
/// for.
const MOST_PARTITIONS: usize = 256;
const EXTENDED_TYPES: [u8; 3] = [0x05, 0x0f, 0x85];
const GPT_TYPE: u8 = 0xee;
/// With 0x10 added, each is the hidden form of the same.
const FAT_TYPES: [u8; 6] = [0x01, 0x04, 0x06, 0x0b, 0x0c, 0x0e];
/// Where the first partition starts on disks with the usual numbers of sectors in a track.
const USUAL_STARTS: [u64; 4] = [63, 2048, 32, 17];
/// A smaller file is not searched for a partition that no list tells of. Every standard floppy is
/// smaller.
const SMALLEST_HARD_DISK: u64 = 4 << 20;
/// The sizes that an entry of a GUID partition table may have. The least is the specification's.
/// The greatest, like `MOST_GPT_ENTRIES`, only keeps a header from claiming a table above 1 MiB.
const GPT_ENTRY_SIZES: RangeInclusive<usize> = 128..=1024;
const MOST_GPT_ENTRIES: usize = 1024;

/// A used slot of a boot record. Its start and length are in sectors.
#[derive(Clone, Copy)]
struct Slot {
    number: u32,
    status: u8,
    kind: u8,
    start: u64,
    length: u64,
}

impl Slot {
    fn all(record: &[u8]) -> impl Iterator<Item = Self> {
        let slots = (1..).zip(record[446..510].chunks(16)).map(|(number, slot)| Self {
            number,
            status: slot[0],
            kind: slot[4],
            start: LE::read_u32(&slot[8..]).into(),
            length: LE::read_u32(&slot[12..]).into(),
        });
        slots.filter(|slot| slot.kind != 0 && slot.length != 0)
    }

    /// Whether it is well formed, and lies within a disk of `length` bytes.
    fn fits(&self, length: u64) -> bool {
        matches!(self.status, 0 | 0x80)
            && self.start > 0
            && (self.start + self.length) * SECTOR_BYTES <= length
    }

    fn is_extended(&self) -> bool {
        EXTENDED_TYPES.contains(&self.kind)
    }
}

/// Whether `record` ends in the two bytes that mark a boot record.
fn is_signed(record: &[u8]) -> bool {
    record[510..512] == [0x55, 0xaa]
}

/// The layout of `source`, which starts with `head`, if it is a partitioned disk.
pub(super) fn layout(source: &dyn Source, head: &[u8]) -> Option<Layout> {
    let mut list = PartitionList { source, layout: Layout::new(ImageKind::Mbr, Vec::new()) };
    let length = source.length();
    let slots = Vec::from_iter(Slot::all(head).filter(|_| is_signed(head)));
    let is_gpt = slots.iter().any(|slot| slot.kind == GPT_TYPE)
        || (slots.is_empty() && head[SECTOR..].starts_with(b"EFI PART"));
    // The table's header is in sector 1, and a spare one in the last sector.
    if is_gpt
        && [1, (length / SECTOR_BYTES).saturating_sub(1)]
            .iter()
            .any(|at| list.add_gpt(*at).is_some())
    {
        return Some(Layout { kind: ImageKind::Gpt, ..list.layout });
    }
    list.add_mbr(&slots);
    // Two bytes of signature prove little, so the list must lead to a volume or fit the file well.
    if list.has_volume() || (!slots.is_empty() && slots.iter().all(|slot| slot.fits(length))) {
        return Some(list.layout);
    }
    without_list(source)
}

/// A disk whose MBR is lost, known by a volume that says that it starts where it does.
fn without_list(source: &dyn Source) -> Option<Layout> {
    let length = source.length();
    if length < SMALLEST_HARD_DISK || !length.is_multiple_of(SECTOR_BYTES) {
        return None;
    }
    let geometry = USUAL_STARTS.into_iter().find_map(|start| {
        let head = head(source, start * SECTOR_BYTES);
        let hidden_sectors = LE::read_u16(&head[28..]);
        (start == u64::from(hidden_sectors))
            .then(|| Geometry::find(source, start * SECTOR_BYTES..length, &head))?
    })?;
    let volume = Volume::partition_of(1, geometry.extent(), Format::Fat(geometry));
    let fault = Some(ImageFault::DamagedPartitionList);
    Some(Layout { fault, ..Layout::new(ImageKind::Mbr, vec![volume]) })
}

/// The partitions that have been found so far.
struct PartitionList<'a> {
    source: &'a dyn Source,
    layout: Layout,
}

impl PartitionList<'_> {
    fn has_volume(&self) -> bool {
        self.layout.volumes.iter().any(|volume| volume.file_system().is_some())
    }

    fn mark_damaged(&mut self) {
        self.layout.fault = Some(ImageFault::DamagedPartitionList);
    }

    fn add(&mut self, number: u32, start: u64, length: u64, should_be_fat: bool) {
        let extent = start.saturating_mul(SECTOR_BYTES)
            ..start.saturating_add(length).saturating_mul(SECTOR_BYTES);
        let is_present = extent.start < self.source.length();
        let find = || Geometry::find(self.source, extent.clone(), &head(self.source, extent.start));
        let format = match is_present.then(find).flatten() {
            // Reading the same space once for each mention would multiply the work.
            Some(geometry) if self.layout.volumes.iter().any(|it| it.overlaps(&geometry)) => {
                return self.mark_damaged();
            }
            Some(geometry) => Format::Fat(geometry),
            None if !is_present => Format::Damaged(ImageFault::PastEnd),
            None if should_be_fat => Format::Damaged(ImageFault::NoFileSystem),
            None => Format::Other,
        };
        self.layout.volumes.push(Volume::partition_of(number, extent, format));
    }

    fn add_slot(&mut self, number: u32, base: u64, slot: &Slot) {
        self.add(number, base + slot.start, slot.length, FAT_TYPES.contains(&(slot.kind & !0x10)));
    }

    fn add_mbr(&mut self, slots: &[Slot]) {
        for slot in slots.iter().filter(|slot| !slot.is_extended()) {
            self.add_slot(slot.number, 0, slot);
        }
        // Logical partitions are numbered from 5. Each counts from its own record, and each link
        // from the start of the extended partition.
        let (mut number, mut seen) = (5, HashSet::from([0]));
        for extended in slots.iter().filter(|slot| slot.is_extended()) {
            let mut next = Some(extended.start);
            while let Some(at) = next {
                let is_new = seen.len() < MOST_PARTITIONS && seen.insert(at);
                let record = block::<SECTOR>(self.source, at * SECTOR_BYTES);
                let Some(record) = record.filter(|record| is_new && is_signed(record)) else {
                    self.mark_damaged();
                    break;
                };
                if let Some(slot) = Slot::all(&record).find(|slot| !slot.is_extended()) {
                    self.add_slot(number, at, &slot);
                    number += 1;
                }
                let link = Slot::all(&record).find(Slot::is_extended);
                next = link.map(|link| extended.start + link.start);
            }
        }
    }

    /// Adds the partitions of the table whose header is in sector `at`, if its CRC is right.
    fn add_gpt(&mut self, at: u64) -> Option<()> {
        let header = block::<SECTOR>(self.source, at * SECTOR_BYTES)?;
        let [count, size, crc] = [80, 84, 88].map(|field| LE::read_u32(&header[field..]) as usize);
        if !header.starts_with(b"EFI PART")
            || count > MOST_GPT_ENTRIES
            || !GPT_ENTRY_SIZES.contains(&size)
        {
            return None;
        }
        let start = LE::read_u64(&header[72..]).checked_mul(SECTOR_BYTES)?;
        let entries = self.source.bytes(start, count * size).ok()?;
        if crc32fast::hash(&entries) as usize != crc {
            return None;
        }
        let used =
            (1..).zip(entries.chunks_exact(size)).filter(|(_, entry)| entry[..16] != [0; 16]);
        for (number, entry) in used {
            let (first, last) = (LE::read_u64(&entry[32..]), LE::read_u64(&entry[40..]));
            self.add(number, first, last.saturating_add(1).saturating_sub(first), false);
        }
        Some(())
    }
}
