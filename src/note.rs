//! Oddities that did no harm, but that a user may want to know of.

use std::fmt;
use std::path::PathBuf;

use crate::format::date::DosDateTime;
use crate::format::disagreement::Disagreement;
use crate::format::entry::{Entry, EntryKind};
use crate::format::safe_path::Rename;
use crate::text::{Encoding, printable, printable_path};

/// Something odd about an archive or a member that oldzip coped with. It displays as a phrase
/// that is safe to print to a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// This many bytes of a self-extractor's program come before the archive.
    SelfExtractor(u64),
    /// This many bytes of something else come before the archive.
    Prefix(u64),
    /// The file starts with the mark of a set of disks, but is whole.
    SpanningMarker,
    /// The directory is this many bytes later than stated, because offsets leave out a prefix or
    /// bytes were inserted.
    OffsetsShifted(u64),
    /// The directory is this many bytes earlier than stated, because bytes were lost.
    BytesMissing(u64),
    /// This many Ctrl-Z or zero bytes follow the archive, as after an XMODEM transfer.
    Padding(u64),
    /// This many other bytes follow the archive.
    TrailingBytes(u64),
    /// The comment's stated length runs past the end of the file by this many bytes.
    CommentCut(u64),
    /// The end record gives this number of members, and the directory holds more.
    WrongCount(u64),
    /// The member's two headers disagree, and its content checked out by the central record.
    CentralRecordUsed,
    /// The member's two headers disagree, and its content checked out by the local header.
    LocalHeaderUsed,
    /// The local header has this other name.
    LocalName(String),
    /// The member has the Implode minimum match length of PKZIP 1.01 and 1.02.
    Pkzip101Implode,
    /// This many bytes follow the end of the compressed stream.
    SpareBytes(u64),
    /// The stream's last copy ran past the stated size and was cut there.
    Overshoot,
    /// The member's extra data is not a series of whole fields.
    MalformedExtra,
    /// The calendar has no such date or time.
    ImpossibleDate(DosDateTime),
    /// The member is under PKWARE's authenticity verification, which oldzip does not check.
    AuthenticityData,
    /// The member is a disk's volume label, not a file.
    VolumeLabel,
    /// The member is on disk under another name than its own.
    #[non_exhaustive]
    Renamed {
        /// Where it is.
        path: PathBuf,
        /// Why.
        reason: Rename,
    },
    /// The symbolic link could lead outside or cannot be made, so a file holds its target.
    LinkAsFile,
    /// The file system did not take the member's date or permissions.
    MetadataNotSet,
    /// What decoded of a failed member is not at this path, which is taken or cannot be written.
    PartialNotKept(PathBuf),
    /// One field in which the member's headers disagree. In a [`MemberReport`](crate::MemberReport)
    /// it follows the note that tells which header was right.
    Disagreement(Disagreement),
    /// The end of the file has cut this many bytes off the end record.
    EndRecordCut(u64),
    /// The file is all the disks of a set, joined.
    JoinedDisks,
    /// The archive is larger than 4 GiB without Zip64, so that its offsets have wrapped.
    WrappedOffsets,
    /// The member's size has wrapped at 4 GiB, and is stated as this.
    WrappedSize(u64),
    /// The stated compressed size reaches this many bytes into whatever follows the member.
    CompressedSizeTooLarge(u64),
    /// The member has no content of its own, as it was a hard link to the file of this name.
    HardLink(String),
    /// This many bytes before the archive only repeat its start, as when a download began again.
    FalseStart(u64),
    /// The names are probably in this encoding, and so are garbled. Only those for Japanese,
    /// Chinese, Korean and Cyrillic are detected, and only if none was chosen.
    LikelyEncoding(Encoding),
    /// The names are read in this encoding, which was [detected](crate::ReadOptions::detect_encoding).
    DetectedEncoding(Encoding),
}

impl Note {
    /// The other name, if this is a [`LocalName`](Self::LocalName).
    #[doc(hidden)]
    pub fn local_name(&self) -> Option<&str> {
        if let Self::LocalName(name) = self { Some(name) } else { None }
    }

    /// Whether the oddity is so common on old disks that it is not worth telling unless asked.
    pub fn is_routine(&self) -> bool {
        matches!(
            self,
            Self::SelfExtractor(_)
                | Self::SpanningMarker
                | Self::OffsetsShifted(_)
                | Self::AuthenticityData
        )
    }
}

impl Entry {
    /// The oddities of the member's central record.
    pub fn notes(&self) -> Vec<Note> {
        let date = self.modified();
        let mut notes = Vec::new();
        notes.extend(self.extra().is_malformed().then_some(Note::MalformedExtra));
        notes.extend((!date.is_valid()).then_some(Note::ImpossibleDate(date)));
        notes.extend(self.has_verification.then_some(Note::AuthenticityData));
        notes.extend((self.kind() == EntryKind::VolumeLabel).then_some(Note::VolumeLabel));
        notes.extend(self.hard_link().map(|target| Note::HardLink(target.into())));
        notes
    }
}

struct Bytes(u64);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.0, if self.0 == 1 { "byte" } else { "bytes" })
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const DISAGREE: &str = "the local header and the central record disagree";
        match *self {
            Self::SelfExtractor(size) => {
                write!(f, "a self-extractor with a program of {}", Bytes(size))
            }
            Self::Prefix(size) => write!(f, "a prefix of {} before the archive", Bytes(size)),
            Self::SpanningMarker => {
                f.write_str("starts with a spanning marker, but is on one disk")
            }
            Self::OffsetsShifted(size) => write!(f, "the stated offsets leave out {}", Bytes(size)),
            Self::BytesMissing(size) => {
                write!(f, "the directory is {} earlier than stated", Bytes(size))
            }
            Self::Padding(size) => write!(f, "{} of padding after the archive", Bytes(size)),
            Self::TrailingBytes(size) => {
                write!(f, "{} of trailing data after the archive", Bytes(size))
            }
            Self::CommentCut(size) => {
                write!(f, "the comment is {} shorter than stated", Bytes(size))
            }
            Self::WrongCount(stated) => {
                write!(f, "the directory has more members than the {stated} stated")
            }
            Self::CentralRecordUsed => write!(f, "{DISAGREE}; the CRC confirms the central record"),
            Self::LocalHeaderUsed => write!(f, "{DISAGREE}; the CRC confirms the local header"),
            Self::LocalName(ref name) => write!(f, "the local header calls it {}", printable(name)),
            Self::Pkzip101Implode => {
                f.write_str("imploded with the minimum-match bug of PKZIP 1.01")
            }
            Self::SpareBytes(size) => {
                write!(f, "{} to spare after the compressed data", Bytes(size))
            }
            Self::Overshoot => f.write_str("the last copy ran past the stated size and was cut"),
            Self::MalformedExtra => f.write_str("a malformed extra field was ignored"),
            Self::ImpossibleDate(date) => write!(f, "impossible date {date}"),
            Self::AuthenticityData => {
                f.write_str("has authenticity verification data (not checked)")
            }
            Self::VolumeLabel => f.write_str("a volume label, not a file"),
            Self::Renamed { ref path, reason } => {
                write!(f, "kept as {} because {reason}", printable_path(path))
            }
            Self::LinkAsFile => f.write_str(
                "this link could lead outside the folder or cannot be made, \
                 so it is a file holding its target",
            ),
            Self::PartialNotKept(ref path) => write!(
                f,
                "what decoded was not kept, as {} exists or cannot be written",
                printable_path(path)
            ),
            Self::Disagreement(disagreement) => disagreement.fmt(f),
            Self::EndRecordCut(size) => write!(f, "the end record lacks its last {}", Bytes(size)),
            Self::JoinedDisks => f.write_str("the disks of a set, joined into one file"),
            Self::WrappedOffsets => f.write_str("over 4 GiB without Zip64, so its offsets wrap"),
            Self::WrappedSize(stated) => {
                write!(f, "over 4 GiB without Zip64, so its size is stated as {}", Bytes(stated))
            }
            Self::CompressedSizeTooLarge(size) => {
                write!(f, "the compressed size is {} too large", Bytes(size))
            }
            Self::HardLink(ref target) => {
                write!(f, "empty, as it was a hard link to {}", printable(target))
            }
            Self::FalseStart(size) => {
                write!(f, "a download that started again, after a first {}", Bytes(size))
            }
            Self::LikelyEncoding(encoding) => {
                write!(f, "the names look like {encoding}, and are garbled if so")
            }
            Self::DetectedEncoding(encoding) => {
                write!(f, "the names look like {encoding}, and are read so")
            }
            Self::MetadataNotSet => f.write_str("its date or permissions could not be set"),
        }
    }
}
