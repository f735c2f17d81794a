//! The `oldzip` program: it reads the command line, calls the library, and prints.

#![forbid(unsafe_code)]

mod commands;
mod exit;
mod options;
mod output;
mod packing;
mod password;
mod survey;

use std::process::ExitCode;

use clap::Parser;

use commands::Cli;
use output::Console;

fn main() -> ExitCode {
    let cli = Cli::parse();
    let console = Console::new(cli.verbosity());
    let result = cli.run(&console);
    exit::conclude(result, &console)
}
