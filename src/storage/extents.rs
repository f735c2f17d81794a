//! Bytes that are pieced together: a file from its clusters, or a member's data from what is left
//! of it.

use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;

use super::source::{Flaw, FlawKind, Source};

/// One stretch of a whole.
#[derive(Clone)]
pub(crate) enum Extent {
    /// Bytes as they lie in a source.
    Range(Arc<dyn Source>, Range<u64>),
    /// A part of some bytes in memory, such as those of a repair.
    Literal(Arc<[u8]>, Range<usize>),
    /// This many bytes that nothing holds. Reading them fails.
    Unknown(u64),
}

impl Extent {
    pub fn literal(bytes: impl Into<Arc<[u8]>>) -> Self {
        let bytes = bytes.into();
        let all = 0..bytes.len();
        Self::Literal(bytes, all)
    }

    pub fn length(&self) -> u64 {
        match self {
            Self::Range(_, range) => range.end.saturating_sub(range.start),
            Self::Literal(_, range) => range.len() as u64,
            Self::Unknown(length) => *length,
        }
    }

    /// `part` counts from its start, and lies within it.
    fn slice(&self, part: Range<u64>) -> Self {
        match self {
            Self::Range(source, range) => {
                Self::Range(Arc::clone(source), range.start + part.start..range.start + part.end)
            }
            Self::Literal(bytes, range) => Self::Literal(
                Arc::clone(bytes),
                range.start + part.start as usize..range.start + part.end as usize,
            ),
            Self::Unknown(_) => Self::Unknown(part.end - part.start),
        }
    }
}

/// A list of extents, read as one source. It is built by `push`, `extend` or `collect`.
#[derive(Clone, Default)]
pub(crate) struct Extents {
    /// Each extent, and the position in the whole at which it ends.
    list: Vec<(Extent, u64)>,
}

impl Extents {
    /// Appends `extent`, joining it to the last one if it continues that.
    pub fn push(&mut self, extent: Extent) {
        let end = self.length().saturating_add(extent.length());
        match (self.list.last_mut(), &extent) {
            _ if extent.length() == 0 => {}
            (Some((Extent::Range(source, range), last_end)), Extent::Range(next_source, next))
                if Arc::ptr_eq(source, next_source) && range.end == next.start =>
            {
                (range.end, *last_end) = (next.end, end);
            }
            (Some((Extent::Unknown(length), last_end)), Extent::Unknown(more)) => {
                (*length, *last_end) = (length.saturating_add(*more), end);
            }
            _ => self.list.push((extent, end)),
        }
    }

    /// The extents that make up `range`, cut to fit it, each with its position in the whole.
    pub fn within(&self, range: Range<u64>) -> impl Iterator<Item = (u64, Extent)> {
        let first = self.list.partition_point(|(_, end)| *end <= range.start);
        self.list[first..].iter().map_while(move |(extent, end)| {
            let start = end - extent.length();
            let (from, to) = (range.start.max(start), range.end.min(*end));
            (from < to).then(|| (from, extent.slice(from - start..to - start)))
        })
    }

    /// The ranges of that very `source` of which it is made, in its own order.
    pub fn ranges_of(&self, source: &dyn Source) -> impl Iterator<Item = Range<u64>> {
        self.list.iter().filter_map(move |(extent, _)| match extent {
            Extent::Range(own, range) if std::ptr::addr_eq(&**own, source) => Some(range.clone()),
            _ => None,
        })
    }

    /// The same, with `new` in the place of `range`.
    pub fn replacing(&self, range: Range<u64>, new: Extent) -> Self {
        let part = |range| self.within(range).map(|(_, extent)| extent);
        part(0..range.start).chain([new]).chain(part(range.end..u64::MAX)).collect()
    }

    /// The stretches of unknown bytes, in ascending order.
    pub fn unknown(&self) -> impl Iterator<Item = Range<u64>> {
        let unknown = self.list.iter().filter(|(extent, _)| matches!(extent, Extent::Unknown(_)));
        unknown.map(|(extent, end)| end - extent.length()..*end)
    }

    /// The bytes that it holds in memory.
    pub fn literal_length(&self) -> u64 {
        let literals = self.list.iter().filter(|(extent, _)| matches!(extent, Extent::Literal(..)));
        literals.map(|(extent, _)| extent.length()).sum()
    }
}

impl Extend<Extent> for Extents {
    fn extend<I: IntoIterator<Item = Extent>>(&mut self, extents: I) {
        extents.into_iter().for_each(|extent| self.push(extent));
    }
}

impl FromIterator<Extent> for Extents {
    fn from_iter<I: IntoIterator<Item = Extent>>(extents: I) -> Self {
        let mut all = Self::default();
        all.extend(extents);
        all
    }
}

impl From<Extent> for Extents {
    fn from(extent: Extent) -> Self {
        Self::from_iter([extent])
    }
}

impl Source for Extents {
    fn length(&self) -> u64 {
        self.list.last().map_or(0, |(_, end)| *end)
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let index = self.list.partition_point(|(_, end)| *end <= position);
        let Some((extent, end)) = self.list.get(index) else { return Ok(0) };
        let offset = extent.length() - (end - position);
        let count = (end - position).min(buffer.len() as u64) as usize;
        match extent {
            _ if count == 0 => Ok(0),
            Extent::Range(source, range) => {
                match source.read_at(range.start + offset, &mut buffer[..count])? {
                    0 => Err(io::Error::other("these bytes lie past the end of the file")),
                    count => Ok(count),
                }
            }
            Extent::Literal(bytes, range) => {
                (&bytes[range.start + offset as usize..range.end]).read(buffer)
            }
            Extent::Unknown(_) => Err(io::Error::other("these bytes are lost")),
        }
    }

    fn flaws(&self, range: Range<u64>) -> Vec<Flaw> {
        let flaws = self.within(range).flat_map(|(position, extent)| match extent {
            Extent::Range(source, part) => flaws_of_part(&source, part, position),
            Extent::Literal(..) => Vec::new(),
            Extent::Unknown(length) => {
                vec![Flaw::new(position..position + length, FlawKind::Unread)]
            }
        });
        flaws.collect()
    }
}

/// The flaws in `part` of `source`, for a whole in which that part starts at `position`.
pub(crate) fn flaws_of_part(source: &dyn Source, part: Range<u64>, position: u64) -> Vec<Flaw> {
    // A user's source may fail to cut its flaws to fit.
    let in_whole = |at: u64| position + (at.clamp(part.start, part.end) - part.start);
    let flaws = source.flaws(part.clone()).into_iter().map(|flaw| flaw.moved(in_whole));
    flaws.filter(|flaw| !flaw.range.is_empty()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::source::Bytes;

    #[test]
    fn pieces_read_as_one_and_unknown_bytes_fail() {
        let file: Arc<dyn Source> = Arc::new(Bytes(b"0123456789"));
        let range = |range| Extent::Range(Arc::clone(&file), range);
        let whole = Extents::from_iter([range(6..8), range(8..10), range(0..3)]);
        assert_eq!(whole.list.len(), 2);
        let mended = whole.replacing(3..5, Extent::literal(&b"abc"[..]));
        assert_eq!((&mended as &dyn Source).bytes(1, 99).unwrap(), b"78abc12");
        assert_eq!(mended.literal_length(), 3);

        let holed = mended.replacing(4..7, Extent::Unknown(3));
        assert_eq!(holed.unknown().next(), Some(4..7));
        assert_eq!((&holed as &dyn Source).bytes(0, 4).unwrap(), b"678a");
        assert!((&holed as &dyn Source).bytes(0, 5).is_err());
    }
}
