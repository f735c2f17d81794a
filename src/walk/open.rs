//! The library's ways to open something by its path, which may be any address.

use std::path::Path;

use super::locate::Locator;
use super::node::Node;
use crate::error::Result;
use crate::image::Image;
use crate::read::{Archive, ReadOptions};

impl ReadOptions {
    /// Opens the archive at `path`, whatever its extension. If it is any part of a set (`.z01`,
    /// `.z02`, ... `.zip`, or `.zip.001`, `.zip.002`, ...), the others are looked for beside it.
    ///
    /// A path that no file has may lead into disk images and archives, as reports give it:
    /// `cd.iso!GAMES/A.ZIP`, or `OUTER.ZIP!INNER.ZIP`. That holds for every input of this library.
    ///
    /// # Errors
    /// If the file cannot be read, is no ZIP archive, or has no directory.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Archive> {
        self.locate(path.as_ref())?.open_archive(self)
    }

    /// Opens a set of floppies, whose files may all have one name, given in order. Disks may be
    /// left out: members that lie wholly on the others can still be read.
    ///
    /// # Errors
    /// If a file cannot be read, or the files are no ZIP archive.
    pub fn open_disks(&self, disks: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Archive> {
        self.locate_parts(disks)?.open_archive(self)
    }

    /// The node at one address.
    pub(crate) fn locate(&self, address: &Path) -> Result<Node> {
        Locator::new(self).node(&address.into())
    }

    /// The archive that has these files as its parts, in this order.
    pub(crate) fn locate_parts(
        &self,
        parts: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Node> {
        let mut locator = Locator::new(self);
        let parts = parts.into_iter().map(|part| locator.node(&part.as_ref().into()));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        Ok(Node::disks(&parts, parts.clone()))
    }
}

impl Archive {
    /// Opens the archive at `path` with the default [`ReadOptions`].
    ///
    /// # Errors
    /// If the file cannot be read, is no ZIP archive, or has no directory.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        ReadOptions::new().open(path)
    }
}

impl Image {
    /// Opens the image at `path`. Of the `options`, it uses the encoding, for names and labels that
    /// are not Unicode.
    ///
    /// # Errors
    /// If the file cannot be read, is no image, or is a [`ForeignImage`](crate::image::ForeignImage).
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let node = options.locate(path.as_ref())?;
        let image = Self::open_source(node.light_source()?, options);
        Ok(image.map_err(|error| error.in_file(node.address()))?.named(node.address()))
    }
}
