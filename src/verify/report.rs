//! What a verification found.

use std::fmt;
use std::path::{Path, PathBuf};

use super::line_endings::LineEnding;
use super::member::Member;
use crate::error::Error;
use crate::format::crc::Crc32;
use crate::hash::{HashAlgorithm, HashValue};
use crate::note::Note;
use crate::report::Outcome;
use crate::text::printable_path;

/// The result of a [`Verification`](super::Verification).
#[derive(Debug)]
pub struct Report {
    pub(super) findings: Vec<Finding>,
    pub(super) strays: Vec<Stray>,
    pub(super) errors: Vec<Error>,
}

impl Report {
    /// One for each chosen member, in the reference's order. Folders and labels have none.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The files that no finding names, in the order of their paths.
    pub fn strays(&self) -> &[Stray] {
        &self.strays
    }

    /// The files and folders that could not be read.
    pub fn errors(&self) -> &[Error] {
        &self.errors
    }
}

/// What the folder holds of a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The file at its path has its content.
    Ok,
    /// The file at its path has its content, and more bytes after that.
    Padded,
    /// A file under another name has its content, perhaps with more bytes after that.
    Renamed,
    /// The file at its path has other content, or some file differs only by line endings.
    Different,
    /// No file has its path, and none is known to have its content.
    Missing,
    /// It has no CRC to check against, or the file at its path could not be read.
    Unchecked,
}

impl Verdict {
    /// Whether all of the member's content is in the folder.
    pub fn is_accounted_for(self) -> bool {
        matches!(self, Self::Ok | Self::Padded | Self::Renamed)
    }
}

/// It displays as its name in lower case.
impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ok => "ok",
            Self::Padded => "padded",
            Self::Renamed => "renamed",
            Self::Different => "different",
            Self::Missing => "missing",
            Self::Unchecked => "unchecked",
        })
    }
}

/// More about a verdict. It displays as a phrase that is safe to print to a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remark {
    /// This many bytes follow the member's content in the file.
    Padding(u64),
    /// The file would match if its lines ended in this way, and a closing Ctrl-Z were as in the member.
    LineEndings(LineEnding),
    /// The file is also that of another member, which has the same content.
    Shared,
    /// The content is elsewhere, and this file at the member's path has other content.
    PathTaken(PathBuf),
    /// This file starts as the member does, but those bytes are too few or too plain.
    TooLittle(PathBuf),
    /// This file starts with the member's CRC, but among so many that may be chance.
    MayBeChance(PathBuf),
    /// The member is empty, and so cannot be told by its content.
    Empty,
    /// The reference has no CRC for the member.
    NoCrc,
    /// This file at the member's path could not be read.
    Unreadable(PathBuf),
    /// The list does not tell the name's code page, and no file does.
    NameGuessed,
    /// The list has only the start of the name, as PowerShell's tables do of a long one.
    NameCut,
    /// The file has the member's hash of this algorithm, though not all of its hashes.
    OneHashAgrees(HashAlgorithm),
    /// The file at its path fails its own CRC, or lies on a bad sector.
    Damaged,
    /// This file has its content, but stands for another rom of the DAT.
    StandsForAnother(PathBuf),
    /// The file has the hash that the DAT gives, but not its size or CRC, so the DAT is wrong.
    SumsDisagree,
    /// The DAT marks it `baddump`: the best copy that is known is faulty.
    BadDump,
    /// The DAT marks it `nodump`: no copy is known.
    NoDump,
    /// Its hash is that of the disk inside a CHD file, which is not read.
    InsideChd,
    /// The list ends within its name, so the list is cut short and may lack further members.
    ListCut,
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Padding(1) => f.write_str("1 more byte follows its content"),
            Self::Padding(size) => write!(f, "{size} more bytes follow its content"),
            Self::LineEndings(ending) => {
                write!(f, "differs only by line endings: the original has {ending}")
            }
            Self::Shared => f.write_str("another member has the same content and the same file"),
            Self::PathTaken(path) => {
                write!(f, "{} has its name but other content", printable_path(path))
            }
            Self::TooLittle(path) => {
                write!(f, "{} starts like it, but that is too little to tell", printable_path(path))
            }
            Self::MayBeChance(path) => {
                write!(
                    f,
                    "{} has its CRC, but among so many that may be chance",
                    printable_path(path)
                )
            }
            Self::Empty => f.write_str("it is empty, so only its name could find it"),
            Self::NoCrc => {
                f.write_str("the reference holds no CRC for it, so it cannot be checked")
            }
            Self::Unreadable(path) => write!(f, "{} could not be read", printable_path(path)),
            Self::NameGuessed => {
                f.write_str("its name's code page is unknown, and was taken to be CP437")
            }
            Self::NameCut => f.write_str("the list has only the start of its name"),
            Self::ListCut => {
                f.write_str("the list is cut short within this name, and may lack more")
            }
            Self::OneHashAgrees(algorithm) => {
                write!(f, "its {algorithm} agrees, so the list itself may be wrong")
            }
            Self::Damaged => f.write_str("the file at its path is damaged"),
            Self::StandsForAnother(path) => {
                write!(f, "{} has the same content, but is needed there", printable_path(path))
            }
            Self::SumsDisagree => {
                f.write_str("the DAT's hash for it is right, so its size or CRC there is wrong")
            }
            Self::BadDump => f.write_str("the DAT marks it as a bad dump"),
            Self::NoDump => f.write_str("the DAT knows no dump of it, so it is not required"),
            Self::InsideChd => {
                f.write_str("its hash is of the disk inside a CHD, which is not read")
            }
        }
    }
}

/// A file that was read.
#[derive(Clone, Debug)]
pub struct LooseFile {
    pub(super) path: PathBuf,
    pub(super) size: u64,
    pub(super) crc: Crc32,
    pub(super) hashes: Vec<HashValue>,
}

impl LooseFile {
    /// The folder as it was given, and the path below it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The size of the whole file.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The CRC of the whole file.
    pub fn crc32(&self) -> Crc32 {
        self.crc
    }

    /// The hashes of the whole file, one for each algorithm that a chosen member has.
    pub fn hashes(&self) -> impl Iterator<Item = HashValue> + '_ {
        self.hashes.iter().copied()
    }
}

/// The verdict on one member.
#[derive(Debug)]
pub struct Finding {
    pub(super) member: Member,
    pub(super) verdict: Verdict,
    pub(super) file: Option<LooseFile>,
    pub(super) remarks: Vec<Remark>,
    pub(super) copied: Option<Copied>,
}

impl Finding {
    /// The member.
    pub fn member(&self) -> &Member {
        &self.member
    }

    /// What the folder holds of it.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The file that the verdict is about.
    pub fn file(&self) -> Option<&LooseFile> {
        self.file.as_ref()
    }

    /// What else there is to say.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }

    /// What came of copying it, if that was asked for and it is accounted for.
    pub fn copied(&self) -> Option<&Copied> {
        self.copied.as_ref()
    }
}

/// What came of copying a match.
#[derive(Debug)]
pub struct Copied {
    pub(super) outcome: Outcome,
    pub(super) path: Option<PathBuf>,
    pub(super) notes: Vec<Note>,
}

impl Copied {
    /// Whether it was written, was there already, was skipped or failed.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// Where the copy is, unless it failed.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Any change of name, and the like.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// A file that stands for no member.
#[derive(Debug)]
pub struct Stray {
    pub(super) file: LooseFile,
    pub(super) duplicate_of: Option<String>,
}

impl Stray {
    /// The file.
    pub fn file(&self) -> &LooseFile {
        &self.file
    }

    /// The name of a member that it matches, if another file already stands for that one.
    pub fn duplicate_of(&self) -> Option<&str> {
        self.duplicate_of.as_deref()
    }
}
