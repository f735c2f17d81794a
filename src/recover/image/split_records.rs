//! Deals with records that a break between two fragments has split, where no table tells of it.
//!
//! A directory is put together sector by sector: the next is one in which the records go on, and
//! the end record must agree with their count and size. The input is then searched again with those
//! sectors in a row.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;

use super::Space;
use super::view::View;
use crate::error::Result;
use crate::format::end::EndRecord;
use crate::format::header::{CentralRecord, LocalRecord};
use crate::recover::RecoverOptions;
use crate::recover::find::{self, directory::Directory, is_sane_name};
use crate::recover::found::{Found, FoundMember, Records, State};
use crate::recover::input::{SECTOR, is_in_sectors, neighbourhood};
use crate::storage::source::Source;

const SECTOR_LENGTH: usize = SECTOR as usize;
/// How many parts of one input are searched, each a [`neighbourhood`]. Like `MOST_STEPS`, it is a
/// judgement that bounds the time spent on a large disk, at the cost of its later directories.
const MOST_NEIGHBOURHOODS: usize = 16;
/// The most sectors that are tried in one input.
const MOST_STEPS: u32 = 4_000_000;
/// A record that claims to be longer is taken for a false one. Otherwise any sectors at all would
/// pass for its continuation.
const LONGEST_RECORD: usize = 4 * SECTOR_LENGTH;
/// The most that a local header's extra data and a descriptor are taken to add to a member. It is a
/// judgement: more would let the end records of more other archives fit.
const MOST_EXTRA: u64 = 1024;

/// `found`, or what is found with its directories in one piece if that is more.
pub(super) fn join(mut found: Found, options: &RecoverOptions) -> Result<Found> {
    if !options.repair || !is_in_sectors(&*found.input) {
        return Ok(found);
    }
    let directories = split_directories(&found)?;
    if !directories.is_empty() {
        let joined = find::find(Arc::new(view_with(&found, &directories)), &options.uncounted())?;
        if joined.sound().count() >= found.sound().count() && paired(&joined) >= paired(&found) {
            found = joined;
        }
    }
    drop_half_headers(&mut found);
    Ok(found)
}

/// How many members have both their records.
fn paired(found: &Found) -> usize {
    found.members.iter().filter(|member| member.records == Records::Both).count()
}

/// A local header that is split in its name passes for a member of its own, with other bytes for
/// the rest of the name. The central record has the true one.
fn drop_half_headers(found: &mut Found) {
    let key =
        |member: &FoundMember| (member.hypothesis.entry.sums, member.hypothesis.entry.modified());
    let headless = found.members.iter().filter(|it| it.records == Records::CentralOnly);
    let headless: HashSet<_> = headless.map(key).collect();
    found.members.retain(|member| {
        let is_split = member.at / SECTOR != member.hypothesis.start.saturating_sub(1) / SECTOR;
        let is_doubtful = member.records == Records::LocalOnly && member.state == State::Failed;
        !(is_split && is_doubtful && headless.contains(&key(member)))
    });
}

/// The positions near which a directory may be in fragments: those of members that lack a record,
/// and of directories that are not in one piece. A live file is in order already.
fn suspect_positions(found: &Found) -> BTreeSet<u64> {
    let unpaired = found.members.iter().filter(|member| {
        member.records != Records::Both
            && !matches!(found.place_of(member).space, Space::File { .. })
    });
    let unpaired = unpaired.map(|it| it.directory.map_or(it.at, |it| found.directories[it].at));
    let broken = found.directories.iter().filter(|it| !is_in_one_piece(it) && !it.is_nested);
    let broken = broken.map(|directory| directory.until.saturating_sub(1));
    let broken = broken.filter(|at| !matches!(found.input.place(*at).space, Space::File { .. }));
    unpaired.chain(broken).collect()
}

/// Whether it has all its records, with nothing between them.
fn is_in_one_piece(directory: &Directory) -> bool {
    let length = directory.until.saturating_sub(directory.at);
    let length = length.saturating_sub(EndRecord::LENGTH as u64);
    directory.is_whole() && directory.end.is_some_and(|end| end.directory_size == length)
}

/// The positions of the sectors of each directory that lies in fragments.
fn split_directories(found: &Found) -> Result<Vec<Vec<u64>>> {
    let (source, mut suspects) = (found.input.source(), suspect_positions(found));
    let (mut directories, mut steps_left) = (Vec::new(), MOST_STEPS);
    for _ in 0..MOST_NEIGHBOURHOODS {
        let Some(first) = suspects.pop_first() else { break };
        let range = neighbourhood(source, first);
        suspects = suspects.split_off(&range.end);
        let bytes = source.bytes(range.start, (range.end - range.start) as usize)?;
        let mut search =
            DirectorySearch { sectors: bytes.as_chunks().0, steps_left, passed: HashSet::new() };
        for start in starts(&bytes) {
            let sectors = search.directory_from(start).unwrap_or_default();
            if sectors.windows(2).any(|pair| pair[1] != pair[0] + 1) {
                directories
                    .push(sectors.iter().map(|it| range.start + *it as u64 * SECTOR).collect());
            }
        }
        steps_left = search.steps_left;
    }
    Ok(directories)
}

/// Where a central record starts in `bytes`, or may do so just before the end of a sector.
fn starts(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let signature = CentralRecord::SIGNATURE;
    let cut = (SECTOR_LENGTH..=bytes.len()).step_by(SECTOR_LENGTH).filter_map(move |end| {
        let length = (1..signature.len()).find(|it| bytes[..end].ends_with(&signature[..*it]))?;
        Some(end - length)
    });
    memmem::find_iter(bytes, signature).chain(cut)
}

/// The input with the later sectors of each directory moved behind its first.
fn view_with(found: &Found, directories: &[Vec<u64>]) -> View {
    let mut claimed = HashSet::<u64>::new();
    let mut edits: Vec<(u64, &[u64])> = Vec::new();
    for sectors in directories {
        if sectors.iter().all(|sector| !claimed.contains(sector)) {
            claimed.extend(sectors);
            edits.push((sectors[0], sectors));
            edits.extend(sectors[1..].iter().map(|sector| (*sector, &[][..])));
        }
    }
    edits.sort_unstable();
    let (mut view, mut done) = (View::new(Arc::clone(&found.input)), 0);
    for (sector, replacement) in edits {
        view.push(done..sector);
        for sector in replacement {
            view.push(*sector..sector + SECTOR);
        }
        done = sector + SECTOR;
    }
    view.push(done..found.input.length());
    view
}

/// A directory as far as it has been read.
#[derive(Clone, Default)]
struct Progress {
    /// The start of a record that goes on in the next sector.
    pending: Vec<u8>,
    entries: u64,
    size: u64,
    /// The offsets that the end record may state for the directory: just behind the data of the
    /// member that lies last.
    offsets: Range<u64>,
}

/// What comes of taking a sector for the next one of a directory.
enum Step {
    Wrong,
    GoesOn(Progress),
    /// The archive ends this many bytes after the sector, with its comment.
    Ends(usize),
}

impl Progress {
    fn read(&self, sector: &[u8]) -> Step {
        // A quick test that most sectors fail: the next record must start with the P of "PK".
        let length = CentralRecord::parse_header(&self.pending).map(|(_, length)| length);
        let next = length.and_then(|length| sector.get(length.checked_sub(self.pending.len())?));
        if next.or(sector.first().filter(|_| self.pending.is_empty())).is_some_and(|it| *it != b'P')
        {
            return Step::Wrong;
        }
        let bytes = [&self.pending, sector].concat();
        let (mut after, mut rest) =
            (Self { pending: Vec::new(), offsets: self.offsets.clone(), ..*self }, &bytes[..]);
        while let Some(record) = CentralRecord::parse(rest) {
            let Some((_, length)) = CentralRecord::parse_header(rest) else { break };
            if !record.header.is_plausible() || !is_sane_name(record.name) {
                return Step::Wrong;
            }
            let least = u64::from(record.offset) + u64::from(record.header.compressed_size);
            let least = least + (LocalRecord::FIXED_LENGTH + record.name.len()) as u64;
            if least > after.offsets.start {
                after.offsets = least..least + MOST_EXTRA;
            }
            (after.entries, after.size, rest) =
                (after.entries + 1, after.size + length as u64, &rest[length..]);
        }
        if let Some((end, comment)) = EndRecord::parse(rest) {
            let agrees = (end.entries, end.directory_size) == (after.entries, after.size)
                && after.offsets.contains(&end.directory.offset);
            let beyond = (EndRecord::LENGTH + usize::from(comment)).saturating_sub(rest.len());
            return if agrees { Step::Ends(beyond) } else { Step::Wrong };
        }
        let opens = |signature: &[u8; 4]| signature.starts_with(&rest[..rest.len().min(4)]);
        let is_sane = CentralRecord::parse_header(rest)
            .is_none_or(|(header, length)| header.is_plausible() && length <= LONGEST_RECORD);
        match is_sane && (opens(CentralRecord::SIGNATURE) || opens(EndRecord::SIGNATURE)) {
            true => Step::GoesOn(Self { pending: rest.into(), ..after }),
            false => Step::Wrong,
        }
    }
}

/// A search, depth first, for the order of sectors in which a directory goes on to its end record.
struct DirectorySearch<'a> {
    sectors: &'a [[u8; SECTOR_LENGTH]],
    steps_left: u32,
    /// The sectors in which an earlier directory has gone on or ended.
    passed: HashSet<usize>,
}

impl DirectorySearch<'_> {
    /// The sectors of the directory whose first record is at `start`.
    fn directory_from(&mut self, start: usize) -> Option<Vec<usize>> {
        let (first, count) = (start / SECTOR_LENGTH, self.sectors.len());
        // Only the first record in a sector can open a directory.
        if !self.passed.insert(first) {
            return None;
        }
        let mut step = Progress::default().read(&self.sectors.get(first)?[start % SECTOR_LENGTH..]);
        // Each sector so far, the progress after it, and how many have been tried to follow it.
        let (mut path, mut sector) = (Vec::<(usize, Progress, usize)>::new(), first);
        let mut on_path = HashSet::new();
        loop {
            match step {
                Step::Ends(beyond) => {
                    let last = sector..count.min(sector + 1 + beyond.div_ceil(SECTOR_LENGTH));
                    let last = last.take_while(|it| !on_path.contains(it));
                    let sectors = Vec::from_iter(path.iter().map(|it| it.0).chain(last));
                    self.passed.extend(&sectors);
                    return Some(sectors);
                }
                Step::GoesOn(progress) if on_path.insert(sector) => {
                    path.push((sector, progress, 0))
                }
                _ => {}
            }
            while let Some((left, ..)) = path.pop_if(|(_, _, tried)| *tried + 1 >= count) {
                on_path.remove(&left);
            }
            let (last, progress, tried) = path.last_mut()?;
            self.steps_left = self.steps_left.checked_sub(1)?;
            *tried += 1;
            sector = (*last + *tried) % count;
            step = progress.read(&self.sectors[sector]);
        }
    }
}
