//! Works out which disk of its set each of some files is, when their names do not tell.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::source::{FileSource, Source};
use crate::format::entry::Entry;
use crate::format::header::LocalRecord;

/// The `given` files in their places among `count` disks, not counting the one with the end record.
///
/// A file is known by the first member that starts on it. One that lies wholly inside a member or
/// the directory is taken to follow the file before it.
pub(super) fn arrange(given: &[PathBuf], count: usize, entries: &[Entry]) -> Vec<Option<PathBuf>> {
    let mut landmarks = BTreeMap::new();
    for entry in entries.iter().filter(|entry| entry.place.disk.index() < count) {
        landmarks.entry(entry.place.disk.index()).or_insert(entry);
    }
    let mut disks = vec![None; count];
    let mut next = 0;
    for path in given {
        let known = identify(path, &landmarks, next);
        let unmarked = || {
            (next..count).find(|index| !landmarks.contains_key(index) && disks[*index].is_none())
        };
        // A disk whose landmark is damaged is still where the user put it.
        let as_given = (given.len() == count && next < count).then_some(next);
        if let Some(index) = known.or(as_given).or_else(unmarked) {
            landmarks.remove(&index);
            disks[index] = Some(path.clone());
            next = index + 1;
        }
    }
    disks
}

fn identify(path: &Path, landmarks: &BTreeMap<usize, &Entry>, likeliest: usize) -> Option<usize> {
    let file: &dyn Source = &FileSource::open(path).ok()?;
    let is_here = |entry: &Entry| {
        let bytes =
            file.bytes(entry.place.offset, LocalRecord::FIXED_LENGTH + entry.raw_name().len());
        bytes.is_ok_and(|bytes| {
            bytes.starts_with(LocalRecord::SIGNATURE) && bytes.ends_with(entry.raw_name())
        })
    };
    let mut candidates = landmarks.range(likeliest..).chain(landmarks.range(..likeliest));
    candidates.find(|(_, entry)| is_here(entry)).map(|(index, _)| *index)
}
