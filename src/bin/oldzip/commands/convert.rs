//! `oldzip convert`.

use crate::exit::{CommandResult, Failure};
use crate::output::Console;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _console: &Console) -> CommandResult {
    Err(Failure::Usage("this command is not built yet".into()))
}
