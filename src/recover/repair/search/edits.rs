//! Searches a stream for the change of one byte that makes it right, backwards from where decoding
//! broke.
//!
//! Edits among LZ77 tokens are judged by the `parse` and its `weights`, in time that is linear in
//! the stream. All others are decoded from a checkpoint, unless the `sieve` rules them out.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::baseline::Baseline;
use super::edit::{Edit, EditKind};
use super::parse::{Outcome, Parse};
use super::run::{Run, Stream};
use super::sieve::Sieve;
use super::stored;
use super::weights::{self, Finalist};
use crate::recover::RecoverOptions;
use crate::recover::repair::budget::SearchBudget;
use crate::recover::repair::case::Case;
use crate::recover::report::change::{GaveUp, Repair};

/// About this many candidates make one task.
const TASK: usize = 256;
/// What it is taken to cost, in bytes, to read one token and to weigh one finalist.
const TOKEN_COST: u64 = 8;
const FINALIST_COST: u64 = 128;
/// Data of up to this length is always searched in full.
const SMALL: usize = 2560;
/// Where the default budget does not cover a search, it gets this much for the bytes just before
/// the break. Further back, each byte costs more and is less likely to be the damaged one.
const NEAR_BREAK_WORK: u64 = RecoverOptions::DEFAULT_BUDGET / 32;
/// And this many bytes, where the odds do not cover it.
const NEAR_BREAK: usize = 256;
/// A stream that stops within so many bytes of its end has only come out too long.
const NEAR_END: usize = 256;

/// The edit that gives `data` its stated CRC and size.
pub(in crate::recover::repair) fn search(
    case: &Case<'_>,
    data: &[u8],
    kind: EditKind,
) -> Option<Edit> {
    let (budget, memory) = (case.budget, case.circumstances.memory_left);
    if case.is_plain() {
        return stored::edit(data, kind, case.hypothesis.entry.sums.crc, budget);
    }
    case.with_streams(data, |stream| {
        let baseline = Baseline::new(stream, budget)?;
        Search { baseline, kind, budget }.run(memory)
    })
}

struct Search<'a> {
    baseline: Baseline<'a>,
    kind: EditKind,
    budget: &'a SearchBudget<'a>,
}

/// One thread's decoders: `walker` goes through the unedited stream, and `trial` branches off.
struct Runs<'a> {
    walker: Run<'a>,
    /// How far `walker` has come.
    walked: Option<usize>,
    trial: Run<'a>,
}

impl<'a> Runs<'a> {
    fn new(stream: Stream<'a>) -> Self {
        Self { walker: Run::new(stream), walked: None, trial: Run::new(stream) }
    }
}

impl<'a> Search<'a> {
    fn run(&self, memory: u64) -> Option<Edit> {
        let stream = self.baseline.stream;
        // A byte can also be missing just after those that were read.
        let end = self.baseline.broke_at + usize::from(self.kind == EditKind::Insert);
        let parse = Parse::new(stream, memory);
        self.budget.spend(parse.as_ref().map_or(0, |it| it.content.len() as u64));
        let Some(parse) = parse else { return self.sweep_decoding(0..end) };
        let header = 0..parse.header_length().min(end);
        let tokens = self.within_odds(header.end..end);
        self.sweep_tokens(&parse, tokens).or_else(|| self.sweep_decoding(header))
    }

    fn candidates(&self, places: usize) -> u64 {
        (places as u64).saturating_mul(self.kind.choices() as u64)
    }

    fn has_broken(&self) -> bool {
        self.baseline.broke_at + NEAR_END < self.baseline.stream.data.len()
    }

    /// What to search of `places`. Where the odds allow every value at only a few of them, the bet
    /// is a poor one, unless a break tells which.
    fn within_odds(&self, places: Range<usize>) -> Range<usize> {
        let odds_left = Repair::MOST_CANDIDATES.saturating_sub(self.budget.tried());
        let is_covered = self.candidates(places.len()) <= odds_left;
        if is_covered || self.kind.has_few_choices() || self.budget.is_raised() {
            return places;
        }
        self.budget.give_up(GaveUp::Odds);
        let reach = if self.has_broken() { NEAR_BREAK } else { 0 };
        places.end.saturating_sub(reach).max(places.start)..places.end
    }

    /// The work that decoding every edit at so many `places` is worth: all that it takes, or little.
    fn worth(&self, places: usize) -> u64 {
        let Baseline { stream, broke_at, work, .. } = self.baseline;
        // The chance that the damage is at one of them is their share of all that was decoded.
        let share = |whole: u64| whole / broke_at.max(places).max(1) as u64 * places as u64;
        let cost = self.candidates(places).saturating_mul(work / 2);
        let is_covered = cost <= share(RecoverOptions::DEFAULT_BUDGET)
            && (self.kind.has_few_choices() || !self.has_broken());
        match is_covered || stream.data.len() <= SMALL || self.budget.is_raised() {
            true => u64::MAX,
            false => share(NEAR_BREAK_WORK),
        }
    }

    /// Shares `places` out among the cores, from the last to the first.
    fn race(
        &self,
        places: Range<usize>,
        task: impl Fn(&mut Runs<'a>, Range<usize>) -> Option<Edit> + Sync,
    ) -> Option<Edit> {
        let share = TASK.div_ceil(self.kind.choices()).clamp(4, 32);
        let new_runs = || Runs::new(self.baseline.stream);
        self.budget.race(places.len().div_ceil(share), new_runs, |runs, index| {
            let end = places.end - index * share;
            task(runs, end.saturating_sub(share).max(places.start)..end)
        })
    }

    /// Decodes the edits at `places`, as far back as that is worth.
    fn sweep_decoding(&self, places: Range<usize>) -> Option<Edit> {
        let limit = self.budget.spent().saturating_add(self.worth(places.len()));
        let goes_on = || {
            let is_worth_it = self.budget.spent() <= limit;
            if !is_worth_it {
                self.budget.give_up(GaveUp::LongShot);
            }
            is_worth_it && self.budget.admit(1).is_some()
        };
        let sieve = Sieve::new(self.baseline.stream, self.kind);
        self.race(places, |runs, places| {
            let mut edits = Vec::new();
            for at in places.clone() {
                match &sieve {
                    Some(sieve) => sieve.edits(at, self.kind).for_each(|edit| edits.push(edit)),
                    None => edits.extend(self.kind.edits(self.baseline.stream.data, at)),
                }
            }
            self.budget.spend(TOKEN_COST * self.candidates(places.len()));
            edits.into_iter().take_while(|_| goes_on()).find(|edit| self.decodes_right(runs, *edit))
        })
    }

    /// Judges every edit at `places` by its tokens, and decodes only those that these leave open.
    fn sweep_tokens(&self, parse: &Parse<'_>, places: Range<usize>) -> Option<Edit> {
        let (Stream { data, sums, .. }, all_finalists) =
            (self.baseline.stream, Mutex::new(Vec::new()));
        let decoded = self.race(places, |runs, places| {
            self.budget.admit(self.candidates(places.len()))?;
            let (mut finalists, mut tokens) = (Vec::new(), 0);
            for at in places {
                let first = parse.step_before(at);
                for edit in self.kind.edits(data, at) {
                    let follow = |first| parse.follow(first, (edit, self.kind), |_| tokens += 1);
                    match first.map_or(Outcome::Undecided, follow) {
                        Outcome::Broken => {}
                        Outcome::Rejoined { steps, drift } => {
                            let end = parse.end_giving(sums.size, steps.end, drift);
                            finalists.extend(end.map(|end| Finalist { edit, steps, end }));
                        }
                        Outcome::Undecided if !self.budget.affords(0) => break,
                        Outcome::Undecided if self.decodes_right(runs, edit) => {
                            return Some(edit);
                        }
                        Outcome::Undecided => {}
                    }
                }
            }
            self.budget.spend(TOKEN_COST * tokens);
            all_finalists.lock().unwrap_or_else(PoisonError::into_inner).append(&mut finalists);
            None
        });
        decoded.or_else(|| {
            let finalists = all_finalists.into_inner().unwrap_or_else(PoisonError::into_inner);
            self.budget.spend(FINALIST_COST * finalists.len() as u64);
            let mut runs = Runs::new(self.baseline.stream);
            let mut winners = weights::winners(parse, self.kind, finalists, sums);
            winners.find(|edit| self.decodes_right(&mut runs, *edit))
        })
    }

    fn decodes_right(&self, runs: &mut Runs<'a>, edit: Edit) -> bool {
        let Runs { walker, walked, trial } = runs;
        let data = self.baseline.stream.data;
        match walked.replace(edit.at).filter(|walked| *walked <= edit.at) {
            Some(walked) => walker.feed(&data[walked..edit.at]),
            None => self.baseline.seek(walker, edit.at),
        }
        trial.restore(walker);
        trial.feed(edit.byte.as_slice());
        trial.feed(&data[edit.at + self.kind.removed()..]);
        let is_right = trial.finish();
        self.budget.spend(trial.take_work() + walker.take_work());
        is_right
    }
}
