//! How a command ends, and the exit code for it.

use std::io;

use crate::ErrorKind;

use crate::cli::output::Console;
use crate::cli::signals;

/// An exit code of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Exit {
    /// Everything asked for was done and verified.
    Done = 0,
    /// Something failed or was left out, and the rest was done.
    Partly = 1,
    /// The command line is wrong.
    Usage = 2,
    /// Nothing could be done.
    Nothing = 3,
    /// It was stopped by Ctrl-C, on a system where it cannot die by that signal.
    Interrupted = signals::INTERRUPTED,
    /// The reader of its output went away. A shell reports this for a death by SIGPIPE.
    PipeClosed = 141,
}

impl Exit {
    pub(super) fn of(did_something: bool, has_failures: bool) -> Self {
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

/// Prints why the command stopped short, if it did. If a signal has come, the program dies by it.
pub fn conclude(result: CommandResult, console: &Console) -> Exit {
    let exit = match result.and_then(|exit| Ok(console.flush().map(|()| exit)?)) {
        Ok(exit) => exit,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => {
            Exit::PipeClosed
        }
        Err(Failure::Output(error)) => {
            console.problem(format_args!("cannot write to standard output: {error}"));
            Exit::Nothing
        }
        Err(Failure::Library(error)) if matches!(error.kind(), ErrorKind::Cancelled) => {
            console.problem("interrupted; what was not finished has been removed");
            signals::die_interrupted();
            Exit::Interrupted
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
    exit
}
