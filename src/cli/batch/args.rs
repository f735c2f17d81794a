//! The options of `list`, `test` and `extract`.

use clap::Args;

use crate::cli::hashes::{self, Hashes};
use crate::cli::inputs::{ImageArgs, InputArgs, MapArgs};
use crate::cli::options::{JobsArgs, ReadArgs, SelectArgs};
use crate::collection::{Collection, Task};
use crate::{HashAlgorithm, Limit, ReadOptions};

#[derive(Args)]
pub struct BatchArgs {
    #[command(flatten)]
    pub inputs: InputArgs,

    #[command(flatten)]
    pub select: SelectArgs,

    /// Also go into archives within archives
    #[arg(long)]
    pub nested: bool,

    #[command(flatten)]
    images: ImageArgs,

    /// Take every file on disk images, and report on every input; implies --images
    #[arg(long)]
    pub all_files: bool,

    #[command(flatten)]
    pub map: MapArgs,

    /// Report a hash of each member's content; several take commas
    #[arg(long, value_parser = hashes::parser(), value_delimiter = ',')]
    hash: Vec<HashAlgorithm>,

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
        self.nested || !self.hash.is_empty()
    }

    pub fn hashes(&self) -> Hashes {
        Hashes::new(&self.hash)
    }

    pub fn enters_images(&self) -> bool {
        self.images.images || self.all_files || self.map.map.is_some()
    }

    pub fn collection<'a>(&self, task: Task, options: ReadOptions) -> Collection<'a> {
        let options = options.limit(Limit::Depth, self.max_depth);
        let collection = Collection::new(task).read_options(options).nested(self.nested);
        let collection = collection.images(self.enters_images()).all_files(self.all_files);
        let collection = self.jobs.jobs.into_iter().fold(collection, Collection::jobs);
        collection.hashes(self.hashes().0)
    }
}
