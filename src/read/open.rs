//! Opens an archive from a file or from bytes.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::diagnose::{diagnose, enclosing_format};
use super::directory::Directory;
use super::disk_names::{DiskNames, Part};
use super::disks::DiskMap;
use super::header_locator::HeaderLocator;
use super::layout::Layout;
use super::locate::{self, End};
use super::open_set::is_first_disk;
use super::source::{Bytes, FileSource, Source};
use super::{Archive, ReadOptions};
use crate::error::{ErrorKind, Result};

impl ReadOptions {
    /// Opens the archive at `path`, whatever its extension. If it is any part of a split archive
    /// (`.z01`, `.z02`, ... `.zip`), the other parts are looked for beside it.
    ///
    /// # Errors
    /// If the file cannot be read, is no ZIP archive, or has no directory.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Archive> {
        let path = path.as_ref();
        let opened = match Part::of(path) {
            Some(Part::Numbered(disk)) => self.open_numbered(path, disk),
            _ => self.open_last(path),
        };
        named(opened, path)
    }

    /// Opens an archive held in memory.
    ///
    /// # Errors
    /// If the bytes are no ZIP archive, or have no directory.
    pub fn open_bytes(&self, bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Archive> {
        self.open_source(Box::new(Bytes(bytes)))
    }

    /// Opens the archive in a file that is already open.
    ///
    /// # Errors
    /// If the file cannot be read, is no ZIP archive, or has no directory.
    pub fn open_file(&self, file: File) -> Result<Archive> {
        self.open_source(Box::new(FileSource::new(file)?))
    }

    /// Opens a set of floppies, whose files may all have one name, given in order. Disks may be
    /// left out: members that lie wholly on the others can still be read.
    ///
    /// # Errors
    /// If a file cannot be read, or the files are no ZIP archive.
    pub fn open_disks(&self, disks: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Archive> {
        let disks: Vec<PathBuf> = disks.into_iter().map(|path| path.as_ref().into()).collect();
        let name = disks.last().cloned().unwrap_or_default();
        named(self.open_floppies(disks), &name)
    }

    /// Opens a file without looking for other parts.
    pub(super) fn open_alone(&self, path: &Path) -> Result<Archive> {
        self.open_file(File::open(path)?)
    }

    pub(super) fn open_source(&self, source: Box<dyn Source>) -> Result<Archive> {
        let end = end_of(&*source)?;
        self.open_whole(source, end)
    }

    fn open_whole(&self, source: Box<dyn Source>, end: End) -> Result<Archive> {
        let disks = DiskMap::single(source.length());
        let directory = Directory::read(&*source, &disks, &end, self)?;
        let archive = self.assemble(source, disks, &end, directory)?;
        // A ZIP that another archiver has stored is not the file's own format.
        if let Some(format) = enclosing_format(&*archive.source, &archive.layout)? {
            return Err(ErrorKind::ForeignFormat(format).into());
        }
        Ok(archive)
    }

    fn open_last(&self, path: &Path) -> Result<Archive> {
        let source = FileSource::open(path)?;
        match end_of(&source) {
            Ok(end) if end.is_of_a_set() => self.open_split(DiskNames::beside(path), path, end),
            Ok(end) => self.open_whole(Box::new(source), end),
            // The first floppy of a set, on its own.
            Err(_) if is_first_disk(path) => self.open_without_last_disk(&[path.into()]),
            Err(error) => Err(error),
        }
    }

    pub(super) fn assemble(
        &self,
        source: Box<dyn Source>,
        disks: DiskMap,
        end: &End,
        directory: Directory,
    ) -> Result<Archive> {
        let placement = HeaderLocator::new(disks, end.record.this_disk, directory.shift);
        let layout = Layout::survey(&*source, &placement, end, &directory)?;
        let entries = directory.entries;
        Ok(Archive {
            path: PathBuf::new(),
            source,
            entries,
            placement,
            layout,
            options: self.clone(),
        })
    }
}

fn named(opened: Result<Archive>, path: &Path) -> Result<Archive> {
    opened.map(|archive| archive.named(path.into())).map_err(|error| error.in_file(path))
}

fn end_of(source: &dyn Source) -> Result<End> {
    match locate::find_end(source)? {
        Some(end) => Ok(end),
        None => Err(diagnose(source)?.into()),
    }
}
