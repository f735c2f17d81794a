//! Opens an archive from a file, from bytes, or from any other source.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;
use std::sync::Arc;

use super::directory::diagnose::{diagnose, enclosing_format};
use super::directory::end::{self, End};
use super::directory::layout::Layout;
use super::directory::records::Directory;
use super::directory::wrapped;
use super::disks::joined;
use super::disks::set::{DiskMap, DiskSource};
use super::member::header_locator::HeaderLocator;
use super::{Archive, ReadOptions};
use crate::error::{ErrorKind, Result};
use crate::note::Note;
use crate::storage::source::{Bytes, FileSource, SeekingSource, Source};

impl ReadOptions {
    /// Opens an archive held in memory.
    ///
    /// # Errors
    /// If the bytes are no ZIP archive, or have no directory.
    pub fn open_bytes(&self, bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Archive> {
        self.open_source(Bytes(bytes))
    }

    /// Opens the archive in a file that is already open.
    ///
    /// # Errors
    /// If the file cannot be read, is no ZIP archive, or has no directory.
    pub fn open_file(&self, file: File) -> Result<Archive> {
        self.open_source(FileSource::new(file)?)
    }

    /// Opens the archive in any [`Source`].
    ///
    /// # Errors
    /// If the source cannot be read, is no ZIP archive, or has no directory.
    pub fn open_source(&self, source: impl Source + 'static) -> Result<Archive> {
        self.open_boxed(Box::new(source))
    }

    /// Opens the archive in all of `reader`, wherever that stands. Threads take turns at it, which
    /// a [`Source`] spares them.
    ///
    /// # Errors
    /// If the reader fails, or what it holds is no ZIP archive or has no directory.
    pub fn open_reader(&self, reader: impl Read + Seek + Send + 'static) -> Result<Archive> {
        self.open_source(SeekingSource::new(reader)?)
    }

    /// Like [`open_disks`](Self::open_disks), for disks that are no files. They may also be the
    /// pieces of one archive that was cut up.
    ///
    /// # Errors
    /// If a source cannot be read, or together they are no ZIP archive.
    pub fn open_disk_sources(
        &self,
        disks: impl IntoIterator<Item = impl Source + 'static>,
    ) -> Result<Archive> {
        self.open_floppies(disks.into_iter().map(|disk| Arc::new(disk) as DiskSource).collect())
    }

    fn open_boxed(&self, source: Box<dyn Source>) -> Result<Archive> {
        let end = end_of(&*source)?;
        self.open_whole(source, end)
    }

    /// Opens an archive that is all in one source, or else a shorter one that was saved over it.
    pub(super) fn open_whole(&self, source: Box<dyn Source>, end: End) -> Result<Archive> {
        let archive = self.open_by(source, end)?;
        if archive.layout.has_odd_start
            && let Some(newer) = end::saved_over(&*archive.source, &end, &archive.entries)?
        {
            return self.open_by(Box::new(archive.source), newer);
        }
        Ok(archive)
    }

    /// Opens the archive in `source` that has this `end`.
    fn open_by(&self, source: Box<dyn Source>, end: End) -> Result<Archive> {
        let mut disks = DiskMap::single(source.length());
        let mut directory = Directory::read(&*source, &disks, &end, self)?;
        let is_joined = end.follows_other_disks(&*source)?;
        if is_joined {
            (disks, directory.shift) = (joined::map(&*source, &end, &directory)?, 0);
        }
        let mut archive = self.assemble(source, disks, &end, directory)?;
        archive.layout.notes.extend(is_joined.then_some(Note::JoinedDisks));
        Ok(archive)
    }

    pub(super) fn assemble(
        &self,
        source: Box<dyn Source>,
        disks: DiskMap,
        end: &End,
        mut directory: Directory,
    ) -> Result<Archive> {
        let has_wrapped =
            disks.count() == 1 && !end.is_zip64 && wrapped::restore(&*source, &mut directory);
        let (last_disk, shift) = (end.record.this_disk, directory.shift);
        let mut locator = HeaderLocator::new(disks, last_disk, shift, directory.start);
        locator.check_start(&*source, &directory.entries);
        let mut layout = Layout::measure(&*source, &locator, end, &directory)?;
        layout.notes.extend(has_wrapped.then_some(Note::WrappedOffsets));
        // A ZIP that another archiver has stored is not the file's own format.
        if let Some(format) = enclosing_format(&*source, &layout)? {
            return Err(ErrorKind::ForeignFormat(format).into());
        }
        let mut archive = Archive::new(source, directory.entries, locator, layout, self);
        archive.settle_doubtful_entries();
        archive.settle_encoding();
        Ok(archive)
    }
}

pub(super) fn named(opened: Result<Archive>, path: &Path) -> Result<Archive> {
    opened.map(|archive| archive.named(path.into())).map_err(|error| error.in_file(path))
}

pub(super) fn end_of(source: &dyn Source) -> Result<End> {
    match end::find_end(source)? {
        Some(end) => Ok(end),
        None => Err(diagnose(source)?),
    }
}
