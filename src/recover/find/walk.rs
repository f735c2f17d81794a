//! Goes through the file once, checks each lead, and tells members from what lies inside them.

use std::ops::Range;

use super::directory::{Directory, Listing};
use super::pairing::Lead;
use super::readings::{self, Starts};
use super::survey::{Survey, is_sane_name};
use super::{SECTOR, descriptor};
use crate::codec::Method;
use crate::codec::fault::Fault;
use crate::error::{ErrorKind, Result};
use crate::format::flags::Flags;
use crate::format::header::{LocalRecord, Sums};
use crate::limits::Limit;
use crate::recover::candidate::{Candidate, Reading, Records, State};

/// What any attempt is taken to cost, in bytes.
const ATTEMPT_COST: u64 = 1024;

struct Walk<'a> {
    survey: &'a Survey<'a>,
    directories: &'a [Directory],
    found: Vec<Candidate>,
    /// Where the data of the last sound member ends.
    cursor: u64,
    /// The bytes of members. A directory among them is part of some content.
    contents: Vec<Range<u64>>,
    /// The bytes that failed attempts may still read and decode. After that, each member gets one
    /// attempt, which may not pass another record, and so the work stays linear.
    spare_work: u64,
    output_left: u64,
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
        spare_work: survey.source.length().saturating_mul(8).saturating_add(256 << 20),
        output_left: limits.get(Limit::Output),
        usual_extra: 0,
    };
    let mut rest = leads;
    while let Some(lead) = rest.split_off_first() {
        let Some(candidate) = walk.examine(lead)? else { continue };
        if candidate.state == State::Sound {
            walk.cursor = walk.cursor.max(candidate.end);
            walk.contents.push(candidate.reading.start..candidate.end);
        } else if candidate.state != State::Overlapping {
            rest = &rest[walk.pass_inner_archive(&candidate, rest)?..];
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
    let members = found.iter().filter(|it| matches!(it.state, State::Sound | State::Failed));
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
            None => self.examine_listing(lead.at, listing)?,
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
        self.try_readings(&mut candidate)?;
        let local = forms.first().and_then(|form| LocalRecord::parse_header(&form.bytes));
        self.usual_extra = local.map_or(0, |header| header.extra_length);
        if candidate.state == State::Failed {
            // The lengths in the local header may be what is damaged.
            let entry = &candidate.reading.entry;
            let starts =
                Starts::new(entry, &[at.into()], &[self.usual_extra], &listing.end_guesses);
            let stated = candidate.reading.start;
            let others = self.possible(&starts).into_iter().filter(|it| *it != stated && *it > at);
            self.try_starts(&mut candidate, others.collect())?;
        }
        Ok(Some(candidate))
    }

    /// A member that only its central record tells of.
    fn examine_listing(&mut self, at: u64, listing: &Listing) -> Result<Option<Candidate>> {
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
        let possible = self.possible(&starts);
        let is_agreed = |start: &u64| {
            [&starts.after_header, &starts.before_end]
                .iter()
                .all(|it| it.contains(&(*start).into()))
        };
        let agreed = possible.iter().copied().find(is_agreed);

        let is_empty = candidate.reading.entry.compressed_size() == 0;
        let in_place = agreed.or(is_empty.then_some(self.cursor));
        self.try_starts(&mut candidate, in_place.into_iter().chain(possible).collect())?;
        match (candidate.state, agreed) {
            (State::Sound, _) => candidate.at = at.min(candidate.reading.start),
            (State::Failed, Some(start)) => candidate.reading.start = start,
            (State::Failed, None) if self.shares_offset(listing) => {
                candidate.state = State::Overlapping;
            }
            (State::Failed, None) => candidate.state = State::Absent,
            _ => {}
        }
        Ok(Some(candidate))
    }

    /// Whether the last member was listed at the same offset.
    fn shares_offset(&self, listing: &Listing) -> bool {
        self.found.last().is_some_and(|last| {
            last.directory.is_some() && last.reading.entry.place.offset == listing.offset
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
        let is_unfinished = reading.entry.sums == Sums::default()
            && reading.entry.method() != Method::STORE
            && !survey.is_boundary(reading.start);
        reading.has_sums &= !is_unfinished;
        if !reading.has_sums {
            self.try_descriptors(&mut candidate)?;
        }
        self.try_readings(&mut candidate)?;
        let is_proven = candidate.state == State::Sound && candidate.reading.entry.size() > 0;
        Ok((is_proven || self.is_credible(&candidate)?).then_some(candidate))
    }

    /// Whether a header that no content confirms is a member's, and not a false signature.
    fn is_credible(&mut self, candidate: &Candidate) -> Result<bool> {
        let (Candidate { at, reading, .. }, survey) = (candidate, self.survey);
        let follows = |last: &Candidate| {
            let slack = if last.state == State::Sound {
                0
            } else {
                last.reading.entry.compressed_size() / 8
            };
            at.abs_diff(last.reading.end()) <= slack + descriptor::LONGEST as u64
        };
        if !is_sane_name(reading.entry.raw_name()) {
            return Ok(false);
        }
        let is_first = *at == 0 || (at % SECTOR == 0 && reading.entry.modified().is_valid());
        if self.found.last().is_some_and(follows)
            || (is_first
                && self
                    .found
                    .last()
                    .is_none_or(|last| last.reading.end() <= *at || last.at + SECTOR < *at))
            || (reading.has_sums
                && survey.nearly_fits(reading.start, reading.entry.compressed_size()))
        {
            return Ok(true);
        }
        // Bytes that are not a stream of the stated method soon fail to decode.
        let room = survey.next_from(reading.start).saturating_sub(reading.start);
        if reading.entry.method() == Method::STORE || room < 64 || self.spare_work == 0 {
            return Ok(reading.entry.method() == Method::STORE
                && room >= 64
                && self.found.is_empty()
                && survey.source.bytes(0, 2)? == b"MZ");
        }
        let mut start = reading.clone();
        start.entry.sums =
            Sums { compressed_size: room.min(1024), size: 1 << 20, ..start.entry.sums };
        let trial = start.attempt(survey.source, &survey.options.reading)?;
        self.spare_work = self.spare_work.saturating_sub(trial.produced + ATTEMPT_COST);
        let ran_out = |kind: &ErrorKind| matches!(kind, ErrorKind::Decode(it) if it.fault == Fault::Truncated);
        Ok(trial.produced > 0 && trial.result.is_err_and(|error| ran_out(error.kind())))
    }

    /// The different starts that lie in the file and in no sound member.
    fn possible(&self, starts: &Starts) -> Vec<u64> {
        let mut possible = Vec::new();
        for start in starts.after_header.iter().chain(&starts.before_end) {
            if let Ok(start) = u64::try_from(*start)
                && (self.cursor..=self.survey.source.length()).contains(&start)
                && !possible.contains(&start)
            {
                possible.push(start);
            }
        }
        possible
    }

    fn try_starts(&mut self, candidate: &mut Candidate, starts: Vec<u64>) -> Result<()> {
        for start in starts {
            self.try_reading(candidate, Reading { start, ..candidate.reading.clone() })?;
        }
        Ok(())
    }

    fn try_readings(&mut self, candidate: &mut Candidate) -> Result<()> {
        for reading in [&[candidate.reading.clone()], &candidate.alternatives[..]].concat() {
            self.try_reading(candidate, reading)?;
        }
        Ok(())
    }

    /// Looks for the sums behind the data. If none check out, the likeliest are kept.
    fn try_descriptors(&mut self, candidate: &mut Candidate) -> Result<()> {
        let (survey, open) = (self.survey, candidate.reading.clone());
        let next_record = survey.next_from(open.start);
        let reach = if self.may_hold_archive(&open)? { self.spare_work } else { 0 };
        let end = next_record.saturating_add(reach).min(survey.source.length());
        let with = |sums| {
            let mut reading = Reading { has_sums: true, ..open.clone() };
            reading.entry.sums = sums;
            reading
        };
        let (mut from, mut likeliest) = (open.start, None);
        while candidate.state == State::Failed && from < end {
            let found = descriptor::next(
                survey.source,
                open.start,
                from..end,
                &survey.options.reading.monitor,
            )?;
            let (readings, next) = found.unwrap_or((Vec::new(), end));
            self.spare_work =
                self.spare_work.saturating_sub(next.saturating_sub(from.max(next_record)));
            likeliest = readings.iter().copied().find(|sums| sums.size > 0).or(likeliest);
            for sums in readings {
                self.try_reading(candidate, with(sums))?;
            }
            from = if self.spare_work == 0 { end } else { next };
        }
        if candidate.state == State::Failed && open.entry.header.flags.has(Flags::DESCRIPTOR) {
            let last = descriptor::at_end(survey.source, open.start..next_record.max(open.start))?;
            if let Some(sums) = likeliest.or(last) {
                candidate.reading = with(sums);
            }
        }
        Ok(())
    }

    fn try_reading(&mut self, candidate: &mut Candidate, reading: Reading) -> Result<()> {
        let survey = self.survey;
        let reach = match self.spare_work {
            0 if candidate.tried > 0 => return Ok(()),
            0 => survey.next_from(reading.start),
            _ => survey.source.length(),
        };
        if candidate.state == State::Sound || !reading.has_sums || reading.end() > reach {
            return Ok(());
        }
        if reading.entry.size() > self.output_left {
            candidate.state = State::OverLimit;
            return Ok(());
        }
        let trial = reading.attempt(survey.source, &survey.options.reading)?;
        if candidate.tried == 0 || trial.result.is_ok() {
            self.output_left = self.output_left.saturating_sub(trial.produced);
        }
        candidate.tried += 1;
        match trial.result {
            Ok(verified) => {
                candidate.accept(reading.confirmed(verified));
                candidate.end = candidate.reading.end();
            }
            Err(error) => {
                let read = match error.kind() {
                    ErrorKind::Decode(stop) => stop.consumed(),
                    _ if trial.produced == 0
                        && reading.entry.size() > 0
                        && reading.entry.cipher().is_none() =>
                    {
                        0
                    }
                    _ => reading.entry.compressed_size(),
                };
                let work = read.saturating_add(trial.produced).saturating_add(ATTEMPT_COST);
                self.spare_work = self.spare_work.saturating_sub(work);
            }
        }
        Ok(())
    }

    /// Whether the content seems to be an archive whose records lie in the open.
    fn may_hold_archive(&self, reading: &Reading) -> Result<bool> {
        let name = reading.entry.name().to_ascii_lowercase();
        let head = self.survey.source.bytes(reading.start, 16)?;
        // Deflate puts five bytes in front of data that it cannot shorten.
        let opens_archive = head.windows(4).any(|bytes| bytes == LocalRecord::SIGNATURE);
        let is_program = reading.entry.method() == Method::STORE && head.starts_with(b"MZ");
        Ok(name.ends_with(".zip") || opens_archive || is_program)
    }

    /// How many of the `leads` that follow are inside a member that did not check out. Records in
    /// its stated extent may as well be later members, which moved up when bytes were lost.
    fn pass_inner_archive(&mut self, outer: &Candidate, leads: &[Lead]) -> Result<usize> {
        let Reading { start, has_sums, .. } = outer.reading;
        let directory_of = |lead: &Lead| lead.listing.map(|(number, _)| number);
        let is_stranger =
            |lead: &Lead| lead.listing.is_none() || directory_of(lead) != outer.directory;
        let stated_end = if has_sums { outer.reading.end() } else { u64::MAX };
        let Some(first) = leads.first().filter(|it| it.at < stated_end && is_stranger(it)) else {
            return Ok(0);
        };
        if outer.state == State::Absent {
            return Ok(0);
        }
        let is_exact = has_sums && self.survey.is_boundary(stated_end);
        if !is_exact && !self.may_hold_archive(&outer.reading)? {
            return Ok(0);
        }
        let inner = directory_of(first);
        let end = match inner {
            Some(number) if !is_exact => self.directories[number].until,
            _ => stated_end,
        };
        // A transfer that adds CRs at most doubles the length.
        if end.saturating_sub(start) / 2 > stated_end - start {
            return Ok(0);
        }
        let is_inside = |lead: &&Lead| {
            lead.at < end
                && is_stranger(lead)
                && (is_exact || inner.is_some() || lead.listing.is_none())
        };
        let count = leads.iter().take_while(is_inside).count();
        self.contents.push(start..leads.get(count).map_or(end, |next| next.at.min(end)));
        Ok(count)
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
