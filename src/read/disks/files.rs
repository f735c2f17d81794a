//! Where files are looked for: in the file system, or among sources that were given names.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, io};

use super::by_name::Finder;
use super::names::{DiskNames, Part};
use super::set::DiskSource;
use crate::error::{Error, Result};
use crate::read::{Archive, ReadOptions};
use crate::storage::source::{FileSource, Source, open_disk};

/// Sources that stand for files where there is no file system, such as those dropped on a web
/// page. Their names tell which are parts of one set.
///
/// ```
/// use oldzip::{NamedSources, ReadOptions};
///
/// let mut first = std::fs::read("fixtures/sample.zip")?;
/// let second = first.split_off(1000);
/// let files: NamedSources = [("A.zip.001", first), ("A.zip.002", second)].into_iter().collect();
/// assert_eq!(files.set_of("A.zip.002"), Some("A.zip.001".into()));
/// let archive = ReadOptions::new().open_among(&files, "A.zip.001")?;
/// archive.test(&archive.entries()[0])?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
pub struct NamedSources(Arc<HashMap<PathBuf, DiskSource>>);

impl NamedSources {
    /// Whether one of them has exactly this name.
    pub fn contains(&self, name: impl AsRef<Path>) -> bool {
        self.0.contains_key(name.as_ref())
    }

    /// If `name` is a numbered part of a set, the file that stands for that set: its `.zip`, or
    /// without that its first part.
    pub fn set_of(&self, name: impl AsRef<Path>) -> Option<PathBuf> {
        self.finder(&ReadOptions::new()).set_of(name.as_ref())
    }

    /// The files that, by their names alone, may be parts of one set with `name`, which is among
    /// them. Nothing is read.
    pub fn parts_of(&self, name: impl AsRef<Path>) -> Vec<PathBuf> {
        let name = name.as_ref();
        let names = DiskNames::beside(name, &Files::Named(self.clone()));
        match Part::of(name) {
            Some(_) => names.all().iter().map(|(_, path)| path.clone()).collect(),
            None => vec![name.into()],
        }
    }

    /// The bytes of `name` or, if it is part of a set, of all parts at hand.
    ///
    /// # Errors
    /// If no source has that name.
    pub fn joined(&self, name: impl AsRef<Path>) -> Result<Box<dyn Source>> {
        let name = name.as_ref();
        let remains = self.finder(&ReadOptions::new()).remains(name);
        remains.map(|remains| remains.source).map_err(|error| error.in_file(name))
    }

    pub(crate) fn finder<'a>(&self, options: &'a ReadOptions) -> Finder<'a> {
        Finder { options, files: Files::Named(self.clone()) }
    }
}

impl ReadOptions {
    /// Like [`open`](Self::open), for the one of `sources` that is called `name`.
    ///
    /// # Errors
    /// If there is none, or it cannot be read, is no ZIP archive, or has no directory.
    pub fn open_among(&self, sources: &NamedSources, name: impl AsRef<Path>) -> Result<Archive> {
        sources.finder(self).open(name.as_ref())
    }
}

impl<N: Into<PathBuf>, S: Source + 'static> FromIterator<(N, S)> for NamedSources {
    /// Of several with one name, the last counts.
    fn from_iter<I: IntoIterator<Item = (N, S)>>(sources: I) -> Self {
        let shared = |(name, source): (N, S)| (name.into(), Arc::new(source) as DiskSource);
        Self(Arc::new(sources.into_iter().map(shared).collect()))
    }
}

impl fmt::Debug for NamedSources {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut names = Vec::from_iter(self.0.keys());
        names.sort();
        f.debug_list().entries(names).finish()
    }
}

#[derive(Clone)]
pub(crate) enum Files {
    System,
    Named(NamedSources),
}

impl Files {
    /// A file that is read on its own, and so is held open.
    pub fn open(&self, path: &Path) -> Result<DiskSource> {
        match self {
            Self::System => Ok(Arc::new(FileSource::open(path)?)),
            Self::Named(_) => self.open_disk(path),
        }
    }

    /// One of many files.
    pub fn open_disk(&self, path: &Path) -> Result<DiskSource> {
        let not_found = || Error::from(io::Error::from(io::ErrorKind::NotFound)).in_file(path);
        match self {
            Self::System => open_disk(path),
            Self::Named(sources) => sources.0.get(path).cloned().ok_or_else(not_found),
        }
    }

    /// False for a pipe or device, which a look at its start could use up.
    pub fn is_file(&self, path: &Path) -> bool {
        match self {
            Self::System => path.is_file(),
            Self::Named(sources) => sources.0.contains_key(path),
        }
    }

    /// All that is in the same folder as `path`.
    pub fn beside(&self, path: &Path) -> Vec<PathBuf> {
        match self {
            Self::System => {
                let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
                let listing = fs::read_dir(folder.unwrap_or(Path::new("."))).into_iter().flatten();
                listing.flatten().map(|entry| path.with_file_name(entry.file_name())).collect()
            }
            Self::Named(sources) => {
                sources.0.keys().filter(|other| other.parent() == path.parent()).cloned().collect()
            }
        }
    }
}
