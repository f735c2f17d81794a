//! The options of `list`, `test` and `extract`.

use std::path::{Path, PathBuf};

use crate::collection::{Collection, Digest, Inputs, Task};
use crate::{Error, Limit, lists};
use clap::{Args, ValueEnum};
use sha2::Sha256;

use crate::cli::exit::Failure;
use crate::cli::options::{JobsArgs, ReadArgs, SelectArgs, open_list};
use crate::cli::output::Console;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Hash {
    Sha256,
}

#[derive(Args)]
pub struct BatchArgs {
    /// Archives, or folders to search for archives
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    paths: Vec<PathBuf>,

    /// Take paths from FILE (- for standard input), separated by line ends or NULs
    #[arg(long, value_name = "FILE")]
    files_from: Option<PathBuf>,

    /// The paths are the floppies of one archive, in order
    #[arg(long, conflicts_with = "files_from")]
    disks: bool,

    #[command(flatten)]
    pub select: SelectArgs,

    /// Also go into archives within archives
    #[arg(long)]
    nested: bool,

    /// Report a hash of each member's content
    #[arg(long, value_enum)]
    pub hash: Option<Hash>,

    #[command(flatten)]
    jobs: JobsArgs,

    #[command(flatten)]
    pub read: ReadArgs,

    /// Most levels of archives within archives
    #[arg(long, value_name = "N", default_value_t = Limit::Depth.default_value(), help_heading = "Limits")]
    max_depth: u64,
}

impl BatchArgs {
    /// Whether even a listing has to decode members.
    pub fn reads_content(&self) -> bool {
        self.nested || self.hash.is_some()
    }

    pub fn has_list(&self) -> bool {
        self.files_from.is_some()
    }

    pub fn is_one_archive(&self) -> bool {
        !self.has_list() && !self.nested && given(self.paths.clone(), self.disks).is_one_archive()
    }

    /// Whether `error` is about a missing path that follows an archive, as a member's name does for UnZip.
    pub fn may_be_a_member(&self, error: &Error) -> bool {
        let [first, rest @ ..] = &self.paths[..] else { return false };
        error.path().is_some_and(|path| !path.exists() && rest.iter().any(|later| later == path))
            && first.is_file()
    }

    /// Whether `folder` is there already, somewhere below one of the paths.
    pub fn encloses(&self, folder: &Path) -> bool {
        let Ok(folder) = folder.canonicalize() else { return false };
        let mut paths = self.paths.iter().filter_map(|path| path.canonicalize().ok());
        paths.any(|path| folder != path && folder.starts_with(path))
    }

    pub fn collection<'a>(&self, task: Task, console: &Console) -> Result<Collection<'a>, Failure> {
        let options = self.read.options(console)?.limit(Limit::Depth, self.max_depth);
        let mut collection = Collection::new(task).read_options(options).nested(self.nested);
        if let Some(jobs) = self.jobs.jobs {
            collection = collection.jobs(jobs);
        }
        Ok(match self.hash {
            Some(Hash::Sha256) => collection.digest(|| Box::new(Fixity::default())),
            None => collection,
        })
    }

    pub fn inputs(&self) -> Result<Inputs<'static>, Failure> {
        inputs(self.paths.clone(), self.files_from.as_deref(), self.disks)
    }

    /// Adds up the inputs' sizes, unless they come from a list that can be read only once.
    pub fn total_size(&self) -> impl FnOnce() -> Option<u64> + Send + 'static {
        let (paths, list, disks) = (self.paths.clone(), self.files_from.clone(), self.disks);
        move || {
            let can_repeat =
                list.as_deref().is_none_or(|list| list != Path::new("-") && list.is_file());
            let inputs = can_repeat.then(|| inputs(paths, list.as_deref(), disks).ok())??;
            Some(inputs.sizes().fold(0, u64::saturating_add))
        }
    }
}

fn given(paths: Vec<PathBuf>, are_disks: bool) -> Inputs<'static> {
    if are_disks { Inputs::disks(paths) } else { Inputs::paths(paths) }
}

fn inputs(
    paths: Vec<PathBuf>,
    list: Option<&Path>,
    are_disks: bool,
) -> Result<Inputs<'static>, Failure> {
    let Some(list) = list.map(Path::to_path_buf) else { return Ok(given(paths, are_disks)) };
    let listed = lists::paths(open_list(&list)?, None);
    let listed = listed.map(move |line| line.map_err(|error| Error::from(error).in_file(&list)));
    Ok(Inputs::listed(paths.into_iter().map(Ok).chain(listed)))
}

#[derive(Default)]
struct Fixity(Sha256);

impl Digest for Fixity {
    fn update(&mut self, bytes: &[u8]) {
        sha2::Digest::update(&mut self.0, bytes);
    }

    fn finish(self: Box<Self>) -> Vec<u8> {
        sha2::Digest::finalize(self.0).to_vec()
    }
}
