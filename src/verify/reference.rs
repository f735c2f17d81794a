//! What the files should be: the headers of an archive, or the lines of an .sfv list.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::evidence::Fingerprint;
use super::member::{Member, has_content};
use super::salvage::salvage;
use crate::error::{Error, ErrorKind, Result};
use crate::format::crc::Crc32;
use crate::format::entry::Entry;
use crate::format::flags::Flags;
use crate::limits::Limit;
use crate::lists::{self, LineError, LineFault};
use crate::read::{Archive, ReadOptions, Verified};
use crate::walk::{Node, is_other_file};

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
    /// The archive, if it opened.
    archive: Option<Archive>,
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
        // A pipe can be read only once, so it cannot be tried as an archive and then as a list.
        if !path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            return Self::at(&options.locate(path)?, options);
        }
        let read = || {
            Self::of_list(path, &mut File::open(path)?, options)?
                .ok_or_else(|| Error::from(ErrorKind::NotZip))
        };
        read().map_err(|error| error.in_file(path))
    }

    /// Like `open`, for a file that has been located.
    pub(crate) fn at(node: &Node, options: &ReadOptions) -> Result<Self> {
        Self::read(node, options).map_err(|error| error.in_file(node.address()))
    }

    fn read(node: &Node, options: &ReadOptions) -> Result<Self> {
        let path = node.address();
        let error = match node.open_archive(options) {
            Ok(archive) => return Self::of_archive(archive, Some(node)),
            Err(error) => error,
        };
        if is_other_file(&error)
            && let Some(file) = node.peek()
            && let Some(list) = Self::of_list(path, &mut file.reader(0..file.length()), options)?
        {
            return Ok(list);
        }
        let may_have_headers =
            error.kind().is_damage() || matches!(error.kind(), ErrorKind::NotZip);
        if !may_have_headers {
            return Err(error);
        }
        let salvaged = salvage(node, options)?;
        Ok(Self {
            members: salvaged.members,
            damage: vec![Error::from(ErrorKind::NoDirectory).in_file(path)],
            is_complete: salvaged.is_complete,
            ..Self::empty(path, options)
        })
    }

    /// The members of an archive that is open already, such as a set of floppies.
    ///
    /// # Errors
    /// If the work is cancelled.
    pub fn from_archive(archive: Archive) -> Result<Self> {
        Self::of_archive(archive, None)
    }

    /// Without its `node`, the archive is found again by its path, if it has to be salvaged.
    fn of_archive(archive: Archive, node: Option<&Node>) -> Result<Self> {
        let mut reference = Self::empty(archive.path(), &archive.options);
        let has_directory = archive.layout().directory_size() > 0;
        for entry in archive.entries().iter().filter(|entry| has_content(entry)) {
            let stated = entry
                .crc32()
                .filter(|_| has_directory || entry.size() == 0 || !awaits_descriptor(entry));
            let crc = stated.or_else(|| Some(decoded(&archive, entry)?.crc32()));
            let mut member = Member::of_entry(entry, crc);
            // Zero may only mean that the writer left the CRC to the local header.
            if let Some(found) =
                (crc == Some(Crc32::default())).then(|| decoded(&archive, entry)).flatten()
            {
                member.correct(Fingerprint { size: Some(found.size()), crc: found.crc32() });
            }
            reference.members.push(member);
        }
        reference.damage = archive.damage();
        reference.is_complete = reference.damage.is_empty();
        let salvaged = (!reference.is_complete && archive.layout().disks() <= 1).then(|| {
            let node = node.cloned().or_else(|| archive.options.locate(archive.path()).ok())?;
            salvage(&node, &archive.options).ok()
        });
        archive.options.monitor.check()?;
        // The directory that was found may be that of an archive stored in the real one.
        let is_foreign =
            reference.damage.iter().any(|error| matches!(error.kind(), ErrorKind::UnlistedMembers));
        match salvaged
            .flatten()
            .filter(|it| is_foreign || it.members.len() >= reference.members.len())
        {
            Some(salvaged) => {
                (reference.members, reference.is_complete) =
                    (salvaged.members, salvaged.is_complete);
            }
            None => reference.archive = Some(archive),
        }
        Ok(reference)
    }

    fn empty(path: &Path, options: &ReadOptions) -> Self {
        Self {
            path: path.into(),
            options: options.clone(),
            members: Vec::new(),
            damage: Vec::new(),
            bad_lines: Vec::new(),
            is_complete: true,
            archive: None,
        }
    }

    /// `None` if the file has no checksum in it and is not called `.sfv` either.
    fn of_list(path: &Path, input: &mut dyn Read, options: &ReadOptions) -> Result<Option<Self>> {
        let mut list = Self::empty(path, options);
        for line in lists::checksums(input, options.encoding) {
            options.monitor.check()?;
            options.limits.check(Limit::Members, list.members.len() as u64)?;
            match line {
                Ok(checksum) => list.members.push(Member::of_checksum(&checksum)),
                Err(error) if is_too_large(&error) => return Err(error.into()),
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

    /// What a member really decodes to. A flaw in its central record makes that differ from what
    /// is stated, and it then checks out by its local header.
    pub(super) fn decoded(&self, member: &Member) -> Option<Fingerprint> {
        let verified = decoded(self.archive.as_ref()?, member.entry()?)?;
        Some(Fingerprint { size: Some(verified.size()), crc: verified.crc32() })
    }

    /// The reference's own file, and the other parts if it is split.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        let parts = self.archive.iter().flat_map(Archive::files);
        parts.chain([&*self.path]).map(Path::to_path_buf).collect()
    }
}

fn is_too_large(error: &LineError) -> bool {
    matches!(error.fault(), LineFault::TooManyBytes(_) | LineFault::TooManyLines(_))
}

/// Whether an entry made from a local header has no CRC, since that follows the data (APPNOTE 4.3.9).
fn awaits_descriptor(entry: &Entry) -> bool {
    entry.header.flags.has(Flags::DESCRIPTOR) && entry.crc32() == Some(Crc32::default())
}

fn decoded(archive: &Archive, entry: &Entry) -> Option<Verified> {
    archive.options.limits.check(Limit::Output, entry.size()).ok()?;
    archive.rereader(entry).ok()?.copy_to(&mut io::sink()).ok()
}
