//! Chooses among the theories of what happened to a member's data, by its length.

use std::sync::Arc;

use memchr::memmem;

use super::effort::Effort;
use super::run::Stream;
use super::{flips, gaps, stored};
use crate::cipher::Cipher;
use crate::cipher::zip_crypto::Keys;
use crate::codec::Method;
use crate::error::Result;
use crate::format::flags::Flags;
use crate::format::header::Descriptor;
use crate::read::source::{Bytes, Source};
use crate::recover::RecoverOptions;
use crate::recover::candidate::Reading;
use crate::recover::change::{Change, Damage, Part};
use crate::recover::transfer::{self, Dropping, Site};

/// A run of one byte this long is taken for a sector that could not be read.
const BLANK_RUN: usize = 256;
/// More dropped bytes than this are reported as one series.
const MOST_LISTED: usize = 8;
/// What it is taken to cost, in bytes, to start a decoder from another crate or an AES key.
const SETUP_COST: u64 = 64 << 10;
const AES_COST: u64 = 512 << 10;

/// The bytes from the start of a member's data to whatever follows it.
pub(super) struct Remains<'a> {
    reading: &'a Reading,
    options: &'a RecoverOptions,
    before: Option<u8>,
    /// With any CRs that a transfer added taken out.
    bytes: Vec<u8>,
    added_crs: Option<Change>,
    stated: usize,
    has_blank_run: bool,
}

impl<'a> Remains<'a> {
    /// The most bytes of the file that the data can take up.
    pub fn length(reading: &Reading, end: u64) -> u64 {
        let longest = reading.entry.compressed_size().saturating_mul(2).saturating_add(64);
        end.saturating_sub(reading.start).min(longest)
    }

    pub fn load(
        source: &dyn Source,
        reading: &'a Reading,
        end: u64,
        options: &'a RecoverOptions,
    ) -> Result<Self> {
        let stated = usize::try_from(reading.entry.compressed_size()).unwrap_or(usize::MAX);
        let length = usize::try_from(Self::length(reading, end)).unwrap_or(usize::MAX);
        let lead = reading.start.min(BLANK_RUN as u64) as usize;
        let around =
            source.bytes(reading.start - lead as u64, length.saturating_add(lead + BLANK_RUN))?;
        let near = &around[..around.len().min(stated.saturating_add(lead + BLANK_RUN - 1))];
        let has_blank_run = near.chunk_by(u8::eq).any(|run| run.len() >= BLANK_RUN);
        let before = lead.checked_sub(1).and_then(|index| around.get(index).copied());

        let mut bytes = around;
        bytes.drain(..lead.min(bytes.len()));
        bytes.truncate(length);
        if reading.entry.header.flags.has(Flags::DESCRIPTOR) {
            bytes.truncate(before_descriptor(&bytes));
        }
        let mut remains =
            Self { reading, options, before, bytes, added_crs: None, stated, has_blank_run };
        remains.take_out_added_crs();
        Ok(remains)
    }

    fn take_out_added_crs(&mut self) {
        if self.bytes.len() <= self.stated {
            return;
        }
        let shortened = transfer::without_added_crs(&self.bytes);
        let kept = shortened.len().min(self.stated);
        let extent = transfer::length_with_crs(&shortened[..kept]);
        if let Some(first) = self.bytes.get(..extent).and_then(transfer::first_added_cr) {
            let change =
                Change::new(Damage::AddedCr, Part::Data, self.reading.start + first as u64);
            self.added_crs = Some(Change { count: (extent - kept) as u64, ..change });
            self.bytes = shortened;
        }
    }

    /// The number of bytes that it lacks.
    pub fn shortfall(&self) -> usize {
        self.stated.saturating_sub(self.bytes.len())
    }

    pub fn is_too_long(&self) -> bool {
        self.bytes.len() > self.stated.saturating_add(Descriptor::Zip64.length())
    }

    /// The reading without the CRs that a transfer seems to have added, right or not.
    pub fn without_added_crs(&self) -> Option<Reading> {
        let kept = &self.bytes[..self.bytes.len().min(self.stated)];
        self.added_crs.map(|_| self.reading_of(kept.into(), Vec::new()))
    }

    /// Whether a long search could end well. `is_transferred` if other members show text mode.
    pub fn is_promising(&self, is_transferred: bool) -> bool {
        let sites = Dropping::Both.sites(self.before, &self.bytes).count();
        // These break soon after a wrong byte, so few of the choices have to be tried.
        let breaks_early =
            (Method::SHRINK..=Method::REDUCE4).contains(&self.reading.entry.method());
        match self.shortfall() {
            0 => !self.has_blank_run && self.added_crs.is_none(),
            1 | 2 => true,
            missing => {
                is_transferred && (breaks_early || stored::choices(sites / 2, missing) < 1 << 30)
            }
        }
    }

    /// A reading that the search found right.
    pub fn search(&self, is_transferred: bool, effort: &Effort<'_>) -> Option<Reading> {
        if self.shortfall() > 0 {
            return self.put_back(&self.bytes, effort);
        }
        // With nothing to mark its end, the data may be a little short all the same.
        let may_be_short = is_transferred && self.bytes.len() > self.stated;
        let lengths = (1..=2).filter(|_| may_be_short).filter_map(|it| self.stated.checked_sub(it));
        let mut shorter = lengths.map(|length| self.put_back(&self.bytes[..length], effort));
        shorter.find_map(|found| found).or_else(|| self.flip(effort))
    }

    fn flip(&self, effort: &Effort<'_>) -> Option<Reading> {
        let data = self.bytes.get(..self.stated).filter(|_| self.added_crs.is_none())?;
        let bit = match self.is_plain() {
            true => stored::flipped_bit(data, self.reading.entry.sums.crc, effort),
            false => self.with_streams(data, |stream| flips::search(stream, effort)),
        }?;
        let mut mended = data.to_vec();
        mended[bit / 8] ^= 1 << (bit % 8);
        Some(self.reading_of(mended, vec![Change::flip(Part::Data, self.reading.start, bit)]))
    }

    fn put_back(&self, data: &[u8], effort: &Effort<'_>) -> Option<Reading> {
        let missing = self.stated - data.len();
        // This also bounds the memory for the lists of sites.
        let site_count = Dropping::Both.sites(self.before, data).count();
        (site_count >= missing && effort.has_odds_for(site_count as u64)).then_some(())?;
        let theories: &[Dropping] = match (self.added_crs, missing) {
            (Some(_), _) => &[Dropping::CrBeforeLf],
            (None, 1) => &[Dropping::CrBeforeLf, Dropping::NulAfterCr],
            (None, _) => &[Dropping::CrBeforeLf, Dropping::NulAfterCr, Dropping::Both],
        };
        let mut theories: Vec<Vec<Site>> =
            theories.iter().map(|theory| theory.sites(self.before, data).collect()).collect();
        // A pair that still stands speaks against the theory, unless it is short by as many.
        let certain =
            |sites: &[Site]| Vec::from_iter(sites.iter().copied().filter(|it| it.is_certain(data)));
        let singles = theories.len().min(2);
        theories[..singles].sort_by_key(|sites| certain(sites).len() > missing);
        if let Some(index) = theories[..singles].iter().position(|sites| self.suits(sites)) {
            theories.swap(0, index);
        }
        let sure = theories.iter().map(|sites| certain(sites)).find(|sites| sites.len() == missing);
        let mut theories = sure.into_iter().chain(theories).filter(|sites| sites.len() >= missing);
        let sites = theories.find_map(|sites| match self.is_plain() {
            true => {
                stored::dropped_bytes(data, &sites, missing, self.reading.entry.sums.crc, effort)
            }
            false => self.put_back_by_decoding(data, &sites, effort),
        })?;
        Some(self.reading_of(transfer::put_back(data, &sites), self.changes_at(data, &sites)))
    }

    fn put_back_by_decoding(
        &self,
        data: &[u8],
        sites: &[Site],
        effort: &Effort<'_>,
    ) -> Option<Vec<Site>> {
        let missing = self.stated - data.len();
        if missing > gaps::MOST_MISSING {
            effort.has_odds_for(u64::MAX);
            return None;
        }
        self.with_streams(data, |stream| gaps::search(stream, sites, missing, effort))
    }

    /// Whether these are the bytes that the member's headers had lost.
    fn suits(&self, sites: &[Site]) -> bool {
        let has_lost =
            |site: &Site| self.reading.changes.iter().any(|it| it.damage == site.damage());
        sites.first().is_some_and(has_lost)
    }

    fn changes_at(&self, data: &[u8], sites: &[Site]) -> Vec<Change> {
        let change = |site: &Site| {
            let index =
                self.added_crs.map_or(site.at, |_| transfer::length_with_crs(&data[..site.at]));
            Change::new(site.damage(), Part::Data, self.reading.start + index as u64)
        };
        if sites.len() <= MOST_LISTED {
            return sites.iter().map(change).collect();
        }
        let series = |damage| {
            let mut alike = sites.iter().filter(|site| site.damage() == damage);
            let first = change(alike.next()?);
            Some(Change { count: 1 + alike.count() as u64, ..first })
        };
        [Damage::DroppedCr, Damage::DroppedNul].into_iter().filter_map(series).collect()
    }

    fn is_plain(&self) -> bool {
        self.reading.entry.method() == Method::STORE && self.reading.entry.cipher().is_none()
    }

    fn reading_of(&self, data: Vec<u8>, changes: Vec<Change>) -> Reading {
        let mut reading = Reading { mended: Some(Arc::new(Bytes(data))), ..self.reading.clone() };
        reading.changes.extend(self.added_crs.into_iter().chain(changes));
        reading
    }

    /// The first find of `search`, over each reading of the method and each password.
    fn with_streams<T>(&self, data: &[u8], search: impl Fn(Stream<'_>) -> Option<T>) -> Option<T> {
        let entry = &self.reading.entry;
        let (format, reading) = (entry.packing.format, &self.options.reading);
        let plain = Stream { data, format, sums: entry.sums, cipher: None, judge: None };
        let is_aes = matches!(entry.cipher(), Some(Cipher::Aes(_)));
        if is_aes
            || (entry.method() != Method::STORE && entry.method().decoder().resumable().is_none())
        {
            let judge = |bytes: &[u8]| {
                let whole = self.reading_of(bytes.into(), Vec::new());
                let trial = whole.attempt(&Bytes([]), reading).ok();
                let setup = if is_aes { AES_COST } else { SETUP_COST };
                // These decoders are several times slower than ours.
                let work = setup + 4 * trial.as_ref().map_or(0, |trial| trial.produced);
                (trial.is_some_and(|trial| trial.result.is_ok()), work + bytes.len() as u64)
            };
            return search(Stream { judge: Some(&judge), ..plain });
        }
        let checks =
            [entry.sums.crc.0.to_be_bytes()[0], entry.header.modified.time.to_be_bytes()[0]];
        let spellings = reading.passwords.iter().flat_map(|it| it.spellings(reading.encoding));
        let ciphers: Vec<_> = match entry.cipher() {
            Some(_) => spellings.map(|spelling| Some((Keys::new(&spelling), checks))).collect(),
            None => vec![None],
        };
        let mut formats = [Some(format), format.pkzip101_reading()].into_iter().flatten();
        formats.find_map(|format| {
            ciphers.iter().find_map(|cipher| search(Stream { format, cipher: *cipher, ..plain }))
        })
    }
}

/// The length of `bytes` without the descriptor that ends them, which a transfer may have changed.
fn before_descriptor(bytes: &[u8]) -> usize {
    let tail = bytes.len().saturating_sub(32);
    let signature = memmem::rfind(&bytes[tail..], Descriptor::SIGNATURE).map(|index| tail + index);
    signature.unwrap_or(bytes.len().saturating_sub(Descriptor::Narrow.length()))
}
