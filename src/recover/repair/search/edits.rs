//! Searches a stream for the change of one byte that makes it right, backwards from where decoding
//! broke.
//!
//! Edits among LZ77 tokens are judged by the `parse` and its `weights`, in time that is linear in
//! the stream. All others are decoded from a checkpoint.

use std::ops::Range;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::baseline::{Baseline, Lengths};
use super::edit::{Edit, EditKind};
use super::parse::{Outcome, Parse};
use super::run::{Run, Stream};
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
/// A sweep that costs no more than this needs no filter.
const CHEAP_SWEEP: u64 = 256 << 20;
/// A sweep that would cost more than this is unlikely to get to the damage in the default budget.
const LONGEST_SWEEP: u64 = 2 * RecoverOptions::DEFAULT_BUDGET;
/// The candidates before a break that are tried in any case.
const NEAR_BREAK: usize = 64 << 10;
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
        Search { baseline, kind, budget, lengths: OnceLock::new() }.run(memory)
    })
}

struct Search<'a> {
    baseline: Baseline<'a>,
    kind: EditKind,
    budget: &'a SearchBudget<'a>,
    lengths: OnceLock<Option<Lengths<'a>>>,
}

/// How a candidate that has to be decoded is dropped early.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Filter {
    /// Once its drift is steady and wrong. Damage in a stream's tables can fool that.
    Drift,
    /// Only when it breaks.
    None,
}

/// One thread's decoders: `walker` goes through the unedited stream, and `trial` branches off.
struct Runs<'a> {
    walker: Run<'a>,
    /// How far `walker` has come.
    walked: Option<usize>,
    trial: Run<'a>,
}

impl<'a> Search<'a> {
    fn run(&self, memory: u64) -> Option<Edit> {
        let stream = self.baseline.stream;
        // A byte can also be missing just after those that were read.
        let end = self.baseline.broke_at + usize::from(self.kind == EditKind::Insert);
        let parse = Parse::new(stream, memory);
        self.budget.spend(parse.as_ref().map_or(0, |it| it.content.len() as u64));
        let Some(parse) = parse else {
            let by_drift = self.lengths().and_then(|_| self.sweep(0..end, Filter::Drift));
            return by_drift.or_else(|| self.sweep(self.worth_decoding(0..end), Filter::None));
        };
        let header = 0..parse.header_length().min(end);
        self.sweep_tokens(&parse, self.worth_parsing(header.end..end)).or_else(|| {
            let quickly = self.lengths().filter(|_| !self.is_cheap(header.len()));
            let header = if quickly.is_some() { self.worth_parsing(header) } else { header };
            let by_drift = quickly.and_then(|_| self.sweep(header.clone(), Filter::Drift));
            by_drift.or_else(|| self.sweep(self.worth_decoding(header), Filter::None))
        })
    }

    fn lengths(&self) -> Option<&Lengths<'a>> {
        self.lengths.get_or_init(|| Lengths::new(self.baseline.stream, self.budget)).as_ref()
    }

    fn candidates(&self, places: usize) -> u64 {
        (places as u64).saturating_mul(self.kind.choices() as u64)
    }

    /// Whether every edit at so many places can be decoded as far as the unedited stream is.
    fn is_cheap(&self, places: usize) -> bool {
        self.candidates(places).saturating_mul(self.baseline.work) <= CHEAP_SWEEP
    }

    /// What to search of `places`, where only a part can be. A stream that broke did so soon after
    /// its damage. In any other, the damage may be anywhere, and a part is a poor bet.
    fn part_of(&self, places: Range<usize>, reason: GaveUp) -> Range<usize> {
        if self.budget.is_raised() {
            return places;
        }
        self.budget.give_up(reason);
        let has_broken = self.baseline.broke_at + NEAR_END < self.baseline.stream.data.len();
        let reach = if has_broken { NEAR_BREAK / self.kind.choices() } else { 0 };
        places.start.max(self.baseline.broke_at.saturating_sub(reach)).min(places.end)..places.end
    }

    fn worth_parsing(&self, places: Range<usize>) -> Range<usize> {
        let odds_left = Repair::MOST_CANDIDATES.saturating_sub(self.budget.tried());
        let is_covered = self.candidates(places.len()) <= odds_left;
        match is_covered || matches!(self.kind, EditKind::Flip | EditKind::Delete) {
            true => places,
            false => self.part_of(places, GaveUp::Odds),
        }
    }

    fn worth_decoding(&self, places: Range<usize>) -> Range<usize> {
        // On average a candidate is decoded half way. Many break sooner, but not in a table.
        let each = if places.end < self.baseline.broke_at {
            4 * self.baseline.work
        } else {
            self.baseline.work / 2
        };
        match self.candidates(places.len()).saturating_mul(each) <= LONGEST_SWEEP {
            true => places,
            false => self.part_of(places, GaveUp::Unpromising),
        }
    }

    /// Shares `places` out among the cores, from the last to the first.
    fn race(
        &self,
        places: Range<usize>,
        task: impl Fn(&mut Runs<'a>, Range<usize>) -> Option<Edit> + Sync,
    ) -> Option<Edit> {
        let (stream, share) =
            (self.baseline.stream, TASK.div_ceil(self.kind.choices()).clamp(4, 32));
        let new_runs = || Runs { walker: Run::new(stream), walked: None, trial: Run::new(stream) };
        self.budget.race(places.len().div_ceil(share), new_runs, |runs, index| {
            let end = places.end - index * share;
            task(runs, end.saturating_sub(share).max(places.start)..end)
        })
    }

    /// Decodes every edit at `places`.
    fn sweep(&self, places: Range<usize>, filter: Filter) -> Option<Edit> {
        self.race(places, |runs, places| {
            let edits = places.flat_map(|at| self.kind.edits(self.baseline.stream.data, at));
            let mut admitted = edits.take_while(|_| self.budget.admit(1).is_some());
            admitted.find(|edit| self.decodes_right(runs, *edit, filter))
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
                        Outcome::Undecided if self.decodes_right(runs, edit, Filter::Drift) => {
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
            let stream = self.baseline.stream;
            let mut runs = Runs { walker: Run::new(stream), walked: None, trial: Run::new(stream) };
            let mut winners = weights::winners(parse, self.kind, finalists, sums);
            winners.find(|edit| self.decodes_right(&mut runs, *edit, Filter::None))
        })
    }

    fn decodes_right(&self, runs: &mut Runs<'a>, edit: Edit, filter: Filter) -> bool {
        let Runs { walker, walked, trial } = runs;
        let data = self.baseline.stream.data;
        match walked.replace(edit.at).filter(|walked| *walked <= edit.at) {
            Some(walked) => walker.feed(&data[walked..edit.at]),
            None => self.baseline.seek(walker, edit.at),
        }
        trial.restore(walker);
        trial.feed(edit.byte.as_slice());
        let lengths = (filter == Filter::Drift).then(|| self.lengths()).flatten();
        let is_right = self.ends_right(trial, edit.at + self.kind.removed(), lengths);
        self.budget.spend(trial.take_work() + walker.take_work());
        is_right
    }

    /// Whether `run` comes out right on the data from `position` on.
    fn ends_right(
        &self,
        run: &mut Run<'_>,
        mut position: usize,
        lengths: Option<&Lengths<'_>>,
    ) -> bool {
        if let Some(lengths) = lengths {
            let drift;
            (position, drift) = lengths.follow(run, position);
            if drift.is_some_and(|drift| !lengths.wanted.contains(&drift)) {
                return false;
            }
            if let (Some(0), Some(error)) = (drift, self.baseline.crc_error) {
                let effect;
                (position, effect) = lengths.follow_until_faded(run, position);
                if effect.is_some_and(|effect| effect != error) {
                    return false;
                }
            }
        }
        run.feed(&self.baseline.stream.data[position..]);
        run.finish()
    }
}
