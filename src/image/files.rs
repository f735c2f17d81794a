//! The files of an image, each readable where it lies.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io, iter};

use super::Image;
use super::fat::FatTree;
use super::iso::DiscFiles;
use super::tree::{FoundFile, TreeFiles};
use super::volume::{Format, Volume};
use crate::error::{Error, ErrorKind, ImageFault, Result};
use crate::format::date::DosDateTime;
use crate::storage::extents::{Extent, Extents};
use crate::{Flaw, Source};

pub(super) type FoundFiles = Box<dyn Iterator<Item = FoundFile> + Send + Sync>;

/// A file on an image. As a [`Source`], it reads its content from the image.
#[derive(Clone)]
pub struct ImageFile {
    path: String,
    modified: Option<DosDateTime>,
    content: Extents,
    disk: Arc<dyn Source>,
    /// On a CD, files with the same content may be stored once.
    may_share_space: bool,
}

impl ImageFile {
    /// Its path on the disk, such as `GAMES/A.ZIP`. On a disk with several partitions it starts
    /// with a folder such as `partition-1`.
    ///
    /// No step of it is empty, `.` or `..`. It may hold control characters, and on a damaged disk
    /// two files may have the same path.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Its length in bytes.
    pub fn size(&self) -> u64 {
        self.content.length()
    }

    /// When it was last changed, in the time zone of whoever wrote it.
    pub fn modified(&self) -> Option<DosDateTime> {
        self.modified
    }

    /// The ranges of the disk that no other file should have.
    pub(crate) fn own_space(&self) -> Vec<Range<u64>> {
        self.content.ranges_of(&*self.disk).filter(|_| !self.may_share_space).collect()
    }
}

impl Source for ImageFile {
    fn length(&self) -> u64 {
        self.content.length()
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.content.read_at(position, buffer)
    }

    fn flaws(&self, range: Range<u64>) -> Vec<Flaw> {
        self.content.flaws(range)
    }

    fn parts(&self) -> Vec<&Path> {
        self.disk.parts()
    }
}

impl fmt::Debug for ImageFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("ImageFile");
        fields.field("path", &self.path).field("size", &self.size()).finish_non_exhaustive()
    }
}

/// The iterator of [`Image::files`]. It does not borrow the image.
///
/// An error's kind is [`DamagedImage`](crate::ErrorKind::DamagedImage), and its
/// [`member`](crate::Error::member) is the path of the file, folder or partition affected.
pub struct Files {
    found: FoundFiles,
    disk: Arc<dyn Source>,
    image_path: PathBuf,
}

impl Files {
    pub(super) fn new(image: &Image) -> Self {
        Self::over(image, image.found_files())
    }

    pub(super) fn over(image: &Image, found: FoundFiles) -> Self {
        Self { found, disk: Arc::clone(image.reads.first()), image_path: image.path.clone() }
    }
}

impl Image {
    /// What a walk through all volumes finds.
    pub(super) fn found_files(&self) -> FoundFiles {
        if let Some(kept) = self.walk.get().cloned() {
            return Box::new((0..kept.len()).map(move |index| kept[index].clone()));
        }
        let faults = self.wrapper_fault.into_iter().chain(self.layout.fault);
        let damage = faults.map(|fault| FoundFile::damage(String::new(), fault));
        let (volumes, image) = (self.volumes().to_vec(), self.clone());
        Box::new(damage.chain(volumes.into_iter().flat_map(move |volume| image.files_of(&volume))))
    }

    /// The folder that stands for `volume` in paths. It is empty if there is no other volume.
    pub(super) fn root_of(&self, volume: &Volume) -> String {
        let number = volume.partition().filter(|_| self.volumes().len() > 1);
        number.map(|number| format!("partition-{number}")).unwrap_or_default()
    }

    pub(super) fn files_of(&self, volume: &Volume) -> FoundFiles {
        let (root, reads) = (self.root_of(volume), self.reads.clone());
        let fault = match &volume.format {
            Format::Fat(geometry) => {
                return Box::new(TreeFiles::new(
                    FatTree::new(reads, *geometry, self.encoding()),
                    root,
                ));
            }
            Format::Iso(first) => {
                return Box::new(DiscFiles::new(reads, first.clone(), self.encoding()));
            }
            Format::Damaged(fault) => *fault,
            Format::Other if self.volumes().iter().any(|it| it.file_system().is_some()) => {
                return Box::new(iter::empty());
            }
            Format::Other => ImageFault::NoFileSystem,
        };
        Box::new(iter::once(FoundFile::damage(root, fault)))
    }
}

/// What a walk through an image's folders comes to.
pub(crate) enum DiskEntry {
    File(ImageFile),
    /// What can be found of a file's start, the size that its entry states, and why that is all.
    Broken(ImageFile, u64, ImageFault),
    /// Its path and its date.
    Folder(String, Option<DosDateTime>),
}

impl Files {
    /// Like `next`, with folders and broken files too.
    pub(crate) fn next_entry(&mut self) -> Option<Result<DiskEntry>> {
        let file = self.found.next()?;
        if let Some(error) = file.error().filter(|_| file.size == 0) {
            return Some(Err(error.in_file(&self.image_path)));
        }
        let FoundFile { path, size, modified, runs, fault, is_folder, cluster_size, .. } = file;
        if is_folder {
            return Some(Ok(DiskEntry::Folder(path, modified)));
        }
        let mut content = Extents::default();
        for run in runs {
            let end = run.end.min(self.disk.length());
            content.push(Extent::Range(Arc::clone(&self.disk), run.start..end));
            if end < run.end {
                break;
            }
        }
        let (disk, may_share_space) = (Arc::clone(&self.disk), cluster_size == 0);
        let file = ImageFile { path, modified, content, disk, may_share_space };
        Some(Ok(match fault {
            Some(fault) => DiskEntry::Broken(file, size, fault),
            None => DiskEntry::File(file),
        }))
    }
}

impl Iterator for Files {
    type Item = Result<ImageFile>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            return Some(match self.next_entry()? {
                Ok(DiskEntry::Folder(..)) => continue,
                Ok(DiskEntry::File(file)) => Ok(file),
                Ok(DiskEntry::Broken(file, _, fault)) => {
                    let error = Error::from(ErrorKind::DamagedImage(fault));
                    Err(error.in_member(&file.path).in_file(&self.image_path))
                }
                Err(error) => Err(error),
            });
        }
    }
}

impl fmt::Debug for Files {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Files").finish_non_exhaustive()
    }
}
