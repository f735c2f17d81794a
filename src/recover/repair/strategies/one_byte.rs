//! Single bytes of the data that have a bit flipped, or are wrong, lost or added.
//!
//! A fault that shows a symptom is looked for near it, in data of any size. One that shows none has
//! to be tried everywhere, and that has a reach. In Stored and LZ77 data a candidate costs little, so
//! the odds set it: 8 candidates a byte allow some 500 KB for a flipped bit, and 255 allow 16 KB for
//! a wrong byte. Where each candidate has to be decoded, as under a cipher, the budget ends far sooner.
//!
//! A byte lost and another added leave the length as it was, and are not searched for.

use crate::codec::Method;
use crate::error::Result;
use crate::recover::found::Records;
use crate::recover::input::holes;
use crate::recover::repair::Strategy;
use crate::recover::repair::case::{Case, Confirmed, DamagedData};
pub(super) use crate::recover::repair::search::edit::EditKind;
use crate::recover::repair::search::edit::{Edit, Edits};
use crate::recover::repair::search::{drafts, edits};
use crate::recover::report::change::{Change, Damage, GaveUp, Part};
use crate::storage::extents::Extent;

/// Data whose length is off by more than this has rather lost or gained a run of bytes.
const MOST_SLIPS: usize = 4;

/// The search for one edit of this kind. So `Insert` undoes a lost byte, and `Delete` an added one.
pub(super) struct OneByte(pub EditKind);

/// The search for several edits of any kinds.
pub(super) struct SeveralBytes;

impl OneByte {
    /// The damaged bytes, if they are as many as this kind of damage leaves.
    fn fitting<'d>(&self, case: &Case<'_>, data: &'d DamagedData) -> Option<&'d [u8]> {
        let length = data.stated.checked_add_signed(-self.0.growth())?;
        // Data that is known to be one byte too long has gained a byte, and not had one changed.
        let fits = match self.0.growth() {
            0 => data.bytes.len() != length + 1,
            _ => data.bytes.len() == length,
        };
        data.bytes.get(..length).filter(|_| fits || !has_known_end(case, data, 1))
    }
}

/// Whether the data surely ends where its bytes do, if damage has changed its length by no more
/// than `slips`. Where no record follows, the bytes that do may be anything, such as padding.
fn has_known_end(case: &Case<'_>, data: &DamagedData, slips: usize) -> bool {
    case.member.successor == Some(case.member.end)
        || (case.member.records == Records::LocalOnly
            && case.member.end < case.found.input.length()
            && data.bytes.len().abs_diff(data.stated) <= slips)
}

/// The damage that `edit` of `bytes` undoes.
pub(super) fn damage_undone(edit: Edit, bytes: &[u8]) -> Damage {
    match (edit.removed, edit.byte) {
        (0, _) => Damage::LostByte,
        (_, None) => Damage::AddedByte,
        (_, Some(new)) => match new ^ bytes[edit.at] {
            flipped if flipped.is_power_of_two() => Damage::FlippedBit(flipped.ilog2() as u8),
            _ => Damage::WrongByte,
        },
    }
}

/// Checks the member with `edits` made in `bytes`, which are the start of its data.
fn confirm(case: &Case<'_>, bytes: &[u8], edits: &Edits) -> Result<Option<Confirmed>> {
    let (start, edits) = (case.hypothesis.start, edits.as_slice());
    // A file that ends one byte early was cut short, and may have lost more members than this.
    if edits.iter().any(|it| start + it.at as u64 == case.found.input.length()) {
        return Ok(None);
    }
    let data = case.hypothesis.extents(&case.found.input, bytes.len() as u64);
    let mended = edits.iter().rfold(data, |data, Edit { at, removed, byte }| {
        data.replacing(*at as u64..(at + removed) as u64, Extent::literal(byte.as_slice()))
    });
    let change =
        |it: &Edit| Change::new(damage_undone(*it, bytes), Part::Data, start + it.at as u64);
    case.confirm(case.hypothesis.with_data(mended, edits.iter().map(change)))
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
    Ok(runs.into_iter().any(|run| holes::fits_sectors(input.file_range(run))))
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
        edits::search(case, bytes, self.0).map_or(Ok(None), |it| confirm(case, bytes, &it.into()))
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

impl Strategy for SeveralBytes {
    fn informs_others(&self) -> bool {
        false
    }

    fn search(&self, case: &Case<'_>) -> Result<Option<Confirmed>> {
        let Some(data) = case.data()? else { return Ok(None) };
        let has_slipped = has_known_end(case, data, MOST_SLIPS)
            && data.bytes.len().abs_diff(data.stated) <= MOST_SLIPS;
        let bytes = if has_slipped { Some(&data.bytes[..]) } else { data.bytes.get(..data.stated) };
        let Some(bytes) = bytes else { return Ok(None) };
        if !case.budget.is_raised() && has_filled_sectors(case)? {
            return Ok(None);
        }
        let missing = data.stated as isize - bytes.len() as isize;
        let edits = drafts::search(case, bytes, missing, EditKind::Insert);
        edits.map_or(Ok(None), |edits| confirm(case, bytes, &edits))
    }

    fn is_promising(&self, case: &Case<'_>) -> Result<bool> {
        OneByte(EditKind::Flip).is_promising(case)
    }
}
