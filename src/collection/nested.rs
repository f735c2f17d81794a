//! Opens a member that is itself an archive.

use std::io::BufRead;
use std::path::{Path, PathBuf};

use super::inputs::unless_other_file;
use crate::error::{Error, Result};
use crate::format::end::EndRecord;
use crate::format::entry::{Entry, EntryKind};
use crate::read::{Archive, DiskNames};

/// A larger one goes to a temporary file, since many may be open at once.
const LARGEST_IN_MEMORY: u64 = 1 << 20;

/// Whether the member's name or first bytes make it worth decoding in full.
pub(super) fn may_be_archive(outer: &Archive, entry: &Entry) -> bool {
    let starts_like_one = || {
        let mut reader = outer.rereader(entry).ok()?;
        Some(matches!(
            reader.fill_buf().ok()?,
            [b'P', b'K', ..] | [b'M', b'Z', ..] | [b'Z', b'M', ..]
        ))
    };
    entry.kind() == EntryKind::File
        && (DiskNames::has_zip_extension(Path::new(entry.name()))
            || (entry.size() >= EndRecord::LENGTH as u64 && starts_like_one() == Some(true)))
}

/// `None` if the member turns out to be something else.
pub(super) fn open(outer: &Archive, entry: &Entry) -> Result<Option<Archive>> {
    // The outer archive's bytes are the measure of progress.
    let options = outer.options.clone().monitor(outer.options.monitor.uncounted());
    let reader = outer.rereader(entry)?;
    let opened = if entry.size() <= LARGEST_IN_MEMORY {
        let mut bytes = Vec::new();
        reader.copy_to(&mut bytes)?;
        options.open_bytes(bytes)
    } else {
        let mut file =
            tempfile::tempfile().map_err(|error| Error::writing(std::env::temp_dir(), error))?;
        reader.copy_to(&mut file)?;
        options.open_file(file)
    };
    let path = path_of(outer, entry);
    let opened = opened.map_err(|error| error.in_file(&path)).map(|archive| archive.named(path));
    unless_other_file(opened, Path::new(entry.name()))
}

pub(super) fn path_of(outer: &Archive, entry: &Entry) -> PathBuf {
    let mut path = outer.path().as_os_str().to_owned();
    path.push("!");
    path.push(entry.name());
    path.into()
}
