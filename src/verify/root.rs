//! Finds which folder of a list of hashes is the one that is searched.
//!
//! Such a list has its paths as they were typed, and PowerShell's has them in full. So all may start
//! with a *root* such as `C:/Users/Ann/Disks/`, which the files below the searched folder lack.

use std::collections::HashSet;
use std::path::Path;

use super::loose::{Loose, folded};
use super::member::Member;

/// Each root that is tried costs a pass over the files, so no deeper one is.
const DEEPEST_ROOT: usize = 32;

/// Puts in front of the names of `files` the root under which most are at a member's path, if that
/// is more than without one.
pub(super) fn place_below_root(files: &mut [Loose], members: &[Member], searched: &Path) {
    let roots = roots(members, searched);
    if roots.is_empty() {
        return;
    }
    let paths: HashSet<String> = members.iter().map(|member| folded(member.name())).collect();
    let found_below = |root: &&str| {
        let is_found = |file: &&Loose| paths.contains(&folded(&format!("{root}{}", file.names[0])));
        files.iter().filter(is_found).count()
    };
    // Of equals the last is taken, which is no root at all.
    let root = roots.into_iter().chain([""]).max_by_key(found_below).unwrap_or_default();
    files.iter_mut().flat_map(|file| &mut file.names).for_each(|name| name.insert_str(0, root));
}

/// The folders that all names start with, and that may be the `searched` one. Each ends in `/`.
fn roots<'a>(members: &'a [Member], searched: &Path) -> Vec<&'a str> {
    let Some(first) = members.first().filter(|it| it.hashes().next().is_some()) else {
        return Vec::new();
    };
    let full_path = std::path::absolute(searched).unwrap_or_default();
    let full_path = format!("/{}", folded(&full_path.to_string_lossy()));
    let ends = first.name().match_indices('/').take(DEEPEST_ROOT);
    ends.map(|(at, _)| &first.name()[..=at])
        .take_while(|root| members.iter().all(|member| member.name().starts_with(root)))
        // A relative root must have the searched folder's own name, or else its files have moved.
        .filter(|root| leads_elsewhere(root) || full_path.ends_with(&format!("/{}", folded(root))))
        .collect()
}

/// Whether a path starts at a drive, at the top of the file system, or above the list.
fn leads_elsewhere(path: &str) -> bool {
    matches!(path.as_bytes(), [b'/', ..] | [_, b':', b'/', ..] | [b'.', b'.', b'/', ..])
}
