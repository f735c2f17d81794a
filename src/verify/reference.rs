//! What the files should be: the headers of an archive, or the lines of a list.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::fingerprint::Fingerprint;
use super::list::List;
use super::member::{Member, has_content};
use super::salvage::salvage;
use crate::error::{Error, ErrorKind, Result};
use crate::format::crc::Crc32;
use crate::format::entry::Entry;
use crate::format::flags::Flags;
use crate::limits::Limit;
use crate::lists::{LineError, ListName};
use crate::note::Note;
use crate::read::{Archive, ReadOptions, Verified};
use crate::walk::{Node, is_other_file};

/// The names, sizes and checksums that loose files are checked against.
#[derive(Debug)]
pub struct Reference {
    path: PathBuf,
    pub(super) options: ReadOptions,
    members: Vec<Member>,
    damage: Vec<Error>,
    bad_lines: Vec<LineError>,
    is_complete: bool,
    /// What an archive's names seem to be in, if that is not the usual encoding.
    pub(crate) encoding_note: Option<Note>,
    /// The archive, if it opened.
    archive: Option<Archive>,
}

impl Reference {
    /// Reads the archive, .sfv list or [list of hashes](crate::lists::hashes) at `path`,
    /// whatever its extension.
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
            encoding_note: salvaged.encoding_note,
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
                member.correct(Fingerprint::of_crc(Some(found.size()), found.crc32()));
            }
            reference.members.push(member);
        }
        let is_on_encoding =
            |note: &&Note| matches!(note, Note::LikelyEncoding(_) | Note::DetectedEncoding(_));
        reference.encoding_note = archive.notes().iter().find(is_on_encoding).cloned();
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
            encoding_note: None,
            archive: None,
        }
    }

    /// `None` if the file is no list.
    fn of_list(path: &Path, input: &mut dyn Read, options: &ReadOptions) -> Result<Option<Self>> {
        Ok(List::read(path, input, options)?.map(|List { members, bad_lines, .. }| Self {
            members,
            is_complete: bad_lines.is_empty(),
            bad_lines,
            ..Self::empty(path, options)
        }))
    }

    /// The path that it was opened by.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The folder of the bag, if the reference is a file that is called as a BagIt manifest is.
    /// Its names start there (RFC 8493, 2.1.3).
    pub fn bag(&self) -> Option<&Path> {
        let is_manifest = ListName::of(&self.path) == ListName::Manifest && self.path.is_file();
        let folder = self.path.parent().filter(|_| is_manifest)?;
        Some(if folder.as_os_str().is_empty() { Path::new(".") } else { folder })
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
        Some(Fingerprint::of_crc(Some(verified.size()), verified.crc32()))
    }

    /// The reference's own file, and the other parts if it is split.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        let parts = self.archive.iter().flat_map(Archive::files);
        parts.chain([&*self.path]).map(Path::to_path_buf).collect()
    }
}

/// Whether an entry made from a local header has no CRC, since that follows the data (APPNOTE 4.3.9).
fn awaits_descriptor(entry: &Entry) -> bool {
    entry.header.flags.has(Flags::DESCRIPTOR) && entry.crc32() == Some(Crc32::default())
}

fn decoded(archive: &Archive, entry: &Entry) -> Option<Verified> {
    archive.options.limits.check(Limit::Output, entry.size()).ok()?;
    archive.rereader(entry).ok()?.copy_to(&mut io::sink()).ok()
}
