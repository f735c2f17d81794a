//! Transfers that changed a whole file in a way that can be undone byte by byte.
//!
//! Each is one entry of [`TRANSFERS`]. The file is searched again with the transfer undone, and the
//! view that yields most is kept. A transfer that dropped bytes has no such view, and is left to
//! the repair strategies.

mod added_crs;
mod doubled_ff;
pub(in crate::recover) mod lossy;
mod swapped_line_ends;
mod undone;
mod utf8;

use std::sync::Arc;

use crate::error::Result;
use crate::format::header::LocalRecord;
use crate::recover::found::{Found, FoundMember, Records, State};
use crate::recover::report::change::{Damage, Part};
use crate::recover::{RecoverOptions, find, text_mode};
use crate::storage::source::{Direction, Source};
use undone::Undone;

static TRANSFERS: &[&dyn Transfer] = &[
    &swapped_line_ends::SwappedLineEnds,
    &doubled_ff::DoubledFf,
    &utf8::FROM_LATIN_1,
    &utf8::FROM_WINDOWS_1252,
    &utf8::FROM_CP437,
];

/// How many bytes are looked at for the signs of a transfer. It changes all of a file alike, so the
/// start is enough.
const SAMPLE_LENGTH: usize = 64 << 10;
/// How many sound members are looked at for signs against a transfer. Missing one costs only a
/// search in vain.
const MOST_WITNESSES: usize = 16;
/// The most bytes that any transfer makes of one: the UTF-8 of a character such as `€`.
const LONGEST_UNIT: usize = 3;

trait Transfer: Sync {
    fn damage(&self) -> Damage;

    /// Whether this transfer can have made `sample`, and changed something in it.
    fn may_have_made(&self, sample: &[u8]) -> bool;

    /// The byte that the start of `bytes` stands for, and how many of them do. There is at least
    /// one. A byte that the transfer cannot have made stands for itself.
    fn undo(&self, bytes: &[u8]) -> (u8, usize);

    /// Undoes `bytes` up to `end`, or just past it. `accept` gets the index of each step, and what
    /// `undo` gives there.
    fn undo_all(&self, bytes: &[u8], end: usize, accept: &mut dyn FnMut(usize, u8, usize)) {
        let mut at = 0;
        while at < end.min(bytes.len()) {
            let (byte, length) = self.undo(&bytes[at..]);
            accept(at, byte, length);
            at += length;
        }
    }
}

/// The bytes from the first local header's signature on. That is ASCII, so it survives them all.
fn sample(source: &dyn Source) -> Result<Vec<u8>> {
    let signature = (&LocalRecord::SIGNATURE[..], 0);
    let first =
        source.find(0..source.length(), signature, Direction::Forward, |at, _| Ok(Some(at)));
    Ok(first?.map(|at| source.bytes(at, SAMPLE_LENGTH)).transpose()?.unwrap_or_default())
}

/// What is found with the likeliest transfer undone, unless `as_it_lies` is as good.
pub(in crate::recover) fn best_view(as_it_lies: Found, options: &RecoverOptions) -> Result<Found> {
    if is_faultless(&as_it_lies) || as_it_lies.input.loss().is_some() {
        return Ok(as_it_lies);
    }
    let sample = sample(as_it_lies.input.source())?;
    let options = options.uncounted();
    let (mut best, mut best_score) = (None, score(&as_it_lies));
    for transfer in TRANSFERS {
        if !transfer.may_have_made(&sample) || is_refuted(*transfer, &as_it_lies)? {
            continue;
        }
        let view = Undone::new(as_it_lies.input.clone(), *transfer, &options.read_options.monitor)?;
        let found = find::find(Arc::new(view), &options)?;
        let mut score = score(&found);
        if is_unconfirmed(&found) {
            // No member needed this view to check out. It may have more sound ones only because it
            // breaks a stored archive, whose members then come to light, so those do not count.
            score.sound = score.sound.min(as_it_lies.sound().count());
        }
        if score > best_score {
            best_score = score;
            if is_faultless(best.insert(found)) {
                break;
            }
        }
    }
    Ok(best.unwrap_or(as_it_lies))
}

/// What is found with LF for every CR LF, in an input that has no other line end. It is `as_it_lies`
/// only if the archive never had another. Otherwise a header's CR LF would pass for an LF alone.
pub(super) fn with_single_line_ends(as_it_lies: Found, options: &RecoverOptions) -> Result<Found> {
    if is_faultless(&as_it_lies) {
        return Ok(as_it_lies);
    }
    let monitor = &options.read_options.monitor;
    let view = Undone::new(as_it_lies.input.clone(), &added_crs::AddedCrs, monitor)?;
    find::find(Arc::new(view), options)
}

/// Whether the input is a view with a transfer undone, and no member needed that to check out.
pub(in crate::recover) fn is_unconfirmed(found: &Found) -> bool {
    found.input.undoes_transfer() && !found.sound().any(|member| needed_view(found, member))
}

/// Whether the view has changed the CRC or the data of a sound `member`, and so is borne out by it.
fn needed_view(found: &Found, member: &FoundMember) -> bool {
    let crc = member.at + LocalRecord::CRC_OFFSET;
    let ranges = [crc..crc + 4, member.hypothesis.start..member.end];
    // Content from a copy says nothing of this file.
    member.hypothesis.patches.is_empty()
        && member.hypothesis.entry.size() > 0
        && ranges.into_iter().any(|range| found.input.undone(range, Part::Data).is_some())
}

/// Whether there are members, all sound as they lie, and the records agree on them.
pub(super) fn is_faultless(found: &Found) -> bool {
    let is_listed = found.directories.iter().any(|directory| directory.is_whole());
    let is_intact =
        |member: &FoundMember| member.state == State::Sound && has_clean_records(member);
    is_listed && !found.members.is_empty() && found.members.iter().all(is_intact)
}

/// Whether both records of `member` were found, with nothing to mend in either.
fn has_clean_records(member: &FoundMember) -> bool {
    member.records == Records::Both && member.hypothesis.changes.is_empty()
}

/// Whether a member has checked out with bytes that undoing `transfer` would change.
fn is_refuted(transfer: &dyn Transfer, found: &Found) -> Result<bool> {
    for member in found.sound().filter(|it| it.hypothesis.entry.size() > 0).take(MOST_WITNESSES) {
        let length = member.hypothesis.entry.compressed_size().min(SAMPLE_LENGTH as u64);
        let source = found.input.source();
        let data = source.bytes(member.hypothesis.start, length as usize)?;
        if changes(transfer, &data) || misleads(transfer, member, source)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn changes(transfer: &dyn Transfer, bytes: &[u8]) -> bool {
    let mut is_changed = false;
    transfer.undo_all(bytes, bytes.len(), &mut |at, byte, length| {
        is_changed |= (byte, length) != (bytes[at], 1);
    });
    is_changed
}

/// Whether the lengths of the name and the extra data in the local header of a sound `member` lead to
/// its data, and would lead elsewhere with `transfer` undone. They may also just change places.
fn misleads(transfer: &dyn Transfer, member: &FoundMember, source: &dyn Source) -> Result<bool> {
    const LENGTHS_OFFSET: usize = 26;
    let leads_to_data = |fixed: &[u8]| {
        let header = LocalRecord::parse_header(fixed);
        header.is_some_and(|it| {
            member.at + LocalRecord::length(&it) as u64 == member.hypothesis.start
        })
    };
    let fixed = source.bytes(member.at, LocalRecord::FIXED_LENGTH)?;
    let Some((before, lengths)) = fixed.split_at_checked(LENGTHS_OFFSET) else { return Ok(false) };
    let mut undone = before.to_vec();
    transfer.undo_all(lengths, lengths.len(), &mut |_, byte, _| undone.push(byte));
    Ok(leads_to_data(&fixed) && !leads_to_data(&undone))
}

/// The signs that a view is the right one, the weightiest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score {
    sound: usize,
    /// The bytes of data in the members that have about their stated length. Counting those members
    /// instead would favour a view in which a stored archive falls apart into its own.
    fitting: u64,
    /// The number of members with [clean records](has_clean_records).
    paired: usize,
    /// The bytes of data in the members that have exactly their stated length.
    exact: u64,
}

pub(super) fn score(found: &Found) -> Score {
    let present = || found.members.iter().filter(|it| it.state != State::Absent);
    let fitting = present().filter(|member| {
        let stated = &member.hypothesis;
        text_mode::is_near(member.end, stated.end(), stated.entry.compressed_size())
    });
    let exact = present().filter(|member| member.end == member.hypothesis.end());
    Score {
        sound: found.sound().count(),
        fitting: fitting.map(present_length).fold(0, u64::saturating_add),
        paired: present().filter(|member| has_clean_records(member)).count(),
        exact: exact.map(present_length).fold(0, u64::saturating_add),
    }
}

/// How much of the stated data of `member` lies before whatever was found next.
fn present_length(member: &FoundMember) -> u64 {
    member.end.min(member.hypothesis.end()).saturating_sub(member.hypothesis.start)
}
