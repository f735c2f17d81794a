//! Standard input and pipes, wherever an argument names a file.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::storage::address::{self, Address, Held};
use crate::storage::source::FileSource;
use crate::{Error, Result};

const STANDARD_INPUT: &str = "-";

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new(STANDARD_INPUT)
}

/// Whether `path` is standard input, or leads into it.
pub fn needs_standard_input(path: &Path) -> bool {
    outermost(path).is_some_and(|file| is_standard_input(&file))
}

fn outermost(path: &Path) -> Option<PathBuf> {
    address::split(path, |file| is_standard_input(file) || file.exists()).map(|(file, _)| file)
}

/// The input at `path`. Standard input and pipes are read here, once, into a temporary file, so
/// that they can be opened any number of times.
pub fn address(path: &Path) -> Result<Address> {
    address_through(path, |pipe| pipe)
}

/// Like `address`, with a pipe read through `filter`.
pub fn address_through<R: Read>(path: &Path, filter: fn(File) -> R) -> Result<Address> {
    let is_stream = |file: &Path| file.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir());
    let (file, name) = match outermost(path) {
        Some(name) if is_standard_input(&name) => (standard_input(), name),
        Some(name) if is_stream(&name) => (File::open(&name), name),
        // Its name may have been spelled out, as messages print it.
        Some(name) if name.is_dir() => return Ok(name.into()),
        _ => return Ok(path.into()),
    };
    let source = file.and_then(|file| FileSource::through(file, filter));
    let source = Arc::new(source.map_err(|error| Error::from(error).in_file(&name))?);
    Ok(Address { path: path.into(), held: Some(Held { name, source }) })
}

fn standard_input() -> io::Result<File> {
    let stdin = io::stdin();
    if stdin.is_terminal() {
        return Err(io::Error::other("standard input is a terminal, not a file or a pipe"));
    }
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&stdin);
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&stdin);
    Ok(handle.try_clone_to_owned()?.into())
}

/// Opens a list that an option names. It is read as it comes.
pub fn open_list(path: &Path) -> Result<Box<dyn Read>> {
    if is_standard_input(path) {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|error| Error::from(error).in_file(path))?))
}
