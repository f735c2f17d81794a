//! Tells an archive inside a damaged member from the members after it, which move up into its
//! stated extent when bytes are lost.
//!
//! The damaged member is the *outer* one. A *stranger* is a lead that its directory does not list.

use super::directory::Directory;
use super::pairing::Lead;
use super::signatures::SignatureIndex;
use crate::codec::Method;
use crate::error::Result;
use crate::format::header::LocalRecord;
use crate::recover::found::FoundMember;
use crate::recover::hypothesis::Hypothesis;
use crate::recover::text_mode;
use crate::storage::source::Source;

/// An inner archive starts within so many bytes: Deflate puts five in front of what it stores.
const LEAD_IN: u64 = 16;

/// Whether the content seems to be an archive whose records lie in the open.
pub(super) fn may_hold_archive(source: &dyn Source, hypothesis: &Hypothesis) -> Result<bool> {
    let is_too_short = hypothesis.has_sizes
        && hypothesis.entry.compressed_size() < LocalRecord::FIXED_LENGTH as u64;
    let head = source.bytes(hypothesis.start, if is_too_short { 0 } else { LEAD_IN as usize })?;
    let opens_archive = head.windows(4).any(|bytes| bytes == LocalRecord::SIGNATURE);
    let is_program = hypothesis.entry.method() == Method::STORE && head.starts_with(b"MZ");
    Ok(opens_archive
        || is_program
        || hypothesis.entry.name().to_ascii_lowercase().ends_with(".zip"))
}

/// How many of the `leads` after `outer` lie inside it, and where that inner archive ends.
pub(super) fn inner_archive(
    signatures: &SignatureIndex<'_>,
    directories: &[Directory],
    outer: &FoundMember,
    leads: &[Lead],
) -> Result<Option<(usize, u64)>> {
    let Hypothesis { start, has_sizes, .. } = outer.hypothesis;
    let directory_of = |lead: &Lead| lead.listed.map(|index| index.directory);
    let is_stranger = |lead: &Lead| lead.listed.is_none() || directory_of(lead) != outer.directory;
    let stated_end = if has_sizes { outer.hypothesis.end() } else { u64::MAX };
    let Some(first) = leads.first().filter(|lead| lead.at < stated_end && is_stranger(lead)) else {
        return Ok(None);
    };
    let is_exact = has_sizes && signatures.is_boundary(stated_end);
    let looks_like_one = may_hold_archive(signatures.source, &outer.hypothesis)?;
    // Where the inner archive ends, and whether members that some directory lists can be part of
    // it.
    let (end, takes_listed) = match directory_of(first).map(|number| &directories[number]) {
        None if looks_like_one => (stated_end, is_exact),
        Some(inner) if inner.base > outer.at.into() => {
            let starts_here = inner.base <= (start + LEAD_IN).into();
            let ends_here =
                inner.until.abs_diff(stated_end) <= text_mode::most_drift(stated_end - start);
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
        lead.at < end && is_stranger(lead) && (takes_listed || lead.listed.is_none())
    };
    let count = leads.iter().take_while(is_inside).count();
    Ok(Some((count, leads.get(count).map_or(end, |next| next.at.min(end)))))
}
