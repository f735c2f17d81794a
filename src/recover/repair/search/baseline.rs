//! How the damaged stream decodes as it is: where it breaks, and how long its output comes out.

use std::ops::RangeInclusive;

use super::run::{DamagedStream, DecoderRun};
use crate::codec::Method;
use crate::format::header::CrcAndSizes;
use crate::recover::repair::budget::SearchBudget;

/// Input is fed in *steps* of this many bytes. That is how closely a break is located, and how
/// often the output's length is noted. Shorter steps take more calls and more memory.
const STEP: usize = 32;
/// About the most copies of the decoder that are kept. Each takes the memory of a window, and fewer
/// would leave more to decode on the way to a candidate's change.
const MOST_CHECKPOINTS: usize = 256;
/// The distance between checkpoints is a multiple of this, so that a short stream has few.
const LEAST_STRIDE: usize = 8 * STEP;
/// A changed stream is taken to be back in step once its drift has held for so many steps. It is a
/// judgement: with fewer, chance would more often pass for that and rule out the true candidate.
const STEADY_STEPS: usize = 3;
/// A stream whose drift is not steady after so many steps is left to be decoded in full.
const MOST_STEPS: usize = 32;

/// The run of the damaged stream, from which the runs of candidates branch off.
pub(super) struct Baseline<'a> {
    pub stream: DamagedStream<'a>,
    /// One for every `stride` bytes, up to the break.
    checkpoints: Vec<DecoderRun<'a>>,
    stride: usize,
    /// The first damage is before this byte, since decoding gets no further.
    pub broke_at: usize,
    /// The most that a candidate costs: restoring a checkpoint, and decoding up to the break.
    pub work: u64,
}

impl<'a> Baseline<'a> {
    pub fn new(stream: DamagedStream<'a>, budget: &SearchBudget<'_>) -> Option<Self> {
        budget.set_up()?;
        let length = stream.data.len();
        let stride = match stream.judge {
            Some(_) => length.max(1),
            None => (length / MOST_CHECKPOINTS).max(1).next_multiple_of(LEAST_STRIDE),
        };
        let (mut run, mut checkpoints, mut fed) = (DecoderRun::new(stream), Vec::new(), 0);
        for step in stream.data.chunks(STEP) {
            if !run.is_running() {
                break;
            }
            if fed % stride == 0 {
                checkpoints.push(run.checkpoint());
            }
            run.feed(step);
            fed += step.len();
            budget.spend(run.take_work());
            budget.affords(0).then_some(())?;
        }
        if stream.judge.is_some() {
            run.finish();
        }
        let work = fed as u64 + run.produced() + run.take_work() + stream.restore_cost();

        if checkpoints.is_empty() {
            checkpoints.push(run);
        }
        Some(Self { stream, checkpoints, stride, broke_at: fed, work })
    }

    /// Sets `run` to where it would be after `position` bytes, which is not past the break.
    pub fn seek(&self, run: &mut DecoderRun<'a>, position: usize) {
        let index = (position / self.stride).min(self.checkpoints.len() - 1);
        run.restore(&self.checkpoints[index]);
        run.feed(&self.stream.data[index * self.stride..position]);
    }
}

/// The output's length along a stream of prefix codes. Such a stream falls back into step soon
/// after a change, and from there on its output is longer or shorter by a fixed amount: the drift.
/// So a few steps tell whether a change can lead to the stated size.
pub(super) struct Lengths<'a> {
    /// The stream, with a size so large that decoding goes on to the end of the data.
    pub unbounded: DamagedStream<'a>,
    /// The output's length after each step.
    marks: Vec<u64>,
    /// The drift that would give the stated size. The last byte's spare bits make it a range.
    pub wanted: RangeInclusive<i64>,
}

impl<'a> Lengths<'a> {
    /// `None` for other kinds of stream, and if decoding does not get to the end.
    pub fn new(stream: DamagedStream<'a>, budget: &SearchBudget<'_>) -> Option<Self> {
        let method = stream.format.method();
        let falls_into_step = (Method::REDUCE1..=Method::IMPLODE).contains(&method)
            || [Method::DEFLATE, Method::DCL_IMPLODE].contains(&method);
        if !falls_into_step || stream.cipher.is_some() || stream.judge.is_some() {
            return None;
        }
        let size = i64::try_from(stream.sums.size).ok()?;
        // A wrong byte changes the length by a few tokens, so this is ample, and still a bound.
        let sums = CrcAndSizes {
            size: stream.sums.size.saturating_mul(2).saturating_add(1 << 16),
            ..stream.sums
        };
        let unbounded = DamagedStream { sums, ..stream };
        let (mut run, mut marks) = (DecoderRun::new(unbounded), Vec::new());
        let (last, body) = stream.data.split_last()?;
        for step in body.chunks(STEP) {
            run.feed(step);
            budget.spend(run.take_work());
            (run.is_running() && budget.affords(0)).then_some(())?;
            marks.extend((step.len() == STEP).then(|| run.produced()));
        }
        let least = run.produced() as i64;
        run.feed(&[*last]);
        let wanted = size - run.produced() as i64..=size - least;
        Some(Self { unbounded, marks, wanted })
    }

    /// Feeds `run` the data from `position` on until its drift is steady. Gives the position
    /// reached, and the drift if it got steady.
    pub fn follow(&self, run: &mut DecoderRun<'_>, mut position: usize) -> (usize, Option<i64>) {
        // A decoder reads its tables afresh each time until they are whole, so they go in at once.
        let tables_end = self.marks.partition_point(|produced| *produced == 0) * STEP;
        if position < tables_end {
            run.feed(&self.unbounded.data[position..tables_end]);
            position = tables_end;
        }
        let (mut drift, mut steady) = (None, 0);
        for (index, produced) in
            self.marks.iter().enumerate().skip(position / STEP).take(MOST_STEPS)
        {
            run.feed(&self.unbounded.data[position..(index + 1) * STEP]);
            position = (index + 1) * STEP;
            if !run.is_running() {
                break;
            }
            let now = Some(run.produced() as i64 - *produced as i64);
            steady = if now == drift { steady + 1 } else { 0 };
            drift = now;
            if steady == STEADY_STEPS {
                return (position, drift);
            }
        }
        (position, None)
    }
}
