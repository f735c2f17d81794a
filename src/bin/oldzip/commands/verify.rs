//! `oldzip verify`.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use oldzip::text::printable;
use oldzip::verify::{
    Copied, Finding, LooseFile, Reference, Remark, Report, Stray, Verdict, Verification,
    VerifyOptions,
};
use oldzip::{Error, ErrorKind, Outcome, ReadOptions};

use crate::exit::{CommandResult, Exit, Failure};
use crate::options::{DiskArgs, ExistingArgs, FormatArgs, JobsArgs, ReadArgs, SelectArgs};
use crate::output::records::{MEMBER_COLUMNS, Records, Syntax, Value, member_fields};
use crate::output::{Console, figures};

const EXAMPLES: &str = "\
Files are matched by path in any letter case, and then by content, so those that
were renamed or padded to a whole cluster are found too. Each member is one of:

  ok, padded   the file at its path has its content (and more after it)
  renamed      a file under another name has its content
  different    the file has other content, or other line endings
  missing      nothing has its path or its content
  unchecked    it has no CRC, or its file cannot be read

The exit code is 0 if every member is ok, padded or renamed.

Examples:
  oldzip verify GAME.ZIP game
  oldzip verify BACKUP.ZIP FOUND.000 --copy-to restored
  oldzip verify disk1.sfv /media/floppy --format csv";

const COLUMNS: [&str; 6] = ["status", "detail", "file", "file_size", "file_crc32", "path"];
const WIDTH: usize = 80;
/// The longest status, and a gap.
const INDENT: usize = 11;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("overwrite", |it| it.requires("copy_to")))]
#[command(mut_arg("skip_existing", |it| it.requires("copy_to")))]
#[command(mut_arg("password", |it| it.help("Password, needed only for AES members that state no CRC; may be repeated")))]
pub struct Args {
    /// An archive, even a damaged or encrypted one, or an .sfv list
    reference: PathBuf,

    /// Folder of the files to check, or one file
    #[arg(value_name = "DIR", default_value = ".")]
    folder: PathBuf,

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
    disks: DiskArgs,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args, console: &Console) -> CommandResult {
    let options = verify_options(args)?;
    let read = args.read.options(console)?;
    let mut records = args
        .format
        .syntax()
        .map(|syntax| Rows::new(syntax, &args.reference, console))
        .transpose()?;
    let checked = open(args, &read).and_then(|reference| {
        tell_of_flaws(&reference, console);
        Ok((check(&reference, args, options, console)?, reference))
    });
    let (report, reference) = match checked {
        Ok(checked) => checked,
        Err(error) => return give_up(error, records, console),
    };
    match &mut records {
        Some(rows) => rows.write(&reference, &report)?,
        None => write_table(&report, &args.folder, console)?,
    }
    tell_of_problems(&report, console);
    if reference.members().is_empty() {
        console.problem(format_args!("{}: it lists no files", figures::path(&args.reference)));
        return Ok(Exit::Nothing);
    }
    console.aside(summary(&report));
    let is_done =
        |finding: &Finding| finding.verdict().is_accounted_for() && copy_error(finding).is_none();
    Ok(Exit::of(true, !reference.is_complete() || !report.findings().iter().all(is_done)))
}

fn open(args: &Args, options: &ReadOptions) -> oldzip::Result<Reference> {
    // A pipe cannot be tried as an archive first, as it can be read only once.
    match args.reference.is_file().then(|| args.disks.open(&args.reference, options)) {
        Some(Ok(archive)) => Reference::from_archive(archive),
        Some(Err(error)) if error.path() != Some(&args.reference) => Err(error),
        _ => Reference::open(&args.reference, options),
    }
}

fn verify_options(args: &Args) -> Result<VerifyOptions, Failure> {
    let options =
        VerifyOptions::new().selection(args.select.selection()?).existing(args.existing.existing());
    let options = args.jobs.jobs.into_iter().fold(options, VerifyOptions::jobs);
    Ok(args.copy_to.iter().fold(options, VerifyOptions::copy_to))
}

fn check(
    reference: &Reference,
    args: &Args,
    options: VerifyOptions,
    console: &Console,
) -> oldzip::Result<Report> {
    if args.copy_to.is_some() {
        console.catch_interrupts();
    }
    let progress = console.progress();
    let verification = Verification::new(reference, &args.folder, options)?;
    progress.set_total(verification.total_bytes());
    verification.run()
}

fn give_up(error: Error, records: Option<Rows<'_>>, console: &Console) -> CommandResult {
    if let Some(mut rows) = records {
        rows.failure(error.path(), error.kind())?;
    }
    let path = error.path().map(figures::path).unwrap_or_default();
    match error.kind() {
        ErrorKind::NotZip => {
            console.problem(format_args!("{path}: neither a ZIP archive nor an .sfv list"));
            Ok(Exit::Nothing)
        }
        ErrorKind::OutputIsInput => Err(Failure::Usage(format!(
            "{path} holds files that are being checked, which -o could replace; copy to another folder"
        ))),
        _ => Err(error.into()),
    }
}

fn tell_of_flaws(reference: &Reference, console: &Console) {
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
    let failed_copies = report.findings().iter().filter_map(copy_error);
    report.errors().iter().chain(failed_copies).for_each(|error| console.error(error));
    for finding in report.findings() {
        let is_encrypted = finding.member().entry().is_some_and(|entry| entry.cipher().is_some());
        let hints = finding.remarks().iter().filter_map(|remark| match remark {
            Remark::NoCrc if is_encrypted => {
                Some("with the right password (-P), an AES member's CRC can be worked out")
            }
            Remark::NameGuessed => Some("-O sets the code page of the list, as in -O cp1252"),
            Remark::MayBeChance(_) => {
                Some("fewer files, or fewer members (--only), make a match surer")
            }
            _ => None,
        });
        hints.for_each(|hint| console.hint(hint));
    }
}

fn copy_error(finding: &Finding) -> Option<&Error> {
    match finding.copied()?.outcome() {
        Outcome::Failed(error) => Some(error),
        _ => None,
    }
}

/// All that there is to say beyond the verdict and the file's name.
fn details(finding: &Finding) -> Vec<String> {
    let member = finding.member();
    let sums = |crc: Option<_>, size: Option<u64>| {
        let crc = crc.map(|crc: oldzip::Crc32| format!("CRC {crc}"));
        let size = size.map(|size| figures::counted(size, "byte"));
        crc.into_iter().chain(size).collect::<Vec<_>>().join(", ")
    };
    let mut details = Vec::new();
    if let (Verdict::Different, Some(file)) = (finding.verdict(), finding.file()) {
        details.push(format!("expected {}", sums(member.crc32(), member.size())));
        details.push(format!("found {}", sums(Some(file.crc32()), Some(file.size()))));
    }
    details.extend(finding.remarks().iter().map(Remark::to_string));
    if let Some(copied) = finding.copied() {
        details.extend(match copied.outcome() {
            Outcome::Failed(error) => Some(format!("not copied: {}", error.kind())),
            Outcome::Skipped => Some("not copied: a file has its name".into()),
            _ => None,
        });
        details.extend(copied.notes().iter().map(ToString::to_string));
    }
    details
}

fn stray_status(stray: &Stray) -> (&'static str, Option<String>) {
    match stray.duplicate_of() {
        Some(name) => ("duplicate", Some(format!("also matches {}", printable(name)))),
        None => ("extra", None),
    }
}

fn write_table(report: &Report, folder: &Path, console: &Console) -> io::Result<()> {
    let shown = |file: &LooseFile| {
        let below =
            file.path().strip_prefix(folder).ok().filter(|below| below.file_name().is_some());
        figures::path(below.unwrap_or(file.path()))
    };
    let mut out = console.out();
    for finding in report.findings() {
        if console.is_quiet() && finding.verdict().is_accounted_for() {
            continue;
        }
        let name = printable(finding.member().name());
        let is_elsewhere =
            |file: &String| file.replace('\\', "/").to_lowercase() != name.to_lowercase();
        let preposition =
            if finding.verdict() == Verdict::Different { "compared with" } else { "found as" };
        let elsewhere = finding
            .file()
            .map(shown)
            .filter(is_elsewhere)
            .map(|file| format!("{preposition} {file}"));
        write_row(
            &mut out,
            finding.verdict(),
            &name,
            elsewhere.into_iter().chain(details(finding)),
        )?;
    }
    for stray in report.strays().iter().filter(|_| !console.is_quiet()) {
        let (status, detail) = stray_status(stray);
        write_row(&mut out, status, &shown(stray.file()), detail.into_iter())?;
    }
    Ok(())
}

fn write_row(
    out: &mut impl Write,
    status: impl Display,
    name: &str,
    details: impl Iterator<Item = String>,
) -> io::Result<()> {
    writeln!(out, "{status:INDENT$}{name}")?;
    details.into_iter().try_for_each(|detail| writeln!(out, "{}", wrapped(&detail, INDENT + 2)))
}

/// `text` in indented lines that fit the screen, unless one word is too long for that.
fn wrapped(text: &str, indent: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines
            .last_mut()
            .filter(|line| line.chars().count() + 1 + word.chars().count() <= WIDTH)
        {
            Some(line) => line.extend([" ", word]),
            None => lines.push(format!("{:indent$}{word}", "")),
        }
    }
    lines.join("\n")
}

fn summary(report: &Report) -> String {
    let mut counts = BTreeMap::<Verdict, u64>::new();
    report.findings().iter().for_each(|finding| *counts.entry(finding.verdict()).or_default() += 1);
    let counts: Vec<_> = counts
        .iter()
        .map(|(verdict, count)| format!("{} {verdict}", figures::grouped(*count)))
        .collect();
    let mut text = figures::counted(report.findings().len() as u64, "member");
    if !counts.is_empty() {
        text += &format!(": {}", counts.join(", "));
    }
    if !report.strays().is_empty() {
        text += &format!("; {}", figures::counted(report.strays().len() as u64, "other file"));
    }
    let outcomes = || report.findings().iter().filter_map(Finding::copied).map(Copied::outcome);
    let written = outcomes().filter(|outcome| matches!(outcome, Outcome::Done)).count();
    let present = outcomes().filter(|outcome| matches!(outcome, Outcome::AlreadyThere)).count();
    for (count, what) in [(written, "copied"), (present, "already copied")] {
        if count > 0 {
            text += &format!("; {} {what}", figures::grouped(count as u64));
        }
    }
    wrapped(&text, 0)
}

/// The `jsonl` and `csv` records.
struct Rows<'a> {
    records: Records<Box<dyn Write + 'a>>,
    reference: &'a Path,
}

impl<'a> Rows<'a> {
    fn new(syntax: Syntax, reference: &'a Path, console: &'a Console) -> io::Result<Self> {
        let output: Box<dyn Write> = Box::new(console.out());
        let records = Records::new(syntax, MEMBER_COLUMNS.into_iter().chain(COLUMNS), output)?;
        Ok(Self { records, reference })
    }

    fn write(&mut self, reference: &Reference, report: &Report) -> io::Result<()> {
        report.findings().iter().try_for_each(|finding| self.finding(finding))?;
        for stray in report.strays() {
            let (status, detail) = stray_status(stray);
            let own = [status.into(), detail.unwrap_or_default().into()];
            let fields = member_fields(Some(self.reference), None).into_iter().chain(own);
            self.records
                .write(fields.chain(file_fields(Some(stray.file()))).chain([Value::Absent]))?;
        }
        reference.bad_lines().iter().try_for_each(|line| self.failure(None, line))?;
        let damage = reference.damage().iter().filter(|_| !reference.is_complete());
        damage.chain(report.errors()).try_for_each(|error| self.failure(error.path(), error.kind()))
    }

    fn finding(&mut self, finding: &Finding) -> io::Result<()> {
        let member = finding.member();
        let [archive, _, method, _, compressed_size, ..] =
            member_fields(Some(self.reference), member.entry());
        let (crc, modified) =
            (member.crc32().map(Value::shown), member.modified().map(Value::shown));
        let common = [
            archive,
            member.name().into(),
            method,
            member.size().into(),
            compressed_size,
            crc.into(),
            modified.into(),
        ];
        let status = if copy_error(finding).is_some() {
            "failed".into()
        } else {
            Value::shown(finding.verdict())
        };
        let own = [status, details(finding).join(". ").into()]
            .into_iter()
            .chain(file_fields(finding.file()));
        let copy = finding.copied().and_then(Copied::path).into();
        self.records.write(common.into_iter().chain(own).chain([copy]))
    }

    fn failure(&mut self, path: Option<&Path>, cause: impl Display) -> io::Result<()> {
        let file = path.filter(|path| *path != self.reference).into();
        let own = [
            "failed".into(),
            Value::shown(cause),
            file,
            Value::Absent,
            Value::Absent,
            Value::Absent,
        ];
        self.records.write(member_fields(Some(self.reference), None).into_iter().chain(own))
    }
}

fn file_fields(file: Option<&LooseFile>) -> [Value<'_>; 3] {
    let crc = file.map(|file| Value::shown(file.crc32()));
    [file.map(LooseFile::path).into(), file.map(LooseFile::size).into(), crc.into()]
}
