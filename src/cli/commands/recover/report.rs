//! What `oldzip recover` prints for each file: a table, or a record for each member.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use crate::recover::{
    Condition, FoundArchive, Hole, Member, Patch, Recovery, Repair, spoils_files, words,
};
use crate::text::printable;
use crate::{Error, ErrorKind, MemberReport, Outcome};

use super::args::Args;
use super::phrases;
use super::tally::Tally;
use crate::cli::hashes::Hashes;
use crate::cli::output::records::{MEMBER_COLUMNS, Records, Value, member_fields};
use crate::cli::output::{Console, figures};

const COLUMNS: [&str; 18] = [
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
    "known",
    "unplaced",
    "slack",
    "disk_path",
    "deleted",
    "patches",
    "likely",
    "holes",
];

/// How much of a table each file gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// A heading, a row for each member, and the totals.
    One,
    /// A line with its totals, and a row for each member that is not intact.
    Many,
}

pub struct Report<'a> {
    layout: Layout,
    console: &'a Console,
    hashes: Hashes,
    repairs: bool,
    as_first_run: bool,
    /// `None` for a table.
    records: Option<Records<Box<dyn Write + 'a>>>,
}

impl<'a> Report<'a> {
    pub fn new(layout: Layout, args: &Args, console: &'a Console) -> io::Result<Self> {
        let hashes = args.hashes();
        let open = |syntax| {
            let output: Box<dyn Write> = Box::new(console.out());
            let columns = MEMBER_COLUMNS.into_iter().chain(COLUMNS);
            Records::new(syntax, columns.chain(hashes.columns()), output)
        };
        let records = args.format.syntax().map(open).transpose()?;
        let (repairs, as_first_run) = (!args.no_repair, args.as_first_run);
        Ok(Self { layout, console, hashes, repairs, as_first_run, records })
    }

    /// Reports that something could not be done with `file` at all.
    pub fn failure(&mut self, file: &Path, error: &Error) -> io::Result<()> {
        let detail = match error.kind() {
            ErrorKind::NotZip => {
                let what = error.non_archive().map(|what| format!(": {what}")).unwrap_or_default();
                let detail = format!("no trace of a ZIP member was found{what}");
                self.console.problem(format_args!("{}: {detail}", figures::path(file)));
                let hint = phrases::hint_for_nothing(error.non_archive(), self.repairs);
                hint.inspect(|hint| self.console.hint(hint));
                detail
            }
            // Its hint would be to run this very command.
            kind if kind.is_damage()
                && !matches!(kind, ErrorKind::DamagedImage(_))
                && error.path() == Some(file) =>
            {
                self.console.problem(error);
                kind.to_string()
            }
            kind => {
                self.console.error(error);
                kind.to_string()
            }
        };
        self.nameless_record(file, detail, None)
    }

    /// `written` has a report for each member if they were extracted, and is empty if not.
    pub fn recovery(
        &mut self,
        file: &Path,
        recovery: &Recovery,
        written: &[MemberReport],
    ) -> io::Result<()> {
        let (tally, is_table) = (Tally::of(recovery, written), self.records.is_none());
        let has_rows = recovery.members().any(|member| self.has_row(member))
            || recovery.image_damage().iter().any(|it| spoils_files(it) && it.member().is_some());
        if is_table && self.layout == Layout::Many && (has_rows || !self.console.is_quiet()) {
            writeln!(self.console.out(), "{}: {tally}", figures::path(file))?;
        }
        let mut written = written.iter();
        for archive in recovery.archives() {
            self.heading(archive)?;
            self.console.notes(file, None, archive.encoding_note.as_slice());
            for member in archive.members() {
                self.member(file, archive, member, (written.next(), recovery.digest(member)))?;
            }
            if recovery.unread_container().is_none() {
                self.losses(file, archive)?;
            }
        }
        let (spoilt, damage): (Vec<_>, Vec<_>) =
            recovery.image_damage().iter().partition(|error| spoils_files(error));
        self.spoilt_files(file, &spoilt)?;
        for error in recovery.missing_disks().iter().chain(recovery.unread_container()) {
            self.console.error(error);
            self.nameless_record(file, error.kind().to_string(), None)?;
        }
        let damage = damage.into_iter().map(ToString::to_string);
        let remnants = recovery.remnants().iter().map(ToString::to_string);
        for phrase in words::about_read_errors(recovery).into_iter().chain(damage).chain(remnants) {
            self.console.remark(format_args!("{}: {phrase}", figures::path(file)));
        }
        phrases::hints(recovery).into_iter().for_each(|hint| self.console.hint(hint));
        if self.layout == Layout::One {
            if is_table && !self.console.is_quiet() {
                writeln!(self.console.out(), "{tally}")?;
            }
            self.console.end_report();
        }
        Ok(())
    }

    fn has_row(&self, member: &Member) -> bool {
        match member.condition() {
            Condition::Intact if self.layout == Layout::Many && self.hashes.0.is_empty() => {
                self.console.is_verbose()
            }
            condition => !(condition.is_sound() && self.console.is_quiet()),
        }
    }

    fn indent(&self) -> &'static str {
        if self.layout == Layout::Many { "  " } else { "" }
    }

    fn heading(&self, archive: &FoundArchive) -> io::Result<()> {
        if self.records.is_some() || self.console.is_quiet() {
            return Ok(());
        }
        let mut out = self.console.out();
        let has_rows =
            self.layout == Layout::One || archive.members().iter().any(|it| self.has_row(it));
        let names = archive.folder().into_iter().chain(archive.disk_path());
        let names = Vec::from_iter(names.map(printable)).join(", ");
        if has_rows && !names.is_empty() {
            writeln!(
                out,
                "{}{names}, at offset {}:",
                self.indent(),
                figures::grouped(archive.offset())
            )?;
        }
        match self.layout {
            Layout::One => writeln!(out, "{:<10} {:>13}  Name", "Condition", "Bytes"),
            Layout::Many => Ok(()),
        }
    }

    fn member(
        &mut self,
        file: &Path,
        archive: &FoundArchive,
        member: &Member,
        (written, digest): (Option<&MemberReport>, Option<&[u8]>),
    ) -> io::Result<()> {
        let (entry, condition) = (member.entry(), member.condition());
        let detail = phrases::detail(archive, member, written, self.as_first_run);
        if let Some(error) = written.and_then(MemberReport::error) {
            self.console.error(error);
        }
        let Some(records) = &mut self.records else {
            if !self.has_row(member) {
                return Ok(());
            }
            let (size, name) = (figures::grouped(member.recovered_size()), printable(entry.name()));
            let colon = if detail.is_empty() { "" } else { ": " };
            let hash = self.hashes.cells(digest);
            return writeln!(
                self.console.out(),
                "{}{condition:<10} {size:>13}  {hash}{name}{colon}{detail}",
                self.indent()
            );
        };
        let status = match written.map(MemberReport::outcome) {
            _ if !condition.is_sound() => "failed",
            Some(Outcome::Failed(_)) => "failed",
            Some(Outcome::Skipped) => "skipped",
            _ => "ok",
        };
        let changes = |repair: &Repair| {
            let changes = repair.changes().iter().map(ToString::to_string);
            Vec::from_iter(changes.chain(words::sources(member))).join(", ")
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
            ranges(member.known()),
            ranges(member.unplaced()),
            member.slack().into(),
            archive.disk_path().into(),
            member.is_deleted().into(),
            Value::List(member.patches().iter().map(patch).collect()),
            ranges(member.likely()),
            Value::List(member.holes_by_kind().iter().map(hole).collect()),
        ];
        let hash = self.hashes.fields(digest);
        records.write(member_fields(Some(file), Some(entry)).into_iter().chain(own).chain(hash))
    }

    /// Tells of the files on a disk that hold no members and lie on bad sectors, and of a wrapper's
    /// fault, which puts all such files in doubt.
    fn spoilt_files(&mut self, file: &Path, errors: &[&Error]) -> io::Result<()> {
        let is_table = self.records.is_none();
        let has_rows = is_table && errors.iter().any(|error| error.member().is_some());
        if has_rows && !self.console.is_quiet() {
            writeln!(self.console.out(), "{}Other files on the disk:", self.indent())?;
        }
        for error in errors {
            match error.member().filter(|_| is_table) {
                Some(_) => {
                    writeln!(self.console.out(), "{}{:<25} {error}", self.indent(), "damaged")?
                }
                None => self.console.problem(format_args!("{}: {error}", figures::path(file))),
            }
            self.record_without_member(file, error.to_string(), None, error.member())?;
        }
        Ok(())
    }

    fn losses(&mut self, file: &Path, archive: &FoundArchive) -> io::Result<()> {
        let folder =
            archive.folder().map(|folder| format!("{}: ", printable(folder))).unwrap_or_default();
        let place = format!("{}: {folder}", figures::path(file));
        for loss in archive.losses() {
            self.console.problem(format_args!("{place}{loss}"));
            self.nameless_record(file, loss.to_string(), Some(archive))?;
        }
        if let Some(phrase) = words::about_directory(archive) {
            self.console.remark(format_args!("{place}{phrase}"));
        }
        Ok(())
    }

    /// A record about the file as a whole, or about unknown members of `archive`.
    fn nameless_record(
        &mut self,
        file: &Path,
        detail: String,
        archive: Option<&FoundArchive>,
    ) -> io::Result<()> {
        self.record_without_member(file, detail, archive, archive.and_then(FoundArchive::disk_path))
    }

    fn record_without_member(
        &mut self,
        file: &Path,
        detail: String,
        archive: Option<&FoundArchive>,
        disk_path: Option<&str>,
    ) -> io::Result<()> {
        let Some(records) = &mut self.records else { return Ok(()) };
        let own = COLUMNS.map(|column| match column {
            "status" => "failed".into(),
            "detail" => detail.as_str().into(),
            "condition" => archive.map(|_| Value::shown(Condition::Lost)).into(),
            "folder" => archive.and_then(FoundArchive::folder).into(),
            "disk_path" => disk_path.into(),
            _ => Value::Absent,
        });
        let hash = self.hashes.fields(None);
        records.write(member_fields(Some(file), None).into_iter().chain(own).chain(hash))
    }
}

/// `[[start, end], ...]`.
fn ranges(ranges: &[Range<u64>]) -> Value<'static> {
    let pair = |range: &Range<u64>| Value::List(vec![range.start.into(), range.end.into()]);
    Value::List(ranges.iter().map(pair).collect())
}

/// `[start, end, kind]`.
fn hole(hole: &Hole) -> Value<'static> {
    let Range { start, end } = hole.range();
    Value::List(vec![start.into(), end.into(), Value::shown(hole.kind())])
}

/// `[start, end, copy, offset in the copy]`.
fn patch(patch: &Patch) -> Value<'_> {
    let Range { start, end } = patch.range();
    Value::List(vec![start.into(), end.into(), patch.file().into(), patch.offset().into()])
}
