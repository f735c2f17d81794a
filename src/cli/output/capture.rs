//! What takes the place of both output streams when a command runs inside another program.

use std::io;

use crate::{Error, ErrorKind};

/// All that a command has printed, and the error that its report does not tell.
///
/// From its first record until it ends, a report has a record for
/// every error. So only an error before or after that has to reach the caller by another way.
#[derive(Debug, Default)]
pub struct Capture {
    /// Its standard output.
    pub report: Vec<u8>,
    /// Its standard error, message by message.
    pub messages: Vec<String>,
    /// Those of the messages that tell of a failure, without their label.
    pub problems: Vec<String>,
    /// The first error that ended the command or cost it an output, and that has no record.
    pub unrecorded: Option<Error>,
    pub(super) has_report_ended: bool,
}

impl Capture {
    /// Takes note of an error after which the command went on.
    pub(super) fn note_error(&mut self, error: &Error) {
        if self.has_report_ended && self.unrecorded.is_none() {
            self.unrecorded = copy_of_output_error(error);
        }
    }

    /// Takes note of the error that ended the command.
    pub(in crate::cli) fn end_with(&mut self, error: Error) {
        let is_report_open = !self.report.is_empty() && !self.has_report_ended;
        if !is_report_open || matches!(error.kind(), ErrorKind::Cancelled) {
            self.unrecorded.get_or_insert(error);
        }
    }
}

/// `None` unless `error` is about an output. An `Error` has no `clone`, as `io::Error` has none.
fn copy_of_output_error(error: &Error) -> Option<Error> {
    let kind = match error.kind() {
        ErrorKind::Exists(path) => ErrorKind::Exists(path.clone()),
        ErrorKind::Write { path, cause } => {
            let by_number = cause.raw_os_error().map(io::Error::from_raw_os_error);
            let cause = by_number.unwrap_or_else(|| io::Error::other(cause.to_string()));
            ErrorKind::Write { path: path.clone(), cause }
        }
        _ => return None,
    };
    Some(kind.into())
}
