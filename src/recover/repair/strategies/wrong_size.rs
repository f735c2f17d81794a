//! A size that is wrong in both records, while the data and the CRC are right.

use std::io;

use crc32fast::Hasher;

use crate::codec::Method;
use crate::error::Result;
use crate::format::flags::Flags;
use crate::recover::hypothesis::{GREATEST_RATIO, Hypothesis};
use crate::recover::repair::Strategy;
use crate::recover::repair::case::{Case, Confirmed};
use crate::recover::report::change::{Change, Damage, Part};

/// Without an end marker, the spare bits of a stream's last byte can pass for tokens. This many
/// bytes of their output are allowed for, as in reading around holes. Each is one more candidate.
const PADDING_OUTPUT: usize = 3;

pub(super) struct WrongSize;

impl Strategy for WrongSize {
    fn search(&self, case: &Case<'_>) -> Result<Option<Confirmed>> {
        let entry = &case.hypothesis.entry;
        // Without a CRC, only the stated size tells a whole member from a part of one.
        if !case.can_be_judged() || entry.crc32().is_none() {
            return Ok(None);
        }
        // The compressed size may be wrong too, and then the next record tells the length.
        let is_bounded = !entry.header.flags.has(Flags::DESCRIPTOR)
            && (case.member.successor == Some(case.member.end) || entry.method() != Method::STORE);
        let stated = Some(entry.compressed_size()).filter(|length| *length <= case.room());
        let by_room = Some(case.room()).filter(|room| is_bounded && Some(*room) != stated);
        for length in [stated, by_room].into_iter().flatten() {
            let mut resized = case.hypothesis.clone();
            resized.entry.sums.compressed_size = length;
            let Some(size) = size_by_crc(case, resized.clone()) else { continue };
            resized.entry.sums.size = size;
            if resized.entry.sums == entry.sums {
                continue;
            }
            resized.changes.push(Change::new(Damage::WrongSize, Part::LocalHeader, case.member.at));
            if let Some(confirmed) = case.confirm(resized)? {
                return Ok(Some(confirmed));
            }
        }
        Ok(None)
    }
}

/// Decodes as far as the data goes, and gives the length of that content, or of up to
/// [`PADDING_OUTPUT`] bytes less, at which the CRC is right.
fn size_by_crc(case: &Case<'_>, mut unbounded: Hypothesis) -> Option<u64> {
    let (budget, sums) = (case.budget, &mut unbounded.entry.sums);
    let wanted = sums.crc.0;
    sums.size =
        sums.compressed_size.saturating_mul(GREATEST_RATIO).min(case.circumstances.output_left);
    budget.admit(1 + PADDING_OUTPUT as u64)?;
    let (mut hasher, mut size, mut last_bytes) = (Hasher::new(), 0, Vec::new());
    let mut hash_all_but_the_last = |chunk: &[u8]| {
        last_bytes.extend_from_slice(chunk);
        let count = last_bytes.len().saturating_sub(PADDING_OUTPUT);
        hasher.update(last_bytes.drain(..count).as_slice());
        size += count as u64;
        budget.spend(chunk.len() as u64);
        budget.affords(0).then_some(()).ok_or(io::ErrorKind::Other.into())
    };
    // It is bound to fail, as the size is not the true one.
    let options = &budget.options.read_options;
    drop(unbounded.decode(case.found.input.source(), options, &mut hash_all_but_the_last));
    (0..=last_bytes.len()).find_map(|count| {
        let mut whole = hasher.clone();
        whole.update(&last_bytes[..count]);
        Some(size + count as u64).filter(|size| *size > 0 && whole.finalize() == wanted)
    })
}
