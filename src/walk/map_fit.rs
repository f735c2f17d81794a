//! Whether a ddrescue mapfile is that of a given file.
//!
//! Its positions count in that file, with any wrapper that the sectors are in. A map that is out of
//! place would put each hole on sound bytes, and have the lost ones taken for known.

use std::ops::Range;

use crate::image::Unwrapped;
use crate::lists::Mapfile;
use crate::storage::source::Source;

/// The unit in which a disk is read, and an image is cut or padded.
const SECTOR: u64 = 512;

/// A mapfile, with its positions put right for one file as far as that can be done.
pub struct FittedMap {
    map: Mapfile,
    shift: Option<u64>,
    /// The length of the file.
    size: u64,
    /// The title of the file's wrapper, if the map is of the sectors in that.
    wrapper: Option<&'static str>,
}

/// Why a mapfile is not, or may not be, that of a file. It displays as a phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Misfit {
    /// ddrescue makes raw images. One that was put into a wrapper later has outgrown its map.
    #[error(
        "the mapfile describes the plain sectors, and not this file, which wraps them as {0}; \
         give the raw image that ddrescue made"
    )]
    OfPlainSectors(&'static str),
    /// It tells of more bytes than the file has.
    #[error("the mapfile is longer than this file, so it may be another's")]
    Longer,
    /// The file goes on after the end of the disk that it describes.
    #[error("the mapfile is shorter than this file, so it may be another's")]
    Shorter,
}

impl FittedMap {
    /// With `-i` and `-o 0`, ddrescue copies a part of a disk, and maps it by its place on the disk.
    /// The map is shifted back only if it then ends exactly where the file does.
    pub fn new(map: Mapfile, file: &dyn Source) -> Self {
        let (size, Range { start, end }) = (file.length(), map.rescued());
        let is_of_sectors =
            |disk: &Unwrapped<_>| disk.length() == map.length() && size != map.length();
        let wrapper = Unwrapped::of(file).filter(is_of_sectors).map(|disk| disk.wrapper.title);
        let shift = (start > 0 && end - start == size).then_some(start);
        Self { map: map.shifted_back(shift.unwrap_or(0)), shift, size, wrapper }
    }

    /// The map, with positions that count in the file.
    pub fn map(&self) -> &Mapfile {
        &self.map
    }

    /// The phrase for what was done to its positions, if anything was.
    pub fn about_shift(&self) -> Option<String> {
        self.shift.map(|start| {
            format!(
                "the mapfile starts at {start}, as after `ddrescue -i {start} -o 0`, so that was \
                 taken off its positions"
            )
        })
    }

    /// The position on its disk from which the file seems to have been copied, unless that is 0.
    pub fn likely_start(&self) -> Option<u64> {
        let Range { start, end } = self.map.rescued();
        self.shift.or((start > 0 && end > self.size && end - start < self.size).then_some(start))
    }

    /// What speaks against its being the file's map.
    pub fn misfit(&self) -> Option<Misfit> {
        self.wrapper.map(Misfit::OfPlainSectors).or_else(|| Misfit::of_length(&self.map, self.size))
    }
}

impl Misfit {
    /// ddrescue's output ends with the last byte that was read. It may have been padded since, up
    /// to the length of the disk.
    pub(crate) fn of_length(map: &Mapfile, size: u64) -> Option<Self> {
        let (rescued, disk) = (map.rescued().end, map.length());
        let is_padded = size > rescued && size.is_multiple_of(SECTOR);
        if size > disk {
            Some(Self::Shorter)
        } else {
            (size != rescued && size != disk && !is_padded).then_some(Self::Longer)
        }
    }
}
