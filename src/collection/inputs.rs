//! The files that a run looks at, and where each belongs in a mirror tree.

use std::path::{self, Component, Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, iter};

use super::walk;
use crate::error::{ErrorKind, Result};
use crate::format::safe_path::SafePath;
use crate::read::{Archive, ReadOptions, has_zip_extension};

/// An archive's own folder is its whole name and this. Unlike its stem, that cannot be the name
/// of a neighbour's folder, so no run needs to know what other runs have made.
pub(super) const FOLDER_SUFFIX: &str = ".d";

type Paths<'a> = Box<dyn Iterator<Item = Result<PathBuf>> + 'a>;

enum Given<'a> {
    Paths(Vec<PathBuf>),
    Listed(Paths<'a>),
    Disks(Vec<PathBuf>),
}

/// The archives, and folders of archives, to work on.
pub struct Inputs<'a>(Given<'a>);

impl<'a> Inputs<'a> {
    /// Some paths. A mirror tree starts at the deepest folder that holds them all.
    pub fn paths(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self(Given::Paths(paths.into_iter().map(Into::into).collect()))
    }

    /// Any number of paths, taken as they are needed; an error among them becomes an event. A
    /// mirror tree has each path as it is given, so runs over parts of one list fit together.
    pub fn listed(paths: impl IntoIterator<Item = Result<PathBuf>> + 'a) -> Self {
        Self(Given::Listed(Box::new(paths.into_iter())))
    }

    /// The disks of one archive, as for [`ReadOptions::open_disks`].
    pub fn disks(disks: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self(Given::Disks(disks.into_iter().map(Into::into).collect()))
    }

    /// Whether this is one archive, and not a folder or a list.
    pub fn is_one_archive(&self) -> bool {
        match &self.0 {
            Given::Paths(paths) => matches!(&paths[..], [only] if !only.is_dir()),
            Given::Listed(_) => false,
            Given::Disks(_) => true,
        }
    }

    /// The size of each input file, as a [`Monitor`](crate::Monitor) will count it.
    pub fn sizes(self) -> impl Iterator<Item = u64> + 'a {
        self.files(None).flatten().map(|input| input.size())
    }

    /// Every file that may be an archive. What an earlier run put in `output` is passed over.
    pub(crate) fn files(
        self,
        output: Option<&Path>,
    ) -> Box<dyn Iterator<Item = Result<InputFile>> + 'a> {
        let output = output.and_then(|output| fs::canonicalize(output).ok());
        let mut others = Arc::default();
        let (paths, base): (Paths<'a>, _) = match self.0 {
            Given::Disks(disks) => {
                let path = disks.last().cloned().unwrap_or_default();
                return Box::new(iter::once(Ok(InputFile {
                    mirror: mirror(&path, None),
                    path,
                    origin: Origin::Disks(disks),
                })));
            }
            Given::Listed(paths) => (paths, None),
            Given::Paths(paths) => {
                let base = common_folder(&paths);
                others = paths.as_slice().into();
                (Box::new(paths.into_iter().map(Ok)), base)
            }
        };
        Box::new(paths.flat_map(move |path| -> Box<dyn Iterator<Item = _>> {
            let (tree, places) = (base.clone(), (output.clone(), base.clone()));
            let input = move |path: PathBuf, origin| InputFile {
                mirror: mirror(&path, tree.as_deref()),
                path,
                origin,
            };
            let is_input = move |folder: &Path| {
                places
                    .0
                    .as_deref()
                    .is_none_or(|output| !is_output(folder, output, places.1.as_deref()))
            };
            match path {
                Ok(folder) if folder.is_dir() => Box::new(
                    walk::files(folder, is_input).map(move |file| Ok(input(file?, Origin::Found))),
                ),
                file => Box::new(iter::once(
                    file.map(|file| input(file, Origin::Named { others: Arc::clone(&others) })),
                )),
            }
        }))
    }
}

impl fmt::Debug for Inputs<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inputs").finish_non_exhaustive()
    }
}

enum Origin {
    /// `others` has all the paths given, unless they come from a list.
    Named {
        others: Arc<[PathBuf]>,
    },
    /// In a folder, among files of any kind.
    Found,
    Disks(Vec<PathBuf>),
}

/// A file that may be an archive.
pub(crate) struct InputFile {
    pub path: PathBuf,
    /// Its path within a mirror tree.
    pub mirror: SafePath,
    origin: Origin,
}

impl InputFile {
    /// `None` for a file in a folder that neither is nor claims to be an archive of its own.
    pub fn open(&self, options: &ReadOptions) -> Result<Option<Archive>> {
        match &self.origin {
            Origin::Named { others }
                if self.is_part_of(options, |set| others.iter().any(|other| other == set)) =>
            {
                Ok(None)
            }
            Origin::Named { .. } => options.open(&self.path).map(Some),
            Origin::Disks(disks) => options.open_disks(disks).map(Some),
            Origin::Found if self.is_part_of(options, |_| true) => Ok(None),
            Origin::Found => unless_other_file(options.open(&self.path), &self.path),
        }
    }

    /// Whether this is a numbered part of a set that the run meets through another file.
    fn is_part_of(&self, options: &ReadOptions, is_met: impl Fn(&Path) -> bool) -> bool {
        options.set_of(&self.path).is_some_and(|set| set != self.path && is_met(&set))
    }

    pub fn size(&self) -> u64 {
        let size = |path| fs::metadata(path).map_or(0, |metadata| metadata.len());
        match &self.origin {
            Origin::Disks(disks) => disks.iter().map(size).sum(),
            _ => size(&self.path),
        }
    }
}

/// Passes over what is no archive, unless its name says that it should be one.
pub(super) fn unless_other_file(opened: Result<Archive>, name: &Path) -> Result<Option<Archive>> {
    match opened {
        Err(error)
            if matches!(error.kind(), ErrorKind::NotZip | ErrorKind::ForeignFormat(_))
                && !has_zip_extension(name) =>
        {
            Ok(None)
        }
        opened => opened.map(Some),
    }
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

fn mirror(path: &Path, base: Option<&Path>) -> SafePath {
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
