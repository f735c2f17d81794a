//! Decodes and hashes every loose file and every member, on all cores.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

use super::expected::Expected;
use super::finds::{Finds, Holder};
use super::found::{Found, Origin, Role};
use super::keys::key;
use super::report::SetFinding;
use super::sums::Sums;
use crate::error::{Error, Result};
use crate::format::entry::{Entry, EntryKind};
use crate::monitor::Monitor;
use crate::panics::contained;
use crate::read::{Archive, ReadOptions};
use crate::storage::address::inside;
use crate::verify::VerifyOptions;
use crate::verify::loose::Loose;
use crate::verify::units::units;
use crate::walk::{FileFormat, Images, InputFile, Met, Node, Walk, folder};
use crate::workers::{Threads, with_workers};

pub(super) struct Scan<'a> {
    expected: Expected,
    folder: &'a Path,
    top: Holder,
    options: &'a VerifyOptions,
    threads: Threads,
    /// Their monitor does not count, as progress is that of whole files.
    read: ReadOptions,
    monitor: &'a Monitor,
}

/// A loose file that is yet to be read.
struct Pending {
    input: InputFile,
    holder: Holder,
    /// Its key within the holder.
    name: String,
    is_disk: bool,
}

impl<'a> Scan<'a> {
    pub fn new(
        sets: &[SetFinding<'_>],
        top: &'a Node,
        options: &'a VerifyOptions,
        read: &'a ReadOptions,
    ) -> Self {
        Self {
            expected: Expected::new(sets),
            folder: top.address(),
            top: Holder { key: key(&folder_name(top.address())), container: None },
            options,
            threads: Threads::new(options.jobs),
            read: read.clone().monitor(read.monitor.uncounted()),
            monitor: &read.monitor,
        }
    }

    /// Reads `files` and all that is in them, and adds what fails to `errors`.
    pub fn all(&self, files: Vec<Loose>, errors: &mut Vec<Error>) -> Result<Vec<Arc<Found>>> {
        let read_unit = |unit: Range<usize>| {
            let mut finds = Finds::default();
            for file in files[unit].iter().take_while(|_| !self.monitor.is_cancelled()) {
                self.read_outermost(file, &mut finds);
                self.monitor.advance(file.size);
            }
            finds
        };
        let (units, mut finds) = (units(files.iter().map(|file| file.size)), Finds::default());
        with_workers(self.options.jobs, |workers| finds.extend(workers.map(units, read_unit)));
        if self.expected.has_folders && self.folder.is_dir() {
            self.find_folders(&mut finds);
        }
        self.monitor.check()?;
        errors.append(&mut finds.errors);
        Ok(finds.files)
    }

    fn find_folders(&self, finds: &mut Finds) {
        let copies = self.options.copy_to.as_ref().and_then(|it| fs::canonicalize(it).ok());
        let finds = RefCell::new(finds);
        let enter = |folder: &Path| {
            if copies.is_some() && fs::canonicalize(folder).ok() == copies {
                return false;
            }
            let below = folder.strip_prefix(self.folder).unwrap_or(folder);
            finds.borrow_mut().add_folder(&self.top, &below.to_string_lossy());
            !self.monitor.is_cancelled()
        };
        // The search for files has told of any folder that cannot be read.
        folder::files(self.folder.into(), enter).for_each(drop);
    }

    /// Reads a file of the folder, and the files on it if it is an image.
    fn read_outermost(&self, file: &Loose, finds: &mut Finds) {
        let name = key(&file.names[0]);
        if self.expected.is_left_out(&name) {
            return;
        }
        match &self.walk(file, &name, finds)[..] {
            [only] => self.read_file(only, finds),
            files => finds.extend(self.in_parallel(files.len(), |position, finds| {
                self.read_file(&files[position], finds);
            })),
        }
    }

    fn walk(&self, file: &Loose, name: &str, finds: &mut Finds) -> Vec<Pending> {
        let mut files = Vec::new();
        // By what the paths on each start with.
        let mut disks: HashMap<String, Holder> = HashMap::new();
        let input = InputFile::found(file.node.clone(), &self.read);
        for met in Walk::over(input, Images::new(self.options.images)) {
            let (input, entered) = match met {
                Met::File(input) => (input, None),
                Met::Disk(input) => (input, Some(Ok(()))),
                Met::ShutDisk(input, error) => (input, Some(Err(error))),
                Met::Failure(error) => {
                    finds.errors.push(error);
                    continue;
                }
            };
            let path = input.path_on_disk();
            let on_disk = path.as_deref().zip(input.node.name()).and_then(|(path, own)| {
                Some((disks.get(path.strip_suffix(own)?)?.clone(), key(own)))
            });
            let (holder, name) = on_disk.unwrap_or_else(|| (self.top.clone(), name.into()));
            let file = Pending { input, holder, name, is_disk: entered.is_some() };
            match entered {
                Some(Ok(())) => {
                    self.find_folders_on(&file, finds);
                    disks.insert(path.map(|it| it + "/").unwrap_or_default(), self.inside(&file));
                }
                Some(Err(error)) => {
                    finds.add_shut(&self.inside(&file), file.input.address(), error)
                }
                None => {}
            }
            files.push(file);
        }
        files
    }

    fn find_folders_on(&self, disk: &Pending, finds: &mut Finds) {
        // On its own, so that its files do not count against the limits a second time. The walk
        // tells of any failure.
        let input = InputFile::found(disk.input.node.clone(), &self.read);
        if self.expected.has_folders
            && let Ok(Some(entered)) = input.enter(input.folder())
            && let Ok(contents) = entered.contents()
        {
            let inside = self.inside(disk);
            contents.folders.iter().for_each(|folder| finds.add_folder(&inside, &folder.name));
        }
    }

    fn inside(&self, container: &Pending) -> Holder {
        let key = [&container.holder.key, "/", self.expected.as_folder(&container.name)].concat();
        Holder { key, container: Some(container.input.address().into()) }
    }

    /// An archive may be a rom too, such as a self-extractor among a game's files. So it is read
    /// as a file and as members, unless its name shows it to be a set.
    fn read_file(&self, file: &Pending, finds: &mut Finds) {
        let Pending { input, holder, name, is_disk } = file;
        let (address, node) = (input.address(), Arc::new(input.node.clone()));
        let is_only_a_set = self.expected.is_only_a_set(name);
        let is_part = input.is_part_of_set();
        let opened = match *is_disk || is_part {
            true => Ok(None),
            false => contained(address, || open(input, is_only_a_set)),
        };
        let role = match opened {
            _ if is_part => Role::Part,
            Ok(None) if !is_disk => Role::Plain,
            _ => Role::Container,
        };
        if !is_only_a_set || matches!(opened, Ok(None)) {
            let algorithms = self.expected.algorithms;
            let read = || Sums::of_loose((&node, &self.read), algorithms, &mut io::sink());
            let origin = Origin::Loose(Arc::clone(&node), role);
            finds.add_file((holder, name), (address.into(), origin), contained(address, read));
        }
        match opened {
            Ok(Some(archive)) => self.read_archive((&archive, &node), &self.inside(file), finds),
            Ok(None) => {}
            Err(error) => finds.add_shut(&self.inside(file), address, error),
        }
    }

    fn read_archive(
        &self,
        (archive, node): (&Archive, &Arc<Node>),
        own: &Holder,
        finds: &mut Finds,
    ) {
        let read_unit = |unit: &Range<usize>, finds: &mut Finds| {
            for entry in archive.entries()[unit.clone()].iter() {
                self.read_member((archive, node), entry, own, finds);
            }
        };
        match &Vec::from_iter(units(archive.entries().iter().map(Entry::size)))[..] {
            [only] => read_unit(only, finds),
            all => {
                finds.extend(self.in_parallel(all.len(), |it, finds| read_unit(&all[it], finds)))
            }
        }
        for error in archive.damage() {
            finds.add_shut(own, node.address(), error);
        }
    }

    fn read_member(
        &self,
        (archive, node): (&Archive, &Arc<Node>),
        entry: &Entry,
        own: &Holder,
        finds: &mut Finds,
    ) {
        match entry.kind() {
            EntryKind::Folder => finds.add_folder(own, entry.name()),
            EntryKind::VolumeLabel => {}
            _ => {
                let algorithms = self.expected.algorithms;
                let read = || Sums::of_member((archive, entry), algorithms, &mut io::sink());
                let read = contained(node.address(), read).map_err(|it| it.in_member(entry.name()));
                let address = inside(node.address(), entry.name());
                let origin = Origin::Member(Arc::clone(node), entry.index);
                finds.add_file((own, &key(entry.name())), (address, origin), read);
            }
        }
    }

    /// Lets idle threads help with one large archive or image.
    fn in_parallel(&self, count: usize, work: impl Fn(usize, &mut Finds) + Sync) -> Vec<Finds> {
        self.threads.map(
            count,
            || (),
            |(), position| {
                let mut finds = Finds::default();
                if !self.monitor.is_cancelled() {
                    work(position, &mut finds);
                }
                finds
            },
        )
    }
}

/// `None` for a file that is no archive. Another archiver's is a failure if it `is_a_set`.
fn open(input: &InputFile, is_a_set: bool) -> Result<Option<Archive>> {
    let opened = input.node.open_unless_disk(&input.scope.options);
    let archive = match FileFormat::of_archive(&opened) {
        Some(_) if is_a_set => Some(opened?),
        _ => input.excusing(opened)?,
    };
    archive.iter().try_for_each(|archive| input.scope.admit(archive, archive.entries()))?;
    Ok(archive)
}

/// The name of the folder that `path` is or lies in, which may be that of a set.
fn folder_name(path: &Path) -> String {
    let real = fs::canonicalize(path).unwrap_or_default();
    let folder = if real.is_dir() { Some(&*real) } else { real.parent() };
    folder.and_then(Path::file_name).unwrap_or_default().to_string_lossy().into()
}
