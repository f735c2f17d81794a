//! What the Python package needs beyond the public API: the commands inside another program, and
//! an archive that takes a password and a monitor for each call.

use std::borrow::Cow;
use std::ffi::OsString;
use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::Parser;

use super::commands::Cli;
use super::exit::{Exit, Failure};
use super::output::Console;
use crate::extract::destination::Destination;
use crate::extract::members::Members;
use crate::extract::{Existing, ExtractOptions, Extraction};
use crate::read::Conversion;
use crate::read::digest::NewDigest;
use crate::workers::Threads;
use crate::{Archive, Entry, Error, ErrorKind, MemberReport, Monitor, Outcome, Result};

/// What a command printed, and how it ended.
#[derive(Debug, Default)]
pub struct Transcript {
    /// Its standard output.
    pub report: Vec<u8>,
    /// Its standard error, message by message.
    pub messages: Vec<String>,
    /// Whether the exit code would have been 0.
    pub succeeded: bool,
    /// Each failure to write an output that is no member, and any error that ended the command.
    pub errors: Vec<Error>,
}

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
pub fn run(arguments: Vec<OsString>, stop: Arc<AtomicBool>) -> Result<Transcript, Misuse> {
    let cli =
        Cli::try_parse_from(["oldzip".into()].into_iter().chain(arguments)).map_err(misuse)?;
    let console = Console::captured(stop);
    let result = cli.run(&console);
    let mut transcript = console.into_transcript();
    match result {
        Ok(exit) => transcript.succeeded = exit == Exit::Done,
        Err(Failure::Library(error)) => transcript.errors.push(error),
        Err(Failure::Output(cause)) => transcript.errors.push(Error::output(cause)),
        Err(Failure::Usage(message)) => return Err(Misuse::Other(message)),
    }
    Ok(transcript)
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

impl Transcript {
    /// Keeps a copy of `error` if it is about an output, since a report may have no row for that.
    pub(super) fn note_error(&mut self, error: &Error) {
        let copy = match error.kind() {
            _ if error.member().is_some() => return,
            ErrorKind::Exists(path) => ErrorKind::Exists(path.clone()),
            ErrorKind::Write { path, cause } => {
                let by_number = cause.raw_os_error().map(std::io::Error::from_raw_os_error);
                let cause = by_number.unwrap_or_else(|| std::io::Error::other(cause.to_string()));
                ErrorKind::Write { path: path.clone(), cause }
            }
            _ => return,
        };
        self.errors.push(copy.into());
    }
}

/// A second handle on `archive`, with this password and monitor in place of its own.
pub fn view(archive: &Archive, password: Option<&[u8]>, monitor: Monitor) -> Archive {
    let mut options = archive.options.clone().monitor(monitor);
    options.passwords = password.into_iter().map(Into::into).collect();
    archive.with_options(options)
}

/// Extracts `members`, which are in the directory's order, each under the name given with it.
/// Existing files are replaced. Returns where each is.
///
/// # Errors
/// The first failure, after all the other members have been extracted.
pub fn extract(
    archive: &Archive,
    members: &[(&Entry, &str)],
    folder: &Path,
) -> Result<Vec<Option<PathBuf>>> {
    archive.check_output(members.iter().map(|(entry, _)| *entry))?;
    let entries = members.iter().map(|(entry, name)| entry.renamed(name)).collect();
    let chosen = Chosen { archive, entries };
    let destination = Destination::create(folder, Existing::Overwrite)?;
    let options = ExtractOptions::new().existing(Existing::Overwrite);
    let all = (0..members.len()).collect();
    let reports = Extraction::plan(&chosen, all, destination, options, None)
        .run(&chosen, Threads::new(Some(NonZeroUsize::MIN)));
    let path = |report: MemberReport| match report.outcome {
        Outcome::Failed(error) => Err(error),
        _ => Ok(report.path),
    };
    reports.into_iter().map(path).collect()
}

/// Some members of an archive, as if it had no others. Extracting them one call at a time then
/// does not plan the names of the whole archive each time.
struct Chosen<'a> {
    archive: &'a Archive,
    entries: Vec<Entry>,
}

impl Members for Chosen<'_> {
    fn path(&self) -> &Path {
        self.archive.path()
    }

    fn files(&self) -> Vec<&Path> {
        Members::files(self.archive)
    }

    fn count(&self) -> usize {
        self.entries.len()
    }

    fn entry(&self, position: usize) -> &Entry {
        &self.entries[position]
    }

    fn full_entry(&self, position: usize) -> Cow<'_, Entry> {
        self.archive.with_local_fields(&self.entries[position])
    }

    fn copy(
        &self,
        position: usize,
        treatment: (Conversion, Option<NewDigest>),
        output: &mut dyn Write,
        report: &mut MemberReport,
    ) -> Result<()> {
        Members::copy(self.archive, self.entries[position].index, treatment, output, report)
    }
}
