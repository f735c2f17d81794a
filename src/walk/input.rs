//! A file that a run meets, and the one descent into it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::container::{Container, ContainerKind};
use super::formats;
use super::listing::Listing;
use super::mirror::{FOLDER_SUFFIX, mirror};
use super::node::{Description, Node};
use super::scope::Scope;
use crate::error::{Error, ErrorKind, Result};
use crate::foreign::ForeignFormat;
use crate::format::safe_path::SafePath;
use crate::image::Image;
use crate::read::{Archive, ReadOptions, has_zip_extension};

/// A smaller file is not looked at for the sake of a hint. The smallest PC floppy has 160 KB.
const SMALLEST_WORTH_A_HINT: u64 = 128 << 10;

/// What a run does about the images that it meets.
#[derive(Clone, Debug, Default)]
pub(crate) enum Images {
    /// They are files like any other.
    #[default]
    Ignored,
    /// The same, but the flag is set once one is seen, so that the program can give a hint.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    Noticed(Arc<AtomicBool>),
    /// They are folders.
    Entered,
}

impl Images {
    pub fn new(are_entered: bool) -> Self {
        if are_entered { Self::Entered } else { Self::Ignored }
    }

    pub fn are_entered(&self) -> bool {
        matches!(self, Self::Entered)
    }

    /// Looks whether `node` is an image, if the answer is still of use.
    pub fn notice(&self, node: &Node) {
        if let Self::Noticed(is_seen) = self
            && !is_seen.load(Relaxed)
            && node.size() >= SMALLEST_WORTH_A_HINT
            && formats::is_disk(node)
        {
            is_seen.store(true, Relaxed);
        }
    }
}

/// How a run came by a file, which decides whether it has to be an archive.
#[derive(Clone)]
pub(super) enum Origin {
    /// It is all that was given.
    Alone,
    /// It is one of several. `others` has all the addresses given, unless they come from a list.
    Named { others: Arc<[PathBuf]> },
    /// In a folder or a container, among files of any kind.
    Found,
}

/// A file that may be an archive or a disk.
pub(crate) struct InputFile {
    pub node: Node,
    /// Its path within a mirror tree.
    pub mirror: SafePath,
    pub scope: Scope,
    /// The names that lead to its container from the outermost disk, each followed by `/`.
    trail: Arc<str>,
    origin: Origin,
    /// Even if it was named, it has to be an archive only if it is called one.
    pub may_be_any_file: bool,
}

impl InputFile {
    pub(super) fn outermost(
        node: Node,
        mirror: SafePath,
        origin: Origin,
        options: &ReadOptions,
    ) -> Self {
        let scope = Scope::outermost(options);
        Self { node, mirror, scope, trail: "".into(), origin, may_be_any_file: false }
    }

    /// A file that is all that was given.
    pub fn alone(node: Node, options: &ReadOptions) -> Self {
        let mirror = mirror(node.address(), None);
        Self::outermost(node, mirror, Origin::Alone, options)
    }

    /// A file that was found in a folder.
    pub fn found(node: Node, options: &ReadOptions) -> Self {
        Self { origin: Origin::Found, may_be_any_file: true, ..Self::alone(node, options) }
    }

    /// The member at `position` of the archive in which `scope` holds.
    pub fn member(archive: &Listing, position: usize, scope: &Scope) -> Result<Self> {
        Self::child(archive, position, None, scope, "".into())
    }

    fn child(
        container: &Listing,
        position: usize,
        folder: Option<&SafePath>,
        scope: &Scope,
        trail: Arc<str>,
    ) -> Result<Self> {
        let own = mirror(Path::new(container.step(position)), None);
        let mirror = folder.map_or_else(|| own.clone(), |folder| folder.join(&own));
        let node = container.node(position)?;
        let (scope, origin) = (scope.clone(), Origin::Found);
        Ok(Self { node, mirror, scope, trail, origin, may_be_any_file: true })
    }

    pub fn address(&self) -> &Path {
        self.node.address()
    }

    /// Its path from the top of the outermost disk, if each disk on the way is taken for a folder.
    /// `None` for a file that the walk has not found on a disk.
    pub fn path_on_disk(&self) -> Option<String> {
        let name = self.node.name().filter(|_| !self.scope.is_outermost())?;
        Some([&self.trail, name].concat())
    }

    /// The folder of a mirror tree for what is inside it.
    pub fn folder(&self) -> SafePath {
        self.mirror.suffixed(FOLDER_SUFFIX)
    }

    /// Goes into it, if it is a disk. What is on that belongs in `folder` of a mirror tree.
    ///
    /// # Errors
    /// If it is too deep, or is a disk in a format that is not read.
    pub fn enter(&self, folder: SafePath) -> Result<Option<EnteredDisk>> {
        let is_disk = |kind| kind == ContainerKind::Disk;
        let Some((kind, container)) = formats::open(&self.node, is_disk, &self.scope.options)?
        else {
            return Ok(None);
        };
        let scope = self.scope.inside(kind).map_err(|error| error.in_file(self.address()))?;
        let trail = self.path_on_disk().map(|path| path + "/").unwrap_or_default().into();
        let (address, size) = (self.address().into(), self.node.size());
        Ok(Some(EnteredDisk { address, size, scope, container, folder, trail }))
    }

    /// `None` for a file that is no archive of its own, and need not be one. `images` notices if it
    /// is an image.
    pub fn open_archive(&self, images: &Images) -> Result<Option<Archive>> {
        if self.is_part_of_set() {
            return Ok(None);
        }
        let opened = self.node.open_unless_disk(&self.scope.options);
        if opened.is_err() {
            images.notice(&self.node);
        }
        self.excusing(opened)
    }

    /// Makes `None` of the failure to open a file that is no archive, and need not be one.
    pub fn excusing(&self, opened: Result<Archive>) -> Result<Option<Archive>> {
        match opened {
            Err(error) if is_other_file(&error) && !self.should_be_archive() => Ok(None),
            opened => opened.map(Some),
        }
    }

    /// Whether this is a numbered part of a set that the run meets through another file.
    pub fn is_part_of_set(&self) -> bool {
        let set = || self.node.set(&self.scope.options).filter(|set| set != self.address());
        match &self.origin {
            _ if self.scope.joined.iter().any(|part| part == self.address()) => true,
            Origin::Alone => false,
            Origin::Named { others } => set().is_some_and(|set| others.contains(&set)),
            Origin::Found => set().is_some(),
        }
    }

    /// Whether it is a failure if the file shows no sign of being an archive.
    pub fn should_be_archive(&self) -> bool {
        match self.origin {
            Origin::Alone if !self.may_be_any_file => true,
            Origin::Named { .. } if !self.may_be_any_file => !self.is_apple_double(),
            _ => has_zip_extension(self.address()) && !self.is_apple_double(),
        }
    }

    /// macOS keeps the attributes of `NAME` in a file called `._NAME`, on any disk and in any
    /// archive that has no place for them.
    fn is_apple_double(&self) -> bool {
        formats::foreign(&self.node) == Some(ForeignFormat::AppleDouble)
    }
}

/// Whether opening failed because the file is something else than a ZIP archive.
pub(crate) fn is_other_file(error: &Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::NotZip
            | ErrorKind::ForeignFormat(_)
            | ErrorKind::DiskImage(_)
            | ErrorKind::ForeignImage(_)
    )
}

/// A disk that a run has entered.
pub(crate) struct EnteredDisk {
    pub address: PathBuf,
    pub size: u64,
    /// That of the files on it.
    pub scope: Scope,
    container: Arc<dyn Container>,
    /// The folder of a mirror tree for what is on it.
    pub folder: SafePath,
    trail: Arc<str>,
}

impl EnteredDisk {
    pub fn image(&self) -> Option<&Image> {
        self.container.image()
    }

    /// The errors of what is damaged, and then its files in the order of a walk through a folder.
    ///
    /// # Errors
    /// If they are more than the limit has left, or the work is cancelled.
    pub fn inputs(&self) -> Result<impl Iterator<Item = Result<InputFile>> + use<>> {
        let (scope, folder, trail) = (self.scope.clone(), self.folder.clone(), self.trail.clone());
        let mut listing = self.listing()?;
        let damage = listing.take_damage().into_iter().map(Err);
        Ok(damage.chain((0..listing.count()).map(move |position| {
            InputFile::child(&listing, position, Some(&folder), &scope, Arc::clone(&trail))
        })))
    }

    /// All that is on it. Its folders then count as members too.
    ///
    /// # Errors
    /// As for `inputs`.
    pub fn contents(&self) -> Result<DiskContents> {
        let mut listing = self.listing()?;
        let folders = listing.take_folders();
        self.scope.members().spend([folders.len() as u64])?;
        let (folder, scope) = (Some(&self.folder), &self.scope);
        let file = |at| InputFile::child(&listing, at, folder, scope, Arc::clone(&self.trail));
        let files = listing.all_positions().into_iter().map(file).collect::<Result<_>>()?;
        Ok(DiskContents { files, folders, damage: listing.take_other_damage() })
    }

    fn listing(&self) -> Result<Listing> {
        let opened = (ContainerKind::Disk, Arc::clone(&self.container));
        Listing::new(&self.address, opened, self.scope.members(), &self.scope.options)
    }
}

/// All that is on a disk.
pub(crate) struct DiskContents {
    /// In the order of a walk through a folder. Some may be broken.
    pub files: Vec<InputFile>,
    pub folders: Vec<Description>,
    /// The errors of folders and partitions, and of files of which nothing is known.
    pub damage: Vec<Error>,
}
