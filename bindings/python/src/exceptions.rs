//! The library's errors as the exceptions that callers of `zipfile` already catch.

use std::io;
use std::path::Path;

use oldzip::{Error, ErrorKind};
use pyo3::PyTypeInfo;
use pyo3::call::PyCallArgs;
use pyo3::exceptions::{
    PyFileExistsError, PyFileNotFoundError, PyIsADirectoryError, PyNotImplementedError, PyOSError,
    PyRuntimeError, PyValueError,
};
use pyo3::prelude::*;

pyo3::import_exception!(zipfile, BadZipFile);

pub fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let message = (error.to_string(),);
    let member = error.member().unwrap_or_default();
    match error.kind() {
        ErrorKind::Read(cause) => {
            from_system(py, cause, error.path()).unwrap_or_else(|| new::<BadZipFile>(py, message))
        }
        ErrorKind::Write { cause, path, .. } => {
            from_system(py, cause, path.as_deref().or(error.path()))
                .unwrap_or_else(|| new::<PyOSError>(py, message))
        }
        ErrorKind::Exists(_) => new::<PyFileExistsError>(py, message),
        ErrorKind::UnsupportedMethod(_) | ErrorKind::UnsupportedCipher(_) => {
            new::<PyNotImplementedError>(py, message)
        }
        // Callers tell these from other RuntimeErrors by the words that `zipfile` uses.
        ErrorKind::PasswordNeeded => new::<PyRuntimeError>(
            py,
            (format!("File {member:?} is encrypted, password required for extraction"),),
        ),
        ErrorKind::WrongPassword => {
            new::<PyRuntimeError>(py, (format!("Bad password for file {member:?}"),))
        }
        ErrorKind::OutputIsInput => new::<PyValueError>(py, message),
        _ => new::<BadZipFile>(py, message),
    }
}

/// Makes the exception at once. `new_err` would put that off, and attach in order to do it.
fn new<'py, T: PyTypeInfo>(py: Python<'py>, arguments: impl PyCallArgs<'py>) -> PyErr {
    py.get_type::<T>().call1(arguments).map_or_else(|failure| failure, PyErr::from_value)
}

/// The `OSError` for an error of the system. Any other failure to read means that the archive ends
/// too soon.
fn from_system(py: Python<'_>, cause: &io::Error, path: Option<&Path>) -> Option<PyErr> {
    let path = path.map(Path::as_os_str);
    if let Some(number) = cause.raw_os_error() {
        let text = cause.to_string().replace(&format!(" (os error {number})"), "");
        // From these arguments `OSError` picks its own subclass, such as `FileNotFoundError`.
        return Some(match cfg!(windows) {
            true => new::<PyOSError>(py, (0, text, path, number)),
            false => new::<PyOSError>(py, (number, text, path)),
        });
    }
    match cause.kind() {
        io::ErrorKind::IsADirectory => Some(new::<PyIsADirectoryError>(py, (cause.to_string(),))),
        io::ErrorKind::NotFound => Some(new::<PyFileNotFoundError>(py, (cause.to_string(),))),
        _ => None,
    }
}
