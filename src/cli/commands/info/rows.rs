//! The `jsonl` and `csv` records of `info`: one for each archive.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use crate::storage::address::Address;
use crate::walk::{Locator, Node};
use crate::{Entry, Error, ReadOptions};

use super::description::{self, Description};
use crate::cli::hashes::Hashes;
use crate::cli::output::Console;
use crate::cli::output::records::{Records, Syntax, Value};

const COLUMNS: [&str; 15] = [
    "archive",
    "status",
    "detail",
    "size",
    "disks",
    "members",
    "content_size",
    "methods",
    "encryption",
    "oldest",
    "newest",
    "likely_writer",
    "oddities",
    "comment",
    "description",
];

pub struct Rows<'a> {
    records: Records<Box<dyn Write + 'a>>,
    hashes: Hashes,
    options: ReadOptions,
    /// Finds the files that failed. It is kept, so that a container of many is listed only once.
    locator: Locator,
}

impl<'a> Rows<'a> {
    pub fn new(
        syntax: Syntax,
        hashes: Hashes,
        options: &ReadOptions,
        console: &'a Console,
    ) -> io::Result<Self> {
        let output: Box<dyn Write> = Box::new(console.out());
        let records = Records::new(syntax, COLUMNS.into_iter().chain(hashes.columns()), output)?;
        Ok(Self { records, hashes, options: options.clone(), locator: Locator::new(options) })
    }

    pub fn write(&mut self, description: &Description<'_>) -> io::Result<()> {
        let Description { archive, findings, .. } = description;
        let (entries, layout) = (archive.entries(), archive.layout());
        let status = match (&findings.failures[..], findings.unchecked) {
            ([], 0) => "ok",
            ([], _) => "unchecked",
            _ => "failed",
        };
        let (oldest, newest) = description.dates().unzip();
        let fields: [Value<'_>; COLUMNS.len()] = [
            archive.path().into(),
            status.into(),
            findings.failures.join(". ").into(),
            layout.file_size().into(),
            (layout.disks() as u64).into(),
            (entries.len() as u64).into(),
            findings.content_size.into(),
            each_once(entries.iter().map(Entry::method)),
            each_once(entries.iter().filter_map(|entry| Some(entry.cipher()?.to_string()))),
            oldest.map(Value::shown).into(),
            newest.map(Value::shown).into(),
            archive.likely_writer().map(Value::shown).into(),
            Value::List(description.oddities.iter().map(|it| it.as_str().into()).collect()),
            archive.comment().into(),
            description.text.as_deref().into(),
        ];
        self.records
            .write(fields.into_iter().chain(self.hashes.fields(description.digest.as_deref())))
    }

    /// For a file that does not open. A catalogue still wants its size and hashes.
    pub fn write_failure(&mut self, error: &Error) -> io::Result<()> {
        let file = error
            .path()
            .filter(|_| error.member().is_none())
            .and_then(|it| reopened(it, &mut self.locator));
        let fields = COLUMNS.map(|column| match column {
            "archive" => error.path().into(),
            "status" => "failed".into(),
            "detail" => error.kind().to_string().into(),
            "size" => file.as_ref().map(Node::stated_size).into(),
            _ => Value::Absent,
        });
        let digest =
            file.and_then(|file| description::digest_of(&file, self.hashes, &self.options));
        self.records.write(fields.into_iter().chain(self.hashes.fields(digest.as_deref())))
    }
}

/// The file at `address`, unless that is in a pipe, which cannot be read twice.
fn reopened(address: &Path, locator: &mut Locator) -> Option<Node> {
    let address = Address::from(address);
    address.split().filter(|(outermost, _)| outermost.is_file())?;
    locator.node(&address).ok()
}

fn each_once<T: Ord + Display>(values: impl Iterator<Item = T>) -> Value<'static> {
    Value::List(BTreeSet::from_iter(values).into_iter().map(Value::shown).collect())
}
