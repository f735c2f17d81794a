//! A *case* is one damaged member under one hypothesis, with all that a strategy needs to mend it.
//! A strategy can only succeed with a [`Confirmed`], so every repair passes the one check here.

use std::cell::OnceCell;

use super::budget::SearchBudget;
use crate::cipher::Cipher;
use crate::error::Result;
use crate::format::flags::Flags;
use crate::limits::Limit;
use crate::read::raw_member::RawMember;
use crate::recover::RecoverOptions;
use crate::recover::find::descriptor;
use crate::recover::found::{Found, FoundMember, Records, State};
use crate::recover::hypothesis::{ATTEMPT_COST, Hypothesis};
use crate::recover::matching::Matcher;
use crate::recover::report::change::{Change, GaveUp};
use crate::storage::source::Source;

/// A run of one byte this long is taken for a sector that could not be read. It is half a sector,
/// so it also catches one that lies partly outside the data. Being wrong only shortens a search.
const BLANK_RUN: usize = 256;

/// What the repairs so far have shown and left.
#[derive(Clone, Copy)]
pub(in crate::recover) struct Circumstances {
    /// Whether a sound member shows that the file went through a transfer in text mode.
    pub is_transferred: bool,
    /// Whether an encrypted member with content has checked out as it lies.
    pub is_password_confirmed: bool,
    /// What is left of the memory limit. Mended data stays in memory until it is written.
    pub memory_left: u64,
    /// What the sound members leave of the output limit.
    pub output_left: u64,
}

/// Whether `member` checked out once a transfer in text mode was undone.
pub(super) fn shows_text_mode(member: &FoundMember) -> bool {
    member.state == State::Sound && member.hypothesis.changes.iter().any(Change::is_from_text_mode)
}

fn has_encrypted_content(member: &FoundMember) -> bool {
    let entry = &member.hypothesis.entry;
    entry.cipher().is_some() && entry.size() > 0
}

impl Circumstances {
    /// Those before any repair.
    pub(super) fn of(found: &Found, options: &RecoverOptions) -> Self {
        let limits = options.read_options.limits;
        Self {
            is_transferred: found.members.iter().any(shows_text_mode),
            is_password_confirmed: found.sound().any(has_encrypted_content),
            memory_left: limits.get(Limit::Memory),
            output_left: found.output_left(limits.get(Limit::Output)),
        }
    }

    /// Takes what `hypothesis` holds and will write off the two limits.
    pub(super) fn keep(&mut self, hypothesis: &Hypothesis) {
        let held = hypothesis.mended.as_ref().map_or(0, |data| data.literal_length());
        self.memory_left = self.memory_left.saturating_sub(held);
        self.output_left = self.output_left.saturating_sub(hypothesis.entry.size());
    }
}

/// A hypothesis whose content has checked out. Only [`check`] makes one.
pub(in crate::recover) struct Confirmed(Hypothesis);

impl Confirmed {
    pub(super) fn into_hypothesis(self) -> Hypothesis {
        self.0
    }
}

/// Decodes `hypothesis` with the ordinary reader, and charges the work to `budget`.
pub(super) fn check(
    hypothesis: Hypothesis,
    input: &dyn Source,
    budget: &SearchBudget<'_>,
) -> Result<Option<Confirmed>> {
    let trial = hypothesis.attempt(input, &budget.options.read_options)?;
    budget.spend(ATTEMPT_COST + trial.produced + hypothesis.entry.compressed_size());
    Ok(trial.result.ok().map(|verified| Confirmed(hypothesis.confirmed(verified))))
}

/// The bytes from the start of a member's data to whatever follows it, without a descriptor.
pub(in crate::recover) struct DamagedData {
    pub bytes: Vec<u8>,
    /// The last byte of the header. If that is a CR, a transfer may have dropped a NUL after it.
    pub before: Option<u8>,
    /// The length that the data should have.
    pub stated: usize,
    /// Whether it looks as if a whole sector of it were gone. A stated hole does not count, as its
    /// bytes may be nearly right: no search asks for those, so a mapfile cannot shorten one.
    pub has_blank_run: bool,
}

/// One damaged member, under one of its hypotheses.
pub(in crate::recover) struct Case<'a> {
    /// All that is in the input.
    pub found: &'a Found,
    pub member: &'a FoundMember,
    /// The account of the member to start from.
    pub hypothesis: Hypothesis,
    /// Whether that is the member's likeliest. A strategy that would do the same for each
    /// hypothesis runs only for this one.
    pub is_likeliest: bool,
    pub budget: &'a SearchBudget<'a>,
    pub circumstances: Circumstances,
    data: OnceCell<Option<DamagedData>>,
    suggestion: OnceCell<Hypothesis>,
}

impl<'a> Case<'a> {
    pub(super) fn new(
        found: &'a Found,
        member: &'a FoundMember,
        hypothesis: Hypothesis,
        is_likeliest: bool,
        budget: &'a SearchBudget<'a>,
        circumstances: Circumstances,
    ) -> Self {
        let (data, suggestion) = Default::default();
        Self { found, member, hypothesis, is_likeliest, budget, circumstances, data, suggestion }
    }

    /// Counts `hypothesis` as one candidate and checks it, unless the search has to stop.
    pub fn check(&self, hypothesis: Hypothesis) -> Result<Option<Confirmed>> {
        self.budget.admit(1).map_or(Ok(None), |()| self.confirm(hypothesis))
    }

    /// Checks what a search has found, whose candidates are counted already.
    pub fn confirm(&self, hypothesis: Hypothesis) -> Result<Option<Confirmed>> {
        let size = hypothesis.entry.size();
        // A repair may correct the size, but not so as to pass the output limit.
        if size > self.circumstances.output_left.max(self.hypothesis.entry.size()) {
            return Ok(None);
        }
        check(hypothesis, self.found.input.source(), self.budget)
    }

    /// Offers data that is nearer the truth than what lies in the input, to be decoded as far as
    /// it goes if no repair is found. The first offer stands.
    pub fn suggest(&self, hypothesis: Hypothesis) {
        self.suggestion.get_or_init(|| hypothesis);
    }

    pub(super) fn into_suggestion(self) -> Option<Hypothesis> {
        self.suggestion.into_inner()
    }

    /// What the copies have, if there are any and the member can use them.
    pub fn matcher(&self) -> Option<&'a Matcher> {
        let matcher = self.found.matcher.as_ref().filter(|_| self.hypothesis.has_sizes)?;
        matcher.serves(self.member, self.budget.options).then_some(matcher)
    }

    /// The bytes of the input from the start of the data to the next thing.
    pub fn room(&self) -> u64 {
        self.member.end.saturating_sub(self.hypothesis.start)
    }

    /// Whether the directory leaves no doubt of the member's end, and its data runs far past that.
    pub fn has_grown(&self) -> bool {
        let longest =
            self.hypothesis.entry.compressed_size().saturating_add(descriptor::LONGEST as u64);
        self.member.records == Records::Both && self.room() > longest
    }

    /// Whether the CRC is from a descriptor that is not where its length puts it, and so may be a
    /// later member's.
    pub fn has_stray_descriptor(&self) -> bool {
        let entry = &self.hypothesis.entry;
        let trailer = self.room().checked_sub(entry.compressed_size());
        self.member.records == Records::LocalOnly
            && entry.header.flags.has(Flags::DESCRIPTOR)
            && !trailer.is_some_and(|length| descriptor::LENGTHS.contains(&length))
    }

    /// Whether a candidate could be told right from wrong: the sizes are known, and there is a
    /// decoder and, if need be, a password.
    pub fn can_be_judged(&self) -> bool {
        let (Hypothesis { entry, start, .. }, source) =
            (&self.hypothesis, self.found.input.source());
        let options = &self.budget.options.read_options;
        self.hypothesis.has_sizes
            && entry.method().can_decompress()
            && match entry.cipher() {
                None => true,
                // With no content for the CRC to judge, some change makes any password pass.
                Some(Cipher::ZipCrypto) if entry.size() == 0 => {
                    self.circumstances.is_password_confirmed
                }
                // Its check byte may be what is damaged, so any password will do for now.
                Some(Cipher::ZipCrypto) => !options.passwords.is_empty(),
                Some(cipher) => RawMember::new(source, entry, *start, options).keys(cipher).is_ok(),
            }
    }

    /// The data in memory, unless it is not there, cannot be judged or does not fit.
    pub fn data(&self) -> Result<Option<&DamagedData>> {
        if self.data.get().is_none() {
            let data = self.load()?;
            self.data.get_or_init(|| data);
        }
        Ok(self.data.get().and_then(Option::as_ref))
    }

    fn load(&self) -> Result<Option<DamagedData>> {
        let Hypothesis { entry, start, .. } = &self.hypothesis;
        // No damage that we undo more than doubles the data. The 64 leaves room for a descriptor.
        let length = self.room().min(entry.compressed_size().saturating_mul(2).saturating_add(64));
        if self.member.state != State::Failed || !self.can_be_judged() {
            return Ok(None);
        }
        let fitting =
            usize::try_from(length).ok().filter(|_| length <= self.circumstances.memory_left);
        let Some(length) = fitting else {
            self.budget.give_up(GaveUp::Memory);
            return Ok(None);
        };
        let stated = usize::try_from(entry.compressed_size()).unwrap_or(usize::MAX);
        // A blank run counts if it reaches into the data, so a margin is read on either side.
        let lead = (*start).min(BLANK_RUN as u64) as usize;
        let source = self.found.input.source();
        let mut bytes =
            source.bytes(start - lead as u64, length.saturating_add(lead + BLANK_RUN))?;
        let near = &bytes[..bytes.len().min(stated.saturating_add(lead + BLANK_RUN - 1))];
        let lacks_disk = !self.found.input.missing_disks(*start..self.hypothesis.end()).is_empty();
        let has_blank_run = lacks_disk || near.chunk_by(u8::eq).any(|run| run.len() >= BLANK_RUN);
        let before = lead.checked_sub(1).and_then(|index| bytes.get(index).copied());

        bytes.drain(..lead.min(bytes.len()));
        bytes.truncate(length);
        if entry.header.flags.has(Flags::DESCRIPTOR) {
            bytes.truncate(descriptor::start_in(&bytes));
        }
        Ok(Some(DamagedData { bytes, before, stated, has_blank_run }))
    }
}
