//! The file allocation table, which gives for each cluster the next one of its file.
//!
//! A volume has two copies as a rule, and a bad sector seldom hits both in the same place.

use std::collections::HashMap;

use super::geometry::Geometry;
use crate::image::reads::{Reads, SECTOR, likeliest};
use crate::storage::filler::is_filler;

/// The most sectors that are kept in memory. All of a FAT16 table fits.
const CACHED_SECTORS: usize = 1024;

/// A sector with a lower [`score`] has too many impossible links for the others to be believed. It
/// is a judgement, which allows eight of them in a sector with nothing in its favour.
const NOISE: i32 = -16;

/// What the table says of a cluster.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Link {
    Free,
    Next(u32),
    /// It is the last of its file.
    End,
    /// It was found unusable when the disk was formatted.
    Bad,
    /// The entry is unreadable, or leads outside the volume.
    Invalid,
}

/// Which version of the table to go by.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Version {
    /// Each sector from the copy in which it looks soundest.
    Merged,
    Copy(u8),
}

pub(super) struct Table {
    reads: Reads,
    geometry: Geometry,
    sectors: HashMap<(Version, u64), Option<Vec<u8>>>,
}

impl Table {
    pub fn new(reads: Reads, geometry: Geometry) -> Self {
        Self { reads, geometry, sectors: HashMap::new() }
    }

    pub fn link(&mut self, version: Version, cluster: u32) -> Link {
        let geometry = self.geometry;
        let (mut number, mut sector) = (u64::MAX, None);
        // An entry of 12 bits can lie across two sectors.
        let mut bytes = [0; 4];
        let (offset, length) = entry_bytes(&geometry, cluster);
        for (at, byte) in (offset..).zip(&mut bytes[..length]) {
            if at / SECTOR as u64 != number {
                number = at / SECTOR as u64;
                sector = self.sector(version, number);
            }
            match sector.and_then(|sector| sector.get(at as usize % SECTOR)) {
                Some(value) => *byte = *value,
                None => return Link::Invalid,
            }
        }
        decode(&geometry, cluster, &bytes[..length])
    }

    fn sector(&mut self, version: Version, number: u64) -> Option<&[u8]> {
        if self.sectors.len() >= CACHED_SECTORS {
            self.sectors.clear();
        }
        let sector = self.sectors.entry((version, number));
        sector.or_insert_with(|| read(&self.reads, &self.geometry, version, number)).as_deref()
    }
}

/// The likeliest bytes for the sector of this `number` in a `version` of the table.
fn read(reads: &Reads, geometry: &Geometry, version: Version, number: u64) -> Option<Vec<u8>> {
    let copies = match version {
        Version::Merged => 0..geometry.tables,
        Version::Copy(copy) => copy..copy + 1,
    };
    let offset = number * SECTOR as u64;
    let length = geometry.table_size.saturating_sub(offset).min(SECTOR as u64) as usize;
    let versions = copies.flat_map(|copy| reads.versions(geometry.table(copy) + offset, length));
    // The filler of a bad sector would read as links, all to the same few clusters. But 00 and FF
    // can fill a true sector, of free clusters or of files that have one cluster each.
    let versions = versions.filter(|it| !is_filler(it) || matches!(it[..], [0 | 0xff, ..]));
    let best = likeliest(versions, |sector| score(geometry, offset, sector))?;
    // The lowest score is that of FF throughout, which loses to any other version but is no noise.
    let is_noise = version == Version::Merged
        && (i32::MIN + 1..NOISE).contains(&score(geometry, offset, &best));
    (!is_noise).then_some(best)
}

/// The offset in the table of the bytes that hold a cluster's entry, and their count.
fn entry_bytes(geometry: &Geometry, cluster: u32) -> (u64, usize) {
    let bits = geometry.width as u64;
    (u64::from(cluster) * bits / 8, bits.div_ceil(8) as usize)
}

fn decode(geometry: &Geometry, cluster: u32, bytes: &[u8]) -> Link {
    let value = bytes.iter().rev().fold(0, |value, byte| value << 8 | u32::from(*byte));
    let (shift, mask) = (u64::from(cluster) * geometry.width as u64 % 8, geometry.width.mask());
    match value >> shift & mask {
        0 => Link::Free,
        next if geometry.has(next) => Link::Next(next),
        value if value > mask - 8 => Link::End,
        value if value == mask - 8 => Link::Bad,
        _ => Link::Invalid,
    }
}

/// How much `sector` looks like the part of a table at `offset`. Most links lead to the very next
/// cluster, which neither noise nor the filler of a bad sector does.
fn score(geometry: &Geometry, offset: u64, sector: &[u8]) -> i32 {
    if is_filler(sector) {
        return if sector.iter().all(|byte| *byte == 0) { 0 } else { i32::MIN };
    }
    let first = (offset * 8).div_ceil(geometry.width as u64) as u32;
    // Some disks have leftovers behind the last entry.
    let scores = (first..geometry.end_cluster).map_while(|cluster| {
        let (at, length) = entry_bytes(geometry, cluster);
        let bytes = sector.get((at - offset) as usize..)?.get(..length)?;
        Some(match decode(geometry, cluster, bytes) {
            Link::Next(next) if next == cluster + 1 => 2,
            Link::End | Link::Bad => 1,
            Link::Next(_) | Link::Free => 0,
            Link::Invalid => -2,
        })
    });
    1 + scores.sum::<i32>()
}
