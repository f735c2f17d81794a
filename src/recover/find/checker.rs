//! Decodes readings to see whether they check out, and keeps the work linear in the file's length.

use std::slice;

use super::descriptor;
use super::nesting::may_hold_archive;
use super::survey::Survey;
use crate::codec::fault::Fault;
use crate::error::{ErrorKind, Result};
use crate::format::flags::Flags;
use crate::format::header::CrcAndSizes;
use crate::limits::Limit;
use crate::recover::candidate::{ATTEMPT_COST, Candidate, Reading, State, Trial};

/// The most places in one member's data that are tried as its descriptor.
const MOST_DESCRIPTORS: usize = 16;

pub(super) struct Checker<'a> {
    survey: &'a Survey<'a>,
    /// The bytes that failed attempts may still read and decode. After that, each member gets one
    /// attempt, which may not pass another record.
    spare_work: u64,
    output_left: u64,
}

impl<'a> Checker<'a> {
    pub fn new(survey: &'a Survey<'a>) -> Self {
        Self {
            survey,
            spare_work: survey.source.length().saturating_mul(8).saturating_add(256 << 20),
            output_left: survey.options.reading.limits.get(Limit::Output),
        }
    }

    pub fn try_readings(&mut self, candidate: &mut Candidate) -> Result<()> {
        for reading in [slice::from_ref(&candidate.reading), &candidate.alternatives].concat() {
            self.try_reading(candidate, reading)?;
        }
        Ok(())
    }

    pub fn try_starts(&mut self, candidate: &mut Candidate, starts: Vec<u64>) -> Result<()> {
        for start in starts {
            self.try_reading(candidate, Reading { start, ..candidate.reading.clone() })?;
        }
        Ok(())
    }

    /// Looks for the sums behind the data. If none check out, the likeliest are kept.
    pub fn try_descriptors(&mut self, candidate: &mut Candidate) -> Result<()> {
        let (Survey { source, options, .. }, open) = (self.survey, candidate.reading.clone());
        let next_record = self.survey.next_from(open.start).max(open.start);
        let reach = if may_hold_archive(*source, &open)? { self.spare_work } else { 0 };
        let end = next_record.saturating_add(reach).min(source.length());
        let with = |sums| {
            let mut reading = Reading { has_sums: true, ..open.clone() };
            reading.entry.sums = sums;
            reading
        };
        let (mut from, mut likeliest) = (open.start, None);
        for _ in 0..MOST_DESCRIPTORS {
            let found = descriptor::next(*source, open.start, from..end, &options.reading.monitor)?;
            let (readings, next) = found.unwrap_or((Vec::new(), end));
            self.waste(next.saturating_sub(from.max(next_record)));
            likeliest = readings.iter().copied().find(|sums| sums.size > 0).or(likeliest);
            for sums in readings {
                self.try_reading(candidate, with(sums))?;
            }
            if candidate.state != State::Failed {
                return Ok(());
            }
            from = next;
        }
        if open.entry.header.flags.has(Flags::DESCRIPTOR)
            && let Some(sums) = likeliest.or(descriptor::at_end(*source, open.start..next_record)?)
        {
            candidate.reading = with(sums);
        }
        Ok(())
    }

    /// Whether the first `length` bytes of the data decode. Bytes that are no stream of the stated
    /// method soon fail to.
    pub fn starts_well(&mut self, reading: &Reading, length: u64) -> Result<bool> {
        if self.spare_work == 0 {
            return Ok(false);
        }
        let mut start = reading.clone();
        start.entry.sums =
            CrcAndSizes { compressed_size: length, size: 1 << 20, ..start.entry.sums };
        let Trial { produced, result } = self.attempt(&start)?;
        self.waste(produced + ATTEMPT_COST);
        let ran_out = |kind: &ErrorKind| matches!(kind, ErrorKind::Decode(stop) if stop.fault == Fault::Truncated);
        Ok(produced > 0 && result.is_err_and(|error| ran_out(error.kind())))
    }

    fn try_reading(&mut self, candidate: &mut Candidate, reading: Reading) -> Result<()> {
        let reach = match self.spare_work {
            0 if candidate.tried > 0 => return Ok(()),
            0 => self.survey.next_from(reading.start),
            _ => self.survey.source.length(),
        };
        if candidate.state == State::Sound || !reading.has_sums || reading.end() > reach {
            return Ok(());
        }
        if reading.entry.size() > self.output_left {
            candidate.state = State::OverLimit;
            return Ok(());
        }
        let Trial { produced, result } = self.attempt(&reading)?;
        if candidate.tried == 0 || result.is_ok() {
            self.output_left -= produced;
        }
        candidate.tried += 1;
        match result {
            Ok(verified) => {
                candidate.accept(reading.confirmed(verified));
                candidate.end = candidate.reading.end();
            }
            Err(error) => {
                let read = match error.kind() {
                    ErrorKind::Decode(stop) => stop.consumed(),
                    _ => reading.entry.compressed_size(),
                };
                self.waste(read.saturating_add(produced).saturating_add(ATTEMPT_COST));
            }
        }
        Ok(())
    }

    fn attempt(&self, reading: &Reading) -> Result<Trial> {
        reading.attempt(self.survey.source, &self.survey.options.reading)
    }

    fn waste(&mut self, work: u64) {
        self.spare_work = self.spare_work.saturating_sub(work);
    }
}
