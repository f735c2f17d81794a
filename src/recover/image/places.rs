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

/// What the file system says of one position.
#[derive(Clone, Default)]
pub(in crate::recover) struct DiskPlace {
    pub space: Space,
    /// The path of the file that is or was there.
    pub path: Option<Arc<str>>,
    pub is_deleted: bool,
}

/// Values for ranges of positions, which may overlap, as those of deleted files do.
///
/// Unlike in a [`rangemap::RangeMap`], the order of insertion hardly counts. A range is over where
/// another one starts, and of two with the same start the first is kept.
pub(super) struct ByStart<T>(BTreeMap<u64, (u64, T)>);

impl<T> ByStart<T> {
    pub fn insert(&mut self, range: Range<u64>, value: T) {
        if !range.is_empty() {
            self.0.entry(range.start).or_insert((range.end, value));
        }
    }

    /// The value at `position`, and where its range starts.
    pub fn get(&self, position: u64) -> Option<(u64, &T)> {
        let (start, (end, value)) = self.0.range(..=position).next_back()?;
        (position < *end).then_some((*start, value))
    }
}

impl<T> Default for ByStart<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

/// What a folder says of a file.
pub(super) struct Name {
    pub path: Arc<str>,
    pub is_deleted: bool,
}

/// What it says of all the positions in a view.
#[derive(Default)]
pub(super) struct DiskPlaces {
    pub spaces: ByStart<Space>,
    pub names: ByStart<Name>,
}

impl DiskPlaces {
    pub fn at(&self, position: u64) -> DiskPlace {
        let space = self.spaces.get(position).map_or(Space::Unknown, |(_, space)| *space);
        let name = self.names.get(position).map(|(_, name)| name);
        DiskPlace {
            space,
            path: name.map(|name| Arc::clone(&name.path)),
            is_deleted: space == Space::Free || name.is_some_and(|name| name.is_deleted),
        }
    }
}
