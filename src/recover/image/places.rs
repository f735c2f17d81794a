//! What the file system says of each position in a view.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// The use of a part of a disk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::recover) enum Space {
    /// It is in a live file, all of which is in order up to `end`.
    File { end: u64 },
    /// It is free on a sound disk, or lies behind a file's end in its last cluster.
    Free,
    #[default]
    Unknown,
}

#[derive(Clone, Default)]
pub(in crate::recover) struct Place {
    pub space: Space,
    /// That of the file that is or was there.
    pub path: Option<Arc<str>>,
    pub is_deleted: bool,
}

/// Values for ranges of positions. Where ranges overlap, the one that starts later holds.
pub(super) struct RangeMap<T> {
    /// By its start, the place of each range in `values`.
    starts: BTreeMap<u64, u64>,
    /// With the end of each range.
    values: Vec<(u64, T)>,
}

impl<T> RangeMap<T> {
    pub fn insert(&mut self, range: Range<u64>, value: T) {
        if !range.is_empty() && !self.starts.contains_key(&range.start) {
            self.starts.insert(range.start, self.values.len() as u64);
            self.values.push((range.end, value));
        }
    }

    /// The value at `position`, and where its range starts.
    pub fn get(&self, position: u64) -> Option<(u64, &T)> {
        let (start, place) = self.starts.range(..=position).next_back()?;
        let (end, value) = &self.values[*place as usize];
        (position < *end).then_some((*start, value))
    }
}

impl<T> Default for RangeMap<T> {
    fn default() -> Self {
        Self { starts: BTreeMap::new(), values: Vec::new() }
    }
}

pub(super) struct Name {
    pub path: Arc<str>,
    pub is_deleted: bool,
}

#[derive(Default)]
pub(super) struct Places {
    pub spaces: RangeMap<Space>,
    pub names: RangeMap<Name>,
}

impl Places {
    pub fn at(&self, position: u64) -> Place {
        let space = self.spaces.get(position).map_or(Space::Unknown, |(_, space)| *space);
        let name = self.names.get(position).map(|(_, name)| name);
        Place {
            space,
            path: name.map(|name| Arc::clone(&name.path)),
            is_deleted: space == Space::Free || name.is_some_and(|name| name.is_deleted),
        }
    }
}
