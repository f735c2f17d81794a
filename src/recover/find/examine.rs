//! Goes through the file once, checks each lead, and tells members from what lies inside them.

use std::collections::HashSet;
use std::ops::Range;

use super::checker::Checker;
use super::descriptor;
use super::directory::{CentralEntry, Directory};
use super::doubts::{CENTRAL_DATE, DATE_LENGTH, Doubts, LOCAL_DATE};
use super::hypotheses::{self, Starts};
use super::nesting::{inner_archive, may_hold_archive};
use super::pairing::{EntryIndex, Lead};
use super::signatures::{SignatureIndex, is_sane_name};
use super::variants::RecordVariant;
use crate::codec::Method;
use crate::error::Result;
use crate::format::entry::Entry;
use crate::format::flags::Flags;
use crate::format::header::{CentralRecord, CrcAndSizes, LocalRecord};
use crate::limits::Limit;
use crate::recover::found::{FoundMember, Records, State};
use crate::recover::hypothesis::Hypothesis;
use crate::recover::input::SECTOR;
use crate::recover::text_mode;

/// A *sample* is the start of a member's data, decoded to see whether it is a stream at all. Less
/// than this can decode by chance. Both bounds are judgements.
const SHORTEST_SAMPLE: u64 = 64;
/// Bytes that are no stream fail to decode well before this, and a longer sample is likelier to
/// reach the damage in a true one.
const LONGEST_SAMPLE: u64 = 1024;
/// Reduce gives nothing before the end of its follower sets, which can take this (APPNOTE 5.2).
const LONGEST_FOLLOWER_SETS: u64 = 256 * (6 + 32 * 8) / 8;

struct Examiner<'a> {
    signatures: &'a SignatureIndex<'a>,
    directories: &'a [Directory],
    found: Vec<FoundMember>,
    /// Where the data of the last sound member ends.
    cursor: u64,
    /// The bytes of members. A directory among them is part of some content.
    contents: Vec<Range<u64>>,
    checker: Checker<'a>,
    /// The length of the extra data in the last local header seen.
    usual_extra: u16,
}

/// The members that the `leads` lead to, in the order of the file. It also marks the directories
/// that lie inside a member.
pub(super) fn examine_all(
    signatures: &SignatureIndex<'_>,
    directories: &mut [Directory],
    leads: &[Lead],
) -> Result<Vec<FoundMember>> {
    let limits = signatures.options.read_options.limits;
    let mut examiner = Examiner {
        signatures,
        directories,
        found: Vec::new(),
        cursor: 0,
        contents: Vec::new(),
        checker: Checker::new(signatures),
        usual_extra: 0,
    };
    let (mut rest, mut passed_over) = (leads, Vec::new());
    while let Some(lead) = rest.split_off_first() {
        let Some(mut member) = examiner.examine(lead)? else { continue };
        let listed = lead.listed.map(|it| &examiner.directories[it.directory].entries[it.entry]);
        member.doubts = Doubts::of(signatures.input, &member, listed);
        if member.state == State::Sound {
            // A stream that has lost its last byte can check out with the next record's first.
            let last_bytes = member.end.saturating_sub(2).max(member.hypothesis.start);
            member.end = member.end.min(signatures.next_from(last_bytes));
            examiner.cursor = examiner.cursor.max(member.end);
            examiner.contents.push(member.hypothesis.start..member.end);
        } else if matches!(member.state, State::Failed | State::OverLimit)
            && let Some((count, end)) =
                inner_archive(signatures, examiner.directories, &member, rest)?
        {
            examiner.contents.push(member.hypothesis.start..end);
            passed_over.extend(&rest[..count]);
            rest = &rest[count..];
        }
        examiner.found.push(member);
        limits.check(Limit::Members, examiner.found.len() as u64)?;
    }
    let Examiner { mut found, mut contents, .. } = examiner;
    contents.sort_by_key(|content| content.start);
    for directory in &mut *directories {
        let before = contents.partition_point(|content| content.start < directory.until);
        directory.is_nested = before > 0 && contents[before - 1].end >= directory.until;
    }
    found.retain_mut(|member| {
        let inner = member.directory.take_if(|index| directories[*index].is_nested);
        inner.is_none() || member.state == State::Sound
    });
    let outer = found.iter().filter_map(|member| member.directory).collect();
    let listed = |lead| still_listed(lead, &outer, directories, signatures);
    let listed = Vec::from_iter(passed_over.into_iter().filter_map(listed));
    if !listed.is_empty() {
        found.extend(listed);
        found.sort_by_key(|member| member.at);
    }
    set_ends(&mut found, directories, signatures.source.length());
    Ok(found)
}

/// The member of a `lead` that was taken for part of an inner archive, if its directory is among
/// the `outer` ones, which list members outside any other. A listed member must not vanish.
fn still_listed(
    lead: &Lead,
    outer: &HashSet<usize>,
    directories: &[Directory],
    signatures: &SignatureIndex<'_>,
) -> Option<FoundMember> {
    let EntryIndex { directory, entry } = lead.listed.filter(|it| outer.contains(&it.directory))?;
    let hypothesis =
        hypotheses::of_central(&directories[directory].entries[entry], signatures.options)?;
    let member = FoundMember::new(lead.at, Records::CentralOnly, State::Absent, hypothesis);
    Some(FoundMember { directory: Some(directory), ..member })
}

/// A member that failed reaches as far as the next member or directory.
fn set_ends(found: &mut [FoundMember], directories: &[Directory], file_length: u64) {
    let outer =
        directories.iter().filter(|it| !it.is_nested && (it.is_credible() || it.end.is_some()));
    let members = found.iter().filter(|member| is_placed(member));
    let mut starts: Vec<u64> = members.map(|it| it.at).chain(outer.map(|it| it.at)).collect();
    starts.sort();
    for member in found.iter_mut().filter(|it| it.state != State::Sound) {
        let next = starts.get(starts.partition_point(|start| *start <= member.at));
        member.end = next.copied().unwrap_or(file_length);
    }
}

/// Whether it is known where `member` lies. An empty member checks out anywhere, so without its
/// local header its place is a guess.
fn is_placed(member: &FoundMember) -> bool {
    !matches!(member.state, State::Absent | State::Overlapping)
        && (member.records != Records::CentralOnly || member.hypothesis.entry.compressed_size() > 0)
}

/// Whether a header at `at` is about where the one after `last` would be.
fn follows(last: &FoundMember, at: u64) -> bool {
    let drift = match last.state {
        State::Sound => 0,
        _ => text_mode::most_drift(last.hypothesis.entry.compressed_size()),
    };
    // Nothing tells where a member without sizes ends, so whatever comes next follows it.
    !last.hypothesis.has_sizes
        || at.abs_diff(last.hypothesis.end()) <= drift + descriptor::LONGEST as u64
}

impl Examiner<'_> {
    fn examine(&mut self, lead: &Lead) -> Result<Option<FoundMember>> {
        let Some(EntryIndex { directory: number, entry: index }) = lead.listed else {
            return if lead.at < self.cursor { Ok(None) } else { self.examine_orphan(lead.at) };
        };
        let directory = &self.directories[number];
        let is_inside = self.contents.last().is_some_and(|it| it.contains(&(directory.until - 1)));
        if is_inside && lead.at < self.cursor {
            return Ok(None);
        }
        let listed = &directory.entries[index];
        let member = match listed.local {
            Some(at) => self.examine_pair(at, listed)?,
            None => self.examine_central(lead.at, number, listed)?,
        };
        let successor = match directory.entries.get(index + 1) {
            Some(next) => next.local,
            None => directory.is_whole().then_some(directory.at),
        };
        Ok(member.map(|member| FoundMember { directory: Some(number), successor, ..member }))
    }

    /// A member that has both its records.
    fn examine_pair(&mut self, at: u64, listed: &CentralEntry) -> Result<Option<FoundMember>> {
        let (variants, options) = (self.signatures.locals(at)?, self.signatures.options);
        let is_name_lost = self.is_central_name_lost(at, variants.first(), listed)?;
        let of_pair = |variant| hypotheses::of_pair(at, variant, (listed, is_name_lost), options);
        let hypotheses = variants.iter().flat_map(of_pair);
        let Some(mut member) = unchecked(at, Records::Both, hypotheses) else { return Ok(None) };
        if at < self.cursor {
            return Ok(Some(FoundMember { state: State::Overlapping, ..member }));
        }
        if member.alternatives.is_empty() {
            self.look_for_sizes(&mut member)?;
        }
        // A compressed size that is too large may check out too, and would swallow the next header.
        self.checker.try_hypotheses(&mut member, ..=listed.room_end)?;
        self.checker.try_mixes(&mut member, at, listed)?;
        self.checker.try_hypotheses(&mut member, listed.room_end + 1..)?;
        let local = variants.first().and_then(|variant| LocalRecord::parse_header(&variant.bytes));
        self.usual_extra = local.map_or(0, |header| header.extra_length);
        if member.state == State::Failed {
            // The lengths in the local header may be what is damaged.
            let entry = &member.hypothesis.entry;
            let starts = Starts::new(entry, &[at.into()], &[self.usual_extra], &listed.end.both());
            let stated = member.hypothesis.start;
            let mut others = starts.within(self.cursor.max(at)..=listed.room_end);
            others.retain(|start| *start != stated);
            self.checker.try_starts(&mut member, others)?;
        }
        if let Some(local) = local.filter(|_| self.is_central_date_lost(at, listed)) {
            for hypothesis in member.alternatives.iter_mut().chain([&mut member.hypothesis]) {
                hypothesis.entry.header.modified = local.modified;
            }
        }
        Ok(Some(member))
    }

    /// Whether only the central record has its date in a hole.
    fn is_central_date_lost(&self, at: u64, listed: &CentralEntry) -> bool {
        let is_lost = |start: u64| self.signatures.input.has_loss(start..start + DATE_LENGTH);
        is_lost(listed.at + CENTRAL_DATE) && !is_lost(at + LOCAL_DATE)
    }

    /// Whether the two records differ in the name, and only the central one has that in a hole or
    /// just before a break in the directory.
    fn is_central_name_lost(
        &self,
        at: u64,
        variant: Option<&RecordVariant>,
        listed: &CentralEntry,
    ) -> Result<bool> {
        let local = variant.and_then(|variant| LocalRecord::parse(&variant.bytes));
        let Some((local, central)) = local.zip(listed.record()) else { return Ok(false) };
        let is_lost =
            |start: u64, name: &[u8]| self.signatures.is_in_hole(start..start + name.len() as u64);
        Ok(local.name != central.name
            && ((listed.is_before_break && is_sane_name(local.name))
                || is_lost(listed.at + CentralRecord::FIXED_LENGTH as u64, central.name)?)
            && !is_lost(at + LocalRecord::FIXED_LENGTH as u64, local.name)?)
    }

    /// A member that only its central record tells of.
    fn examine_central(
        &mut self,
        at: u64,
        directory: usize,
        listed: &CentralEntry,
    ) -> Result<Option<FoundMember>> {
        let hypothesis = hypotheses::of_central(listed, self.signatures.options);
        let Some(mut member) = unchecked(at, Records::CentralOnly, hypothesis) else {
            return Ok(None);
        };
        let headers = [listed.header.by_next, listed.header.by_previous, self.cursor.into()];
        // If only its signature is damaged, the local header still tells the length of its extra
        // data.
        let mut remains = self.signatures.source.bytes(at, LocalRecord::FIXED_LENGTH)?;
        remains.splice(..remains.len().min(4), *LocalRecord::SIGNATURE);
        let stated_extra = LocalRecord::parse_header(&remains).map_or(0, |it| it.extra_length);
        let extras = [self.usual_extra, stated_extra];
        let starts = Starts::new(&member.hypothesis.entry, &headers, &extras, &listed.end.both());
        let mut possible = starts.within(self.cursor..=listed.room_end);
        // Data that fails its CRC is taken for this member's only if the members on both sides have
        // the same shift, and counting on from its header and back from its end give the same
        // start.
        let is_in_place = listed.header.by_next == listed.header.by_previous;
        let by_end = self.start_before(listed.end.both(), &member.hypothesis.entry)?;
        let is_agreed = |start: &u64| starts.agree_on(*start) && by_end.contains(&(*start).into());
        let agreed = possible.iter().copied().find(|start| is_in_place && is_agreed(start));
        let is_empty = member.hypothesis.entry.compressed_size() == 0;
        possible.sort_by_key(|start| Some(*start) != agreed);
        possible.extend(is_empty.then_some(self.cursor));
        self.checker.try_starts(&mut member, possible)?;
        // Its local header may be there after all: the scan passes over one with an implausible
        // field.
        if at >= self.cursor {
            self.checker.try_mixes(&mut member, at, listed)?;
        }
        match (member.state, agreed) {
            (State::Sound, _) => member.at = at.min(member.hypothesis.start),
            (State::Failed, Some(start)) => member.hypothesis.start = start,
            (State::Failed, None) if self.shares_offset(directory, listed) => {
                member.state = State::Overlapping;
            }
            (State::Failed, None) => member.state = State::Absent,
            _ => {}
        }
        Ok(Some(member))
    }

    /// Where the data starts if the member has one of these `ends`, by the descriptor that is
    /// there.
    fn start_before(&self, ends: [i128; 2], entry: &Entry) -> Result<[i128; 2]> {
        let mut starts = ends.map(|end| end - i128::from(entry.compressed_size()));
        if entry.header.flags.has(Flags::DESCRIPTOR) {
            for (start, end) in starts.iter_mut().zip(ends) {
                let (source, end) = (self.signatures.source, end.try_into().unwrap_or(0));
                *start -= i128::from(descriptor::length_before(source, end, entry.sums)?);
            }
        }
        Ok(starts)
    }

    /// Whether the same directory lists the last member at the same offset.
    fn shares_offset(&self, directory: usize, listed: &CentralEntry) -> bool {
        self.found.last().is_some_and(|last| {
            last.directory == Some(directory) && last.hypothesis.entry.place.offset == listed.offset
        })
    }

    /// A member that only its local header tells of.
    fn examine_orphan(&mut self, at: u64) -> Result<Option<FoundMember>> {
        let (signatures, variants) = (self.signatures, self.signatures.locals(at)?);
        let hypotheses = variants
            .iter()
            .filter_map(|variant| hypotheses::of_local(at, variant, signatures.options));
        let Some(mut member) = unchecked(at, Records::LocalOnly, hypotheses) else {
            return Ok(None);
        };
        self.look_for_sizes(&mut member)?;
        self.checker.try_hypotheses(&mut member, ..)?;
        let is_proven = member.state == State::Sound && member.hypothesis.entry.size() > 0;
        Ok((is_proven || self.is_credible(&member)?).then_some(member))
    }

    /// Goes by the data descriptor, if the records leave the CRC and sizes to it.
    fn look_for_sizes(&mut self, member: &mut FoundMember) -> Result<()> {
        let hypothesis = &mut member.hypothesis;
        // A writer that was cut short leaves zeros in the records, and data behind the header. An
        // empty member has nothing there but a descriptor, or the two bytes of an empty stream.
        let room = self.signatures.next_from(hypothesis.start).saturating_sub(hypothesis.start);
        let is_unfinished = hypothesis.entry.sums == CrcAndSizes::default()
            && match (member.records, hypothesis.entry.header.flags.has(Flags::DESCRIPTOR)) {
                (Records::Both, true) => room > descriptor::LONGEST as u64 + 2,
                (Records::Both, false) => false,
                _ => room > 0 && hypothesis.entry.method() != Method::STORE,
            };
        hypothesis.has_sizes &= !is_unfinished;
        if hypothesis.has_sizes { Ok(()) } else { self.checker.try_descriptors(member) }
    }

    /// Whether a header that no content confirms is a member's, and not a false signature.
    fn is_credible(&mut self, member: &FoundMember) -> Result<bool> {
        let (FoundMember { at, hypothesis, .. }, signatures) = (member, self.signatures);
        let entry = &hypothesis.entry;
        let fits = hypothesis.has_sizes
            && signatures.nearly_fits(hypothesis.start, entry.compressed_size());
        if !is_sane_name(entry.raw_name()) {
            return Ok(false);
        } else if fits || self.found.last().is_some_and(|last| follows(last, *at)) {
            return Ok(true);
        }
        let (next_record, length) =
            (signatures.next_from(hypothesis.start), signatures.source.length());
        let room = next_record.saturating_sub(hypothesis.start);
        if entry.method() != Method::STORE && entry.cipher().is_none() && room >= SHORTEST_SAMPLE {
            let is_reduce = (Method::REDUCE1..=Method::REDUCE4).contains(&entry.method());
            let mut starts_well =
                |sample: u64| self.checker.starts_well(hypothesis, room.min(sample));
            // The longer sample comes second, as it is likelier to reach the member's damage.
            return Ok(starts_well(LONGEST_SAMPLE)?
                || (is_reduce && starts_well(LONGEST_SAMPLE + LONGEST_FOLLOWER_SETS)?));
        }
        // Stored, encrypted or very short data tells nothing by decoding. The header then has to be
        // where an archive's first would be: at the start of a sector, or behind a program's stub.
        let is_first = entry.modified().is_valid()
            && (at.is_multiple_of(SECTOR)
                || (self.found.is_empty() && signatures.source.bytes(0, 2)? == b"MZ"));
        let is_cut_off = next_record == length || may_hold_archive(signatures.source, hypothesis)?;
        Ok(*at == 0 || (is_first && (hypothesis.end() <= length || is_cut_off)))
    }
}

/// A member with the first of `hypotheses` as its likeliest, which counts as failed until one
/// checks out.
fn unchecked(
    at: u64,
    records: Records,
    hypotheses: impl IntoIterator<Item = Hypothesis>,
) -> Option<FoundMember> {
    let mut hypotheses = hypotheses.into_iter();
    let member = FoundMember::new(at, records, State::Failed, hypotheses.next()?);
    Some(FoundMember { alternatives: hypotheses.collect(), ..member })
}
