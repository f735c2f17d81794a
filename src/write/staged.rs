//! An output file that appears under its name only once it is complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::WriteOptions;
use crate::error::{Error, ErrorKind, Result};
use crate::format::safe_path::Platform;
use crate::storage::guard::Guard;
use crate::storage::open_folder::OpenFolder;
use crate::storage::staging::{Occupant, Staged, close, is_temporary_name, remove_leftovers};

/// A hidden file beside its destination. Dropping it without `commit` removes it.
#[derive(Debug)]
pub(crate) struct StagedFile {
    file: BufWriter<File>,
    staged: Staged,
    destination: PathBuf,
    occupant: Occupant,
}

impl StagedFile {
    /// Fails at once if something has the name and may not be replaced. Only a regular file that
    /// `guard` does not cover ever is: with `overwrite`, a link to one is followed.
    pub(crate) fn new(destination: &Path, overwrite: bool, guard: &Guard) -> Result<Self> {
        let failed = |cause| Error::writing(destination, cause);
        let destination = Self::check(destination, overwrite, guard)?;
        let folder = Arc::new(OpenFolder::at(folder_of(&destination)).map_err(failed)?);
        remove_leftovers(&folder, folder_of(&destination), guard);
        let (staged, file) = Staged::create(&folder).map_err(failed)?;
        if let Ok(replaced) = fs::metadata(&destination) {
            // A private archive stays private. Some file systems have no permissions to set.
            let _ = file.set_permissions(replaced.permissions());
        }
        let occupant = if overwrite { Occupant::Replace } else { Occupant::Keep };
        Ok(Self { file: BufWriter::with_capacity(64 * 1024, file), staged, destination, occupant })
    }

    /// The path that would be written, or why it would be refused.
    pub(crate) fn check(destination: &Path, overwrite: bool, guard: &Guard) -> Result<PathBuf> {
        let failed = |cause| Error::writing(destination, cause);
        if destination.file_name().is_some_and(is_temporary_name) {
            return Err(failed(io::Error::other("such names are kept for temporary files")));
        }
        if destination.file_name().is_some_and(|it| Platform::HERE.reserves(&it.to_string_lossy()))
        {
            return Err(failed(io::Error::other("Windows does not allow such a name")));
        }
        if destination.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(failed(io::Error::other("not a regular file")));
        }
        if fs::symlink_metadata(destination).is_err() {
            return Ok(destination.into());
        }
        guard.check(destination)?;
        match (destination.is_file(), overwrite) {
            (false, _) => Err(failed(io::Error::other("not a regular file"))),
            (true, false) => Err(ErrorKind::Exists(destination.into()).into()),
            (true, true) => fs::canonicalize(destination).map_err(failed),
        }
    }

    /// A second handle, to read the bytes back after a `flush`.
    pub(crate) fn reader(&self) -> io::Result<File> {
        self.file.get_ref().try_clone()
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
        let Self { file, staged, destination, occupant } = self;
        let failed = |cause| Error::writing(&destination, cause);
        let file = file.into_inner().map_err(|error| failed(error.into_error()))?;
        // A full disk may show only now, and a crash must not leave an empty file under the name.
        file.sync_all().map_err(failed)?;
        close(file).map_err(failed)?;
        match staged.commit(destination.file_name().unwrap_or_default().as_ref(), occupant) {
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
