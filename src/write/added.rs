//! What became of a member that was written.

use std::fmt;

use crate::codec::Method;
use crate::format::crc::Crc32;
use crate::format::date::DosDateTime;
use crate::format::extra::Id;
use crate::format::header::CrcAndSizes;
use crate::format::safe_path::Rename;
use crate::text::printable;

/// A member that has been written to the archive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Added {
    pub(super) name: String,
    pub(super) method: Method,
    pub(crate) sums: CrcAndSizes,
    pub(super) notes: Vec<WriteNote>,
}

impl Added {
    /// Its name in the archive.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The method that it ended up with.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The size of its content.
    pub fn size(&self) -> u64 {
        self.sums.size
    }

    /// The size of its data in the archive.
    pub fn compressed_size(&self) -> u64 {
        self.sums.compressed_size
    }

    /// The CRC of its content.
    pub fn crc32(&self) -> Crc32 {
        self.sums.crc
    }

    /// The ways in which it differs from what was asked for.
    pub fn notes(&self) -> &[WriteNote] {
        &self.notes
    }
}

/// A way in which a member was not written as asked. It displays as a phrase that is safe to print
/// to a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WriteNote {
    /// It is stored, because this method did not make it smaller.
    NotSmaller(Method),
    /// It is stored, because the method cannot hold one of its bytes.
    #[non_exhaustive]
    Unencodable {
        /// The method.
        method: Method,
        /// The first such byte.
        byte: u8,
        /// Its offset in the content.
        offset: u64,
    },
    /// Its date is outside what the header can hold, so it has this one.
    DateOutOfRange(DosDateTime),
    /// It is not under the name that it came with.
    #[non_exhaustive]
    Renamed {
        /// That name.
        from: String,
        /// Why.
        reason: Rename,
    },
    /// The extra field with this ID would be untrue of it, or does not fit, and was left out.
    FieldDropped(u16),
    /// Extra data that is not a series of whole fields was left out.
    MalformedExtraDropped,
    /// Its comment passed 65,535 bytes in UTF-8, and was cut there.
    CommentShortened,
    /// It is a folder for one of several archives, whose comment has no place.
    CommentDropped,
    /// Its attributes called it another kind of file than it is, such as a folder.
    FileTypeCorrected,
    /// Its old local header had this other name. No CRC covers a name, so either may be right.
    LocalNameDropped(String),
}

impl WriteNote {
    /// Whether this happens so often that it is not worth telling unless asked.
    pub fn is_routine(&self) -> bool {
        matches!(self, Self::NotSmaller(_))
    }
}

impl fmt::Display for WriteNote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotSmaller(method) => write!(f, "stored, as {method} does not make it smaller"),
            Self::Unencodable { method, byte, offset } => {
                write!(f, "stored, as {method} cannot hold the byte {byte:#04x} at offset {offset}")
            }
            Self::DateOutOfRange(date) => write!(f, "its date is out of range and became {date}"),
            Self::Renamed { from, reason } => {
                write!(f, "renamed from {} because {reason}", printable(from))
            }
            Self::FieldDropped(id) if *id == Id::VERIFICATION.0 => {
                write!(f, "its authenticity verification (extra field {id:#06x}) was dropped")
            }
            Self::FieldDropped(id) => write!(f, "its extra field {id:#06x} was dropped"),
            Self::MalformedExtraDropped => f.write_str("its malformed extra data was dropped"),
            Self::CommentShortened => f.write_str("its comment was shortened to fit 65,535 bytes"),
            Self::CommentDropped => f.write_str("its archive's comment was dropped"),
            Self::LocalNameDropped(name) => {
                write!(f, "its old local header called it {}", printable(name))
            }
            Self::FileTypeCorrected => {
                f.write_str("its attributes gave the wrong kind of file, and were corrected")
            }
        }
    }
}
