//! `oldzip recover`.

mod report;

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{fs, thread};

use crate::extract::Existing;
use crate::recover::{Member, Problem, RecoverOptions, Recovery};
use crate::{Error, ErrorKind, MemberReport, Monitor, ReadOptions};

use crate::cli::exit::{CommandResult, Exit, Failure};
use crate::cli::options::{ExistingArgs, FormatArgs, JobsArgs, ReadArgs, parse_size};
use crate::cli::output::{Console, Progress, Share, figures};
use crate::cli::password::{ATTEMPTS, Prompt};
use report::Report;

const EXAMPLES: &str = "\
FILE is never changed. Only members whose CRC checks out get their own name;
what decodes of the others is NAME.partial. Several archives in one FILE each
get a folder. With neither -d nor --rebuild, nothing is written and the report
tells what could be had.

Repair undoes one flipped bit in a member, and transfers in text mode: LF to
CR LF, CR LF to LF, and NUL dropped after CR.

Examples:
  oldzip recover BROKEN.ZIP -d saved
  oldzip recover BROKEN.ZIP --rebuild SOUND.ZIP
  oldzip recover floppy.img -d saved --format csv > report.csv
  oldzip recover BROKEN.ZIP -d saved --budget 100G";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A damaged archive, a self-extractor or a disk image
    file: PathBuf,

    /// Folder to put the files into; it is created if need be
    #[arg(short, long, value_name = "DIR")]
    directory: Option<PathBuf>,

    /// Write a sound archive of the members that check out
    #[arg(long, value_name = "OUT.zip")]
    rebuild: Option<PathBuf>,

    #[command(flatten)]
    existing: ExistingArgs,

    /// Bytes that the searches for repairs may decode, all together [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    budget: Option<u64>,

    /// Only salvage: take what checks out as it lies
    #[arg(long, conflicts_with = "budget")]
    no_repair: bool,

    #[command(flatten)]
    format: FormatArgs,
    #[command(flatten)]
    jobs: JobsArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args, console: &Console) -> CommandResult {
    console.catch_interrupts();
    let mut report = Report::new(&args.file, args.format.syntax(), console)?;
    let progress = console.progress();
    let recovery = match open(args, &progress, console) {
        Err(Failure::Library(error)) if !matches!(error.kind(), ErrorKind::Cancelled) => {
            report.failure(&error)?;
            return Ok(Exit::Nothing);
        }
        opened => opened?,
    };
    progress.set_message("writing");
    let extract = |folder| recovery.extract(folder, args.existing.existing());
    let written = args.directory.as_ref().map(extract).transpose()?;
    let files = written.iter().flatten().filter_map(MemberReport::path);
    let clash = args.rebuild.as_deref().filter(|output| is_among(output, files));
    let output = args.rebuild.as_deref().filter(|_| clash.is_none());
    let rebuilt = output.map(|path| rebuild(&recovery, path, args, console));
    drop(progress);

    report.members(&recovery, written.as_deref())?;
    if let Some(path) = clash.map(figures::path) {
        console
            .problem(format_args!("{path} is a recovered member, so no archive was rebuilt there"));
        return Ok(Exit::Partly);
    }
    match rebuilt.transpose() {
        Err(error) if written.is_some() && !matches!(error.kind(), ErrorKind::Cancelled) => {
            console.error(&error);
            return Ok(Exit::Partly);
        }
        rebuilt => rebuilt?,
    };
    let errors = Vec::from_iter(written.iter().flatten().filter_map(MemberReport::error));
    let cannot_write = !errors.is_empty()
        && errors.iter().all(|error| matches!(error.kind(), ErrorKind::Write { .. }))
        && written.iter().flatten().all(|report| report.path().is_none());
    Ok(Exit::of(!cannot_write, !recovery.is_complete() || !errors.is_empty()))
}

/// Asks for a password if one is needed, none was given and someone is there to answer.
fn open(args: &Args, progress: &Progress, console: &Console) -> Result<Recovery, Failure> {
    let mut reading = args.read.options(console)?;
    if let Some(output) = &args.rebuild {
        refuse_early(output, args)?;
    }
    let mut recovery = search(args, &reading, progress, console)?;
    let prompt = Prompt::new(&args.read.password, console);
    for _ in 0..ATTEMPTS {
        let Some(locked) = recovery.members().find(|member| is_locked(member)) else { break };
        let Some(password) = prompt.ask_for(locked.entry(), &args.file) else { break };
        reading = reading.password(password);
        recovery = search(args, &reading, progress, console)?;
    }
    Ok(recovery)
}

fn is_locked(member: &Member) -> bool {
    let Some(Problem::Failed(error)) = member.problem() else { return false };
    matches!(error.kind(), ErrorKind::PasswordNeeded | ErrorKind::WrongPassword)
}

/// The bar follows the scan, and then the budget.
fn search(
    args: &Args,
    reading: &ReadOptions,
    progress: &Progress,
    console: &Console,
) -> crate::Result<Recovery> {
    let (budget, monitor) = (args.budget.unwrap_or(RecoverOptions::DEFAULT_BUDGET), Monitor::new());
    let options = RecoverOptions::new()
        .read_options(reading.clone())
        .repair(!args.no_repair)
        .budget(budget)
        .search_monitor(monitor.clone());
    let options = args.jobs.jobs.into_iter().fold(options, RecoverOptions::jobs);
    if let Ok(length @ 1..) = fs::metadata(&args.file).map(|metadata| metadata.len()) {
        progress.set_total(console.monitor().bytes_done().saturating_add(length));
    }
    let (working, is_done) = mpsc::channel::<()>();
    let show_budget = move || {
        while is_done.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
            if let spent @ 1.. = monitor.bytes_done() {
                progress
                    .set_share(Share { part: spent, whole: budget }, "of the budget for repairs");
            }
        }
    };
    thread::scope(|scope| {
        // Without the thread, the bar just stays at the end of the scan.
        let _ = thread::Builder::new().spawn_scoped(scope, show_budget);
        let _working = working;
        options.open(&args.file)
    })
}

/// A search can take long, so an output that will be refused is refused before it.
fn refuse_early(output: &Path, args: &Args) -> Result<(), Error> {
    match args.existing.existing() {
        _ if is_among(output, [&*args.file]) => {
            Err(Error::from(ErrorKind::OutputIsInput).in_file(output))
        }
        Existing::Keep if output.symlink_metadata().is_ok() => {
            Err(ErrorKind::Exists(output.into()).into())
        }
        _ => Ok(()),
    }
}

fn is_among<'a>(path: &Path, files: impl IntoIterator<Item = &'a Path>) -> bool {
    let Ok(real) = fs::canonicalize(path) else { return false };
    files.into_iter().any(|file| fs::canonicalize(file).is_ok_and(|file| file == real))
}

fn rebuild(recovery: &Recovery, path: &Path, args: &Args, console: &Console) -> crate::Result<()> {
    let shown = figures::path(path);
    if !recovery.is_complete() && !recovery.members().any(|member| member.condition().is_sound()) {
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
        rebuilt => rebuilt,
    }
}
