//! The `oldzip` program: it reads the command line, calls the rest of the library, and prints.
//!
//! It lives in the library so that the Python package can hold it too. It is not part of the API.

mod batch;
mod commands;
pub mod embedded;
mod exit;
mod hashes;
mod inputs;
mod map;
mod no_command;
mod options;
mod output;
mod packing;
mod password;
mod signals;
mod streams;
mod wildcards;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

use commands::Cli;
pub use exit::Exit;
use output::{Console, Verbosity};

/// Runs the program. The first of `arguments` is its name.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    ExitCode::from(run(arguments) as u8)
}

/// Like [`main`], for a caller that has to read the exit code, which an `ExitCode` does not allow.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> Exit {
    let arguments = Vec::from_iter(arguments);
    let cli = match Cli::try_parse_from(&arguments) {
        Ok(cli) => cli,
        Err(refusal) => {
            let Some(path) = no_command::path_in_its_place(&refusal, &arguments) else {
                refusal.exit()
            };
            no_command::suggest(&path, &Console::new(Verbosity::Normal));
            return Exit::Usage;
        }
    };
    let console = Console::new(cli.verbosity());
    let result = cli.run(&console);
    exit::conclude(result, &console)
}
