//! Errors, sorted by what the page does about them.

use oldzip::{Error, ErrorKind};
use serde::Serialize;

pub type Result<T> = std::result::Result<T, Failure>;

/// Why a request failed.
#[derive(Debug, Serialize)]
pub struct Failure {
    /// What kind of failure it is.
    pub cause: Cause,
    /// The library's words for it.
    pub message: String,
}

/// A kind of [`Failure`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Cause {
    /// The file shows no sign of an archive.
    NotArchive,
    /// It is an archive or image of a format that oldzip does not read.
    Foreign,
    /// Recovery may get more out of it.
    Damage,
    /// The mapfile has a line that makes no sense, or does not fit its file.
    Mapfile,
    /// Anything else.
    Other,
}

impl Cause {
    pub(crate) fn of(kind: &ErrorKind) -> Self {
        match kind {
            ErrorKind::NotZip => Self::NotArchive,
            ErrorKind::ForeignFormat(_) | ErrorKind::ForeignImage(_) => Self::Foreign,
            ErrorKind::MissingDisk { .. } => Self::Damage,
            kind if kind.is_damage() => Self::Damage,
            _ => Self::Other,
        }
    }
}

impl Failure {
    pub(crate) fn other(message: impl ToString) -> Self {
        Self { cause: Cause::Other, message: message.to_string() }
    }

    pub(crate) fn no_such_row(index: usize) -> Self {
        Self::other(format!("there is no row {index}"))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { cause: Cause::of(error.kind()), message: describe(&error) }
    }
}

/// The member and the cause. The page has already said which file it is about.
pub(crate) fn describe(error: &Error) -> String {
    match error.member() {
        Some(member) => format!("{}: {}", oldzip::text::printable(member), error.reason()),
        None => error.reason(),
    }
}
