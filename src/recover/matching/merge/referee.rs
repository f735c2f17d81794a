//! Tells which version of a dispute to believe, by the bytes themselves.
//!
//! In compressed data the true version is the one that keeps the encoder's rules. The disputes are
//! settled from first to last, each on top of those before it, so the time is linear in their number.
//! Stored data has no rules. There, noise shows by byte values that are rare in the rest.

use super::DataPiece;
use super::plan::StretchVersion;
use super::vote::{FILLER_DOUBT, VOTE_DOUBT};
use crate::codec::rules::{Habits, Probe};
use crate::codec::{Method, StreamFormat};
use crate::format::entry::Entry;
use crate::recover::repair::budget::CHECK_COST;

/// The doubt for each token that breaks a rule, beyond those of the best version. Two count as a vote.
const BREACH_DOUBT: u32 = VOTE_DOUBT / 2;
/// The rules can outweigh one vote, as two copies may share their noise, but not a filler.
const MOST_RULE_DOUBT: u32 = 2 * VOTE_DOUBT;
/// A version of stored data gets one doubt for every so many bits that it would take, beyond the best
/// version's, in a code made for the undisputed bytes. That stays below a vote.
const BITS_A_DOUBT: f64 = 4.0;
/// How much undisputed data is read behind a version. A wrong byte often breaks no rule until later
/// tokens copy what it has spoiled.
const LOOKAHEAD: usize = 2048;
/// The probe is given data in steps of this length, so that it can be stopped.
const STEP: usize = 4096;
/// The content that may be checked for each byte of data, and in all: about a second's work. Any
/// later disputes are left to the votes.
const WORK_A_BYTE: u64 = 256;
const MOST_WORK: u64 = 32 << 20;
/// A small budget allows fewer bytes. So many are allowed with no budget at all, as a partial file
/// rests on the referee too.
const LEAST_WORK: u64 = 1 << 20;

/// What can judge the bytes of one member.
#[derive(Clone, Copy)]
pub(super) enum Referee {
    /// The data is a stream, which may have rules, for content of the stated `size`. One plan may
    /// have up to `work` bytes checked.
    Rules { format: StreamFormat, size: u64, work: u64 },
    /// The data is the content.
    ByteValues,
    /// The data is encrypted.
    None,
}

impl Referee {
    pub fn of(entry: &Entry, budget: u64) -> Self {
        let work = entry.compressed_size().saturating_mul(WORK_A_BYTE);
        let work = work.min((budget / CHECK_COST).clamp(LEAST_WORK, MOST_WORK));
        match entry.method() {
            _ if entry.cipher().is_some() => Self::None,
            Method::STORE => Self::ByteValues,
            _ => Self::Rules { format: entry.packing.format, size: entry.size(), work },
        }
    }

    /// Adds to the doubts of the versions in `stretches`, which start with the data and have no gap.
    pub fn weigh(self, stretches: &mut [Vec<StretchVersion>], pieces: &[&DataPiece]) {
        let Some(last) = stretches.iter().rposition(|versions| is_open(versions)) else { return };
        match self {
            Self::Rules { format, size, work } => {
                if let Some(mut trial) =
                    Trial::new(format, size, work, &likeliest_data(stretches, pieces))
                {
                    trial.settle(stretches, last, pieces);
                }
            }
            Self::ByteValues => weigh_byte_values(stretches, pieces),
            Self::None => {}
        }
    }

    /// Where the likeliest data of `stretches` first breaks a rule.
    pub fn first_breach(
        self,
        stretches: &[Vec<StretchVersion>],
        pieces: &[&DataPiece],
    ) -> Option<usize> {
        let Self::Rules { format, size, work } = self else { return None };
        let data = likeliest_data(stretches, pieces);
        let (breaches, halt) = Probe::new(format)?.survey(&data, size.min(work));
        let first = breaches.first().or(halt.is_final.then_some(&halt.at))?;
        usize::try_from(first.bit / 8).ok().filter(|at| *at < data.len())
    }
}

/// The check of one plan against the rules.
struct Trial {
    /// It stands within `data`.
    probe: Probe,
    /// The data so far, with the best version of each stretch.
    data: Vec<u8>,
    size: u64,
    work_left: u64,
}

impl Trial {
    /// Which rules the encoder keeps is learned from `sample`. `None` if the method has none.
    fn new(format: StreamFormat, size: u64, work_left: u64, sample: &[u8]) -> Option<Self> {
        let mut probe = Probe::new(format)?;
        probe.survey(sample, Habits::SAMPLE as u64);
        probe.restart();
        Some(Self { probe, data: Vec::new(), size, work_left })
    }

    /// Weighs the open disputes up to the stretch with the index `last`. `None` if the work runs out.
    fn settle(
        &mut self,
        stretches: &mut [Vec<StretchVersion>],
        last: usize,
        pieces: &[&DataPiece],
    ) -> Option<()> {
        for index in 0..=last {
            let (versions, later) = stretches[index..].split_first_mut()?;
            if is_open(versions) {
                let agreed = later.iter().take_while(|versions| !is_open(versions));
                let ahead = agreed.filter_map(|it| likeliest(it)).flat_map(|it| it.bytes(pieces));
                self.weigh(versions, &Vec::from_iter(ahead.take(LOOKAHEAD)), pieces)?;
            }
            for step in Vec::from_iter(likeliest(versions)?.bytes(pieces)).chunks(STEP) {
                self.data.extend(step);
                self.probe.advance(&self.data);
                self.pay()?;
            }
        }
        Some(())
    }

    /// Adds to the doubt of each of `versions` for the rules that it breaks, with `ahead` behind it.
    fn weigh(
        &mut self,
        versions: &mut [StretchVersion],
        ahead: &[u8],
        pieces: &[&DataPiece],
    ) -> Option<()> {
        let counts = Vec::from_iter(versions.iter().map(|version| {
            let settled = self.data.len();
            self.data.extend(version.bytes(pieces).chain(ahead.iter().copied()));
            let count = self.count_breaches();
            self.data.truncate(settled);
            count
        }));
        let fewest = *counts.iter().min()?;
        for (version, count) in versions.iter_mut().zip(counts) {
            version.doubt += (count - fewest).saturating_mul(BREACH_DOUBT).min(MOST_RULE_DOUBT);
        }
        self.pay()
    }

    /// How many of the tokens that the probe has not passed break a rule. A stream that stops short of
    /// its size is worse than any other.
    fn count_breaches(&mut self) -> u32 {
        let mut count = 0_u32;
        let halt = self.probe.look_ahead(&self.data, |_| {
            count = count.saturating_add(1);
            true
        });
        if halt.is_final && halt.at.offset < self.size { u32::MAX } else { count }
    }

    fn pay(&mut self) -> Option<()> {
        self.work_left = self.work_left.checked_sub(self.probe.take_work())?;
        Some(())
    }
}

/// Whether a stretch has several versions that are no filler.
fn is_open(versions: &[StretchVersion]) -> bool {
    versions.iter().filter(|version| version.doubt < FILLER_DOUBT).count() > 1
}

/// The first of the versions with the least doubt.
pub(super) fn likeliest(versions: &[StretchVersion]) -> Option<&StretchVersion> {
    versions.iter().min_by_key(|version| version.doubt)
}

fn likeliest_data(stretches: &[Vec<StretchVersion>], pieces: &[&DataPiece]) -> Vec<u8> {
    stretches.iter().filter_map(|it| likeliest(it)).flat_map(|it| it.bytes(pieces)).collect()
}

fn weigh_byte_values(stretches: &mut [Vec<StretchVersion>], pieces: &[&DataPiece]) {
    let mut counts = [1_u64; 256];
    let agreed = stretches.iter().filter(|it| !is_open(it)).filter_map(|it| likeliest(it));
    agreed.flat_map(|it| it.bytes(pieces)).for_each(|byte| counts[usize::from(byte)] += 1);
    let total = counts.iter().sum::<u64>() as f64;
    let widths = counts.map(|count| (total / count as f64).log2());
    let bits = |version: &StretchVersion| -> f64 {
        version.bytes(pieces).map(|byte| widths[usize::from(byte)]).sum()
    };
    for versions in stretches.iter_mut().filter(|it| is_open(it)) {
        let credible = versions.iter().filter(|version| version.doubt < FILLER_DOUBT);
        let fewest = credible.map(bits).fold(f64::INFINITY, f64::min);
        for version in versions {
            version.doubt += (((bits(version) - fewest) / BITS_A_DOUBT) as u32).min(VOTE_DOUBT - 1);
        }
    }
}
