//! The closing summary of a collection: methods, totals, failures, and the kinds of damage.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::io;
use std::path::Path;

use super::args::Args;
use super::tally::Tally;
use crate::cli::batch::{Failures, Methods, PassedOver};
use crate::cli::exit::Exit;
use crate::cli::output::Console;
use crate::cli::output::figures::{self, counted, grouped};
use crate::collection::FileFormat;
use crate::recover::{Event, FoundArchive, Recovery, spoils_files, words};
use crate::text::printable;
use crate::{ErrorKind, MemberReport};

/// How far one kind of damage has spread, over all files.
#[derive(Clone, Copy, Default)]
struct DamageRow {
    files: u64,
    members: u64,
    /// Those of the members that are sound now.
    back: u64,
}

#[derive(Default)]
pub struct Summary {
    files: u64,
    damaged_files: u64,
    unread_files: u64,
    tally: Tally,
    methods: Methods,
    damage: HashMap<String, DamageRow>,
    failures: Failures,
    passed_over: PassedOver,
}

impl Summary {
    pub fn add(&mut self, event: &Event<'_>) {
        let error = match *event {
            Event::Recovered { path, recovery, written, rebuilt } => {
                self.files += 1;
                self.tally.add(recovery, written);
                recovery.members().for_each(|it| self.methods.add(it.entry(), it.recovered_size()));
                self.add_damage(recovery);
                self.add_failures(path, recovery, written);
                if matches!(rebuilt, Some(Ok(_))) {
                    self.tally.add_rebuilt();
                }
                rebuilt.and_then(Result::err)
            }
            Event::Failed(error) => {
                self.unread_files += 1;
                Some(error)
            }
            Event::PassedOver(error) => {
                if let ErrorKind::ForeignFormat(format) = *error.kind() {
                    self.passed_over.count(Some(FileFormat::ForeignArchive(format)));
                }
                None
            }
            Event::UnreadableCopy(_) => None,
        };
        if let Some(error) = error {
            self.tally.add_failure();
            self.failures.add(error);
        }
    }

    fn add_damage(&mut self, recovery: &Recovery) {
        let kinds = words::damage(recovery);
        self.damaged_files += u64::from(!kinds.is_empty());
        for (kind, spread) in kinds {
            let row = self.damage.entry(kind).or_default();
            row.files += 1;
            row.members += spread.members;
            row.back += spread.back;
        }
    }

    fn add_failures(&mut self, path: &Path, recovery: &Recovery, written: &[MemberReport]) {
        let file = figures::path(path);
        for member in recovery.archives().iter().flat_map(FoundArchive::failures) {
            if let Some(problem) = member.problem() {
                let (name, condition) = (printable(member.entry().name()), member.condition());
                self.failures.add(format_args!("{file}: {name}: {condition}: {problem}"));
            }
        }
        for loss in recovery.archives().iter().flat_map(|archive| archive.losses()) {
            self.failures.add(format_args!("{file}: {loss}"));
        }
        let errors = written.iter().filter_map(MemberReport::error);
        let errors = errors.chain(recovery.missing_disks()).chain(recovery.unread_container());
        errors.for_each(|error| self.failures.add(error));
        for error in recovery.image_damage().iter().filter(|error| spoils_files(error)) {
            self.failures.add(format_args!("{file}: {error}"));
        }
    }

    /// `None` if no file was an archive, or should have been one.
    pub fn exit(&self) -> Option<Exit> {
        (self.files + self.unread_files > 0).then(|| self.tally.exit())
    }

    /// It goes to standard error if records have standard output.
    pub fn print(self, args: &Args, console: &Console) -> io::Result<()> {
        if console.is_quiet() {
            return Ok(());
        }
        let say = |line: &str| console.summary_line(line, args.format.syntax().is_none());
        self.methods.print(say)?;
        self.failures.print(say)?;
        let unread = match self.unread_files {
            0 => String::new(),
            count => format!(" ({} more could not be read)", grouped(count)),
        };
        let (files, damaged) = (counted(self.files, "file"), grouped(self.damaged_files));
        say(&format!("\n{files}{unread}, {damaged} damaged; {}", self.tally))?;
        self.passed_over.lines().iter().try_for_each(|line| say(line))?;
        say(&self.tally.about_writing(args))?;
        self.passed_over.hint(self.tally.exit(), console);

        let line = |kind: &str, [files, members, back]: [&str; 3]| {
            format!("{kind:<36} {files:>9} {members:>9} {back:>9}")
        };
        if !self.damage.is_empty() {
            say(&format!("\n{}", line("Damage", ["Files", "Members", "Back"])))?;
        }
        let mut kinds = Vec::from_iter(self.damage);
        kinds.sort_by_key(|(kind, spread)| (Reverse(spread.files), kind.clone()));
        kinds.into_iter().try_for_each(|(kind, DamageRow { files, members, back })| {
            let of_members = |count| if members > 0 { grouped(count) } else { "-".into() };
            say(&line(&kind, [&grouped(files), &of_members(members), &of_members(back)]))
        })
    }
}
