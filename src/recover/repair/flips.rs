//! Searches a compressed stream for one flipped bit, backwards from where decoding broke.

use super::baseline::{Baseline, Lengths};
use super::effort::Effort;
use super::run::{Run, Stream};

/// The bytes whose bits make one task.
const BLOCK: usize = 32;

/// The bit, counted from the lowest of the first byte.
pub(super) fn search(stream: Stream<'_>, effort: &Effort<'_>) -> Option<usize> {
    let baseline = Baseline::new(stream, effort)?;
    // Going by the drift is far quicker, but a flip in a table can fool it.
    let by_drift = Lengths::new(stream, effort).and_then(|it| sweep(&baseline, Some(&it), effort));
    by_drift.or_else(|| sweep(&baseline, None, effort))
}

fn sweep(
    baseline: &Baseline<'_>,
    lengths: Option<&Lengths<'_>>,
    effort: &Effort<'_>,
) -> Option<usize> {
    let Baseline { stream, broke_at, .. } = *baseline;
    let new_runs = || (Run::new(stream), Run::new(stream));
    effort.race(broke_at.div_ceil(BLOCK), new_runs, |(walker, trial), index| {
        let end = broke_at - index * BLOCK;
        let start = end.saturating_sub(BLOCK);
        baseline.seek(walker, start);
        for at in start..end {
            for bit in 0..8 {
                effort.admit(1)?;
                trial.restore(walker);
                trial.feed(&[stream.data[at] ^ 1 << bit]);
                let is_right = ends_right(trial, baseline, at + 1, lengths);
                effort.spend(trial.take_work() + walker.take_work());
                if is_right {
                    return Some(8 * at + bit);
                }
            }
            walker.feed(&stream.data[at..=at]);
        }
        None
    })
}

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
