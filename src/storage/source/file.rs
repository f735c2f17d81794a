//! Files, devices and pipes as sources. On a target with no file system, opening one fails.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Source;
use crate::error::{Error, Result};

pub(crate) struct FileSource {
    file: File,
    length: u64,
    /// Unless it was open already.
    path: Option<PathBuf>,
}

impl FileSource {
    pub fn open(path: &Path) -> io::Result<Self> {
        Ok(Self { path: Some(path.into()), ..Self::new(File::open(path)?)? })
    }

    /// A pipe is copied to a temporary file first.
    pub fn new(file: File) -> io::Result<Self> {
        Self::through(file, |pipe| pipe)
    }

    /// Like `new`, with a pipe read through `filter`.
    #[cfg_attr(not(any(unix, windows)), allow(unused_variables))]
    pub fn through<R: io::Read>(file: File, filter: fn(File) -> R) -> io::Result<Self> {
        match length_of(&file)? {
            Some(length) => Ok(Self { file, length, path: None }),
            #[cfg(any(unix, windows))]
            None => {
                let mut copy = tempfile::tempfile()?;
                let length = io::copy(&mut filter(file), &mut copy)?;
                Ok(Self { file: copy, length, path: None })
            }
            #[cfg(not(any(unix, windows)))]
            None => Err(io::ErrorKind::NotSeekable.into()),
        }
    }
}

/// `None` for a pipe, or anything else that can only be read in order.
fn length_of(mut file: &File) -> io::Result<Option<u64>> {
    // There a pipe passes for a file of as many bytes as are waiting, and a seek on it succeeds.
    #[cfg(windows)]
    if !winapi_util::file::typ(file)?.is_disk() {
        return Ok(None);
    }
    match file.metadata()? {
        metadata if metadata.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        metadata if metadata.is_file() => Ok(Some(metadata.len())),
        // A disk drive tells its length only to a seek.
        _ => Ok(file.seek(SeekFrom::End(0)).ok()),
    }
}

impl Source for FileSource {
    fn length(&self) -> u64 {
        self.length
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        // This also keeps a wild offset from the system, which would call it an invalid argument.
        if position >= self.length {
            return Ok(0);
        }
        #[cfg(unix)]
        let count = std::os::unix::fs::FileExt::read_at(&self.file, buffer, position)?;
        #[cfg(windows)]
        let count = std::os::windows::fs::FileExt::seek_read(&self.file, buffer, position)?;
        #[cfg(not(any(unix, windows)))]
        let count = {
            (&self.file).seek(SeekFrom::Start(position))?;
            io::Read::read(&mut &self.file, buffer)?
        };
        if count == 0 && !buffer.is_empty() {
            return Err(io::Error::other("the file has shrunk since it was opened"));
        }
        Ok(count)
    }

    fn parts(&self) -> Vec<&Path> {
        self.path.as_deref().into_iter().collect()
    }
}

/// One of many files. It is open only while it is read, as a set can have more than a process may
/// hold open.
struct DiskFile {
    path: PathBuf,
    length: u64,
    /// A pipe or device, which may not give the same bytes when opened again.
    held_open: Option<FileSource>,
}

/// The file, pipe or device at `path`, as one disk of a set. An error names it.
pub(crate) fn open_disk(path: &Path) -> Result<Arc<dyn Source>> {
    let open = || {
        let metadata = fs::metadata(path)?;
        let held_open = (!metadata.is_file()).then(|| FileSource::open(path)).transpose()?;
        let length = held_open.as_ref().map_or(metadata.len(), Source::length);
        io::Result::Ok(DiskFile { path: path.into(), length, held_open })
    };
    Ok(Arc::new(open().map_err(|error| Error::from(error).in_file(path))?))
}

impl Source for DiskFile {
    fn length(&self) -> u64 {
        self.length
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        match &self.held_open {
            Some(file) => file.read_at(position, buffer),
            None => FileSource::open(&self.path)?.read_at(position, buffer),
        }
    }

    fn parts(&self) -> Vec<&Path> {
        vec![&self.path]
    }
}
