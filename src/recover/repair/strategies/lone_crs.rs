//! CRs that stood alone, in an input that has LF for every line end.
//!
//! Nothing shows which of the LFs they were, so every choice is tried. Compressed data has a line
//! end in one byte of 128, and each doubles the choices: only small members come back.

use crate::error::Result;
use crate::recover::repair::Strategy;
use crate::recover::repair::case::{Case, Confirmed, DamagedData};
use crate::recover::report::change::{Change, Damage, Part};
use crate::storage::extents::Extent;

/// The choices among more line ends than this take most of the default budget for one member.
const MOST_PROMISING: usize = 18;

pub(super) struct LoneCrs;

/// The data and the index of each LF in it, unless it is too short for this damage alone.
fn line_ends(data: &DamagedData) -> Option<(&[u8], Vec<usize>)> {
    let bytes = data.bytes.get(..data.stated)?;
    Some((bytes, memchr::memchr_iter(b'\n', bytes).collect()))
}

impl Strategy for LoneCrs {
    fn search(&self, case: &Case<'_>) -> Result<Option<Confirmed>> {
        let Some((bytes, ends)) = case.data()?.and_then(line_ends) else { return Ok(None) };
        // In a text of the classic Mac OS they are all CRs, however many there are.
        if let Some(confirmed) = check(case, bytes, &ends)? {
            return Ok(Some(confirmed));
        }
        let choices = 2u64.saturating_pow(ends.len().try_into().unwrap_or(u32::MAX));
        let is_long_shot = ends.len() > MOST_PROMISING && !case.budget.is_raised();
        if is_long_shot || !case.budget.has_odds_for(choices) {
            return Ok(None);
        }
        for choice in (1..choices - 1).take_while(|_| !case.budget.is_over()) {
            let chosen = ends.iter().enumerate().filter(|(bit, _)| choice >> bit & 1 == 1);
            let crs = Vec::from_iter(chosen.map(|(_, at)| *at));
            if let Some(confirmed) = check(case, bytes, &crs)? {
                return Ok(Some(confirmed));
            }
        }
        Ok(None)
    }
}

/// Checks the member with a CR at each of these indexes of `bytes`.
fn check(case: &Case<'_>, bytes: &[u8], crs: &[usize]) -> Result<Option<Confirmed>> {
    let Some(first) = crs.first() else { return Ok(None) };
    let mut mended = bytes.to_vec();
    crs.iter().for_each(|at| mended[*at] = b'\r');
    let change =
        Change::new(Damage::CrTurnedIntoCrLf, Part::Data, case.hypothesis.start + *first as u64);
    let changes = [Change { count: crs.len() as u64, ..change }];
    case.check(case.hypothesis.with_data(Extent::literal(mended).into(), changes))
}
