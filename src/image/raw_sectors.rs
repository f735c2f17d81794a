//! CD images that keep whole sectors, as .bin files do.
//!
//! A sector has 2,352 bytes: 12 of synchronisation, a header of 4, in mode 2 a subheader of 8, then
//! 2,048 of user data, and codes for error correction (ECMA-130, 14).

use std::io;
use std::ops::Range;
use std::path::Path;

use super::iso;
use crate::{Flaw, Source};

const SYNC: &[u8] = b"\0\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\0";
const DATA: u64 = iso::SECTOR as u64;
/// The most sectors that one call reads, which bounds its buffer to 64 KiB of user data.
const BATCH: u64 = 32;

/// Where the user data is in the sectors of an image.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RawSectors {
    size: u64,
    data_offset: u64,
}

impl RawSectors {
    /// Modes 1 and 2; each with 96 bytes of subchannels; mode 2 without synchronisation or header.
    const ALL: [Self; 5] = [
        Self { size: 2352, data_offset: 16 },
        Self { size: 2352, data_offset: 24 },
        Self { size: 2448, data_offset: 16 },
        Self { size: 2448, data_offset: 24 },
        Self { size: 2336, data_offset: 8 },
    ];

    /// Those that a file of `length` bytes that starts with `head` may have.
    pub fn possible(head: &[u8], length: u64) -> impl Iterator<Item = Self> {
        let has_sync = head.starts_with(SYNC);
        Self::ALL.into_iter().filter(move |it| has_sync || length.is_multiple_of(it.size))
    }

    /// The position in the image of a position in the user data.
    pub fn position_of(self, position: u64) -> u64 {
        position / DATA * self.size + self.data_offset + position % DATA
    }

    /// How much user data comes before `offset` in the image.
    pub fn data_before(self, offset: u64) -> u64 {
        offset / self.size * DATA + (offset % self.size).saturating_sub(self.data_offset).min(DATA)
    }

    pub fn user_data<S>(self, image: S) -> UserData<S> {
        UserData { image, sectors: self }
    }
}

/// The user data of all sectors, as an .iso file would have it.
pub(crate) struct UserData<S> {
    pub image: S,
    pub sectors: RawSectors,
}

impl<S: Source> Source for UserData<S> {
    fn length(&self) -> u64 {
        self.sectors.data_before(self.image.length())
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.length().saturating_sub(position).min(buffer.len() as u64);
        let (start, in_first) = match wanted {
            0 => return Ok(0),
            _ => (self.sectors.position_of(position), wanted.min(DATA - position % DATA)),
        };
        let end = self.sectors.position_of(position + wanted.min(BATCH * DATA) - 1) + 1;
        let image: &dyn Source = &self.image;
        let batch = (wanted > in_first).then(|| image.bytes(start, (end - start) as usize));
        // A failure may lie in a later sector, and must not cost the first.
        let Some(Ok(raw)) = batch else {
            return self.image.read_at(start, &mut buffer[..in_first as usize]);
        };
        let (mut rest, mut filled, mut step) = (&raw[..], 0, in_first as usize);
        while !rest.is_empty() {
            let data = &rest[..step.min(rest.len())];
            buffer[filled..][..data.len()].copy_from_slice(data);
            filled += data.len();
            rest = rest.get(step + (self.sectors.size - DATA) as usize..).unwrap_or_default();
            step = iso::SECTOR;
        }
        Ok(filled)
    }

    fn flaws(&self, range: Range<u64>) -> Vec<Flaw> {
        let [start, end] = [range.start, range.end].map(|at| at.min(self.length()));
        let raw = self.sectors.position_of(start)..self.sectors.position_of(end);
        let flaws = self.image.flaws(raw).into_iter();
        let flaws = flaws.map(|flaw| flaw.moved(|at| self.sectors.data_before(at)));
        // One that lies wholly in a header or in the codes has touched no user data.
        flaws.filter(|flaw| !flaw.range.is_empty()).collect()
    }

    fn parts(&self) -> Vec<&Path> {
        self.image.parts()
    }
}
