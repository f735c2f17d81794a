//! Where an input's bytes are, and the one way in which every command opens it.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::images::{self, ImageFolder};
use crate::error::{Error, Result};
use crate::image::{Image, ImageFile};
use crate::read::{Archive, NamedSources, ReadOptions};
use crate::storage::source::Source;
use crate::storage::source::{FileSource, open_disk};

/// What reports call the member or file `name` of the archive or image at `outer`.
pub(crate) fn inside(outer: &Path, name: &str) -> PathBuf {
    let mut path = outer.as_os_str().to_owned();
    path.push("!");
    path.push(name);
    path.into()
}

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
        let open = || match FileSource::open(&self.path) {
            Ok(file) => Ok(Arc::new(file) as _),
            Err(error) => Err(Error::from(error).in_file(&self.path)),
        };
        self.source.clone().map_or_else(open, Ok)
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
    /// In one file, or in a split set of which that file is a part. A path that no file has may
    /// be that of a file on an image, as in `cd.iso!GAMES/A.ZIP`.
    File(Named),
    /// On these disks, each of which is a part of the archive or an image that holds one.
    Disks(Vec<Named>),
    /// In a file on an image, or in a split set of which that file is a part.
    OnImage {
        path: PathBuf,
        file: ImageFile,
        /// The files that could be of one set with it, itself included. `None` if its name is not
        /// its alone.
        family: Option<NamedSources>,
    },
}

impl Location {
    /// What reports call it. A set goes by its last disk, which has the directory.
    pub fn path(&self) -> &Path {
        match self {
            Self::File(Named { path, .. }) | Self::OnImage { path, .. } => path,
            Self::Disks(disks) => disks.last().map_or(Path::new(""), |last| &last.path),
        }
    }

    /// The bytes of its one file. `None` for a set of disks, and for a pipe or a missing file,
    /// which are not to be opened just for a look.
    pub fn peek(&self) -> Option<Arc<dyn Source>> {
        match self {
            Self::File(file) if file.source.is_some() || file.path.is_file() => file.open().ok(),
            Self::File(_) | Self::Disks(_) => None,
            Self::OnImage { file, .. } => Some(Arc::new(file.clone())),
        }
    }

    /// The archive's disks in order, or its one stream. `None` if it is to be opened by its path.
    pub fn sources(&self, options: &ReadOptions) -> Result<Option<Vec<Arc<dyn Source>>>> {
        Ok(Some(match self {
            Self::File(Named { source: Some(source), .. }) => vec![Arc::clone(source)],
            Self::File(_) => {
                return self.on_image(options)?.map_or(Ok(None), |found| found.sources(options));
            }
            Self::Disks(disks) => {
                parts(disks, options)?.into_iter().map(|(_, part)| part).collect()
            }
            Self::OnImage { path, family: Some(family), .. } => {
                vec![family.joined(path)?.into()]
            }
            Self::OnImage { file, .. } => vec![Arc::new(file.clone())],
        }))
    }

    pub fn open(&self, options: &ReadOptions) -> Result<Archive> {
        let mut path = self.path().to_path_buf();
        let opened = match self {
            Self::File(Named { source: Some(source), .. }) => {
                options.open_source(Arc::clone(source))
            }
            Self::File(_) => {
                return options.open(&path).or_else(|error| match self.on_image(options)? {
                    Some(found) => found.open(options),
                    None => Err(error),
                });
            }
            Self::Disks(disks) => {
                let (mut paths, parts): (Vec<_>, Vec<_>) =
                    parts(disks, options)?.into_iter().unzip();
                path = paths.pop().unwrap_or(path);
                options.open_disk_sources(parts)
            }
            Self::OnImage { family: Some(family), .. } => options.open_among(family, &path),
            Self::OnImage { file, .. } => options.open_source(file.clone()),
        };
        opened.map_err(|error| error.in_file(&path)).map(|archive| archive.named(path))
    }

    /// `None` if it is no image. One in a container that we do not read is an error.
    pub fn open_image(&self, options: &ReadOptions) -> Result<Option<ImageFolder>> {
        match self.peek() {
            Some(source) => ImageFolder::open(self.path(), source, options),
            None => self.on_image(options)?.map_or(Ok(None), |found| found.open_image(options)),
        }
    }

    pub fn is_image(&self) -> bool {
        self.peek().is_some_and(|source| Image::detect(&source).is_some())
    }

    /// If this is a numbered part of a set, the file that stands for that set.
    pub fn set(&self, options: &ReadOptions) -> Option<PathBuf> {
        match self {
            Self::File(Named { path, source: None }) => options.set_of(path),
            Self::OnImage { path, family: Some(family), .. } => family.set_of(path),
            _ => None,
        }
    }

    /// Whether a file called `name` is in the same folder. On an image, only one that starts like
    /// this one's name is seen.
    pub fn has_neighbour(&self, name: &str) -> bool {
        match self {
            Self::OnImage { path, file, family: Some(family) } => {
                let path = path.to_string_lossy();
                let own = file.path().rsplit('/').next().unwrap_or_default();
                family.contains([path.strip_suffix(own).unwrap_or_default(), name].concat())
            }
            _ => self.path().with_file_name(name).exists(),
        }
    }

    /// The bytes that a [`Monitor`](crate::Monitor) counts for it.
    pub fn size(&self) -> u64 {
        match self {
            Self::File(file) => file.size(),
            Self::Disks(disks) => disks.iter().map(Named::size).fold(0, u64::saturating_add),
            Self::OnImage { file, .. } => file.size(),
        }
    }

    /// Itself, or the file on an image that its path stands for.
    pub fn resolved(&self, options: &ReadOptions) -> Result<Self> {
        Ok(self.on_image(options)?.unwrap_or_else(|| self.clone()))
    }

    /// The file on an image that the path stands for, if no file has that path.
    fn on_image(&self, options: &ReadOptions) -> Result<Option<Self>> {
        match self {
            Self::File(Named { path, source: None }) if !path.exists() => {
                images::locate(path, options).map_err(|error| error.in_file(path))
            }
            _ => Ok(None),
        }
    }
}

/// No file is held open, as a set can have hundreds.
fn parts(disks: &[Named], options: &ReadOptions) -> Result<Vec<(PathBuf, Arc<dyn Source>)>> {
    let open = |Named { path, source }: &Named| {
        Ok((path.clone(), source.clone().map_or_else(|| open_disk(path), Ok)?))
    };
    options.spanned_parts(disks.iter().map(open).collect::<Result<_>>()?)
}
