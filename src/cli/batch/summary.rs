//! The table form of `test` and `extract`: a line for each archive, and the closing summary.

use std::io::{self, Write};

use crate::collection::{Event, Task};
use crate::text::printable;
use crate::{MemberReport, Outcome};

use super::failures::Failures;
use super::methods::Methods;
use crate::cli::output::Console;
use crate::cli::output::figures::{self, counted, grouped};

#[derive(Clone, Copy, Default)]
struct Counts {
    members: u64,
    failed: u64,
    already_there: u64,
    skipped: u64,
    size: u64,
}

impl Counts {
    fn add(&mut self, report: &MemberReport) {
        self.members += 1;
        self.size = self.size.saturating_add(report.size());
        match report.outcome() {
            Outcome::Failed(_) => self.failed += 1,
            Outcome::AlreadyThere => self.already_there += 1,
            Outcome::Skipped => self.skipped += 1,
            _ => {}
        }
    }

    /// `4 members, 9,000 bytes: 3 ok, 1 failed`.
    fn describe(&self, done: &str) -> String {
        let others = [
            (self.already_there, "already there"),
            (self.skipped, "skipped"),
            (self.failed, "failed"),
        ];
        let done = (self.members - others.iter().map(|(count, _)| count).sum::<u64>(), done);
        let parts = [done].into_iter().chain(others).filter(|(count, _)| *count > 0);
        let parts: Vec<_> =
            parts.map(|(count, what)| format!("{} {what}", grouped(count))).collect();
        let verdict =
            if parts.is_empty() { String::new() } else { format!(": {}", parts.join(", ")) };
        format!("{}, {}{verdict}", counted(self.members, "member"), counted(self.size, "byte"))
    }
}

pub struct Summary<'a> {
    console: &'a Console,
    /// The word for a member that went well.
    done: &'static str,
    is_one_archive: bool,
    archives: u64,
    unopened: u64,
    is_in_archive: bool,
    current: Counts,
    current_is_damaged: bool,
    all: Counts,
    methods: Methods,
    failures: Failures,
}

impl<'a> Summary<'a> {
    pub fn new(task: &Task, is_one_archive: bool, console: &'a Console) -> Self {
        Self {
            console,
            done: if matches!(task, Task::Extract(..)) { "extracted" } else { "ok" },
            is_one_archive,
            archives: 0,
            unopened: 0,
            is_in_archive: false,
            current: Counts::default(),
            current_is_damaged: false,
            all: Counts::default(),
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
                self.current.add(report);
                self.all.add(report);
                self.methods.add(entry, report.size());
                report.error().inspect(|error| self.failures.add(error));
            }
            Event::Closed(_) | Event::Image { .. } => self.is_in_archive = false,
            Event::Failed(error) => {
                self.current_is_damaged |= self.is_in_archive;
                self.unopened += u64::from(!self.is_in_archive && error.path().is_some());
                self.failures.add(error);
            }
        }
    }

    /// Call it after `add`. One archive gets a line for each member, a collection only if verbose.
    pub fn print_line(&self, event: &Event<'_>) -> io::Result<()> {
        let mut out = self.console.out();
        match *event {
            _ if self.console.is_quiet() => return Ok(()),
            Event::Member { entry, report, .. }
                if self.is_one_archive
                    || self.console.is_verbose()
                    || report.digest().is_some() =>
            {
                let word = match report.outcome() {
                    Outcome::Done => self.done,
                    Outcome::AlreadyThere => "unchanged",
                    Outcome::Skipped => "skipped",
                    _ => "FAILED",
                };
                let hash =
                    report.digest().map(|digest| figures::hex(digest) + "  ").unwrap_or_default();
                let is_placed = report.error().is_none();
                let name = report
                    .path()
                    .filter(|_| is_placed)
                    .map_or_else(|| printable(entry.name()), |path| figures::path(path).into());
                writeln!(out, "{word:>9}  {hash}{name}")?;
            }
            Event::Closed(archive) => {
                let damage = if self.current_is_damaged { "; others are missing" } else { "" };
                writeln!(
                    out,
                    "{}: {}{damage}",
                    figures::path(archive.path()),
                    self.current.describe(self.done)
                )?;
            }
            _ => return Ok(()),
        }
        self.console.flush_to_terminal()
    }

    /// The closing summary of a collection. It goes to standard error if records have standard output.
    pub fn print(self, to_stdout: bool) -> io::Result<()> {
        if self.is_one_archive || self.console.is_quiet() {
            return Ok(());
        }
        let console = self.console;
        let say = |line: &str| console.summary_line(line, to_stdout);
        self.methods.print(say)?;
        let unopened = if self.unopened > 0 {
            format!(" ({} more could not be read)", grouped(self.unopened))
        } else {
            String::new()
        };
        say(&format!(
            "\n{}{unopened}, {}",
            counted(self.archives, "archive"),
            self.all.describe(self.done)
        ))?;
        self.failures.print(say)
    }
}
