//! One byte of the data that has a bit flipped, is wrong altogether, is lost, or does not belong.

use crate::error::Result;
use crate::recover::found::Records;
use crate::recover::input::holes;
use crate::recover::repair::Strategy;
use crate::recover::repair::case::{Case, Confirmed, DamagedData};
use crate::recover::repair::search::edit::Edit;
pub(super) use crate::recover::repair::search::edit::EditKind;
use crate::recover::repair::search::edits;
use crate::recover::report::change::{Change, Damage, GaveUp, Part};
use crate::storage::extents::Extent;

/// The search for one edit of this kind. So `Insert` undoes a lost byte, and `Delete` an added one.
pub(super) struct OneByte(pub EditKind);

impl OneByte {
    /// The damaged bytes, if they are as many as this kind of damage leaves.
    fn fitting<'d>(&self, case: &Case<'_>, data: &'d DamagedData) -> Option<&'d [u8]> {
        let length = match self.0 {
            EditKind::Flip | EditKind::Replace => data.stated,
            EditKind::Insert => data.stated.checked_sub(1)?,
            EditKind::Delete => data.stated.checked_add(1)?,
        };
        // Where no record follows, the bytes that do may be anything, such as padding.
        let has_known_end = case.member.successor == Some(case.member.end)
            || (case.member.records == Records::LocalOnly
                && case.member.end < case.found.input.length()
                && data.bytes.len().abs_diff(data.stated) <= 1);
        // Data that is known to be one byte too long has gained a byte, and not had one changed.
        let fits = match self.0 {
            EditKind::Flip | EditKind::Replace => !has_known_end || data.bytes.len() != length + 1,
            EditKind::Insert | EditKind::Delete => !has_known_end || data.bytes.len() == length,
        };
        data.bytes.get(..length).filter(|_| fits)
    }
}

/// Whether an imager's filler stands where data belongs, so that no one edit can help. A sector
/// that a mapfile calls bad does not count unless it is blank, as its bytes may be nearly right.
fn has_lost_a_sector(case: &Case<'_>) -> Result<bool> {
    let (input, data) = (&case.found.input, case.hypothesis.start..case.hypothesis.end());
    Ok(case.data()?.is_some_and(|data| data.has_blank_run)
        && !holes::fillers_around(input.source(), data)?.is_empty())
}

impl Strategy for OneByte {
    fn search(&self, case: &Case<'_>) -> Result<Option<Confirmed>> {
        let Some(bytes) = case.data()?.and_then(|data| self.fitting(case, data)) else {
            return Ok(None);
        };
        if !case.budget.is_raised() && has_lost_a_sector(case)? {
            case.budget.give_up(GaveUp::Unpromising);
            return Ok(None);
        }
        let Some(Edit { at, byte, .. }) = edits::search(case, bytes, self.0) else {
            return Ok(None);
        };
        // A file that ends one byte early was cut short, and may have lost more members than this.
        if at == bytes.len() && case.hypothesis.start + at as u64 == case.found.input.length() {
            return Ok(None);
        }
        let damage = match (self.0, byte) {
            (EditKind::Flip, Some(byte)) => Damage::FlippedBit((byte ^ bytes[at]).ilog2() as u8),
            (EditKind::Insert, _) => Damage::LostByte,
            (EditKind::Delete, _) => Damage::AddedByte,
            _ => Damage::WrongByte,
        };
        let place = at as u64..(at + self.0.removed()) as u64;
        let data = case.hypothesis.extents(&case.found.input, bytes.len() as u64);
        let mended = data.replacing(place, Extent::literal(byte.as_slice()));
        let change = Change::new(damage, Part::Data, case.hypothesis.start + at as u64);
        case.confirm(case.hypothesis.with_data(mended, [change]))
    }

    fn is_promising(&self, case: &Case<'_>) -> Result<bool> {
        let Some(data) = case.data()? else { return Ok(false) };
        // A blank sector or a transfer already accounts for the failure.
        let is_explained = data.has_blank_run || case.circumstances.is_transferred;
        let is_exact = data.bytes.len().abs_diff(data.stated) == 1;
        let has_evidence = matches!(self.0, EditKind::Flip | EditKind::Replace) || is_exact;
        Ok(!is_explained && !case.has_grown() && has_evidence)
    }
}
