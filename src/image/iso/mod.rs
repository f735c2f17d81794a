//! The ISO 9660 file system of CDs (ECMA-119), with Joliet and Rock Ridge.
//!
//! *Descriptors* lead to the root folder. A folder is a list of *records*, each of which gives one
//! unbroken *extent* of the disc. A file has one record as a rule, and several if it is very large.

mod descriptors;
mod record;
mod rock_ridge;

use std::collections::{HashSet, VecDeque};
use std::ops::Range;

pub(super) use descriptors::{Descriptors, Standard, standard};

use self::descriptors::Names;
use self::record::Record;
use self::rock_ridge::Fields;
use super::reads::{Reads, likeliest};
use super::tree::{Child, FoundFile, Tree};
use crate::error::ImageFault;
use crate::text::Encoding;

pub(super) const SECTOR: usize = 2048;
/// Files with the same content may share an extent. Together they may be this many times the disc,
/// which is a judgement: it keeps a small image from claiming endless content.
const MOST_SHARING: u64 = 16;
/// A folder is given up after this many sectors in a row without a record, as its size may be
/// wrong. It is a judgement: more would bridge longer damage, and read longer in vain.
const LONGEST_GAP: u32 = 16;

pub(super) struct IsoTree {
    reads: Reads,
    descriptors: Descriptors,
    encoding: Encoding,
    /// Where the sectors start that have given records. None does so twice.
    seen: HashSet<u64>,
    /// How many bytes further files may have.
    allowance: u64,
}

/// A folder that is being read.
pub(super) struct Folder {
    start: u64,
    /// The bytes of the disc that are still to be read.
    rest: Range<u64>,
    records: VecDeque<Vec<u8>>,
    /// The sectors since the last one with a record.
    gap: u32,
    fault: Option<ImageFault>,
}

impl IsoTree {
    pub fn new(reads: Reads, descriptors: &Descriptors, encoding: Encoding) -> Self {
        let allowance = reads.length().saturating_mul(MOST_SHARING);
        Self { reads, descriptors: descriptors.clone(), encoding, seen: HashSet::new(), allowance }
    }

    fn open(&self, block: u64, size: u64) -> Folder {
        let start = block * self.descriptors.block_size;
        let fault = match start {
            _ if self.seen.contains(&start) => Some(ImageFault::LoopingFolder),
            _ if start >= self.reads.length() => Some(ImageFault::PastEnd),
            _ => None,
        };
        let rest = start..if fault.is_some() { start } else { start + size.max(1) };
        Folder { start, rest, records: VecDeque::new(), gap: 0, fault }
    }

    /// The bytes from `position` to the end of its sector.
    fn sector(&self, position: u64) -> Option<Vec<u8>> {
        let versions = self.reads.versions(position, SECTOR - (position % SECTOR as u64) as usize);
        likeliest(versions, |sector| Record::all(sector).count() as i32)
    }

    /// Reads on until the folder has a record at hand, or no more.
    fn refill(&mut self, folder: &mut Folder) {
        while folder.records.is_empty() && !folder.rest.is_empty() && folder.gap < LONGEST_GAP {
            let position = folder.rest.start;
            folder.rest.start = (position + 1).next_multiple_of(SECTOR as u64);
            let sector = self.sector(position);
            let bytes = sector.as_deref().unwrap_or_default();
            // However small the stated size, there is room for one record, of up to 255 bytes.
            let bytes = &bytes[..bytes.len().min((folder.rest.end - position).max(255) as usize)];
            let records = Vec::from_iter(Record::all(bytes));
            let is_first = position == folder.start;
            let starts_folder = records.first().is_some_and(|record| record.is_self());
            if (starts_folder && !is_first) || (!records.is_empty() && !self.seen.insert(position))
            {
                // The folder's size is wrong, and it has run into another.
                folder.rest.end = position;
                folder.fault = Some(ImageFault::DamagedFolder);
                return;
            }
            // Zeros fill a sector after its last record, and may fill the folder's last sectors.
            let used: usize = records.iter().map(|record| record.0.len()).sum();
            let has_junk = sector.is_none() || bytes.get(used).is_some_and(|byte| *byte != 0);
            if has_junk || (is_first && !starts_folder) || (folder.gap > 0 && used > 0) {
                folder.fault = Some(ImageFault::DamagedFolder);
            }
            folder.gap = if used == 0 { folder.gap + 1 } else { 0 };
            folder.records.extend(records.iter().map(|record| record.0.to_vec()));
        }
    }

    fn next_record(&mut self, folder: &mut Folder) -> Option<Vec<u8>> {
        self.refill(folder);
        folder.records.pop_front()
    }

    fn fields(&self, record: Record<'_>) -> Fields {
        let Names::RockRidge { skipped_bytes } = self.descriptors.names else {
            return Fields::default();
        };
        let area = record.system_use().get(skipped_bytes..).unwrap_or_default();
        Fields::read(area, &self.reads, self.descriptors.block_size)
    }

    /// A file's own name is as in `NAME.EXT;1`, with a version and always a dot.
    fn name(&self, record: Record<'_>, fields: &Fields) -> String {
        if !fields.name.is_empty() {
            return self.descriptors.names.decode(&fields.name, self.encoding);
        }
        let name = self.descriptors.names.decode(record.name(), self.encoding);
        let versioned = name.rsplit_once(';').filter(|(_, version)| version.parse::<u16>().is_ok());
        let name = versioned.map_or(&*name, |(name, _)| name);
        name.strip_suffix('.').unwrap_or(name).into()
    }

    /// The file whose `first` record has just been taken from `folder`.
    fn file(&mut self, path: String, first: Record<'_>, folder: &mut Folder) -> FoundFile {
        let mut file = FoundFile { path, modified: first.modified(), ..FoundFile::default() };
        let mut bytes = first.0.to_vec();
        loop {
            let record = Record(&bytes);
            let start = record.block() * self.descriptors.block_size;
            file.size += record.size();
            if record.is_interleaved() {
                file.fault = Some(ImageFault::UnsupportedFile);
            } else if file.fault.is_none() && record.size() > 0 {
                file.runs.push(start..start + record.size());
                let is_cut = start + record.size() > self.reads.length();
                file.fault = is_cut.then_some(ImageFault::PastEnd);
            }
            if !record.continues() {
                break;
            }
            self.refill(folder);
            let is_part =
                folder.records.front().is_some_and(|it| Record(it).name() == first.name());
            match is_part.then(|| folder.records.pop_front()).flatten() {
                Some(next) => bytes = next,
                None => return FoundFile { fault: Some(ImageFault::DamagedFolder), ..file },
            }
        }
        match self.allowance.checked_sub(file.size) {
            _ if file.fault.is_some() => {}
            Some(left) => self.allowance = left,
            None => return FoundFile::damage(file.path, ImageFault::CrossLinked),
        }
        file
    }
}

impl Tree for IsoTree {
    type Folder = Folder;

    fn root(&mut self) -> Folder {
        self.open(self.descriptors.root_block, self.descriptors.root_size)
    }

    fn next_in(&mut self, folder: &mut Folder) -> Option<Child<Folder>> {
        while let Some(bytes) = self.next_record(folder) {
            let record = Record(&bytes);
            if record.is_self() || record.is_parent() || record.is_associated() {
                continue;
            }
            let fields = self.fields(record);
            let name = self.name(record, &fields);
            return Some(match fields.moved_to {
                _ if fields.is_passed_over => continue,
                Some(block) => {
                    // Only the moved folder's own first record tells its size.
                    let start = self.sector(block * self.descriptors.block_size);
                    let size = start.as_deref().and_then(Record::parse).map_or(0, Record::size);
                    Child::Folder(name, self.open(block, size))
                }
                None if record.is_folder() => {
                    Child::Folder(name, self.open(record.block(), record.size()))
                }
                None if fields.is_compressed => {
                    Child::File(FoundFile::damage(name, ImageFault::UnsupportedFile))
                }
                None => Child::File(self.file(name, record, folder)),
            });
        }
        folder.fault.take().map(Child::Damage)
    }
}
