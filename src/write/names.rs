//! Gives each member of a new archive a name of its own that any tool can safely extract.

use std::collections::HashMap;

use super::NewMember;
use crate::format::entry::EntryKind;
use crate::format::safe_path::{Platform, Rename, SafePath};

/// The names given out so far, each with the last number tried for a namesake.
#[derive(Default)]
pub(crate) struct Names(HashMap<String, u64>);

impl Names {
    /// Makes the name of `member` relative, free of `..` and unique. `None` for a folder that
    /// adds nothing: the top one, or one that is there already.
    pub(crate) fn admit(&mut self, mut member: NewMember) -> Option<NewMember> {
        // Many tools split a name at a backslash, so one could hide a `..`.
        let unsplittable = member.name.replace('\\', "_");
        let (path, reason) = SafePath::on(Platform::Unix, &unsplittable);
        let reason = reason.or((unsplittable != member.name).then_some(Rename::Forbidden));
        if member.kind == EntryKind::Folder {
            let name = format!("{}/", path.as_str());
            let is_top = member.name.split('/').all(|part| matches!(part, "" | "." | ".."));
            if is_top || !self.claim(&name) {
                return None;
            }
            member.rename(name, reason);
        } else if self.claim(path.as_str()) {
            member.rename(path.as_str().into(), reason);
        } else {
            member.rename(self.claim_namesake(&path), Some(Rename::Duplicate));
        }
        Some(member)
    }

    fn claim(&mut self, name: &str) -> bool {
        !self.0.contains_key(name) && self.0.insert(name.into(), 1).is_none()
    }

    fn claim_namesake(&mut self, path: &SafePath) -> String {
        loop {
            let number = self.0.entry(path.as_str().into()).or_default();
            *number += 1;
            let namesake = path.marked(&format!("~{number}"));
            if self.claim(namesake.as_str()) {
                return namesake.as_str().into();
            }
        }
    }
}
