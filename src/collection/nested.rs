//! Opens a member that is itself an archive or a disk image.

use std::io::{self, BufRead, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use memchr::memmem;

use super::inputs::{is_apple_double, is_other_file};
use super::location::inside;
use crate::error::{Error, Result};
use crate::format::end::EndRecord;
use crate::format::entry::{Entry, EntryKind};
use crate::format::header::LocalRecord;
use crate::image::Image;
use crate::read::{Archive, ReadOptions, has_zip_extension};
use crate::storage::source::FileSource;
use crate::storage::source::Source;

/// A larger one goes to a temporary file, since many may be open at once.
const LARGEST_IN_MEMORY: u64 = 1 << 20;
/// An image shows in this much of its start. That reaches a CD's descriptors, also in raw sectors.
const IMAGE_HEAD: u64 = 64 << 10;

pub(super) fn could_hold_one(entry: &Entry) -> bool {
    entry.kind() == EntryKind::File
        && (is_called_zip(entry) || entry.size() >= EndRecord::LENGTH as u64)
}

fn is_called_zip(entry: &Entry) -> bool {
    has_zip_extension(Path::new(entry.name()))
}

/// Whether a member is worth keeping to be opened as an archive. Most have no signature anywhere.
pub(super) fn may_be_archive(outer: &Archive, entry: &Entry) -> bool {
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
pub(super) fn may_be_image(outer: &Archive, entry: &Entry) -> bool {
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
pub(super) fn content(outer: &Archive, entry: &Entry) -> Result<Arc<dyn Source>> {
    let reader = outer.rereader(entry)?;
    if entry.size() <= LARGEST_IN_MEMORY {
        let mut bytes = Vec::new();
        reader.copy_to(&mut bytes)?;
        return Ok(Arc::new(bytes));
    }
    let mut file =
        tempfile::tempfile().map_err(|error| Error::writing(std::env::temp_dir(), error))?;
    reader.copy_to(&mut file)?;
    Ok(Arc::new(FileSource::new(file)?))
}

/// How what is inside `outer` is read. The outer archive's bytes are the measure of progress.
pub(super) fn options(outer: &Archive) -> ReadOptions {
    outer.options.clone().monitor(outer.options.monitor.uncounted())
}

/// `None` if the member turns out to be something else than an archive.
pub(super) fn open(
    outer: &Archive,
    entry: &Entry,
    content: Arc<dyn Source>,
) -> Result<Option<Archive>> {
    let path = path_of(outer, entry);
    let should_be_archive = || is_called_zip(entry) && !is_apple_double(&content);
    match options(outer).open_source(Arc::clone(&content)) {
        Ok(archive) => Ok(Some(archive.named(path))),
        Err(error) if is_other_file(&error) && !should_be_archive() => Ok(None),
        Err(error) => Err(error.in_file(&path)),
    }
}

pub(super) fn path_of(outer: &Archive, entry: &Entry) -> PathBuf {
    inside(outer.path(), entry.name())
}
