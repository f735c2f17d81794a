//! Works out which disk of its set each of some files is, when their names do not tell.

use super::set::DiskSource;
use crate::format::entry::Entry;
use crate::format::header::LocalRecord;
use crate::storage::source::Source;

/// The `given` files in their places among `count` disks, not counting the one with the end record.
///
/// A file is known by the first member that starts on it. One that lies wholly inside a member or
/// the directory is taken to follow the file before it.
pub(crate) fn arrange(
    given: &[DiskSource],
    count: usize,
    entries: &[Entry],
) -> Vec<Option<DiskSource>> {
    let mut landmarks = vec![None; count];
    for entry in entries.iter().filter(|entry| entry.place.disk.index() < count) {
        landmarks[entry.place.disk.index()].get_or_insert(entry);
    }
    let mut disks = vec![None; count];
    let mut next = 0;
    for file in given {
        let known = identify(file, &landmarks, next);
        let unmarked =
            || (next..count).find(|index| landmarks[*index].is_none() && disks[*index].is_none());
        // A disk whose landmark is damaged is still where the user put it.
        let as_given = (given.len() == count && next < count).then_some(next);
        if let Some(index) = known.or(as_given).or_else(unmarked) {
            landmarks[index] = None;
            disks[index] = Some(file.clone());
            next = index + 1;
        }
    }
    disks
}

fn identify(file: &dyn Source, landmarks: &[Option<&Entry>], likeliest: usize) -> Option<usize> {
    let is_here = |entry: &Entry| {
        let bytes =
            file.bytes(entry.place.offset, LocalRecord::FIXED_LENGTH + entry.raw_name().len());
        bytes.is_ok_and(|bytes| LocalRecord::has_name(&bytes, entry.raw_name()))
    };
    (likeliest..landmarks.len())
        .chain(0..likeliest)
        .find(|index| landmarks[*index].is_some_and(is_here))
}
