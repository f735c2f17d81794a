//! The command line: one file for each command.

mod analyze;
mod cat;
mod convert;
mod create;
mod extract;
mod info;
mod list;
mod manual;
mod recover;
mod test;
mod verify;

use clap::{ArgAction, CommandFactory, Parser, Subcommand};

use crate::cli::exit::{CommandResult, ignoring_closed_pipe};
use crate::cli::output::{Console, Verbosity};

const EXAMPLES: &str = "\
Examples:
  oldzip list GAME.ZIP                  what is in it
  oldzip extract GAME.ZIP -d game       get the files out
  oldzip test /media/cdrom              check every archive on a CD
  oldzip recover BROKEN.ZIP -d saved    salvage and repair

Exit codes:
  0  everything was done and verified
  1  something failed or was left out; the rest was done
  2  the command line is wrong
  3  nothing could be done";

/// Gets files out of old PKZIP archives, and mends damaged ones
#[derive(Parser)]
#[command(name = "oldzip", version, after_help = EXAMPLES, max_term_width = 80)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Print only problems; twice, leave out their hints too
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 100)]
    quiet: u8,

    /// Print more: every member of a collection, and routine notes
    #[arg(short, long, global = true, conflicts_with = "quiet", display_order = 101)]
    verbose: bool,
}

/// Each variant's comment is its command's title. Clap applies that last, so it wins over the
/// comments of the structs that hold the options; with `#[command(defer = true)]` it would lose.
#[derive(Subcommand)]
enum Command {
    /// List the members of archives
    #[command(visible_alias = "l")]
    List(list::Args),
    /// Decode every member and check its CRC, writing nothing
    #[command(visible_alias = "t")]
    Test(test::Args),
    /// Get the files out of archives
    #[command(visible_alias = "x")]
    Extract(extract::Args),
    /// Write members to standard output
    Cat(cat::Args),
    /// Describe an archive or a disk image, or catalogue a collection
    Info(info::Args),
    /// Salvage and repair a damaged archive or a disk image
    Recover(recover::Args),
    /// Check loose files against an archive or a list of checksums
    Verify(verify::Args),
    /// Write an archive
    Create(create::Args),
    /// Repack an archive so that any tool opens it
    Convert(convert::Args),
    /// Show a file's entropy, and what each method makes of it
    Analyze(analyze::Args),
    /// Print a shell's completion script
    Completions(manual::CompletionsArgs),
    /// Print the man page, or write those of all commands
    Man(manual::ManArgs),
}

impl Cli {
    pub fn verbosity(&self) -> Verbosity {
        match (self.quiet, self.verbose) {
            (2.., _) => Verbosity::Errors,
            (1, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        }
    }

    pub fn run(&self, console: &Console) -> CommandResult {
        let only_printing = |result| ignoring_closed_pipe(result, console);
        match &self.command {
            Command::List(args) => only_printing(list::run(args, console)),
            Command::Test(args) => test::run(args, console),
            Command::Extract(args) => extract::run(args, console),
            Command::Cat(args) => only_printing(cat::run(args, console)),
            Command::Info(args) => only_printing(info::run(args, console)),
            Command::Recover(args) => recover::run(args, console),
            Command::Verify(args) => verify::run(args, console),
            Command::Create(args) => create::run(args, console),
            Command::Convert(args) => convert::run(args, console),
            Command::Analyze(args) => analyze::run(args, console),
            Command::Completions(args) => {
                only_printing(manual::completions(args, Self::command(), console))
            }
            Command::Man(args) => only_printing(manual::man(args, Self::command(), console)),
        }
    }
}
