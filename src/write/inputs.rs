//! Finds the files to archive, and describes each as a member.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File, Metadata};
use std::io::{self, Cursor};
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use walkdir::WalkDir;

use super::{CreateOptions, NewMember, Packed, WriteOptions};
use crate::error::{Error, ErrorKind, Result};
use crate::format::attributes::Host;
use crate::format::entry::EntryKind;
use crate::read::ReadOptions;
use crate::storage::staging::is_temporary_name;
use crate::walk::{Locator, Node};

/// Compresses the file, folder or link that is to become `member`.
pub(super) fn pack(
    path: &Path,
    member: &NewMember,
    locator: &Mutex<Locator>,
    options: &WriteOptions,
) -> Result<Packed> {
    match member.kind {
        EntryKind::File if path.exists() => Packed::new(member, &mut File::open(path)?, options),
        // A file in a container is found again, so that thousands need not be held open.
        EntryKind::File => {
            let file = locator.lock().unwrap_or_else(PoisonError::into_inner).node(&path.into())?;
            Packed::new(member, &mut file.reader()?, options)
        }
        EntryKind::Symlink => {
            let target = fs::read_link(path)?.into_os_string();
            Packed::new(member, &mut Cursor::new(target.as_encoded_bytes()), options)
        }
        EntryKind::Folder | EntryKind::VolumeLabel => {
            Packed::new(member, &mut io::empty(), options)
        }
    }
}

/// Gathers inputs, each at most once.
pub(super) struct Finder<'a> {
    options: &'a CreateOptions,
    /// The archive that is about to be replaced.
    output: Option<PathBuf>,
    /// Each name met, with the file that it stood for.
    seen: HashSet<(String, OsString)>,
    pub locator: Locator,
    /// The files that were named, or that named ones lie in.
    pub named: Vec<PathBuf>,
    pub found: Vec<(PathBuf, NewMember)>,
}

impl<'a> Finder<'a> {
    pub fn new(options: &'a CreateOptions, output: &Path) -> Self {
        let output = fs::canonicalize(output).ok();
        let mut reading = ReadOptions::new().monitor(options.write.monitor.clone());
        reading.passwords.extend(options.write.password.clone());
        let (locator, seen) = (Locator::new(&reading), HashSet::new());
        Self { options, output, seen, locator, named: Vec::new(), found: Vec::new() }
    }

    /// Takes in `root` and, in sorted order, all that is below it. A link is followed only if it
    /// is `root` itself. The only error returned is an interruption.
    pub fn walk(&mut self, root: &Path, mut failed: impl FnMut(Error)) -> Result<()> {
        // A shell puts the output among the inputs when `create A.ZIP *` is run again. It is not read.
        let is_output = self.output.is_some() && fs::canonicalize(root).ok() == self.output;
        if !root.is_dir() && !is_output {
            self.named.push(root.into());
        }
        let node = self.locator.node(&root.into());
        let root = match &node {
            Ok(node) if node.name().is_none() => node.address(),
            _ => {
                node.map_or_else(failed, |node| self.take_inner(root, node));
                return self.options.write.monitor.check();
            }
        };
        let real_root = fs::canonicalize(root).unwrap_or_else(|_| root.into());
        let walk = WalkDir::new(root).sort_by_file_name().into_iter();
        let selection = &self.options.selection;
        let is_excluded = |name: String| !name.is_empty() && selection.excludes(&name);
        for entry in walk.filter_entry(|entry| !is_excluded(member_name(entry.path()))) {
            self.options.write.monitor.check()?;
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    let path = error.path().unwrap_or(root).to_owned();
                    let cause =
                        error.into_io_error().unwrap_or_else(|| io::ErrorKind::Other.into());
                    failed(Error::from(cause).in_file(&path));
                    continue;
                }
            };
            let path = entry.path();
            if entry.depth() > 0 && is_temporary_name(entry.file_name()) {
                continue;
            }
            let real_path = real_root.join(path.strip_prefix(root).unwrap_or(path));
            if let Err(error) = self.consider(path, real_path, entry.depth() == 0) {
                failed(error.in_file(path));
            }
        }
        Ok(())
    }

    /// Takes in a file that lies in an image or an archive.
    fn take_inner(&mut self, address: &Path, file: Node) {
        self.named.extend(file.files(&ReadOptions::new()));
        let path = file.name().unwrap_or_default();
        let last = path.rsplit('/').next().filter(|_| self.options.junk_paths);
        let name = last.unwrap_or(path).to_owned();
        if self.options.selection.includes(path)
            && self.seen.insert((name.clone(), file.address().into()))
        {
            let member =
                file.modified().into_iter().fold(NewMember::file(name), NewMember::modified);
            self.found.push((address.into(), member));
        }
    }

    fn consider(&mut self, path: &Path, real_path: PathBuf, is_root: bool) -> Result<()> {
        let name = member_name(path);
        if self.output.as_ref() == Some(&real_path) || !self.options.selection.includes(&name) {
            return Ok(());
        }
        let metadata = if is_root {
            fs::metadata(path).or_else(|_| fs::symlink_metadata(path))
        } else {
            fs::symlink_metadata(path)
        }?;
        let name = match (self.options.junk_paths, name.rsplit_once('/')) {
            (true, _) if metadata.is_dir() => return Ok(()),
            (true, Some((_, last))) => last.to_owned(),
            _ => name,
        };
        if self.seen.insert((name.clone(), real_path.into())) {
            self.found.push((path.into(), describe(name, &metadata)?));
        }
        Ok(())
    }
}

/// The part of `path` after its root and its last `..`.
fn member_name(path: &Path) -> String {
    let mut parts = Vec::new();
    for component in path.components() {
        match component {
            Component::Normal(part) => parts.push(decode(part)),
            Component::CurDir => {}
            Component::Prefix(_) | Component::RootDir | Component::ParentDir => parts.clear(),
        }
    }
    parts.join("/")
}

/// A name that is not Unicode is read as it would be in an archive from Unix.
fn decode(name: &OsStr) -> String {
    let bytes = name.as_encoded_bytes();
    Host::UNIX.encoding_of(bytes).decode(bytes).into()
}

fn describe(name: String, metadata: &Metadata) -> Result<NewMember> {
    let member = match metadata.file_type() {
        kind if kind.is_file() => with_attributes(NewMember::file(name), metadata),
        kind if kind.is_dir() => with_attributes(NewMember::folder(name), metadata),
        kind if kind.is_symlink() => NewMember::symlink(name),
        _ => return Err(ErrorKind::SpecialFile.into()),
    };
    Ok(member.modified_time(metadata.modified()?))
}

#[cfg(unix)]
fn with_attributes(member: NewMember, metadata: &Metadata) -> NewMember {
    member.unix_permissions(std::os::unix::fs::MetadataExt::mode(metadata))
}

#[cfg(windows)]
fn with_attributes(mut member: NewMember, metadata: &Metadata) -> NewMember {
    // The low byte is that of DOS, apart from its top two bits.
    member.dos.0 = std::os::windows::fs::MetadataExt::file_attributes(metadata) as u8 & 0x3f;
    member
}
