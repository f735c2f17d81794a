//! The arguments that name archives: paths, lists of paths, disks, and `-` for standard input.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clap::Args;

use crate::cli::exit::{Exit, Failure};
use crate::cli::map::GivenMap;
use crate::cli::output::{Console, hints};
use crate::cli::streams::{self, is_standard_input, open_list};
use crate::cli::wildcards;
use crate::storage::address::Address;
use crate::storage::guard::Guard;
use crate::walk::{Images, Inputs, Locator, Node, is_disk};
use crate::{Error, ReadOptions, Result, lists};

/// The other disks of the one archive that a command takes.
#[derive(Args)]
pub struct DiskArgs {
    /// The further floppies of the archive, or their images, in order
    #[arg(long = "disks", value_name = "FILE", num_args = 1..)]
    further: Vec<PathBuf>,
}

impl DiskArgs {
    /// The archive that starts at `first`. Call this once, as it uses up a pipe.
    pub fn given(&self, first: Address) -> Result<Given> {
        let further = wildcards::expand(&self.further).map(|path| streams::address(&path));
        let paths = [Ok(first)].into_iter().chain(further).collect::<Result<_>>()?;
        Ok(Given { paths, list: None, are_disks: !self.further.is_empty() })
    }

    /// The inputs of a command that takes any number of `paths`, and these disks after them.
    pub fn after(&self, paths: &[PathBuf], files_from: Option<PathBuf>) -> InputArgs {
        let paths = [paths, &self.further].concat();
        InputArgs { paths, files_from, disks: !self.further.is_empty() }
    }
}

/// Any number of archives.
#[derive(Args)]
pub struct InputArgs {
    /// Archives, folders to search for archives, or - for standard input
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    paths: Vec<PathBuf>,

    /// Take paths from FILE (- for standard input), separated by line ends or NULs
    #[arg(long, value_name = "FILE", value_parser = wildcards::one_input())]
    files_from: Option<PathBuf>,

    /// The paths are the floppies of one archive, or their images, in order
    #[arg(long, conflicts_with = "files_from")]
    disks: bool,
}

impl InputArgs {
    /// Call this once, as it uses up a pipe.
    pub fn given(&self) -> Result<Given, Failure> {
        self.given_as(&Vec::from_iter(wildcards::expand(&self.paths)))
    }

    /// Like `given`, with wildcards as they were typed, since some may be for members.
    pub fn unexpanded(&self) -> Result<Given, Failure> {
        self.given_as(&self.paths)
    }

    fn given_as(&self, paths: &[PathBuf]) -> Result<Given, Failure> {
        let all = paths.iter().chain(&self.files_from);
        if all.filter(|path| streams::needs_standard_input(path)).count() > 1 {
            return Err(Failure::Usage("standard input can be read only once".into()));
        }
        // A pipe that cannot be read is reported in its turn, like any other input.
        let paths = paths.iter().map(|path| match streams::address(path) {
            Err(_) if !streams::needs_standard_input(path) => Ok(path.clone().into()),
            address => address,
        });
        let paths = paths.collect::<Result<_>>()?;
        Ok(Given { paths, list: self.files_from.clone(), are_disks: self.disks })
    }
}

/// What the arguments name, ready to be gone over any number of times.
#[derive(Clone)]
pub struct Given {
    pub paths: Vec<Address>,
    pub list: Option<PathBuf>,
    pub are_disks: bool,
}

impl Given {
    pub fn inputs(&self) -> Result<Inputs<'static>, Failure> {
        let paths = self.paths.clone();
        let Some(list) = self.list.clone() else { return Ok(self.unlisted()) };
        let listed = lists::paths(open_list(&list)?, None)
            .map(move |line| line.map(Address::from).map_err(|it| Error::from(it).in_file(&list)));
        Ok(Inputs::listed_at(paths.into_iter().map(Ok).chain(listed)))
    }

    fn unlisted(&self) -> Inputs<'static> {
        let paths = self.paths.clone();
        if self.are_disks { Inputs::disks_at(paths) } else { Inputs::at(paths) }
    }

    /// The first path, or the one archive on all if they are disks.
    pub fn node(&self, options: &ReadOptions) -> Result<Node> {
        let mut locator = Locator::new(options);
        match &self.paths[..] {
            [first, ..] if !self.are_disks => locator.node(first),
            disks => locator.disks(disks),
        }
    }

    /// Covers the list, and the files that were named one by one.
    pub fn guard(&self) -> Guard {
        self.unlisted().guard().with(&self.list)
    }

    pub fn is_one_archive(&self) -> bool {
        self.list.is_none() && self.unlisted().is_one_archive()
    }

    /// Whether `folder` is there already, somewhere below one of the paths.
    pub fn encloses(&self, folder: &Path) -> bool {
        let Ok(folder) = folder.canonicalize() else { return false };
        let mut paths = self.paths.iter().filter_map(|input| input.path.canonicalize().ok());
        paths.any(|path| folder != path && folder.starts_with(path))
    }

    /// Adds up the inputs' sizes, unless they come from a list that can be read only once.
    pub fn total_size(&self) -> impl FnOnce() -> Option<u64> + Send + 'static {
        let given = self.clone();
        move || {
            let can_repeat = |list: &Path| !is_standard_input(list) && list.is_file();
            let inputs = given.list.as_deref().is_none_or(can_repeat).then(|| given.inputs())?;
            Some(inputs.ok()?.sizes().fold(0, u64::saturating_add))
        }
    }
}

#[derive(Args)]
pub struct MapArgs {
    /// GNU ddrescue mapfile of the one disk image; a file on a sector that it does not mark as read fails
    #[arg(long, value_name = "FILE", value_parser = wildcards::one_input())]
    pub map: Option<PathBuf>,
}

impl MapArgs {
    /// The ranges of the one image that were never read. Call this once, as it uses up a pipe.
    pub fn unread(&self, given: &Given, console: &Console) -> Result<Vec<Range<u64>>, Failure> {
        let Some(path) = &self.map else { return Ok(Vec::new()) };
        let misuse = |message: &str| Err(Failure::Usage(message.into()));
        let Some(address) =
            given.paths.first().filter(|_| given.is_one_archive() && !given.are_disks)
        else {
            return misuse("--map describes one disk image, so give only that one");
        };
        if is_standard_input(path) && streams::needs_standard_input(&address.path) {
            return misuse("standard input can be read only once");
        }
        let map = GivenMap::read(path, address)?;
        // A missing file is reported in its turn.
        if address.split().is_some() && !is_disk(map.file()) {
            return misuse(
                "--map is for a disk image here; `oldzip recover` takes that of any file",
            );
        }
        let unread = map.unreadable(console)?;
        if address.split().is_some() {
            map.remark_on_length(0, console);
        }
        Ok(unread)
    }
}

#[derive(Args)]
pub struct ImageArgs {
    /// Treat floppy, hard-disk and CD images as folders
    #[arg(long)]
    pub images: bool,

    /// Set by a run that meets an image without the option.
    #[arg(skip)]
    is_seen: Arc<AtomicBool>,
}

impl ImageArgs {
    pub fn treatment(&self) -> Images {
        if self.images { Images::Entered } else { Images::Noticed(Arc::clone(&self.is_seen)) }
    }

    /// Names the option if the run has met an image. When quiet, only if something went wrong.
    pub fn hint(&self, exit: Exit, console: &Console) {
        if self.is_seen.load(Relaxed) && (exit != Exit::Done || !console.is_quiet()) {
            console.hint(hints::IMAGES);
        }
    }
}
