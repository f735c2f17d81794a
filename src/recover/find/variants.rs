//! The variants of a record: what it may have been before a transfer in text mode added or dropped
//! bytes. No checksum covers a record, so `signatures` ranks them by how well they fit.

use std::collections::VecDeque;

use super::scan::Kind;
use crate::codec::Method;
use crate::format::end::EndRecord;
use crate::format::header::{CentralRecord, LocalRecord};
use crate::recover::report::change::{Change, Damage, Part};
use crate::recover::text_mode::{self, Dropping, Site};
use crate::storage::filler::is_padding;

/// The most bytes that are put back into one record. A field whose value is 13 is stored as CR NUL,
/// and loses the NUL. This allows for that in both sizes, the name's length and the offset.
const MOST_DROPPED: usize = 4;
/// The most sets of sites that are tried for one record. It is a judgement that bounds the work for
/// a false hit full of line ends. Those with the fewest bytes put back come first.
const MOST_TRIED: usize = 128;

/// One variant of a record.
#[derive(Clone)]
pub(super) struct RecordVariant {
    pub bytes: Vec<u8>,
    /// What it takes up in the file.
    pub length: u64,
    pub changes: Vec<Change>,
}

/// A kind of record.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub part: Part,
    pub fixed_length: usize,
    /// Where the low bytes of its lengths are: of the data, the name, the extra data and the comment.
    pub lengths: &'static [usize],
    /// The length of the whole record, if its fixed part is plausible.
    pub measure: fn(&[u8]) -> Option<usize>,
}

impl RecordVariant {
    pub fn as_it_lies(bytes: &[u8]) -> Self {
        Self { bytes: bytes.into(), length: bytes.len() as u64, changes: Vec::new() }
    }

    /// How many of its changes are guesses. An added CR is there to see, but a dropped byte is not.
    pub fn guesses(&self) -> usize {
        self.changes.iter().filter(|change| change.damage != Damage::AddedCr).count()
    }
}

/// Whether the record that opens `bytes` may be implausible only because its fields have shifted.
pub(super) fn may_have_shifted(kind: Kind, bytes: &[u8]) -> bool {
    // The offsets of the method are those of APPNOTE 4.3.7 and 4.3.12.
    let (length, method_at) = match kind {
        Kind::Local => (LocalRecord::FIXED_LENGTH, Some(8)),
        Kind::Central => (CentralRecord::FIXED_LENGTH, Some(10)),
        Kind::End | Kind::Zip64End => (EndRecord::LENGTH, None),
    };
    let fields = &bytes[..length.min(bytes.len())];
    let is_method =
        |pair: &[u8]| Method::from_number(u16::from_le_bytes([pair[0], pair[1]])).name().is_some();
    // The method may have moved by one dropped byte, or by up to three added ones.
    let has_method_near = |at: usize| fields.windows(2).skip(at - 1).take(5).any(is_method);
    text_mode::has_line_ends(fields) && method_at.is_none_or(has_method_near)
}

/// What the last bytes of a member may have been: `raw` itself, `raw` without added CRs, and `raw`
/// with any one dropped byte put back.
pub(super) fn of_tail(raw: &[u8]) -> Vec<Vec<u8>> {
    let put_back = Dropping::Both.sites(None, raw).map(|site| text_mode::put_back(raw, &[site]));
    [raw.to_vec(), text_mode::without_added_crs(raw)].into_iter().chain(put_back).collect()
}

/// Every plausible variant of the record that opens `raw`, other than `raw` itself.
pub(super) fn mended(raw: &[u8], at: u64, shape: Shape) -> Vec<RecordVariant> {
    let mut found = mended_from(raw, raw, at, shape);
    let shortened = text_mode::without_added_crs(raw);
    if shortened.len() < raw.len() {
        found.extend(mended_from(&shortened, raw, at, shape));
    }
    found
}

/// The plausible variants of the record that opens `raw` in which some of its lengths have a CR for
/// an LF, as that of every name of 13 bytes does. They are for an input with LF for every line end.
pub(super) fn with_lone_crs(raw: &[u8], at: u64, shape: Shape) -> Vec<RecordVariant> {
    let lfs = Vec::from_iter(shape.lengths.iter().filter(|it| raw.get(**it) == Some(&b'\n')));
    let variant = |choice: u32| {
        let (mut bytes, mut changes) = (raw.to_vec(), Vec::new());
        for (_, index) in lfs.iter().enumerate().filter(|(bit, _)| choice >> bit & 1 == 1) {
            bytes[**index] = b'\r';
            changes.push(Change::new(Damage::CrTurnedIntoCrLf, shape.part, at + **index as u64));
        }
        let length = (shape.measure)(&bytes).filter(|length| *length <= raw.len())?;
        bytes.truncate(length);
        Some(RecordVariant { bytes, length: length as u64, changes })
    };
    (1..1 << lfs.len()).filter_map(variant).collect()
}

/// The variants that come of putting bytes back into `base`: `raw`, or that without added CRs.
fn mended_from(base: &[u8], raw: &[u8], at: u64, shape: Shape) -> Vec<RecordVariant> {
    let is_shortened = base.len() < raw.len();
    let in_raw = |index: usize| match is_shortened {
        true => text_mode::length_with_crs(&base[..index]),
        false => index,
    };
    let change = |damage, index: usize| Change::new(damage, shape.part, at + index as u64);
    let variants = with_bytes_put_back(base, shape).into_iter().filter_map(|(sites, bytes)| {
        let kept = bytes.len() - sites.len();
        let (length, mut changes) = (in_raw(kept), Vec::new());
        if is_shortened {
            let first = text_mode::first_added_cr(raw.get(..length)?)?;
            changes
                .push(Change { count: (length - kept) as u64, ..change(Damage::AddedCr, first) });
        }
        changes.extend(sites.iter().map(|site| change(site.damage(), in_raw(site.at))));
        (!changes.is_empty()).then_some(RecordVariant { bytes, length: length as u64, changes })
    });
    variants.collect()
}

/// The comment in an archive's `tail`, if it has just its `stated` length as it lies or with a
/// transfer undone. No checksum covers it, so that length is the only evidence.
pub(super) fn fitting_comment(tail: &[u8], stated: usize) -> Option<Vec<u8>> {
    let without_padding = |bytes: &[u8]| {
        let (comment, padding) = bytes.split_at_checked(stated)?;
        is_padding(padding).then(|| comment.to_vec())
    };
    if tail.len() < stated {
        let sites = Vec::from_iter(Dropping::CrBeforeLf.sites(None, tail));
        return without_padding(&text_mode::put_back(tail, &sites));
    }
    without_padding(tail).or_else(|| {
        text_mode::first_added_cr(tail)?;
        without_padding(&text_mode::without_added_crs(tail))
    })
}

/// The plausible records made by putting back a few bytes, or none, the fewest first.
fn with_bytes_put_back(base: &[u8], shape: Shape) -> Vec<(Vec<Site>, Vec<u8>)> {
    let all: Vec<Site> = Dropping::Both.sites(None, base).take(MOST_TRIED).collect();
    let (mut found, mut variants) = (Vec::new(), 1);
    let mut queue = VecDeque::from([(Vec::new(), 0)]);
    while let Some((sites, next)) = queue.pop_front() {
        let mut bytes = text_mode::put_back(base, &sites);
        let length = (shape.measure)(&bytes);
        let reach = length.unwrap_or(shape.fixed_length);
        if sites.len() < MOST_DROPPED {
            let within = (next..all.len()).take_while(|index| all[*index].at + sites.len() < reach);
            for index in within.take(MOST_TRIED - variants) {
                queue.push_back(([&sites[..], &[all[index]]].concat(), index + 1));
                variants += 1;
            }
        }
        let holds_sites = sites.last().is_none_or(|last| last.at + sites.len() <= reach);
        if length.is_some_and(|length| length <= bytes.len()) && holds_sites {
            bytes.truncate(reach);
            found.push((sites, bytes));
        }
    }
    found
}
