//! The input that a decoding makes of a text.

use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::error::LossyTransfer;
use crate::recover::input::{Input, Wrapping};
use crate::recover::report::change::Damage;
use crate::storage::source::{Flaw, Source};

/// A way from a text to bytes. An *index* counts in the text, and a *position* in the bytes.
pub(super) trait Decoding: Send + Sync + 'static {
    /// What had been done to the bytes.
    const DAMAGE: Damage;

    fn length(&self, text: &dyn Source) -> u64;

    /// As for [`Source::read_at`], at a `position` before the end.
    fn read(&self, text: &dyn Source, position: u64, buffer: &mut [u8]) -> io::Result<usize>;

    /// Where the byte at `position` is spelt.
    fn index(&self, text: &dyn Source, position: u64) -> u64;

    /// The byte that the text at `index` is a part of.
    fn position(&self, text: &dyn Source, index: u64) -> u64;

    /// The stretches that overlap or touch `range`, and for which the text is seen to be damaged.
    fn holes(&self, _range: &Range<u64>) -> Vec<Range<u64>> {
        Vec::new()
    }

    /// What was lost when the text was made.
    fn loss(&self) -> Option<LossyTransfer> {
        None
    }

    /// Whether another decoding fits the text as well, so that only a CRC can tell.
    fn is_guess(&self) -> bool {
        false
    }
}

pub(super) struct Decoded<D> {
    text: Arc<dyn Input>,
    decoding: D,
}

impl<D: Decoding> Decoded<D> {
    pub fn input(text: &Arc<dyn Input>, decoding: D) -> Arc<dyn Input> {
        Arc::new(Self { text: text.clone(), decoding })
    }

    fn index(&self, position: u64) -> u64 {
        self.decoding.index(self.text.source(), position)
    }

    fn position(&self, index: u64) -> u64 {
        self.decoding.position(self.text.source(), index)
    }

    fn indexes(&self, range: Range<u64>) -> Range<u64> {
        self.index(range.start)..self.index(range.end)
    }
}

impl<D: Decoding> Source for Decoded<D> {
    fn length(&self) -> u64 {
        self.decoding.length(self.text.source())
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        match position < self.length() {
            true => self.decoding.read(self.text.source(), position, buffer),
            false => Ok(0),
        }
    }

    fn flaws(&self, range: Range<u64>) -> Vec<Flaw> {
        let flaws = self.text.flaws(self.indexes(range)).into_iter();
        let flaws = flaws.map(|flaw| flaw.moved(|index| self.position(index)));
        flaws.filter(|flaw| !flaw.range.is_empty()).collect()
    }

    fn parts(&self) -> Vec<&Path> {
        self.text.parts()
    }
}

impl<D: Decoding> Input for Decoded<D> {
    fn known_holes(&self, range: Range<u64>) -> Vec<Range<u64>> {
        let mut holes = self.decoding.holes(&range);
        // A hole's last character may spell a part of the next byte.
        let in_bytes = |hole: Range<u64>| {
            self.position(hole.start)..self.length().min(self.position(hole.end) + 1)
        };
        holes.extend(self.text.known_holes(self.indexes(range)).into_iter().map(in_bytes));
        holes.retain(|hole| !hole.is_empty());
        holes.sort_by_key(|hole| hole.start);
        holes
    }

    fn missing_disks(&self, range: Range<u64>) -> Vec<u64> {
        let disks = self.text.missing_disks(self.indexes(range)).into_iter();
        disks.map(|index| self.position(index)).collect()
    }

    fn file_offset(&self, position: u64) -> u64 {
        self.text.file_offset(self.index(position))
    }

    fn wrapping(&self) -> Option<&Wrapping> {
        self.text.wrapping()
    }

    fn undoes_transfer(&self) -> bool {
        self.decoding.is_guess()
    }

    fn decoded_from(&self) -> Vec<Damage> {
        [self.text.decoded_from(), vec![D::DAMAGE]].concat()
    }

    fn loss(&self) -> Option<LossyTransfer> {
        self.decoding.loss()
    }
}
