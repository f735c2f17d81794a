//! One account of a member: what it is, and where its data lies.
//!
//! A *hypothesis* is such an account. It *checks out* if the data decodes to the stated CRC and
//! size, and a *trial* is one attempt at that. Its data is *mended* if a repair has pieced it
//! together.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::evidence::Basis;
use super::input::Input;
use super::report::change::Change;
use super::report::patch::Patch;
use crate::error::{ErrorKind, Result};
use crate::format::entry::Entry;
use crate::note::Note;
use crate::read::raw_member::RawMember;
use crate::read::{ReadOptions, Verified};
use crate::storage::extents::{Extent, Extents};
use crate::storage::source::Source;

/// What setting up a decoder is taken to cost, in bytes decoded. It is a round figure, without
/// which attempts that fail at once would never use up a budget.
pub(super) const ATTEMPT_COST: u64 = 1024;
/// No method of ours expands further, so this bounds a size that is lost or wrong.
pub(super) const GREATEST_RATIO: u64 = 8192;

/// Damaged records allow several of these for one member. The CRC tells which is right.
#[derive(Clone)]
pub(super) struct Hypothesis {
    pub entry: Entry,
    /// Where the data starts in the input.
    pub start: u64,
    /// The data, if it is not as it lies at `start`.
    pub mended: Option<Arc<Extents>>,
    /// The damage that it takes to have happened.
    pub changes: Vec<Change>,
    /// The stretches of `mended` that come from copies.
    pub patches: Vec<Patch>,
    /// What each stretch of `mended` rests on, if copies went into it and no CRC has confirmed it.
    pub bases: Vec<(Range<u64>, Basis)>,
    /// What the records say, if `mended` is packed in another way and `entry` describes that.
    pub stated: Option<Box<Entry>>,
    pub notes: Vec<Note>,
    /// False if the CRC and sizes were left to a data descriptor that is gone.
    pub has_sizes: bool,
}

/// How decoding went: the bytes of content that came out, and whether they checked out.
pub(super) struct Trial {
    pub produced: u64,
    pub result: Result<Verified>,
}

impl Trial {
    /// Decodes and keeps nothing. It fails only if the whole recovery is cancelled.
    pub fn of(member: RawMember<'_>, options: &ReadOptions) -> Result<Self> {
        let mut produced = 0;
        let result = member.reader(&options.monitor.uncounted()).and_then(|reader| {
            reader.for_each_chunk(|chunk| {
                produced += chunk.len() as u64;
                Ok(())
            })
        });
        match result {
            Err(error) if matches!(error.kind(), ErrorKind::Cancelled) => Err(error),
            result => Ok(Self { produced, result }),
        }
    }
}

impl Hypothesis {
    pub fn new(entry: Entry, start: u64) -> Self {
        Self {
            entry,
            start,
            mended: None,
            changes: Vec::new(),
            patches: Vec::new(),
            bases: Vec::new(),
            stated: None,
            notes: Vec::new(),
            has_sizes: true,
        }
    }

    /// The same member with other `data`, which `changes` explain.
    pub fn with_data(&self, data: Extents, changes: impl IntoIterator<Item = Change>) -> Self {
        let mut mended = Self { mended: Some(Arc::new(data)), ..self.clone() };
        mended.changes.extend(changes);
        mended
    }

    /// The member as the input's records describe it.
    pub fn stated_entry(&self) -> &Entry {
        self.stated.as_deref().unwrap_or(&self.entry)
    }

    /// Where the data is said to end.
    pub fn end(&self) -> u64 {
        self.start.saturating_add(self.stated_entry().compressed_size())
    }

    /// Where the data ends in the input, with the bytes that damage has added to it.
    pub fn damaged_end(&self) -> u64 {
        self.end().saturating_add(self.changes.iter().map(Change::added_to_data).sum())
    }

    /// What holds the data, and where in that it starts.
    pub fn data<'a>(&'a self, input: &'a dyn Source) -> (&'a dyn Source, u64) {
        self.mended.as_ref().map_or((input, self.start), |extents| (&**extents, 0))
    }

    /// The first `length` bytes from `start` on, as they lie in `input`.
    pub fn extents(&self, input: &Arc<dyn Input>, length: u64) -> Extents {
        Extent::Range(input.clone(), self.start..self.start.saturating_add(length)).into()
    }

    /// Hands over all that decodes, and fails unless that checks out.
    pub fn decode(
        &self,
        input: &dyn Source,
        options: &ReadOptions,
        accept: &mut dyn FnMut(&[u8]) -> io::Result<()>,
    ) -> Result<Verified> {
        self.raw_member(input, options).reader(&options.monitor.uncounted())?.for_each_chunk(accept)
    }

    pub fn raw_member<'a>(
        &'a self,
        input: &'a dyn Source,
        options: &'a ReadOptions,
    ) -> RawMember<'a> {
        let (source, start) = self.data(input);
        RawMember::new(source, &self.entry, start, options)
    }

    /// Decodes and keeps nothing. It fails only if the whole recovery is cancelled.
    pub fn attempt(&self, input: &dyn Source, options: &ReadOptions) -> Result<Trial> {
        Trial::of(self.raw_member(input, options), options)
    }

    /// The hypothesis as it checked out, with the true length of its stream.
    pub fn confirmed(mut self, verified: Verified) -> Self {
        self.entry = verified.corrected(&self.entry);
        for note in verified.detailed_notes() {
            if let Note::SpareBytes(spare) = note {
                self.entry.sums.compressed_size =
                    self.entry.compressed_size().saturating_sub(spare);
            }
            self.notes.push(note);
        }
        self
    }
}
