//! The damaged file itself, in which a sector that cannot be read becomes a hole.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Input, SECTOR};
use crate::storage::source::Source;

/// Recovery makes many small reads, so a file of up to this size is read once and held.
const MOST_HELD: u64 = 64 << 10;

/// Ranges that neither overlap nor touch, as a map from start to end.
#[derive(Clone, Default)]
struct RangeSet(BTreeMap<u64, u64>);

impl RangeSet {
    fn insert(&mut self, mut range: Range<u64>) {
        for old in self.meeting(range.clone()) {
            self.0.remove(&old.start);
            range = range.start.min(old.start)..range.end.max(old.end);
        }
        self.0.insert(range.start, range.end);
    }

    /// Those that overlap or touch `range`, in ascending order.
    fn meeting(&self, range: Range<u64>) -> Vec<Range<u64>> {
        let before = self.0.range(..=range.end).rev().map(|(start, end)| *start..*end);
        let mut met = Vec::from_iter(before.take_while(|it| it.end >= range.start));
        met.reverse();
        met
    }
}

#[derive(Default)]
struct Failures {
    sectors: RangeSet,
    first_error: Option<io::Error>,
}

pub(in crate::recover) struct Medium {
    source: Box<dyn Source>,
    /// All its bytes, if they are few and could be read.
    whole: Option<Vec<u8>>,
    /// The holes known beforehand. Whatever the file has there is still read, as it may be right.
    stated_holes: RangeSet,
    failures: Mutex<Failures>,
    is_settled: AtomicBool,
}

impl Medium {
    pub fn new(source: Box<dyn Source>, holes: impl IntoIterator<Item = Range<u64>>) -> Self {
        let (mut stated_holes, length) = (RangeSet::default(), source.length());
        for hole in holes.into_iter().filter(|hole| hole.start <= hole.end.min(length)) {
            // Cutting a hole to fit must not turn it into the mark of a missing disk.
            if hole.is_empty() || hole.start < length {
                stated_holes.insert(hole.start..hole.end.min(length));
            }
        }
        let whole = (length <= MOST_HELD)
            .then(|| (&*source as &dyn Source).bytes(0, length as usize).ok())
            .flatten();
        Self { source, whole, stated_holes, failures: Mutex::default(), is_settled: false.into() }
    }

    /// From now on a new read error is an error, as the verdicts rest on what was read before.
    /// Gives the ranges that failed so far.
    pub fn settle(&self) -> Vec<Range<u64>> {
        self.is_settled.store(true, Relaxed);
        self.failures().sectors.meeting(0..u64::MAX)
    }

    pub fn take_first_error(&self) -> Option<io::Error> {
        self.failures().first_error.take()
    }

    fn failures(&self) -> MutexGuard<'_, Failures> {
        self.failures.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads up to the end of the sector alone, which tells whether that is the bad one.
    fn read_in_sector(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let start = position - position % SECTOR;
        let sector = start..start.saturating_add(SECTOR).min(self.length());
        let count = buffer.len().min((sector.end - position) as usize);
        match self.source.read_at(position, &mut buffer[..count]) {
            Err(error) if error.kind() != io::ErrorKind::Interrupted => {
                let mut failures = self.failures();
                failures.sectors.insert(sector);
                failures.first_error.get_or_insert(error);
                buffer[..count].fill(0);
                Ok(count)
            }
            read => read,
        }
    }
}

impl Source for Medium {
    fn length(&self) -> u64 {
        self.source.length()
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        if position >= self.length() {
            return Ok(0);
        }
        if let Some(whole) = &self.whole {
            return whole.read_at(position, buffer);
        }
        // A bad sector can take seconds to fail, so none is asked for twice.
        let end = position.saturating_add(buffer.len() as u64);
        let failed = self.failures().sectors.meeting(position + 1..end).into_iter().next();
        if let Some(failed) = failed.clone().filter(|failed| failed.start <= position) {
            let count = (failed.end.min(end) - position) as usize;
            buffer[..count].fill(0);
            return Ok(count);
        }
        let count = failed.map_or(buffer.len(), |failed| (failed.start - position) as usize);
        match self.source.read_at(position, &mut buffer[..count]) {
            Err(_) if !self.is_settled.load(Relaxed) => self.read_in_sector(position, buffer),
            read => read,
        }
    }

    fn parts(&self) -> Vec<&Path> {
        self.source.parts()
    }
}

impl Input for Medium {
    fn holes(&self, range: Range<u64>) -> Vec<Range<u64>> {
        let mut holes = self.stated_holes.meeting(range.clone());
        holes.extend(self.failures().sectors.meeting(range));
        holes.sort_by_key(|hole| hole.start);
        holes
    }

    fn file_offset(&self, position: u64) -> u64 {
        position
    }
}
