//! The FAT file system, of DOS, Windows and the Atari ST.
//!
//! A volume has a boot sector, the copies of the allocation *table*, the root folder, and then the
//! *clusters* that hold files and the other folders. A folder is a list of *entries*. An entry
//! gives a file's first cluster, and the table links that to the others: its *chain*.

mod chains;
mod entry;
mod geometry;
mod table;
mod unowned;

use std::collections::{HashSet, VecDeque};
use std::ops::Range;

pub(super) use geometry::Geometry;

use self::chains::{Chains, Content};
use self::entry::{FolderEntry, Kind, LongName};
use self::unowned::Unowned;
use super::reads::{Reads, SECTOR, likeliest};
use super::tree::{Child, FoundFile, Tree};
use crate::error::ImageFault;
use crate::text::Encoding;

/// A sector of a folder with a lower [`entry::score`] is noise, and its entries are not used. It is
/// a judgement, which lets a sector with a few spoilt entries keep the others.
const NOISE: i32 = -2;

pub(super) struct FatTree {
    reads: Reads,
    geometry: Geometry,
    chains: Chains,
    encoding: Encoding,
    /// If deleted entries are wanted, the first clusters of those that were met.
    deleted: Option<HashSet<u32>>,
}

/// A folder that is being read.
#[derive(Default)]
pub(super) struct Folder {
    /// The bytes of the disk that are still to be read.
    runs: VecDeque<Range<u64>>,
    entries: VecDeque<[u8; entry::LENGTH]>,
    long_name: LongName,
    /// Damage that is still to be told.
    fault: Option<ImageFault>,
    /// Whether the last sector had no entry at all. Any entries after it show that it was a bad
    /// one.
    has_ended: bool,
    /// Whether the next sector must hold an entry, as a subfolder's first does.
    expects_entry: bool,
    is_deleted: bool,
}

impl FatTree {
    pub fn new(reads: Reads, geometry: Geometry, encoding: Encoding) -> Self {
        Self {
            chains: Chains::new(reads.clone(), geometry),
            reads,
            geometry,
            encoding,
            deleted: None,
        }
    }

    /// Also gives the deleted files whose first cluster has not been used again.
    pub fn with_deleted(self) -> Self {
        Self { deleted: Some(HashSet::new()), ..self }
    }

    pub fn has_marked_table(&mut self) -> bool {
        self.chains.has_marked_table()
    }

    /// The space that is left when the walk has ended.
    pub fn unowned(&mut self) -> Unowned {
        self.chains.unowned()
    }

    /// Deleting frees the chain, so only the first cluster is known, even of a folder.
    fn deleted_child(&mut self, path: String, entry: FolderEntry<'_>) -> Option<Child<Folder>> {
        let (kind, cluster) = (entry.kind_in_life(&self.geometry), entry.cluster(&self.geometry));
        let is_there = matches!(kind, Kind::File | Kind::Folder) && self.chains.is_free(cluster);
        if !is_there || !self.deleted.as_mut()?.insert(cluster) {
            return None;
        }
        let start = self.geometry.position_of(cluster);
        let runs = Vec::from_iter(Some(start..start + self.geometry.cluster_size));
        if kind == Kind::File {
            let size = entry.size().into();
            return Some(Child::File(FoundFile {
                path,
                size,
                runs,
                is_deleted: true,
                ..FoundFile::default()
            }));
        }
        let is_folder =
            self.reads.versions(start, entry::LENGTH).any(|it| it.starts_with(b".    "));
        let folder = Folder { runs: runs.into(), is_deleted: true, ..Folder::default() };
        is_folder.then_some(Child::Folder(path, folder))
    }

    fn open(&mut self, cluster: u32) -> Folder {
        let chain = self.chains.claim(cluster, Content::Folder);
        let runs = chain.bytes(&self.geometry, u64::MAX).into();
        Folder { runs, fault: chain.fault, ..Folder::default() }
    }

    /// The folder's next entry that is in use or deleted.
    fn next_entry(&self, folder: &mut Folder) -> Option<[u8; entry::LENGTH]> {
        while folder.entries.is_empty() {
            let run = folder.runs.front_mut()?;
            let (position, length) = (run.start, (run.end - run.start).min(SECTOR as u64));
            run.start += length;
            if run.is_empty() {
                folder.runs.pop_front();
            }
            let versions = self.reads.versions(position, length as usize);
            match likeliest(versions, |sector| entry::score(sector, &self.geometry)) {
                Some(sector) => self.take_entries(folder, &sector),
                None if folder.has_ended => {}
                None => folder.fault = folder.fault.or(Some(ImageFault::DamagedFolder)),
            }
        }
        folder.entries.pop_front()
    }

    /// Adds the entries in `sector` to `folder`, and notes any damage. A sector of zeros reads as
    /// the folder's end, but may be a bad one with entries after it. Only an end mark behind sound
    /// entries is taken for the true end.
    fn take_entries(&self, folder: &mut Folder, sector: &[u8]) {
        let geometry = &self.geometry;
        if folder.has_ended && !entry::is_folder_sector(sector, geometry) {
            return;
        }
        let is_noise = entry::score(sector, geometry) < NOISE;
        let used = FolderEntry::all(sector).take_while(|entry| entry.kind(geometry) != Kind::End);
        let used = Vec::from_iter(used.map(|entry| *entry.0));
        let is_missing = std::mem::take(&mut folder.expects_entry) && used.is_empty();
        let is_end = used.len() < sector.len() / entry::LENGTH;
        // What follows a true end is left over from an earlier use of the disk.
        let is_true_end =
            is_end && !used.is_empty() && entry::score(used.as_flattened(), geometry) >= 0;
        if folder.has_ended || is_missing || (is_noise && !is_true_end && sector[0] != 0) {
            folder.fault = folder.fault.or(Some(ImageFault::DamagedFolder));
        }
        if is_true_end {
            folder.runs.clear();
        }
        folder.has_ended = is_end && used.is_empty();
        if is_true_end || !is_noise {
            folder.entries.extend(used);
        }
    }

    fn file(&mut self, path: String, entry: FolderEntry<'_>) -> FoundFile {
        let (size, modified) = (entry.size().into(), entry.modified());
        let cluster_size = self.geometry.cluster_size;
        let mut file = FoundFile { path, size, modified, cluster_size, ..FoundFile::default() };
        if size > 0 {
            let chain = self.chains.claim(entry.cluster(&self.geometry), Content::File(size));
            file.runs = chain.bytes(&self.geometry, size);
            let end = file.runs.last().map_or(0, |run| run.end);
            file.slack = end..end + (size.next_multiple_of(cluster_size) - size);
            let is_cut = file.runs.iter().any(|run| run.end > self.reads.length());
            file.fault = chain.fault.or(is_cut.then_some(ImageFault::PastEnd));
        }
        file
    }
}

impl Tree for FatTree {
    type Folder = Folder;

    fn root(&mut self) -> Folder {
        let Geometry { root, data, root_cluster, .. } = self.geometry;
        match root_cluster {
            Some(cluster) => self.open(cluster),
            None => Folder { runs: std::iter::once(root..data).collect(), ..Folder::default() },
        }
    }

    fn next_in(&mut self, folder: &mut Folder) -> Option<Child<Folder>> {
        while let Some(bytes) = self.next_entry(folder) {
            let entry = FolderEntry(&bytes);
            let kind = entry.kind(&self.geometry);
            if entry.kind_in_life(&self.geometry) == Kind::LongName {
                folder.long_name.push(entry);
                continue;
            }
            let long_name = folder.long_name.take(entry);
            let name = || long_name.unwrap_or_else(|| entry.short_name(self.encoding));
            match kind {
                _ if kind == Kind::Deleted || folder.is_deleted => {
                    if let Some(child) = self.deleted_child(name(), entry) {
                        return Some(child);
                    }
                }
                Kind::File => return Some(Child::File(self.file(name(), entry))),
                Kind::Folder => {
                    let (name, inner) = (name(), self.open(entry.cluster(&self.geometry)));
                    return Some(Child::Folder(name, Folder { expects_entry: true, ..inner }));
                }
                Kind::Junk => folder.fault = folder.fault.or(Some(ImageFault::DamagedFolder)),
                _ => {}
            }
        }
        folder.fault.take().filter(|_| !folder.is_deleted).map(Child::Damage)
    }
}

/// The volume's label. It is an entry of the root folder, and from DOS 4 on in the boot sector too.
pub(super) fn label(reads: &Reads, geometry: &Geometry, encoding: Encoding) -> Option<String> {
    const HAS_LABEL: u8 = 0x29;
    let mut tree = FatTree::new(reads.clone(), *geometry, encoding);
    let mut root = tree.root();
    let mut entries = std::iter::from_fn(|| tree.next_entry(&mut root));
    if let Some(bytes) = entries.find(|bytes| FolderEntry(bytes).kind(geometry) == Kind::Label) {
        return Some(encoding.decode(FolderEntry(&bytes).raw_name()).into());
    }
    // The offset of the extended boot signature. A serial number of 4 bytes and the label follow.
    let mark = if geometry.root_cluster.is_some() { 66 } else { 38 };
    let boot = reads.versions(geometry.start, SECTOR).find(|boot| boot[mark] == HAS_LABEL)?;
    let label = &boot[mark + 5..][..11];
    (label != b"NO NAME    ").then(|| encoding.decode(label).into())
}
