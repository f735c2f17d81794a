//! An output under a temporary name, which is removed unless it gets its real one.
//!
//! A run that is killed outright cannot remove it, so a later run does. To tell such a *leftover*
//! from the file of a run that is still alive, each run keeps a lock on its own. The system drops
//! that lock when the process ends, however it ends.

mod leftovers;
mod unfinished;

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;
use std::process;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use cap_std::fs::OpenOptions;

use super::open_folder::OpenFolder;

pub(crate) use leftovers::{is_temporary_name, remove_leftovers};
pub(crate) use unfinished::Unfinished;

/// A name is in use only if a killed run had the same process number, as is usual in a container.
const MOST_ATTEMPTS: usize = 10_000;

/// What [`Staged::commit`] does if a file has the name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Occupant {
    Replace,
    /// It fails with [`io::ErrorKind::AlreadyExists`].
    Keep,
}

/// The temporary name of a file.
#[derive(Debug)]
pub(crate) struct Staged {
    folder: Arc<OpenFolder>,
    name: String,
    /// A second handle, which holds the lock after the writer has closed its own.
    _lock: File,
    _on_record: Unfinished,
}

impl Staged {
    /// A new file in `folder`, open for writing and reading.
    pub fn create(folder: &Arc<OpenFolder>) -> io::Result<(Self, File)> {
        let mut options = OpenOptions::new();
        options.read(true).write(true).create_new(true);
        Self::new(folder, |name| Ok(folder.open_with(name, &options)?.into_std()))
    }

    /// `create` makes a file under the name that it is given, and must not replace another.
    pub fn new(
        folder: &Arc<OpenFolder>,
        create: impl Fn(&str) -> io::Result<File>,
    ) -> io::Result<(Self, File)> {
        static COUNTER: AtomicU64 = AtomicU64::new(0);
        for _ in 0..MOST_ATTEMPTS {
            let number = COUNTER.fetch_add(1, Ordering::Relaxed);
            let name = leftovers::temporary_name(process::id(), number);
            let file = match create(&name) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => continue,
                created => created?,
            };
            let lock = file.try_clone().inspect_err(|_| drop(folder.remove_file(&name)))?;
            let (shared, own) = (Arc::clone(folder), name.clone());
            let _on_record = Unfinished::new(move || drop(shared.remove_file(own)));
            let staged = Self { folder: Arc::clone(folder), name, _lock: lock, _on_record };
            // Until now, another run could take it for a leftover. A file system that has no locks
            // gives another error, and nothing is ever removed there.
            let is_taken = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
            if !is_taken && folder.exists(&staged.name) {
                return Ok((staged, file));
            }
        }
        Err(io::Error::other("no temporary file could be made"))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Gives the file its real `name`, in the same folder.
    pub fn commit(self, name: &Path, occupant: Occupant) -> io::Result<()> {
        let folder = &*self.folder;
        if occupant == Occupant::Keep {
            // Only a link takes a name and tests that it is free in one step. FAT has no links.
            match folder.hard_link(&self.name, name) {
                Ok(()) => return Ok(()),
                Err(_) if folder.symlink_metadata(name).is_ok() => {
                    return Err(io::ErrorKind::AlreadyExists.into());
                }
                Err(_) => {}
            }
        }
        folder.rename(&self.name, name)
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        // It is gone after a rename. Otherwise the failure that led here is the one to report.
        let _ = self.folder.remove_file(&self.name);
    }
}

/// Closes a file that was written. NFS and disks with a quota may report a failed write only now,
/// and dropping a `File` ignores that.
#[cfg(unix)]
pub(crate) fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

/// Closes a file that was written. Windows does not report a failed write when a file is closed.
#[cfg(not(unix))]
pub(crate) fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}
