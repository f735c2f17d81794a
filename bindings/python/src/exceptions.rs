//! The library's errors as the exceptions that callers of `zipfile` already catch.

use std::io;
use std::path::Path;

use oldzip::{Error, ErrorKind};
use pyo3::exceptions::{
    PyFileExistsError, PyNotImplementedError, PyOSError, PyRuntimeError, PyValueError,
};
use pyo3::prelude::*;

pyo3::import_exception!(zipfile, BadZipFile);

pub fn exception(error: impl Into<Error>) -> PyErr {
    exception_for(&error.into())
}

pub fn exception_for(error: &Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Read(cause) => {
            from_system(cause, error.path()).unwrap_or_else(|| BadZipFile::new_err(message))
        }
        ErrorKind::Write { cause, path, .. } => {
            from_system(cause, path.as_deref().or(error.path()))
                .unwrap_or_else(|| PyOSError::new_err(message))
        }
        ErrorKind::Exists(_) => PyFileExistsError::new_err(message),
        ErrorKind::UnsupportedMethod(_) | ErrorKind::UnsupportedCipher(_) => {
            PyNotImplementedError::new_err(message)
        }
        // Callers tell these from other RuntimeErrors by the words that `zipfile` uses.
        ErrorKind::PasswordNeeded => PyRuntimeError::new_err(format!(
            "File {:?} is encrypted, password required for extraction",
            error.member().unwrap_or_default()
        )),
        ErrorKind::WrongPassword => PyRuntimeError::new_err(format!(
            "Bad password for file {:?}",
            error.member().unwrap_or_default()
        )),
        ErrorKind::OutputIsInput => PyValueError::new_err(message),
        _ => BadZipFile::new_err(message),
    }
}

/// The exception of a Python file object, or the `OSError` for an error number. Any other failure
/// to read means that the archive ends too soon.
fn from_system(cause: &io::Error, path: Option<&Path>) -> Option<PyErr> {
    if let Some(raised) = cause.get_ref().and_then(|inner| inner.downcast_ref::<PyErr>()) {
        return Some(Python::attach(|py| raised.clone_ref(py)));
    }
    let path = path.map(|path| path.as_os_str().to_owned());
    if let Some(number) = cause.raw_os_error() {
        let text = cause.to_string().replace(&format!(" (os error {number})"), "");
        // From these arguments `OSError` picks its own subclass, such as `FileNotFoundError`.
        return Some(match cfg!(windows) {
            true => PyOSError::new_err((0, text, path, number)),
            false => PyOSError::new_err((number, text, path)),
        });
    }
    let kind = cause.kind();
    matches!(kind, io::ErrorKind::IsADirectory | io::ErrorKind::NotFound)
        .then(|| io::Error::new(kind, cause.to_string()).into())
}
