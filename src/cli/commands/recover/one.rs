//! `oldzip recover` on one file, or on one set of disks.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::report::{Layout, Report};
use super::tally::Tally;
use super::{Args, phrases};
use crate::cli::exit::{CommandResult, Exit, Failure};
use crate::cli::output::{Console, Progress, Share, figures};
use crate::cli::password::{ATTEMPTS, Prompt};
use crate::collection::location::Location;
use crate::extract::Existing;
use crate::read::with_containers;
use crate::recover::rebuild::is_within;
use crate::recover::{RecoverOptions, Recovery};
use crate::write::is_same_file;
use crate::{Error, ErrorKind, MemberReport, Monitor, ReadOptions};

pub fn run(args: &Args, input: &Location, console: &Console) -> CommandResult {
    let options = args.options()?;
    let mut report = Report::new(Layout::One, args.format.syntax(), console)?;
    let progress = console.progress();
    let recovery = match open(args, input, &options, &progress, console) {
        Err(Failure::Library(error)) if !matches!(error.kind(), ErrorKind::Cancelled) => {
            report.failure(input.path(), &error)?;
            return Ok(Exit::Nothing);
        }
        opened => opened?,
    };
    if options.mapped_length().is_some_and(|length| length > recovery.file_size()) {
        let input = figures::path(input.path());
        console.remark(format_args!(
            "{input}: the mapfile is longer than this file, so it may be another's"
        ));
    }
    progress.set_message("writing");
    let extract = |folder| recovery.extract(folder, args.existing.existing());
    let written = args.directory.as_ref().map(extract).transpose()?.unwrap_or_default();
    let mut files = written.iter().filter_map(MemberReport::path);
    let clash = args.rebuild.as_deref().filter(|output| files.any(|it| is_same_file(it, output)));
    let output = args.rebuild.as_deref().filter(|_| clash.is_none());
    let rebuilt = output.map(|path| rebuild(&recovery, path, args, console));
    drop(progress);

    report.recovery(input.path(), &recovery, &written)?;
    if args.with.is_empty() && !args.no_repair && phrases::could_use_copies(&recovery) {
        console.hint("if there is another copy of it, or of these files, give that with --with");
    }
    if let Some(path) = clash.map(figures::path) {
        console
            .problem(format_args!("{path} is a recovered member, so no archive was rebuilt there"));
        return Ok(Exit::Partly);
    }
    match rebuilt.transpose() {
        Err(error) if args.directory.is_some() && !matches!(error.kind(), ErrorKind::Cancelled) => {
            console.error(&error);
            return Ok(Exit::Partly);
        }
        rebuilt => rebuilt?,
    };
    Ok(Tally::of(&recovery, &written).exit())
}

/// Asks for a password if one is needed, none was given and someone is there to answer.
fn open(
    args: &Args,
    input: &Location,
    options: &RecoverOptions,
    progress: &Progress,
    console: &Console,
) -> Result<Recovery, Failure> {
    let mut reading = args.read.options(console)?;
    if let Some(output) = &args.rebuild {
        refuse_early(output, input, args)?;
    }
    let search = |reading: &ReadOptions| {
        let spent = Monitor::new();
        let options = options.clone().read_options(reading.clone()).search_monitor(spent.clone());
        if let length @ 1.. = input.size() {
            progress.set_total(console.monitor().bytes_done().saturating_add(length));
        }
        showing_budget(progress, &spent, args.budget(), || options.open_location(input))
    };
    let mut recovery = search(&reading)?;
    let prompt = Prompt::new(&args.read.password, console);
    for _ in 0..ATTEMPTS {
        let answer = recovery.locked().and_then(|entry| prompt.ask_for(entry, input.path()));
        let Some(password) = answer else { break };
        reading = reading.password(password);
        recovery = search(&reading)?;
    }
    Ok(recovery)
}

/// The bar follows the scan until `search` starts to spend its budget, and then follows that.
fn showing_budget<T>(
    progress: &Progress,
    spent: &Monitor,
    budget: u64,
    search: impl FnOnce() -> T,
) -> T {
    let (working, is_done) = mpsc::channel::<()>();
    let show_budget = move || {
        while is_done.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
            if let part @ 1.. = spent.bytes_done() {
                progress.set_share(Share { part, whole: budget }, "of the budget for repairs");
            }
        }
    };
    thread::scope(|scope| {
        // Without the thread, the bar just stays at the end of the scan.
        let _ = thread::Builder::new().spawn_scoped(scope, show_budget);
        let _working = working;
        search()
    })
}

/// A search can take long, so an output that will be refused is refused before it.
fn refuse_early(output: &Path, input: &Location, args: &Args) -> Result<(), Error> {
    match args.existing.existing() {
        _ if with_containers(input.path())
            .chain(args.map.as_deref())
            .any(|it| is_same_file(output, it))
            || args.with.iter().any(|it| is_within(output, it)) =>
        {
            Err(Error::from(ErrorKind::OutputIsInput).in_file(output))
        }
        Existing::Keep if output.symlink_metadata().is_ok() => {
            Err(ErrorKind::Exists(output.into()).into())
        }
        _ => Ok(()),
    }
}

fn rebuild(recovery: &Recovery, path: &Path, args: &Args, console: &Console) -> crate::Result<()> {
    let shown = figures::path(path);
    if !recovery.can_be_rebuilt() {
        console.problem(format_args!("no member is sound, so {shown} was not written"));
        return Ok(());
    }
    match recovery.rebuild(path, args.existing.overwrite) {
        Err(error)
            if matches!(error.kind(), ErrorKind::Exists(_))
                && args.existing.existing() == Existing::Skip =>
        {
            console.remark(format_args!("{shown} already exists and was kept"));
            Ok(())
        }
        rebuilt => rebuilt.map(|()| phrases::remark_on_rebuilt(recovery, path, console)),
    }
}
