//! The content of a member that has holes: what is known of it, and where that belongs.

use std::io::{self, Write};
use std::ops::Range;

use crate::codec::Method;
use crate::error::{Error, Result};
use crate::read::ReadOptions;
use crate::read::extents::{Extent, Extents};
use crate::read::source::{Bytes, Source};
use crate::recover::hypothesis::Hypothesis;
use crate::recover::input::holes::Holed;

/// Which bytes of a partial member can be relied on.
#[derive(Clone, Debug, Default)]
pub(super) struct Knowledge {
    /// The ranges that are certain, given the holes.
    pub known: Vec<Range<u64>>,
    /// Ranges that hold true content at a place that is only an estimate.
    pub unplaced: Vec<Range<u64>>,
    /// How many bytes the part after the last hole may be off its true place.
    pub slack: u64,
}

pub(super) struct PartialContent {
    /// It ends with its last byte that is not unknown.
    content: Extents,
    pub knowledge: Knowledge,
}

impl PartialContent {
    /// `None` if the method or the cipher allows nothing certain to be said.
    pub fn new(
        hypothesis: &Hypothesis,
        holed: &Holed,
        options: &ReadOptions,
    ) -> Result<Option<Self>> {
        let entry = &hypothesis.entry;
        Ok(match (entry.method(), entry.cipher()) {
            (Method::STORE, None) if entry.size() == entry.compressed_size() => {
                Some(Self::stored(holed))
            }
            _ => {
                let _ = (options, Bytes([0u8; 0]));
                None
            }
        })
    }

    fn stored(Holed { data, estimated }: &Holed) -> Self {
        let (mut knowledge, mut done) = (Knowledge::default(), 0);
        for hole in data.unknown().chain(std::iter::once(data.length()..data.length())) {
            let list = if estimated.contains(&done) {
                &mut knowledge.unplaced
            } else {
                &mut knowledge.known
            };
            list.extend(Some(done..hole.start).filter(|range| !range.is_empty()));
            done = hole.end;
        }
        let end = knowledge.known.iter().chain(&knowledge.unplaced).map(|range| range.end).max();
        let content = data.within(0..end.unwrap_or(0)).map(|(_, extent)| extent).collect();
        Self { content, knowledge }
    }

    pub fn length(&self) -> u64 {
        self.content.length()
    }

    /// Writes it with zeros for the unknown bytes.
    pub fn write_to(&self, output: &mut dyn Write, options: &ReadOptions) -> Result<()> {
        let (source, mut buffer): (&dyn Source, _) = (&self.content, vec![0; 64 << 10]);
        for (start, extent) in self.content.within(0..u64::MAX) {
            let end = start + extent.length();
            for at in (start..end).step_by(buffer.len()) {
                options.monitor.check()?;
                let count = (end - at).min(buffer.len() as u64) as usize;
                let chunk = &mut buffer[..count];
                if matches!(extent, Extent::Unknown(_)) {
                    chunk.fill(0);
                } else if source.fill(at, chunk)?.len() < count {
                    return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
                }
                output.write_all(chunk).map_err(Error::output)?;
            }
        }
        Ok(())
    }
}
