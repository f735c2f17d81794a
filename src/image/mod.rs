//! Reads the files on floppy, hard-disk and CD images, in place.
//!
//! An *image* is a copy of a disk, sector by sector. It holds one *volume*, or one in each of its
//! partitions. A volume is a FAT or ISO 9660 file system, whose folders lead to *files*. Each file is
//! a [`Source`], so an archive on an image opens like any other.
//!
//! An image may keep its sectors in a *wrapper*, such as ImageDisk or Nero. The sectors that the
//! wrapper calls bad are the [flaws](Source::flaws) of the files on them.
//!
//! ```no_run
//! use oldzip::ReadOptions;
//! use oldzip::image::Image;
//!
//! for file in Image::open("floppy.img", &ReadOptions::new())?.files() {
//!     match file {
//!         Ok(file) => println!("{} {}", file.size(), oldzip::text::printable(file.path())),
//!         Err(damage) => eprintln!("{damage}"),
//!     }
//! }
//! # Ok::<(), oldzip::Error>(())
//! ```

// The file systems are our own because the crates for them expect a sound PC disk. `fatfs` 0.3.6,
// `hadris-fat` 2.5.0 and `isomage` 2.1.0 refuse the floppies of DOS 1 and the Atari ST, and report
// no error for a chain that loops. On a CD whose folders loop, `hadris-iso` 2.5.0 never ends and
// `isomage` overflows its stack. Recovery also needs chains, both tables and deleted entries.

mod encoding;
mod fat;
mod files;
mod iso;
mod layout;
mod partitions;
mod reads;
mod survey;
mod tree;
mod volume;
mod wrappers;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use crate::error::ImageFault;
pub use crate::foreign::ForeignImage;
pub(crate) use files::DiskEntry;
pub use files::{Files, ImageFile};
pub use layout::ImageKind;
pub(crate) use survey::Survey;
pub(crate) use tree::FoundFile;
pub use volume::{FileSystem, Volume};
pub(crate) use wrappers::Unwrapped;

use self::layout::Layout;
use self::reads::Reads;
use self::volume::Format;
use self::wrappers::Wrapper;
use crate::error::{ErrorKind, Result};
use crate::storage::source::Bytes;
use crate::{ReadOptions, Source};
use encoding::Naming;

/// An open disk image.
#[derive(Clone)]
pub struct Image {
    path: PathBuf,
    size: u64,
    wrapper: Option<&'static Wrapper>,
    wrapper_fault: Option<ImageFault>,
    layout: Layout,
    reads: Reads,
    naming: Naming,
}

impl Image {
    /// The kind of image that `source` is, if it is one. For most other files this takes a few
    /// small reads.
    pub fn detect(source: &dyn Source) -> Option<ImageKind> {
        let layout = Unwrapped::of(source).map(|disk| layout_in(&disk));
        layout.or_else(|| Layout::of(source)).map(|layout| layout.kind)
    }

    /// Opens an image in memory.
    ///
    /// # Errors
    /// If the bytes are no image, or a [`ForeignImage`].
    pub fn open_bytes(
        bytes: impl AsRef<[u8]> + Send + Sync + 'static,
        options: &ReadOptions,
    ) -> Result<Self> {
        Self::open_source(Bytes(bytes), options)
    }

    /// Opens the image that `source` holds.
    ///
    /// # Errors
    /// If the source cannot be read, is no image, or is a [`ForeignImage`].
    pub fn open_source(source: impl Source + 'static, options: &ReadOptions) -> Result<Self> {
        Self::open_shared(Arc::new(source), options)
    }

    fn open_shared(source: Arc<dyn Source>, options: &ReadOptions) -> Result<Self> {
        let size = source.length();
        let disk = Unwrapped::of(Arc::clone(&source));
        let wrapper = disk.as_ref().map(|disk| disk.wrapper);
        let wrapper_fault = disk.as_ref().and_then(Unwrapped::fault);
        let (layout, source) = match disk {
            Some(disk) => (Some(layout_in(&disk)), Arc::new(disk) as _),
            None => (Layout::of(&*source), source),
        };
        match layout {
            Some(Layout { kind: ImageKind::Foreign(format), .. }) => {
                Err(ErrorKind::ForeignImage(format).into())
            }
            Some(layout) => {
                Ok(Self { size, wrapper, wrapper_fault, ..Self::new(layout, &[source], options) })
            }
            None => {
                // A failure to read says more than "not an image".
                source.bytes(0, reads::SECTOR)?;
                Err(ErrorKind::NotImage.into())
            }
        }
    }

    /// `sources` are one or more reads of the same disk.
    fn new(layout: Layout, sources: &[Arc<dyn Source>], options: &ReadOptions) -> Self {
        let mut image = Self {
            path: PathBuf::new(),
            size: sources.first().map_or(0, Source::length),
            wrapper: None,
            wrapper_fault: None,
            layout,
            reads: Reads::new(sources),
            naming: Naming::Usual,
        };
        image.naming = image.naming_by(options);
        let encoding = image.encoding();
        for volume in &mut image.layout.volumes {
            volume.read_label(&image.reads, encoding);
        }
        image
    }

    /// Sets the path by which errors name the image.
    #[must_use]
    pub fn named(mut self, path: impl AsRef<Path>) -> Self {
        self.path = path.as_ref().into();
        self
    }

    /// What kind of image it is.
    pub fn kind(&self) -> ImageKind {
        self.layout.kind
    }

    /// A short name of its format, which never changes. It is that of its wrapper if it has one,
    /// such as `imagedisk`. Otherwise it is `mbr` or `gpt`, or that of its one file system:
    /// `fat12`, `fat16`, `fat32`, `iso9660`, `high_sierra` or `udf`.
    pub fn format(&self) -> &'static str {
        let file_system = self.volumes().iter().find_map(Volume::file_system);
        match (self.wrapper, self.kind()) {
            (Some(wrapper), _) => wrapper.id,
            (None, ImageKind::Mbr) => "mbr",
            (None, ImageKind::Gpt) => "gpt",
            (None, ImageKind::Cd) if file_system.is_none() => "udf",
            (None, _) => file_system.map_or("disk", FileSystem::id),
        }
    }

    /// The name for people of the format that its sectors are wrapped in, such as `ImageDisk`.
    pub fn wrapper(&self) -> Option<&'static str> {
        self.wrapper.map(|wrapper| wrapper.title)
    }

    /// Its length in bytes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Its one volume, or its partitions in the order of their list.
    pub fn volumes(&self) -> &[Volume] {
        &self.layout.volumes
    }

    /// Whether it is a CD that also has a file system for the Macintosh. That starts with Apple's
    /// partition map in its second sector of 512 bytes, or with an HFS or HFS+ volume in its third.
    #[cfg(feature = "cli")]
    pub(crate) fn has_hfs_side(&self) -> bool {
        let mark = |position| reads::block::<2>(&**self.reads.first(), position);
        matches!(self.kind(), ImageKind::Cd | ImageKind::RawCd)
            && (mark(512) == Some(*b"PM")
                || matches!(mark(1024), Some([b'B', b'D'] | [b'H', b'+'])))
    }

    /// Which disk of a spanned set it is, counted from 1, if it has the label that PKZIP gives
    /// those: `PKBACK# 001` and so on.
    pub fn disk_number(&self) -> Option<u32> {
        let label = self.volumes().first()?.label()?;
        label.strip_prefix("PKBACK#")?.trim().parse().ok().filter(|number| *number > 0)
    }

    /// Its files, depth first in the order of their folders' entries.
    ///
    /// Damage gives an error that names the file or folder affected, and the walk goes on.
    pub fn files(&self) -> Files {
        Files::new(self)
    }
}

/// The layout within a wrapper. That holds a disk even if no file system is found on it.
fn layout_in(disk: &Unwrapped<impl Source>) -> Layout {
    let mut layout = Layout::of(disk).unwrap_or_else(|| {
        let volume = Volume::whole(Format::Damaged(ImageFault::NoFileSystem));
        Layout::new(ImageKind::Unpartitioned, vec![volume])
    });
    if disk.wrapper.is_raw_cd() && !matches!(layout.kind, ImageKind::Foreign(_)) {
        layout.kind = ImageKind::RawCd;
    }
    layout
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Image");
        fields.field("kind", &self.kind()).field("volumes", &self.volumes()).finish_non_exhaustive()
    }
}
