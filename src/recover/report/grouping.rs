//! Sorts the members of a file into archives.
//!
//! A member that a directory lists belongs to that directory's archive. The others are joined into
//! *runs* of neighbours. A run goes to the directory that *spans* it, one whose archive starts
//! before it and ends after it, or else is an archive of its own.

use std::collections::HashMap;

use crate::recover::find::descriptor;
use crate::recover::find::directory::Directory;
use crate::recover::found::{FoundMember, State};
use crate::recover::input::SECTOR;

/// Without a directory, members further apart than this are taken for different archives'. It is a
/// judgement: a wider gap keeps more of a badly holed archive together, and joins more strangers.
const WIDEST_GAP: u64 = 1 << 20;
/// How many of the directories after a member are asked whether they span it. Those of archives
/// stored within its own come first. The bound keeps a file with many directories from taking
/// quadratic time.
const DEEPEST_NESTING: usize = 16;

/// The members of one archive, in the order of the file.
pub(in crate::recover) struct Group<'a> {
    pub directory: Option<&'a Directory>,
    pub members: Vec<FoundMember>,
}

impl Group<'_> {
    pub fn has_whole_directory(&self) -> bool {
        self.directory.is_some_and(Directory::is_whole)
    }

    /// The number of members in its end record.
    pub fn stated_count(&self) -> Option<u64> {
        Some(self.directory?.end?.entries)
    }
}

/// The archives that `members` make up. Both lists are in the order of the file.
pub(in crate::recover) fn group(
    members: Vec<FoundMember>,
    directories: &[Directory],
) -> Vec<Group<'_>> {
    let (mut groups, mut places) = (Vec::new(), HashMap::new());
    for mut run in runs(members, directories) {
        let listed = run.iter().find_map(|member| member.directory);
        let number = listed.or_else(|| spanning(directories, run.last()?.at));
        // What a whole directory leaves out, and does not check out, is an old member's remnant.
        if listed.is_none() && number.is_some_and(|number| directories[number].is_whole()) {
            run.retain(|member| member.state == State::Sound);
        }
        let mut new = || {
            let directory = number.map(|it| &directories[it]);
            groups.push(Group { directory, members: Vec::new() });
            groups.len() - 1
        };
        let place = match number {
            Some(number) => *places.entry(number).or_insert_with(new),
            None => new(),
        };
        groups[place].members.append(&mut run);
    }
    groups.retain(|group| !group.members.is_empty());
    groups
}

/// Splits the members wherever another archive may start.
fn runs(members: Vec<FoundMember>, directories: &[Directory]) -> Vec<Vec<FoundMember>> {
    let mut runs: Vec<Vec<FoundMember>> = Vec::new();
    for member in members.into_iter().filter(|it| !is_in_false_start(it, directories)) {
        match runs.last_mut() {
            Some(run) if run.last().is_some_and(|last| continues(last, &member, directories)) => {
                run.push(member);
            }
            _ => runs.push(vec![member]),
        }
    }
    runs
}

/// Whether `member` only repeats one of the archive after it. The scan passes over those, but the
/// search for a damaged first header can still come upon one.
fn is_in_false_start(member: &FoundMember, directories: &[Directory]) -> bool {
    let next = directories.get(directories.partition_point(|it| it.at <= member.at));
    member.directory.is_none() && next.is_some_and(|it| it.false_starts.contains(&member.at))
}

/// Whether two members that no directory lists are neighbours in one archive. They are if `next`
/// follows `last` directly. After a gap they are too, unless it is very wide or `next` lies where
/// an archive would start: at a sector's start, as a file on a disk does, or at a directory's base.
fn continues(last: &FoundMember, next: &FoundMember, directories: &[Directory]) -> bool {
    let following = directories[directories.partition_point(|it| it.at <= last.at)..].iter();
    let is_closed = following.take_while(|it| it.at < next.at).any(|it| !it.is_nested);
    if last.directory.is_some() || next.directory.is_some() || is_closed {
        return false;
    }
    let stated_end = last.hypothesis.damaged_end();
    let stated_end = if last.hypothesis.has_sizes { stated_end } else { last.end };
    // A header at a sector's start, within a damaged member, is rather a file written over that.
    let is_adjacent = next.at.abs_diff(stated_end.min(last.end)) <= descriptor::LONGEST as u64
        && (next.at >= stated_end || last.state == State::Sound || !next.at.is_multiple_of(SECTOR));
    let starts_archive = next.at.is_multiple_of(SECTOR)
        || spanning(directories, next.at).is_some_and(|it| directories[it].base == next.at.into());
    is_adjacent || (!starts_archive && next.at.saturating_sub(stated_end) <= WIDEST_GAP)
}

/// The nearest directory whose archive reaches back to `at`.
fn spanning(directories: &[Directory], at: u64) -> Option<usize> {
    let first = directories.partition_point(|directory| directory.at <= at);
    (first..directories.len()).take(DEEPEST_NESTING).find(|index| spans(&directories[*index], at))
}

/// Whether `directory`, which lies after `at`, is the true one of an archive that starts by then.
fn spans(directory: &Directory, at: u64) -> bool {
    !directory.is_nested
        && directory.base <= at.into()
        && (directory.end.is_some() || directory.is_credible())
}
