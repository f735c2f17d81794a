//! Opens and makes the folders below a root, one name at a time and never through a link.

use std::collections::HashSet;
use std::ffi::OsString;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::format::safe_path::SafePath;
use crate::storage::open_folder::OpenFolder;
use crate::text::folded;

/// An open folder at or below the root.
pub(super) struct Folder {
    pub dir: Arc<OpenFolder>,
    /// Where it really is. `None` for the root.
    pub path: Option<SafePath>,
    /// Something was in the way, so that it is not where it was asked for.
    pub is_diverted: bool,
}

impl Folder {
    pub fn path_of(&self, name: &SafePath) -> SafePath {
        self.path.as_ref().map_or_else(|| name.clone(), |path| path.join(name))
    }

    /// Whether `name`, which exists, is only the second name that Windows gives a file or folder
    /// for DOS programs, as `LONGNA~1.TXT` is. Old archives are full of members with such names.
    pub fn is_short_name(&self, name: &SafePath) -> bool {
        let is_own = |listed: OsString| folded(&listed.to_string_lossy()) == folded(name.as_str());
        cfg!(windows) && name.as_str().contains('~') && !self.dir.names().any(is_own)
    }
}

pub(super) struct Folders {
    pub root: Arc<Folder>,
    /// Neighbouring members mostly share their folder.
    latest: Mutex<Option<(SafePath, Arc<Folder>)>>,
    created: Mutex<HashSet<SafePath>>,
    /// Those that `is_old_and_unseen` has been asked about.
    seen: Mutex<HashSet<Option<SafePath>>>,
}

/// `name`, and then the names to try when something on disk is in its way. They are the same on
/// every run, and differ from those that duplicates get.
pub(super) fn alternatives(name: &SafePath) -> impl Iterator<Item = SafePath> {
    (0u64..).map(|attempt| match attempt {
        0 => name.clone(),
        1 => name.marked("~alt"),
        _ => name.marked(&format!("~alt{attempt}")),
    })
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Folders {
    pub fn new(dir: Arc<OpenFolder>) -> Self {
        let root = Arc::new(Folder { dir, path: None, is_diverted: false });
        Self { root, latest: Mutex::default(), created: Mutex::default(), seen: Mutex::default() }
    }

    /// For a root that this run has just made, in which no earlier one can have left anything.
    #[must_use]
    pub fn with_new_root(self) -> Self {
        lock(&self.seen).insert(None);
        self
    }

    /// The folder that holds `path`.
    pub fn parent_of(&self, path: &SafePath) -> io::Result<Arc<Folder>> {
        path.parent().map_or_else(|| Ok(Arc::clone(&self.root)), |parent| self.open(&parent))
    }

    pub fn open(&self, path: &SafePath) -> io::Result<Arc<Folder>> {
        if let Some((_, folder)) = lock(&self.latest).as_ref().filter(|(latest, _)| latest == path)
        {
            return Ok(Arc::clone(folder));
        }
        let mut folder = Arc::clone(&self.root);
        for name in path.names() {
            folder = Arc::new(self.descend(&folder, &name)?);
        }
        *lock(&self.latest) = Some((path.clone(), Arc::clone(&folder)));
        Ok(folder)
    }

    pub fn was_created(&self, path: &SafePath) -> bool {
        lock(&self.created).contains(path)
    }

    /// True once for each folder that was there before.
    pub fn is_old_and_unseen(&self, folder: &Folder) -> bool {
        let mut seen = lock(&self.seen);
        !seen.contains(&folder.path)
            && seen.insert(folder.path.clone())
            && !folder.path.as_ref().is_some_and(|path| self.was_created(path))
    }

    fn descend(&self, parent: &Folder, wanted: &SafePath) -> io::Result<Folder> {
        for name in alternatives(wanted) {
            let path = parent.path_of(&name);
            let mut opened = parent.dir.subfolder(name.as_str());
            if opened.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::NotFound) {
                // Locked first, so that no thread sees the folder before it is on record.
                let mut created = lock(&self.created);
                match parent.dir.create_dir(name.as_str()) {
                    Ok(()) => drop(created.insert(path.clone())),
                    // Another thread was quicker.
                    Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                    Err(error) => return Err(error),
                }
                opened = parent.dir.subfolder(name.as_str());
            }
            if opened.is_ok() && parent.is_short_name(&name) {
                continue;
            }
            let is_obstacle =
                || parent.dir.symlink_metadata(name.as_str()).is_ok_and(|found| !found.is_dir());
            if opened.is_ok() || !is_obstacle() {
                let is_diverted = parent.is_diverted || name != *wanted;
                return opened.map(|dir| Folder { dir: dir.into(), path: Some(path), is_diverted });
            }
        }
        Err(io::ErrorKind::AlreadyExists.into())
    }
}
