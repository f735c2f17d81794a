//! Searches a stream for the change of one byte that makes it right, backwards from where decoding
//! broke.
//!
//! Edits among LZ77 tokens are judged by the `parse` and its `weights`, in time that is linear in
//! the stream. All others are decoded from a checkpoint, unless the `sieve` rules them out.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::baseline::Baseline;
use super::edit::{Edit, EditKind};
use super::parse::{AfterEdit, Parse};
use super::run::{DamagedStream, DecoderRun};
use super::sieve::Sieve;
use super::stored;
use super::weights::{self, Finalist};
use crate::recover::RecoverOptions;
use crate::recover::repair::budget::SearchBudget;
use crate::recover::repair::case::Case;
use crate::recover::report::change::GaveUp;

/// About this many candidates make one task for a core.
const TASK: usize = 256;
/// The charge for reading one token, and for weighing one finalist.
const TOKEN_COST: u64 = 8;
const FINALIST_COST: u64 = 128;
/// Data of up to this length is searched in full even where every edit has to be decoded. That is
/// about as far as the default budget reaches for Shrink: 2,560 places with 256 values each, at
/// some 6 KB of work for a candidate, come to 4 GB.
const SMALL: usize = 2560;
/// Where the default budget does not cover a search, it gets this much for the bytes just before
/// the break. Further back, each byte costs more and is less likely to be the damaged one. The
/// share is a judgement: it is what a member that is beyond repair wastes.
const NEAR_BREAK_WORK: u64 = RecoverOptions::DEFAULT_BUDGET / 32;
/// Where the odds do not cover a search, this many bytes before the break are tried. With 256
/// values each, they use up a 65th of the candidates allowed.
const NEAR_BREAK: usize = 256;
/// A stream that stops within so many bytes of its end is taken to have only reached its stated
/// size early, which says nothing of where the damage is. The number is a judgement.
const NEAR_END: usize = 256;

/// The edit that gives `data` its stated CRC and size.
pub fn search(case: &Case<'_>, data: &[u8], kind: EditKind) -> Option<Edit> {
    let (budget, memory) = (case.budget, case.circumstances.memory_left);
    if case.is_plain() {
        return stored::edit(data, kind, case.hypothesis.entry.sums.crc, budget);
    }
    case.with_streams(data, |stream| {
        let baseline = Baseline::new(stream, budget)?;
        EditSearch { baseline, kind, budget }.run(memory)
    })
}

/// The search for one kind of edit in one stream. A *place* is the index of a byte to edit.
struct EditSearch<'a> {
    baseline: Baseline<'a>,
    kind: EditKind,
    budget: &'a SearchBudget<'a>,
}

/// One thread's decoders: `walker` goes through the unedited stream, and `trial` branches off.
struct RunPair<'a> {
    walker: DecoderRun<'a>,
    /// How far `walker` has come.
    walked: Option<usize>,
    trial: DecoderRun<'a>,
}

impl<'a> RunPair<'a> {
    fn new(stream: DamagedStream<'a>) -> Self {
        Self { walker: DecoderRun::new(stream), walked: None, trial: DecoderRun::new(stream) }
    }
}

impl<'a> EditSearch<'a> {
    /// Tries the places among tokens by their parse, and those in the stream's header by decoding.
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

    /// The most edits at so many places.
    fn candidates(&self, places: usize) -> u64 {
        (places as u64).saturating_mul(self.kind.choices() as u64)
    }

    /// Whether the baseline met a fault, which points to damage shortly before it.
    fn has_broken(&self) -> bool {
        self.baseline.broke_at + NEAR_END < self.baseline.stream.data.len()
    }

    /// The part of `places` to search. If the odds do not allow every value at all of them, the few
    /// that they allow would hardly hold the damaged byte. So only those just before a break are
    /// kept.
    fn within_odds(&self, places: Range<usize>) -> Range<usize> {
        let is_covered = self.candidates(places.len()) <= self.budget.candidates_left();
        if is_covered || self.kind.has_few_choices() || self.budget.is_raised() {
            return places;
        }
        self.budget.give_up(GaveUp::Odds);
        let reach = if self.has_broken() { NEAR_BREAK } else { 0 };
        places.end.saturating_sub(reach).max(places.start)..places.end
    }

    /// The most work to spend on decoding the edits at so many `places`: no limit if the default
    /// budget covers them, and otherwise enough for the bytes just before the break.
    fn worth(&self, places: usize) -> u64 {
        let Baseline { stream, work, .. } = self.baseline;
        // On average an edit lies halfway through the stream.
        let cost = self.candidates(places).saturating_mul(work / 2);
        let is_covered = cost <= self.share(RecoverOptions::DEFAULT_BUDGET, places)
            && (self.kind.has_few_choices() || !self.has_broken());
        match is_covered || stream.data.len() <= SMALL || self.budget.is_raised() {
            true => u64::MAX,
            false => self.share(NEAR_BREAK_WORK, places),
        }
    }

    /// The part of `work` that is due to so many `places`. The damage is equally likely to be at
    /// any byte before the break, so it is their share of those.
    fn share(&self, work: u64, places: usize) -> u64 {
        work / self.baseline.broke_at.max(places).max(1) as u64 * places as u64
    }

    /// Shares `places` out among the cores, from the last to the first.
    fn race(
        &self,
        places: Range<usize>,
        task: impl Fn(&mut RunPair<'a>, Range<usize>) -> Option<Edit> + Sync,
    ) -> Option<Edit> {
        // Enough places to repay the seek to the first, and few enough to keep close to that order.
        let per_task = TASK.div_ceil(self.kind.choices()).clamp(4, 32);
        let new_runs = || RunPair::new(self.baseline.stream);
        self.budget.race(places.len().div_ceil(per_task), new_runs, |runs, index| {
            let end = places.end - index * per_task;
            task(runs, end.saturating_sub(per_task).max(places.start)..end)
        })
    }

    /// Decodes the edits at `places`, as far back as that is worth.
    fn sweep_decoding(&self, places: Range<usize>) -> Option<Edit> {
        let limit = self.budget.spent().saturating_add(self.worth(places.len()));
        let sieve = Sieve::new(self.baseline.stream, self.kind);
        self.race(places, |runs, places| {
            let mut edits = Vec::new();
            for at in places.clone() {
                match &sieve {
                    Some(sieve) => edits.extend(sieve.edits(at, self.kind)),
                    None => edits.extend(self.kind.edits(self.baseline.stream.data, at)),
                }
            }
            self.budget.spend(TOKEN_COST * self.candidates(places.len()));
            let mut admitted = edits.into_iter().take_while(|_| self.admits_within(limit));
            admitted.find(|edit| self.decodes_right(runs, *edit))
        })
    }

    /// Counts one more candidate, unless the search has to stop or has spent more than `limit`.
    fn admits_within(&self, limit: u64) -> bool {
        let is_worth_it = self.budget.spent() <= limit;
        if !is_worth_it {
            self.budget.give_up(GaveUp::LongShot);
        }
        is_worth_it && self.budget.admit(1).is_some()
    }

    /// Judges every edit at `places` by its tokens, and decodes only those that these leave open.
    fn sweep_tokens(&self, parse: &Parse<'_>, places: Range<usize>) -> Option<Edit> {
        let (DamagedStream { data, sums, .. }, all_finalists) =
            (self.baseline.stream, Mutex::new(Vec::new()));
        let decoded = self.race(places, |runs, places| {
            self.budget.admit(self.candidates(places.len()))?;
            let (mut finalists, mut tokens) = (Vec::new(), 0);
            for at in places {
                let first = parse.step_before(at);
                for edit in self.kind.edits(data, at) {
                    let follow = |first| parse.follow(first, (edit, self.kind), |_| tokens += 1);
                    match first.map_or(AfterEdit::Undecided, follow) {
                        AfterEdit::Broken => {}
                        AfterEdit::Rejoined { steps, drift } => {
                            let end = parse.end_giving(sums.size, steps.end, drift);
                            finalists.extend(end.map(|end| Finalist { edit, steps, end }));
                        }
                        AfterEdit::Undecided if !self.budget.affords(0) => break,
                        AfterEdit::Undecided if self.decodes_right(runs, edit) => {
                            return Some(edit);
                        }
                        AfterEdit::Undecided => {}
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
            let mut runs = RunPair::new(self.baseline.stream);
            let mut winners = weights::winners(parse, self.kind, finalists, sums);
            winners.find(|edit| self.decodes_right(&mut runs, *edit))
        })
    }

    /// Whether the stream checks out with `edit` made.
    fn decodes_right(&self, runs: &mut RunPair<'a>, edit: Edit) -> bool {
        let RunPair { walker, walked, trial } = runs;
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
