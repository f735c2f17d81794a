//! Walks a folder tree in sorted order, in bounded memory however large a folder is.

use std::collections::BinaryHeap;
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::error::{Error, Result};
use crate::read::has_zip_extension;
use crate::storage::staging::is_temporary_name;

/// A folder with more names than this is read again for each such share of them.
const NAMES_AT_ONCE: usize = 1 << 14;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum NameKind {
    File,
    Folder,
}

struct Level {
    folder: PathBuf,
    /// The next names, the first of them last.
    names: Vec<(Box<OsStr>, NameKind)>,
    unread: Unread,
}

enum Unread {
    All,
    After(Box<OsStr>),
    None,
}

/// The regular files below `root`, and links to such files. Links to folders are not followed, nor
/// are folders entered that `enter` refuses. The temporary files of runs are passed over. A folder
/// that cannot be read is an error item.
pub(crate) fn files<F: Fn(&Path) -> bool>(
    root: PathBuf,
    enter: F,
) -> impl Iterator<Item = Result<PathBuf>> {
    let new_level = |folder| Level { folder, names: Vec::new(), unread: Unread::All };
    let mut levels = vec![new_level(root)];
    std::iter::from_fn(move || {
        loop {
            let level = levels.last_mut()?;
            match level.names.pop() {
                Some((name, NameKind::File)) => return Some(Ok(level.folder.join(&*name))),
                Some((name, NameKind::Folder)) => {
                    let folder = level.folder.join(&*name);
                    levels.extend(enter(&folder).then(|| new_level(folder)));
                }
                None if matches!(level.unread, Unread::None) => drop(levels.pop()),
                None => {
                    if let Err(error) = level.read_more() {
                        return Some(Err(Error::from(error).in_file(&level.folder)));
                    }
                }
            }
        }
    })
}

impl Level {
    /// The names that could be read are kept even if there is an error.
    fn read_more(&mut self) -> io::Result<()> {
        let unread = std::mem::replace(&mut self.unread, Unread::None);
        let (mut first, mut has_more, mut result) = (BinaryHeap::new(), false, Ok(()));
        for entry in WalkDir::new(&self.folder).min_depth(1).max_depth(1) {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    result =
                        Err(error.into_io_error().unwrap_or_else(|| io::ErrorKind::Other.into()));
                    continue;
                }
            };
            if matches!(&unread, Unread::After(done) if entry.file_name() <= &**done) {
                continue;
            }
            let kind = match entry.file_type() {
                kind if kind.is_dir() => NameKind::Folder,
                _ if is_temporary_name(entry.file_name()) => continue,
                kind if kind.is_file() || (kind.is_symlink() && stands_for_file(entry.path())) => {
                    NameKind::File
                }
                _ => continue,
            };
            first.push((Box::from(entry.file_name()), kind));
            if first.len() > NAMES_AT_ONCE {
                has_more = first.pop().is_some();
            }
        }
        if let Some((last, _)) = first.peek().filter(|_| has_more) {
            self.unread = Unread::After(Box::clone(last));
        }
        self.names = first.into_sorted_vec();
        self.names.reverse();
        result
    }
}

/// A broken link named `.zip` counts, so that the archive is reported as missing.
fn stands_for_file(link: &Path) -> bool {
    link.metadata().map_or_else(|_| has_zip_extension(link), |target| target.is_file())
}
