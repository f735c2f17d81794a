//! The `jsonl` and `csv` records of `oldzip verify`.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use crate::verify::{Copied, Finding, LooseFile, Reference, Report};
use crate::{HashAlgorithm, HashValue};

use super::details::{copy_error, details, stray_status};
use crate::cli::output::Console;
use crate::cli::output::records::{MEMBER_COLUMNS, Records, Syntax, Value, member_fields};

pub const COLUMNS: [&str; 6] = ["status", "detail", "file", "file_size", "file_crc32", "path"];
/// The member's hashes and then the file's, each in the order of `HashAlgorithm::ALL`.
pub const HASH_COLUMNS: [&str; 6] =
    ["md5", "sha1", "sha256", "file_md5", "file_sha1", "file_sha256"];

pub struct Rows<'a> {
    records: Records<Box<dyn Write + 'a>>,
    reference: &'a Path,
}

impl<'a> Rows<'a> {
    pub fn new(syntax: Syntax, reference: &'a Path, console: &'a Console) -> io::Result<Self> {
        let output: Box<dyn Write> = Box::new(console.out());
        let columns = MEMBER_COLUMNS.into_iter().chain(COLUMNS).chain(HASH_COLUMNS);
        let records = Records::new(syntax, columns, output)?;
        Ok(Self { records, reference })
    }

    pub fn write(&mut self, reference: &Reference, report: &Report) -> io::Result<()> {
        report.findings().iter().try_for_each(|finding| self.finding(finding))?;
        for stray in report.strays() {
            let (status, detail) = stray_status(stray);
            let own = [status.into(), detail.unwrap_or_default().into()];
            let fields = member_fields(Some(self.reference), None).into_iter().chain(own);
            let fields = fields.chain(file_fields(Some(stray.file()))).chain([Value::Absent]);
            self.records.write(fields.chain(hash_fields(Vec::new(), Some(stray.file()))))?;
        }
        reference.bad_lines().iter().try_for_each(|line| self.failure(None, line))?;
        let damage = reference.damage().iter().filter(|_| !reference.is_complete());
        damage.chain(report.errors()).try_for_each(|error| self.failure(error.path(), error.kind()))
    }

    fn finding(&mut self, finding: &Finding) -> io::Result<()> {
        let member = finding.member();
        let [archive, _, method, _, compressed_size, ..] =
            member_fields(Some(self.reference), member.entry());
        let (crc, modified) =
            (member.crc32().map(Value::shown), member.modified().map(Value::shown));
        let common = [
            archive,
            member.name().into(),
            method,
            member.size().into(),
            compressed_size,
            crc.into(),
            modified.into(),
        ];
        let status = if copy_error(finding.copied()).is_some() {
            "failed".into()
        } else {
            Value::shown(finding.verdict())
        };
        let own = [status, details(finding).join(". ").into()]
            .into_iter()
            .chain(file_fields(finding.file()));
        let copy = finding.copied().and_then(Copied::path).into();
        let hashes = hash_fields(member.hashes().collect(), finding.file());
        self.records.write(common.into_iter().chain(own).chain([copy]).chain(hashes))
    }

    pub fn failure(&mut self, path: Option<&Path>, cause: impl Display) -> io::Result<()> {
        let file = path.filter(|path| *path != self.reference).into();
        let own = [
            "failed".into(),
            Value::shown(cause),
            file,
            Value::Absent,
            Value::Absent,
            Value::Absent,
        ];
        let fields = member_fields(Some(self.reference), None).into_iter().chain(own);
        self.records.write(fields.chain(hash_fields(Vec::new(), None)))
    }
}

/// The values of `HASH_COLUMNS`.
pub fn hash_fields<'a>(
    stated: Vec<HashValue>,
    file: Option<&LooseFile>,
) -> impl Iterator<Item = Value<'a>> + use<'a> {
    let found = Vec::from_iter(file.into_iter().flat_map(LooseFile::hashes));
    [stated, found].into_iter().flat_map(|hashes| {
        let hash_of = |algorithm| hashes.iter().find(|hash| hash.algorithm() == algorithm);
        HashAlgorithm::ALL.map(|algorithm| hash_of(algorithm).map(Value::shown).into())
    })
}

fn file_fields(file: Option<&LooseFile>) -> [Value<'_>; 3] {
    let crc = file.map(|file| Value::shown(file.crc32()));
    [file.map(LooseFile::path).into(), file.map(LooseFile::size).into(), crc.into()]
}
