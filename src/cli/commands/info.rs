//! `oldzip info`: describes one archive or disk image, or catalogues a collection.

mod description;
mod image;
mod page;
mod rows;

use std::io::{self, Write};
use std::path::PathBuf;

use crate::collection::{Collection, Event, Task};
use crate::walk::InputFile;
use crate::{Error, HashAlgorithm, Limit};

use crate::cli::batch::{PassedOver, announce_image, none_found};
use crate::cli::exit::{CommandResult, Exit};
use crate::cli::hashes::{self, Hashes};
use crate::cli::inputs::{DiskArgs, Given, ImageArgs};
use crate::cli::options::{FormatArgs, JobsArgs, ReadArgs};
use crate::cli::output::{Console, figures};
use crate::cli::wildcards;
use description::{Description, Findings};
use rows::Rows;

const EXAMPLES: &str = "\
Members are decoded, since some oddities show only then. Names that are not
ASCII are shown in each likely encoding: give the one that reads well to -O.
With --format jsonl or csv, there is one record for each archive.

Examples:
  oldzip info SETUP.EXE
  oldzip info floppy.img
  oldzip info disk1/BACKUP.ZIP --disks disk2/BACKUP.ZIP
  oldzip info /media/cdrom --format csv --hash md5,sha256 > catalogue.csv";

/// `info` has no `--all-files`.
const LOOSE_FILES: &str = "`oldzip list --all-files` shows every file on an image";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Archives, disk images, folders to search for archives, or - for standard input
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    paths: Vec<PathBuf>,

    /// Take paths from FILE (- for standard input), separated by line ends or NULs
    #[arg(long, value_name = "FILE", conflicts_with = "further", value_parser = wildcards::one_input())]
    files_from: Option<PathBuf>,

    #[command(flatten)]
    disks: DiskArgs,
    #[command(flatten)]
    format: FormatArgs,

    /// Report a hash of each archive's file; several take commas
    #[arg(long, value_parser = hashes::parser(), value_delimiter = ',')]
    hash: Vec<HashAlgorithm>,

    /// Also go into archives within archives
    #[arg(long)]
    nested: bool,

    #[command(flatten)]
    images: ImageArgs,
    #[command(flatten)]
    jobs: JobsArgs,
    #[command(flatten)]
    read: ReadArgs,

    /// Most levels of archives within archives
    #[arg(long, value_name = "N", default_value_t = Limit::Depth.default_value(), help_heading = "Limits")]
    max_depth: u64,
}

pub fn run(args: &Args, console: &Console) -> CommandResult {
    let options = args.read.options(console)?.limit(Limit::Depth, args.max_depth);
    let given = args.disks.after(&args.paths, args.files_from.clone()).given()?;
    let (syntax, hashes) = (args.format.syntax(), Hashes::new(&args.hash));
    let (mut enters_images, mut refusal) = (args.images.images, None);

    if given.is_one_archive() && !enters_images {
        let input = given.node(&options).map(|node| InputFile::alone(node, &options));
        if syntax.is_some() {
            // Records are about archives, so those on the image must be meant.
            enters_images =
                input.is_ok_and(|it| it.enter(it.folder()).is_ok_and(|it| it.is_some()));
        } else {
            let input = input?;
            if let Some(disk) = input.enter(input.folder())? {
                let digest = description::digest_of(&input.node, hashes, &options);
                return image::describe(&disk, hashes, digest.as_deref(), console);
            }
            // One that is too large to decode, as a ZIP bomb is, still has its directory to describe.
            let archive = input.node.open_archive(&options)?;
            refusal = archive.check_output(archive.entries()).err();
        }
    }
    let collection = match refusal {
        Some(_) => Collection::new(Task::List),
        None => Collection::new(Task::Test).digest(description::new_head).nested(args.nested),
    };
    let collection = collection.read_options(options.clone()).images(enters_images);
    let collection = args.jobs.jobs.into_iter().fold(collection, Collection::jobs);
    let rows = syntax.map(|syntax| Rows::new(syntax, hashes, &options, console)).transpose()?;
    let catalogue = Catalogue {
        console,
        hashes,
        rows,
        findings: None,
        archives: 0,
        has_started: false,
        has_failures: false,
    };
    catalogue.run(collection, &given, refusal.as_ref())
}

/// Turns the events of a run into a record or a page for each archive.
struct Catalogue<'a> {
    console: &'a Console,
    hashes: Hashes,
    /// `None` for pages.
    rows: Option<Rows<'a>>,
    /// Those of the archive that is open.
    findings: Option<Findings>,
    archives: u64,
    /// Whether there is a page above, from which the next has to stand apart.
    has_started: bool,
    has_failures: bool,
}

impl<'a> Catalogue<'a> {
    /// `refusal` is why the collection does not decode.
    fn run(
        mut self,
        collection: Collection<'_>,
        given: &Given,
        refusal: Option<&Error>,
    ) -> CommandResult {
        let console = self.console;
        let (inputs, progress) = (given.inputs()?, console.progress());
        progress.find_total(given.total_size());
        let (mut passed_over, mut written) = (PassedOver::default(), Ok(()));
        let finished = collection.run(inputs, |event| {
            passed_over.add(&event);
            if written.is_ok() {
                written = self.add(&event).inspect_err(|_| console.monitor().cancel());
            }
        });
        drop(progress);
        written?;
        finished?;
        refusal.inspect(|error| console.error(error));
        let exit = match (self.archives > 0, self.has_failures || refusal.is_some()) {
            (false, false) => none_found(given, console),
            (has_opened, has_failures) => Exit::of(has_opened, has_failures),
        };
        passed_over.lines().into_iter().for_each(|line| console.aside(line));
        passed_over.hint_with(LOOSE_FILES, exit, console);
        Ok(exit)
    }

    fn add(&mut self, event: &Event<'_>) -> io::Result<()> {
        match *event {
            Event::Opened(_) => self.findings = Some(Findings::default()),
            Event::Member { archive, entry, report, .. } => {
                let findings = self.findings.get_or_insert_default();
                if let Some(failure) = findings.add_member(archive, entry, report) {
                    self.fail(failure);
                }
            }
            Event::Failed(error) => {
                self.fail(error);
                match (&mut self.findings, &mut self.rows) {
                    (Some(findings), _) => findings.add_failure(error),
                    (None, Some(rows)) => rows.write_failure(error)?,
                    (None, None) => {}
                }
            }
            Event::Closed(archive) => {
                let findings = self.findings.take().unwrap_or_default();
                self.archives += 1;
                self.write(&Description::new(archive, findings, self.hashes))?;
            }
            Event::Image { path, image, .. } => {
                announce_image(path, image, self.console);
                if self.rows.is_none() {
                    let out = &mut self.next_page()?;
                    figures::field(out, "Image", figures::path(path))?;
                    image::write_volumes(image, out)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn fail(&mut self, error: &Error) {
        self.has_failures = true;
        self.console.error(error);
    }

    fn write(&mut self, description: &Description<'_>) -> io::Result<()> {
        match &mut self.rows {
            Some(rows) => rows.write(description)?,
            None => page::write(description, &mut self.next_page()?)?,
        }
        self.console.flush_to_terminal()
    }

    fn next_page(&mut self) -> io::Result<impl Write + use<'a>> {
        let mut out = self.console.out();
        if std::mem::replace(&mut self.has_started, true) {
            writeln!(out, "\n{:-<79}\n", "")?;
        }
        Ok(out)
    }
}
