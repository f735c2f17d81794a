//! One flipped bit in a local header (APPNOTE 4.3.7) that no central record can correct.

use std::ops::Range;

use crate::cipher::zip_crypto::HEADER_LENGTH;
use crate::error::Result;
use crate::format::entry::{Entry, Packing};
use crate::format::flags::Flags;
use crate::format::header::{CrcAndSizes, LocalRecord};
use crate::recover::find::{hypotheses, is_sane_name};
use crate::recover::found::Records;
use crate::recover::repair::Strategy;
use crate::recover::repair::budget::SearchBudget;
use crate::recover::repair::case::{self, Case, Confirmed};
use crate::recover::report::change::{Change, Part};
use crate::storage::source::Source;

/// How much is read to parse a header. A name and extra data may take 128 KB, but real ones are far
/// shorter, and each flip parses them anew.
const LONGEST_HEADER: u64 = 4096;

pub(super) struct HeaderBit;

impl Strategy for HeaderBit {
    fn search(&self, case: &Case<'_>) -> Result<Option<Confirmed>> {
        let is_alone = case.is_likeliest && case.member.records == Records::LocalOnly;
        if !is_alone || case.circumstances.is_transferred {
            return Ok(None);
        }
        search(case.found.input.source(), case.member.at..case.member.end, case.budget)
    }

    fn is_promising(&self, case: &Case<'_>) -> Result<bool> {
        Ok(case.data()?.is_none_or(|data| !data.has_blank_run))
    }
}

/// Tries each flip in the fixed part of the header that opens `room`. A member that then fills
/// `room` is preferred to one that lies within it.
pub fn search(
    source: &dyn Source,
    room: Range<u64>,
    budget: &SearchBudget<'_>,
) -> Result<Option<Confirmed>> {
    if budget.set_up().is_none() {
        return Ok(None);
    }
    let length = room.end.saturating_sub(room.start).min(LONGEST_HEADER);
    let mut bytes = source.bytes(room.start, length as usize)?;
    let stated =
        LocalRecord::parse(&bytes).filter(|local| local.header.is_plausible()).map(reading);
    let was_encrypted = stated.is_some_and(|(packing, ..)| packing.cipher.is_some());
    let mut hypotheses = Vec::new();
    for bit in 0..8 * LocalRecord::FIXED_LENGTH.min(bytes.len()) {
        bytes[bit / 8] ^= 1 << (bit % 8);
        if let Some(local) = LocalRecord::parse(&bytes)
            && local.header.is_plausible()
            && Some(reading(local)) != stated
        {
            let start = room.start + LocalRecord::length(&local.header) as u64;
            let mut hypothesis = hypotheses::of_header(local, start, budget.options);
            hypothesis.changes.push(Change::flip(Part::LocalHeader, room.start, bit));
            // Any header checks out as an empty member's, so that has to fill the room. It would
            // also check out with its cipher's flag cleared.
            let is_cipher_header = was_encrypted && is_bare_cipher_header(&hypothesis.entry);
            let fits = (hypothesis.end() == room.end && !is_cipher_header)
                || (hypothesis.end() < room.end && hypothesis.entry.size() > 0);
            hypotheses.extend((fits && hypothesis.has_sizes).then_some(hypothesis));
        }
        bytes[bit / 8] ^= 1 << (bit % 8);
    }
    // A flip in the name's length and one in the extra data's can both lead to the true data. Then
    // the CRC cannot choose, so the header that looks sounder comes first.
    hypotheses.sort_by_cached_key(|hypothesis| {
        let entry = &hypothesis.entry;
        (
            hypothesis.end() != room.end,
            entry.extra().is_malformed(),
            !is_sane_name(entry.raw_name()),
        )
    });
    for hypothesis in hypotheses {
        if budget.admit(1).is_none() {
            break;
        }
        if let Some(confirmed) = case::check(hypothesis, source, budget)? {
            return Ok(Some(confirmed));
        }
    }
    Ok(None)
}

/// Whether an `entry` with no cipher and no content has as much data as a cipher's header takes.
fn is_bare_cipher_header(entry: &Entry) -> bool {
    entry.cipher().is_none() && entry.size() == 0 && entry.compressed_size() >= HEADER_LENGTH as u64
}

/// All that a header says about how to read its member. A flip that leaves this alone, as one in
/// the date does, cannot make the member check out.
fn reading(local: LocalRecord<'_>) -> (Packing, CrcAndSizes, usize, bool) {
    let (packing, length) =
        (Packing::of(&local.header, local.extra), LocalRecord::length(&local.header));
    (packing, local.sums(), length, local.header.flags.has(Flags::DESCRIPTOR))
}

/// Whether `room` can hold a local header, and opens with its signature but for at most one bit.
pub fn opens_with_signature(source: &dyn Source, room: &Range<u64>) -> Result<bool> {
    let start = source.bytes(room.start, LocalRecord::SIGNATURE.len())?;
    let wrong_bits = start.iter().zip(LocalRecord::SIGNATURE).map(|(a, b)| (a ^ b).count_ones());
    Ok(room.end.saturating_sub(room.start) > LocalRecord::FIXED_LENGTH as u64
        && wrong_bits.sum::<u32>() <= 1)
}
