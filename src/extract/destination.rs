//! A folder that files are put into: whole or not at all, and never outside it.

use std::cmp::Reverse;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use cap_std::fs::FileType;

use super::Existing;
use super::file_system::{FileSystem, WINDOWS_MARKS};
use super::folders::{Folder, Folders, alternatives};
use super::metadata::Metadata;
use super::nameless;
use crate::error::{Error, ErrorKind, Result};
use crate::format::safe_path::{Platform, Rename, SafePath};
use crate::note::Note;
use crate::report::{MemberReport, Outcome};
use crate::storage::guard::Guard;
use crate::storage::open_folder::OpenFolder;
use crate::storage::staging::{Occupant, Staged, close, is_temporary_name, remove_leftovers};

/// Writes a file's content, and fails unless all of it was right. A failure of the writer must
/// come back as `ErrorKind::Write`.
pub(crate) type Content<'a> = &'a mut dyn FnMut(&mut dyn Write) -> Result<()>;

/// Where a member went.
#[derive(Debug)]
pub(crate) struct Placed {
    /// `Done`, `AlreadyThere` or `Skipped`.
    pub outcome: Outcome,
    /// Within the destination.
    pub relative: SafePath,
    /// As the user would give it.
    pub path: PathBuf,
    is_diverted: bool,
    pub(super) has_metadata: bool,
    pub(super) stands_for_link: bool,
}

impl Placed {
    /// What the user should hear of, given why the planned name was not the member's own.
    pub fn notes(&self, planned: Option<Rename>) -> impl Iterator<Item = Note> + use<> {
        let reason = self.is_diverted.then_some(Rename::Obstructed).or(planned);
        let renamed = reason.map(|reason| Note::Renamed { path: self.path.clone(), reason });
        let others = [
            self.stands_for_link.then_some(Note::LinkAsFile),
            (!self.has_metadata).then_some(Note::MetadataNotSet),
        ];
        renamed.into_iter().chain(others.into_iter().flatten())
    }

    pub fn add_to(self, report: &mut MemberReport, planned: Option<Rename>) {
        report.notes.extend(self.notes(planned));
        (report.outcome, report.path) = (self.outcome, Some(self.path));
    }
}

/// A name in an open folder, and what is there now.
pub(super) struct Slot {
    pub folder: Arc<Folder>,
    pub name: SafePath,
    pub occupant: Option<FileType>,
    is_diverted: bool,
}

pub(crate) struct Destination {
    path: PathBuf,
    pub(super) folders: Folders,
    pub(super) existing: Existing,
    guard: Guard,
    file_system: Arc<OnceLock<FileSystem>>,
}

impl Destination {
    /// Creates the folder, and its parents, if need be. What `guard` covers is never replaced, even
    /// under `Existing::Overwrite`: the new file gets another name.
    pub fn create(path: &Path, existing: Existing, guard: Guard) -> Result<Self> {
        let named = if path.as_os_str().is_empty() { Path::new(".") } else { path };
        let dir = fs::create_dir_all(named)
            .and_then(|()| OpenFolder::at(named))
            .map_err(|error| Error::writing(named, error))?;
        let path = if named == Path::new(".") { PathBuf::new() } else { named.into() };
        Ok(Self {
            path,
            folders: Folders::new(dir.into()),
            existing,
            guard,
            file_system: Arc::default(),
        })
    }

    /// A folder below this one, as a destination of its own.
    pub fn subfolder(&self, path: &SafePath) -> Result<Self> {
        let path = &self.spelled_out(path);
        // Folders of its own, so that this one's memory does not grow with a collection.
        let above = Folders::new(Arc::clone(&self.folders.root.dir));
        let folder = above.open(path).map_err(|error| self.cannot_write(path, error))?;
        let actual = folder.path.as_ref().unwrap_or(path);
        let mut destination = self.at(self.shown(actual), &folder);
        if above.was_created(actual) {
            destination.folders = destination.folders.with_new_root();
        }
        Ok(destination)
    }

    /// The same folder, as a destination of its own.
    pub fn reopened(&self) -> Self {
        self.at(self.path.clone(), &self.folders.root)
    }

    fn at(&self, path: PathBuf, folder: &Folder) -> Self {
        Self {
            path,
            folders: Folders::new(Arc::clone(&folder.dir)),
            existing: self.existing,
            guard: self.guard.clone(),
            file_system: Arc::clone(&self.file_system),
        }
    }

    /// `path` as this file system takes it. A mark that it refuses is spelled out, as in `%3F`, so
    /// that archives with different names keep different folders.
    pub fn spelled_out(&self, path: &SafePath) -> SafePath {
        let is_taken_anywhere = SafePath::on(Platform::Windows, path.as_str()).1.is_none();
        if is_taken_anywhere || self.file_system().platform == Platform::Unix {
            return path.clone();
        }
        let spell = |character: char| match WINDOWS_MARKS.contains(character) {
            true => format!("%{:02X}", u32::from(character)),
            false => character.into(),
        };
        SafePath::on(Platform::Windows, &String::from_iter(path.as_str().chars().map(spell))).0
    }

    /// Also keeps what `guard` covers from being replaced.
    #[must_use]
    pub fn guarding(self, guard: &Guard) -> Self {
        Self { guard: self.guard.and(guard), ..self }
    }

    pub(super) fn file_system(&self) -> FileSystem {
        *self.file_system.get_or_init(|| FileSystem::of(&self.folders.root))
    }

    /// The file gets its name only if `content` succeeds.
    ///
    /// If another run takes the name meanwhile, its file counts as one that was there before, and
    /// `content` is called again.
    pub fn put_file(
        &self,
        path: &SafePath,
        metadata: Metadata,
        content: Content<'_>,
    ) -> Result<Placed> {
        match self.try_to_put_file(path, metadata, content) {
            Err(error) if is_name_taken(&error) => self.try_to_put_file(path, metadata, content),
            placed => placed,
        }
    }

    /// Keeps what there is of a file that has failed, and tells where. If it cannot be written, that
    /// is added to the `notes`.
    pub(super) fn put_partial(
        &self,
        path: &SafePath,
        metadata: Metadata,
        content: Content<'_>,
        notes: &mut Vec<Note>,
    ) -> Option<PathBuf> {
        match self.put_file(path, metadata, content) {
            Ok(Placed { outcome: Outcome::Skipped, path, .. }) => {
                notes.push(Note::PartialNotKept(path));
            }
            Ok(placed) => return Some(placed.path),
            Err(error) => {
                if let ErrorKind::Exists(path) | ErrorKind::Write { path: Some(path), .. } =
                    error.kind()
                {
                    notes.push(Note::PartialNotKept(path.clone()));
                }
            }
        }
        None
    }

    fn try_to_put_file(
        &self,
        path: &SafePath,
        metadata: Metadata,
        content: Content<'_>,
    ) -> Result<Placed> {
        let slot = self.slot(path, |occupant| occupant.is_file())?;
        let placed = |outcome| self.placed(&slot, outcome);
        let cannot_write = |error| Error::writing(placed(Outcome::Done).path, error);
        match (slot.occupant, self.existing) {
            (Some(_), Existing::Skip) => return Ok(placed(Outcome::Skipped)),
            (Some(_), Existing::Keep) => {
                let file =
                    slot.folder.dir.open(slot.name.as_str()).map(cap_std::fs::File::into_std);
                return match is_identical(file.ok(), content)? {
                    true => Ok(placed(Outcome::AlreadyThere)),
                    false => Err(ErrorKind::Exists(placed(Outcome::Skipped).path).into()),
                };
            }
            _ => {}
        }
        let (dir, name) = (&slot.folder.dir, slot.name.as_str());
        // Only a rename can replace a file in one step.
        let can_be_nameless = slot.occupant.is_none() && self.file_system().has_nameless_files;
        let (staged, mut file) = match can_be_nameless.then(|| nameless::create(dir)) {
            Some(Ok(file)) => (None, file),
            _ => Staged::create(dir)
                .map(|(staged, file)| (Some(staged), file))
                .map_err(cannot_write)?,
        };
        // First, so that a private file is never open to others.
        let has_permissions = metadata.set_file_permissions(&file).is_ok();
        content(&mut file).map_err(|error| {
            error.map_kind(|kind| match kind {
                ErrorKind::Write { path: None, cause } => {
                    ErrorKind::Write { path: Some(placed(Outcome::Done).path), cause }
                }
                other => other,
            })
        })?;
        let has_date = metadata.set_file_date(&file).is_ok();
        let occupant =
            if self.existing == Existing::Overwrite { Occupant::Replace } else { Occupant::Keep };
        match staged {
            Some(staged) => close(file).and_then(|()| staged.commit(name.as_ref(), occupant)),
            // A nameless file can be named only while it is open. The name was free, so nothing is
            // lost by taking it back.
            None => nameless::link(&file, dir, name)
                .and_then(|()| close(file).inspect_err(|_| drop(dir.remove_file(name)))),
        }
        .map_err(cannot_write)?;
        Ok(Placed { has_metadata: has_permissions && has_date, ..placed(Outcome::Done) })
    }

    pub fn put_folder(&self, path: &SafePath) -> Result<Placed> {
        let folder = self.folders.open(path).map_err(|error| self.cannot_write(path, error))?;
        let relative = folder.path.clone().unwrap_or_else(|| path.clone());
        let (path, is_diverted) = (self.shown(&relative), folder.is_diverted);
        let is_new = self.folders.was_created(&relative);
        let outcome = if is_new { Outcome::Done } else { Outcome::AlreadyThere };
        Ok(Placed {
            outcome,
            relative,
            path,
            is_diverted,
            has_metadata: true,
            stands_for_link: false,
        })
    }

    /// Gives folders their dates and permissions. Call this last: new content would change a date
    /// again, and the permissions may shut us out.
    pub fn finish_folders(&self, mut folders: Vec<(Metadata, &SafePath)>) {
        folders.sort_by_key(|(_, path)| Reverse(*path));
        for (metadata, path) in folders {
            // If the folder could not be made, its member has failed and said why. And a date is
            // not worth a failure.
            let _ = self.finish_folder(path, metadata);
        }
    }

    /// A folder that was there before keeps its permissions.
    fn finish_folder(&self, path: &SafePath, metadata: Metadata) -> io::Result<()> {
        let Some(actual) = self.folders.open(path)?.path.clone() else { return Ok(()) };
        let (parent, name) = (self.folders.parent_of(&actual)?, actual.split().1);
        metadata.set_date_of(&parent.dir, name)?;
        if self.existing == Existing::Overwrite || self.folders.was_created(&actual) {
            metadata.set_folder_permissions(&parent.dir, name)?;
        }
        Ok(())
    }

    /// The first name for `path` that is free, or whose occupant `is_peer` and so falls under the
    /// rule for existing files. Overwriting may also replace a link, but never follows it.
    pub(super) fn slot(&self, path: &SafePath, is_peer: fn(FileType) -> bool) -> Result<Slot> {
        let cannot_write = |error| self.cannot_write(path, error);
        let folder = self.folders.parent_of(path).map_err(cannot_write)?;
        let wanted = path.last();
        if self.folders.is_old_and_unseen(&folder) {
            let place = folder.path.as_ref().map_or_else(|| self.path.clone(), |it| self.shown(it));
            remove_leftovers(&folder.dir, &place, &self.guard);
        }
        for name in alternatives(&wanted).filter(|it| !is_temporary_name(it.as_str().as_ref())) {
            let occupant = match folder.dir.symlink_metadata(name.as_str()) {
                Ok(found) => Some(found.file_type()),
                Err(error) if error.kind() == io::ErrorKind::NotFound => None,
                Err(error) => return Err(cannot_write(error)),
            };
            let is_replaceable =
                |kind: FileType| self.existing == Existing::Overwrite && kind.is_symlink();
            let is_usable = |kind| {
                (is_peer(kind) || is_replaceable(kind))
                    && !folder.is_short_name(&name)
                    && !self.is_guarded(&folder.path_of(&name))
            };
            if occupant.is_none_or(is_usable) {
                let is_diverted = folder.is_diverted || name != wanted;
                return Ok(Slot { folder, name, occupant, is_diverted });
            }
        }
        Err(cannot_write(io::ErrorKind::AlreadyExists.into()))
    }

    fn is_guarded(&self, path: &SafePath) -> bool {
        self.existing == Existing::Overwrite
            && self.guard.covers_below(&self.path, &self.shown(path))
    }

    pub(super) fn placed(&self, slot: &Slot, outcome: Outcome) -> Placed {
        let relative = slot.folder.path_of(&slot.name);
        Placed {
            outcome,
            path: self.shown(&relative),
            relative,
            is_diverted: slot.is_diverted,
            has_metadata: true,
            stands_for_link: false,
        }
    }

    fn shown(&self, path: &SafePath) -> PathBuf {
        self.path.join(path.to_path_buf())
    }

    pub(super) fn cannot_write(&self, path: &SafePath, error: io::Error) -> Error {
        Error::writing(self.shown(path), error)
    }
}

fn is_name_taken(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Write { cause, .. } if cause.kind() == io::ErrorKind::AlreadyExists)
}

/// Compares bytes, not checksums. A file that cannot be read counts as different.
fn is_identical(file: Option<File>, content: Content<'_>) -> Result<bool> {
    let mut comparison = Comparison { file: file.map(BufReader::new), buffer: Vec::new() };
    content(&mut comparison)?;
    Ok(comparison.file.is_some_and(|mut file| matches!(file.read(&mut [0]), Ok(0))))
}

struct Comparison {
    /// `None` from the first difference on.
    file: Option<BufReader<File>>,
    buffer: Vec<u8>,
}

impl Write for Comparison {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.resize(bytes.len(), 0);
        self.file
            .take_if(|file| file.read_exact(&mut self.buffer).is_err() || self.buffer != bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
