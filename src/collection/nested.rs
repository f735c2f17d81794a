//! Opens a member that is itself an archive.

use std::io::BufRead;
use std::path::{Path, PathBuf};

use memchr::memmem;

use super::inputs::{APPLE_DOUBLE, is_other_file};
use crate::error::{Error, Result};
use crate::format::end::EndRecord;
use crate::format::entry::{Entry, EntryKind};
use crate::format::header::LocalRecord;
use crate::read::{Archive, MemberReader, has_zip_extension};

/// A larger one goes to a temporary file, since many may be open at once.
const LARGEST_IN_MEMORY: u64 = 1 << 20;

pub(super) fn could_hold_one(entry: &Entry) -> bool {
    entry.kind() == EntryKind::File
        && (is_called_zip(entry) || entry.size() >= EndRecord::LENGTH as u64)
}

fn is_called_zip(entry: &Entry) -> bool {
    has_zip_extension(Path::new(entry.name()))
}

fn should_be_archive(outer: &Archive, entry: &Entry) -> bool {
    let starts_so = |mut reader: MemberReader<'_>| {
        reader.fill_buf().is_ok_and(|start| start.starts_with(APPLE_DOUBLE))
    };
    is_called_zip(entry) && !outer.rereader(entry).is_ok_and(starts_so)
}

/// Whether a signature is anywhere in the content. Most members have none, and need not be kept.
fn has_signature(outer: &Archive, entry: &Entry) -> bool {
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

/// `None` if the member turns out to be something else.
pub(super) fn open(outer: &Archive, entry: &Entry) -> Result<Option<Archive>> {
    if !is_called_zip(entry) && !has_signature(outer, entry) {
        return Ok(None);
    }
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
    match opened {
        Err(error) if is_other_file(&error) && !should_be_archive(outer, entry) => Ok(None),
        opened => opened.map(Some),
    }
}

pub(super) fn path_of(outer: &Archive, entry: &Entry) -> PathBuf {
    let mut path = outer.path().as_os_str().to_owned();
    path.push("!");
    path.push(entry.name());
    path.into()
}
