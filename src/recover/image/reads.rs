//! Reads a disk's file system from one read of it, or from several poor ones.
//!
//! A *read* is one image of a disk. Two reads of a failing disk seldom lack the same sectors.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use crate::image::Survey;
use crate::read::ReadOptions;
use crate::recover::input::{Input, SECTOR, SMALLEST_DISK, overlap};
use crate::storage::filler::is_filler;
use crate::storage::source::{Flaw, Source};

/// How many sectors are compared to tell whether two images are of one disk. It is a judgement,
/// which keeps that to about a megabyte of reading whatever their size.
const SAMPLES: u64 = 1024;
/// How many other reads are used. Each sector of a table or folder is read from all of them.
const MOST_READS: usize = 8;

/// An input whose holes fail to read, so that what lies in them is not taken for a table.
struct Strict(Arc<dyn Input>);

impl Source for Strict {
    fn length(&self) -> u64 {
        self.0.length()
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read_at(position, buffer)?;
        let read = position..position + count as u64;
        match self.0.known_holes(read.clone()).iter().any(|hole| overlap(hole, &read)) {
            true => Err(io::Error::other("these bytes were never read from the disk")),
            false => Ok(count),
        }
    }

    fn flaws(&self, range: Range<u64>) -> Vec<Flaw> {
        self.0.flaws(range)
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
    // Every size of sector that is read, with those of raw CDs, is a multiple of 16.
    if lengths.iter().any(|length| !length.is_multiple_of(16))
        || lengths[0].max(lengths[1]) < SMALLEST_DISK
    {
        return false;
    }
    let sectors = lengths[0].min(lengths[1]) / SECTOR;
    // Half of the samples are at the start, where a nearly empty disk has all that it holds.
    let spread = (SAMPLES / 2..sectors).step_by((sectors * 2 / SAMPLES).max(1) as usize);
    let votes = (0..sectors.min(SAMPLES / 2)).chain(spread).filter_map(|sector| {
        Some(if sector_with_data(first, sector)? == sector_with_data(second, sector)? {
            1
        } else {
            -1
        })
    });
    votes.sum::<i32>() > 0
}

/// The sector of this `number`, unless it is unreadable or filler, which any two disks may share.
fn sector_with_data(disk: &dyn Source, number: u64) -> Option<Vec<u8>> {
    disk.bytes(number * SECTOR, SECTOR as usize).ok().filter(|sector| !is_filler(sector))
}
