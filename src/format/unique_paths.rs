//! Gives each member a safe path that no other member has.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};

use super::entry::EntryKind;
use super::safe_path::{Platform, Rename, SafePath};
use crate::text::folded;

/// Whether names that differ only in letter case are different files. On a FAT drive they are not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LetterCase {
    Counts,
    Ignored,
}

/// A member's path, and why that is not its own name if it is not.
#[derive(Clone, Debug)]
pub(crate) struct Planned {
    pub path: SafePath,
    pub rename: Option<Rename>,
}

/// The paths given out. It keeps keyed hashes, as the folders of one deep path would otherwise take
/// memory by the square of its length. A collision would cost only a needless new name.
pub(crate) struct Taken {
    hashes: HashSet<u64>,
    keys: RandomState,
    letter_case: LetterCase,
}

impl Taken {
    fn hash(&self, path: &str) -> u64 {
        match self.letter_case {
            LetterCase::Counts => self.keys.hash_one(path),
            LetterCase::Ignored => self.keys.hash_one(folded(path)),
        }
    }

    /// Whether `path` was free.
    fn claim(&mut self, path: &str) -> bool {
        self.hashes.insert(self.hash(path))
    }

    /// `path` with `suffix`, such as `.partial`, and a number too if a member has that name.
    pub fn beside(&self, path: &SafePath, suffix: &str) -> SafePath {
        let mut free = path.suffixed(suffix);
        let mut number = 1u64;
        while self.hashes.contains(&self.hash(free.as_str())) {
            number += 1;
            free = path.suffixed(&format!("~{number}{suffix}"));
        }
        free
    }
}

/// One path for each of `members`, in order. Folders keep their names. Of the files that want one
/// name, the first that needs no other change has it, and the rest are numbered: `A~2.TXT`.
pub(crate) fn plan<N: AsRef<str>>(
    members: impl IntoIterator<Item = (N, EntryKind)>,
    platform: Platform,
    letter_case: LetterCase,
) -> (Vec<Planned>, Taken) {
    let mut taken = Taken { hashes: HashSet::new(), keys: RandomState::new(), letter_case };
    let (mut planned, mut files) = (Vec::new(), Vec::new());
    for (name, kind) in members {
        let (path, rename) = SafePath::on(platform, name.as_ref());
        let mut folder = if kind == EntryKind::Folder { path.as_str() } else { path.split().0 };
        while !folder.is_empty() && taken.claim(folder) {
            folder = folder.rsplit_once('/').map_or("", |(parent, _)| parent);
        }
        files.extend((kind != EntryKind::Folder).then_some(planned.len()));
        planned.push(Planned { path, rename });
    }
    files.sort_by_key(|index| planned[*index].rename.is_some());
    files.retain(|index| !taken.claim(planned[*index].path.as_str()));

    let mut last_numbers = HashMap::new();
    for index in files {
        let Planned { path, rename } = &mut planned[index];
        // Long names are cut to make room for the number, so count by what they are cut to.
        let family = taken.hash(path.marked(&format!("~{}", u64::MAX)).as_str());
        let number: &mut u64 = last_numbers.entry(family).or_insert(1);
        *path = loop {
            *number += 1;
            let numbered = path.marked(&format!("~{number}"));
            if taken.claim(numbered.as_str()) {
                break numbered;
            }
        };
        rename.get_or_insert(Rename::Duplicate);
    }
    (planned, taken)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn paths(names: &[&str], letter_case: LetterCase) -> Vec<String> {
        let (planned, _) =
            plan(names.iter().map(|name| (name, EntryKind::File)), Platform::Unix, letter_case);
        planned.iter().map(|planned| planned.path.as_str().into()).collect()
    }

    #[test]
    fn a_changed_name_never_takes_a_later_members_own() {
        let names = ["../A.TXT", "A.TXT", "A.TXT", "A~2.TXT"];
        assert_eq!(paths(&names, LetterCase::Counts), ["A~4.TXT", "A.TXT", "A~3.TXT", "A~2.TXT"]);
    }

    #[test]
    fn a_folder_wins_its_name_from_a_file() {
        assert_eq!(paths(&["A", "A/B/C", "A/B"], LetterCase::Counts), ["A~2", "A/B/C", "A/B~2"]);
    }

    #[test]
    fn letter_case_collides_only_where_the_file_system_ignores_it() {
        assert_eq!(paths(&["Read.me", "READ.ME"], LetterCase::Counts), ["Read.me", "READ.ME"]);
        assert_eq!(paths(&["Read.me", "READ.ME"], LetterCase::Ignored), ["Read.me", "READ~2.ME"]);
    }
}
