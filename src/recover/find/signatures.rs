//! The signatures of a file, and the records that stand behind them.
//!
//! A *hit* is a signature that the scan has let pass. A *boundary* is a hit, or the end of the
//! file. A name is *sane* if it is not empty and has no control character.

use std::ops::Range;

use super::scan::{Hit, continues_directory, is_credible};
use super::variants::{self, RecordVariant, Shape};
use crate::error::{LossyTransfer, Result};
use crate::format::end::EndRecord;
use crate::format::flags::Flags;
use crate::format::header::{CentralRecord, CrcAndSizes, Header, LocalRecord};
use crate::recover::RecoverOptions;
use crate::recover::input::{Input, holes, overlap};
use crate::recover::report::change::Part;
use crate::recover::text_mode;
use crate::storage::source::Source;

/// A record longer than this is only read as it lies. It is a judgement that bounds the work for
/// each hit, and leaves room for any DOS path.
const LONGEST_MENDED: u64 = 1024;
/// How many variants of one record are kept. It is a judgement: each of a local header can cost a
/// decoding of the whole member.
const MOST_VARIANTS: usize = 4;
const SIGNATURE_LENGTH: u64 = 4;

const LOCAL: Shape = Shape {
    part: Part::LocalHeader,
    fixed_length: LocalRecord::FIXED_LENGTH,
    lengths: &[18, 19, 26, 28],
    measure: |bytes| {
        let header = LocalRecord::parse_header(bytes).filter(Header::is_plausible)?;
        Some(LocalRecord::length(&header))
    },
};

const CENTRAL: Shape = Shape {
    part: Part::CentralRecord,
    fixed_length: CentralRecord::FIXED_LENGTH,
    lengths: &[20, 21, 28, 30, 32],
    measure: |bytes| {
        let (header, length) = CentralRecord::parse_header(bytes)?;
        header.is_plausible().then_some(length)
    },
};

const END: Shape = Shape {
    part: Part::CentralRecord,
    fixed_length: EndRecord::LENGTH,
    lengths: &[],
    measure: |bytes| is_credible(&EndRecord::parse(bytes)?.0).then_some(EndRecord::LENGTH),
};

struct EndVariant {
    record: EndRecord,
    comment_at: u64,
    comment_length: u16,
}

/// An input, and the places in it where a record may start.
pub(super) struct SignatureIndex<'a> {
    pub input: &'a dyn Input,
    pub source: &'a dyn Source,
    pub options: &'a RecoverOptions,
    pub hits: Vec<Hit>,
}

impl SignatureIndex<'_> {
    /// The first hit at or after `position`, or else the end of the file.
    pub fn next_from(&self, position: u64) -> u64 {
        let index = self.hits.partition_point(|hit| hit.at < position);
        self.hits.get(index).map_or(self.source.length(), |hit| hit.at)
    }

    /// Whether a record, or the end of the file, is at `position`.
    pub fn is_boundary(&self, position: u64) -> bool {
        self.next_from(position) == position
    }

    /// Whether a hole or a sector of filler covers any of `range`.
    pub fn is_in_hole(&self, range: Range<u64>) -> Result<bool> {
        Ok(self.input.known_holes(range.clone()).iter().any(|hole| overlap(hole, &range))
            || !holes::fillers_around(self.source, range)?.is_empty())
    }

    /// Whether data of `length` from `start` ends about where the next record is.
    pub fn nearly_fits(&self, start: u64, length: u64) -> bool {
        let end = start.saturating_add(length);
        self.is_boundary(end) || text_mode::is_near(self.next_from(start), end, length)
    }

    /// Up to `length` bytes of the record at `at`. They stop after the next hit's signature, so
    /// that huge claims cannot make the work quadratic.
    fn window(&self, at: u64, length: u64) -> Result<Vec<u8>> {
        self.options.read_options.monitor.check()?;
        let room = (self.next_from(at + 1) + SIGNATURE_LENGTH).saturating_sub(at);
        Ok(self.source.bytes(at, length.min(room) as usize)?)
    }

    fn mended(&self, raw: &[u8], at: u64, shape: Shape) -> Vec<RecordVariant> {
        let mut mended = Vec::new();
        if self.input.loss() == Some(LossyTransfer::WidenedLineEnds) {
            mended.extend(variants::with_lone_crs(raw, at, shape));
        }
        if self.options.repair {
            mended.extend(variants::mended(raw, at, shape));
        }
        mended
    }

    /// The variants of the local header at `at`, the likeliest first.
    pub fn locals(&self, at: u64) -> Result<Vec<RecordVariant>> {
        let raw = self.window(at, LONGEST_MENDED)?;
        let mut variants = Vec::new();
        if let Some(length) = (LOCAL.measure)(&raw) {
            let whole = match raw.get(..length) {
                Some(whole) => whole.into(),
                None => self.window(at, length as u64)?,
            };
            if let Some(local) = LocalRecord::parse(&whole) {
                variants.push(RecordVariant::as_it_lies(&whole));
                let end = (at + length as u64).saturating_add(local.sums().compressed_size);
                if is_sane_name(local.name) && self.is_boundary(end) {
                    return Ok(variants);
                }
            }
        }
        let is_sane = |variant: &RecordVariant| {
            LocalRecord::parse(&variant.bytes).is_some_and(|it| is_sane_name(it.name))
        };
        variants.extend(self.mended(&raw, at, LOCAL).into_iter().filter(is_sane));
        variants.sort_by_cached_key(|variant| {
            let local = LocalRecord::parse(&variant.bytes)?;
            let (start, sums) = (at + variant.length, local.sums());
            let fits = local.header.flags.has(Flags::DESCRIPTOR)
                || self.nearly_fits(start, sums.compressed_size);
            let faults = [!is_sane_name(local.name), local.extra.is_malformed(), !fits];
            Some((faults, doubts(&local.header, sums, variant)))
        });
        variants.truncate(MOST_VARIANTS);
        Ok(variants)
    }

    /// The likeliest variant of the central record at `at`.
    pub fn central(&self, at: u64) -> Result<Option<RecordVariant>> {
        let raw = self.window(at, LONGEST_MENDED)?;
        let mut variants = Vec::new();
        if let Some((header, length)) = CentralRecord::parse_header(&raw) {
            let mut whole = self.window(at, length as u64 + SIGNATURE_LENGTH)?;
            let is_followed = whole.get(length..).is_some_and(continues_directory);
            whole.truncate(length.min((self.next_from(at + 1).saturating_sub(at)) as usize));
            if is_followed && CentralRecord::parse(&whole).is_some_and(|it| is_sane_name(it.name)) {
                return Ok(Some(RecordVariant::as_it_lies(&whole)));
            }
            variants.extend(
                cut_to_fit(&whole, length).filter(|_| is_followed || header.is_plausible()),
            );
        }
        variants.extend(self.mended(&raw, at, CENTRAL));
        let ranked = variants.into_iter().filter_map(|it| Some((self.central_rank(at, &it)?, it)));
        Ok(ranked.min_by_key(|(rank, _)| *rank).map(|(_, variant)| variant))
    }

    /// What speaks against a `variant` of the central record at `at`, the weightiest first. `None`
    /// if it is mended and still has no sane name.
    fn central_rank(&self, at: u64, variant: &RecordVariant) -> Option<impl Ord + Copy + use<>> {
        let central = CentralRecord::parse(&variant.bytes)?;
        let (sums, place) = central.sums_and_place();
        let is_whole = self.is_boundary(at + variant.length);
        let is_sane = is_sane_name(central.name);
        let faults = [!is_sane, !is_whole, central.extra.is_malformed(), place.disk.0 > 0];
        (is_sane || variant.changes.is_empty())
            .then(|| (faults, place.offset > at, doubts(&central.header, sums, variant)))
    }

    /// The variants of the end record at `at` that best fit a directory of `size`, the likeliest
    /// first.
    fn end_variants(&self, at: u64, size: u64) -> Result<Vec<EndVariant>> {
        let raw = self.window(at, 2 * EndRecord::LENGTH as u64)?;
        let plain = raw.get(..EndRecord::LENGTH).map(RecordVariant::as_it_lies);
        let mut variants = Vec::from_iter(plain.into_iter().chain(self.mended(&raw, at, END)));
        variants.sort_by_key(RecordVariant::guesses);
        let parse = |variant: &RecordVariant| {
            let (record, comment_length) = EndRecord::parse(&variant.bytes)?;
            Some(EndVariant { record, comment_at: at + variant.length, comment_length })
        };
        let mut variants = Vec::from_iter(variants.iter().filter_map(parse));
        // A byte too many or too few moves the later fields, which mostly makes them far too large.
        // Lost bytes can leave a true offset beyond the record, so only twice as far counts against
        // it.
        let rank = |end: &EndRecord| {
            (end.this_disk, end.directory_size.abs_diff(size), end.directory.offset / 2 > at)
        };
        let best = variants.iter().map(|variant| rank(&variant.record)).min();
        variants
            .retain(|variant| Some(rank(&variant.record)) == best && is_credible(&variant.record));
        variants.truncate(MOST_VARIANTS);
        Ok(variants)
    }

    /// The end record at `at` of a directory of `size`, and its comment. Of variants that are as
    /// likely, it is the one whose comment has its stated length.
    pub fn end(&self, at: u64, size: u64) -> Result<Option<(EndRecord, Vec<u8>)>> {
        let mut as_it_lies = None;
        for EndVariant { record: end, comment_at, comment_length: stated } in
            self.end_variants(at, size)?
        {
            let room = self.next_from(at + 1).saturating_sub(comment_at);
            // Added CRs can at most double the comment, and padding may follow it.
            let reach = room.min(2 * u64::from(stated) + LONGEST_MENDED);
            let mut tail = self.source.bytes(comment_at, reach as usize)?;
            if self.options.repair
                && let Some(comment) = variants::fitting_comment(&tail, stated.into())
            {
                return Ok(Some((end, comment)));
            }
            tail.truncate(stated.into());
            as_it_lies.get_or_insert((end, tail));
        }
        Ok(as_it_lies)
    }
}

/// A central record of which only `bytes` are left, without its extra data and comment if those
/// are cut short.
fn cut_to_fit(bytes: &[u8], length: usize) -> Option<RecordVariant> {
    if bytes.len() == length {
        return Some(RecordVariant::as_it_lies(bytes));
    }
    let (header, _) = CentralRecord::parse_header(bytes)?;
    let mut kept =
        bytes.get(..CentralRecord::FIXED_LENGTH + usize::from(header.name_length))?.to_vec();
    let lengths_of_extra_and_comment = 30..34;
    kept[lengths_of_extra_and_comment].fill(0);
    Some(RecordVariant::as_it_lies(&kept))
}

/// Small reasons to prefer another variant, the weightiest first.
fn doubts(header: &Header, sums: CrcAndSizes, variant: &RecordVariant) -> (bool, usize, bool) {
    // A size whose bytes have moved is mostly far off. The margin is a judgement, which allows for
    // what a method or a cipher adds to content that does not compress.
    let has_grown = sums.compressed_size / 2 > sums.size.saturating_add(512);
    (has_grown, variant.changes.len(), !header.modified.is_valid())
}

pub(in crate::recover) fn is_sane_name(name: &[u8]) -> bool {
    !name.is_empty() && !name.iter().any(u8::is_ascii_control)
}
