//! The `oldzip` program: as itself, and as a function that returns its report.

use std::ffi::OsString;
use std::process::ExitCode;

use oldzip::cli::embedded::{self, Misuse};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::exceptions::exception;
use crate::interrupt::interruptibly;

/// Runs the program on the process's own streams and signals, and returns its exit code.
#[pyfunction]
pub fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let code = py.detach(|| oldzip::cli::main(arguments));
    // An `ExitCode` can be compared, but not read.
    (0..u8::MAX).find(|number| ExitCode::from(*number) == code).unwrap_or(u8::MAX)
}

/// What a command printed, and how it ended.
#[derive(IntoPyObject)]
pub struct Transcript {
    report: Vec<u8>,
    messages: Vec<String>,
    succeeded: bool,
    /// The cause and the exception of each error that is not about one member.
    errors: Vec<(String, PyErr)>,
}

/// Runs a command, whose name is the first of `arguments`.
#[pyfunction]
pub fn run(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<Transcript> {
    let transcript = interruptibly(py, |stop| embedded::run(arguments, stop))?;
    let embedded::Transcript { report, messages, succeeded, errors } =
        transcript.map_err(|misuse| match misuse {
            Misuse::UnknownOption(message) => PyTypeError::new_err(message),
            Misuse::Other(message) => PyValueError::new_err(message),
        })?;
    let errors = errors.into_iter().map(|error| (error.kind().to_string(), exception(error)));
    Ok(Transcript { report, messages, succeeded, errors: errors.collect() })
}
