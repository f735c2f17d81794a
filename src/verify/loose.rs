//! Finds the files in the folder, and the members that have their paths.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::member::Member;
use crate::error::{Error, ErrorKind, Result};
use crate::format::date::DosDateTime;
use crate::format::safe_path::SafePath;
use crate::monitor::Monitor;
use crate::storage::guard::Guard;
use crate::text::Encoding;
use crate::walk::{Node, folder};

/// A file that is to be checked.
#[derive(Clone, Debug)]
pub(super) struct Loose {
    /// Its address is the folder as it was given, and the path below it.
    pub node: Node,
    /// The path below the folder, with `/`. One that is not Unicode is here in each likely encoding.
    pub names: Vec<String>,
    pub is_unicode: bool,
    pub size: u64,
    /// Whether it is a link that stands for a member that is a link. Its target is then its content.
    pub is_link: bool,
}

impl Loose {
    /// A file in an image or an archive, which counts as being at `path` below the folder.
    pub fn within(node: Node, path: String) -> Self {
        Self { names: vec![path], is_unicode: true, size: node.size(), is_link: false, node }
    }

    pub fn path(&self) -> &Path {
        self.node.address()
    }

    pub fn modified(&self) -> Option<SystemTime> {
        match self.node.name() {
            Some(_) => self.node.modified().map(DosDateTime::to_system_time),
            None => self.path().metadata().and_then(|found| found.modified()).ok(),
        }
    }
}

/// A name as it is compared: as extraction would write it, whatever its letter case and the form of its accents.
pub(super) fn folded(name: &str) -> String {
    crate::text::folded(SafePath::new(&name.replace('\\', "/")).0.as_str())
}

pub(super) fn last_name(path: &str) -> &str {
    path.rsplit_once('/').map_or(path, |(_, name)| name)
}

/// Where to look, and what to pass over there.
pub(super) struct FolderSearch<'a> {
    pub folder: &'a Path,
    /// Files and folders, in canonical form.
    pub passed_over: Vec<PathBuf>,
    pub encoding: Option<Encoding>,
}

impl FolderSearch<'_> {
    /// The files, and the errors of what could not be listed.
    pub fn files(&self, members: &[Member], monitor: &Monitor) -> Result<(Vec<Loose>, Vec<Error>)> {
        let in_folder = |error| Error::from(error).in_file(self.folder);
        if fs::metadata(self.folder).map_err(in_folder)?.is_file() {
            let name = Path::new(self.folder.file_name().unwrap_or_default());
            return Ok((vec![self.file(self.folder.into(), name, None)], Vec::new()));
        }
        fs::read_dir(self.folder).map_err(in_folder)?;
        let root = fs::canonicalize(self.folder).map_err(in_folder)?;
        let mut files = self.links(members);
        let links = files.iter().map(|link| link.path().to_owned());
        let inside = self.passed_over.iter().filter_map(|path| path.strip_prefix(&root).ok());
        let passed_over: HashSet<_> =
            inside.map(|path| self.folder.join(path)).chain(links).collect();

        let mut errors = Vec::new();
        for found in folder::files(self.folder.into(), |folder| !passed_over.contains(folder)) {
            monitor.check()?;
            match found {
                Ok(path) if passed_over.contains(&path) => {}
                Ok(path) => {
                    let below = path.strip_prefix(self.folder).unwrap_or(&path).to_owned();
                    files.push(self.file(path, &below, None));
                }
                Err(error) => errors.push(error),
            }
        }
        Ok((files, errors))
    }

    /// The links that are at the paths of members that are links.
    fn links(&self, members: &[Member]) -> Vec<Loose> {
        let link = |member: &Member| {
            let below = SafePath::new(member.name()).0.to_path_buf();
            let path = self.folder.join(&below);
            let target = fs::read_link(&path).ok()?.into_os_string().into_encoded_bytes();
            Some(self.file(path, &below, Some(target)))
        };
        members.iter().filter(|member| member.is_link()).filter_map(link).collect()
    }

    fn file(&self, path: PathBuf, below: &Path, link_target: Option<Vec<u8>>) -> Loose {
        let bytes = below.as_os_str().as_encoded_bytes();
        let encodings = match below.to_str() {
            Some(_) => vec![Encoding::UTF8],
            None => self.encoding.into_iter().chain(Encoding::candidates(&[bytes])).collect(),
        };
        let names = encodings.iter().map(|encoding| encoding.decode(bytes).replace('\\', "/"));
        let is_link = link_target.is_some();
        let node = match link_target {
            Some(target) => Node::held(path, Arc::new(target)),
            None => Node::file(path),
        };
        let is_unicode = below.to_str().is_some();
        Loose { names: names.collect(), is_unicode, size: node.size(), is_link, node }
    }
}

/// Gives each member whose name has several spellings the first that a file has.
pub(super) fn settle_spellings(members: &mut [Member], files: &[Loose]) {
    if members.iter().all(|member| member.spellings.is_empty()) {
        return;
    }
    let paths: HashSet<_> =
        files.iter().flat_map(|file| &file.names).map(|it| folded(it)).collect();
    for member in members {
        if let Some(name) = member.spellings.iter().find(|name| paths.contains(&folded(name))) {
            member.names = vec![name.clone()];
        }
    }
}

/// A name in an unknown code page has been decoded in several. This keeps the first that a file has.
pub(super) fn settle_names(members: &mut [Member], files: &[Loose]) {
    if members.iter().all(|member| member.names.len() == 1) {
        return;
    }
    let names = files.iter().filter(|file| file.is_unicode).flat_map(|file| &file.names);
    let paths: HashSet<String> = names.map(|name| folded(name)).collect();
    let last_names: HashSet<&str> = paths.iter().map(|path| last_name(path)).collect();
    for member in members.iter_mut().filter(|member| member.names.len() > 1) {
        let has_path = |name: &&String| paths.contains(&folded(name));
        let has_last_name = |name: &&String| {
            !last_name(name).is_ascii() && last_names.contains(last_name(&folded(name)))
        };
        let names = || member.names.iter();
        if let Some(name) = names().find(has_path).or_else(|| names().find(has_last_name)) {
            member.names = vec![name.clone()];
        }
    }
}

/// For each file, the positions of the members that have its path.
pub(super) fn members_at(files: &[Loose], members: &[Member]) -> Vec<Vec<usize>> {
    let mut by_path: HashMap<String, Vec<usize>> = HashMap::new();
    for (index, member) in members.iter().enumerate() {
        by_path.entry(folded(member.name())).or_default().push(index);
    }
    let at = |file: &Loose| file.names.iter().find_map(|name| by_path.get(&folded(name))).cloned();
    files.iter().map(|file| at(file).unwrap_or_default()).collect()
}

/// Fails if replacing files below `target` could replace one of `files`.
pub(super) fn check_none_within(files: &[Loose], target: &Path) -> Result<()> {
    let target_folder = Guard::default().with([target]);
    let mut places = files.iter().flat_map(|file| file.path().ancestors().take(2));
    if places.any(|place| target_folder.covers(place)) {
        return Err(Error::from(ErrorKind::OutputIsInput).in_file(target));
    }
    Ok(())
}
