//! Goes through the folders of a volume, depth first, whatever its file system.
//!
//! A file system is a [`Tree`], which lists one folder at a time. [`TreeFiles`] turns that into one
//! list of all files, with their paths. A *run* is an unbroken range of bytes on the disk.

use std::ops::Range;

use super::iso::Identity;
use crate::error::ImageFault;
use crate::error::{Error, ErrorKind};
use crate::format::date::DosDateTime;

/// In bytes, as on Linux. It bounds the depth, and so the memory for the folders that are open.
const LONGEST_PATH: usize = 4096;

/// A file as its file system describes it, or damage that stands in the place of files.
#[derive(Clone, Debug, Default)]
pub(crate) struct FoundFile {
    /// Its name as a [`Tree`] gives it, and its whole path as [`TreeFiles`] does.
    pub path: String,
    pub size: u64,
    pub modified: Option<DosDateTime>,
    /// Where its bytes are on the disk. With a `fault`, they are only its first bytes.
    pub runs: Vec<Range<u64>>,
    /// The rest of its last cluster.
    pub slack: Range<u64>,
    /// 0 on a CD.
    pub cluster_size: u64,
    pub fault: Option<ImageFault>,
    /// Of a deleted file, only the first cluster is known.
    pub is_deleted: bool,
    /// On a CD, what tells the file in another tree. Damage to a folder has none.
    pub identity: Option<Identity>,
    /// A symbolic link on a CD. It is not given, but another tree may have it as an empty file.
    pub is_link: bool,
    /// A folder has only a path and a date. What is in it follows.
    pub is_folder: bool,
}

impl FoundFile {
    pub fn damage(path: String, fault: ImageFault) -> Self {
        Self { path, fault: Some(fault), ..Self::default() }
    }

    pub fn error(&self) -> Option<Error> {
        let error = Error::from(ErrorKind::DamagedImage(self.fault?));
        Some(if self.path.is_empty() { error } else { error.in_member(&self.path) })
    }
}

/// What a folder holds next.
pub(super) enum Child<F> {
    File(FoundFile),
    /// Its name, its date, and the folder itself.
    Folder(String, Option<DosDateTime>, F),
    /// Damage to the folder itself.
    Damage(ImageFault),
}

/// The folders of one file system.
pub(super) trait Tree {
    /// An open folder, and how far it has been read.
    type Folder;

    fn root(&mut self) -> Self::Folder;

    fn next_in(&mut self, folder: &mut Self::Folder) -> Option<Child<Self::Folder>>;
}

/// An iterator over the files of a [`Tree`].
pub(super) struct TreeFiles<T: Tree> {
    pub tree: T,
    open: Vec<OpenFolder<T::Folder>>,
    /// The path of the innermost open folder.
    path: String,
}

struct OpenFolder<F> {
    folder: F,
    /// The length of its parent's path.
    parent_length: usize,
    /// Whether damage to it has been told. That is done only once for a folder.
    is_reported: bool,
}

impl<T: Tree> TreeFiles<T> {
    /// Every path will start with `root`, unless that is empty.
    pub fn new(mut tree: T, root: String) -> Self {
        let open = vec![OpenFolder { folder: tree.root(), parent_length: 0, is_reported: false }];
        Self { tree, open, path: root }
    }

    /// A name on a damaged or hostile disk must still be one step of a path.
    fn path_of(&self, name: &str) -> String {
        let name = match name {
            "" | "." | ".." => "_".into(),
            name => name.replace(['/', '\\'], "_"),
        };
        if self.path.is_empty() { name } else { format!("{}/{name}", self.path) }
    }
}

impl<T: Tree> Iterator for TreeFiles<T> {
    type Item = FoundFile;

    fn next(&mut self) -> Option<FoundFile> {
        loop {
            let open = self.open.last_mut()?;
            match self.tree.next_in(&mut open.folder) {
                Some(Child::File(file)) => {
                    return Some(FoundFile { path: self.path_of(&file.path), ..file });
                }
                Some(Child::Folder(name, modified, folder)) => {
                    let (path, parent_length) = (self.path_of(&name), self.path.len());
                    if path.len() > LONGEST_PATH {
                        return Some(FoundFile::damage(path, ImageFault::TooDeep));
                    }
                    self.open.push(OpenFolder { folder, parent_length, is_reported: false });
                    self.path.clone_from(&path);
                    return Some(FoundFile {
                        path,
                        modified,
                        is_folder: true,
                        ..FoundFile::default()
                    });
                }
                Some(Child::Damage(_)) if open.is_reported => {}
                Some(Child::Damage(fault)) => {
                    open.is_reported = true;
                    let path = if self.path.is_empty() { "/" } else { &self.path };
                    return Some(FoundFile::damage(path.into(), fault));
                }
                None => {
                    self.path.truncate(open.parent_length);
                    self.open.pop();
                }
            }
        }
    }
}
