//! Goes through the file once, checks each lead, and tells members from what lies inside them.

use std::ops::Range;

use super::checker::Checker;
use super::directory::{Directory, Listing};
use super::nesting::{inner_archive, may_hold_archive};
use super::pairing::Lead;
use super::readings::{self, Starts};
use super::survey::{Survey, is_sane_name};
use super::{SECTOR, descriptor};
use crate::codec::Method;
use crate::error::Result;
use crate::format::header::{CrcAndSizes, LocalRecord};
use crate::limits::Limit;
use crate::recover::candidate::{Candidate, Reading, Records, State};

/// Less data than this says nothing by decoding, and no more than the second need be decoded.
const SAMPLE: Range<u64> = 64..1024;

struct Walk<'a> {
    survey: &'a Survey<'a>,
    directories: &'a [Directory],
    found: Vec<Candidate>,
    /// Where the data of the last sound member ends.
    cursor: u64,
    /// The bytes of members. A directory among them is part of some content.
    contents: Vec<Range<u64>>,
    checker: Checker<'a>,
    /// The length of the extra data in the last local header seen.
    usual_extra: u16,
}

pub(super) fn walk(
    survey: &Survey<'_>,
    directories: &mut [Directory],
    leads: &[Lead],
) -> Result<Vec<Candidate>> {
    let limits = survey.options.reading.limits;
    let mut walk = Walk {
        survey,
        directories,
        found: Vec::new(),
        cursor: 0,
        contents: Vec::new(),
        checker: Checker::new(survey),
        usual_extra: 0,
    };
    let mut rest = leads;
    while let Some(lead) = rest.split_off_first() {
        let Some(mut candidate) = walk.examine(lead)? else { continue };
        if candidate.state == State::Sound {
            // A stream that has lost its last byte can check out with the next record's first.
            let last_bytes = candidate.end.saturating_sub(2).max(candidate.reading.start);
            candidate.end = candidate.end.min(survey.next_from(last_bytes));
            walk.cursor = walk.cursor.max(candidate.end);
            walk.contents.push(candidate.reading.start..candidate.end);
        } else if matches!(candidate.state, State::Failed | State::OverLimit)
            && let Some((count, end)) = inner_archive(survey, walk.directories, &candidate, rest)?
        {
            walk.contents.push(candidate.reading.start..end);
            rest = &rest[count..];
        }
        walk.found.push(candidate);
        limits.check(Limit::Members, walk.found.len() as u64)?;
    }
    let Walk { mut found, mut contents, .. } = walk;
    contents.sort_by_key(|content| content.start);
    for directory in &mut *directories {
        let before = contents.partition_point(|content| content.start < directory.until);
        directory.is_nested = before > 0 && contents[before - 1].end >= directory.until;
    }
    found.retain_mut(|candidate| {
        let inner = candidate.directory.take_if(|index| directories[*index].is_nested);
        inner.is_none() || candidate.state == State::Sound
    });
    set_ends(&mut found, directories, survey.source.length());
    Ok(found)
}

/// A member that failed reaches as far as the next member or directory.
fn set_ends(found: &mut [Candidate], directories: &[Directory], file_length: u64) {
    let outer =
        directories.iter().filter(|it| !it.is_nested && (it.is_credible() || it.end.is_some()));
    // An empty member checks out anywhere, so without its header its place is a guess.
    let is_placed = |it: &&Candidate| match it.state {
        State::Absent | State::Overlapping => false,
        _ => it.records != Records::CentralOnly || it.reading.entry.compressed_size() > 0,
    };
    let members = found.iter().filter(is_placed);
    let mut starts: Vec<u64> = members.map(|it| it.at).chain(outer.map(|it| it.at)).collect();
    starts.sort_unstable();
    for candidate in found.iter_mut().filter(|it| it.state != State::Sound) {
        let next = starts.get(starts.partition_point(|start| *start <= candidate.at));
        candidate.end = next.copied().unwrap_or(file_length);
    }
}

impl Walk<'_> {
    fn examine(&mut self, lead: &Lead) -> Result<Option<Candidate>> {
        let Some((number, index)) = lead.listing else {
            return if lead.at < self.cursor { Ok(None) } else { self.examine_orphan(lead.at) };
        };
        let directory = &self.directories[number];
        let is_inside = self.contents.last().is_some_and(|it| it.contains(&(directory.until - 1)));
        if is_inside && lead.at < self.cursor {
            return Ok(None);
        }
        let listing = &directory.listings[index];
        let candidate = match listing.local {
            Some(at) => self.examine_pair(at, listing)?,
            None => self.examine_listing(lead.at, number, listing)?,
        };
        Ok(candidate.map(|candidate| Candidate { directory: Some(number), ..candidate }))
    }

    fn examine_pair(&mut self, at: u64, listing: &Listing) -> Result<Option<Candidate>> {
        let (forms, options) = (self.survey.locals(at)?, self.survey.options);
        let readings = forms.iter().flat_map(|form| readings::of_pair(at, form, listing, options));
        let Some(mut candidate) = unchecked(at, Records::Both, readings) else { return Ok(None) };
        if at < self.cursor {
            return Ok(Some(Candidate { state: State::Overlapping, ..candidate }));
        }
        self.checker.try_readings(&mut candidate)?;
        let local = forms.first().and_then(|form| LocalRecord::parse_header(&form.bytes));
        self.usual_extra = local.map_or(0, |header| header.extra_length);
        if candidate.state == State::Failed {
            // The lengths in the local header may be what is damaged.
            let entry = &candidate.reading.entry;
            let starts =
                Starts::new(entry, &[at.into()], &[self.usual_extra], &listing.end_guesses);
            let stated = candidate.reading.start;
            let mut others = starts.within(self.cursor.max(at)..=listing.room_end);
            others.retain(|start| *start != stated);
            self.checker.try_starts(&mut candidate, others)?;
        }
        Ok(Some(candidate))
    }

    /// A member that only its central record tells of.
    fn examine_listing(
        &mut self,
        at: u64,
        directory: usize,
        listing: &Listing,
    ) -> Result<Option<Candidate>> {
        let reading = readings::of_listing(listing, self.survey.options);
        let Some(mut candidate) = unchecked(at, Records::CentralOnly, reading) else {
            return Ok(None);
        };
        let headers = [listing.header_guesses[0], listing.header_guesses[1], self.cursor.into()];
        let mut remains = self.survey.source.bytes(at, LocalRecord::FIXED_LENGTH)?;
        remains.splice(..remains.len().min(4), *LocalRecord::SIGNATURE);
        let stated_extra = LocalRecord::parse_header(&remains).map_or(0, |it| it.extra_length);
        let extras = [self.usual_extra, stated_extra];
        let starts = Starts::new(&candidate.reading.entry, &headers, &extras, &listing.end_guesses);
        let mut possible = starts.within(self.cursor..=listing.room_end);
        // Only if nothing has shifted around it can data that fails be taken for its own.
        let is_in_place = listing.header_guesses[0] == listing.header_guesses[1];
        let agreed = possible.iter().copied().find(|start| is_in_place && starts.agree_on(*start));
        let is_empty = candidate.reading.entry.compressed_size() == 0;
        possible.sort_by_key(|start| Some(*start) != agreed);
        possible.extend(is_empty.then_some(self.cursor));
        self.checker.try_starts(&mut candidate, possible)?;
        match (candidate.state, agreed) {
            (State::Sound, _) => candidate.at = at.min(candidate.reading.start),
            (State::Failed, Some(start)) => candidate.reading.start = start,
            (State::Failed, None) if self.shares_offset(directory, listing) => {
                candidate.state = State::Overlapping;
            }
            (State::Failed, None) => candidate.state = State::Absent,
            _ => {}
        }
        Ok(Some(candidate))
    }

    /// Whether the same directory lists the last member at the same offset.
    fn shares_offset(&self, directory: usize, listing: &Listing) -> bool {
        self.found.last().is_some_and(|last| {
            last.directory == Some(directory) && last.reading.entry.place.offset == listing.offset
        })
    }

    /// A member that only its local header tells of.
    fn examine_orphan(&mut self, at: u64) -> Result<Option<Candidate>> {
        let (survey, forms) = (self.survey, self.survey.locals(at)?);
        let readings = forms.iter().filter_map(|form| readings::of_local(at, form, survey.options));
        let Some(mut candidate) = unchecked(at, Records::LocalOnly, readings) else {
            return Ok(None);
        };
        let reading = &mut candidate.reading;
        // A writer that was cut short leaves zeros in the header, and data behind it.
        let is_unfinished = reading.entry.sums == CrcAndSizes::default()
            && reading.entry.method() != Method::STORE
            && !survey.is_boundary(reading.start);
        reading.has_sums &= !is_unfinished;
        if !reading.has_sums {
            self.checker.try_descriptors(&mut candidate)?;
        }
        self.checker.try_readings(&mut candidate)?;
        let is_proven = candidate.state == State::Sound && candidate.reading.entry.size() > 0;
        Ok((is_proven || self.is_credible(&candidate)?).then_some(candidate))
    }

    /// Whether a header that no content confirms is a member's, and not a false signature.
    fn is_credible(&mut self, candidate: &Candidate) -> Result<bool> {
        let (Candidate { at, reading, .. }, survey) = (candidate, self.survey);
        let entry = &reading.entry;
        let follows = |last: &Candidate| {
            let slack = if last.state == State::Sound {
                0
            } else {
                last.reading.entry.compressed_size() / 8
            };
            at.abs_diff(last.reading.end()) <= slack + descriptor::LONGEST as u64
        };
        let fits = reading.has_sums && survey.nearly_fits(reading.start, entry.compressed_size());
        if !is_sane_name(entry.raw_name()) {
            return Ok(false);
        } else if fits || self.found.last().is_some_and(follows) {
            return Ok(true);
        }
        let (next_record, length) = (survey.next_from(reading.start), survey.source.length());
        let room = next_record.saturating_sub(reading.start);
        if entry.method() != Method::STORE && entry.cipher().is_none() && room >= SAMPLE.start {
            return self.checker.starts_well(reading, room.min(SAMPLE.end));
        }
        // Decoding tells nothing here, so it has to be where an archive's first member would be.
        let is_first = *at == 0
            || (entry.modified().is_valid()
                && (at.is_multiple_of(SECTOR)
                    || (self.found.is_empty() && survey.source.bytes(0, 2)? == b"MZ")));
        let is_cut_off = next_record == length || may_hold_archive(survey.source, reading)?;
        Ok(is_first && (reading.end() <= length || is_cut_off))
    }
}

fn unchecked(
    at: u64,
    records: Records,
    readings: impl IntoIterator<Item = Reading>,
) -> Option<Candidate> {
    let mut readings = readings.into_iter();
    let candidate = Candidate::new(at, records, State::Failed, readings.next()?);
    Some(Candidate { alternatives: readings.collect(), ..candidate })
}
