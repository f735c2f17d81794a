//! The table form of `test` and `extract`: a line for each archive, and the closing summary.

use std::io::{self, Write};
use std::path::Path;

use crate::collection::{Event, FileReport, Task};
use crate::text::printable;
use crate::{EntryKind, ErrorKind, Outcome};

use super::failures::Failures;
use super::methods::Methods;
use super::passed_over::PassedOver;
use crate::cli::hashes::Hashes;
use crate::cli::output::Console;
use crate::cli::output::figures::{self, counted, grouped};

/// What is said of a loose file that went well, which no CRC can confirm.
const READ: &str = "read but not verified";

/// How much was given, which decides what gets a line of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Each member does, and there is no closing summary.
    OneArchive,
    /// Each loose file does, and each archive.
    OneImage,
    /// Each image does, and each archive.
    Collection,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    count: u64,
    failed: u64,
    already_there: u64,
    skipped: u64,
    size: u64,
}

impl Counts {
    fn add(&mut self, size: u64, outcome: &Outcome) {
        self.count += 1;
        self.size = self.size.saturating_add(size);
        match outcome {
            Outcome::Failed(_) => self.failed += 1,
            Outcome::AlreadyThere => self.already_there += 1,
            Outcome::Skipped => self.skipped += 1,
            _ => {}
        }
    }

    /// `4 members, 9,000 bytes: 3 ok, 1 failed`.
    fn describe(&self, noun: &str, done: &str) -> String {
        let others = [
            (self.already_there, "already there"),
            (self.skipped, "skipped"),
            (self.failed, "failed"),
        ];
        let done = (self.count - others.iter().map(|(count, _)| count).sum::<u64>(), done);
        let parts = [done].into_iter().chain(others).filter(|(count, _)| *count > 0);
        let parts: Vec<_> =
            parts.map(|(count, what)| format!("{} {what}", grouped(count))).collect();
        let verdict =
            if parts.is_empty() { String::new() } else { format!(": {}", parts.join(", ")) };
        format!("{}, {}{verdict}", counted(self.count, noun), counted(self.size, "byte"))
    }
}

pub struct Summary<'a> {
    console: &'a Console,
    /// The word for a member that went well.
    done: &'static str,
    detail: Detail,
    hashes: Hashes,
    archives: u64,
    unopened: u64,
    is_in_archive: bool,
    current: Counts,
    current_is_damaged: bool,
    all: Counts,
    /// The loose files on the current image.
    on_image: Counts,
    files: Counts,
    methods: Methods,
    failures: Failures,
}

impl<'a> Summary<'a> {
    pub fn new(task: &Task, detail: Detail, hashes: Hashes, console: &'a Console) -> Self {
        Self {
            console,
            done: if matches!(task, Task::Extract(..)) { "extracted" } else { "ok" },
            detail,
            hashes,
            archives: 0,
            unopened: 0,
            is_in_archive: false,
            current: Counts::default(),
            current_is_damaged: false,
            all: Counts::default(),
            on_image: Counts::default(),
            files: Counts::default(),
            methods: Methods::default(),
            failures: Failures::default(),
        }
    }

    pub fn add(&mut self, event: &Event<'_>) {
        match *event {
            Event::Opened(_) => {
                self.archives += 1;
                (self.is_in_archive, self.current, self.current_is_damaged) =
                    (true, Counts::default(), false);
            }
            Event::Member { entry, report, .. } => {
                self.current.add(report.size(), report.outcome());
                self.all.add(report.size(), report.outcome());
                self.methods.add(entry, report.size());
                report.error().inspect(|error| self.failures.add(error));
            }
            Event::Closed(_) => self.is_in_archive = false,
            Event::Image { .. } => (self.is_in_archive, self.on_image) = (false, Counts::default()),
            Event::File(report) => self.add_file(report),
            Event::Failed(error) => {
                self.current_is_damaged |= self.is_in_archive;
                let is_of_a_file =
                    error.path().is_some() && !matches!(error.kind(), ErrorKind::NoSuchMember(_));
                self.unopened += u64::from(!self.is_in_archive && is_of_a_file);
                self.failures.add(error);
            }
            Event::ImageClosed(_) | Event::PassedOver { .. } => {}
        }
    }

    fn add_file(&mut self, report: &FileReport) {
        report.errors().for_each(|error| self.failures.add(error));
        let own_errors = usize::from(matches!(report.outcome(), Outcome::Failed(_)));
        self.unopened += u64::from(report.errors().count() > own_errors);
        if report.kind() == EntryKind::File {
            self.files.add(report.size(), report.outcome());
            self.on_image.add(report.size(), report.outcome());
        }
    }

    /// Call it after `add`. One archive gets a line for each member, a collection only if verbose.
    pub fn print_line(&self, event: &Event<'_>) -> io::Result<()> {
        let (mut out, is_verbose) = (self.console.out(), self.console.is_verbose());
        match *event {
            _ if self.console.is_quiet() => return Ok(()),
            Event::Member { entry, report, .. }
                if self.detail == Detail::OneArchive || is_verbose || report.digest().is_some() =>
            {
                let name = printable(entry.name());
                self.write_row(report.outcome(), report.digest(), report.path(), &name)?;
            }
            Event::File(report)
                if self.detail != Detail::Collection || is_verbose || report.digest().is_some() =>
            {
                let name = figures::path(report.address());
                self.write_row(report.outcome(), report.digest(), report.path(), &name)?;
            }
            Event::ImageClosed(image) => {
                let files = self.on_image.describe("file", READ);
                writeln!(out, "{}: {files}", figures::path(image))?;
            }
            Event::Closed(archive) => {
                let damage = if self.current_is_damaged { "; others are missing" } else { "" };
                writeln!(
                    out,
                    "{}: {}{damage}",
                    figures::path(archive.path()),
                    self.current.describe("member", self.done)
                )?;
            }
            _ => return Ok(()),
        }
        self.console.flush_to_terminal()
    }

    /// What has been extracted goes by its `path`, and all else by its `name`.
    fn write_row(
        &self,
        outcome: &Outcome,
        digest: Option<&[u8]>,
        path: Option<&Path>,
        name: &str,
    ) -> io::Result<()> {
        let (word, path) = match outcome {
            Outcome::Done => (self.done, path),
            Outcome::Read => ("read", path),
            Outcome::AlreadyThere => ("unchanged", path),
            Outcome::Skipped => ("skipped", path),
            _ => ("FAILED", None),
        };
        let hashes = self.hashes.cells(digest);
        let name = path.map_or_else(|| name.into(), figures::path);
        writeln!(self.console.out(), "{word:>9}  {hashes}{name}")
    }

    /// The closing summary of a collection. It goes to standard error if records have standard output.
    pub fn print(self, passed_over: &PassedOver, to_stdout: bool) -> io::Result<()> {
        let console = self.console;
        let say = |line: &str| console.summary_line(line, to_stdout);
        if console.is_quiet() {
            return Ok(());
        }
        if self.detail == Detail::OneArchive {
            return passed_over.lines().iter().try_for_each(|line| say(line));
        }
        self.methods.print(say)?;
        let unopened = if self.unopened > 0 {
            format!(" ({} more could not be read)", grouped(self.unopened))
        } else {
            String::new()
        };
        let members = self.all.describe("member", self.done);
        say(&format!("\n{}{unopened}, {members}", counted(self.archives, "archive")))?;
        let files = (self.files.count > 0).then(|| self.files.describe("file", READ));
        files.into_iter().chain(passed_over.lines()).try_for_each(|line| say(&line))?;
        self.failures.print(say)
    }
}
