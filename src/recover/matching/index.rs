//! Tells which copies hold a content, or a member of some name and date.
//!
//! An archive is indexed from its directory, and a loose file by its size. Only a file that has no
//! sound directory is scanned.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::Arc;

use super::outline::Label;
use crate::error::Result;
use crate::format::entry::Entry;
use crate::read::Archive;
use crate::recover::RecoverOptions;
use crate::storage::source::Source;
use crate::walk::{Images, InputFile, Met, Node, Walk};

/// For one member, no more copies than this are looked up by its label, or by its content. A
/// collection can hold a common file thousands of times, and going through all of those for each
/// would take quadratic time.
pub(super) const MOST_HOLDERS: usize = 64;
/// For one archive, no more copies than this are asked for each of its common labels.
const MOST_COMPARED: usize = 16 * MOST_HOLDERS;

/// The size and CRC that a member states.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Content {
    size: u64,
    crc: u32,
}

impl Content {
    pub fn of(entry: &Entry) -> Self {
        Self { size: entry.size(), crc: entry.sums.crc.0 }
    }
}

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
    /// The disk image that it is on, or else the file itself.
    pub outermost: FileId,
}

#[derive(Default)]
pub(super) struct Index {
    files: Vec<IndexedFile>,
    /// The files that the user named as copies, and that hold no record.
    bare: Vec<FileId>,
    /// That of each member, sorted.
    contents: Vec<(Content, FileId)>,
    /// The size of each different content, sorted.
    content_sizes: Vec<u64>,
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
        let ids = (0..index.next_id().0).map(FileId);
        index.bare = ids.filter(|id| index.file(*id).holds == Holds::Bytes).collect();
        { collection }.try_for_each(|file| index.add(file, &options))?;
        index.contents.sort();
        index.contents.dedup();
        let different = index.contents.chunk_by(|a, b| a.0 == b.0);
        index.content_sizes = different.map(|alike| alike[0].0.size).collect();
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
        let outermost = self.next_id();
        self.add_file(IndexedFile { file, holds, outermost }, source.length());
        // The scan of a disk has found the members on it. Its files may be loose copies.
        for met in walk {
            if let Met::File(inner) | Met::Disk(inner) | Met::ShutDisk(inner, _) = met {
                let (size, file) = (inner.node.size(), inner.node.alone());
                self.add_file(IndexedFile { file, holds: Holds::Bytes, outermost }, size);
            }
        }
        reading.monitor.check()
    }

    fn next_id(&self) -> FileId {
        FileId(self.files.len() as u32)
    }

    fn add_member(&mut self, entry: &Entry) {
        self.contents.push((Content::of(entry), self.next_id()));
        self.labels.push((Label::of(entry), self.next_id()));
    }

    fn add_file(&mut self, file: IndexedFile, size: u64) {
        self.sizes.push((size, self.next_id()));
        self.files.push(file);
    }

    pub fn file(&self, id: FileId) -> &IndexedFile {
        &self.files[id.0 as usize]
    }

    /// The files with a member whose size and CRC are those of `entry`.
    pub fn holding(&self, entry: &Entry) -> impl Iterator<Item = FileId> + use<'_> {
        self.holding_from(entry, 0)
    }

    /// Like `holding`, without the first `skipped`. It takes no time to pass those.
    pub fn holding_from(
        &self,
        entry: &Entry,
        skipped: usize,
    ) -> impl Iterator<Item = FileId> + use<'_> {
        let range = equal_range(&self.contents, |it| it.0, Content::of(entry));
        self.contents[range].iter().skip(skipped).map(|(_, id)| *id)
    }

    /// How many different contents have this size. Each could have had a given CRC by chance.
    pub fn contents_of_size(&self, size: u64) -> u64 {
        equal_range(&self.content_sizes, |it| *it, size).len() as u64
    }

    pub fn files_of_size(&self, size: u64) -> impl Iterator<Item = FileId> {
        self.sizes[equal_range(&self.sizes, |it| it.0, size)].iter().map(|(_, id)| *id)
    }

    /// The files that may be copies of the archive with these `members`, whose different labels are
    /// `labels`. Those that have most of the labels come first.
    pub fn sharing<'a>(
        &self,
        members: impl Iterator<Item = &'a Entry>,
        labels: &[Label],
    ) -> Vec<FileId> {
        let holders = |label: &Label| &self.labels[equal_range(&self.labels, |it| it.0, *label)];
        let (rare, common): (Vec<_>, Vec<_>) =
            labels.iter().map(holders).partition(|holders| holders.len() <= MOST_HOLDERS);
        let mut counts = HashMap::<FileId, usize>::new();
        for (_, id) in rare.into_iter().flatten() {
            *counts.entry(*id).or_default() += 1;
        }
        // Of the many files with a common label, only the first and those with the same content
        // are taken up.
        if let Some(rarest) = common.iter().min_by_key(|holders| holders.len()) {
            let alike = members.flat_map(|entry| self.holding(entry).take(MOST_HOLDERS));
            for id in alike.chain(rarest[..MOST_HOLDERS].iter().map(|(_, id)| *id)) {
                counts.entry(id).or_default();
            }
        }
        let mut files = Vec::from_iter(counts);
        files.sort_unstable_by_key(|(id, shared)| (Reverse(*shared), *id));
        if !common.is_empty() {
            files.truncate(MOST_COMPARED);
        }
        for (id, shared) in &mut files {
            let has_it = |holders: &&&[(Label, FileId)]| {
                holders.binary_search_by_key(id, |(_, id)| *id).is_ok()
            };
            *shared += common.iter().filter(has_it).count();
        }
        // A whole directory that lacks a member is another archive's, and need not be opened.
        files.retain(|(id, shared)| match self.file(*id).holds {
            Holds::Archive => *shared == labels.len(),
            Holds::Members | Holds::Bytes => *shared > 0,
        });
        files.sort_unstable_by_key(|(id, shared)| (Reverse(*shared), *id));
        files.into_iter().map(|(id, _)| id).collect()
    }

    /// The named files that hold no record. Any may be a piece from the middle of a member.
    pub fn bare_files(&self) -> &[FileId] {
        &self.bare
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
