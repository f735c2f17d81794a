//! The fields in which a member's two headers differ.

use std::fmt;

use super::crc::Crc32;
use crate::codec::Method;

/// A field that bears on decoding, and in which a member's two headers differ. Each has the local
/// header's value and then the central record's, and displays as a phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Disagreement {
    /// The compression method.
    Method(Method, Method),
    /// The general-purpose flags, where they give the cipher or the variant of Implode.
    Flags(u16, u16),
    /// The CRC.
    Crc(Crc32, Crc32),
    /// The size of the data.
    CompressedSize(u64, u64),
    /// The size of the content.
    Size(u64, u64),
}

impl fmt::Display for Disagreement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut both = |field, local: &dyn fmt::Display, central: &dyn fmt::Display| {
            write!(f, "the {field} {local} in the local header and {central} in the central record")
        };
        match self {
            Self::Method(local, central) => both("method is", local, central),
            Self::Flags(local, central) => {
                both("flags are", &format!("{local:#06x}"), &format!("{central:#06x}"))
            }
            Self::Crc(local, central) => both("CRC is", local, central),
            Self::CompressedSize(local, central) => both("compressed size is", local, central),
            Self::Size(local, central) => both("size is", local, central),
        }
    }
}
