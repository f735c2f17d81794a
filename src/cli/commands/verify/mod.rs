//! `oldzip verify`.

mod details;
mod rows;
mod sets;
mod table;

use std::path::{Path, PathBuf};

use crate::verify::{Dat, Finding, Reference, Remark, Report, Stray, Verification, VerifyOptions};
use crate::{Error, ErrorKind};

use crate::cli::exit::{CommandResult, Exit, Failure};
use crate::cli::inputs::{DiskArgs, ImageArgs};
use crate::cli::options::{ExistingArgs, FormatArgs, JobsArgs, ReadArgs, SelectArgs};
use crate::cli::output::{Console, figures, hints};
use crate::cli::streams;
use crate::cli::wildcards;
use crate::lists::ArchiveOrList;
use crate::walk::Node;
use details::copy_error;
use rows::Rows;
use table::{summary, write_table};

const EXAMPLES: &str = "\
Files are matched by path in any letter case, and then by content, so those that
were renamed or padded to a whole cluster are found too. Each member is one of:

  ok, padded   the file at its path has its content (and more after it)
  renamed      a file under another name has its content
  different    the file has other content, or other line endings
  missing      nothing has its path or its content
  unchecked    it has no CRC, or its file cannot be read

A DAT describes many sets of files. Each is looked for as an archive or a folder
below DIR, and --only takes a set's name too.

The exit code is 0 if every member is ok, padded or renamed.

Examples:
  oldzip verify GAME.ZIP game
  oldzip verify BACKUP.ZIP FOUND.000 --copy-to restored
  oldzip verify GAME.ZIP floppy.img --images
  oldzip verify SHA256SUMS downloads
  oldzip verify games.dat games -q
  oldzip verify disk1.sfv /media/floppy --format csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("overwrite", |it| it.requires("copy_to")))]
#[command(mut_arg("skip_existing", |it| it.requires("copy_to")))]
#[command(mut_arg("password", |it| it.help("Password for the sets of a DAT, or for AES members that state no CRC; may be repeated")))]
pub struct Args {
    /// An archive, even a damaged or encrypted one, an .sfv list, a list of MD5, SHA-1 or SHA-256 hashes, or a DAT; - is standard input
    #[arg(value_parser = wildcards::one_input())]
    reference: PathBuf,

    /// Folder of the files to check, or one file [default: . or a BagIt manifest's bag]
    #[arg(value_name = "DIR", value_parser = wildcards::one_input())]
    folder: Option<PathBuf>,

    /// Write the matches here under their true names, sizes and dates
    #[arg(long, value_name = "DIR")]
    copy_to: Option<PathBuf>,

    #[command(flatten)]
    existing: ExistingArgs,
    #[command(flatten)]
    select: SelectArgs,
    #[command(flatten)]
    format: FormatArgs,
    #[command(flatten)]
    jobs: JobsArgs,
    #[command(flatten)]
    images: ImageArgs,
    #[command(flatten)]
    disks: DiskArgs,
    #[command(flatten)]
    read: ReadArgs,
}

impl Args {
    /// The folder to search if the reference does not tell where its own files are.
    fn folder(&self) -> &Path {
        self.folder.as_deref().unwrap_or(Path::new("."))
    }

    fn folder_for<'a>(&'a self, reference: &'a Reference) -> &'a Path {
        reference.bag().filter(|_| self.folder.is_none()).unwrap_or(self.folder())
    }
}

pub fn run(args: &Args, console: &Console) -> CommandResult {
    let options = verify_options(args)?;
    let read = args.read.options(console)?;
    let first = streams::address_through(&args.reference, ArchiveOrList::new);
    let located = first.and_then(|first| {
        let given = args.disks.given(first)?;
        let (node, read) = (given.node(&read)?, read.guarding(&given.guard()));
        Ok((Dat::at(&node, &read)?, node, read))
    });
    if let Ok((Some(dat), ..)) = &located {
        return sets::run(dat, args, &options, console);
    }
    let mut records = args
        .format
        .syntax()
        .map(|syntax| Rows::new(syntax, &args.reference, console))
        .transpose()?;
    let opened = located.and_then(|(_, node, read)| Reference::at(&node, &read));
    let checked = opened.and_then(|reference| {
        tell_of_flaws(&reference, console);
        Ok((check(&reference, args, options, console)?, reference))
    });
    let (report, reference) = match checked {
        Ok(checked) => checked,
        Err(error) => return give_up(error, records, console),
    };
    match &mut records {
        Some(rows) => rows.write(&reference, &report)?,
        None => write_table(&report, args.folder_for(&reference), console)?,
    }
    tell_of_problems(&report, console);
    if reference.members().is_empty() {
        console.problem(format_args!("{}: it lists no files", figures::path(&args.reference)));
        return Ok(Exit::Nothing);
    }
    console.aside(summary(&report));
    let exit = Exit::of(true, !reference.is_complete() || !report.findings().iter().all(is_done));
    if exit != Exit::Done {
        let images = args.images.treatment();
        for file in report.strays().iter().map(Stray::file) {
            images.notice(&Node::file(file.path().into()));
        }
        args.images.hint(exit, console);
    }
    Ok(exit)
}

/// Whether it lets the run exit with 0.
fn is_done(finding: &Finding) -> bool {
    finding.verdict().is_accounted_for()
        && copy_error(finding.copied()).is_none()
        && !finding.remarks().contains(&Remark::ListCut)
}

fn verify_options(args: &Args) -> Result<VerifyOptions, Failure> {
    let options =
        VerifyOptions::new().selection(args.select.selection()?).existing(args.existing.existing());
    let options = options.images(args.images.images);
    let options = args.jobs.jobs.into_iter().fold(options, VerifyOptions::jobs);
    Ok(args.copy_to.iter().fold(options, VerifyOptions::copy_to))
}

fn check(
    reference: &Reference,
    args: &Args,
    options: VerifyOptions,
    console: &Console,
) -> crate::Result<Report> {
    if args.copy_to.is_some() {
        console.catch_interrupts();
    }
    let progress = console.progress();
    let verification = Verification::new(reference, args.folder_for(reference), options)?;
    progress.set_total(verification.total_bytes());
    verification.run()
}

fn give_up(error: Error, records: Option<Rows<'_>>, console: &Console) -> CommandResult {
    if let Some(mut rows) = records {
        rows.failure(error.path(), error.reason())?;
    }
    let path = error.path().map(figures::path).unwrap_or_default();
    match error.kind() {
        ErrorKind::NotZip => {
            let what = error.non_archive().map(|what| format!(": {what}")).unwrap_or_default();
            let neither = "neither a ZIP archive nor a list of checksums";
            console.problem(format_args!("{path}: {neither}{what}"));
            // Any other file has just been searched for headers, as `recover` would search it.
            if error.non_archive().is_some() {
                hints::for_error(&error, false).inspect(|hint| console.hint(hint));
            }
            Ok(Exit::Nothing)
        }
        // `oldzip list`, which other commands advise, cannot read a list.
        ErrorKind::NoSuchMember(_) => {
            console.problem(&error);
            console.hint("without --only, every name is shown");
            Ok(Exit::Nothing)
        }
        ErrorKind::OutputIsInput => Err(Failure::Usage(format!(
            "{path} holds files that are being checked, which -o could replace; copy to another folder"
        ))),
        _ => Err(error.into()),
    }
}

fn tell_of_flaws(reference: &Reference, console: &Console) {
    console.notes(reference.path(), None, reference.encoding_note.as_slice());
    for line in reference.bad_lines() {
        console.problem(format_args!("{}: {line}", figures::path(reference.path())));
    }
    for error in reference.damage() {
        match reference.is_complete() {
            true => console.remark(format_args!("{error}; going by the local headers")),
            false => {
                console.problem(format_args!("{error}; there may be more members than are shown"))
            }
        }
    }
}

fn tell_of_problems(report: &Report, console: &Console) {
    let failed_copies = report.findings().iter().filter_map(|it| copy_error(it.copied()));
    report.errors().iter().chain(failed_copies).for_each(|error| console.error(error));
    for finding in report.findings() {
        let is_encrypted = finding.member().entry().is_some_and(|entry| entry.cipher().is_some());
        let hints = finding.remarks().iter().filter_map(|remark| match remark {
            Remark::NoCrc if is_encrypted => {
                Some("with the right password (-P), an AES member's CRC can be worked out")
            }
            Remark::NameGuessed => Some("-O sets the code page of the list, as in -O cp1252"),
            Remark::NameCut => Some("`Get-FileHash ... | Export-Csv` saves the names whole"),
            Remark::MayBeChance(_) => {
                Some("fewer files, or fewer members (--only), make a match surer")
            }
            _ => None,
        });
        hints.for_each(|hint| console.hint(hint));
    }
}
