//! Tells which copies hold a content, or a member of some name and date.
//!
//! An archive is indexed from its directory, and a loose file by its size. Only a file that has no
//! sound directory is scanned.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::outline::Label;
use crate::error::Result;
use crate::format::crc::Crc32;
use crate::format::entry::Entry;
use crate::read::Archive;
use crate::recover::RecoverOptions;
use crate::storage::source::Source;
use crate::walk::{Images, InputFile, Met, Node, Walk};

/// A file's position in the index. Those that were named first come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FileId(u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    /// One archive, whose directory is whole.
    Archive,
    /// Members of damaged archives, or of several.
    Members,
    /// No record at all.
    Bytes,
}

pub(super) struct IndexedFile {
    pub file: Node,
    pub holds: Holds,
    /// That of the whole file, once it has been read.
    pub crc: OnceLock<Option<Crc32>>,
}

#[derive(Default)]
pub(super) struct Index {
    files: Vec<IndexedFile>,
    /// How many of `files` the user named as copies. The rest are the collection's.
    named: usize,
    /// The size and CRC of each member, sorted.
    contents: Vec<(u64, u32, FileId)>,
    /// Sorted.
    labels: Vec<(Label, FileId)>,
    /// The size of each file, sorted. An archive may be some other archive's member, too.
    sizes: Vec<(u64, FileId)>,
}

impl Index {
    pub fn new(
        named: impl Iterator<Item = Node>,
        collection: impl Iterator<Item = Node>,
        options: &RecoverOptions,
    ) -> Result<Self> {
        // The other threads of a collection wait for the index, so it cannot count on their help.
        let options = options.for_copies().jobs(NonZeroUsize::MIN);
        let mut index = Self::default();
        { named }.try_for_each(|file| index.add(file, &options))?;
        index.named = index.files.len();
        { collection }.try_for_each(|file| index.add(file, &options))?;
        index.contents.sort();
        index.contents.dedup();
        index.labels.sort();
        index.labels.dedup();
        index.sizes.sort();
        Ok(index)
    }

    /// It fails only if the work is cancelled.
    fn add(&mut self, file: Node, options: &RecoverOptions) -> Result<()> {
        let reading = &options.read_options;
        reading.monitor.check()?;
        let Ok(source) = file.joined(reading) else { return Ok(()) };
        let mut walk = Walk::over(InputFile::alone(file.clone(), reading), Images::Entered);
        let is_disk = matches!(walk.next(), Some(Met::Disk(_)));
        let archive = (!is_disk).then(|| reading.open_source(Arc::clone(&source)).ok()).flatten();
        let holds = match archive.filter(seems_sound) {
            Some(archive) => {
                archive.entries().iter().for_each(|entry| self.add_member(entry));
                Holds::Archive
            }
            None => {
                let found = options.find_in(Arc::clone(&source));
                let members = found.map(|found| found.members).unwrap_or_default();
                members.iter().for_each(|member| self.add_member(&member.hypothesis.entry));
                if members.is_empty() { Holds::Bytes } else { Holds::Members }
            }
        };
        self.add_file(file, source.length(), holds);
        // The scan of a disk has found the members on it. Its files may be loose copies.
        for met in walk {
            if let Met::File(inner) | Met::Disk(inner) | Met::ShutDisk(inner, _) = met {
                let size = inner.node.size();
                self.add_file(inner.node.alone(), size, Holds::Bytes);
            }
        }
        reading.monitor.check()
    }

    fn next_id(&self) -> FileId {
        FileId(self.files.len() as u32)
    }

    fn add_member(&mut self, entry: &Entry) {
        self.contents.push((entry.size(), entry.sums.crc.0, self.next_id()));
        self.labels.push((Label::of(entry), self.next_id()));
    }

    fn add_file(&mut self, file: Node, size: u64, holds: Holds) {
        self.sizes.push((size, self.next_id()));
        self.files.push(IndexedFile { file, holds, crc: OnceLock::new() });
    }

    pub fn file(&self, id: FileId) -> &IndexedFile {
        &self.files[id.0 as usize]
    }

    /// The files with a member whose size and CRC are those of `entry`.
    pub fn holding(&self, entry: &Entry) -> impl Iterator<Item = FileId> {
        let range =
            equal_range(&self.contents, |it| (it.0, it.1), (entry.size(), entry.sums.crc.0));
        self.contents[range].iter().map(|(.., id)| *id)
    }

    /// How many different contents have this size. Each could have had a given CRC by chance.
    pub fn contents_of_size(&self, size: u64) -> u64 {
        let of_size = &self.contents[equal_range(&self.contents, |it| it.0, size)];
        of_size.chunk_by(|a, b| a.1 == b.1).count() as u64
    }

    pub fn files_of_size(&self, size: u64) -> impl Iterator<Item = FileId> {
        self.sizes[equal_range(&self.sizes, |it| it.0, size)].iter().map(|(_, id)| *id)
    }

    /// The files that have some of `labels`, each with the number that it has.
    pub fn sharing(&self, labels: impl Iterator<Item = Label>) -> HashMap<FileId, usize> {
        let mut counts = HashMap::new();
        for label in labels {
            for (_, id) in &self.labels[equal_range(&self.labels, |it| it.0, label)] {
                *counts.entry(*id).or_default() += 1;
            }
        }
        counts
    }

    /// The named files that hold no record. Any may be a piece from the middle of a member.
    pub fn bare_files(&self) -> impl Iterator<Item = FileId> {
        (0..self.named as u32).map(FileId).filter(|id| self.file(*id).holds == Holds::Bytes)
    }
}

/// A transfer can leave a directory that reads well, but its offsets then lead nowhere.
fn seems_sound(archive: &Archive) -> bool {
    let mut ends = archive.entries().first().into_iter().chain(archive.entries().last());
    archive.damage().is_empty() && ends.all(|entry| archive.local_header(entry).is_ok())
}

/// Where the items with `wanted` as their key are in `sorted`.
fn equal_range<T, K: Ord>(sorted: &[T], key: impl Fn(&T) -> K, wanted: K) -> Range<usize> {
    sorted.partition_point(|it| key(it) < wanted)..sorted.partition_point(|it| key(it) <= wanted)
}
