//! Matches central records with local headers, whatever has happened to the offsets.

use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, RandomState};

use super::directory::{Directory, Listing};
use super::scan::Kind;
use super::survey::Survey;
use crate::error::Result;
use crate::format::header::{Header, LocalRecord};

/// How far from its expected place a header may be if it only half resembles the record.
const NEAR: u128 = 4096;

/// A place to look for a member.
#[derive(Clone, Copy)]
pub(super) struct Lead {
    pub at: u64,
    /// The index of a directory, and of a listing in it.
    pub listing: Option<(usize, usize)>,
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

    fn hashes_of(&self, listing: &Listing) -> [u32; 3] {
        listing.record().map_or([0; 3], |record| self.hashes(&record.header, record.name))
    }

    fn index_of(&self, at: u64) -> Option<usize> {
        self.headers.binary_search_by_key(&at, |(at, _)| *at).ok()
    }

    /// Claims the header at `place` if it has this likeness to `listing`.
    fn claim(&mut self, place: i128, listing: &Listing, likeness: Likeness) -> Option<u64> {
        let (at, wanted) = (u64::try_from(place).ok()?, self.hashes_of(listing)[likeness as usize]);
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
        if directories.iter().flat_map(|it| &it.listings).all(|it| it.local.is_some()) {
            return;
        }
        let mut index: BTreeSet<(u32, u64)> = self.headers.iter().filter_map(key).collect();
        for directory in directories {
            let mut shift = shift_of(directory);
            let paired = directory.listings.iter().filter(|listing| listing.local.is_some());
            let paired =
                paired.map(|it| self.hashes_of(it)[Likeness::NameAndDate as usize]).collect();
            for position in by_offset(directory).into_iter().rev() {
                let listing = &mut directory.listings[position];
                let expected = i128::from(listing.offset) + shift;
                let hash = self.hashes_of(listing)[likeness as usize];
                if listing.local.is_none()
                    && let Some(at) = nearest(&index, hash, expected)
                    && (expected.abs_diff(at.into()) <= NEAR || likeness == Likeness::NameAndDate)
                    && (expected == at.into() || !self.is_in_twin(at, &paired))
                {
                    index.remove(&(hash, at));
                    listing.local = self.claim(at.into(), listing, likeness);
                }
                shift = listing.shift().unwrap_or(shift);
            }
        }
    }
}

impl Listing {
    /// How much later than stated its header is.
    fn shift(&self) -> Option<i128> {
        self.local.map(|at| i128::from(at) - i128::from(self.offset))
    }
}

fn nearest(index: &BTreeSet<(u32, u64)>, hash: u32, expected: i128) -> Option<u64> {
    let middle = (hash, position(expected));
    let before = index.range((hash, 0)..=middle).next_back();
    let after = index.range(middle..=(hash, u64::MAX)).next();
    before.into_iter().chain(after).map(|(_, at)| *at).min_by_key(|at| at.abs_diff(middle.1))
}

fn position(place: i128) -> u64 {
    place.clamp(0, u64::MAX.into()) as u64
}

fn by_offset(directory: &Directory) -> Vec<usize> {
    let mut order: Vec<usize> = (0..directory.listings.len()).collect();
    order.sort_by_key(|index| directory.listings[*index].offset);
    order
}

/// The directory's stated offset. Without an end record, that is where its last member would end.
fn stated_offset(directory: &Directory) -> i128 {
    let end_of = |listing: &Listing| {
        let record = listing.record()?;
        let length = LocalRecord::length(&record.header) as i128;
        Some(
            i128::from(listing.offset)
                + length
                + i128::from(record.sums_and_place().0.compressed_size),
        )
    };
    let last = || directory.listings.iter().filter_map(end_of).max();
    directory.end.map(|end| end.directory.offset.into()).or_else(last).unwrap_or(0)
}

/// How much later than stated the directory is.
fn shift_of(directory: &Directory) -> i128 {
    i128::from(directory.at) - stated_offset(directory)
}

/// Every place to look, in the order of the file.
pub(super) fn pair(survey: &Survey<'_>, directories: &mut [Directory]) -> Result<Vec<Lead>> {
    let mut unpaired = Unpaired { keys: RandomState::new(), headers: Vec::new() };
    for hit in survey.hits.iter().filter(|hit| hit.kind == Kind::Local) {
        let forms = survey.locals(hit.at)?;
        if let Some(local) = forms.first().and_then(|form| LocalRecord::parse(&form.bytes)) {
            unpaired.headers.push((hit.at, Some(unpaired.hashes(&local.header, local.name))));
        }
    }
    // Offsets that still hold come first, so that no archive takes a header from its twin.
    for directory in &mut *directories {
        let shift = shift_of(directory);
        for listing in &mut directory.listings {
            listing.local =
                unpaired.claim(i128::from(listing.offset) + shift, listing, Likeness::NameAndDate);
        }
    }
    for likeness in LIKENESSES {
        unpaired.pair_by(likeness, directories);
    }

    let mut leads = Vec::new();
    for (number, directory) in directories.iter_mut().enumerate() {
        let places = guess_places(directory);
        if directory.is_credible() {
            leads.extend(places.map(|(index, at)| Lead { at, listing: Some((number, index)) }));
        }
    }
    let orphans = unpaired.headers.iter().filter(|(_, hashes)| hashes.is_some());
    leads.extend(orphans.map(|(at, _)| Lead { at: *at, listing: None }));
    leads.sort_by_key(|lead| lead.at);
    Ok(leads)
}

/// Fills in the guesses and the base, and gives each listing's index and likeliest place.
fn guess_places(directory: &mut Directory) -> impl Iterator<Item = (usize, u64)> + use<> {
    let order = by_offset(directory);
    let (mut shift, mut next_offset) = (shift_of(directory), stated_offset(directory));
    let mut room_end = directory.at;
    for index in order.iter().rev() {
        let listing = &mut directory.listings[*index];
        listing.end_guesses = [next_offset + shift, next_offset];
        listing.room_end = room_end;
        room_end = listing.local.unwrap_or(room_end);
        shift = listing.shift().unwrap_or(shift);
        next_offset = listing.offset.into();
        listing.header_guesses[0] = next_offset + shift;
    }
    directory.base = shift;
    let (mut places, mut earliest) = (Vec::new(), 0);
    for index in order {
        let listing = &mut directory.listings[index];
        shift = listing.shift().unwrap_or(shift);
        listing.header_guesses[1] = i128::from(listing.offset) + shift;
        listing.end_guesses[1] += shift;
        earliest = listing.local.map_or(earliest, |at| at + 1);
        let guess = position(listing.header_guesses[0]).max(earliest).min(directory.at);
        places.push((index, listing.local.unwrap_or(guess)));
    }
    places.into_iter()
}
