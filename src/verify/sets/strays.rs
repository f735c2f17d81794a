//! Tells which files stand for no rom, and which errors are worth telling.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use super::contents::Evidence;
use super::found::{Found, Role, State};
use super::report::SetFinding;
use crate::error::Error;
use crate::storage::address::outermost;
use crate::verify::Stray;

/// A container counts either as a file or as the files in it, and never as both. So this also
/// drops the `errors` from inside one that is itself a rom.
pub(super) fn among(
    found: &[Arc<Found>],
    is_used: &[bool],
    sets: &[SetFinding<'_>],
    errors: &mut Vec<Error>,
) -> Vec<Stray> {
    let files = || found.iter().map(|file| &**file).zip(is_used.iter().copied());
    let is_spare = |(file, is_used): &(&Found, bool)| !is_used && file.state == State::Read;
    let owners = owners(files().filter(is_spare).map(|(file, _)| file), sets);
    let owner = |file: &Found| Evidence::all_of(file).find_map(|it| owners.get(&it)?.clone());

    // A container is seen through if a file in it is used, or is a second copy of a rom.
    let mut seen_through: HashSet<&Path> = HashSet::new();
    if files().any(|(file, _)| file.role() == Some(Role::Container)) {
        let markers = files().filter(|(file, _)| file.state == State::Shut);
        for (file, is_used) in markers.chain(files().rev()) {
            let is_container = file.role() == Some(Role::Container);
            if is_used
                || (is_container && seen_through.contains(file.file.path()))
                || owner(file).is_some()
            {
                seen_through.extend(file.container.as_deref());
            }
        }
    }
    let (mut strays, mut closed, mut roms) = (Vec::new(), HashSet::new(), HashSet::new());
    for (file, is_used) in files().filter(|it| is_spare(it) || it.0.role() == Some(Role::Container))
    {
        let (address, is_container) = (file.file.path(), file.role() == Some(Role::Container));
        let is_hidden = file.container.as_deref().is_some_and(|it| closed.contains(it));
        let is_open = is_container && !is_used && !is_hidden && seen_through.contains(address);
        if is_container && !is_open {
            closed.insert(address);
            roms.extend((is_used && file.state == State::Read).then_some(address));
        }
        if is_spare(&(file, is_used)) && !is_hidden && !is_open && file.role() != Some(Role::Part) {
            strays.push(Stray { file: file.file.clone(), duplicate_of: owner(file) });
        }
    }
    let is_in_rom =
        |path: &Path| roms.contains(path) || outermost(path).is_some_and(|it| roms.contains(&*it));
    errors.retain(|error| !error.path().is_some_and(is_in_rom));
    strays
}

/// For each content of the `spare` files, the path of a rom that has it and that another file
/// stands for. Empty files are not copies of each other.
fn owners<'a>(
    spare: impl Iterator<Item = &'a Found>,
    sets: &[SetFinding<'_>],
) -> HashMap<Evidence, Option<String>> {
    let contents = spare.filter(|file| file.file.size() > 0).flat_map(Evidence::all_of);
    let mut owners: HashMap<_, _> = contents.map(|evidence| (evidence, None)).collect();
    for set in sets {
        for rom in set.roms.iter().filter(|rom| rom.verdict.is_accounted_for()) {
            if let Some(owner) = Evidence::of(rom.rom).and_then(|it| owners.get_mut(&it)) {
                owner.get_or_insert_with(|| format!("{}/{}", set.name, rom.name));
            }
        }
    }
    owners
}
