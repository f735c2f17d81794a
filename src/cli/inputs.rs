//! The arguments that name archives: paths, lists of paths, disks, and `-` for standard input.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clap::Args;

use crate::cli::exit::{Exit, Failure};
use crate::cli::options::open_list;
use crate::cli::output::{Console, hints};
use crate::collection::Inputs;
use crate::collection::images::Images;
use crate::collection::location::{Location, Named};
use crate::storage::source::FileSource;
use crate::{Archive, Error, ReadOptions, Result, lists};

pub const STANDARD_INPUT: &str = "-";

/// The input at `path`. Standard input and pipes are read here, once, into a temporary file, so
/// that they can be opened any number of times.
pub fn named(path: &Path) -> Result<Named> {
    let is_stream = || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir());
    let file = match path == Path::new(STANDARD_INPUT) {
        true => standard_input(),
        false if is_stream() => File::open(path),
        false => return Ok(path.to_path_buf().into()),
    };
    let source =
        file.and_then(FileSource::new).map_err(|error| Error::from(error).in_file(path))?;
    Ok(Named { path: path.into(), source: Some(Arc::new(source)) })
}

fn standard_input() -> io::Result<File> {
    let stdin = io::stdin();
    if stdin.is_terminal() {
        return Err(io::Error::other("standard input is a terminal, not a file or a pipe"));
    }
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&stdin);
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&stdin);
    Ok(handle.try_clone_to_owned()?.into())
}

/// The other disks of the one archive that a command takes.
#[derive(Args)]
pub struct DiskArgs {
    /// The further floppies of the archive, or their images, in order
    #[arg(long = "disks", value_name = "FILE", num_args = 1..)]
    further: Vec<PathBuf>,
}

impl DiskArgs {
    /// Call this once, as it uses up a pipe.
    pub fn location(&self, first: &Path) -> Result<Location> {
        if self.further.is_empty() {
            return named(first).map(Location::File);
        }
        let disks = [first].into_iter().chain(self.further.iter().map(PathBuf::as_path));
        disks.map(named).collect::<Result<_>>().map(Location::Disks)
    }

    pub fn open(&self, first: &Path, options: &ReadOptions) -> Result<Archive> {
        self.location(first)?.open(options)
    }
}

/// Any number of archives.
#[derive(Args)]
pub struct InputArgs {
    /// Archives, folders to search for archives, or - for standard input
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    paths: Vec<PathBuf>,

    /// Take paths from FILE (- for standard input), separated by line ends or NULs
    #[arg(long, value_name = "FILE")]
    files_from: Option<PathBuf>,

    /// The paths are the floppies of one archive, or their images, in order
    #[arg(long, conflicts_with = "files_from")]
    disks: bool,
}

impl InputArgs {
    /// Call this once, as it uses up a pipe.
    pub fn given(&self) -> Result<Given, Failure> {
        let stdin = Path::new(STANDARD_INPUT);
        if self.paths.iter().chain(&self.files_from).filter(|path| *path == stdin).count() > 1 {
            return Err(Failure::Usage("standard input can be read only once".into()));
        }
        // A pipe that cannot be read is reported in its turn, like any other input.
        let name = |path: &PathBuf| match named(path) {
            Err(_) if path != stdin => Ok(path.clone().into()),
            named => named,
        };
        let paths = self.paths.iter().map(name).collect::<Result<_>>()?;
        Ok(Given { paths, list: self.files_from.clone(), are_disks: self.disks })
    }
}

/// What `InputArgs` name, ready to be gone over any number of times.
#[derive(Clone)]
pub struct Given {
    pub paths: Vec<Named>,
    pub list: Option<PathBuf>,
    pub are_disks: bool,
}

impl Given {
    pub fn inputs(&self) -> Result<Inputs<'static>, Failure> {
        let paths = self.paths.clone();
        let Some(list) = self.list.clone() else { return Ok(self.unlisted()) };
        let listed = lists::paths(open_list(&list)?, None)
            .map(move |line| line.map(Named::from).map_err(|it| Error::from(it).in_file(&list)));
        Ok(Inputs::listed_named(paths.into_iter().map(Ok).chain(listed)))
    }

    fn unlisted(&self) -> Inputs<'static> {
        let paths = self.paths.clone();
        if self.are_disks { Inputs::disks_named(paths) } else { Inputs::paths_named(paths) }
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
            let can_repeat = |list: &Path| list != Path::new(STANDARD_INPUT) && list.is_file();
            let inputs = given.list.as_deref().is_none_or(can_repeat).then(|| given.inputs())?;
            Some(inputs.ok()?.sizes().fold(0, u64::saturating_add))
        }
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
