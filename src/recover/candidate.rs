//! A member while it is being worked on: the ways to read it, and whether one has checked out.

use std::io;
use std::sync::Arc;

use super::change::{Change, Damage, GaveUp, Part};
use crate::error::{ErrorKind, Result};
use crate::format::entry::Entry;
use crate::note::Note;
use crate::read::raw_member::RawMember;
use crate::read::source::{Bytes, Source};
use crate::read::{ReadOptions, Verified};

/// What any attempt to decode is taken to cost, in bytes.
pub(super) const ATTEMPT_COST: u64 = 1024;

/// Which of a member's two descriptions were found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Records {
    /// The local header and the central record.
    Both,
    /// The local header alone, so its attributes and comment are unknown.
    LocalOnly,
    /// The central record alone.
    CentralOnly,
}

/// One theory of what a member is and where its data lies.
#[derive(Clone)]
pub(super) struct Reading {
    pub entry: Entry,
    pub start: u64,
    /// The data, if it is not as it lies at `start`.
    pub mended: Option<Arc<Bytes<Vec<u8>>>>,
    pub changes: Vec<Change>,
    pub notes: Vec<Note>,
    /// False if the CRC and sizes were in a descriptor that is gone.
    pub has_sums: bool,
}

/// How decoding went.
pub(super) struct Trial {
    pub produced: u64,
    pub result: Result<Verified>,
}

impl Reading {
    pub fn new(entry: Entry, start: u64) -> Self {
        Self { entry, start, mended: None, changes: Vec::new(), notes: Vec::new(), has_sums: true }
    }

    /// Where the data is said to end.
    pub fn end(&self) -> u64 {
        self.start.saturating_add(self.entry.compressed_size())
    }

    /// The bytes that a transfer added to the data.
    pub fn added_bytes(&self) -> u64 {
        let is_added =
            |change: &&Change| (change.damage, change.part) == (Damage::AddedCr, Part::Data);
        self.changes.iter().filter(is_added).map(Change::count).sum()
    }

    /// What holds the data, and where in that it starts.
    pub fn data<'a>(&'a self, file: &'a dyn Source) -> (&'a dyn Source, u64) {
        self.mended.as_ref().map_or((file, self.start), |bytes| (&**bytes, 0))
    }

    /// Hands over all that decodes, and fails unless that checks out.
    pub fn decode(
        &self,
        file: &dyn Source,
        options: &ReadOptions,
        accept: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> Result<Verified> {
        let (source, start) = self.data(file);
        let stored = RawMember::new(source, &self.entry, start, options);
        stored.reader(&options.monitor.uncounted())?.for_each_chunk(accept)
    }

    /// Fails only for what ends the whole recovery: an interrupt, or a file that cannot be read.
    pub fn attempt(&self, file: &dyn Source, options: &ReadOptions) -> Result<Trial> {
        let mut produced = 0;
        let result = self.decode(file, options, |chunk| {
            produced += chunk.len() as u64;
            Ok(())
        });
        match result {
            Err(error) if is_fatal(error.kind()) => Err(error),
            result => Ok(Trial { produced, result }),
        }
    }

    /// The reading with the true length of its stream, which may be less than stated.
    pub fn confirmed(mut self, verified: Verified) -> Self {
        for note in verified.notes {
            if let Note::SpareBytes(spare) = note {
                self.entry.sums.compressed_size =
                    self.entry.compressed_size().saturating_sub(spare);
            }
            self.notes.push(note);
        }
        self
    }
}

fn is_fatal(kind: &ErrorKind) -> bool {
    match kind {
        ErrorKind::Read(cause) => cause.raw_os_error().is_some(),
        kind => matches!(kind, ErrorKind::Cancelled),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Sound,
    Failed,
    /// Only a central record tells of it, and its data is not where that leads.
    Absent,
    /// Its data is another member's.
    Overlapping,
    /// It would take the output past the limit.
    OverLimit,
}

pub(super) struct Candidate {
    /// Where its local header is or was.
    pub at: u64,
    /// Where its bytes end if it is sound, and otherwise where the next thing in the file starts.
    pub end: u64,
    /// The index of the directory that lists it.
    pub directory: Option<usize>,
    pub records: Records,
    pub state: State,
    /// The reading that checked out, or else the likeliest.
    pub reading: Reading,
    /// Other readings that a repair should try.
    pub alternatives: Vec<Reading>,
    /// The candidates tried so far, for the odds.
    pub tried: u64,
    pub gave_up: Option<GaveUp>,
}

impl Candidate {
    pub fn new(at: u64, records: Records, state: State, reading: Reading) -> Self {
        Self {
            at,
            end: reading.end(),
            directory: None,
            records,
            state,
            reading,
            alternatives: Vec::new(),
            tried: 0,
            gave_up: None,
        }
    }

    pub fn accept(&mut self, reading: Reading) {
        (self.state, self.reading, self.gave_up) = (State::Sound, reading, None);
        self.alternatives = Vec::new();
    }
}
