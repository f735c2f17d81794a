//! The `jsonl` and `csv` records of `list`, `test` and `extract`.

use std::io::{self, Write};
use std::path::Path;

use crate::collection::{Event, FileFormat, FileReport, Task};
use crate::{Archive, Entry, EntryKind, Error, HashAlgorithm, MemberReport, Note, Outcome};

use super::args::BatchArgs;
use crate::cli::hashes::Hashes;
use crate::cli::output::Console;
use crate::cli::output::records::{MEMBER_COLUMNS, Records, Syntax, Value, member_fields};

const COLUMNS: [&str; 6] = ["status", "detail", "kind", "attributes", "encryption", "comment"];

/// A column that only some runs have.
#[derive(Clone, Copy)]
enum Optional {
    Path,
    Hash(HashAlgorithm),
    Format,
}

/// What a record has for the `Optional` columns.
#[derive(Default)]
struct OptionalFields<'a> {
    path: Option<&'a Path>,
    digest: Option<&'a [u8]>,
    format: Option<FileFormat>,
}

pub struct MemberRecords<'a> {
    records: Records<Box<dyn Write + 'a>>,
    optional: Vec<Optional>,
    hashes: Hashes,
}

/// The values of `MEMBER_COLUMNS`, `COLUMNS` and the optional ones.
type Row<'a> = ([Value<'a>; 7], [Value<'a>; 6], OptionalFields<'a>);

impl<'a> MemberRecords<'a> {
    pub fn new(
        syntax: Syntax,
        task: &Task,
        args: &BatchArgs,
        console: &'a Console,
    ) -> io::Result<Self> {
        let hashes = args.hashes();
        let hash = |it: HashAlgorithm| (it.id(), Optional::Hash(it), hashes.0.contains(it));
        // A new column goes last, so that no other moves.
        let all = [
            ("path", Optional::Path, matches!(task, Task::Extract(..))),
            hash(HashAlgorithm::Sha256),
            ("format", Optional::Format, args.all_files),
            hash(HashAlgorithm::Md5),
            hash(HashAlgorithm::Sha1),
        ];
        let present = all.into_iter().filter(|(.., is_present)| *is_present);
        let (names, optional): (Vec<_>, _) = present.map(|(name, it, _)| (name, it)).unzip();
        let columns = MEMBER_COLUMNS.into_iter().chain(COLUMNS).chain(names);
        let output: Box<dyn Write> = Box::new(console.out());
        Ok(Self { records: Records::new(syntax, columns, output)?, optional, hashes })
    }

    pub fn write(&mut self, event: &Event<'_>) -> io::Result<()> {
        let (first, own, fields) = match *event {
            Event::Member { archive, entry, report, .. } => member_row(archive, entry, report),
            Event::File(report) => file_row(report),
            Event::Failed(error) => failure_row(error),
            _ => return Ok(()),
        };
        let optional = self.optional.iter().map(|column| match *column {
            Optional::Path => fields.path.into(),
            Optional::Hash(algorithm) => self.hashes.field(algorithm, fields.digest),
            Optional::Format => fields.format.map(FileFormat::id).into(),
        });
        self.records.write(first.into_iter().chain(own).chain(optional))
    }
}

fn member_row<'a>(archive: &'a Archive, entry: &'a Entry, report: &'a MemberReport) -> Row<'a> {
    let mut first = member_fields(Some(archive.path()), Some(entry));
    // A header may leave out what decoding then finds.
    let [_, _, _, size, _, crc, _] = &mut first;
    (*size, *crc) = (report.size().into(), report.crc32().map(Value::shown).into());
    let own = [
        status(report.outcome()).into(),
        detail(report.outcome(), report.error(), report.notes()).into(),
        kind(entry.kind()).into(),
        Value::shown(entry.attributes()),
        entry.cipher().map(Value::shown).into(),
        entry.comment().into(),
    ];
    let (path, digest, format) = (report.path(), report.digest(), report.format());
    (first, own, OptionalFields { path, digest, format })
}

/// A file on an image is named as a member of that. An input has no `name`.
fn file_row(report: &FileReport) -> Row<'_> {
    let mut first = member_fields(Some(report.image().unwrap_or(report.address())), None);
    let [_, name, _, size, _, _, modified] = &mut first;
    let is_folder = report.kind() == EntryKind::Folder;
    let slash = if is_folder { "/" } else { "" };
    *name = report.name().map(|name| format!("{name}{slash}")).into();
    (*size, *modified) = (report.size().into(), report.modified().map(Value::shown).into());
    let status = match report.outcome() {
        _ if report.errors().next().is_some() => "failed",
        Outcome::AlreadyThere if !is_folder => "read",
        outcome => status(outcome),
    };
    let mut own = own_fields(status, detail(report.outcome(), report.errors(), report.notes()));
    let [_, _, own_kind, ..] = &mut own;
    *own_kind = kind(report.kind()).into();
    let (path, digest, format) = (report.path(), report.digest(), report.format());
    (first, own, OptionalFields { path, digest, format })
}

fn failure_row(error: &Error) -> Row<'_> {
    let own = own_fields("failed", error.reason());
    (member_fields(error.path(), None), own, OptionalFields::default())
}

fn own_fields(status: &str, detail: String) -> [Value<'_>; 6] {
    [status.into(), detail.into(), Value::Absent, Value::Absent, Value::Absent, Value::Absent]
}

fn status(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::Done | Outcome::AlreadyThere => "ok",
        Outcome::Read => "read",
        Outcome::Listed => "listed",
        Outcome::Skipped => "skipped",
        Outcome::Failed(_) => "failed",
    }
}

fn detail<'a>(
    outcome: &Outcome,
    errors: impl IntoIterator<Item = &'a Error>,
    notes: &[Note],
) -> String {
    let was_there = matches!(outcome, Outcome::AlreadyThere).then(|| "already there".into());
    let causes = errors.into_iter().map(|error| error.reason());
    Vec::from_iter(was_there.into_iter().chain(causes).chain(notes.iter().map(Note::to_string)))
        .join(". ")
}

fn kind(kind: EntryKind) -> &'static str {
    match kind {
        EntryKind::Folder => "folder",
        EntryKind::Symlink => "link",
        EntryKind::VolumeLabel => "label",
        EntryKind::File => "file",
    }
}
