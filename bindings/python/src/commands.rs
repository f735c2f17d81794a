//! The `oldzip` program: as itself, and as a function that returns its report.

use std::ffi::OsString;

use oldzip::cli::Exit;
use oldzip::cli::embedded::{self, Capture, Misuse};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::exceptions::exception;
use crate::job::{Job, Pace};

/// Runs the program on the process's own streams and signals, and returns its exit code.
#[pyfunction]
pub fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| oldzip::cli::run(arguments)) as u8
}

/// What a command printed, and how it ended.
#[derive(IntoPyObject)]
struct Transcript {
    report: Vec<u8>,
    messages: Vec<String>,
    /// Those of the messages that tell of a failure, without their label.
    problems: Vec<String>,
    succeeded: bool,
    /// The exception for an error that no record tells.
    unrecorded: Option<PyErr>,
}

/// Runs a command, whose name is the first of `arguments`.
#[pyfunction]
pub fn run(arguments: Vec<OsString>) -> Job {
    Job::new(Pace::Long, move |stop| {
        let ran = embedded::run(arguments.clone(), stop);
        Box::new(|py| transcript(py, ran)?.into_py_any(py))
    })
}

fn transcript(py: Python<'_>, ran: Result<(Exit, Capture), Misuse>) -> PyResult<Transcript> {
    let (exit, capture) = ran.map_err(|misuse| match misuse {
        Misuse::UnknownOption(message) => PyTypeError::new_err(message),
        Misuse::Other(message) => PyValueError::new_err(message),
    })?;
    Ok(Transcript {
        report: capture.report,
        messages: capture.messages,
        problems: capture.problems,
        succeeded: exit == Exit::Done,
        unrecorded: capture.unrecorded.map(|error| exception(py, &error)),
    })
}
