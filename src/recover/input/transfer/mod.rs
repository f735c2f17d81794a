//! Transfers that changed a whole file in a way that can be undone byte by byte.
//!
//! Each is one entry of [`TRANSFERS`]. The file is searched again with the transfer undone, and the
//! view that yields most is kept. A transfer that dropped bytes has no such view, and is left to
//! the repair strategies.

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
use crate::recover::{RecoverOptions, find};
use crate::storage::source::{Direction, Source};
use undone::Undone;

static TRANSFERS: &[&dyn Transfer] = &[
    &swapped_line_ends::SwappedLineEnds,
    &doubled_ff::DoubledFf,
    &utf8::FROM_LATIN_1,
    &utf8::FROM_WINDOWS_1252,
    &utf8::FROM_CP437,
];

/// The bytes that are looked at for the signs of a transfer.
const SAMPLE_LENGTH: usize = 64 << 10;
/// The sound members that are looked at for signs against one.
const MOST_WITNESSES: usize = 16;
/// The most bytes that any transfer makes of one.
const LONGEST_UNIT: usize = 3;

trait Transfer: Sync {
    fn damage(&self) -> Damage;

    /// Whether this transfer can have made `sample`, and changed something in it.
    fn may_have_made(&self, sample: &[u8]) -> bool;

    /// The byte that the start of `bytes` stands for, and how many of them do. There is at least
    /// one. A byte that the transfer cannot have made stands for itself.
    fn undo(&self, bytes: &[u8]) -> (u8, usize);

    /// `undo` on all of `bytes`, up to the last unit that starts before `end`.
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
    if is_faultless(&as_it_lies) {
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
            // Its sound members would be so without it, and may only show because it breaks another.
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

/// Whether the input is a view with a transfer undone, and no member needed that to check out.
pub(in crate::recover) fn is_unconfirmed(found: &Found) -> bool {
    let is_witness = |member: &FoundMember| {
        let crc = member.at + LocalRecord::CRC_OFFSET;
        let is_undone = |range| found.input.undone(range, Part::Data).is_some();
        // Content from a copy says nothing of this file.
        member.hypothesis.patches.is_empty()
            && member.hypothesis.entry.size() > 0
            && (is_undone(crc..crc + 4) || is_undone(member.hypothesis.start..member.end))
    };
    found.input.undoes_transfer() && !found.sound().any(is_witness)
}

/// Whether there are members, all sound as they lie, and the records agree on them.
fn is_faultless(found: &Found) -> bool {
    let is_listed = found.directories.iter().any(|directory| directory.is_whole());
    let is_intact = |member: &FoundMember| {
        member.state == State::Sound
            && member.hypothesis.changes.is_empty()
            && member.records == Records::Both
    };
    is_listed && !found.members.is_empty() && found.members.iter().all(is_intact)
}

/// Whether a member has checked out with bytes that undoing `transfer` would change.
fn is_refuted(transfer: &dyn Transfer, found: &Found) -> Result<bool> {
    for member in found.sound().filter(|it| it.hypothesis.entry.size() > 0).take(MOST_WITNESSES) {
        let length = member.hypothesis.entry.compressed_size().min(SAMPLE_LENGTH as u64);
        let data = found.input.source().bytes(member.hypothesis.start, length as usize)?;
        let mut is_changed = false;
        transfer.undo_all(&data, data.len(), &mut |at, byte, length| {
            is_changed |= (byte, length) != (data[at], 1);
        });
        if is_changed {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The signs that a view is the right one, the weightiest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    sound: usize,
    /// The bytes of the members whose data has about its stated length. Their number would favour a
    /// view in which a stored archive falls apart.
    fitting: u64,
    /// The members that both records tell of, with nothing to mend in either.
    paired: usize,
    /// Likewise, of those whose data has exactly its stated length.
    exact: u64,
}

fn score(found: &Found) -> Score {
    let present = || found.members.iter().filter(|it| it.state != State::Absent);
    let fitting = present().filter(|member| {
        let (room, stated) = (member.end, &member.hypothesis);
        room.abs_diff(stated.end()) <= stated.entry.compressed_size() / 8 + 32
    });
    let length =
        |it: &FoundMember| it.end.min(it.hypothesis.end()).saturating_sub(it.hypothesis.start);
    let paired =
        present().filter(|it| it.records == Records::Both && it.hypothesis.changes.is_empty());
    let exact = present().filter(|member| member.end == member.hypothesis.end());
    Score {
        sound: found.sound().count(),
        fitting: fitting.map(length).fold(0, u64::saturating_add),
        paired: paired.count(),
        exact: exact.map(length).fold(0, u64::saturating_add),
    }
}
