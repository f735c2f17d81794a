//! The files that a run looks at, and where each belongs in a mirror tree.

use std::path::{self, Component, Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, iter};

use super::images::Images;
use super::location::{Location, Named};
use super::replay::Replay;
use super::walk;
use crate::error::{Error, ErrorKind, Result};
use crate::foreign::ForeignFormat;
use crate::format::safe_path::SafePath;
use crate::read::{Archive, ReadOptions, has_zip_extension};
use crate::storage::source::Source;

/// An archive's own folder is its whole name and this. Unlike its stem, that cannot be the name
/// of a neighbour's folder, so no run needs to know what other runs have made.
pub(crate) const FOLDER_SUFFIX: &str = ".d";

type Paths<'a> = Box<dyn Iterator<Item = Result<Named>> + 'a>;

enum InputKind<'a> {
    Paths(Vec<Named>),
    Listed(Paths<'a>),
    Disks(Vec<Named>),
}

/// The archives, and folders of archives, to work on.
pub struct Inputs<'a>(InputKind<'a>);

impl<'a> Inputs<'a> {
    /// Some paths. A mirror tree starts at the deepest folder that holds them all.
    pub fn paths(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self::paths_named(paths.into_iter().map(|path| Named::from(path.into())).collect())
    }

    /// Any number of paths, taken as they are needed; an error among them becomes an event. A
    /// mirror tree has each path as it is given, so runs over parts of one list fit together.
    pub fn listed(paths: impl IntoIterator<Item = Result<PathBuf>> + 'a) -> Self {
        Self::listed_named(paths.into_iter().map(|path| path.map(Named::from)))
    }

    /// The disks of one archive, as for [`ReadOptions::open_disks`]. They may also be images of its
    /// floppies, which are put in the order of their `PKBACK#` labels if they have them.
    pub fn disks(disks: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self::disks_named(disks.into_iter().map(|path| Named::from(path.into())).collect())
    }

    pub(crate) fn paths_named(paths: Vec<Named>) -> Self {
        Self(InputKind::Paths(paths))
    }

    pub(crate) fn listed_named(paths: impl Iterator<Item = Result<Named>> + 'a) -> Self {
        Self(InputKind::Listed(Box::new(paths)))
    }

    pub(crate) fn disks_named(disks: Vec<Named>) -> Self {
        Self(InputKind::Disks(disks))
    }

    /// Whether this is one archive, and not a folder or a list.
    pub fn is_one_archive(&self) -> bool {
        match &self.0 {
            InputKind::Paths(paths) => matches!(&paths[..], [only] if !only.is_folder()),
            InputKind::Listed(_) => false,
            InputKind::Disks(_) => true,
        }
    }

    /// The size of each input file, as a [`Monitor`](crate::Monitor) will count it.
    pub fn sizes(self) -> impl Iterator<Item = u64> + 'a {
        self.files(None).flatten().map(|input| input.location.size())
    }

    /// The same inputs, and their paths for going over them again. A list is read to its end for
    /// that, and its errors then come first. The disks of a set are left out.
    pub(crate) fn with_replay(self) -> Result<(Self, Replay)> {
        let (list, mut errors) = match self.0 {
            InputKind::Listed(list) => (list, Vec::new()),
            InputKind::Paths(ref paths) => {
                return Replay::of(paths.iter().cloned()).map(|it| (self, it));
            }
            InputKind::Disks(_) => return Ok((self, Replay::of(iter::empty())?)),
        };
        let replay = Replay::of(list.filter_map(|path| path.map_err(|it| errors.push(it)).ok()))?;
        Ok((Self::listed_named(errors.into_iter().map(Err).chain(replay.inputs())), replay))
    }

    /// Every file that may be an archive. What an earlier run put in `output` is passed over.
    pub(crate) fn files(
        self,
        output: Option<&Path>,
    ) -> Box<dyn Iterator<Item = Result<InputFile>> + 'a> {
        self.files_outside(output.as_slice())
    }

    /// Like `files`, for a run that has any number of output folders.
    pub(crate) fn files_outside(
        self,
        outputs: &[impl AsRef<Path>],
    ) -> Box<dyn Iterator<Item = Result<InputFile>> + 'a> {
        let outputs = Vec::from_iter(outputs.iter().flat_map(fs::canonicalize));
        let mut named = Origin::Named { others: Arc::default() };
        let (paths, base): (Paths<'a>, _) = match self.0 {
            InputKind::Disks(disks) => {
                let input = InputFile::new(Location::Disks(disks), None, Origin::Alone);
                return Box::new(iter::once(Ok(input)));
            }
            InputKind::Listed(paths) => (paths, None),
            InputKind::Paths(paths) => {
                let on_disk = paths.iter().filter(|input| input.source.is_none());
                let others: Arc<[PathBuf]> = on_disk.map(|input| input.path.clone()).collect();
                let base = common_folder(&others);
                named = if paths.len() == 1 { Origin::Alone } else { Origin::Named { others } };
                (Box::new(paths.into_iter().map(Ok)), base)
            }
        };
        Box::new(paths.flat_map(move |given| -> Box<dyn Iterator<Item = _>> {
            let (tree, outputs, base) = (base.clone(), outputs.clone(), base.clone());
            let input =
                move |file, origin| InputFile::new(Location::File(file), tree.as_deref(), origin);
            let is_input = move |folder: &Path| {
                !outputs.iter().any(|output| is_output(folder, output, base.as_deref()))
            };
            match given {
                Ok(folder) if folder.is_folder() => Box::new(
                    walk::files(folder.path, is_input)
                        .map(move |file| Ok(input(file?.into(), Origin::Found))),
                ),
                file => Box::new(iter::once(file.map(|file| input(file, named.clone())))),
            }
        }))
    }
}

impl fmt::Debug for Inputs<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inputs").finish_non_exhaustive()
    }
}

/// How a run came by a file, which decides whether it has to be an archive.
#[derive(Clone)]
pub(super) enum Origin {
    /// It is all that was given.
    Alone,
    /// It is one of several. `others` has all the paths given, unless they come from a list.
    Named { others: Arc<[PathBuf]> },
    /// In a folder, among files of any kind.
    Found,
}

/// A file that may be an archive.
pub(crate) struct InputFile {
    pub location: Location,
    /// Its path within a mirror tree.
    pub mirror: SafePath,
    pub(super) origin: Origin,
}

impl InputFile {
    fn new(location: Location, base: Option<&Path>, origin: Origin) -> Self {
        let mirror = match &location {
            Location::File(Named { path, source: Some(_) }) if path == Path::new("-") => {
                SafePath::new("stdin").0
            }
            _ => mirror(location.path(), base),
        };
        Self { location, mirror, origin }
    }

    pub fn path(&self) -> &Path {
        self.location.path()
    }

    /// `None` for a file that is no archive of its own, and need not be one.
    pub fn open(&self, options: &ReadOptions) -> Result<Option<Archive>> {
        if self.is_part_of_set(options) {
            return Ok(None);
        }
        match self.location.open(options) {
            Err(error) if is_other_file(&error) && !self.should_be_archive() => Ok(None),
            opened => opened.map(Some),
        }
    }

    /// Like `open`, and lets `images` notice if the file is one.
    pub fn open_noticing(&self, options: &ReadOptions, images: &Images) -> Result<Option<Archive>> {
        let opened = self.open(options);
        // An archive on an image may open as one with a long prefix.
        if !matches!(&opened, Ok(Some(archive)) if archive.layout().prefix_size() == 0) {
            images.notice(|| self.location.size(), || self.location.is_image());
        }
        opened
    }

    /// Whether this is a numbered part of a set that the run meets through another file.
    pub fn is_part_of_set(&self, options: &ReadOptions) -> bool {
        let set = || self.location.set(options).filter(|set| set != self.path());
        match &self.origin {
            Origin::Alone => false,
            Origin::Named { others } => set().is_some_and(|set| others.contains(&set)),
            Origin::Found => set().is_some(),
        }
    }

    /// Whether it is a failure if the file shows no sign of being an archive.
    pub fn should_be_archive(&self) -> bool {
        let is_apple_double = || self.location.peek().is_some_and(|file| is_apple_double(&file));
        match self.origin {
            Origin::Alone => true,
            Origin::Named { .. } => !is_apple_double(),
            Origin::Found => has_zip_extension(self.path()) && !is_apple_double(),
        }
    }
}

/// macOS keeps the attributes of `NAME` in an AppleDouble file called `._NAME`, on any disk and in
/// any archive that has no place for them.
pub(super) fn is_apple_double(file: &dyn Source) -> bool {
    file.bytes(0, 512)
        .is_ok_and(|head| ForeignFormat::of(&head) == Some(ForeignFormat::AppleDouble))
}

/// Whether opening failed because the file is something else than a ZIP archive.
pub(crate) fn is_other_file(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::NotZip | ErrorKind::ForeignFormat(_))
}

/// Whether `folder` is `output`, or the very folder that an archive beside it is extracted into.
fn is_output(folder: &Path, output: &Path, base: Option<&Path>) -> bool {
    let Ok(real) = fs::canonicalize(folder) else { return false };
    let is_beside_its_archive = || {
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        name.strip_suffix(FOLDER_SUFFIX)
            .is_some_and(|archive| folder.with_file_name(archive).is_file())
    };
    real == output
        || (real == output.join(mirror(folder, base).to_path_buf()) && is_beside_its_archive())
}

/// Absolute, and without `..`. Links are not resolved, so that the tree mirrors what was typed.
fn normalised(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path::absolute(path).as_deref().unwrap_or(path).components() {
        match component {
            Component::ParentDir => drop(result.pop()),
            other => result.push(other),
        }
    }
    result
}

fn common_folder(paths: &[PathBuf]) -> Option<PathBuf> {
    let folder_of = |path: &PathBuf| match path.is_dir() {
        true => normalised(path),
        false => normalised(&path.join("..")),
    };
    paths.iter().map(folder_of).reduce(|common, folder| {
        common
            .components()
            .zip(folder.components())
            .take_while(|(a, b)| a == b)
            .map(|(a, _)| a)
            .collect()
    })
}

/// Where the file at `path` goes in a mirror tree that starts at `base`.
pub(super) fn mirror(path: &Path, base: Option<&Path>) -> SafePath {
    let climbs = path.components().any(|component| component == Component::ParentDir);
    let whole = if base.is_some() || climbs { normalised(path) } else { path.into() };
    let relative = base.and_then(|base| whole.strip_prefix(base).ok()).unwrap_or(&whole);
    let spelled = |byte: u8| format!("%{byte:02X}");
    let mut text = String::new();
    for component in relative.components() {
        let bytes = match component {
            Component::Normal(name) => name.as_encoded_bytes(),
            Component::Prefix(drive) => drive.as_os_str().as_encoded_bytes(),
            _ => continue,
        };
        // What a safe path cannot hold is spelled out, so that different names stay different.
        for chunk in bytes.utf8_chunks() {
            let name = chunk.valid();
            for (at, character) in name.char_indices() {
                let looks_spelled = || {
                    name.get(at + 1..at + 3)
                        .is_some_and(|code| code.bytes().all(|digit| digit.is_ascii_hexdigit()))
                };
                if character == ':'
                    || character.is_control()
                    || (character == '%' && looks_spelled())
                {
                    text.extend(character.to_string().bytes().map(spelled));
                } else {
                    text.push(character);
                }
            }
            text.extend(chunk.invalid().iter().copied().map(spelled));
        }
        text.push('/');
    }
    SafePath::new(&text).0
}
