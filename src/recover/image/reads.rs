//! Reads a disk's file system from one read of it, or from several poor ones.

use std::io;
use std::sync::Arc;

use crate::image::{Survey, is_filler};
use crate::read::ReadOptions;
use crate::recover::input::{Input, SECTOR, SMALLEST_DISK};
use crate::storage::source::Source;

/// How many sectors are compared to tell whether two images are of one disk.
const SAMPLES: u64 = 1024;
const MOST_READS: usize = 8;

/// An input whose holes fail to read, so that what lies in them is not taken for a table.
struct Strict(Arc<dyn Input>);

impl Source for Strict {
    fn length(&self) -> u64 {
        self.0.length()
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read_at(position, buffer)?;
        let end = position + count as u64;
        match self.0.holes(position..end).iter().any(|it| it.start.max(position) < it.end.min(end))
        {
            true => Err(io::Error::other("these bytes were never read from the disk")),
            false => Ok(count),
        }
    }
}

/// The file system of `medium`. The `others` are asked only if its own is not in order.
pub(super) fn survey(
    medium: &Arc<dyn Input>,
    others: &[Arc<dyn Input>],
    options: &ReadOptions,
) -> Option<Survey> {
    let strict = |input: &Arc<dyn Input>| Arc::new(Strict(Arc::clone(input))) as Arc<dyn Source>;
    let mut reads = vec![strict(medium)];
    let own = Survey::of(&reads, options);
    if own.as_ref().is_some_and(|it| it.is_sound() && it.lost.is_empty()) {
        return own;
    }
    let others = Vec::from_iter(
        others.iter().map(strict).filter(|it| is_same_disk(&*reads[0], &**it)).take(MOST_READS),
    );
    if others.is_empty() {
        return own;
    }
    reads.extend(others);
    Survey::of(&reads, options).or(own)
}

/// Whether most of the sectors that both have are the same.
fn is_same_disk(first: &dyn Source, second: &dyn Source) -> bool {
    let lengths = [first.length(), second.length()];
    if lengths.iter().any(|length| !length.is_multiple_of(16))
        || lengths[0].max(lengths[1]) < SMALLEST_DISK
    {
        return false;
    }
    let sectors = lengths[0].min(lengths[1]) / SECTOR;
    // Half of the samples are at the start, where a nearly empty disk has all that it holds.
    let spread = (SAMPLES / 2..sectors).step_by((sectors * 2 / SAMPLES).max(1) as usize);
    let votes = (0..sectors.min(SAMPLES / 2)).chain(spread).filter_map(|sector| {
        let read = |it: &dyn Source| {
            it.bytes(sector * SECTOR, SECTOR as usize).ok().filter(|it| !is_filler(it))
        };
        Some(if read(first)? == read(second)? { 1 } else { -1 })
    });
    votes.sum::<i32>() > 0
}
