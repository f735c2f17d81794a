//! Where an input's bytes are, and the one way in which every command opens it.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Result;
use crate::read::source::open_disk;
use crate::read::{Archive, ReadOptions, Source};

/// An input, by the path that reports give for it.
#[derive(Clone)]
pub(crate) struct Named {
    pub path: PathBuf,
    /// Its bytes, if the path cannot be opened for them: it is a pipe that has been read, or
    /// stands for standard input.
    pub source: Option<Arc<dyn Source>>,
}

impl Named {
    pub fn open(&self) -> Result<Arc<dyn Source>> {
        self.source.clone().map_or_else(|| open_disk(&self.path), Ok)
    }

    pub fn is_folder(&self) -> bool {
        self.source.is_none() && self.path.is_dir()
    }

    fn size(&self) -> u64 {
        let on_disk = || fs::metadata(&self.path).map_or(0, |metadata| metadata.len());
        self.source.as_ref().map_or_else(on_disk, Source::length)
    }
}

impl From<PathBuf> for Named {
    fn from(path: PathBuf) -> Self {
        Self { path, source: None }
    }
}

/// Where one archive is.
#[derive(Clone)]
pub(crate) enum Location {
    /// In one file, or in a split set of which that file is a part.
    File(Named),
    /// On these disks, of which there is at least one.
    Disks(Vec<Named>),
}

impl Location {
    /// What reports call the archive. A set goes by its last disk, which has the directory.
    pub fn path(&self) -> &Path {
        match self {
            Self::File(file) => &file.path,
            Self::Disks(disks) => disks.last().map_or(Path::new(""), |last| &last.path),
        }
    }

    /// The archive's disks in order, or its one stream. `None` if it is to be opened by its path.
    pub fn sources(&self, _options: &ReadOptions) -> Result<Option<Vec<Arc<dyn Source>>>> {
        match self {
            Self::File(file) => Ok(file.source.clone().map(|source| vec![source])),
            Self::Disks(disks) => disks.iter().map(Named::open).collect::<Result<_>>().map(Some),
        }
    }

    pub fn open(&self, options: &ReadOptions) -> Result<Archive> {
        let path = self.path();
        let opened = match (self, self.sources(options)?) {
            (_, None) => return options.open(path),
            (Self::File(file), _) => options.open_source(file.open()?),
            (Self::Disks(_), Some(disks)) => options.open_disk_sources(disks),
        };
        opened.map(|archive| archive.named(path.into())).map_err(|error| error.in_file(path))
    }

    /// The bytes that a [`Monitor`](crate::Monitor) counts for it.
    pub fn size(&self) -> u64 {
        match self {
            Self::File(file) => file.size(),
            Self::Disks(disks) => disks.iter().map(Named::size).fold(0, u64::saturating_add),
        }
    }
}
