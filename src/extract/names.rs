//! Plans members' paths on the file system that they go to.

use std::collections::HashMap;

use super::destination::Destination;
use crate::format::entry::EntryKind;
use crate::format::safe_path::Rename;
use crate::format::unique_paths::plan;
pub(crate) use crate::format::unique_paths::{Planned, Taken};
use crate::read::Archive;

pub(crate) fn plan_names<N: AsRef<str>>(
    members: impl IntoIterator<Item = (N, EntryKind)>,
    destination: &Destination,
) -> (Vec<Planned>, Taken) {
    let file_system = destination.file_system();
    plan(members, file_system.platform, file_system.letter_case)
}

/// No CRC covers a name, so damage to the directory can give a member that of another. The name
/// then goes to one whose local header has it too. `planned` has the paths of the `indexes`.
pub(super) fn favour_agreed_names(archive: &Archive, indexes: &[usize], planned: &mut [Planned]) {
    let entry = |position: usize| &archive.entries()[indexes[position]];
    let is_disputed = |position: usize| archive.has_other_local_name(entry(position));
    let mut rivals = HashMap::new();
    for (position, planned) in planned.iter().enumerate() {
        if planned.rename == Some(Rename::Duplicate) && !is_disputed(position) {
            rivals.entry(entry(position).name()).or_insert(position);
        }
    }
    for position in 0..planned.len() {
        if planned[position].rename.is_none()
            && entry(position).kind() != EntryKind::Folder
            && let Some(rival) = rivals.remove(entry(position).name())
            && is_disputed(position)
        {
            planned.swap(position, rival);
        }
    }
}
