//! The options of `oldzip recover`.

use std::path::PathBuf;

use crate::HashAlgorithm;
use crate::ReadOptions;
use crate::cli::exit::Failure;
use crate::cli::hashes::{self, Hashes};
use crate::cli::inputs::{Given, InputArgs};
use crate::cli::options::{ExistingArgs, FormatArgs, JobsArgs, ReadArgs, parse_size};
use crate::cli::output::Console;
use crate::cli::streams;
use crate::cli::wildcards;
use crate::recover::RecoverOptions;

const PATHS: &str = "Damaged archives, self-extractors or disk images, folders to search for them, or - for standard input";

const EXAMPLES: &str = "\
The inputs are never changed. Only members whose CRC checks out get their own
name; what decodes of the others is NAME.partial. One input goes straight into
DIR. Several each get a folder there, named like GAME.ZIP.d, in a tree that
mirrors theirs. With neither -d nor --rebuild, nothing is written and the report
tells what could be had.

Repair undoes a few flipped bits, or a wrong, lost or added byte, in a member;
transfers in text mode; and recoding to UTF-8. After a hole, such as a blank or
noisy sector, decoding goes on: NAME.partial has zeros for the unknown bytes,
and the report tells which are known.

--with takes what is lost from other copies of the archive or image, and finds a
member's content in any other archive, as a loose file, or in another version of
the file. Several inputs serve each other in that way unasked.

Examples:
  oldzip recover BROKEN.ZIP -d saved
  oldzip recover BROKEN.ZIP --rebuild SOUND.ZIP
  oldzip recover BROKEN.ZIP --with OTHER.ZIP --with /media/cdrom -d saved
  oldzip recover /media/cdrom -d saved
  oldzip recover floppy.img --map floppy.map -d saved
  oldzip recover disk1/BACKUP.ZIP --disks disk2/BACKUP.ZIP -d saved
  oldzip recover floppy.img -d saved --format csv > report.csv
  oldzip recover BROKEN.ZIP -d saved --budget 100G";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("paths", |paths| paths.help(PATHS)))]
pub struct Args {
    #[command(flatten)]
    pub(super) inputs: InputArgs,

    /// Folder to put the files into; it is created if need be
    #[arg(short, long, value_name = "DIR")]
    pub(super) directory: Option<PathBuf>,

    /// Write a sound archive of the members that check out; with several inputs, a folder of them
    #[arg(long, value_name = "OUT.zip")]
    pub(super) rebuild: Option<PathBuf>,

    /// Name each archive's folder after its path on a disk image, as GAMES/A.ZIP.d, not archive-1
    #[arg(long)]
    disk_paths: bool,

    #[command(flatten)]
    pub(super) existing: ExistingArgs,

    /// Report a file that was already there as if it had been written. A task on a cluster runs
    /// again if its worker dies, and must give the same report.
    #[arg(long, hide = true)]
    pub(super) as_first_run: bool,

    /// File or folder that may hold lost bytes: other copies, other archives, loose files; may be repeated
    #[arg(long, value_name = "PATH", conflicts_with = "no_repair")]
    pub(super) with: Vec<PathBuf>,

    /// GNU ddrescue mapfile of the input, or of the image that it is on; what it does not mark as read is a hole
    #[arg(long, value_name = "FILE", conflicts_with_all = ["disks", "files_from"], value_parser = wildcards::one_input())]
    pub(super) map: Option<PathBuf>,

    /// Bytes that the searches for repairs may decode, for each input [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    budget: Option<u64>,

    /// Only salvage: take what checks out as it lies
    #[arg(long, conflicts_with = "budget")]
    pub(super) no_repair: bool,

    /// Report a hash of each sound member's content; several take commas
    #[arg(long, value_parser = hashes::parser(), value_delimiter = ',')]
    hash: Vec<HashAlgorithm>,

    #[command(flatten)]
    pub(super) format: FormatArgs,
    #[command(flatten)]
    jobs: JobsArgs,
    #[command(flatten)]
    pub(super) read: ReadArgs,
}

impl Args {
    pub(super) fn budget(&self) -> u64 {
        self.budget.unwrap_or(RecoverOptions::DEFAULT_BUDGET)
    }

    pub(super) fn hashes(&self) -> Hashes {
        Hashes::new(&self.hash)
    }

    pub(super) fn read_options(
        &self,
        given: &Given,
        console: &Console,
    ) -> Result<ReadOptions, Failure> {
        let guard = given.guard().with(&self.map);
        Ok(self.read.options(console)?.guarding(&guard))
    }

    /// All but the mapfile and the options for reading.
    pub(super) fn options(&self) -> Result<RecoverOptions, Failure> {
        let options = RecoverOptions::new().repair(!self.no_repair).budget(self.budget());
        let options = options.disk_paths(self.disk_paths).hashes(self.hashes().0);
        let mut options = options.not_searching(self.directory.clone());
        for path in wildcards::expand(&self.with) {
            options = options.with_address(streams::address(&path)?);
        }
        Ok(self.jobs.jobs.into_iter().fold(options, RecoverOptions::jobs))
    }
}
