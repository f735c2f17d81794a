//! What the page can ask of anything that it has opened. page/protocol.ts has the same shapes.

use std::io::{self, Write};
use std::sync::Arc;

use oldzip::convert::{ConvertOptions, Converted};
use oldzip::text::{Encoding, printable};
use oldzip::write::{Added, WriteNote};
use oldzip::{DosDateTime, Entry, EntryKind, Error, ErrorKind, NamedSources, Note, Source};
use serde::Serialize;

use crate::failure::{Cause, Result, describe};
use crate::map::Cell;
use crate::partial::{Amounts, Partial};

/// A table of members or files. Each is known by its index, which no change of encoding moves.
pub trait Listing {
    /// The facts about the whole.
    fn summary(&self) -> Summary;

    /// One row, or `None` past the last.
    fn row(&self, index: usize) -> Option<Row>;

    /// Decodes a member and checks it, or does so for all members of a file.
    fn check(&self, index: usize) -> Result<Check>;

    /// Writes a row's content. It fails unless that checks out or has the verdict "partial".
    fn copy(&self, index: usize, output: &mut dyn Write) -> Result<()>;

    /// Writes a row's content in order to open it. Its [`partial`](Self::partial) must go with it.
    fn copy_as_it_lies(&self, index: usize, output: &mut dyn Write) -> Result<()> {
        self.copy(index, output)
    }

    /// Writes all that is sound as an archive that any tool opens.
    fn repack(&self, output: &mut dyn Write) -> Result<Repacked>;

    /// Reads names and comments in another encoding.
    fn set_encoding(&mut self, encoding: Option<Encoding>) -> Result<()>;

    /// What is known of a member, if it is partial.
    fn partial(&self, _index: usize) -> Option<Partial> {
        None
    }

    /// Which of the opening's files a row stands for: its own, and then the other parts of its set.
    fn files_of(&self, _index: usize) -> Vec<usize> {
        Vec::new()
    }

    /// Up to `limit` bytes from the start of a row's content. If there are more, they are unchecked.
    fn head(&self, index: usize, limit: usize) -> Result<Vec<u8>> {
        let mut head = Head { bytes: Vec::new(), limit };
        match self.copy(index, &mut head) {
            Err(failure) if head.bytes.len() < limit => Err(failure),
            _ => Ok(head.bytes),
        }
    }

    /// The other rows whose names would make them parts of one split archive with this one.
    fn siblings(&self, index: usize) -> Vec<usize> {
        let names: Vec<String> = (0..).map_while(|at| self.row(at)).map(|row| row.name).collect();
        let nothing: Arc<dyn Source> = Arc::new(Vec::new());
        let all: NamedSources = names.iter().map(|name| (name, Arc::clone(&nothing))).collect();
        let parts = names.get(index).map(|name| all.parts_of(name)).unwrap_or_default();
        let is_part = |at: &usize| parts.iter().any(|part| part.as_os_str() == &*names[*at]);
        (0..names.len()).filter(|at| *at != index).filter(is_part).collect()
    }
}

/// Stops the decoder once it has enough, by taking no more.
struct Head {
    bytes: Vec<u8>,
    limit: usize,
}

impl Write for Head {
    fn write(&mut self, chunk: &[u8]) -> io::Result<usize> {
        let room = self.limit - self.bytes.len();
        self.bytes.write(&chunk[..chunk.len().min(room)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// What a listing is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Kind {
    /// Files that were dropped together.
    Files,
    /// The files on a disk image.
    Image,
    /// The members that a directory lists.
    Archive,
    /// The members that a search found.
    Recovery,
}

/// The facts about a whole listing.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Summary {
    /// What it is of.
    pub kind: Kind,
    /// The name of its file.
    pub name: String,
    /// The bytes in its file, or files.
    pub size: u64,
    /// The number of rows.
    pub count: usize,
    /// Labels and values.
    pub facts: Vec<(&'static str, String)>,
    /// The comment, escape sequences and all.
    pub comment: String,
    /// Damage to the whole, as opposed to one member.
    pub problems: Vec<String>,
    /// Whether it is a set with parts missing.
    pub lacks_disks: bool,
    /// What happened, if it is a recovery.
    pub report: Option<Report>,
}

/// What a recovery came to.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    /// Whether every member is sound, and it is known that there were no others.
    pub is_complete: bool,
    /// The members, counted by their condition.
    pub headline: String,
    /// What had happened to the file, and what was done about it.
    pub story: Vec<String>,
    /// The file from its start to its end.
    pub map: Vec<Cell>,
}

/// One member or file. Texts that do not apply are empty.
#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Row {
    /// Its path, with control characters spelled out.
    pub name: String,
    /// `file`, `folder`, `link` or `label`.
    pub kind: &'static str,
    /// The compression method.
    pub method: String,
    /// The bytes of content.
    pub size: u64,
    /// The bytes that it takes in its file.
    pub packed: u64,
    /// When it was last changed.
    pub date: String,
    /// The stated CRC.
    pub crc: String,
    /// How it is encrypted.
    pub cipher: String,
    /// Its own comment.
    pub comment: String,
    /// The path of its archive, if recovery found that on a disk image.
    pub origin: String,
    /// Whether recovery found it in a deleted file, or in the free space of a disk.
    pub is_deleted: bool,
    /// Its verdict, if that is known without further work.
    pub check: Option<Check>,
}

fn text_or_empty(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

pub(crate) fn date(moment: DosDateTime) -> String {
    moment.to_string().replace('T', " ")
}

impl From<&Entry> for Row {
    fn from(entry: &Entry) -> Self {
        Self {
            name: printable(entry.name()).into(),
            kind: match entry.kind() {
                EntryKind::Folder => "folder",
                EntryKind::Symlink => "link",
                EntryKind::VolumeLabel => "label",
                _ => "file",
            },
            method: entry.method().to_string(),
            size: entry.size(),
            packed: entry.compressed_size(),
            date: date(entry.modified()),
            crc: text_or_empty(entry.crc32()),
            cipher: text_or_empty(entry.cipher()),
            comment: oldzip::text::printable_block(&entry.comment()),
            ..Self::default()
        }
    }
}

/// What checking a row came to. For a file, it is the worst among its members.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Verdict {
    /// A file that is no archive, and so has no CRC.
    Plain,
    /// It checks out as it lies.
    Ok,
    /// It checks out after a repair.
    Repaired,
    /// It cannot be checked, for want of a decoder or because of a limit.
    Unchecked,
    /// It needs a password.
    Locked,
    /// It is encrypted and fails, so the password is wrong or the data is damaged.
    Doubtful,
    /// Recovery has only a part of it.
    Partial,
    /// It fails, and recovery has not looked at it.
    Damaged,
    /// Recovery has nothing of it.
    Lost,
}

/// A verdict and its reason.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Check {
    /// The verdict.
    pub verdict: Verdict,
    /// The reason, or any oddities.
    pub detail: String,
    /// The name in its local header, if that is another than the row has.
    pub local_name: Option<String>,
    /// How much of a partial member is known, rounded down.
    pub known_percent: Option<u8>,
    /// How many bytes of a partial member have each grade.
    pub amounts: Option<Amounts>,
}

impl Check {
    pub(crate) fn new(verdict: Verdict, detail: impl ToString) -> Self {
        Self {
            verdict,
            detail: detail.to_string(),
            local_name: None,
            known_percent: None,
            amounts: None,
        }
    }

    pub(crate) fn partial(partial: &Partial, detail: impl ToString) -> Self {
        let (known_percent, amounts) = (partial.known_percent(), Some(partial.amounts()));
        Self { known_percent, amounts, ..Self::new(Verdict::Partial, detail) }
    }
}

/// The other name of a member, among the `notes` from checking it.
pub(crate) fn local_name(notes: &[Note]) -> Option<String> {
    notes.iter().find_map(Note::local_name).map(|name| printable(name).into())
}

impl From<&Error> for Check {
    fn from(error: &Error) -> Self {
        let verdict = match error.kind() {
            ErrorKind::PasswordNeeded | ErrorKind::WrongPassword => Verdict::Locked,
            ErrorKind::WrongPasswordOrDamage(_) => Verdict::Doubtful,
            // Recovery takes what cannot be read for a hole, and goes on.
            ErrorKind::Read(_) => Verdict::Damaged,
            kind if Cause::of(kind) == Cause::Damage => Verdict::Damaged,
            _ => Verdict::Unchecked,
        };
        Self::new(verdict, error.kind())
    }
}

/// What went into a new archive.
#[derive(Debug, Default, Serialize)]
pub struct Repacked {
    /// The number of its members. If there are none, the output is of no use.
    pub written: usize,
    /// What was left out, and why.
    pub failures: Vec<String>,
    /// What else the user should know of it.
    pub notes: Vec<String>,
}

impl Repacked {
    pub(crate) fn by(
        convert: impl FnOnce(&ConvertOptions) -> oldzip::Result<Converted>,
    ) -> Result<Self> {
        let converted = convert(&ConvertOptions::default().skip_failed(true).skip_labels(true))?;
        Ok(Self {
            written: converted.members().len(),
            failures: converted.failures().iter().map(describe).collect(),
            notes: converted.members().iter().flat_map(about_name).collect(),
        })
    }
}

/// What there is to say of the name that a member has in a new archive.
fn about_name(member: &Added) -> impl Iterator<Item = String> {
    let is_of_name = |note: &&WriteNote| {
        matches!(note, WriteNote::Renamed { .. } | WriteNote::LocalNameDropped(_))
    };
    let name = printable(member.name());
    member.notes().iter().filter(is_of_name).map(move |note| format!("{name}: {note}"))
}

pub(crate) fn joined(phrases: impl IntoIterator<Item = impl ToString>) -> String {
    phrases.into_iter().map(|phrase| phrase.to_string()).collect::<Vec<_>>().join("; ")
}
