//! CRs that stood alone, in an input that has LF for every line end.
//!
//! Nothing shows which of the LFs they were, so every choice is tried. Compressed data has a line
//! end in one byte of 128, and each doubles the choices: only small members come back.

use crate::error::Result;
use crate::format::header::CrcAndSizes;
use crate::recover::hypothesis::Hypothesis;
use crate::recover::repair::Strategy;
use crate::recover::repair::case::{Case, Confirmed, DamagedData};
use crate::recover::report::change::{Change, Damage, Part};
use crate::storage::extents::Extent;

/// The choices among more line ends than this take most of the default budget for one member.
pub(in crate::recover) const MOST_PROMISING: usize = 18;

pub(super) struct LoneCrs;

/// The data and the index of each LF in it, unless it is too short for this damage alone.
fn line_ends(data: &DamagedData) -> Option<(&[u8], Vec<usize>)> {
    let bytes = data.bytes.get(..data.stated)?;
    Some((bytes, memchr::memchr_iter(b'\n', bytes).collect()))
}

impl Strategy for LoneCrs {
    fn search(&self, case: &Case<'_>) -> Result<Option<Confirmed>> {
        let Some((bytes, ends)) = case.data()?.and_then(line_ends) else { return Ok(None) };
        let headers = headers(case);
        // In a text from Unix none is a CR, and in one from the classic Mac OS all are.
        for crs in [&[], &ends[..]] {
            if let Some(confirmed) = check(case, &headers, bytes, crs)? {
                return Ok(Some(confirmed));
            }
        }
        let choices = 2u64.saturating_pow(ends.len().try_into().unwrap_or(u32::MAX));
        let is_long_shot = ends.len() > MOST_PROMISING && !case.budget.is_raised();
        if is_long_shot || !case.budget.has_odds_for(choices) {
            return Ok(None);
        }
        for choice in (1..choices - 1).take_while(|_| !case.budget.is_over()) {
            let chosen = ends.iter().enumerate().filter(|(bit, _)| choice >> bit & 1 == 1);
            let crs = Vec::from_iter(chosen.map(|(_, at)| *at));
            if let Some(confirmed) = check(case, &headers, bytes, &crs)? {
                return Ok(Some(confirmed));
            }
        }
        Ok(None)
    }
}

/// The member as it is stated, and with a CR for any one LF in its CRC or its size.
fn headers(case: &Case<'_>) -> Vec<Hypothesis> {
    let stated = case.hypothesis.entry.sums;
    let crcs = with_one_cr(stated.crc.0.into())
        .map(|crc| CrcAndSizes { crc: (crc as u32).into(), ..stated });
    let sizes = with_one_cr(stated.size).map(|size| CrcAndSizes { size, ..stated });
    let mended = crcs.chain(sizes).map(|sums| {
        let mut hypothesis = case.hypothesis.clone();
        hypothesis.entry.sums = sums;
        hypothesis.changes.push(Change::new(
            Damage::CrTurnedIntoCrLf,
            Part::LocalHeader,
            case.member.at,
        ));
        hypothesis
    });
    [case.hypothesis.clone()].into_iter().chain(mended).collect()
}

/// `field` with each of its LFs in turn made a CR.
fn with_one_cr(field: u64) -> impl Iterator<Item = u64> {
    let shifts = (0..u64::BITS).step_by(8).filter(move |shift| (field >> shift) as u8 == b'\n');
    shifts.map(move |shift| field ^ u64::from(b'\n' ^ b'\r') << shift)
}

/// Checks the member under each of its `headers`, with a CR at each of these indexes of `bytes`.
fn check(
    case: &Case<'_>,
    headers: &[Hypothesis],
    bytes: &[u8],
    crs: &[usize],
) -> Result<Option<Confirmed>> {
    let mut mended = bytes.to_vec();
    crs.iter().for_each(|at| mended[*at] = b'\r');
    let change = crs.first().map(|first| Change {
        count: crs.len() as u64,
        ..Change::new(Damage::CrTurnedIntoCrLf, Part::Data, case.hypothesis.start + *first as u64)
    });
    for header in headers {
        let candidate = header.with_data(Extent::literal(&mended[..]).into(), change);
        if let Some(confirmed) = case.check(candidate)? {
            return Ok(Some(confirmed));
        }
    }
    Ok(None)
}
