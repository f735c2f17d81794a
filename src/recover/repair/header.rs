//! Searches a local header for one flipped bit, where no central record can correct it.

use std::ops::Range;

use super::effort::Effort;
use crate::error::Result;
use crate::format::entry::Packing;
use crate::format::flags::Flags;
use crate::format::header::LocalRecord;
use crate::read::source::Source;
use crate::recover::RecoverOptions;
use crate::recover::candidate::{ATTEMPT_COST, Reading};
use crate::recover::change::{Change, Part};
use crate::recover::find::{is_sane_name, readings};

const LONGEST_HEADER: u64 = 4096;

/// The member that fills `room`, or else one that lies within it.
pub(super) fn search(
    source: &dyn Source,
    room: Range<u64>,
    options: &RecoverOptions,
    effort: &Effort<'_>,
) -> Result<Option<Reading>> {
    if effort.set_up().is_none() {
        return Ok(None);
    }
    let length = room.end.saturating_sub(room.start).min(LONGEST_HEADER);
    let mut bytes = source.bytes(room.start, length as usize)?;
    let meaning = |local: LocalRecord<'_>| {
        let is_deferred = local.header.flags.has(Flags::DESCRIPTOR);
        (
            Packing::of(&local.header, local.extra),
            local.sums(),
            LocalRecord::length(&local.header),
            is_deferred,
        )
    };
    let stated =
        LocalRecord::parse(&bytes).filter(|local| local.header.is_plausible()).map(meaning);
    let mut readings = Vec::new();
    for bit in 0..8 * LocalRecord::FIXED_LENGTH.min(bytes.len()) {
        bytes[bit / 8] ^= 1 << (bit % 8);
        if let Some(local) = LocalRecord::parse(&bytes)
            && local.header.is_plausible()
            && Some(meaning(local)) != stated
        {
            let start = room.start + LocalRecord::length(&local.header) as u64;
            let mut reading = readings::of_header(local, start, options);
            reading.changes.push(Change::flip(Part::LocalHeader, room.start, bit));
            // Any header checks out as an empty member's, so that has to fill the room.
            let fits =
                reading.end() == room.end || (reading.end() < room.end && reading.entry.size() > 0);
            readings.extend((fits && reading.has_sums).then_some(reading));
        }
        bytes[bit / 8] ^= 1 << (bit % 8);
    }
    // The lengths of the name and of the extra data can make up for each other.
    readings.sort_by_key(|reading| {
        let entry = &reading.entry;
        (reading.end() != room.end, entry.extra().is_malformed(), !is_sane_name(entry.raw_name()))
    });
    for reading in readings {
        if effort.admit(1).is_none() {
            break;
        }
        let trial = reading.attempt(source, &options.reading)?;
        effort.spend(ATTEMPT_COST + trial.produced + reading.entry.compressed_size());
        if let Ok(verified) = trial.result {
            return Ok(Some(reading.confirmed(verified)));
        }
    }
    Ok(None)
}

/// Whether `room` opens with a signature, or with one but for a bit.
pub(super) fn is_worth_searching(source: &dyn Source, room: &Range<u64>) -> Result<bool> {
    let start = source.bytes(room.start, LocalRecord::SIGNATURE.len())?;
    let wrong_bits = start.iter().zip(LocalRecord::SIGNATURE).map(|(a, b)| (a ^ b).count_ones());
    Ok(room.end.saturating_sub(room.start) > LocalRecord::FIXED_LENGTH as u64
        && wrong_bits.sum::<u32>() <= 1)
}
