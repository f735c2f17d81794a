//! Mends members that did not check out, and shares the budget among them.
//!
//! Every member first gets a short search, which finds most repairs. Those that still look
//! promising then take turns at what is left, the smallest first.

mod baseline;
mod crc_math;
mod data;
mod effort;
mod flips;
mod gaps;
mod header;
mod run;
mod stored;

use super::RecoverOptions;
use super::candidate::{Candidate, Reading, Records, State};
use super::change::{Change, GaveUp};
use crate::cipher::Cipher;
use crate::error::Result;
use crate::limits::Limit;
use crate::read::raw_member::RawMember;
use crate::read::source::Source;
use data::Remains;
use effort::Effort;

/// A short search may take this fraction of the budget.
const SHORT_SHARE: u64 = 64;
/// And whatever is left, this many times the member's own length, so that each gets a look.
const FREE_PASSES: u64 = 8;

struct Workshop<'a> {
    source: &'a dyn Source,
    options: &'a RecoverOptions,
    budget_left: u64,
    /// Mended data stays in memory until it is written.
    memory_left: u64,
    /// Whether something shows that the file went through a transfer in text mode.
    is_transferred: bool,
}

pub(super) fn repair(
    source: &dyn Source,
    candidates: &mut Vec<Candidate>,
    options: &RecoverOptions,
) -> Result<()> {
    let mut workshop = Workshop {
        source,
        options,
        budget_left: options.budget,
        memory_left: options.reading.limits.get(Limit::Memory),
        is_transferred: candidates.iter().any(shows_transfer),
    };
    let mut damaged: Vec<_> =
        candidates.iter_mut().filter(|it| it.state == State::Failed).collect();
    damaged.sort_by_key(|candidate| candidate.reading.entry.compressed_size());
    for candidate in &mut damaged {
        let allowance = workshop.short_allowance(candidate.end.saturating_sub(candidate.at));
        workshop.mend(candidate, allowance)?;
        workshop.is_transferred |= shows_transfer(candidate);
    }

    damaged.retain(|candidate| candidate.gave_up == Some(GaveUp::Budget));
    for candidate in &mut damaged {
        let remains = Remains::load(source, &candidate.reading, candidate.end, options)?;
        // Where the directory leaves no doubt of a member's end, a surplus means inserted bytes.
        let has_grown = candidate.records == Records::Both && remains.is_too_long();
        let is_promising = !has_grown && remains.is_promising(workshop.is_transferred);
        if !is_promising && options.budget <= RecoverOptions::DEFAULT_BUDGET {
            candidate.gave_up = Some(GaveUp::Unpromising);
        }
    }
    damaged.retain(|candidate| candidate.gave_up == Some(GaveUp::Budget));
    for (waiting, candidate) in (0..damaged.len()).rev().zip(damaged) {
        let allowance = workshop.budget_left / if waiting == 0 { 1 } else { 2 };
        if allowance <= options.budget / SHORT_SHARE {
            break;
        }
        workshop.mend(candidate, allowance)?;
    }
    workshop.find_unseen(candidates)
}

fn shows_transfer(candidate: &Candidate) -> bool {
    candidate.state == State::Sound
        && candidate.reading.changes.iter().any(Change::is_from_transfer)
}

impl Workshop<'_> {
    fn short_allowance(&self, length: u64) -> u64 {
        let spare = self.budget_left.saturating_sub(self.options.budget / 2);
        spare.min(self.options.budget / SHORT_SHARE).max(length.saturating_mul(FREE_PASSES))
    }

    fn mend(&mut self, candidate: &mut Candidate, allowance: u64) -> Result<()> {
        let effort = Effort::new(self.options, allowance, candidate.tried);
        candidate.gave_up = None;
        let found = self.search(candidate, &effort)?;
        self.options.reading.monitor.check()?;
        self.budget_left = self.budget_left.saturating_sub(effort.spent());
        candidate.tried = effort.tried();
        candidate.gave_up = effort.gave_up().or(candidate.gave_up);
        if let Some(reading) = found {
            self.keep(&reading);
            // The next member bounds the damaged bytes, but much may lie between the two.
            candidate.end = candidate.end.min(reading.end() + reading.added_bytes());
            candidate.accept(reading);
        }
        Ok(())
    }

    fn keep(&mut self, reading: &Reading) {
        let length = reading.mended.as_ref().map_or(0, |bytes| bytes.length());
        self.memory_left = self.memory_left.saturating_sub(length);
    }

    fn search(
        &mut self,
        candidate: &mut Candidate,
        effort: &Effort<'_>,
    ) -> Result<Option<Reading>> {
        if candidate.records == Records::LocalOnly && !self.is_transferred {
            let room = candidate.at..candidate.end;
            if let Some(found) = header::search(self.source, room, self.options, effort)? {
                return Ok(Some(found));
            }
        }
        let as_it_lay = Reading { mended: None, ..candidate.reading.clone() };
        let mut readings = [&[as_it_lay], &candidate.alternatives[..]].concat();
        readings.retain(|reading| self.can_be_judged(reading));
        for reading in &readings {
            if Remains::length(reading, candidate.end) > self.memory_left {
                candidate.gave_up = Some(GaveUp::Memory);
                continue;
            }
            let remains = Remains::load(self.source, reading, candidate.end, self.options)?;
            if let Some(shortened) = remains.without_added_crs() {
                if remains.shortfall() == 0
                    && effort.admit(1).is_some()
                    && let Some(sound) = self.confirm(shortened.clone())?
                {
                    return Ok(Some(sound));
                }
                // If no repair is found, this still decodes further than the bytes as they lie.
                if self.is_transferred && candidate.reading.mended.is_none() {
                    self.keep(&shortened);
                    candidate.reading = Reading { mended: shortened.mended, ..reading.clone() };
                }
            }
            if let Some(found) = remains.search(self.is_transferred, effort)
                && let Some(sound) = self.confirm(found)?
            {
                return Ok(Some(sound));
            }
        }
        Ok(None)
    }

    /// The ordinary reader has the last word on every repair.
    fn confirm(&self, reading: Reading) -> Result<Option<Reading>> {
        let trial = reading.attempt(self.source, &self.options.reading)?;
        Ok(trial.result.ok().map(|verified| reading.confirmed(verified)))
    }

    fn can_be_judged(&self, reading: &Reading) -> bool {
        let options = &self.options.reading;
        let opens = |cipher: Cipher| match cipher {
            // Its check byte may be what is damaged, and is quick to try.
            Cipher::ZipCrypto => !options.passwords.is_empty(),
            _ => RawMember::new(self.source, &reading.entry, reading.start, options)
                .keys(cipher)
                .is_ok(),
        };
        reading.has_sums
            && reading.entry.method().can_decompress()
            && reading.entry.cipher().is_none_or(opens)
    }

    /// Adds the members that the scan missed for a flipped bit in their only header.
    fn find_unseen(&mut self, candidates: &mut Vec<Candidate>) -> Result<()> {
        let is_unlisted = |candidate: &&Candidate| candidate.records == Records::LocalOnly;
        let ends = candidates
            .iter()
            .filter(is_unlisted)
            .filter(|it| it.state == State::Sound)
            .map(|it| it.end);
        let mut unseen = Vec::new();
        for start in [0].into_iter().chain(ends) {
            let next = candidates.get(candidates.partition_point(|it| it.at < start));
            let room = start..next.map_or(self.source.length(), |next| next.at);
            if !header::is_worth_searching(self.source, &room)? {
                continue;
            }
            let effort = Effort::new(self.options, self.short_allowance(room.end - start), 0);
            let found = header::search(self.source, room, self.options, &effort)?;
            self.budget_left = self.budget_left.saturating_sub(effort.spent());
            unseen.extend(found.map(|reading| Candidate {
                tried: effort.tried(),
                ..Candidate::new(start, Records::LocalOnly, State::Sound, reading)
            }));
        }
        candidates.extend(unseen);
        candidates.sort_by_key(|candidate| candidate.at);
        Ok(())
    }
}
