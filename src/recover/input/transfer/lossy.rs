//! Tells a transfer that threw information away, so that no search is wasted on its victims.

use memchr::memmem;

use crate::codec::Method;
use crate::error::{LossyTransfer, Result};
use crate::format::header::LocalRecord;
use crate::recover::found::{Found, State};
use crate::storage::source::Source;

/// Half of all compressed bytes have their top bit set, so this many without one are no accident.
const TELLING_LENGTH: usize = 64;
/// The CRCs of this many headers have 16 bytes, which all lack the top bit once in 65,536 times.
const TELLING_HEADERS: usize = 4;

/// The transfer that spoilt `found`, if its bytes show one.
pub(in crate::recover) fn diagnose(found: &Found) -> Result<Option<LossyTransfer>> {
    if found.members.iter().all(|member| member.state == State::Sound) && !found.members.is_empty()
    {
        return Ok(None);
    }
    found.input.loss().map_or_else(|| shown_by(found.input.source()), |loss| Ok(Some(loss)))
}

/// The transfer that the bytes of a damaged archive show.
pub(in crate::recover) fn shown_by(source: &dyn Source) -> Result<Option<LossyTransfer>> {
    let sample = super::sample(source)?;
    // Headers are binary too, so an archive of stored UTF-8 text is not itself valid UTF-8.
    let is_utf8 = str::from_utf8(&sample).err().is_none_or(|error| error.error_len().is_none());
    if is_utf8 && memmem::find(&sample, "\u{fffd}".as_bytes()).is_some() {
        return Ok(Some(LossyTransfer::ReplacementCharacters));
    }
    if !sample.is_ascii() || !was_binary(&sample) {
        return Ok(None);
    }
    // One byte in 16 lies well between what the two leave of compressed data: every second byte
    // a question mark, or one in 128.
    let marks = memchr::memchr_iter(b'?', &sample).count();
    Ok(Some(match marks > sample.len() / 16 {
        true => LossyTransfer::QuestionMarks,
        false => LossyTransfer::TopBitStripped,
    }))
}

/// Whether `sample` has compressed data, or so many headers that their CRCs would have a top bit.
fn was_binary(sample: &[u8]) -> bool {
    let headers = memmem::find_iter(sample, LocalRecord::SIGNATURE)
        .filter_map(|at| Some((at, LocalRecord::parse_header(&sample[at..])?)))
        .filter(|(_, header)| header.is_plausible());
    let mut count = 0;
    for (at, header) in headers {
        let data = sample.get(at + LocalRecord::length(&header)..).unwrap_or_default();
        // Blank sectors, and the empty tables that a stream may open with, tell nothing.
        let varied = data.iter().take(header.compressed_size as usize).filter(|byte| **byte != 0);
        count += usize::from(header.size > 0);
        if count >= TELLING_HEADERS
            || (header.method != Method::STORE && varied.count() >= TELLING_LENGTH)
        {
            return true;
        }
    }
    false
}
