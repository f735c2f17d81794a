//! Strings central records together into directories, across any holes in them.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::PathBuf;

use rangemap::RangeSet;

use super::scan::{Hit, Kind};
use super::signatures::{SignatureIndex, is_sane_name};
use super::variants::RecordVariant;
use crate::error::Result;
use crate::format::end::EndRecord;
use crate::format::header::CentralRecord;
use crate::read::false_start;

/// Central records further apart than this belong to different directories. It is a judgement: two
/// of the largest clusters can be lost in between, and more would join more unrelated records.
const WIDEST_HOLE: u64 = 128 << 10;

/// Where a stated offset leads. Lost or added bytes shift all that comes after them, so the members
/// that were found on either side may disagree. It can be before the start of the input.
#[derive(Clone, Copy, Default)]
pub(in crate::recover) struct Estimate {
    /// If it has moved as far as the next member that was found.
    pub by_next: i128,
    /// If it has moved as far as the previous one.
    pub by_previous: i128,
}

impl Estimate {
    pub fn both(self) -> [i128; 2] {
        [self.by_next, self.by_previous]
    }
}

/// One central record (APPNOTE 4.3.12), and where its member was found.
pub(super) struct CentralEntry {
    pub at: u64,
    pub variant: RecordVariant,
    /// The stated offset of its local header.
    pub offset: u64,
    /// Where that header was found.
    pub local: Option<u64>,
    /// Where its local header would be.
    pub header: Estimate,
    /// Where the record that follows its data would be.
    pub end: Estimate,
    /// Where the next header that was found is, or else the directory.
    pub room_end: u64,
    /// Whether another record of its directory has the same name.
    pub shares_name: bool,
    /// Whether no record follows it. Damage then starts in it or just behind it, and may have taken
    /// its last fields: the offset and the name.
    pub is_before_break: bool,
}

impl CentralEntry {
    pub fn record(&self) -> Option<CentralRecord<'_>> {
        CentralRecord::parse(&self.variant.bytes)
    }

    /// Whether its name and offset make sense. Members come before their directory.
    fn is_placeable(&self) -> bool {
        self.offset < self.at && self.record().is_some_and(|it| is_sane_name(it.name))
    }
}

/// What is left of one archive's directory, which may be just its end record.
#[derive(Default)]
pub(in crate::recover) struct Directory {
    pub(super) entries: Vec<CentralEntry>,
    /// Where it starts.
    pub at: u64,
    /// Where its last surviving record ends.
    pub until: u64,
    /// A position that is surely in its archive's file: the start of its last record, or of a
    /// member if no record is left. The record's end may lie behind a cut.
    pub seen_at: u64,
    /// Where offset 0 of its archive would be.
    pub base: i128,
    pub end: Option<EndRecord>,
    pub comment: Vec<u8>,
    /// Whether it is part of a member's content.
    pub is_nested: bool,
    /// The [false starts](false_start) of its archive, which lie just before that.
    pub false_starts: Range<u64>,
    pub informant: Option<Informant>,
    /// How many more members the copies show than they could give.
    pub withheld: u64,
}

/// A copy that has added members or records to what is left of a directory.
pub(in crate::recover) struct Informant {
    pub name: PathBuf,
    /// Whether the archive's members are now all known.
    pub is_whole: bool,
}

impl Directory {
    /// One of which nothing is left, and that claims no member by where it lies. A member of its
    /// archive was `seen_at` the other position.
    pub fn empty_at(at: u64, seen_at: u64) -> Self {
        Self { at, until: at, seen_at, base: i128::MAX, ..Self::default() }
    }

    fn size(&self) -> u64 {
        self.entries.iter().map(|listed| listed.variant.bytes.len() as u64).sum()
    }

    /// Whether every record is there. The size is a check on the count, which may be damaged too.
    pub fn is_whole(&self) -> bool {
        self.end.is_some_and(|end| {
            end.entries == self.entries.len() as u64 || end.directory_size == self.size()
        })
    }

    /// Whether more than one stray record speaks for it: it is whole, one of its members was found,
    /// or it has two records that make sense.
    pub fn is_credible(&self) -> bool {
        let is_sane =
            |listed: &CentralEntry| listed.record().is_some_and(|it| is_sane_name(it.name));
        self.is_whole()
            || self.entries.iter().any(|listed| listed.local.is_some())
            || self.entries.iter().filter(|it| is_sane(it)).count()
                + usize::from(self.end.is_some())
                > 1
    }

    /// A sector that was copied twice repeats some records, and breaks the one at its end. This
    /// keeps one of each, and a whole one rather than a broken one.
    fn drop_repeats(&mut self) {
        /// The signature and the fields up to the CRC and sizes (APPNOTE 4.3.12).
        const HEAD: usize = 28;
        // Otherwise the repeats were written so, as in a ZIP bomb, and are reported.
        let is_in_a_row = self.entries.is_sorted_by(|a, b| a.at + a.variant.length == b.at);
        if is_in_a_row && self.end.is_none_or(|end| self.entries.len() as u64 <= end.entries) {
            return;
        }
        let head = |it: &CentralEntry| Vec::from_iter(it.variant.bytes.iter().take(HEAD).copied());
        let (mut records, mut heads) = (HashSet::new(), HashSet::new());
        // A break comes before the repeats, so the records are gone through from the last.
        self.entries.reverse();
        self.entries.retain(|listed| {
            let is_new_head = heads.insert(head(listed));
            let is_cut_twin = listed.is_before_break && !is_new_head && !listed.is_placeable();
            records.insert(listed.variant.bytes.clone()) && !is_cut_twin
        });
        self.entries.reverse();
    }

    fn mark_shared_names(&mut self) {
        let (mut firsts, mut shared) = (HashMap::new(), Vec::new());
        for (index, listed) in self.entries.iter().enumerate() {
            let first = *firsts.entry(listed.record().map(|record| record.name)).or_insert(index);
            if first != index {
                shared.extend([first, index]);
            }
        }
        shared.into_iter().for_each(|index| self.entries[index].shares_name = true);
    }

    /// Adds the `end` record that lies at `at`. If records are missing, that also tells where they
    /// began.
    fn close(&mut self, end: EndRecord, at: u64) {
        let stated_start = at.saturating_sub(end.directory_size);
        (self.end, self.seen_at, self.until) = (Some(end), at, at + EndRecord::LENGTH as u64);
        if self.entries.len() as u64 != end.entries {
            self.drop_repeats();
        }
        if self.entries.is_empty() || !self.is_whole() {
            self.at = self.at.min(stated_start);
        }
    }
}

/// The directories, in the order of the file.
pub(super) fn gather(signatures: &SignatureIndex<'_>) -> Result<Vec<Directory>> {
    let mut directories: Vec<Directory> = Vec::new();
    let mut open: Option<Directory> = None;
    let mut previous = None;
    for &Hit { at, kind } in &signatures.hits {
        directories.extend(open.take_if(|it| kind == Kind::Local || at > it.until + WIDEST_HOLE));
        let new = || Directory { at, ..Directory::default() };
        let end = match kind {
            Kind::Local => None,
            Kind::Central => {
                if let Some(listed) = signatures
                    .central(at)?
                    .and_then(|variant| central_entry(signatures, at, variant))
                {
                    let directory = open.get_or_insert_with(new);
                    (directory.seen_at, directory.until) = (at, at + listed.variant.length);
                    directory.entries.push(listed);
                }
                None
            }
            Kind::End => signatures.end(at, open.as_ref().map_or(0, Directory::size))?,
            Kind::Zip64End => {
                let bytes = signatures.source.bytes(at, EndRecord::ZIP64_LENGTH)?;
                EndRecord::parse_zip64(&bytes).map(|end| (end, Vec::new()))
            }
        };
        let follows_zip64 = previous.replace(kind) == Some(Kind::Zip64End) && kind == Kind::End;
        let Some((end, comment)) = end else { continue };
        if let (true, Some(last)) = (follows_zip64, directories.last_mut()) {
            last.comment = comment;
        } else if open.is_some() || (end.this_disk.0 == 0 && end.directory_size <= at) {
            let mut directory = Directory { comment, ..open.take().unwrap_or_else(new) };
            directory.close(end, at);
            // A false end record must not claim the bytes of the directory before it.
            directory.at =
                directory.at.max(directories.last().map_or(0, |last| last.until.min(at)));
            directories.push(directory);
        }
    }
    directories.extend(open);
    directories.iter_mut().filter(|it| it.end.is_none()).for_each(Directory::drop_repeats);
    directories.iter_mut().for_each(Directory::mark_shared_names);
    Ok(directories)
}

/// Takes out the hits and the directories that lie in the [false starts](false_start) of a whole
/// archive.
pub(super) fn drop_false_starts(
    signatures: &mut SignatureIndex<'_>,
    directories: &mut Vec<Directory>,
) -> Result<()> {
    let (mut false_starts, mut previous_end) = (RangeSet::new(), 0);
    for directory in directories.iter_mut().filter(|it| it.is_whole()) {
        let base = directory.end.and_then(|end| directory.at.checked_sub(end.directory.offset));
        let stub = directory.entries.iter().map(|listed| listed.offset).min().unwrap_or(0);
        let start = signatures.next_from(previous_end).checked_sub(stub);
        // A self-extractor's program may also lie before what its offsets count from.
        let program = start.and_then(|start| start.checked_sub(previous_end));
        for uncounted in [Some(0), program.filter(|length| *length > 0)].into_iter().flatten() {
            let [start, base] = [start, base].map(|at| at?.checked_sub(uncounted));
            if let Some((start, base)) = start.zip(base)
                && (previous_end..base).contains(&start)
                && false_start::fills(signatures.source, start, base..directory.until)?
            {
                false_starts.insert(start..base);
                directory.false_starts = start..base;
                break;
            }
        }
        previous_end = directory.until;
    }
    signatures.hits.retain(|hit| !false_starts.contains(&hit.at));
    directories.retain(|directory| !false_starts.contains(&directory.seen_at));
    Ok(())
}

fn central_entry(
    signatures: &SignatureIndex<'_>,
    at: u64,
    variant: RecordVariant,
) -> Option<CentralEntry> {
    let offset = CentralRecord::parse(&variant.bytes)?.sums_and_place().1.offset;
    Some(CentralEntry {
        at,
        is_before_break: !signatures.is_boundary(at + variant.length),
        variant,
        offset,
        local: None,
        header: Estimate::default(),
        end: Estimate::default(),
        room_end: 0,
        shares_name: false,
    })
}
