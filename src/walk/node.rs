//! One file, wherever it lies, and the one way in which every command opens it.

use std::io::{self, Read, Seek};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs};

use crate::error::{Error, ImageFault, Result};
use crate::format::date::DosDateTime;
use crate::read::{Archive, NamedSources, Part, ReadOptions, Remains};
use crate::storage::address::Address;
use crate::storage::source::{FileSource, Mapped, Source, SourceReader, open_disk};
use crate::text::Encoding;

/// A file of the file system, one within a container, bytes with a name, or a set of disks.
#[derive(Clone)]
pub struct Node {
    address: PathBuf,
    whereabouts: Whereabouts,
    /// What its container says of it, if it is in one.
    description: Option<Description>,
}

#[derive(Clone)]
enum Whereabouts {
    /// In the file system, where it may be one part of a split archive. It is not held open.
    File,
    Held {
        source: Arc<dyn Source>,
        /// The files beside it that could be parts of one split archive, itself included.
        family: Option<NamedSources>,
    },
    /// The parts of one archive in order, and the size of the disks that they are on.
    Disks { parts: Vec<Node>, size: u64 },
}

/// What a container records of a child, beside its bytes.
#[derive(Clone)]
pub(crate) struct Description {
    /// Its path within the container, with `/`.
    pub name: String,
    pub modified: Option<DosDateTime>,
    pub breakage: Option<Breakage>,
    /// Another file has some of its clusters, so that one of the two is wrong.
    pub is_cross_linked: bool,
    /// That of its container's names, if one was chosen or detected.
    pub encoding: Option<Encoding>,
}

impl Description {
    pub fn new(name: String, modified: Option<DosDateTime>) -> Self {
        Self { name, modified, breakage: None, is_cross_linked: false, encoding: None }
    }
}

/// Tells that a child's bytes are only the start of it.
#[derive(Clone, Copy)]
pub(crate) struct Breakage {
    /// The size that it should have.
    pub size: u64,
    pub fault: ImageFault,
}

impl Node {
    /// The file at `path`. If there is none, that shows when it is opened.
    pub(crate) fn file(path: PathBuf) -> Self {
        Self { address: path, whereabouts: Whereabouts::File, description: None }
    }

    /// The outermost file of `address`, which is called `name`.
    pub(crate) fn outermost(address: &Address, name: PathBuf) -> Self {
        match &address.held {
            Some(held) => Self::held(name, Arc::clone(&held.source)),
            None => Self::file(name),
        }
    }

    /// Bytes that reports call `address`.
    pub fn held(address: impl Into<PathBuf>, source: Arc<dyn Source>) -> Self {
        Self {
            address: address.into(),
            whereabouts: Whereabouts::Held { source, family: None },
            description: None,
        }
    }

    /// The archive whose `parts` are, or lie on, the `disks` that were given.
    pub(super) fn disks(disks: &[Self], parts: Vec<Self>) -> Self {
        let address = disks.last().map(|last| last.address.clone()).unwrap_or_default();
        let size = disks.iter().map(Self::size).fold(0, u64::saturating_add);
        Self { address, whereabouts: Whereabouts::Disks { parts, size }, description: None }
    }

    #[must_use]
    pub(super) fn described(self, description: Description) -> Self {
        Self { description: Some(description), ..self }
    }

    /// The same file, with the `unread` ranges as its flaws.
    ///
    /// # Errors
    /// As for [`source`](Self::source).
    pub fn mapped(&self, unread: impl IntoIterator<Item = Range<u64>>) -> Result<Self> {
        let mapped = Self::held(&self.address, Arc::new(Mapped::new(self.source()?, unread)));
        Ok(Self { description: self.description.clone(), ..mapped })
    }

    /// Lets it find the other parts of its set in `family`, which has it under its address.
    #[must_use]
    pub fn among(mut self, family: NamedSources) -> Self {
        if let Whereabouts::Held { family: own, .. } = &mut self.whereabouts {
            *own = Some(family);
        }
        self
    }

    /// Keeps it from being joined with other parts of a set in its container.
    #[must_use]
    pub(crate) fn alone(mut self) -> Self {
        if let Whereabouts::Held { family, .. } = &mut self.whereabouts {
            *family = None;
        }
        self
    }

    /// What reports call it. A set of disks goes by the last one, which has the directory.
    pub fn address(&self) -> &Path {
        &self.address
    }

    /// Its path within its container, if it is in one.
    pub fn name(&self) -> Option<&str> {
        self.description.as_ref().map(|description| &*description.name)
    }

    /// The date that its container gives it.
    pub fn modified(&self) -> Option<DosDateTime> {
        self.description.as_ref()?.modified
    }

    pub(crate) fn breakage(&self) -> Option<Breakage> {
        self.description.as_ref()?.breakage
    }

    pub(super) fn encoding(&self) -> Option<Encoding> {
        self.description.as_ref()?.encoding
    }

    pub(super) fn is_cross_linked(&self) -> bool {
        self.description.as_ref().is_some_and(|description| description.is_cross_linked)
    }

    /// The addresses of its parts, if it is a set of disks.
    pub(super) fn parts_of_set(&self) -> Vec<PathBuf> {
        let Whereabouts::Disks { parts, .. } = &self.whereabouts else { return Vec::new() };
        parts.iter().map(|part| part.address.clone()).collect()
    }

    pub(crate) fn is_set_of_disks(&self) -> bool {
        matches!(self.whereabouts, Whereabouts::Disks { .. })
    }

    /// Its length, which a [`Monitor`](crate::Monitor) counts for it. 0 if that cannot be told.
    pub fn size(&self) -> u64 {
        match &self.whereabouts {
            Whereabouts::File => fs::metadata(&self.address).map_or(0, |metadata| metadata.len()),
            Whereabouts::Held { source, .. } => source.length(),
            Whereabouts::Disks { size, .. } => *size,
        }
    }

    /// Its own bytes, without any other parts of its set.
    ///
    /// # Errors
    /// If the file cannot be opened, or this is a set of disks.
    pub fn source(&self) -> Result<Arc<dyn Source>> {
        let opened = match &self.whereabouts {
            Whereabouts::File => FileSource::open(&self.address).map(|file| Arc::new(file) as _),
            Whereabouts::Held { source, .. } => Ok(Arc::clone(source)),
            Whereabouts::Disks { .. } => Err(io::Error::other("a set of disks is not one file")),
        };
        opened.map_err(|error| Error::from(error).in_file(&self.address))
    }

    /// Like `source`, for one of thousands: a file is open only while it is read.
    pub(crate) fn light_source(&self) -> Result<Arc<dyn Source>> {
        match self.whereabouts {
            Whereabouts::File => open_disk(&self.address),
            _ => self.source(),
        }
    }

    /// The same file on its own, with its `light_source`.
    pub(crate) fn light(&self) -> Result<Self> {
        Ok(match self.whereabouts {
            Whereabouts::File => Self::held(&self.address, self.light_source()?),
            _ => self.clone(),
        })
    }

    /// Its own bytes, for a look at what it is. `None` for a pipe, which a look would use up.
    pub(crate) fn peek(&self) -> Option<Arc<dyn Source>> {
        match self.whereabouts {
            Whereabouts::File if !self.address.is_file() => None,
            _ => self.source().ok(),
        }
    }

    /// Its own bytes as a stream.
    ///
    /// # Errors
    /// As for [`source`](Self::source).
    pub fn reader(&self) -> Result<impl Read + Seek + use<>> {
        self.source().map(SourceReader::new)
    }

    /// Opens it as an archive, with any other parts of its set.
    ///
    /// # Errors
    /// If it cannot be read, is no ZIP archive, or has no directory.
    pub fn open_archive(&self, options: &ReadOptions) -> Result<Archive> {
        let mut path = &self.address;
        let opened = match &self.whereabouts {
            Whereabouts::File => options.finder().open(path),
            Whereabouts::Held { family: Some(family), .. } => family.finder(options).open(path),
            Whereabouts::Held { source, .. } => options.open_source(Arc::clone(source)),
            Whereabouts::Disks { parts, .. } => {
                path = parts.last().map_or(path, |last| &last.address);
                options.open_floppies(light_sources(parts)?)
            }
        };
        opened.map(|archive| archive.named(path.clone())).map_err(|error| error.in_file(path))
    }

    /// What is at hand of it and of the other parts of its set, for recovery to search.
    pub(crate) fn remains(&self, options: &ReadOptions) -> Result<Remains> {
        match &self.whereabouts {
            Whereabouts::File => options.finder().remains(&self.address),
            Whereabouts::Held { family: Some(family), .. } => {
                family.finder(options).remains(&self.address)
            }
            Whereabouts::Held { source, .. } => Ok(Remains::of_one(Box::new(Arc::clone(source)))),
            Whereabouts::Disks { parts, .. } => {
                Ok(Remains::of_disks(light_sources(parts)?, options))
            }
        }
    }

    /// The bytes of its `remains`. No file is held open.
    pub(crate) fn joined(&self, options: &ReadOptions) -> Result<Arc<dyn Source>> {
        let joined = self.remains(options)?.source;
        match self.whereabouts {
            Whereabouts::File if joined.parts() == [&self.address] => self.light_source(),
            _ => Ok(joined.into()),
        }
    }

    /// Its own address, and the files behind it and behind the other parts of its set.
    pub(crate) fn files(&self, options: &ReadOptions) -> Vec<PathBuf> {
        let is_part = Part::of(&self.address).is_some() && self.peek().is_some();
        let remains =
            (is_part || self.name().is_some()).then(|| self.remains(options).ok()).flatten();
        let parts = remains.iter().flat_map(|remains| remains.source.parts());
        parts.chain([&*self.address]).map(PathBuf::from).collect()
    }

    /// If this is a numbered part of a set, the address of the file that stands for that set.
    pub fn set(&self, options: &ReadOptions) -> Option<PathBuf> {
        match &self.whereabouts {
            Whereabouts::File => options.finder().set_of(&self.address),
            Whereabouts::Held { family, .. } => family.as_ref()?.set_of(&self.address),
            Whereabouts::Disks { .. } => None,
        }
    }

    /// Whether a file called `name` is in the same folder. In a container, only one of its family
    /// is seen.
    pub(super) fn has_neighbour(&self, name: &str) -> bool {
        let (Whereabouts::Held { family: Some(family), .. }, Some(own)) =
            (&self.whereabouts, self.name())
        else {
            return self.address.with_file_name(name).exists();
        };
        let (address, own) = (self.address.to_string_lossy(), own.rsplit('/').next());
        let folder = own.and_then(|own| address.strip_suffix(own));
        folder.is_some_and(|folder| family.contains([folder, name].concat()))
    }
}

fn light_sources(nodes: &[Node]) -> Result<Vec<Arc<dyn Source>>> {
    nodes.iter().map(Node::light_source).collect()
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Node").field(&self.address).finish()
    }
}
