//! `oldzip create`.

use std::ffi::OsString;
use std::path::PathBuf;

use crate::storage::guard::Guard;
use crate::text::printable;
use crate::write::{CreateOptions, create};

use crate::cli::exit::{CommandResult, Exit, Failure};
use crate::cli::options::{JobsArgs, SelectArgs};
use crate::cli::output::{Console, figures};
use crate::cli::packing::{MethodArgs, Tally};
use crate::cli::wildcards;

const EXAMPLES: &str = "\
Folders are taken with all that is in them, and links within them as links. A
member's name is its path without any leading / or .. in it. The same files give
the same archive, which appears only once it is complete.

Examples:
  oldzip create notes.zip notes -x '*.bak'
  oldzip create FORDOS.ZIP README.TXT --dos -m implode --comment 'Disk 1'
  oldzip create test.zip data.bin -m reduce2 --force-method";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The archive to write
    #[arg(value_name = "OUT.zip")]
    output: PathBuf,

    /// Files and folders to put in it
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,

    #[command(flatten)]
    method: MethodArgs,

    /// The archive's comment
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    comment: Option<OsString>,

    /// Replace the archive if it exists
    #[arg(short, long)]
    overwrite: bool,

    /// Encrypt with ZipCrypto, which old tools read and which is easy to break
    #[arg(short = 'P', long, allow_hyphen_values = true)]
    password: Option<OsString>,

    /// For PKUNZIP under DOS: capitals, DOS attributes, and only 8.3 names
    #[arg(long)]
    dos: bool,

    /// Keep only the last part of each name, and no folders
    #[arg(short, long)]
    junk_paths: bool,

    #[command(flatten)]
    select: SelectArgs,
    #[command(flatten)]
    jobs: JobsArgs,
}

impl Args {
    fn options(&self, console: &Console) -> Result<CreateOptions, Failure> {
        let mut write = self.method.options(console)?;
        if let Some(password) = &self.password {
            if password.is_empty() {
                return Err(Failure::Usage("the password is empty".into()));
            }
            console.remark("ZipCrypto is easy to break; do not trust it with secrets");
            write = write.password(password.as_encoded_bytes());
        }
        let options = CreateOptions::new(write)
            .selection(self.select.selection()?)
            .junk_paths(self.junk_paths)
            .dos(self.dos)
            .comment(self.comment.as_deref().unwrap_or_default().as_encoded_bytes())
            .overwrite(self.overwrite);
        Ok(self.jobs.jobs.into_iter().fold(options, CreateOptions::jobs))
    }
}

pub fn run(args: &Args, console: &Console) -> CommandResult {
    let options = args.options(console)?;
    let paths = Vec::from_iter(wildcards::expand(&args.paths));
    let output = Guard::default().with([&args.output]);
    if args.overwrite && args.output.is_file() && paths.iter().any(|it| output.covers(it)) {
        let output = figures::path(&args.output);
        console.remark(format_args!("{output} is the output, so what it holds now is left out"));
    }
    console.catch_interrupts();
    let progress = console.progress();
    let mut tally = Tally::new(&args.output, console);
    let created = create(&args.output, &paths, &options, |outcome| match outcome {
        Ok(added) => {
            progress.set_message(printable(added.name()));
            tally.add(&added);
        }
        Err(error) => console.error(&error),
    })?;
    if created.added() == 0 {
        let output = figures::path(&args.output);
        console.problem(format_args!("{output}: not written, as there is nothing to put in it"));
        return Ok(Exit::Nothing);
    }
    tally.finish(created.left_out())?;
    Ok(Exit::of(true, created.left_out() > 0))
}
