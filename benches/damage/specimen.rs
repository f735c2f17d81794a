//! A sound archive, with the place and content of each member.

use std::fs;
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};

use memchr::memmem;
use oldzip::{Archive, Entry, Method};
use walkdir::WalkDir;

use crate::content::Rng;

pub struct Original {
    pub name: String,
    pub method: Method,
    /// Where its local header starts.
    pub header: usize,
    /// Where its compressed data lies.
    pub data: Range<usize>,
    pub content: Vec<u8>,
}

pub struct Specimen {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    /// The members that have content, in the order of the file. There is at least one.
    pub members: Vec<Original>,
}

impl Specimen {
    /// The specimens among the files of up to `largest` bytes below `folder`, sorted by path.
    pub fn all_in(folder: &Path, largest: u64) -> Vec<Self> {
        let files = WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
        files
            .filter(|file| file.metadata().is_ok_and(|it| it.is_file() && it.len() <= largest))
            .filter_map(|file| Self::read(file.path()))
            .collect()
    }

    fn read(path: &Path) -> Option<Self> {
        let bytes = fs::read(path).ok()?;
        let archive =
            Archive::from_bytes(bytes.clone()).ok().filter(|it| it.damage().is_empty())?;
        let original = |entry: &Entry| {
            let header = archive.local_header(entry).ok()?;
            let start = header.data_offset() as usize;
            Some(Original {
                name: entry.name().into(),
                method: entry.method(),
                header: header.offset() as usize,
                data: start..start + entry.compressed_size() as usize,
                content: archive.read(entry).ok()?,
            })
        };
        let entries = archive.entries().iter().filter(|entry| entry.size() > 0);
        let mut members: Vec<Original> = entries.map(original).collect::<Option<_>>()?;
        members.retain(|member| !member.content.is_empty());
        members.sort_by_key(|member| member.header);
        // Recovery may rightly bring out the members of a stored ZIP, which would count as false.
        let holds_a_zip =
            |member: &Original| memmem::find(&bytes[member.data.clone()], b"PK\x03\x04").is_some();
        let is_fit = !members.is_empty() && !members.iter().any(holds_a_zip);
        is_fit.then(|| Self { path: path.into(), bytes, members })
    }

    /// From the first header to the end of the last data.
    pub fn body(&self) -> Range<usize> {
        self.members[0].header..self.members[self.members.len() - 1].data.end
    }

    /// The indexes of the members that pass `test`.
    pub fn those(&self, test: impl Fn(&Original) -> bool) -> Vec<usize> {
        (0..self.members.len()).filter(|index| test(&self.members[*index])).collect()
    }

    /// One of the members that pass `test`, and its index.
    pub fn one(
        &self,
        rng: &mut Rng,
        test: impl Fn(&Original) -> bool,
    ) -> Option<(usize, &Original)> {
        let indexes = self.those(test);
        let index = *indexes.get(rng.below(indexes.len().max(1)))?;
        Some((index, &self.members[index]))
    }

    /// The file with `new` in the place of `range`.
    pub fn spliced(&self, range: Range<usize>, new: &[u8]) -> Vec<u8> {
        [&self.bytes[..range.start], new, &self.bytes[range.end..]].concat()
    }
}

impl Original {
    /// Whether its compressed size is within `kilobytes`.
    pub fn has_size(&self, kilobytes: &RangeInclusive<usize>) -> bool {
        (kilobytes.start() << 10..=kilobytes.end() << 10).contains(&self.data.len())
    }

    pub fn is_outside(&self, range: &Range<usize>) -> bool {
        self.data.end <= range.start || range.end <= self.data.start
    }

    /// The starts of the file's sectors that lie wholly within its data.
    pub fn sectors(&self) -> Vec<usize> {
        let first = self.data.start.next_multiple_of(SECTOR);
        (first..self.data.end.saturating_sub(SECTOR - 1)).step_by(SECTOR).collect()
    }
}

pub const SECTOR: usize = 512;

pub fn somewhere(range: &Range<usize>, rng: &mut Rng) -> usize {
    range.start + rng.below(range.len())
}
