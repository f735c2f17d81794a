//! Decodes hypotheses to see whether they check out, and keeps the work linear in the file's
//! length.
//!
//! *Work* is counted in bytes read and decoded. Only that of failed attempts is limited, since many
//! false headers can each claim the rest of the file. A *mix* is a way to read a member that takes
//! some fields from its local header and the others from its central record.

use std::ops::RangeBounds;
use std::slice;

use super::descriptor;
use super::directory::CentralEntry;
use super::nesting::may_hold_archive;
use super::signatures::SignatureIndex;
use crate::cipher::Cipher;
use crate::codec::Method;
use crate::codec::fault::Fault;
use crate::error::{ErrorKind, Result};
use crate::format::entry::Packing;
use crate::format::flags::Flags;
use crate::format::header::{CrcAndSizes, Header, LocalRecord};
use crate::limits::Limit;
use crate::note::Note;
use crate::read::raw_member::RawMember;
use crate::read::reading::{LocalClaims, Reading};
use crate::read::wrapped;
use crate::read::wrapped_size::WrappedSizes;
use crate::recover::found::{FoundMember, Records, State};
use crate::recover::hypothesis::{ATTEMPT_COST, Hypothesis, Trial};

/// The most places in one member's data that are tried as its descriptor. It is a judgement, as
/// each can cost a decoding of all the data before it.
const MOST_DESCRIPTORS: usize = 16;
/// Failed attempts may do the work of this many passes over the file, and `LEAST_SPARE_WORK` more.
/// Both are judgements, which trade the time that a hostile file can take against the hypotheses
/// that are tried in a badly damaged one.
const SPARE_PASSES: u64 = 8;
const LEAST_SPARE_WORK: u64 = 256 << 20;
/// The size that is claimed for the content of a sample, so that its data runs out first.
const SAMPLE_SIZE: u64 = 1 << 20;

pub(super) struct Checker<'a> {
    signatures: &'a SignatureIndex<'a>,
    /// The bytes that failed attempts may still read and decode. After that, each member gets one
    /// attempt, which may not pass another record.
    spare_work: u64,
    output_left: u64,
    wrapped_sizes: WrappedSizes,
}

impl<'a> Checker<'a> {
    pub fn new(signatures: &'a SignatureIndex<'a>) -> Self {
        Self {
            signatures,
            spare_work: signatures
                .source
                .length()
                .saturating_mul(SPARE_PASSES)
                .saturating_add(LEAST_SPARE_WORK),
            output_left: signatures.options.read_options.limits.get(Limit::Output),
            wrapped_sizes: WrappedSizes::default(),
        }
    }

    /// Tries those of the member's hypotheses whose data ends within `ends`.
    pub fn try_hypotheses(
        &mut self,
        member: &mut FoundMember,
        ends: impl RangeBounds<u64>,
    ) -> Result<()> {
        for hypothesis in [slice::from_ref(&member.hypothesis), &member.alternatives].concat() {
            if ends.contains(&hypothesis.end()) {
                self.try_hypothesis(member, hypothesis)?;
            }
        }
        Ok(())
    }

    /// Reads the member as extraction would: by every mix of the fields of its central record and
    /// of the local header at `at`, and with no data past the next header. This does nothing unless
    /// it adds to what the central record allows alone.
    pub fn try_mixes(
        &mut self,
        member: &mut FoundMember,
        at: u64,
        listed: &CentralEntry,
    ) -> Result<()> {
        if member.state == State::Sound || self.spare_work == 0 || !member.hypothesis.has_sizes {
            return Ok(());
        }
        let source = self.signatures.source;
        let fixed = LocalRecord::parse_header(&source.bytes(at, LocalRecord::FIXED_LENGTH)?);
        let bytes = source.bytes(at, fixed.as_ref().map_or(0, LocalRecord::length))?;
        let is_its_own = |local: &LocalRecord<'_>| {
            member.records == Records::Both || local.name == member.hypothesis.entry.raw_name()
        };
        let Some(local) = LocalRecord::parse(&bytes).filter(is_its_own) else { return Ok(()) };
        let mut mixed = Hypothesis { start: at + bytes.len() as u64, ..member.hypothesis.clone() };
        // The member's hypothesis may have come from the local header, so the central record's
        // fields are put back.
        let Some(record) = listed.record() else { return Ok(()) };
        let Header { flags, method, crc, .. } = record.header;
        mixed.entry.header = Header { flags, method, crc, ..mixed.entry.header };
        mixed.entry.packing = Packing::of(&record.header, record.extra);
        mixed.entry.sums = record.sums_and_place().0;
        let room = listed.room_end.saturating_sub(mixed.start);
        let has_wrapped = wrapped::restore_size(&mut mixed.entry, room);
        let claims = LocalClaims::from(&local).unwrapped(&mixed.entry);
        let is_odd = has_wrapped || mixed.entry.compressed_size() > room;
        if !is_odd && claims.disagreements(&mixed.entry).is_empty() {
            return Ok(());
        }
        let mixes = Reading::all(&mixed.entry, Some(&claims));
        if mixes.iter().all(|mix| mix.size > self.output_left) {
            return Ok(());
        }
        let mut raw = self.raw_member(&mixed);
        (raw.local, raw.room) = (Some(claims), room);
        let Trial { produced, result } = Trial::of(raw, &self.signatures.options.read_options)?;
        match result {
            Ok(verified) if produced <= self.output_left => {
                self.output_left -= produced;
                // The note on which header was right comes anew with the result.
                mixed.notes.retain(|note| matches!(note, Note::LocalName(_)));
                self.accept(member, mixed.confirmed(verified), Some(local.header))?;
            }
            _ => mixes.iter().for_each(|mix| {
                self.waste(mix.compressed_size.min(room).saturating_add(produced + ATTEMPT_COST));
            }),
        }
        Ok(())
    }

    /// Tries the likeliest hypothesis with its data at each of `starts`.
    pub fn try_starts(&mut self, member: &mut FoundMember, starts: Vec<u64>) -> Result<()> {
        for start in starts {
            self.try_hypothesis(member, Hypothesis { start, ..member.hypothesis.clone() })?;
        }
        Ok(())
    }

    /// Looks behind the data for a descriptor with its CRC and sizes. If none checks out, the
    /// likeliest is kept.
    pub fn try_descriptors(&mut self, member: &mut FoundMember) -> Result<()> {
        let (SignatureIndex { source, options, .. }, open) =
            (self.signatures, member.hypothesis.clone());
        let next_record = self.signatures.next_from(open.start).max(open.start);
        let reach = if may_hold_archive(*source, &open)? { self.spare_work } else { 0 };
        let end = next_record.saturating_add(reach).min(source.length());
        let with = |sums| {
            let mut hypothesis = Hypothesis { has_sizes: true, ..open.clone() };
            hypothesis.entry.sums = sums;
            hypothesis
        };
        let (mut from, mut likeliest) = (open.start, None);
        for _ in 0..MOST_DESCRIPTORS {
            let found =
                descriptor::next(*source, open.start, from..end, &options.read_options.monitor)?;
            let (hypotheses, next) =
                found.map_or((Vec::new(), end), |it| (it.sums, it.position + 1));
            self.waste(next.saturating_sub(from.max(next_record)));
            likeliest = hypotheses.iter().copied().find(|sums| sums.size > 0).or(likeliest);
            for sums in hypotheses {
                self.try_hypothesis(member, with(sums))?;
            }
            if member.state != State::Failed {
                return Ok(());
            }
            from = next;
        }
        if open.entry.header.flags.has(Flags::DESCRIPTOR)
            && let Some(sums) = likeliest.or(descriptor::at_end(*source, open.start..next_record)?)
        {
            member.hypothesis = with(sums);
        }
        Ok(())
    }

    /// Whether the first `length` bytes of the data decode. Bytes that are no stream of the stated
    /// method soon fail to.
    pub fn starts_well(&mut self, hypothesis: &Hypothesis, length: u64) -> Result<bool> {
        if self.spare_work == 0 {
            return Ok(false);
        }
        let mut start = hypothesis.clone();
        start.entry.sums =
            CrcAndSizes { compressed_size: length, size: SAMPLE_SIZE, ..start.entry.sums };
        let Trial { produced, result } = self.attempt(&start)?;
        self.waste(produced + ATTEMPT_COST);
        // These decode whole blocks, but open with a magic number that other bytes would fail on.
        let has_magic = [Method::BZIP2, Method::XZ, Method::ZSTD, Method::ZSTD_OLD]
            .contains(&hypothesis.entry.method());
        Ok((produced > 0 || has_magic) && result.is_err_and(|error| has_run_out(error.kind())))
    }

    fn try_hypothesis(&mut self, member: &mut FoundMember, hypothesis: Hypothesis) -> Result<()> {
        let reach = match self.spare_work {
            0 if member.tried > 0 => return Ok(()),
            0 => self.signatures.next_from(hypothesis.start),
            _ => self.signatures.source.length(),
        };
        if member.state == State::Sound || !hypothesis.has_sizes || hypothesis.end() > reach {
            return Ok(());
        }
        if hypothesis.entry.size() > self.output_left {
            member.state = State::OverLimit;
            return Ok(());
        }
        let Trial { produced, result } = self.attempt(&hypothesis)?;
        // A size that has wrapped at 4 GiB shows only in decoding.
        let is_over = |kind: &ErrorKind| {
            matches!(kind, ErrorKind::LimitExceeded { limit: Limit::Output, .. })
        };
        if produced > self.output_left || result.as_ref().is_err_and(|error| is_over(error.kind()))
        {
            member.state = State::OverLimit;
            return Ok(());
        }
        if member.tried == 0 || result.is_ok() {
            self.output_left -= produced;
        }
        member.tried += 1;
        match result {
            Ok(verified) => self.accept(member, hypothesis.confirmed(verified), None)?,
            Err(error) => {
                let read = match error.kind() {
                    ErrorKind::Decode(stop) => stop.consumed(),
                    _ => hypothesis.entry.compressed_size(),
                };
                self.waste(read.saturating_add(produced).saturating_add(ATTEMPT_COST));
            }
        }
        Ok(())
    }

    /// Makes `member` sound, provided that `confirmed` can be read again from its one record.
    /// ZipCrypto's check byte (APPNOTE 6.1.6) may have matched only the `local` header's time.
    fn accept(
        &self,
        member: &mut FoundMember,
        mut confirmed: Hypothesis,
        local: Option<Header>,
    ) -> Result<()> {
        let entry = &mut confirmed.entry;
        let is_mixed = local.is_some() || entry.header.crc != entry.sums.crc;
        if is_mixed && entry.cipher() == Some(Cipher::ZipCrypto) {
            entry.header.crc = entry.sums.crc;
            if self.attempt(&confirmed)?.result.is_err() {
                let Some(Header { flags, modified, .. }) = local else { return Ok(()) };
                let header = &mut confirmed.entry.header;
                header.flags = header.flags.with(Flags::DESCRIPTOR, flags.has(Flags::DESCRIPTOR));
                header.modified = modified;
                if self.attempt(&confirmed)?.result.is_err() {
                    return Ok(());
                }
            }
        }
        member.accept(confirmed);
        member.end = member.hypothesis.end();
        Ok(())
    }

    fn attempt(&self, hypothesis: &Hypothesis) -> Result<Trial> {
        Trial::of(self.raw_member(hypothesis), &self.signatures.options.read_options)
    }

    fn raw_member<'b>(&'b self, hypothesis: &'b Hypothesis) -> RawMember<'b> {
        let options = &self.signatures.options.read_options;
        let mut member = hypothesis.raw_member(self.signatures.source, options);
        member.archive = Some((&[], &self.wrapped_sizes));
        member
    }

    fn waste(&mut self, work: u64) {
        self.spare_work = self.spare_work.saturating_sub(work);
    }
}

/// Whether decoding a sample stopped only for lack of data. Its size is made up, so a stream that
/// comes to its proper end is too short for that.
fn has_run_out(kind: &ErrorKind) -> bool {
    let ErrorKind::Decode(stop) = kind else { return false };
    matches!(stop.fault, Fault::Truncated | Fault::TooShort)
}
