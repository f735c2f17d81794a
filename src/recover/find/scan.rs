//! Lists the signatures that may open a record, in one pass over the file on all cores.

use std::num::NonZeroUsize;

use memchr::memmem;

use super::variants::may_have_shifted;
use crate::error::Result;
use crate::format::end::EndRecord;
use crate::format::header::{CentralRecord, LocalRecord};
use crate::limits::{Exceeded, Limit};
use crate::recover::RecoverOptions;
use crate::storage::source::Source;
use crate::workers::Threads;

/// Small enough to be searched while it is still in the cache.
const CHUNK: u64 = 256 << 10;
/// Chunks are read this many at a time, so that a disk is read nearly in order.
const BATCH: u64 = 64;
/// What is read past a chunk, for the records that start at its end.
const OVERLAP: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Local,
    Central,
    End,
    Zip64End,
}

/// A signature that may open a record of this `kind`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hit {
    pub at: u64,
    pub kind: Kind,
}

pub(super) fn scan(source: &dyn Source, options: &RecoverOptions) -> Result<Vec<Hit>> {
    let jobs = if source.length() > CHUNK { options.jobs } else { Some(NonZeroUsize::MIN) };
    let (threads, options) = (Threads::new(jobs), &options.read_options);
    // The limit itself is checked on real members. This bounds memory until those are known, at two
    // records for each.
    let members = options.limits.get(Limit::Members);
    let most_hits = members.max(Limit::Members.default_value()).saturating_mul(2);
    let (chunks, mut hits) = (source.length().div_ceil(CHUNK), Vec::new());
    for first in (0..chunks).step_by(BATCH as usize) {
        let new_buffer = || vec![0; source.length().min(CHUNK) as usize + OVERLAP];
        let hits_of = |buffer: &mut Vec<u8>, index: usize| -> Result<Vec<Hit>> {
            options.monitor.check()?;
            let start = (first + index as u64) * CHUNK;
            let bytes = source.fill(start, buffer)?;
            options.monitor.advance(CHUNK.min(bytes.len() as u64));
            Ok(hits_in(bytes, start))
        };
        for found in threads.map(BATCH.min(chunks - first) as usize, new_buffer, hits_of) {
            hits.extend(found?);
        }
        if hits.len() as u64 > most_hits {
            return Err(Exceeded(Limit::Members, members).into());
        }
    }
    Ok(hits)
}

fn hits_in(bytes: &[u8], start: u64) -> Vec<Hit> {
    let mut hits: Vec<Hit> = Vec::new();
    for index in memmem::find_iter(bytes, b"PK").take_while(|index| (*index as u64) < CHUNK) {
        let Some(kind) = kind_of(&bytes[index..]) else { continue };
        let at = start + index as u64;
        // A hit so soon before the next cannot open a record. The shortest is the end record, and 4
        // bytes are allowed for what a transfer may have dropped from it.
        hits.pop_if(|last| at - last.at < EndRecord::LENGTH as u64 - 4);
        hits.push(Hit { at, kind });
    }
    hits
}

/// A quick test that nearly all false signatures fail.
fn kind_of(bytes: &[u8]) -> Option<Kind> {
    let (kind, is_possible) = match bytes.first_chunk()? {
        LocalRecord::SIGNATURE => {
            let header = LocalRecord::parse_header(bytes);
            let is_plausible = header.is_some_and(|header| header.is_plausible());
            (Kind::Local, is_plausible || may_have_shifted(Kind::Local, bytes))
        }
        CentralRecord::SIGNATURE => {
            let is_plausible =
                CentralRecord::parse_header(bytes).is_some_and(|(header, length)| {
                    header.is_plausible() || bytes.get(length..).is_some_and(continues_directory)
                });
            (Kind::Central, is_plausible || may_have_shifted(Kind::Central, bytes))
        }
        EndRecord::SIGNATURE => {
            let is_plausible = EndRecord::parse(bytes).is_some_and(|(end, _)| is_credible(&end));
            (Kind::End, is_plausible || may_have_shifted(Kind::End, bytes))
        }
        EndRecord::ZIP64_SIGNATURE => {
            (Kind::Zip64End, EndRecord::parse_zip64(bytes).is_some_and(|end| is_credible(&end)))
        }
        _ => return None,
    };
    is_possible.then_some(kind)
}

/// Whether `bytes` open with a record that can follow a central one (APPNOTE 4.3.6).
pub(super) fn continues_directory(bytes: &[u8]) -> bool {
    [CentralRecord::SIGNATURE, EndRecord::SIGNATURE, EndRecord::ZIP64_SIGNATURE]
        .iter()
        .any(|signature| bytes.starts_with(*signature))
}

/// Whether the record could close an archive that has members.
pub(super) fn is_credible(end: &EndRecord) -> bool {
    let least_size = end.entries.saturating_mul(CentralRecord::FIXED_LENGTH as u64);
    end.entries > 0 && end.directory_size >= least_size && end.directory.disk <= end.this_disk
}
