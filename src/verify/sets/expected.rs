//! What a scan knows of the DAT, so that it does no work that cannot matter.

use std::collections::{HashMap, HashSet};

use super::keys::{key, key_of_set, without_archive_extension};
use super::report::SetFinding;
use super::wanted::ancestors;
use crate::hash::Algorithms;
use crate::lists::dat::RomKind;
use crate::verify::loose::last_name;

/// Each name here is a key.
pub(super) struct Expected {
    /// Those that decide about some rom.
    pub algorithms: Algorithms,
    pub has_folders: bool,
    /// The last name of each set, and whether a chosen rom may lie in it.
    set_names: HashMap<String, bool>,
    /// The last names of the roms that are called archives.
    archive_roms: HashSet<String>,
}

impl Expected {
    pub fn new(sets: &[SetFinding<'_>]) -> Self {
        let mut is_needed = vec![false; sets.len()];
        for position in (0..sets.len()).filter(|it| sets[*it].roms.iter().any(|rom| rom.is_chosen))
        {
            ancestors(sets, position).chain([position]).for_each(|set| is_needed[set] = true);
        }
        let mut set_names = HashMap::with_capacity(sets.len());
        for (set, is_needed) in sets.iter().zip(is_needed) {
            *set_names.entry(key_of_set(last_name(&set.name))).or_default() |=
                is_needed || set.roms.is_empty();
        }
        let roms = || sets.iter().flat_map(|set| &set.roms);
        let archives = roms().map(|rom| &*rom.name).filter(|name| is_called_archive(name));
        Self {
            algorithms: roms().filter_map(|rom| Some(rom.hash()?.algorithm())).collect(),
            has_folders: roms().any(|rom| rom.rom.kind == RomKind::Folder),
            set_names,
            archive_roms: archives.map(|name| key(last_name(name))).collect(),
        }
    }

    /// The container at `path` as a folder: without its extension, unless a set has that too.
    pub fn as_folder<'a>(&self, path: &'a str) -> &'a str {
        let name = last_name(path);
        match name.rfind('.').filter(|dot| *dot > 0) {
            Some(dot) if is_called_archive(name) || !self.set_names.contains_key(name) => {
                &path[..path.len() - name.len() + dot]
            }
            _ => path,
        }
    }

    /// Whether the file at `path` is called as a set's archive is, and as no rom is.
    pub fn is_only_a_set(&self, path: &str) -> bool {
        let name = last_name(path);
        is_called_archive(name)
            && self.set_names.contains_key(without_archive_extension(name))
            && !self.archive_roms.contains(name)
    }

    /// Whether the file at `path` belongs to a set that the selection leaves out.
    pub fn is_left_out(&self, path: &str) -> bool {
        let names = without_archive_extension(path).split('/');
        let needs = names.filter_map(|name| self.set_names.get(name).copied());
        needs.reduce(|one, other| one || other) == Some(false)
            && !self.archive_roms.contains(last_name(path))
    }
}

fn is_called_archive(name: &str) -> bool {
    without_archive_extension(name).len() < name.len()
}
