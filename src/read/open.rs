//! Opens an archive from a file, from bytes or from a set of disks.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::directory::Directory;
use super::disks::{DiskMap, DiskSet, Ending};
use super::layout::Layout;
use super::locate::{self, End};
use super::placement::Placement;
use super::source::{Bytes, FileSource, Source};
use super::{Archive, DiskNames, ReadOptions, floppies, headless};
use crate::error::{Error, ErrorKind, Result};
use crate::format::header::{Disk, SPANNING_MARKER};

impl ReadOptions {
    /// Opens the archive at `path`, whatever its extension. If it is any part of a split archive
    /// (`.z01`, `.z02`, ... `.zip`), the other parts are looked for beside it.
    ///
    /// # Errors
    /// If the file cannot be read, is no ZIP archive, or has no directory.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Archive> {
        let path = path.as_ref();
        let opened = match DiskNames::number_of(path) {
            Some(_) => self.open_numbered(path),
            None => self.open_last(path),
        };
        named(opened, path)
    }

    /// Opens an archive held in memory.
    ///
    /// # Errors
    /// If the bytes are no ZIP archive, or have no directory.
    pub fn open_bytes(&self, bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Archive> {
        self.open_source(Box::new(Bytes(bytes)))
    }

    /// Opens the archive in a file that is already open.
    ///
    /// # Errors
    /// If the file cannot be read, is no ZIP archive, or has no directory.
    pub fn open_file(&self, file: File) -> Result<Archive> {
        self.open_source(Box::new(FileSource::new(file)?))
    }

    /// Opens a set of floppies, whose files may all have one name, given in order. Disks may be
    /// left out: members that lie wholly on the others can still be read.
    ///
    /// # Errors
    /// If a file cannot be read, or the files are no ZIP archive.
    pub fn open_disks(&self, disks: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Archive> {
        let disks: Vec<PathBuf> = disks.into_iter().map(|path| path.as_ref().into()).collect();
        let name = disks.last().cloned().unwrap_or_default();
        named(self.open_floppies(disks), &name)
    }

    fn open_source(&self, source: Box<dyn Source>) -> Result<Archive> {
        let end = end_of(&*source)?;
        self.open_whole(source, end)
    }

    fn open_whole(&self, source: Box<dyn Source>, end: End) -> Result<Archive> {
        let disks = DiskMap::single(source.length());
        let directory = Directory::read(&*source, &disks, &end, self)?;
        let archive = self.assemble(source, disks, &end, directory)?;
        // A ZIP that another archiver has stored is not the file's own format.
        if archive.layout.prefix_size() > 0
            && let Some(format) = locate::foreign_format(&*archive.source)?
        {
            return Err(ErrorKind::ForeignFormat(format).into());
        }
        Ok(archive)
    }

    fn open_last(&self, path: &Path) -> Result<Archive> {
        let source = FileSource::open(path)?;
        match end_of(&source) {
            Ok(end) if end.is_of_a_set() => self.open_split(DiskNames::beside(path), path, end),
            Ok(end) => self.open_whole(Box::new(source), end),
            // The first floppy of a set, on its own.
            Err(_) if is_first_disk(path) => {
                self.open_headless(DiskSet::new(vec![Some(path.into())], Ending::Lost, None)?)
            }
            Err(error) => Err(error),
        }
    }

    fn open_numbered(&self, path: &Path) -> Result<Archive> {
        let source = FileSource::open(path)?;
        let names = DiskNames::beside(path);
        if let Some(last) = names.last.clone()
            && let Some(end) = end_of_set(&last)?
        {
            return self.open_split(names, &last, end);
        }
        let alone = self.open_source(Box::new(source));
        let is_whole = alone
            .as_ref()
            .is_ok_and(|archive| archive.damage().is_empty() && archive.layout.prefix_size() <= 4);
        if is_whole || !(names.numbered.len() > 1 || is_first_disk(path)) {
            return alone;
        }
        let count = names.numbered.last_key_value().map_or(0, |(disk, _)| disk.0 + 1);
        let files = (0..count).map(|index| names.numbered.get(&Disk(index)).cloned()).collect();
        self.open_headless(DiskSet::new(files, Ending::Lost, Some(names))?)
    }

    fn open_split(&self, names: DiskNames, last: &Path, end: End) -> Result<Archive> {
        let before_last =
            (0..end.record.this_disk.0).map(|index| names.numbered.get(&Disk(index)).cloned());
        let files = before_last.chain([Some(last.into())]).collect();
        // With no numbered file in sight, these may as well be floppies, whose names we cannot guess.
        let names = (!names.numbered.is_empty()).then_some(names);
        self.open_set(DiskSet::new(files, Ending::Known, names)?, end)
    }

    fn open_floppies(&self, mut given: Vec<PathBuf>) -> Result<Archive> {
        let mut found = None;
        for (index, path) in given.iter().enumerate().rev() {
            if let Some(end) = end_of_set(path)? {
                found = Some((index, end));
                break;
            }
        }
        let Some((index, end)) = found else {
            return match &given[..] {
                [] => Err(ErrorKind::NotZip.into()),
                [only] => self.open_last(only),
                _ => self.open_headless(DiskSet::new(
                    given.into_iter().map(Some).collect(),
                    Ending::Lost,
                    None,
                )?),
            };
        };
        let last = given.remove(index);
        let open = |mut files: Vec<Option<PathBuf>>| {
            files.push(Some(last.clone()));
            self.open_set(DiskSet::new(files, Ending::Known, None)?, end)
        };
        // The directory is on the last disks, so a first guess puts the gaps at the front.
        let count = end.record.this_disk.index();
        let gaps = std::iter::repeat_n(None, count.saturating_sub(given.len()));
        let guess = open(gaps.chain(given.iter().cloned().map(Some)).collect())?;
        if guess.layout.directory_size() == 0 {
            return Ok(guess);
        }
        open(floppies::arrange(&given, count, guess.entries()))
    }

    fn open_set(&self, set: DiskSet, end: End) -> Result<Archive> {
        let (disks, missing) = (set.map.clone(), set.missing().collect());
        let end = end.moved_by(disks.last_start());
        let directory = match Directory::read(&set, &disks, &end, self) {
            Err(error) if matches!(error.kind(), ErrorKind::MissingDisk { .. }) => {
                return self.open_headless(set);
            }
            directory => directory?,
        };
        let mut archive = self.assemble(Box::new(set), disks, &end, directory)?;
        archive.layout.missing = missing;
        Ok(archive)
    }

    fn open_headless(&self, set: DiskSet) -> Result<Archive> {
        let entries = headless::entries(&set, &set.map.present(), self)?;
        if let (true, Some(missing)) = (entries.is_empty(), set.missing().next()) {
            return Err(missing.into());
        }
        let layout = Layout::without_directory(&set);
        let placement = Placement::new(set.map.clone(), 0);
        Ok(Archive {
            path: PathBuf::new(),
            source: Box::new(set),
            entries,
            placement,
            layout,
            options: self.clone(),
        })
    }

    fn assemble(
        &self,
        source: Box<dyn Source>,
        disks: DiskMap,
        end: &End,
        directory: Directory,
    ) -> Result<Archive> {
        let placement = Placement::new(disks, directory.shift);
        let layout = Layout::survey(&*source, &placement, end, &directory)?;
        let entries = directory.entries;
        Ok(Archive {
            path: PathBuf::new(),
            source,
            entries,
            placement,
            layout,
            options: self.clone(),
        })
    }
}

fn named(opened: Result<Archive>, path: &Path) -> Result<Archive> {
    opened.map(|archive| archive.named(path.into())).map_err(|error| error.in_file(path))
}

fn end_of(source: &dyn Source) -> Result<End> {
    match locate::find_end(source)? {
        Some(end) => Ok(end),
        None => Err(locate::diagnose(source)?.into()),
    }
}

fn end_of_set(path: &Path) -> Result<Option<End>> {
    let end = FileSource::open(path).and_then(|source| locate::find_end(&source));
    Ok(end.map_err(|error| Error::from(error).in_file(path))?.filter(End::is_of_a_set))
}

fn is_first_disk(path: &Path) -> bool {
    let has_marker = |source: &dyn Source| source.has(0, SPANNING_MARKER).unwrap_or(false);
    FileSource::open(path).is_ok_and(|source| has_marker(&source))
}
