//! The first stage: finds the members in an input, and checks each as it lies.
//!
//! `scan` lists the `signatures`, behind each of which stands a record or, after a transfer, one of
//! its `variants`. `directory` strings central records together, and `pairing` matches them with
//! local headers. That gives the *leads*, which are places to look for a member. `examine` goes
//! through them once, and has the `checker` try the `hypotheses` for each.
//!
//! A record *as it lies* is read without any repair. An *orphan* is a local header that no
//! directory lists. A *shift* is how much later something lies than its stated offset.

mod checker;
pub(super) mod descriptor;
pub(super) mod directory;
pub(super) mod doubts;
mod examine;
pub(super) mod hypotheses;
mod nesting;
mod pairing;
mod scan;
mod signatures;
mod variants;

use std::sync::Arc;

use super::RecoverOptions;
use super::found::Found;
use super::input::Input;
use crate::error::Result;
use signatures::SignatureIndex;
pub(super) use signatures::is_sane_name;

/// Whether `source` has what may be a local header or a central record.
#[cfg(feature = "cli")]
pub(super) fn has_records(source: &dyn crate::Source, options: &RecoverOptions) -> Result<bool> {
    use crate::format::header::LocalRecord;
    // That spares the search for an archive that has merely lost its end.
    let start = source.bytes(0, LocalRecord::FIXED_LENGTH)?;
    if LocalRecord::parse_header(&start).is_some_and(|header| header.is_plausible()) {
        return Ok(true);
    }
    let hits = scan::scan(source, options)?;
    Ok(hits.iter().any(|hit| matches!(hit.kind, scan::Kind::Local | scan::Kind::Central)))
}

pub(super) fn find(input: Arc<dyn Input>, options: &RecoverOptions) -> Result<Found> {
    let source = input.source();
    let mut signatures =
        SignatureIndex { input: &*input, source, options, hits: scan::scan(source, options)? };
    let mut directories = directory::gather(&signatures)?;
    directory::drop_false_starts(&mut signatures, &mut directories)?;
    let leads = pairing::pair(&signatures, &mut directories)?;
    let members = examine::examine_all(&signatures, &mut directories, &leads)?;
    Ok(Found { input, members, directories, matcher: None })
}
