//! Matches central records with local headers, whatever has happened to the offsets.
//!
//! A record *claims* the nearest header that has some [`Likeness`] to it, and no other record can
//! then have that header. A *twin* is a second copy of the same archive in the file.

use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, RandomState};

use super::directory::{CentralEntry, Directory, Estimate};
use super::scan::Kind;
use super::signatures::{SignatureIndex, is_sane_name};
use crate::error::Result;
use crate::format::header::{Header, LocalRecord};
use crate::storage::filler;

/// How far from its expected place a header may be if it shares only its name or only its content
/// with the record. It is a judgement: more would pair more members of different archives.
const NEAR: u128 = 4096;

/// A place to look for a member.
#[derive(Clone, Copy)]
pub(super) struct Lead {
    pub at: u64,
    /// `None` for a local header that no directory lists.
    pub listed: Option<EntryIndex>,
}

/// Names one central entry.
#[derive(Clone, Copy)]
pub(super) struct EntryIndex {
    pub directory: usize,
    pub entry: usize,
}

/// What two descriptions of one member have in common, the surest first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Likeness {
    NameAndDate,
    Content,
    Name,
}

const LIKENESSES: [Likeness; 3] = [Likeness::NameAndDate, Likeness::Content, Likeness::Name];

/// The local headers that no record has claimed.
struct Unpaired {
    keys: RandomState,
    /// Each header's place, and a hash for each likeness. `None` once it is claimed.
    headers: Vec<(u64, Option<[u32; 3]>)>,
}

impl Unpaired {
    fn hashes(&self, header: &Header, name: &[u8]) -> [u32; 3] {
        LIKENESSES.map(|likeness| match likeness {
            Likeness::NameAndDate => {
                self.keys.hash_one((name, header.modified.date, header.modified.time))
            }
            Likeness::Content if header.size > 0 => self.keys.hash_one((header.crc, header.size)),
            Likeness::Content => self.keys.hash_one((name.len(), header.modified.time)),
            Likeness::Name => self.keys.hash_one(name),
        } as u32)
    }

    fn hashes_of(&self, listed: &CentralEntry) -> [u32; 3] {
        listed.record().map_or([0; 3], |record| self.hashes(&record.header, record.name))
    }

    fn index_of(&self, at: u64) -> Option<usize> {
        self.headers.binary_search_by_key(&at, |(at, _)| *at).ok()
    }

    /// Claims the header at `place` if it has this likeness to `listed`.
    fn claim(&mut self, place: i128, listed: &CentralEntry, likeness: Likeness) -> Option<u64> {
        let (at, wanted) = (u64::try_from(place).ok()?, self.hashes_of(listed)[likeness as usize]);
        let index = self.index_of(at)?;
        self.headers[index].1.take_if(|hashes| hashes[likeness as usize] == wanted).map(|_| at)
    }

    /// Whether the header at `at` stands next to a second copy of a member that is `paired`
    /// already, and so belongs to another copy of the archive.
    fn is_in_twin(&self, at: u64, paired: &HashSet<u32>) -> bool {
        let neighbours = self.index_of(at).into_iter().flat_map(|it| [it.wrapping_sub(1), it + 1]);
        neighbours
            .filter_map(|index| self.headers.get(index)?.1)
            .any(|hashes| paired.contains(&hashes[Likeness::NameAndDate as usize]))
    }

    /// Pairs each record with the nearest header that has this likeness.
    fn pair_by(&mut self, likeness: Likeness, directories: &mut [Directory]) {
        let key =
            |(at, hashes): &(u64, Option<[u32; 3]>)| Some(((*hashes)?[likeness as usize], *at));
        if directories.iter().flat_map(|it| &it.entries).all(|it| it.local.is_some()) {
            return;
        }
        let mut index = BTreeSet::from_iter(self.headers.iter().filter_map(key));
        for directory in directories {
            let directory_shift = shift_of(directory);
            let mut shift = directory_shift;
            let paired = directory.entries.iter().filter(|listed| listed.local.is_some());
            let paired =
                paired.map(|it| self.hashes_of(it)[Likeness::NameAndDate as usize]).collect();
            for position in by_offset(directory).into_iter().rev() {
                let listed = &mut directory.entries[position];
                let expected = i128::from(listed.offset) + shift;
                let hash = self.hashes_of(listed)[likeness as usize];
                let is_blanked = listed.is_blanked();
                if listed.local.is_none()
                    && let Some(at) = nearest(&index, hash, expected)
                    && (expected.abs_diff(at.into()) <= NEAR
                        || likeness == Likeness::NameAndDate
                        || is_blanked
                        || (listed.is_before_break && likeness == Likeness::Content))
                    && (expected == at.into() || !self.is_in_twin(at, &paired))
                {
                    index.remove(&(hash, at));
                    listed.local = self.claim(at.into(), listed, likeness);
                    let is_far = expected.abs_diff(at.into()) > NEAR;
                    if is_blanked || (is_far && likeness == Likeness::Content) {
                        listed.offset = self::position(i128::from(at) - directory_shift);
                    }
                }
                shift = listed.shift().unwrap_or(shift);
            }
        }
    }
}

impl CentralEntry {
    /// Whether filler has taken its name. The offset stands just before that, so it is not trusted.
    fn is_blanked(&self) -> bool {
        self.record()
            .is_some_and(|record| filler::is_run(record.name) && !is_sane_name(record.name))
    }

    /// The offset at which its data ends, if the local header is as long as this record suggests.
    fn stated_end(&self) -> Option<i128> {
        let record = self.record()?;
        let header = LocalRecord::length(&record.header) as i128;
        Some(
            i128::from(self.offset)
                + header
                + i128::from(record.sums_and_place().0.compressed_size),
        )
    }

    /// How much later than stated its header is.
    fn shift(&self) -> Option<i128> {
        self.local.map(|at| i128::from(at) - i128::from(self.offset))
    }
}

/// The position of the header with this `hash` that is nearest to `expected`.
fn nearest(index: &BTreeSet<(u32, u64)>, hash: u32, expected: i128) -> Option<u64> {
    let middle = (hash, position(expected));
    let before = index.range((hash, 0)..=middle).next_back();
    let after = index.range(middle..=(hash, u64::MAX)).next();
    before.into_iter().chain(after).map(|(_, at)| *at).min_by_key(|at| at.abs_diff(middle.1))
}

fn position(place: i128) -> u64 {
    place.clamp(0, u64::MAX.into()) as u64
}

/// The indexes of its entries, in the order of their stated offsets.
fn by_offset(directory: &Directory) -> Vec<usize> {
    let mut order: Vec<usize> = (0..directory.entries.len()).collect();
    order.sort_by_key(|index| directory.entries[*index].offset);
    order
}

/// The directory's stated offset. Without an end record, that is where its last member would end.
fn stated_offset(directory: &Directory) -> i128 {
    let last = || directory.entries.iter().filter_map(CentralEntry::stated_end).max();
    directory.end.map(|end| end.directory.offset.into()).or_else(last).unwrap_or(0)
}

/// How much later than stated the directory is.
fn shift_of(directory: &Directory) -> i128 {
    i128::from(directory.at) - stated_offset(directory)
}

/// Every place to look, in the order of the file.
pub(super) fn pair(
    signatures: &SignatureIndex<'_>,
    directories: &mut [Directory],
) -> Result<Vec<Lead>> {
    let mut unpaired = Unpaired { keys: RandomState::new(), headers: Vec::new() };
    for hit in signatures.hits.iter().filter(|hit| hit.kind == Kind::Local) {
        let variants = signatures.locals(hit.at)?;
        if let Some(local) = variants.first().and_then(|variant| LocalRecord::parse(&variant.bytes))
        {
            unpaired.headers.push((hit.at, Some(unpaired.hashes(&local.header, local.name))));
        }
    }
    // Offsets that still hold come first, so that no archive takes a header from its twin.
    for directory in &mut *directories {
        let shift = shift_of(directory);
        for listed in &mut directory.entries {
            listed.local =
                unpaired.claim(i128::from(listed.offset) + shift, listed, Likeness::NameAndDate);
        }
    }
    for likeness in LIKENESSES {
        unpaired.pair_by(likeness, directories);
    }

    let mut leads = Vec::new();
    for (number, directory) in directories.iter_mut().enumerate() {
        let places = guess_places(directory);
        if directory.is_credible() {
            let listed = |entry| Some(EntryIndex { directory: number, entry });
            leads.extend(places.map(|(entry, at)| Lead { at, listed: listed(entry) }));
        }
    }
    let orphans = unpaired.headers.iter().filter(|(_, hashes)| hashes.is_some());
    leads.extend(orphans.map(|(at, _)| Lead { at: *at, listed: None }));
    leads.sort_by_key(|lead| lead.at);
    Ok(leads)
}

/// Fills in the estimates and the base, and gives each central entry's index and likeliest place.
fn guess_places(directory: &mut Directory) -> impl Iterator<Item = (usize, u64)> + use<> {
    let order = by_offset(directory);
    let (mut shift, mut next_offset) = (shift_of(directory), stated_offset(directory));
    let mut room_end = directory.at;
    for index in order.iter().rev() {
        let listed = &mut directory.entries[*index];
        listed.end = Estimate { by_next: next_offset + shift, by_previous: next_offset };
        listed.room_end = room_end;
        room_end = listed.local.unwrap_or(room_end);
        shift = listed.shift().unwrap_or(shift);
        next_offset = listed.offset.into();
        listed.header.by_next = next_offset + shift;
    }
    directory.base = shift;
    let (mut places, mut earliest) = (Vec::new(), 0);
    for index in order {
        let listed = &mut directory.entries[index];
        shift = listed.shift().unwrap_or(shift);
        listed.header.by_previous = i128::from(listed.offset) + shift;
        listed.end.by_previous += shift;
        earliest = listed.local.map_or(earliest, |at| at + 1);
        let guess = position(listed.header.by_next).max(earliest).min(directory.at);
        places.push((index, listed.local.unwrap_or(guess)));
    }
    places.into_iter()
}
