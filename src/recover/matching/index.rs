//! Tells which copies hold a content, a member of some name and date, or a file of a like size.
//!
//! An archive is indexed from its directory, and a loose file by its size. Only a file that has no
//! sound directory is scanned.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::Arc;

use super::outline::Label;
use crate::error::{Error, Result};
use crate::format::entry::Entry;
use crate::read::Archive;
use crate::recover::RecoverOptions;
use crate::recover::input::medium::Medium;
use crate::storage::source::Source;
use crate::walk::{Images, InputFile, Met, Node, Walk};

/// For one member, no more copies than this are looked up by its label, or by its content. A
/// collection can hold a common file thousands of times, and going through all of those for each
/// would take quadratic time.
pub(super) const MOST_HOLDERS: usize = 64;
/// For one archive, no more copies than this are asked for each of its common labels.
const MOST_COMPARED: usize = 16 * MOST_HOLDERS;
/// What opening any copy is charged, in bytes decoded, and what each record of its directory adds.
/// They are estimates, so that a search through many small files ends too.
const OPENING_COST: u64 = 16 << 10;
const RECORD_COST: u64 = 128;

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

/// A hash of the last part of a path, whatever its letter case.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct NameHash(u32);

impl NameHash {
    fn of(path: &str) -> Self {
        let mut hasher = DefaultHasher::new();
        path.rsplit(['/', '\\']).next().map(str::to_uppercase).hash(&mut hasher);
        Self(hasher.finish() as u32)
    }
}

/// A member of a file, or a file itself. They sort by their sizes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Holding {
    size: u64,
    /// What a member states. A file is not read to be indexed, so it has none.
    crc: Option<u32>,
    pub file: FileId,
    name: NameHash,
}

impl Holding {
    /// `None` for a file.
    pub fn content(&self) -> Option<Content> {
        Some(Content { size: self.size, crc: self.crc? })
    }
}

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
    /// The work that it takes to get at its members.
    pub opening_cost: u64,
}

#[derive(Default)]
pub(super) struct Index {
    files: Vec<IndexedFile>,
    /// The files that the user named as copies, and that hold no record.
    bare: Vec<FileId>,
    /// Every member and every file, sorted. An archive may be some other archive's member, too.
    holdings: Vec<Holding>,
    /// The indexes of those, sorted by their names and then by their sizes.
    by_name: Vec<u32>,
    /// The size of each different content, sorted.
    content_sizes: Vec<u64>,
    /// Sorted.
    labels: Vec<(Label, FileId)>,
    /// Why some of what the user named could not be read. A collection reports on its own inputs.
    pub unreadable: Vec<Arc<Error>>,
}

impl Index {
    pub fn new(
        named: impl Iterator<Item = Result<Node>>,
        collection: impl Iterator<Item = Node>,
        options: &RecoverOptions,
    ) -> Result<Self> {
        // The other threads of a collection wait for the index, so it cannot count on their help.
        let options = options.for_copies().jobs(NonZeroUsize::MIN);
        let mut index = Self::default();
        let monitor = &options.read_options.monitor;
        for file in named {
            let added = file.and_then(|file| index.add(file, &options));
            monitor.check()?;
            index.unreadable.extend(added.err().map(Arc::new));
        }
        let ids = (0..index.next_id().0).map(FileId);
        index.bare = ids.filter(|id| index.file(*id).holds == Holds::Bytes).collect();
        for file in collection {
            let _ = index.add(file, &options);
            monitor.check()?;
        }
        index.holdings.sort_unstable();
        index.holdings.dedup_by_key(|it| (it.size, it.crc, it.file));
        index.by_name = (0..).take(index.holdings.len()).collect();
        index.by_name.sort_by_key(|at| index.holdings[*at as usize].name);
        let different = index.holdings.chunk_by(|a, b| a.content() == b.content());
        index.content_sizes =
            different.filter_map(|alike| Some(alike[0].content()?.size)).collect();
        index.labels.sort();
        index.labels.dedup();
        Ok(index)
    }

    /// It fails if some of the file cannot be read. The rest is still added.
    fn add(&mut self, file: Node, options: &RecoverOptions) -> Result<()> {
        let reading = &options.read_options;
        let path = file.address().to_owned();
        let source = file.joined(reading).map_err(|error| error.in_file(&path))?;
        let mut read_error = None;
        let mut walk = Walk::over(InputFile::alone(file.clone(), reading), Images::Entered);
        let is_disk = matches!(walk.next(), Some(Met::Disk(_)));
        let archive = (!is_disk).then(|| reading.open_source(Arc::clone(&source)).ok()).flatten();
        let (holds, listing_cost) = match archive.filter(seems_sound) {
            Some(archive) => {
                archive.entries().iter().for_each(|entry| self.add_member(entry));
                (Holds::Archive, RECORD_COST * archive.entries().len() as u64)
            }
            None => {
                let medium = Arc::new(Medium::new(Arc::clone(&source)));
                let found = options.find_through_views(medium.clone());
                let members = found.map(|(found, _)| found.members).unwrap_or_default();
                read_error = medium.take_first_error();
                members.iter().for_each(|member| self.add_member(&member.hypothesis.entry));
                if members.is_empty() {
                    (Holds::Bytes, 0)
                } else {
                    (Holds::Members, source.length())
                }
            }
        };
        let (outermost, opening_cost) = (self.next_id(), OPENING_COST.saturating_add(listing_cost));
        self.add_file(IndexedFile { file, holds, outermost, opening_cost }, source.length());
        // The scan of a disk has found the members on it. Its files may be loose copies.
        for met in walk {
            if let Met::File(inner) | Met::Disk(inner) | Met::ShutDisk(inner, _) = met {
                let (size, file) = (inner.node.size(), inner.node.alone());
                let (holds, opening_cost) = (Holds::Bytes, OPENING_COST);
                self.add_file(IndexedFile { file, holds, outermost, opening_cost }, size);
            }
        }
        read_error.map_or(Ok(()), |error| Err(Error::from(error).in_file(&path)))
    }

    fn next_id(&self) -> FileId {
        FileId(self.files.len() as u32)
    }

    fn add_member(&mut self, entry: &Entry) {
        let (Content { size, crc }, name) = (Content::of(entry), NameHash::of(entry.name()));
        self.holdings.push(Holding { size, crc: Some(crc), file: self.next_id(), name });
        self.labels.push((Label::of(entry), self.next_id()));
    }

    fn add_file(&mut self, file: IndexedFile, size: u64) {
        let address = file.file.address().to_string_lossy();
        let name = NameHash::of(file.file.name().unwrap_or(&address));
        self.holdings.push(Holding { size, crc: None, file: self.next_id(), name });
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
        let Content { size, crc } = Content::of(entry);
        self.with(size, Some(crc)).iter().skip(skipped).map(|it| it.file)
    }

    fn with(&self, size: u64, crc: Option<u32>) -> &[Holding] {
        &self.holdings[equal_range(&self.holdings, |it| (it.size, it.crc), (size, crc))]
    }

    /// The members and loose files of at least `least_size` bytes: first those with the name of
    /// `wanted` and then the others, each by how near their size is to its own.
    pub fn like(&self, wanted: &Entry, least_size: u64) -> impl Iterator<Item = Holding> + use<'_> {
        let (name, size) = (NameHash::of(wanted.name()), wanted.size());
        let holding = |at: &u32| self.holdings[*at as usize];
        let named = &self.by_name[equal_range(&self.by_name, |at| holding(at).name, name)];
        let others = by_nearness(&self.holdings, |it| *it, size, least_size).filter(move |it| {
            it.name != name && (it.crc.is_some() || self.file(it.file).holds == Holds::Bytes)
        });
        by_nearness(named, holding, size, least_size).chain(others)
    }

    /// How many different contents have this size. Each could have had a given CRC by chance.
    pub fn contents_of_size(&self, size: u64) -> u64 {
        equal_range(&self.content_sizes, |it| *it, size).len() as u64
    }

    pub fn files_of_size(&self, size: u64) -> impl Iterator<Item = FileId> {
        self.with(size, None).iter().map(|it| it.file)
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

/// The holdings for `sorted` that have at least `least` bytes, from the one whose size is nearest to
/// `size` outwards. Half that size is as near as twice.
fn by_nearness<T>(
    sorted: &[T],
    holding: impl Fn(&T) -> Holding + Copy,
    size: u64,
    least: u64,
) -> impl Iterator<Item = Holding> {
    let (smaller, larger) = sorted.split_at(sorted.partition_point(|it| holding(it).size < size));
    let mut smaller =
        smaller.iter().rev().map(holding).take_while(move |it| it.size >= least).peekable();
    let mut larger = larger.iter().map(holding).peekable();
    let product = |a: u64, b: u64| u128::from(a) * u128::from(b);
    std::iter::from_fn(move || match (smaller.peek(), larger.peek()) {
        (Some(a), Some(b)) if product(a.size, b.size) > product(size, size) => smaller.next(),
        _ => larger.next().or_else(|| smaller.next()),
    })
}

/// Where the items with `wanted` as their key are in `sorted`.
fn equal_range<T, K: Ord>(sorted: &[T], key: impl Fn(&T) -> K, wanted: K) -> Range<usize> {
    sorted.partition_point(|it| key(it) < wanted)..sorted.partition_point(|it| key(it) <= wanted)
}
