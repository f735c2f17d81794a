//! A ZIP archive as a container, and the quick looks that spare most members a full decoding.

use std::io::{self, BufRead, Read};
use std::path::Path;
use std::sync::Arc;

use memchr::memmem;

use super::container::{Child, ChildBytes, Container, ContainerFormat, ContainerKind};
use super::node::Description;
use crate::error::Result;
use crate::format::end::EndRecord;
use crate::format::entry::{Entry, EntryKind};
use crate::format::header::LocalRecord;
use crate::image::Image;
use crate::read::{Archive, has_zip_extension};
use crate::storage::source::Source;

/// An archive may follow any other bytes, so only opening it tells.
pub(super) const FORMAT: ContainerFormat = ContainerFormat {
    kind: ContainerKind::Archive,
    recognises: |_| true,
    open: |node, options| Ok(Arc::new(Arc::new(node.open_archive(options)?))),
};

/// A larger one goes to a temporary file, since many may be open at once.
const LARGEST_IN_MEMORY: u64 = 1 << 20;
/// An image shows in this much of its start. That reaches a CD's descriptors, also in raw sectors.
const IMAGE_HEAD: u64 = 64 << 10;

impl Container for Arc<Archive> {
    fn children(&self) -> Box<dyn Iterator<Item = Result<Child>> + '_> {
        Box::new(self.entries().iter().enumerate().map(|(position, entry)| {
            let archive = Arc::clone(self);
            let decode = move || {
                let content = decoded(&archive, &archive.entries()[position])?;
                Ok(Arc::new(Unpacked { content, archive: Arc::clone(&archive) }) as _)
            };
            let description =
                Description { name: entry.name().into(), modified: Some(entry.modified()) };
            Ok(Child { description, bytes: ChildBytes::Packed(Box::new(decode)) })
        }))
    }
}

/// Whether a member's entry leaves it open that it is an archive or an image.
pub(crate) fn may_be_container(entry: &Entry) -> bool {
    entry.kind() == EntryKind::File
        && (is_called_zip(entry) || entry.size() >= EndRecord::LENGTH as u64)
}

fn is_called_zip(entry: &Entry) -> bool {
    has_zip_extension(Path::new(entry.name()))
}

/// Whether a member is worth keeping to be opened as an archive. Most have no signature anywhere.
pub(crate) fn may_be_archive(outer: &Archive, entry: &Entry) -> bool {
    if is_called_zip(entry) {
        return true;
    }
    let has_one = |bytes: &[u8]| {
        [LocalRecord::SIGNATURE, EndRecord::SIGNATURE]
            .iter()
            .any(|signature| memmem::find(bytes, *signature).is_some())
    };
    let Ok(mut reader) = outer.rereader(entry) else { return false };
    // An archive has at least two, so one that lies across two chunks does no harm.
    while let Ok(chunk @ [_, ..]) = reader.fill_buf() {
        if has_one(chunk) {
            return true;
        }
        let length = chunk.len();
        reader.consume(length);
    }
    false
}

/// Whether a member starts like an image. Partitions further on cannot be seen, so the mark that
/// ends a boot sector is enough.
pub(crate) fn may_be_image(outer: &Archive, entry: &Entry) -> bool {
    let mut bytes = Vec::new();
    let is_read =
        outer.rereader(entry).is_ok_and(|it| it.take(IMAGE_HEAD).read_to_end(&mut bytes).is_ok());
    let has_boot_mark = bytes.get(510..512) == Some(b"\x55\xaa");
    is_read && (has_boot_mark || Image::detect(&Head { bytes, length: entry.size() }).is_some())
}

/// The first `bytes` of a member that has `length` in all. The rest cannot be read.
struct Head {
    bytes: Vec<u8>,
    length: u64,
}

impl Source for Head {
    fn length(&self) -> u64 {
        self.length
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        match self.bytes.read_at(position, buffer)? {
            0 if position < self.length => Err(io::ErrorKind::UnexpectedEof.into()),
            count => Ok(count),
        }
    }
}

/// A member's content, checked, where it can be read at any position.
fn decoded(outer: &Archive, entry: &Entry) -> Result<Box<dyn Source>> {
    let reader = outer.rereader(entry)?;
    #[cfg(any(unix, windows))]
    if entry.size() > LARGEST_IN_MEMORY {
        let cannot_write = |error| crate::Error::writing(std::env::temp_dir(), error);
        let mut file = tempfile::tempfile().map_err(cannot_write)?;
        reader.copy_to(&mut file)?;
        return Ok(Box::new(crate::storage::source::FileSource::new(file)?));
    }
    let mut bytes = Vec::new();
    reader.copy_to(&mut bytes)?;
    Ok(Box::new(bytes))
}

/// A member's content, which still tells of the files behind its archive.
struct Unpacked {
    content: Box<dyn Source>,
    archive: Arc<Archive>,
}

impl Source for Unpacked {
    fn length(&self) -> u64 {
        self.content.length()
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.content.read_at(position, buffer)
    }

    fn parts(&self) -> Vec<&Path> {
        self.archive.files()
    }
}
