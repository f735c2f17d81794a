//! What the files should be: the headers of an archive, or the lines of an .sfv list.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::member::Member;
use crate::error::{Error, ErrorKind, Result};
use crate::format::entry::{Entry, EntryKind};
use crate::limits::Limit;
use crate::lists::{self, LineError, LineFault};
use crate::read::{Archive, DiskNames, ReadOptions};

/// A file is no list if it has this many bad lines, and more bad ones than good.
const MOST_BAD_LINES: usize = 1000;

/// The names, sizes and CRCs that loose files are checked against.
#[derive(Debug)]
pub struct Reference {
    path: PathBuf,
    pub(super) options: ReadOptions,
    members: Vec<Member>,
    damage: Vec<Error>,
    bad_lines: Vec<LineError>,
    is_complete: bool,
    is_split: bool,
}

impl Reference {
    /// Reads the archive or the .sfv list at `path`, whatever its extension.
    ///
    /// Only an archive's headers are needed, so its data may be damaged, encrypted or in an unknown
    /// method. Local headers stand in for a directory that is gone or damaged. A password is
    /// needed only for AE-2 members, whose headers have no CRC.
    ///
    /// # Errors
    /// If the file cannot be read, or is neither an archive nor a list.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        Self::read(path, options).map_err(|error| error.in_file(path))
    }

    fn read(path: &Path, options: &ReadOptions) -> Result<Self> {
        // A pipe can be read only once, and no archive can be read from one.
        let kind = path.metadata()?.file_type();
        if !kind.is_file() && !kind.is_dir() {
            return Self::of_list(path, options)?.ok_or_else(|| ErrorKind::NotZip.into());
        }
        let error = match options.open(path) {
            Ok(archive) => return Self::from_archive(&archive),
            Err(error) => error,
        };
        if matches!(error.kind(), ErrorKind::NotZip | ErrorKind::ForeignFormat(_))
            && let Some(list) = Self::of_list(path, options)?
        {
            return Ok(list);
        }
        Err(error)
    }

    /// The members of an archive that is open already, such as a set of floppies.
    ///
    /// # Errors
    /// If the work is cancelled.
    pub fn from_archive(archive: &Archive) -> Result<Self> {
        let mut reference = Self::empty(archive.path(), &archive.options);
        for entry in archive.entries().iter().filter(|entry| has_content(entry)) {
            let decrypted =
                || Some(archive.rereader(entry).ok()?.copy_to(&mut std::io::sink()).ok()?.crc32());
            reference.members.push(Member::of_entry(entry, entry.crc32().or_else(decrypted)));
        }
        reference.is_split = archive.layout().disks() > 1;
        reference.damage = archive.damage();
        reference.is_complete = reference.damage.is_empty();
        archive.options.monitor.check().map(|()| reference)
    }

    fn empty(path: &Path, options: &ReadOptions) -> Self {
        Self {
            path: path.into(),
            options: options.clone(),
            members: Vec::new(),
            damage: Vec::new(),
            bad_lines: Vec::new(),
            is_complete: true,
            is_split: false,
        }
    }

    /// `None` if the file has no checksum in it and is not called `.sfv` either.
    fn of_list(path: &Path, options: &ReadOptions) -> Result<Option<Self>> {
        let mut list = Self::empty(path, options);
        for line in lists::checksums(File::open(path)?, options.encoding) {
            options.monitor.check()?;
            options.limits.check(Limit::Members, list.members.len() as u64)?;
            match line {
                Ok(checksum) => list.members.push(Member::of_checksum(&checksum)),
                Err(error) => list.bad_lines.push(error),
            }
            if list.bad_lines.len() > list.members.len().max(MOST_BAD_LINES) {
                return Ok(None);
            }
        }
        list.is_complete = list.bad_lines.is_empty();
        let is_binary = |error: &&LineError| matches!(error.fault(), LineFault::NotText);
        let has_checksums = list.members.len() > list.bad_lines.iter().filter(is_binary).count();
        let is_called_so = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("sfv"));
        Ok((has_checksums || is_called_so).then_some(list))
    }

    /// The path that it was opened by.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The files that it describes. Folders and volume labels are not among them.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// What is wrong with an archive's directory.
    pub fn damage(&self) -> &[Error] {
        &self.damage
    }

    /// The lines of a list that could not be read.
    pub fn bad_lines(&self) -> &[LineError] {
        &self.bad_lines
    }

    /// Whether there is no sign that [`members`](Self::members) lacks some. An archive with
    /// [`damage`](Self::damage) is complete if its local headers make up for it.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The reference's own file, and the other parts if it is split.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        let parts = self.is_split.then(|| DiskNames::beside(&self.path));
        let parts =
            parts.into_iter().flat_map(|names| names.numbered.into_values().chain(names.last));
        parts.chain([self.path.clone()]).collect()
    }
}

fn has_content(entry: &Entry) -> bool {
    matches!(entry.kind(), EntryKind::File | EntryKind::Symlink)
}
