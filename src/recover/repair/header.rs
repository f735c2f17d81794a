//! Searches a local header for one flipped bit, where no central record can correct it.

use std::ops::Range;

use super::effort::Effort;
use crate::error::Result;
use crate::format::header::LocalRecord;
use crate::read::source::Source;
use crate::recover::RecoverOptions;
use crate::recover::candidate::Reading;
use crate::recover::change::{Change, Part};
use crate::recover::find::readings;

/// The bytes of the time and date, which nothing can confirm.
const DATE: Range<usize> = 10..14;
const LONGEST_HEADER: u64 = 4096;

/// The member that fills `room`, or else one that lies within it.
pub(super) fn search(
    source: &dyn Source,
    room: Range<u64>,
    options: &RecoverOptions,
    effort: &Effort<'_>,
) -> Result<Option<Reading>> {
    let length = room.end.saturating_sub(room.start).min(LONGEST_HEADER);
    let mut bytes = source.bytes(room.start, length as usize)?;
    let mut readings = Vec::new();
    for bit in 0..8 * LocalRecord::FIXED_LENGTH.min(bytes.len()) {
        bytes[bit / 8] ^= 1 << (bit % 8);
        if let Some(local) = LocalRecord::parse(&bytes).filter(|local| local.header.is_plausible())
        {
            let start = room.start + LocalRecord::length(&local.header) as u64;
            let mut reading = readings::of_header(local, start, options);
            reading.changes.push(Change::flip(Part::LocalHeader, room.start, bit));
            // Any header checks out as an empty member's, so that has to fill the room.
            let fits =
                reading.end() == room.end || (reading.end() < room.end && reading.entry.size() > 0);
            readings.extend(
                (fits && reading.has_sums && !DATE.contains(&(bit / 8))).then_some(reading),
            );
        }
        bytes[bit / 8] ^= 1 << (bit % 8);
    }
    readings.sort_by_key(|reading| reading.end() != room.end);
    for reading in readings {
        if effort.admit(1).is_none() {
            break;
        }
        let trial = reading.attempt(source, &options.reading)?;
        effort.spend(trial.produced + reading.entry.compressed_size());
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
