//! An output file that appears under its name only once it is complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::WriteOptions;
use crate::error::{Error, ErrorKind, Result};
use crate::storage::staging::{Unfinished, close};

/// A hidden file beside its destination. Dropping it without `commit` removes it.
#[derive(Debug)]
pub(crate) struct StagedFile {
    file: BufWriter<File>,
    path: TempPath,
    destination: PathBuf,
    overwrite: bool,
    _on_record: Unfinished,
}

impl StagedFile {
    /// Fails at once if something has the name and may not be replaced. Only a regular file ever
    /// is: with `overwrite`, a link to one is followed.
    pub(crate) fn new(destination: &Path, overwrite: bool) -> Result<Self> {
        let failed = |cause| Error::writing(destination, cause);
        let destination = Self::check(destination, overwrite)?;
        let mut builder = tempfile::Builder::new();
        // Opened here so that it gets the permissions of any new file, not of a secret one.
        let create = |path: &Path| File::create_new(path);
        let made = builder.prefix(".oldzip-").make_in(folder_of(&destination), create);
        let (file, path) = made.map_err(failed)?.into_parts();
        if let Ok(replaced) = fs::metadata(&destination) {
            // A private archive stays private. Some file systems have no permissions to set.
            let _ = file.set_permissions(replaced.permissions());
        }
        let temporary = path.to_path_buf();
        let _on_record = Unfinished::new(move || drop(fs::remove_file(temporary)));
        let file = BufWriter::with_capacity(64 * 1024, file);
        Ok(Self { file, path, destination, overwrite, _on_record })
    }

    /// The path that would be written, or why it would be refused.
    pub(crate) fn check(destination: &Path, overwrite: bool) -> Result<PathBuf> {
        let failed = |cause| Error::writing(destination, cause);
        match fs::symlink_metadata(destination) {
            Err(_) => Ok(destination.into()),
            Ok(_) if !destination.is_file() => Err(failed(io::Error::other("not a regular file"))),
            Ok(_) if !overwrite => Err(ErrorKind::Exists(destination.into()).into()),
            Ok(_) => fs::canonicalize(destination).map_err(failed),
        }
    }

    /// Where the bytes are for now, to read them back after a `flush`.
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// `options`, spooling beside this file unless they say otherwise. The system's temporary
    /// folder is often far smaller than the disk that takes the archive.
    pub(crate) fn spooling_here(&self, options: &WriteOptions) -> WriteOptions {
        let mut options = options.clone();
        options.spool_folder.get_or_insert_with(|| folder_of(&self.destination).into());
        options
    }

    /// Puts the file in place.
    pub(crate) fn commit(self) -> Result<()> {
        let Self { file, path, destination, overwrite, _on_record } = self;
        let failed = |cause| Error::writing(&destination, cause);
        let file = file.into_inner().map_err(|error| failed(error.into_error()))?;
        // A full disk may show only now, and a crash must not leave an empty file under the name.
        file.sync_all().map_err(failed)?;
        close(file).map_err(failed)?;
        let placed = if overwrite {
            path.persist(&destination)
        } else {
            path.persist_noclobber(&destination)
        };
        match placed.map_err(|failure| failure.error) {
            Ok(()) => Ok(()),
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {
                Err(ErrorKind::Exists(destination).into())
            }
            Err(cause) => Err(failed(cause)),
        }
    }
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether both paths lead to one existing file. Hard links count as different files, since
/// replacing one leaves the other as it was.
pub(crate) fn is_same_file(first: &Path, second: &Path) -> bool {
    fs::canonicalize(first)
        .is_ok_and(|first| fs::canonicalize(second).is_ok_and(|second| first == second))
}
