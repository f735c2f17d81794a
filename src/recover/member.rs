//! What recovery made of one member.

use std::fmt;

use super::candidate::{Candidate, Reading, Records, State};
use super::change::{GaveUp, Repair};
use crate::error::{Error, ErrorKind, Result};
use crate::format::entry::Entry;
use crate::limits::{Exceeded, Limit};
use crate::note::Note;
use crate::read::ReadOptions;
use crate::read::source::Source;

/// No method of ours expands further, so this stands in for a size that is lost.
const GREATEST_RATIO: u64 = 8192;

/// How much of a member there is. It displays as one lower-case word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Condition {
    /// Its content checked out as it lies.
    Intact,
    /// Its content checked out after a [`Repair`].
    Repaired,
    /// Some bytes decode, but no CRC vouches for them.
    Partial,
    /// Nothing of it decodes.
    Lost,
    /// It could not be checked, for want of a password or a decoder, or because of a limit.
    Unverified,
}

impl Condition {
    /// Whether the content checked out.
    pub fn is_sound(self) -> bool {
        matches!(self, Self::Intact | Self::Repaired)
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Intact => "intact",
            Self::Repaired => "repaired",
            Self::Partial => "partial",
            Self::Lost => "lost",
            Self::Unverified => "unverified",
        })
    }
}

/// Why a member is not sound. It displays as a phrase.
#[derive(Debug)]
#[non_exhaustive]
pub enum Problem {
    /// Its data is not in the file, or not where its central record leads.
    DataGone,
    /// This many bytes of its compressed data are missing.
    BytesMissing(u64),
    /// The descriptor that held its CRC is gone.
    CrcGone,
    /// Reading it failed.
    Failed(Error),
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DataGone => f.write_str("only its central record is left"),
            Self::BytesMissing(1) => f.write_str("1 byte of its data is missing"),
            Self::BytesMissing(count) => write!(f, "{count} bytes of its data are missing"),
            Self::CrcGone => f.write_str("the descriptor with its CRC and size is gone"),
            Self::Failed(error) => error.kind().fmt(f),
        }
    }
}

/// A member that was found in a damaged file.
pub struct Member {
    pub(super) entry: Entry,
    /// How to decode what there is of it.
    pub(super) reading: Reading,
    offset: u64,
    records: Records,
    condition: Condition,
    recovered: u64,
    repair: Option<Repair>,
    problem: Option<Problem>,
    gave_up: Option<GaveUp>,
}

impl Member {
    /// Finds out what is left of a candidate that did not check out. That comes off `output_left`.
    pub(super) fn new(
        candidate: Candidate,
        source: &dyn Source,
        options: &ReadOptions,
        output_left: &mut u64,
    ) -> Result<Self> {
        let Candidate { at, end, records, state, reading, tried, gave_up, .. } = candidate;
        let changes = reading.changes.clone();
        let mut member = Self {
            entry: reading.entry.clone(),
            recovered: 0,
            reading,
            offset: at,
            records,
            condition: Condition::Lost,
            repair: None,
            problem: None,
            gave_up,
        };
        match state {
            State::Sound => {
                member.repair =
                    (!changes.is_empty()).then_some(Repair { changes, candidates: tried });
                member.condition =
                    member.repair.as_ref().map_or(Condition::Intact, |_| Condition::Repaired);
                member.recovered = member.entry.size();
            }
            State::Absent => member.problem = Some(Problem::DataGone),
            State::Overlapping => member.problem = Some(Problem::Failed(ErrorKind::Overlap.into())),
            State::OverLimit => member.refuse(options),
            State::Failed => member.salvage(end, source, options, output_left)?,
        }
        Ok(member)
    }

    fn refuse(&mut self, options: &ReadOptions) {
        let over = Exceeded(Limit::Output, options.limits.get(Limit::Output));
        (self.condition, self.problem) =
            (Condition::Unverified, Some(Problem::Failed(over.into())));
    }

    /// Decodes the data up to `end` and no further, since what follows is another member's.
    fn salvage(
        &mut self,
        end: u64,
        source: &dyn Source,
        options: &ReadOptions,
        output_left: &mut u64,
    ) -> Result<()> {
        let reading = &mut self.reading;
        let in_file = end.saturating_sub(reading.start);
        let room = reading.mended.as_ref().map_or(in_file, |bytes| bytes.length());
        let sums = &mut reading.entry.sums;
        if !reading.has_sums {
            (sums.compressed_size, sums.size) =
                (room, room.saturating_mul(GREATEST_RATIO).min(*output_left));
        }
        let missing = sums.compressed_size.saturating_sub(room);
        sums.compressed_size -= missing;
        if sums.size > *output_left {
            self.refuse(options);
            return Ok(());
        }
        let trial = reading.attempt(source, options)?;
        *output_left -= trial.produced;
        self.recovered = trial.produced;
        self.condition = if trial.produced > 0 { Condition::Partial } else { Condition::Lost };
        self.problem = Some(match trial.result {
            Err(error) if is_obstacle(error.kind()) => {
                self.condition = Condition::Unverified;
                Problem::Failed(error)
            }
            _ if !reading.has_sums => Problem::CrcGone,
            Err(error) if missing == 0 => Problem::Failed(error),
            Ok(_) if trial.produced > 0 => {
                // It is the stated length of the data that was wrong.
                (self.condition, self.gave_up) = (Condition::Intact, None);
                return Ok(());
            }
            _ => Problem::BytesMissing(missing),
        });
        Ok(())
    }

    /// Its description. The size and CRC are zero if they were in a descriptor that is gone.
    pub fn entry(&self) -> &Entry {
        &self.entry
    }

    /// Where in the file its local header is, or should be.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Which of its descriptions were found.
    pub fn records(&self) -> Records {
        self.records
    }

    /// How much of it there is.
    pub fn condition(&self) -> Condition {
        self.condition
    }

    /// The bytes of content that decode: all of them if it is sound.
    pub fn recovered_size(&self) -> u64 {
        self.recovered
    }

    /// What was changed, if it is [`Condition::Repaired`].
    pub fn repair(&self) -> Option<&Repair> {
        self.repair.as_ref()
    }

    /// What is wrong, unless it is sound.
    pub fn problem(&self) -> Option<&Problem> {
        self.problem.as_ref()
    }

    /// Why the search for a repair was left unfinished, if it was.
    pub fn gave_up(&self) -> Option<GaveUp> {
        self.gave_up
    }

    /// The oddities met in checking it. [`Entry::notes`] has the others.
    pub fn notes(&self) -> &[Note] {
        if self.condition.is_sound() { &self.reading.notes } else { &[] }
    }
}

/// Whether this kept the data from being looked at.
fn is_obstacle(kind: &ErrorKind) -> bool {
    matches!(
        kind,
        ErrorKind::PasswordNeeded
            | ErrorKind::WrongPassword
            | ErrorKind::UnsupportedCipher(_)
            | ErrorKind::UnsupportedMethod(_)
            | ErrorKind::LimitExceeded { .. }
    )
}

impl fmt::Debug for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Member")
            .field("name", &self.entry.name())
            .field("condition", &self.condition)
            .field("repair", &self.repair)
            .field("problem", &self.problem)
            .field("gave_up", &self.gave_up)
            .finish_non_exhaustive()
    }
}
