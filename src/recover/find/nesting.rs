//! Tells an archive inside a damaged member from the members after it, which move up into its
//! stated extent when bytes are lost.

use super::directory::Directory;
use super::pairing::Lead;
use super::survey::Survey;
use crate::codec::Method;
use crate::error::Result;
use crate::format::header::LocalRecord;
use crate::read::source::Source;
use crate::recover::candidate::{Candidate, Reading};

/// An inner archive starts within so many bytes: Deflate puts five in front of what it stores.
const LEAD_IN: u64 = 16;

/// Whether the content seems to be an archive whose records lie in the open.
pub(super) fn may_hold_archive(source: &dyn Source, reading: &Reading) -> Result<bool> {
    let is_too_short =
        reading.has_sums && reading.entry.compressed_size() < LocalRecord::FIXED_LENGTH as u64;
    let head = source.bytes(reading.start, if is_too_short { 0 } else { LEAD_IN as usize })?;
    let opens_archive = head.windows(4).any(|bytes| bytes == LocalRecord::SIGNATURE);
    let is_program = reading.entry.method() == Method::STORE && head.starts_with(b"MZ");
    Ok(opens_archive || is_program || reading.entry.name().to_ascii_lowercase().ends_with(".zip"))
}

/// How many of the `leads` after `outer` lie inside it, and where that inner archive ends.
pub(super) fn inner_archive(
    survey: &Survey<'_>,
    directories: &[Directory],
    outer: &Candidate,
    leads: &[Lead],
) -> Result<Option<(usize, u64)>> {
    let Reading { start, has_sums, .. } = outer.reading;
    let directory_of = |lead: &Lead| lead.listing.map(|(number, _)| number);
    let is_stranger = |lead: &Lead| lead.listing.is_none() || directory_of(lead) != outer.directory;
    let stated_end = if has_sums { outer.reading.end() } else { u64::MAX };
    let Some(first) = leads.first().filter(|lead| lead.at < stated_end && is_stranger(lead)) else {
        return Ok(None);
    };
    let is_exact = has_sums && survey.is_boundary(stated_end);
    let looks_like_one = may_hold_archive(survey.source, &outer.reading)?;
    let (end, takes_listed) = match directory_of(first).map(|number| &directories[number]) {
        None if looks_like_one => (stated_end, is_exact),
        Some(inner) if inner.base > outer.at.into() => {
            let starts_here = inner.base <= (start + LEAD_IN).into();
            let ends_here = inner.until.abs_diff(stated_end) <= (stated_end - start) / 8;
            match (looks_like_one && (starts_here || ends_here), is_exact) {
                // Added CRs can push its end past the stated one.
                (true, true) => (inner.until.max(stated_end), true),
                (true, false) => (inner.until, true),
                (false, true) => (stated_end, true),
                (false, false) => return Ok(None),
            }
        }
        _ => return Ok(None),
    };
    let is_inside = |lead: &&Lead| {
        lead.at < end && is_stranger(lead) && (takes_listed || lead.listing.is_none())
    };
    let count = leads.iter().take_while(is_inside).count();
    Ok(Some((count, leads.get(count).map_or(end, |next| next.at.min(end)))))
}
