//! Why a line of a list is of no use.

use std::io;

/// A line that could not be read. It never quotes the line, which may be a password.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {fault}")]
pub struct LineError {
    pub(super) line: u64,
    pub(super) fault: LineFault,
}

impl LineError {
    /// The line's number, counted from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// What is wrong with it.
    pub fn fault(&self) -> &LineFault {
        &self.fault
    }
}

/// The cause of a [`LineError`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LineFault {
    /// Reading failed, so the list ends here.
    #[error("cannot read: {0}")]
    Read(io::Error),
    /// The line is longer than any name can be.
    #[error("too long")]
    TooLong,
    /// The line holds a NUL, or broken UTF-16.
    #[error("not text")]
    NotText,
    /// A line of an .sfv list has another shape.
    #[error("not a name followed by a CRC of 8 hex digits")]
    NotChecksum,
    /// A line of a mapfile has another shape.
    #[error("not a position, a size and one of the marks + ? * / -, as in a ddrescue mapfile")]
    NotBlock,
    /// A line of a mapfile covers bytes that an earlier one does.
    #[error("this block overlaps an earlier one")]
    BlocksOverlap,
    /// A mapfile ends at this line, and has told nothing about any byte.
    #[error("the mapfile ends without having listed a block")]
    NoBlocks,
    /// The list has more than this many bytes, so it ends here.
    #[error("refused: the list is over the limit of {} MiB", .0 >> 20)]
    TooManyBytes(u64),
    /// The list has more than this many lines, so it ends here.
    #[error("refused: the list is over the limit of {0} lines")]
    TooManyLines(u64),
    /// A line of a list of hashes has another shape.
    #[error("not an MD5, SHA-1 or SHA-256 hash with a name")]
    NotHash,
    /// A line has a hash of another algorithm, such as SHA-512.
    #[error("a kind of hash that is not supported; MD5, SHA-1 and SHA-256 are")]
    OtherHash,
    /// A line has a hash, but does not tell of which file.
    #[error("a hash without the name of its file")]
    NoName,
    /// A line has a second hash and name behind the first.
    #[error("two lines with no line break between them")]
    JoinedLines,
}

impl LineFault {
    /// Whether the rest of the list goes unread.
    pub(crate) fn ends_the_list(&self) -> bool {
        matches!(self, Self::Read(_) | Self::TooManyBytes(_) | Self::TooManyLines(_))
    }
}
