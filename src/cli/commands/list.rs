//! `oldzip list`.

use std::io::{self, Write};

use crate::collection::{Event, FileFormat, FileReport, Task};
use crate::hash::Algorithms;
use crate::lists::Checksum;
use crate::text::{printable, printable_block};
use crate::{Archive, Crc32, Entry, EntryKind, MemberReport, Selection};
use clap::ValueEnum;

use crate::cli::batch::{Batch, BatchArgs, MemberRecords, PassedOver};
use crate::cli::exit::{CommandResult, Exit, Failure};
use crate::cli::options::{Format, HeaderArgs};
use crate::cli::output::Console;
use crate::cli::output::figures::{self, counted, saved};
use crate::cli::output::row::Row;

const EXAMPLES: &str = "\
Examples:
  oldzip list GAME.ZIP
  oldzip list -1 GAME.ZIP '*.txt'
  oldzip list -O cp866 RUSSIAN.ZIP
  oldzip list /media/cdrom --only wbat.com
  oldzip list /media/cdrom --format csv --hash md5,sha1
  oldzip list floppy.img --all-files
  oldzip list GAME.ZIP --format sfv > game.sfv";

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum ListFormat {
    Table,
    Jsonl,
    Csv,
    Sfv,
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Form of the listing; sfv is a checksum list
    #[arg(long, value_enum, default_value_t = ListFormat::Table)]
    format: ListFormat,
    /// Print the members' names alone, one a line
    #[arg(short = '1', long, conflicts_with_all = ["format", "hash"])]
    names_only: bool,
    #[command(flatten)]
    header: HeaderArgs,
    #[command(flatten)]
    batch: BatchArgs,
}

pub fn run(args: &Args, console: &Console) -> CommandResult {
    let (exit, passed_over) = list(args, console)?;
    passed_over.lines().into_iter().for_each(|line| console.aside(line));
    passed_over.hint(exit, console);
    Ok(exit)
}

fn list(args: &Args, console: &Console) -> Result<(Exit, PassedOver), Failure> {
    let batch = Batch::new(&args.batch, console)?;
    let list = |show: &mut dyn FnMut(&Event<'_>) -> io::Result<()>| batch.run(Task::List, show);
    if args.names_only {
        return list(&mut |event| match event {
            Event::Member { entry, .. } => writeln!(console.out(), "{}", printable(entry.name())),
            Event::File(report) if report.image().is_some() => {
                writeln!(console.out(), "{}", shown_name(report))
            }
            _ => Ok(()),
        });
    }
    let format = match args.format {
        ListFormat::Sfv => return list(&mut |event| write_sfv(event, console)),
        ListFormat::Table => Format::Table,
        ListFormat::Jsonl => Format::Jsonl,
        ListFormat::Csv => Format::Csv,
    };
    if let Some(syntax) = args.header.syntax(format) {
        let mut records = MemberRecords::new(syntax, &Task::List, &args.batch, console)?;
        return list(&mut |event| records.write(event));
    }
    let mut table = Table {
        hashes: args.batch.hashes().0,
        search: batch.search().cloned(),
        ..Table::default()
    };
    let ending = list(&mut |event| table.write(event, console))?;
    if table.archives > 1 && !console.is_quiet() {
        writeln!(console.out(), "\n{}: {}", counted(table.archives, "archive"), table.all)?;
    }
    Ok(ending)
}

fn write_sfv(event: &Event<'_>, console: &Console) -> io::Result<()> {
    match *event {
        Event::Opened(archive) => writeln!(console.out(), "; {}", figures::path(archive.path())),
        Event::Member { archive, entry, report, .. } if entry.kind() == EntryKind::File => {
            // Zero may only mean that the writer left the CRC to the local header.
            let is_blank = report.crc32() == Some(Crc32::default());
            let found = is_blank.then(|| archive.test(entry).ok()).flatten();
            match found.map(|verified| verified.crc32()).or(report.crc32()) {
                Some(crc) => writeln!(console.out(), "{}", Checksum::new(entry.name(), crc)),
                None => {
                    writeln!(console.out(), "; no CRC is stored for {}", printable(entry.name()))
                }
            }
        }
        Event::File(report) if report.kind() == EntryKind::File => {
            writeln!(console.out(), "; no CRC is stored for {}", figures::path(report.address()))
        }
        _ => Ok(()),
    }
}

/// A file's path on its image, or else its address.
fn shown_name(report: &FileReport) -> String {
    let slash = if report.kind() == EntryKind::Folder { "/" } else { "" };
    let name = report.name().map(|name| format!("{}{slash}", printable(name)));
    name.unwrap_or_else(|| figures::path(report.address()))
}

#[derive(Clone, Copy, Default)]
struct Totals {
    members: u64,
    size: u64,
    compressed_size: u64,
    has_encrypted: bool,
}

impl Totals {
    fn add(&mut self, entry: &Entry, report: &MemberReport) {
        self.members += 1;
        self.size = self.size.saturating_add(report.size());
        self.compressed_size = self.compressed_size.saturating_add(entry.compressed_size());
        self.has_encrypted |= entry.cipher().is_some();
    }
}

impl std::fmt::Display for Totals {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (members, size) = (counted(self.members, "member"), counted(self.size, "byte"));
        write!(f, "{members}, {size}, {} compressed", figures::grouped(self.compressed_size))?;
        write!(f, " ({}% saved)", saved(self.size, self.compressed_size))?;
        f.write_str(if self.has_encrypted { "; * is encrypted" } else { "" })
    }
}

/// The columns are as wide as each archive needs, which leaves the most room for names.
#[derive(Default)]
struct Table {
    hashes: Algorithms,
    /// A search leaves out what would bury its hits: archives' comments, and the inputs' own rows.
    search: Option<Selection>,
    size_width: usize,
    method_width: usize,
    attributes_width: usize,
    current: Totals,
    all: Totals,
    archives: u64,
    /// Whether there is a table above, from which a heading has to stand apart.
    has_started: bool,
    /// Whether the rows of loose files have their heading just above.
    is_among_files: bool,
    row: Row,
}

impl Table {
    fn write(&mut self, event: &Event<'_>, console: &Console) -> io::Result<()> {
        let out = &mut console.out();
        match *event {
            Event::Opened(archive) => {
                self.measure(archive);
                self.is_among_files = false;
                if console.is_quiet() { Ok(()) } else { self.write_heading(archive, out) }
            }
            Event::Member { entry, report, .. } => self.write_row(entry, report, out),
            Event::Image { .. } | Event::ImageClosed(_) => {
                self.is_among_files = false;
                Ok(())
            }
            Event::File(report) if self.search.as_ref().is_some_and(|it| report.is_miss(it)) => {
                Ok(())
            }
            Event::File(report) => {
                if !std::mem::replace(&mut self.is_among_files, true) && !console.is_quiet() {
                    self.write_files_heading(report, out)?;
                }
                out.write_all(file_row(report, &mut self.row))?;
                self.write_hashes(report.digest(), 10, out)
            }
            Event::Closed(_) if !console.is_quiet() => {
                writeln!(out, "{}", self.current)?;
                console.flush_to_terminal()
            }
            _ => Ok(()),
        }
    }

    fn measure(&mut self, archive: &Archive) {
        let widest = |least: usize, width: fn(&Entry) -> usize| {
            archive.entries().iter().map(width).fold(least, usize::max)
        };
        self.size_width =
            widest(7, |entry| entry.size().checked_ilog10().unwrap_or(0) as usize + 1);
        self.method_width = widest(7, |entry| {
            let name =
                entry.method().name().map_or_else(|| entry.method().to_string().len(), str::len);
            name + usize::from(entry.cipher().is_some())
        });
        self.attributes_width =
            widest(5, |entry| if entry.attributes().unix_mode().is_some() { 10 } else { 0 });
        self.current = Totals::default();
        self.archives += 1;
    }

    /// What goes before a heading.
    fn gap(&mut self) -> &'static str {
        if std::mem::replace(&mut self.has_started, true) { "\n" } else { "" }
    }

    fn write_files_heading(&mut self, first: &FileReport, out: &mut impl Write) -> io::Result<()> {
        write!(out, "{}", self.gap())?;
        if let Some(image) = first.image() {
            writeln!(out, "Image: {}", figures::path(image))?;
        }
        writeln!(out, "{:>10} {:9} Date       Time  Name", "Size", "Format")
    }

    fn write_heading(&mut self, archive: &Archive, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{}Archive: {}", self.gap(), figures::path(archive.path()))?;
        let comment = printable_block(&archive.comment());
        if !comment.is_empty() && self.search.is_none() {
            writeln!(out, "{comment}\n")?;
        }
        let Self { size_width, method_width, attributes_width, .. } = *self;
        write!(out, "{:>size_width$} {:method_width$} Saved ", "Size", "Method")?;
        writeln!(out, "Date       Time  CRC-32   {:attributes_width$} Name", "Attr")
    }

    fn write_row(
        &mut self,
        entry: &Entry,
        report: &MemberReport,
        out: &mut impl Write,
    ) -> io::Result<()> {
        self.current.add(entry, report);
        self.all.add(entry, report);
        let Self { size_width, method_width, attributes_width, .. } = *self;
        let (size, mark) = (report.size(), if entry.cipher().is_some() { "*" } else { "" });
        let row = self.row.clear().number(size, size_width);
        row.word(format_args!("{}{mark}", entry.method()), method_width);
        row.percentage(saved(size, entry.compressed_size()), 4).date(entry.modified());
        match report.crc32() {
            Some(crc) => row.word(format_args!("{crc}"), 8),
            None => row.word(format_args!("--------"), 8),
        };
        row.word(format_args!("{}", entry.attributes()), attributes_width);
        out.write_all(row.end(&printable(entry.name())))?;
        self.write_hashes(report.digest(), size_width, out)?;
        if !entry.raw_comment().is_empty() {
            for line in printable_block(&entry.comment()).lines() {
                writeln!(out, "{:size_width$} | {line}", "")?;
            }
        }
        Ok(())
    }

    fn write_hashes(
        &self,
        digest: Option<&[u8]>,
        indent: usize,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let mut values = self.hashes.values(digest.unwrap_or_default());
        values.try_for_each(|value| {
            writeln!(out, "{:indent$} {} {value}", "", value.algorithm().id())
        })
    }
}

fn file_row<'a>(report: &FileReport, row: &'a mut Row) -> &'a [u8] {
    let format = report.format().map_or("-", FileFormat::id);
    row.clear().number(report.size(), 10).word(format_args!("{format}"), 9);
    match report.modified() {
        Some(date) => row.date(date),
        None => row.word(format_args!(""), 16),
    };
    row.end(&shown_name(report))
}
