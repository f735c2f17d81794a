//! What can go wrong, and with which archive and member.

mod image_fault;

use std::path::{Path, PathBuf};
use std::{fmt, io};

pub use image_fault::ImageFault;

use crate::cipher::Cipher;
use crate::codec::fault::Fault;
use crate::codec::{DecodeError, EncodeError, Method};
use crate::foreign::{ForeignFormat, ForeignImage, NonArchive};
use crate::format::crc::Crc32;
use crate::image::ImageKind;
use crate::limits::{Exceeded, Limit};
use crate::lists::LineError;
use crate::text::figures::{counted, grouped};
use crate::text::{printable, printable_path};

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A cause, and the file and member that it concerns.
///
/// It displays as `file: member: cause` on one line, and is safe to print to a terminal. An
/// [`io::Error`] from a member's reader holds one; `Error::from` takes it back out.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    path: Option<PathBuf>,
    member: Option<String>,
    non_archive: Option<NonArchive>,
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Reading failed.
    #[error("cannot read: {0}")]
    Read(io::Error),
    /// Writing failed.
    #[error("cannot write{}: {cause}", .path.as_deref().map(|path| format!(" {}", printable_path(path))).unwrap_or_default())]
    #[non_exhaustive]
    Write {
        /// What was being written, unless it was the caller's own writer.
        path: Option<PathBuf>,
        /// The system's error.
        cause: io::Error,
    },
    /// A different file has the name, and was kept.
    #[error("{} already exists and was kept", printable_path(.0))]
    Exists(PathBuf),
    /// The file shows no sign of being an archive. [`Error::non_archive`] may tell what it is.
    #[error("not a ZIP archive")]
    NotZip,
    /// The file is an archive of another kind.
    #[error("not a ZIP archive: its format is {0}")]
    ForeignFormat(ForeignFormat),
    /// The file has members but no directory of them.
    #[error("the central directory is missing or damaged")]
    NoDirectory,
    /// Only a part of the directory could be read.
    #[error(
        "the central directory is damaged: it should list {} members, and {} were found", grouped(*.stated), grouped(*.found)
    )]
    #[non_exhaustive]
    IncompleteDirectory {
        /// The number in the end record.
        stated: u64,
        /// The number of records read.
        found: u64,
    },
    /// The directory found is that of an archive inside, or joined to, another one.
    #[error("the file also holds members that its central directory does not list")]
    UnlistedMembers,
    /// One disk of a set is not at hand.
    #[error("{} is missing{}", .number.map_or("the last disk".into(), |number| format!("disk {number}")),
        .path.as_deref().map(|path| format!(" ({})", printable_path(path))).unwrap_or_default())]
    #[non_exhaustive]
    MissingDisk {
        /// Counted from 1. `None` for the last disk, since only that one tells the number.
        number: Option<u64>,
        /// The file that it would be, in a set of numbered files.
        path: Option<PathBuf>,
    },
    /// No member has the name, or matches the pattern.
    #[error("no member matches {}", printable(.0))]
    NoSuchMember(String),
    /// A pattern for choosing members is not a valid glob.
    #[error("{} is not a valid pattern", printable(.0))]
    BadPattern(String),
    /// A line of a list of paths, passwords or checksums cannot be read.
    #[error(transparent)]
    BadLine(LineError),
    /// The member's local header is not where the directory says.
    #[error("there is no local header at offset {}", grouped(*.offset))]
    #[non_exhaustive]
    NoLocalHeader {
        /// The stated offset.
        offset: u64,
    },
    /// The member would lie before the start of the file, as when that is the last piece of an
    /// archive that was cut up.
    #[error("the first {} bytes of the archive are missing", grouped(*.bytes))]
    #[non_exhaustive]
    StartMissing {
        /// How many.
        bytes: u64,
    },
    /// The local header where the directory says is that of another file, which has this name.
    #[error("the local header in its place belongs to {}", printable(.0))]
    WrongLocalHeader(String),
    /// Both headers leave the member's size to a descriptor, and so call it empty, but it has data.
    #[error("it has data, but neither header gives its size")]
    SizeMissing,
    /// The member's data is also that of another member, as in a ZIP bomb.
    #[error("refused: its data overlaps another member's")]
    Overlap,
    /// There is no decoder for the method, or its Cargo feature is off.
    #[error("compression method {} ({}) is not supported", .0.number(), .0.name().unwrap_or("unknown"))]
    UnsupportedMethod(Method),
    /// The cipher cannot be decrypted, or its Cargo feature is off.
    #[error("{0} is not supported")]
    UnsupportedCipher(Cipher),
    /// The member is encrypted and no password was given.
    #[error("needs a password")]
    PasswordNeeded,
    /// The member's header rules out every password given, or those of the members beside it do.
    #[error("wrong password")]
    WrongPassword,
    /// A password passed the header's short check, but the content did not check out.
    #[error("wrong password or damaged data: {0}")]
    WrongPasswordOrDamage(Box<ErrorKind>),
    /// The AES authentication code is not that of the data.
    #[error("the authentication code does not match")]
    NotAuthentic,
    /// The compressed data is damaged.
    #[error(transparent)]
    Decode(DecodeError),
    /// The data decoded, but not to the content that was archived.
    #[error("bad CRC: expected {expected}, got {actual}")]
    #[non_exhaustive]
    CrcMismatch {
        /// The CRC in the header.
        expected: Crc32,
        /// The CRC of what decoded.
        actual: Crc32,
    },
    /// A limit was passed.
    #[error("refused: over the limit of {value} {limit}")]
    #[non_exhaustive]
    LimitExceeded {
        /// Which one.
        limit: Limit,
        /// Its value.
        value: u64,
    },
    /// The data could not be compressed.
    #[error(transparent)]
    Encode(EncodeError),
    /// A name is longer than the 65,535 bytes that a ZIP can hold.
    #[error("the name is longer than 65,535 bytes")]
    NameTooLong,
    /// A comment is longer than the 65,535 bytes that a ZIP can hold.
    #[error("the comment is longer than 65,535 bytes")]
    CommentTooLong,
    /// The input is a device, pipe or socket.
    #[error("not a file, folder or link")]
    SpecialFile,
    /// An archive for DOS cannot have the name.
    #[error("not a DOS name: each part must be 8.3 in ASCII, and no device such as AUX")]
    NotDosName,
    /// An archive for DOS cannot have a symbolic link.
    #[error("a symbolic link, which DOS does not have")]
    LinkUnderDos,
    /// The output would replace the input.
    #[error("the output is the same file as the input")]
    OutputIsInput,
    /// The work was stopped through its [`Monitor`](crate::Monitor).
    #[error("interrupted")]
    Cancelled,
    /// The file shows no sign of being a disk image.
    #[error("not a disk image")]
    NotImage,
    /// The file is a disk image in a format that is not read.
    #[error("a disk image in the {0} format, which must first be converted to a raw image")]
    ForeignImage(ForeignImage),
    /// A file, folder or partition of a disk image cannot be read.
    #[error(transparent)]
    DamagedImage(ImageFault),
    /// Recovery found nothing of the member's content.
    #[error("nothing of its content was recovered")]
    NotRecovered,
    /// The file went through a transfer that threw information away.
    #[error("{0}; that cannot be undone, so look for another copy")]
    Irreversible(LossyTransfer),
    /// The work on one input of a collection panicked, with this message. The others went on.
    #[error("given up after a bug in oldzip: {}", printable(.0))]
    Panicked(String),
    /// The file is a disk image, in a run that does not go into those.
    #[error("not a ZIP archive, but a {0}")]
    DiskImage(ImageKind),
    /// A part of a file with no CRC lies on sectors that were not read, or were read with an error.
    #[error("it has {} on bad sectors, from offset {}", counted(*.bytes, "byte"), grouped(*.offset))]
    #[non_exhaustive]
    BadSectors {
        /// The position in the file of the first such byte.
        offset: u64,
        /// How many there are in all.
        bytes: u64,
    },
}

/// A way to treat a binary file as text from which it cannot be got back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum LossyTransfer {
    /// It was read as UTF-8, and each byte that did not fit became U+FFFD.
    #[error("the file was saved as text, with U+FFFD in the place of many bytes")]
    ReplacementCharacters,
    /// Each byte beyond ASCII became `?`.
    #[error("the file was saved as ASCII, with a question mark in the place of many bytes")]
    QuestionMarks,
    /// It went over a 7-bit line.
    #[error("every byte of the file has lost its top bit")]
    TopBitStripped,
    /// It was saved as UTF-16 with CR LF for every line end, as by Windows PowerShell's `>`.
    #[error(
        "the file was widened to UTF-16, and each CR and LF in it became CR LF, so which was which is lost"
    )]
    WidenedLineEnds,
    /// It was read in an encoding that has no character for some bytes, and saved as UTF-16.
    #[error(
        "the file was widened to UTF-16 from an encoding that has no character for some of its bytes"
    )]
    WidenedCharacters,
}

impl LossyTransfer {
    /// Whether it loses so little that a search can find it again in a small member.
    pub(crate) fn spares_small_members(self) -> bool {
        self == Self::WidenedLineEnds
    }
}

impl ErrorKind {
    /// Whether a member's own bytes were at fault or ran out, so that some may have decoded.
    pub(crate) fn is_bad_content(&self) -> bool {
        match self {
            Self::Read(cause) => cause.raw_os_error().is_none(),
            Self::WrongPasswordOrDamage(_) | Self::MissingDisk { .. } => true,
            Self::BadSectors { .. } => true,
            kind => kind.is_damage(),
        }
    }

    /// Whether the archive is damaged, so that [`recover`](crate::recover) may get more out of it.
    pub fn is_damage(&self) -> bool {
        matches!(
            self,
            Self::NoDirectory
                | Self::IncompleteDirectory { .. }
                | Self::UnlistedMembers
                | Self::NoLocalHeader { .. }
                | Self::StartMissing { .. }
                | Self::WrongLocalHeader(_)
                | Self::SizeMissing
                | Self::Overlap
                | Self::NotAuthentic
                | Self::Decode(_)
                | Self::CrcMismatch { .. }
                | Self::DamagedImage(_)
        )
    }
}

impl Error {
    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The archive, or other input, that it concerns.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The name of the member that it concerns.
    pub fn member(&self) -> Option<&str> {
        self.0.member.as_deref()
    }

    /// What the file is instead, if the kind is [`ErrorKind::NotZip`] and that can be told.
    pub fn non_archive(&self) -> Option<NonArchive> {
        self.0.non_archive
    }

    /// What it displays behind the file and the member: the kind, and what the file is instead.
    pub fn reason(&self) -> String {
        match self.non_archive() {
            Some(what) => format!("{}: {what}", self.kind()),
            None => self.kind().to_string(),
        }
    }

    pub(crate) fn not_zip(non_archive: Option<NonArchive>) -> Self {
        let mut error = Self::from(ErrorKind::NotZip);
        error.0.non_archive = non_archive;
        error
    }

    pub(crate) fn writing(path: impl Into<PathBuf>, cause: io::Error) -> Self {
        ErrorKind::Write { path: Some(path.into()), cause }.into()
    }

    /// A failure of a writer that the caller gave us.
    pub(crate) fn output(cause: io::Error) -> Self {
        ErrorKind::Write { path: None, cause }.into()
    }

    /// Names the file, unless one is named already. An empty path names nothing.
    #[must_use]
    pub fn in_file(mut self, path: &Path) -> Self {
        if self.0.path.is_none() && !path.as_os_str().is_empty() {
            self.0.path = Some(path.into());
        }
        self
    }

    /// Names the member, unless one is named already.
    #[must_use]
    pub(crate) fn in_member(mut self, name: &str) -> Self {
        self.0.member.get_or_insert_with(|| name.into());
        self
    }

    pub(crate) fn take_member(&mut self) -> Option<String> {
        self.0.member.take()
    }

    #[must_use]
    pub(crate) fn map_kind(mut self, change: impl FnOnce(ErrorKind) -> ErrorKind) -> Self {
        self.0.kind = change(self.0.kind);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = self.path() {
            write!(f, "{}: ", printable_path(path))?;
        }
        if let Some(member) = self.member() {
            write!(f, "{}: ", printable(member))?;
        }
        f.write_str(&self.reason())
    }
}

impl std::error::Error for Error {}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self(Box::new(Details { kind, path: None, member: None, non_archive: None }))
    }
}

impl From<Exceeded> for Error {
    fn from(Exceeded(limit, value): Exceeded) -> Self {
        ErrorKind::LimitExceeded { limit, value }.into()
    }
}

impl From<LineError> for Error {
    fn from(error: LineError) -> Self {
        ErrorKind::BadLine(error).into()
    }
}

impl From<DecodeError> for Error {
    fn from(error: DecodeError) -> Self {
        match error.fault {
            Fault::Unsupported(method) => ErrorKind::UnsupportedMethod(method).into(),
            Fault::TooMuchMemory { limit } => Exceeded(Limit::Memory, limit).into(),
            _ => ErrorKind::Decode(error).into(),
        }
    }
}

impl From<io::Error> for Error {
    /// The error that `error` carries, or else [`ErrorKind::Read`].
    fn from(error: io::Error) -> Self {
        if let Some(inner) = DecodeError::within(&error) {
            return inner.into();
        }
        // This is the answer to a wildcard that matched nothing. Its own text speaks of syntax.
        if cfg!(windows) && error.kind() == io::ErrorKind::InvalidFilename {
            let missing = io::Error::new(io::ErrorKind::NotFound, "no file has such a name");
            return ErrorKind::Read(missing).into();
        }
        error.downcast().unwrap_or_else(|error| ErrorKind::Read(error).into())
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error.kind() {
            ErrorKind::Read(cause) | ErrorKind::Write { cause, .. } => cause.kind(),
            ErrorKind::WrongPasswordOrDamage(_) => io::ErrorKind::InvalidData,
            kind if kind.is_damage() => io::ErrorKind::InvalidData,
            _ => io::ErrorKind::Other,
        };
        Self::new(kind, error)
    }
}
