//! `oldzip recover` on one file, or on one set of disks.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::args::Args;
use super::phrases;
use super::report::{Layout, Report};
use super::tally::Tally;
use crate::cli::exit::{CommandResult, Exit, Failure};
use crate::cli::inputs::Given;
use crate::cli::map::GivenMap;
use crate::cli::output::{Console, Progress, Share, figures};
use crate::cli::password::{ATTEMPTS, Prompt};
use crate::extract::Existing;
use crate::recover::{RecoverOptions, Recovery, unread_container, words};
use crate::storage::guard::Guard;
use crate::walk::Node;
use crate::{Error, ErrorKind, MemberReport, Monitor, ReadOptions};

pub fn run(args: &Args, given: &Given, console: &Console) -> CommandResult {
    let map = args.map.as_deref().zip(given.paths.first());
    let map = map.map(|(path, input)| GivenMap::read(path, input)).transpose()?;
    let unreadable = map.as_ref().map(|map| map.unreadable(console)).transpose()?;
    let options = args.options()?.unreadable(unreadable.into_iter().flatten());
    let mut report = Report::new(Layout::One, args, console)?;
    let progress = console.progress();
    // A set goes by its last disk.
    let path = given.paths.last().map_or(Path::new(""), |last| &last.path);
    let recovery = match open(args, given, &options, &progress, console) {
        Err(Failure::Library(error)) if !matches!(error.kind(), ErrorKind::Cancelled) => {
            report.failure(path, &error)?;
            return Ok(Exit::Nothing);
        }
        opened => opened?,
    };
    map.inspect(|map| map.remark_on_length(recovery.file_size(), console));
    progress.set_message("writing");
    let extract = |folder| recovery.extract(folder, args.existing.existing());
    let written = args.directory.as_ref().map(extract).transpose()?.unwrap_or_default();
    let files = Guard::default()
        .with(written.iter().filter_map(MemberReport::path).filter(|it| it.is_file()));
    let clash = args.rebuild.as_deref().filter(|output| files.covers(output));
    let output = args.rebuild.as_deref().filter(|_| clash.is_none());
    let rebuilt = output.map(|path| rebuild(&recovery, path, args, console));
    drop(progress);

    for error in options.unreadable_copies() {
        phrases::remark_on_unreadable_copy(&error, console);
    }
    report.recovery(path, &recovery, &written)?;
    let (mut tally, is_table) = (Tally::of(&recovery, &written), args.format.syntax().is_none());
    if matches!(rebuilt, Some(Ok(true))) {
        tally.add_rebuilt();
    }
    if is_table {
        phrases::tell_though_quiet(&recovery, path, console)?;
    }
    if !console.is_quiet() {
        console.summary_line(&tally.about_writing(args), is_table)?;
    }
    if args.with.is_empty() && !args.no_repair && words::could_use_copies(&recovery) {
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
    Ok(tally.exit())
}

/// Says before the search, which can take long, that it will not get at most of `input`.
fn remark_on_container(input: &Node, console: &Console) {
    let format = match input.peek().and_then(|source| unread_container(&source)) {
        Some(ErrorKind::ForeignImage(format)) => format.to_string(),
        Some(ErrorKind::ForeignFormat(format)) => format.to_string(),
        _ => return,
    };
    console.remark(format_args!(
        "{}: the {format} format is not read, so this only looks for members that lie whole in its bytes",
        figures::path(input.address())
    ));
}

/// Asks for a password if one is needed, none was given and someone is there to answer.
fn open(
    args: &Args,
    given: &Given,
    options: &RecoverOptions,
    progress: &Progress,
    console: &Console,
) -> Result<Recovery, Failure> {
    let mut reading = args.read_options(given, console)?;
    let located = options.clone().read_options(reading.clone());
    if let Some(output) = &args.rebuild {
        refuse_early(output, &located.guard(), args)?;
    }
    let input = match &given.paths[..] {
        [only] if !given.are_disks => located.locate(only)?,
        _ => given.node(&reading)?,
    };
    remark_on_container(&input, console);
    let search = |reading: &ReadOptions| {
        let spent = Monitor::new();
        let options = options.clone().read_options(reading.clone()).search_monitor(spent.clone());
        if let length @ 1.. = input.size() {
            progress.set_total(console.monitor().bytes_done().saturating_add(length));
        }
        showing_budget(progress, &spent, args.budget(), || options.open_node(&input))
    };
    let mut recovery = search(&reading)?;
    let prompt = Prompt::new(&args.read.password, console);
    for _ in 0..ATTEMPTS {
        let answer = recovery.locked().and_then(|entry| prompt.ask_for(entry, input.address()));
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
fn refuse_early(output: &Path, guard: &Guard, args: &Args) -> Result<(), Error> {
    guard.check(output)?;
    match args.existing.existing() {
        Existing::Keep if output.symlink_metadata().is_ok() => {
            Err(ErrorKind::Exists(output.into()).into())
        }
        _ => Ok(()),
    }
}

/// Whether the archive was written.
fn rebuild(
    recovery: &Recovery,
    path: &Path,
    args: &Args,
    console: &Console,
) -> crate::Result<bool> {
    let shown = figures::path(path);
    if !recovery.can_be_rebuilt() {
        console.problem(format_args!("no member is sound, so {shown} was not written"));
        return Ok(false);
    }
    match recovery.rebuild(path, args.existing.overwrite) {
        Err(error)
            if matches!(error.kind(), ErrorKind::Exists(_))
                && args.existing.existing() == Existing::Skip =>
        {
            console.remark(format_args!("{shown} already exists and was kept"));
            Ok(false)
        }
        rebuilt => {
            rebuilt?;
            phrases::remark_on_rebuilt(recovery, path, console);
            Ok(true)
        }
    }
}
