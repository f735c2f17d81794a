//! Plans members' paths on the file system that they go to.

use std::borrow::Cow;
use std::collections::HashMap;

use super::ExtractOptions;
use super::destination::Destination;
use crate::format::attributes::Host;
use crate::format::entry::EntryKind;
use crate::format::safe_path::{Rename, SafePath};
use crate::format::unique_paths::plan;
pub(crate) use crate::format::unique_paths::{Planned, Taken};
use crate::members::{Available, Members};

/// Marks a file whose content did not check out.
pub(super) const PARTIAL_SUFFIX: &str = ".partial";

pub(crate) fn plan_names<N: AsRef<str>>(
    members: impl IntoIterator<Item = (N, EntryKind)>,
    destination: &Destination,
) -> (Vec<Planned>, Taken) {
    let file_system = destination.file_system();
    plan(members, file_system.platform, file_system.letter_case)
}

/// The path of each member that has one.
pub(super) struct Plan {
    /// Each with the member's position, in ascending order.
    paths: Vec<(usize, Planned)>,
    pub taken: Taken,
}

impl Plan {
    pub fn new(
        members: &dyn Members,
        chosen: &[usize],
        destination: &Destination,
        options: ExtractOptions,
    ) -> Self {
        // A member has one path whatever is chosen, except where choosing is the way around a clash.
        let competes =
            |position: &usize| !options.junk_paths || chosen.binary_search(position).is_ok();
        let is_partial = |position: &usize| members.available(*position) == Available::Part;
        // Whole members come first, so that no partial file takes the name of one.
        let (partial, whole): (Vec<_>, Vec<_>) =
            (0..members.count()).filter(competes).partition(is_partial);
        let mut positions = Vec::new();
        let names = whole.into_iter().chain(partial).filter_map(|position| {
            let name = wanted_name(members, position, options)?;
            positions.push(position);
            Some((name, members.kind_on_disk(position)))
        });
        let (mut planned, taken) = plan_names(names, destination);
        favour_agreed_names(members, &positions, &mut planned);
        let mut paths: Vec<_> = positions.into_iter().zip(planned).collect();
        for (_, planned) in paths.iter_mut().filter(|(position, _)| is_partial(position)) {
            planned.path = taken.beside(&planned.path, PARTIAL_SUFFIX);
        }
        paths.sort_by_key(|(position, _)| *position);
        Self { paths, taken }
    }

    pub fn of(&self, position: usize) -> Option<&Planned> {
        let index = self.paths.binary_search_by_key(&position, |(position, _)| *position);
        Some(&self.paths[index.ok()?].1)
    }

    pub fn of_kind<'a>(
        &'a self,
        members: &'a dyn Members,
        kind: EntryKind,
    ) -> impl Iterator<Item = (usize, &'a Planned)> {
        let paths = self.paths.iter().map(|(position, planned)| (*position, planned));
        paths.filter(move |(position, _)| members.kind_on_disk(*position) == kind)
    }
}

/// The name that the options make of the member's own. `None` if it does not go on disk.
pub(crate) fn wanted_name(
    members: &dyn Members,
    position: usize,
    options: ExtractOptions,
) -> Option<Cow<'_, str>> {
    let entry = members.entry(position);
    if members.available(position) == Available::Nothing {
        return None;
    }
    let is_from_dos = entry.made_by.host == Host::DOS;
    adapted_name(entry.name(), members.kind_on_disk(position), is_from_dos, options)
}

/// Like `wanted_name`, for any file or folder.
pub(super) fn adapted_name(
    mut name: &str,
    kind: EntryKind,
    is_from_dos: bool,
    options: ExtractOptions,
) -> Option<Cow<'_, str>> {
    match kind {
        EntryKind::VolumeLabel => return None,
        EntryKind::Folder if options.junk_paths || SafePath::is_top(name) => return None,
        _ if options.junk_paths => {
            name = name.rsplit('/').find(|part| !part.is_empty()).unwrap_or(name)
        }
        _ => {}
    }
    let is_lowered = options.lowercase && (is_from_dos || !name.contains(char::is_lowercase));
    Some(if is_lowered { name.to_lowercase().into() } else { name.into() })
}

/// No CRC covers a name, so damage to the directory can give a member that of another. The name
/// then goes to one whose local header has it too. `planned` has the paths of the `positions`.
fn favour_agreed_names(members: &dyn Members, positions: &[usize], planned: &mut [Planned]) {
    let entry = |index: usize| members.entry(positions[index]);
    let is_disputed = |index: usize| members.local_name(positions[index]).is_some();
    let mut rivals = HashMap::new();
    for (index, planned) in planned.iter().enumerate() {
        if planned.rename == Some(Rename::Duplicate) && !is_disputed(index) {
            rivals.entry(entry(index).name()).or_insert(index);
        }
    }
    for index in 0..planned.len() {
        if planned[index].rename.is_none()
            && entry(index).kind() != EntryKind::Folder
            && let Some(rival) = rivals.remove(entry(index).name())
            && is_disputed(index)
        {
            planned.swap(index, rival);
        }
    }
}
