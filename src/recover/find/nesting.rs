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
    let head = source.bytes(reading.start, LEAD_IN as usize)?;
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
    let (end, takes_listed) = match directory_of(first).map(|number| &directories[number]) {
        _ if has_sums && survey.is_boundary(stated_end) => (stated_end, true),
        _ if !may_hold_archive(survey.source, &outer.reading)? => return Ok(None),
        None => (stated_end, false),
        Some(inner) => {
            let starts_here =
                (outer.at.into()..(start + LEAD_IN).into()).contains(&(inner.base - 1));
            let ends_here = inner.until.abs_diff(stated_end) <= (stated_end - start) / 8;
            if !(starts_here || (ends_here && inner.base > outer.at.into())) {
                return Ok(None);
            }
            (inner.until, true)
        }
    };
    let is_inside = |lead: &&Lead| {
        lead.at < end && is_stranger(lead) && (takes_listed || lead.listing.is_none())
    };
    let count = leads.iter().take_while(is_inside).count();
    Ok(Some((count, leads.get(count).map_or(end, |next| next.at.min(end)))))
}
