//! Searches a stream for the change of one byte that makes it right, backwards from where decoding
//! broke.

use super::baseline::{Baseline, Lengths};
use super::run::{Run, Stream};
use super::stored;
use crate::recover::repair::budget::SearchBudget;
use crate::recover::repair::case::Case;

/// The candidates that make one task, about.
const TASK: usize = 256;
/// A sweep that decodes every candidate in full is made wherever it costs no more than this.
const CHEAP_SWEEP: u64 = 256 << 20;
/// Trying every value at every place is worth the default budget up to this many bytes of data.
const MOST_FOR_ALL_VALUES: u64 = 8 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::recover) enum EditKind {
    /// Flip one bit.
    Flip,
    /// Give a byte a value that differs in several bits.
    Replace,
    Insert,
    Delete,
}

/// At index `at`, `byte` goes in, and one byte comes out unless it is an insertion.
#[derive(Clone, Copy, Debug)]
pub(in crate::recover) struct Edit {
    pub at: usize,
    pub byte: Option<u8>,
}

impl EditKind {
    /// How many of the damaged bytes it takes out.
    pub fn removed(self) -> usize {
        usize::from(self != Self::Insert)
    }

    /// The most candidates at one place.
    pub(super) fn choices(self) -> usize {
        match self {
            Self::Flip => 8,
            Self::Replace => 255 - 8,
            Self::Insert => 256,
            Self::Delete => 1,
        }
    }

    /// Whether it can put `new` in the place of `old`.
    pub(super) fn allows(self, old: Option<u8>, new: Option<u8>) -> bool {
        match (self, old, new) {
            (Self::Flip, Some(old), Some(new)) => (old ^ new).count_ones() == 1,
            (Self::Replace, Some(old), Some(new)) => (old ^ new).count_ones() > 1,
            (Self::Insert, _, Some(_)) | (Self::Delete, Some(_), None) => true,
            _ => false,
        }
    }

    /// All its edits at index `at` of `data`.
    pub(super) fn edits(self, data: &[u8], at: usize) -> impl Iterator<Item = Edit> {
        let old = data.get(at).copied();
        let count = if self == Self::Replace { 256 } else { self.choices() };
        let values = (0..count).map(move |index| match self {
            Self::Flip => old.map(|old| old ^ 1 << index),
            Self::Replace | Self::Insert => Some(index as u8),
            Self::Delete => None,
        });
        values.filter(move |new| self.allows(old, *new)).map(move |byte| Edit { at, byte })
    }
}

/// The edit that gives `data` its stated CRC and size.
pub(in crate::recover::repair) fn search(
    case: &Case<'_>,
    data: &[u8],
    kind: EditKind,
) -> Option<Edit> {
    match case.is_plain() {
        true => stored::edit(data, kind, case.hypothesis.entry.sums.crc, case.budget),
        false => case.with_streams(data, |stream| search_stream(stream, kind, case.budget)),
    }
}

/// Whether the default budget covers a fair share of the search.
pub(in crate::recover::repair) fn is_within_reach(case: &Case<'_>, kind: EditKind) -> bool {
    matches!(kind, EditKind::Flip | EditKind::Delete)
        || case.hypothesis.entry.compressed_size() <= MOST_FOR_ALL_VALUES
}

fn search_stream(stream: Stream<'_>, kind: EditKind, budget: &SearchBudget<'_>) -> Option<Edit> {
    let baseline = Baseline::new(stream, budget)?;
    // A byte can also be missing just after those that were read.
    let places = baseline.broke_at + usize::from(kind == EditKind::Insert);
    let Some(lengths) = Lengths::new(stream, budget) else {
        return sweep(&baseline, None, kind, places, budget);
    };
    sweep(&baseline, Some(&lengths), kind, places, budget).or_else(|| {
        // Going by the drift is far quicker, but damage in the stream's tables can fool it.
        let each = stream.sums.size.saturating_add(stream.data.len() as u64) / 2;
        let is_cheap = each.saturating_mul((places * kind.choices()) as u64) <= CHEAP_SWEEP;
        let places = if is_cheap { places } else { lengths.tables_length().min(places) };
        sweep(&baseline, None, kind, places, budget)
    })
}

/// Tries the edits at the first so many `places`, from the last to the first.
fn sweep(
    baseline: &Baseline<'_>,
    lengths: Option<&Lengths<'_>>,
    kind: EditKind,
    places: usize,
    budget: &SearchBudget<'_>,
) -> Option<Edit> {
    let (stream, block) = (baseline.stream, TASK.div_ceil(kind.choices()).clamp(4, 32));
    let new_runs = || (Run::new(stream), Run::new(stream));
    budget.race(places.div_ceil(block), new_runs, |(walker, trial), index| {
        let end = places - index * block;
        let start = end.saturating_sub(block);
        baseline.seek(walker, start);
        for at in start..end {
            for edit in kind.edits(stream.data, at) {
                budget.admit(1)?;
                trial.restore(walker);
                trial.feed(edit.byte.as_slice());
                let is_right = ends_right(trial, baseline, at + kind.removed(), lengths);
                budget.spend(trial.take_work() + walker.take_work());
                if is_right {
                    return Some(edit);
                }
            }
            walker.feed(stream.data.get(at..=at).unwrap_or_default());
        }
        None
    })
}

/// Whether `run` comes out right on the data from `position` on.
fn ends_right(
    run: &mut Run<'_>,
    baseline: &Baseline<'_>,
    mut position: usize,
    lengths: Option<&Lengths<'_>>,
) -> bool {
    if let Some(lengths) = lengths {
        let drift;
        (position, drift) = lengths.follow(run, position);
        if drift.is_some_and(|drift| !lengths.wanted.contains(&drift)) {
            return false;
        }
        if let (Some(0), Some(error)) = (drift, baseline.crc_error) {
            let effect;
            (position, effect) = lengths.follow_until_faded(run, position);
            if effect.is_some_and(|effect| effect != error) {
                return false;
            }
        }
    }
    run.feed(&baseline.stream.data[position..]);
    run.finish()
}
