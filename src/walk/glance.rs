//! Quick looks at a member, which spare most members from being decoded whole and kept.

use std::io::{self, BufRead, Read};
use std::path::Path;
use std::sync::Arc;

use memchr::memmem;

use super::formats;
use super::node::Node;
use crate::format::end::EndRecord;
use crate::format::entry::{Entry, EntryKind};
use crate::format::header::LocalRecord;
use crate::read::{Archive, has_zip_extension};
use crate::storage::source::Source;

/// An image shows in this much of its start. That reaches a CD's descriptors, also in raw sectors.
const IMAGE_HEAD: u64 = 64 << 10;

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
    let head = Node::held("", Arc::new(Head { bytes, length: entry.size() }));
    is_read && (has_boot_mark || formats::is_disk(&head))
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
