//! The commands inside another program, as the Python package runs them.

use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::Parser;

use super::commands::Cli;
use super::exit::{Exit, Failure};
pub use super::output::Capture;
use super::output::Console;
use crate::Error;

/// A wrong command line, and the message for it.
#[derive(Debug)]
pub enum Misuse {
    /// The command has no such option.
    UnknownOption(String),
    /// Anything else.
    Other(String),
}

/// Runs a command, whose name is the first of `arguments`, until it ends or `stop` is set. It
/// prints nothing, asks nothing, and leaves the process's signals alone.
pub fn run(arguments: Vec<OsString>, stop: Arc<AtomicBool>) -> Result<(Exit, Capture), Misuse> {
    let cli =
        Cli::try_parse_from(["oldzip".into()].into_iter().chain(arguments)).map_err(misuse)?;
    let console = Console::captured(stop);
    let result = cli.run(&console);
    let mut capture = console.into_capture();
    match result {
        Ok(exit) => return Ok((exit, capture)),
        Err(Failure::Usage(message)) => return Err(Misuse::Other(message)),
        Err(Failure::Library(error)) => capture.end_with(error),
        Err(Failure::Output(cause)) => capture.end_with(Error::output(cause)),
    }
    Ok((Exit::Nothing, capture))
}

fn misuse(error: clap::Error) -> Misuse {
    // The first paragraph has the fault. The rest is advice for a shell.
    let text = error.to_string();
    let message =
        text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default().into();
    match error.kind() {
        clap::error::ErrorKind::UnknownArgument => Misuse::UnknownOption(message),
        _ => Misuse::Other(message),
    }
}
