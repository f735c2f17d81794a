//! The forms that a record may have had before a transfer in text mode.

use std::collections::VecDeque;

use crate::format::end::is_padding;
use crate::recover::change::{Change, Damage, Part};
use crate::recover::transfer::{self, Dropping, Site};

/// Enough for a 13 in both sizes, the name's length and the offset.
const MOST_DROPPED: usize = 4;
const MOST_FORMS: usize = 128;

/// One form of a record.
#[derive(Clone)]
pub(super) struct Spelling {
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
    /// The length of the whole record, if its fixed part is plausible.
    pub measure: fn(&[u8]) -> Option<usize>,
}

impl Spelling {
    pub fn as_it_lies(bytes: &[u8]) -> Self {
        Self { bytes: bytes.into(), length: bytes.len() as u64, changes: Vec::new() }
    }
}

/// Every plausible form of the record that opens `raw`, other than `raw` itself.
pub(super) fn mended(raw: &[u8], at: u64, shape: Shape) -> Vec<Spelling> {
    let mut found = Vec::new();
    let mut add = |base: &[u8], has_lost_crs: bool| {
        for (sites, bytes) in with_bytes_put_back(base, shape) {
            let place = |index: usize| match has_lost_crs {
                true => transfer::length_with_crs(&base[..index]),
                false => index,
            };
            let kept = bytes.len() - sites.len();
            let change = |damage, index: usize| Change::new(damage, shape.part, at + index as u64);
            let mut changes = Vec::new();
            if has_lost_crs {
                let Some(first) = raw.get(..place(kept)).and_then(transfer::first_added_cr) else {
                    continue;
                };
                let count = (place(kept) - kept) as u64;
                changes.push(Change { count, ..change(Damage::AddedCr, first) });
            }
            changes.extend(sites.iter().map(|site| change(site.damage(), place(site.at))));
            if !changes.is_empty() {
                found.push(Spelling { bytes, length: place(kept) as u64, changes });
            }
        }
    };
    add(raw, false);
    let shortened = transfer::without_added_crs(raw);
    if shortened.len() < raw.len() {
        add(&shortened, true);
    }
    found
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
        return without_padding(&transfer::put_back(tail, &sites));
    }
    without_padding(tail).or_else(|| {
        transfer::first_added_cr(tail)?;
        without_padding(&transfer::without_added_crs(tail))
    })
}

/// The plausible records made by putting back a few bytes, or none, the fewest first.
fn with_bytes_put_back(base: &[u8], shape: Shape) -> Vec<(Vec<Site>, Vec<u8>)> {
    let all: Vec<Site> = Dropping::Both.sites(None, base).take(MOST_FORMS).collect();
    let (mut found, mut forms) = (Vec::new(), 1);
    let mut queue = VecDeque::from([(Vec::new(), 0)]);
    while let Some((sites, next)) = queue.pop_front() {
        let mut bytes = transfer::put_back(base, &sites);
        let length = (shape.measure)(&bytes);
        let reach = length.unwrap_or(shape.fixed_length);
        if sites.len() < MOST_DROPPED {
            let within = (next..all.len()).take_while(|index| all[*index].at + sites.len() < reach);
            for index in within.take(MOST_FORMS - forms) {
                queue.push_back(([&sites[..], &[all[index]]].concat(), index + 1));
                forms += 1;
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
