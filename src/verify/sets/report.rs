//! What a check against a DAT found.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::found::{Found, State};
use crate::error::Error;
use crate::format::crc::Crc32;
use crate::format::date::DosDateTime;
use crate::hash::HashValue;
use crate::lists::dat::{Dump, Rom, RomKind};
use crate::verify::{Copied, LooseFile, Remark, Stray, Verdict};

/// The result of [`Dat::verify`](super::Dat::verify).
#[derive(Debug)]
pub struct SetReport<'a> {
    pub(super) sets: Vec<SetFinding<'a>>,
    pub(super) strays: Vec<Stray>,
    pub(super) errors: Vec<Error>,
}

impl<'a> SetReport<'a> {
    /// One for each set that has a chosen rom, in the DAT's order.
    pub fn sets(&self) -> &[SetFinding<'a>] {
        &self.sets
    }

    /// The files and members that stand for no rom. An archive that has nothing to do with any
    /// set is one stray.
    pub fn strays(&self) -> &[Stray] {
        &self.strays
    }

    /// The files, members and folders that could not be read.
    pub fn errors(&self) -> &[Error] {
        &self.errors
    }
}

/// The verdicts on the roms of one set.
#[derive(Debug)]
pub struct SetFinding<'a> {
    pub(super) name: Cow<'a, str>,
    pub(super) written_name: &'a str,
    /// The position of its parent among all sets.
    pub(super) parent: Option<usize>,
    pub(super) found_as: Option<PathBuf>,
    pub(super) roms: Vec<RomFinding<'a>>,
}

impl<'a> SetFinding<'a> {
    /// Its name, with `/` between folders. It is the DAT's own text: pass it through
    /// [`printable`](crate::text::printable) for a terminal, and never use it as a path.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The worst verdict on a [required](RomFinding::is_required) rom: `Different`, then
    /// `Missing`, `Unchecked` and `Renamed`. It is `Unchecked` if no rom is required.
    pub fn verdict(&self) -> Verdict {
        use Verdict::{Different, Missing, Ok, Renamed, Unchecked};
        let has = |verdict: &Verdict| {
            self.roms.iter().any(|rom| rom.verdict == *verdict && rom.is_required())
        };
        [Different, Missing, Unchecked, Renamed, Ok].into_iter().find(has).unwrap_or(Unchecked)
    }

    /// The archive or folder that holds it, if that has another name than the set.
    pub fn found_as(&self) -> Option<&Path> {
        self.found_as.as_deref()
    }

    /// One for each chosen rom, in the DAT's order.
    pub fn roms(&self) -> &[RomFinding<'a>] {
        &self.roms
    }
}

/// The verdict on one file of a set.
#[derive(Debug)]
pub struct RomFinding<'a> {
    pub(super) rom: &'a Rom,
    pub(super) name: Cow<'a, str>,
    pub(super) is_chosen: bool,
    /// Whether it was found under its own name in its set's home.
    pub(crate) is_in_place: bool,
    /// It is `Missing` until a file is found.
    pub(super) verdict: Verdict,
    pub(super) found: Option<Arc<Found>>,
    pub(super) remarks: Vec<Remark>,
    pub(super) copied: Option<Box<Copied>>,
}

impl RomFinding<'_> {
    /// Its path within its set, with `/` between folders and at the end of an empty one. It is the
    /// DAT's own text, like the [set's](SetFinding::name).
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The stated size.
    pub fn size(&self) -> Option<u64> {
        self.rom.size
    }

    /// The stated CRC. It decides, with the size, only if there is no [`hash`](Self::hash).
    pub fn crc32(&self) -> Option<Crc32> {
        self.rom.crc
    }

    /// The strongest stated hash, which decides whether a file has its content.
    pub fn hash(&self) -> Option<HashValue> {
        self.rom.hash
    }

    /// The stated time of last change.
    pub fn modified(&self) -> Option<DosDateTime> {
        self.rom.modified
    }

    /// Whether its set is incomplete without it. One that is marked `nodump` is not required, and
    /// is always `Unchecked`.
    pub fn is_required(&self) -> bool {
        self.rom.dump != Dump::None
    }

    /// What was found of it. This is never `Padded`.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The file or member that the verdict is about, if that could be read.
    pub fn file(&self) -> Option<&LooseFile> {
        self.about().filter(|found| found.state == State::Read).map(|found| &found.file)
    }

    /// What else there is to say.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }

    /// What came of copying it, if that was asked for and its content was found.
    pub fn copied(&self) -> Option<&Copied> {
        self.copied.as_deref()
    }

    /// The address of the file that the verdict is about, even if that could not be read.
    #[cfg(feature = "cli")]
    pub(crate) fn address(&self) -> Option<&Path> {
        self.about().map(|found| found.file.path())
    }

    /// A missing rom may have a file too, which belongs to another and serves only for a copy.
    fn about(&self) -> Option<&Found> {
        let is_about = self.verdict != Verdict::Missing && self.rom.kind != RomKind::Folder;
        self.found.as_deref().filter(|_| is_about)
    }
}
