//! One byte of the data that has a bit flipped, is wrong altogether, is lost, or does not belong.

use crate::codec::Method;
use crate::error::Result;
use crate::recover::found::Records;
use crate::recover::input::{SECTOR, holes};
use crate::recover::repair::Strategy;
use crate::recover::repair::case::{Case, Confirmed, DamagedData};
use crate::recover::repair::search::edit::Edit;
pub(super) use crate::recover::repair::search::edit::EditKind;
use crate::recover::repair::search::edits;
use crate::recover::report::change::{Change, Damage, GaveUp, Part};
use crate::storage::extents::Extent;

/// How many true bytes on either side of filled sectors may equal the filler by chance.
const CHANCE_BYTES: u64 = 3;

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

/// Whether the data's length shows that one byte was lost or added.
fn is_off_by_one(data: &DamagedData) -> bool {
    data.bytes.len().abs_diff(data.stated) == 1
}

/// Whether a run of filler in the data starts and ends with sectors of the file, as an imager's
/// does. A run of the member's own does so once in about 16,000 times.
fn has_filled_sectors(case: &Case<'_>) -> Result<bool> {
    let (input, data) = (&case.found.input, case.hypothesis.start..case.hypothesis.end());
    let runs = holes::fillers_around(input.source(), data)?;
    Ok(runs.into_iter().map(|run| input.file_range(run)).any(|run| {
        run.start.next_multiple_of(SECTOR) - run.start <= CHANCE_BYTES
            && run.end % SECTOR <= CHANCE_BYTES
    }))
}

impl Strategy for OneByte {
    fn informs_others(&self) -> bool {
        false
    }

    fn search(&self, case: &Case<'_>) -> Result<Option<Confirmed>> {
        let Some(data) = case.data()? else { return Ok(None) };
        let Some(bytes) = self.fitting(case, data) else { return Ok(None) };
        // Filled sectors may be the member's own, so the edits with few candidates are still tried.
        // Among the millions of the others, a match would more often be false than true.
        let is_telling = self.0.has_few_choices() || is_off_by_one(data);
        if !is_telling && !case.budget.is_raised() && has_filled_sectors(case)? {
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
        // A blank sector or a transfer already accounts for the failure. Only the stored blocks of
        // Deflate, and Stored data itself, are apt to have blank runs of their own.
        let entry = &case.hypothesis.entry;
        let may_be_own = self.0.has_few_choices()
            && entry.cipher().is_none()
            && [Method::STORE, Method::DEFLATE].contains(&entry.method());
        let is_explained = (data.has_blank_run && !may_be_own) || case.circumstances.is_transferred;
        let has_evidence =
            matches!(self.0, EditKind::Flip | EditKind::Replace) || is_off_by_one(data);
        Ok(!is_explained && !case.has_grown() && has_evidence)
    }
}
