//! The `jsonl` and `csv` records of `list`, `test` and `extract`.

use std::io::{self, Write};

use crate::collection::{Event, Task};
use crate::{Entry, EntryKind, MemberReport, Note, Outcome};

use super::args::BatchArgs;
use crate::cli::output::records::{MEMBER_COLUMNS, Records, Syntax, Value, member_fields};
use crate::cli::output::{Console, figures};

const COLUMNS: [&str; 6] = ["status", "detail", "kind", "attributes", "encryption", "comment"];

pub struct MemberRecords<'a> {
    records: Records<Box<dyn Write + 'a>>,
    has_path: bool,
    has_hash: bool,
}

impl<'a> MemberRecords<'a> {
    pub fn new(
        syntax: Syntax,
        task: &Task,
        args: &BatchArgs,
        console: &'a Console,
    ) -> io::Result<Self> {
        let (has_path, has_hash) = (matches!(task, Task::Extract(..)), args.hash.is_some());
        let optional = has_path.then_some("path").into_iter().chain(has_hash.then_some("sha256"));
        let columns = MEMBER_COLUMNS.into_iter().chain(COLUMNS).chain(optional);
        let output: Box<dyn Write> = Box::new(console.out());
        Ok(Self { records: Records::new(syntax, columns, output)?, has_path, has_hash })
    }

    pub fn write(&mut self, event: &Event<'_>) -> io::Result<()> {
        let (archive, member, status, detail) = match *event {
            Event::Member { archive, entry, report, .. } => {
                (Some(archive.path()), Some((entry, report)), status(report), detail(report))
            }
            Event::Failed(error) => (error.path(), None, "failed", error.kind().to_string()),
            _ => return Ok(()),
        };
        let (entry, report) = member.unzip();
        let mut fields = member_fields(archive, entry);
        // A header may leave out what decoding then finds.
        if let Some(report) = report {
            let [_, _, _, size, _, crc, _] = &mut fields;
            (*size, *crc) = (report.size().into(), report.crc32().map(Value::shown).into());
        }
        let own = [
            status.into(),
            detail.into(),
            entry.map(kind).into(),
            entry.map(|entry| Value::shown(entry.attributes())).into(),
            entry.and_then(Entry::cipher).map(Value::shown).into(),
            entry.map(Entry::comment).into(),
        ];
        let path = self.has_path.then(|| report.and_then(MemberReport::path).into());
        let hash =
            self.has_hash.then(|| report.and_then(MemberReport::digest).map(figures::hex).into());
        self.records.write(fields.into_iter().chain(own).chain(path).chain(hash))
    }
}

fn status(report: &MemberReport) -> &'static str {
    match report.outcome() {
        Outcome::Done | Outcome::AlreadyThere => "ok",
        Outcome::Listed => "listed",
        Outcome::Skipped => "skipped",
        _ => "failed",
    }
}

fn detail(report: &MemberReport) -> String {
    let cause = match report.outcome() {
        Outcome::Failed(error) => Some(error.kind().to_string()),
        Outcome::AlreadyThere => Some("already there".into()),
        _ => None,
    };
    cause
        .into_iter()
        .chain(report.notes().iter().map(Note::to_string))
        .collect::<Vec<_>>()
        .join(". ")
}

fn kind(entry: &Entry) -> &'static str {
    match entry.kind() {
        EntryKind::Folder => "folder",
        EntryKind::Symlink => "link",
        EntryKind::VolumeLabel => "label",
        _ => "file",
    }
}
