//! Every archive, image and folder that has found files, with those files by name.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::found::{Found, Origin, State};
use super::keys::DEEPEST_SET;

pub(super) struct Place<'a> {
    /// What the keys of its files start with. It ends in `/`.
    pub prefix: &'a str,
    /// The rest of each key, with the file's position. Sorted.
    files: Vec<(&'a str, usize)>,
}

impl<'a> Place<'a> {
    fn starting_at(&self, name: &str) -> impl Iterator<Item = (&'a str, usize)> {
        self.files[self.files.partition_point(|(own, _)| *own < name)..].iter().copied()
    }

    pub fn files(&self) -> impl Iterator<Item = usize> {
        self.files.iter().map(|(_, file)| *file)
    }

    /// The files with this key. There may be several, which differ in letter case.
    pub fn called(&self, name: &str) -> impl Iterator<Item = usize> {
        self.starting_at(name).take_while(move |(own, _)| *own == name).map(|(_, file)| file)
    }

    /// Something that shows a folder to exist. Its `name` ends in `/`.
    pub fn sign_of_folder(&self, name: &str) -> Option<usize> {
        self.starting_at(name).next().filter(|(own, _)| own.starts_with(name)).map(|(_, file)| file)
    }

    /// The marker that says that it has files which could not be reached.
    pub fn shut(&self, found: &[Arc<Found>]) -> Option<usize> {
        self.called("").find(|file| found[*file].state == State::Shut)
    }

    /// What reports call it, going by a `file` in it.
    pub fn address(&self, file: &Found) -> PathBuf {
        let is_whole_container = self.prefix.len() == file.own_start;
        let container = file.container.as_deref();
        let is_member = matches!(file.origin, Origin::Member(..));
        let depth = file.key[self.prefix.len()..].split('/').count();
        let folder = || file.file.path().ancestors().nth(depth);
        let address = container.filter(|_| is_whole_container || is_member).or_else(folder);
        address.unwrap_or(Path::new("")).into()
    }
}

pub(super) struct Places<'a> {
    pub all: Vec<Place<'a>>,
    by_prefix: HashMap<&'a str, usize>,
}

impl<'a> Places<'a> {
    pub fn new(found: &'a [Arc<Found>]) -> Self {
        let mut places = Self { all: Vec::new(), by_prefix: HashMap::new() };
        // Neighbours are mostly in the same folder, and so in the same places.
        let (mut last_folder, mut around) = (None, Vec::new());
        for (position, file) in found.iter().enumerate() {
            let folder = file.key.rsplit_once('/').map(|(folder, _)| (folder, file.own_start));
            if folder != last_folder {
                around.clear();
                around.extend(prefixes(file).map(|prefix| places.entry(prefix)));
                last_folder = folder;
            }
            for place in &around {
                let Place { prefix, files } = &mut places.all[*place];
                files.push((&file.key[prefix.len()..], position));
            }
        }
        places.all.iter_mut().for_each(|place| place.files.sort_unstable());
        places
    }

    fn entry(&mut self, prefix: &'a str) -> usize {
        *self.by_prefix.entry(prefix).or_insert_with(|| {
            self.all.push(Place { prefix, files: Vec::new() });
            self.all.len() - 1
        })
    }

    /// The place in which `file` has this `name`.
    pub fn where_called(&self, file: &Found, name: &str) -> Option<usize> {
        let prefix = file.key.strip_suffix(name)?;
        self.by_prefix.get(prefix).copied().filter(|_| prefix.len() >= file.own_start)
    }
}

/// Those of the places that `file` is in.
fn prefixes(file: &Found) -> impl Iterator<Item = &str> {
    let ends = file.key.match_indices('/').map(|(at, _)| at + 1);
    ends.filter(|end| *end >= file.own_start).take(DEEPEST_SET).map(|end| &file.key[..end])
}
