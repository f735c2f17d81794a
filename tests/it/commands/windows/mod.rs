//! What differs on Windows. `.ci/windows` runs these under Wine, and itself checks the two things
//! that need a terminal: what a console shows, and Ctrl-C.

mod files;
mod paths;
mod streams;
mod wildcards;

use std::os::windows::process::CommandExt;
use std::path::Path;
use std::process::Command;

use crate::support::program::{Run, oldzip};

/// Unlike the usual `run`, this leaves the backslashes in the output.
fn run(folder: &Path, arguments: &[&str]) -> Run {
    oldzip(folder).args(arguments).output().unwrap().into()
}

/// Runs a `line` in cmd.exe, with `oldzip` on the path.
fn cmd(folder: &Path, line: &str) -> Run {
    let programs = Path::new(env!("CARGO_BIN_EXE_oldzip")).parent().unwrap();
    let mut command = Command::new(std::env::var_os("ComSpec").unwrap());
    command.current_dir(folder).env("PATH", std::path::absolute(programs).unwrap());
    command.raw_arg(format!("/c {line}"));
    command.output().unwrap().into()
}
