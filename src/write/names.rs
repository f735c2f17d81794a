//! Gives each member of a new archive a name of its own that any tool can safely extract.

use std::collections::HashSet;

use super::NewMember;
use crate::format::entry::EntryKind;
use crate::format::safe_path::{Platform, Rename, SafePath};
use crate::format::unique_paths::{LetterCase, Planned, plan};

/// Makes the members' names relative, free of `..` and unique, and keeps what each is paired with.
/// A folder that adds nothing is dropped: the top one, or one that is there already.
///
/// A name that only some systems forbid, such as `AUX.C`, is kept for the extracting tool to judge.
pub(crate) fn with_safe_names<T>(mut members: Vec<(T, NewMember)>) -> Vec<(T, NewMember)> {
    members
        .retain(|(_, member)| member.kind != EntryKind::Folder || !SafePath::is_top(&member.name));
    // Many tools split a name at a backslash, so one could hide a `..`.
    let names = members.iter().map(|(_, member)| (member.name.replace('\\', "_"), member.kind));
    let (planned, _) = plan(names, Platform::Unix, LetterCase::Counts);
    let mut folders = HashSet::new();
    let rename = |((pair, mut member), Planned { path, rename }): ((T, NewMember), Planned)| {
        let is_folder = member.kind == EntryKind::Folder;
        let reason = rename.or(member.name.contains('\\').then_some(Rename::Forbidden));
        member.rename([path.as_str(), if is_folder { "/" } else { "" }].concat(), reason);
        (!is_folder || folders.insert(path)).then_some((pair, member))
    };
    members.into_iter().zip(planned).filter_map(rename).collect()
}
