//! What `oldzip recover` prints.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;

use crate::recover::{self, Condition, FoundArchive, GaveUp, Member, Problem, Recovery, Repair};
use crate::text::printable;
use crate::{Error, ErrorKind, MemberReport, Note, Outcome};

use crate::cli::output::records::{MEMBER_COLUMNS, Records, Syntax, Value, member_fields};
use crate::cli::output::{Console, figures};

const COLUMNS: [&str; 10] = [
    "status",
    "detail",
    "condition",
    "recovered_size",
    "repair",
    "candidates",
    "odds",
    "offset",
    "folder",
    "path",
];
const CONDITIONS: [Condition; 5] = [
    Condition::Intact,
    Condition::Repaired,
    Condition::Partial,
    Condition::Lost,
    Condition::Unverified,
];

pub struct Report<'a> {
    file: &'a Path,
    console: &'a Console,
    /// `None` for a table.
    records: Option<Records<Box<dyn Write + 'a>>>,
}

impl<'a> Report<'a> {
    pub fn new(file: &'a Path, syntax: Option<Syntax>, console: &'a Console) -> io::Result<Self> {
        let open = |syntax| {
            let output: Box<dyn Write> = Box::new(console.out());
            Records::new(syntax, MEMBER_COLUMNS.into_iter().chain(COLUMNS), output)
        };
        Ok(Self { file, console, records: syntax.map(open).transpose()? })
    }

    /// Reports that nothing could be done.
    pub fn failure(&mut self, error: &Error) -> io::Result<()> {
        let detail = match error.kind() {
            ErrorKind::NotZip => {
                let detail = "no trace of a ZIP member was found";
                self.console.problem(format_args!("{}: {detail}", figures::path(self.file)));
                detail.into()
            }
            kind => {
                self.console.error(error);
                kind.to_string()
            }
        };
        self.nameless_record(detail, None)
    }

    /// `written` has a report for each member, if they were extracted.
    pub fn members(
        &mut self,
        recovery: &Recovery,
        written: Option<&[MemberReport]>,
    ) -> io::Result<()> {
        let mut written = written.unwrap_or_default().iter();
        for archive in recovery.archives() {
            self.heading(archive)?;
            for member in archive.members() {
                self.member(archive, member, written.next())?;
            }
            self.losses(archive)?;
        }
        for error in recovery.missing_disks() {
            self.console.error(error);
            self.nameless_record(error.kind().to_string(), None)?;
        }
        self.hints(recovery);
        if self.records.is_none() && !self.console.is_quiet() {
            writeln!(self.console.out(), "{}", summary(recovery))?;
        }
        Ok(())
    }

    fn heading(&self, archive: &FoundArchive) -> io::Result<()> {
        if self.records.is_some() || self.console.is_quiet() {
            return Ok(());
        }
        let mut out = self.console.out();
        if let Some(folder) = archive.folder() {
            writeln!(out, "{folder}, at offset {}:", archive.offset())?;
        }
        writeln!(out, "{:<10} {:>13}  Name", "Condition", "Bytes")
    }

    fn member(
        &mut self,
        archive: &FoundArchive,
        member: &Member,
        written: Option<&MemberReport>,
    ) -> io::Result<()> {
        let (entry, condition) = (member.entry(), member.condition());
        let detail = detail(archive, member, written);
        if let Some(error) = written.and_then(MemberReport::error) {
            self.console.error(error);
        }
        let Some(records) = &mut self.records else {
            if self.console.is_quiet() && condition.is_sound() {
                return Ok(());
            }
            let (size, name) = (figures::grouped(member.recovered_size()), printable(entry.name()));
            let colon = if detail.is_empty() { "" } else { ": " };
            return writeln!(
                self.console.out(),
                "{condition:<10} {size:>13}  {name}{colon}{detail}"
            );
        };
        let status = match written.map(MemberReport::outcome) {
            _ if !condition.is_sound() => "failed",
            Some(Outcome::Failed(_)) => "failed",
            Some(Outcome::Skipped) => "skipped",
            _ => "ok",
        };
        let changes = |repair: &Repair| {
            Vec::from_iter(repair.changes().iter().map(ToString::to_string)).join(", ")
        };
        let own = [
            status.into(),
            detail.into(),
            Value::shown(condition),
            member.recovered_size().into(),
            member.repair().map(changes).into(),
            member.repair().map(Repair::candidates).into(),
            member.repair().map(Repair::odds).into(),
            member.offset().into(),
            archive.folder().into(),
            written.and_then(MemberReport::path).into(),
        ];
        records.write(member_fields(Some(self.file), Some(entry)).into_iter().chain(own))
    }

    fn losses(&mut self, archive: &FoundArchive) -> io::Result<()> {
        let folder = archive.folder().map(|folder| format!("{folder}: ")).unwrap_or_default();
        let place = format!("{}: {folder}", figures::path(self.file));
        for loss in archive.losses() {
            self.console.problem(format_args!("{place}{loss}"));
            self.nameless_record(loss.to_string(), Some(archive))?;
        }
        if !archive.has_directory() && archive.losses().is_empty() {
            self.console.remark(format_args!(
                "{place}the directory is missing or damaged, so there may have been more members"
            ));
        }
        Ok(())
    }

    /// A record about the file as a whole, or about unknown members of `archive`.
    fn nameless_record(
        &mut self,
        detail: String,
        archive: Option<&FoundArchive>,
    ) -> io::Result<()> {
        let Some(records) = &mut self.records else { return Ok(()) };
        let own = COLUMNS.map(|column| match column {
            "status" => "failed".into(),
            "detail" => detail.as_str().into(),
            "condition" => archive.map(|_| Value::shown(Condition::Lost)).into(),
            "folder" => archive.and_then(FoundArchive::folder).into(),
            _ => Value::Absent,
        });
        records.write(member_fields(Some(self.file), None).into_iter().chain(own))
    }

    fn hints(&self, recovery: &Recovery) {
        let hint = |member: &Member| match (member.gave_up(), member.problem()?) {
            (Some(GaveUp::Budget), _) => Some("a larger --budget searches further"),
            (Some(GaveUp::Memory), _) => Some("--max-memory raises the memory limit"),
            (_, Problem::Failed(error)) => match error.kind() {
                ErrorKind::PasswordNeeded => Some("give the password with -P or --password-file"),
                ErrorKind::LimitExceeded { .. } => {
                    Some("if you trust the file, raise the limit with --max-output or --max-memory")
                }
                _ => None,
            },
            _ => None,
        };
        let mut hints: BTreeSet<&str> = recovery.members().filter_map(hint).collect();
        let is_of_a_set = recovery.archives().iter().any(FoundArchive::is_of_a_set);
        if is_of_a_set && !recovery.is_complete() && recovery.missing_disks().is_empty() {
            hints.insert(
                "if this is one floppy of several, join them in order and recover that file",
            );
        }
        hints.into_iter().for_each(|hint| self.console.hint(hint));
    }
}

fn detail(archive: &FoundArchive, member: &Member, written: Option<&MemberReport>) -> String {
    let size = member.entry().size();
    let share = (member.condition() == Condition::Partial && size > 0).then(|| {
        format!(
            "{} of {} bytes decode, unchecked",
            figures::grouped(member.recovered_size()),
            figures::grouped(size)
        )
    });
    let header = match member.records() {
        recover::Records::CentralOnly if member.condition().is_sound() => {
            Some("its local header is unusable")
        }
        recover::Records::LocalOnly if archive.has_directory() => {
            Some("the directory does not list it")
        }
        _ => None,
    };
    let outcome = written.and_then(|report| match report.outcome() {
        Outcome::Failed(error) => Some(error.kind().to_string()),
        Outcome::AlreadyThere => Some("already there".into()),
        Outcome::Skipped => Some("a file has its name, and was left alone".into()),
        _ => None,
    });
    let entry_notes = member.entry().notes();
    let notes = member.notes().iter().chain(written.map_or(&entry_notes[..], MemberReport::notes));
    let phrases = [
        member.repair().map(Repair::to_string),
        member.problem().map(Problem::to_string),
        share,
        member.gave_up().as_ref().map(GaveUp::to_string),
        header.map(String::from),
        outcome,
    ];
    let notes = notes.filter(|note| !note.is_routine()).map(Note::to_string);
    Vec::from_iter(phrases.into_iter().flatten().chain(notes)).join("; ")
}

/// `9 members: 7 intact, 2 repaired`.
fn summary(recovery: &Recovery) -> String {
    let tally = |condition: Condition| {
        let count = recovery.members().filter(|member| member.condition() == condition).count();
        (count > 0).then(|| format!("{} {condition}", figures::grouped(count as u64)))
    };
    let mut text = figures::counted(recovery.members().count() as u64, "member");
    if let count @ 2.. = recovery.archives().len() {
        text += &format!(" in {}", figures::counted(count as u64, "archive"));
    }
    let tallies: Vec<String> = CONDITIONS.into_iter().filter_map(tally).collect();
    if tallies.is_empty() { text } else { format!("{text}: {}", tallies.join(", ")) }
}
