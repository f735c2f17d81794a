//! `oldzip convert`.

mod rows;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::convert::{ConvertOptions, Converted, Mirror, convert};
use crate::extract::Existing;
use crate::panics::contained;
use crate::walk::InputFile;
use crate::{Archive, Error, ErrorKind, Selection};

use crate::cli::exit::{CommandResult, Exit, Failure};
use crate::cli::inputs::{DiskArgs, ImageArgs};
use crate::cli::options::{ExistingArgs, FormatArgs, JobsArgs, ReadArgs, SelectArgs};
use crate::cli::output::{Console, figures};
use crate::cli::packing::{MethodArgs, Tally};
use crate::cli::password::Prompt;
use crate::cli::streams;
use crate::cli::wildcards;
use rows::Rows;

const EXAMPLES: &str = "\
Order, dates, attributes, extra fields and comments are kept, and a note tells
of anything dropped. Names become UTF-8, and nothing is encrypted. Every member
is checked going in, and the result is read back before it appears. If a member
fails, nothing is written without --skip-failed.

If IN is a folder, every archive below it goes to the same place below the
folder OUT, with .zip added to any other name: GAME.EXE becomes GAME.EXE.zip.

Examples:
  oldzip convert OLD.ZIP new.zip
  oldzip convert RUSSIAN.ZIP new.zip -O cp866 -P secret
  oldzip convert cd.iso converted --images
  oldzip convert /media/cdrom converted --skip-failed -n";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An archive, a folder to search for archives, or - for standard input
    #[arg(value_name = "IN", value_parser = wildcards::one_input())]
    input: PathBuf,

    /// The new archive, or the folder for the new archives
    #[arg(value_name = "OUT")]
    output: PathBuf,

    #[command(flatten)]
    method: MethodArgs,

    /// Leave out members that fail, and write the rest
    #[arg(long)]
    skip_failed: bool,

    #[command(flatten)]
    existing: ExistingArgs,
    #[command(flatten)]
    select: SelectArgs,
    #[command(flatten)]
    format: FormatArgs,
    #[command(flatten)]
    images: ImageArgs,
    #[command(flatten)]
    disks: DiskArgs,
    #[command(flatten)]
    jobs: JobsArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args, console: &Console) -> CommandResult {
    let read_options = args.read.options(console)?;
    let mut run = Run::new(args, console)?;
    let mut failed = |error: &Error| run.record(|rows| rows.failure(None, error));
    let first = streams::address(&args.input).inspect_err(&mut failed)?;
    let given = args.disks.given(first.clone()).inspect_err(&mut failed)?;
    let read_options = read_options.guarding(&given.guard());
    let input =
        InputFile::alone(given.node(&read_options).inspect_err(&mut failed)?, &read_options);
    let is_image = || input.enter(input.folder()).map(|disk| disk.is_some());
    let is_collection =
        first.is_folder() || (args.images.images && is_image().inspect_err(&mut failed)?);
    console.catch_interrupts();
    let progress = console.progress();
    if is_collection {
        progress.find_total(given.total_size());
        let mirror = Mirror::of(first, &args.output, read_options)?;
        for found in mirror.treating_images(args.images.treatment()) {
            let found = found.inspect_err(|error| run.record(|rows| rows.failure(None, error)));
            let converted = found.and_then(|(archive, output)| {
                progress.set_message(figures::path(archive.path()));
                run.convert(archive, &output)
            });
            converted.or_else(|error| run.go_on_after(error))?;
        }
        if run.total() == 0 {
            console.problem(format_args!("{}: no archives found", figures::path(&args.input)));
            args.images.hint(Exit::Nothing, console);
            return Ok(Exit::Nothing);
        }
        run.summarise();
    } else {
        progress.set_total(input.node.size());
        let opened = input.node.open_unless_disk(&read_options);
        let archive = opened.inspect_err(|error| run.record(|rows| rows.failure(None, error)))?;
        run.convert(archive, &args.output)?;
    }
    if run.could_skip {
        console.hint("--skip-failed writes the members that are sound");
    }
    run.printing?;
    let did_something = run.whole + run.partial + run.skipped > 0 || !is_collection;
    let exit = Exit::of(did_something, run.partial + run.failed > 0);
    args.images.hint(exit, console);
    Ok(exit)
}

/// The conversion of one archive or many, and how many have come to each end.
struct Run<'a> {
    args: &'a Args,
    console: &'a Console,
    options: ConvertOptions,
    selection: Selection,
    prompt: Prompt<'a>,
    /// `None` for a table.
    rows: Option<Rows<'a>>,
    whole: u64,
    partial: u64,
    skipped: u64,
    failed: u64,
    /// Whether `--skip-failed` would have saved something.
    could_skip: bool,
    /// Kept for the end, since a reader that has gone away is no reason to stop converting.
    printing: io::Result<()>,
}

impl<'a> Run<'a> {
    fn new(args: &'a Args, console: &'a Console) -> Result<Self, Failure> {
        let selection = args.select.selection()?;
        let options = ConvertOptions::new(args.method.options(console)?)
            .selection(selection.clone())
            .skip_failed(args.skip_failed)
            .overwrite(args.existing.overwrite);
        Ok(Self {
            args,
            console,
            options: args.jobs.jobs.into_iter().fold(options, ConvertOptions::jobs),
            selection,
            prompt: Prompt::new(&args.read.password, console),
            rows: args.format.syntax().map(|syntax| Rows::new(syntax, console)).transpose()?,
            whole: 0,
            partial: 0,
            skipped: 0,
            failed: 0,
            could_skip: false,
            printing: Ok(()),
        })
    }

    fn convert(&mut self, mut archive: Archive, output: &Path) -> crate::Result<()> {
        let skips = self.args.existing.existing() == Existing::Skip;
        let converted = if skips && output.is_file() {
            Err(ErrorKind::Exists(output.into()).into())
        } else {
            self.prompt.unlock(&mut archive, &self.selection);
            contained(archive.path(), || convert(&archive, output, &self.options))
        };
        // Another run may have been quicker.
        if skips && converted.as_ref().is_err_and(|it| matches!(it.kind(), ErrorKind::Exists(_))) {
            self.skipped += 1;
            self.record(|rows| rows.skipped(archive.path()));
            return Ok(());
        }
        let converted = converted.inspect_err(|error| {
            self.record(|rows| rows.failure(Some(archive.path()), error));
        })?;
        self.record(|rows| rows.converted(&archive, output, &converted));
        converted.failures().iter().for_each(|error| self.console.error(error));
        if converted.is_written() {
            self.report(&archive, output, &converted);
        } else {
            self.failed += 1;
            self.console.problem(format_args!("{}: not written", figures::path(output)));
            self.could_skip |=
                !self.args.skip_failed && converted.failures().len() < archive.entries().len();
        }
        Ok(())
    }

    fn record(&mut self, write: impl FnOnce(&mut Rows<'a>) -> io::Result<()>) {
        if let (Some(rows), Ok(())) = (&mut self.rows, &self.printing) {
            self.printing = write(rows);
        }
    }

    fn report(&mut self, archive: &Archive, output: &Path, converted: &Converted) {
        let (console, name) = (self.console, figures::path(output));
        console.notes(archive.path(), None, archive.notes());
        if archive.entries().iter().any(|entry| entry.cipher().is_some()) {
            console.remark(format_args!("{name}: not encrypted, unlike the original"));
        }
        converted.notes().iter().for_each(|note| console.remark(format_args!("{name}: {note}")));
        let failures = converted.failures().len() as u64;
        *if failures == 0 { &mut self.whole } else { &mut self.partial } += 1;
        if self.rows.is_some() {
            return;
        }
        let mut tally = Tally::new(output, console);
        converted.members().iter().for_each(|added| tally.add(added));
        if self.printing.is_ok() {
            self.printing = tally.finish(failures);
        }
    }

    fn go_on_after(&mut self, error: Error) -> crate::Result<()> {
        if matches!(error.kind(), ErrorKind::Cancelled) {
            return Err(error);
        }
        self.failed += 1;
        self.console.error(&error);
        Ok(())
    }

    fn total(&self) -> u64 {
        self.whole + self.partial + self.skipped + self.failed
    }

    fn summarise(&mut self) {
        let ends = [
            (self.whole, "converted"),
            (self.partial, "converted in part"),
            (self.skipped, "already there"),
            (self.failed, "not converted"),
        ];
        let ends = ends.iter().filter(|(count, _)| *count > 0);
        let ends: Vec<String> =
            ends.map(|(count, end)| format!("{} {end}", figures::grouped(*count))).collect();
        if !self.console.is_quiet() && self.rows.is_none() && self.printing.is_ok() {
            let total = figures::counted(self.total(), "archive");
            self.printing = writeln!(self.console.out(), "{total}: {}", ends.join(", "));
        }
    }
}
