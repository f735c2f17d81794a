//! `oldzip test`.

use oldzip::collection::Task;

use crate::exit::CommandResult;
use crate::options::FormatArgs;
use crate::output::Console;
use crate::survey::{self, SurveyArgs};

const EXAMPLES: &str = "\
Examples:
  oldzip test GAME.ZIP
  oldzip test -q --nested /media/cdrom
  oldzip test collection --format csv --hash sha256 > fixity.csv
  find . -mtime -1 -type f -print0 | oldzip test --files-from -";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    format: FormatArgs,
    #[command(flatten)]
    survey: SurveyArgs,
}

pub fn run(args: &Args, console: &Console) -> CommandResult {
    survey::run_and_summarise(&args.survey, Task::Test, args.format.syntax(), console)
}
