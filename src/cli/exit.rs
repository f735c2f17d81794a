//! How a command ends, and the exit code for it.

use std::io;
use std::process::ExitCode;

use crate::ErrorKind;

use crate::cli::output::Console;
use crate::cli::signals;

/// What a shell reports for a program that Ctrl-C, or a closed pipe, has killed.
pub const INTERRUPTED: u8 = 130;
const PIPE_CLOSED: u8 = 141;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Everything asked for was done and verified.
    Done = 0,
    /// Something failed or was left out, and the rest was done.
    Partly = 1,
    Usage = 2,
    Nothing = 3,
}

impl Exit {
    pub fn of(did_something: bool, has_failures: bool) -> Self {
        match (did_something, has_failures) {
            (_, false) => Self::Done,
            (true, true) => Self::Partly,
            (false, true) => Self::Nothing,
        }
    }
}

/// Why a command stopped short. `conclude` prints it.
#[derive(Debug)]
pub enum Failure {
    /// Nothing could be done.
    Library(crate::Error),
    /// Standard output failed.
    Output(io::Error),
    /// The command line is wrong in a way that its parser cannot see.
    Usage(String),
}

pub type CommandResult = Result<Exit, Failure>;

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        Self::Library(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// For commands that only print. When their reader has seen enough, all is well.
pub fn ignoring_closed_pipe(result: CommandResult, console: &Console) -> CommandResult {
    match result.and_then(|exit| Ok(console.flush().map(|()| exit)?)) {
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            console.discard_output();
            Ok(Exit::Done)
        }
        result => result,
    }
}

pub fn conclude(result: CommandResult, console: &Console) -> ExitCode {
    let exit = match result.and_then(|exit| Ok(console.flush().map(|()| exit)?)) {
        Ok(exit) => exit,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            signals::die_if_received();
            return PIPE_CLOSED.into();
        }
        Err(Failure::Output(error)) => {
            console.problem(format_args!("cannot write to standard output: {error}"));
            Exit::Nothing
        }
        Err(Failure::Library(error)) if matches!(error.kind(), ErrorKind::Cancelled) => {
            console.problem("interrupted; what was not finished has been removed");
            signals::die_interrupted();
            return INTERRUPTED.into();
        }
        Err(Failure::Library(error)) => {
            console.error(&error);
            Exit::Nothing
        }
        Err(Failure::Usage(message)) => {
            console.problem(message);
            Exit::Usage
        }
    };
    signals::die_if_received();
    (exit as u8).into()
}
