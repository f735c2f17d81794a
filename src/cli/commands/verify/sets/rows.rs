//! The `jsonl` and `csv` records of a check against a DAT.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use crate::Error;
use crate::storage::address::inside;
use crate::verify::{Copied, Dat, LooseFile, RomFinding, SetFinding, SetReport};

use super::{copy_error, details};
use crate::cli::commands::verify::details::stray_status;
use crate::cli::commands::verify::rows::{COLUMNS, HASH_COLUMNS, hash_fields};
use crate::cli::output::Console;
use crate::cli::output::records::{MEMBER_COLUMNS, Records, Syntax, Value};

pub struct SetRows<'a> {
    records: Records<Box<dyn Write + 'a>>,
    dat: &'a Dat,
}

/// One record, which is about a rom, a file, or both.
#[derive(Default)]
struct Row<'a> {
    rom: Option<(&'a SetFinding<'a>, &'a RomFinding<'a>)>,
    address: Option<&'a Path>,
    file: Option<&'a LooseFile>,
    detail: String,
}

impl<'a> SetRows<'a> {
    pub fn new(syntax: Syntax, dat: &'a Dat, console: &'a Console) -> io::Result<Self> {
        let columns = MEMBER_COLUMNS.into_iter().chain(COLUMNS).chain(HASH_COLUMNS).chain(["set"]);
        let output: Box<dyn Write> = Box::new(console.out());
        Ok(Self { records: Records::new(syntax, columns, output)?, dat })
    }

    pub fn write(&mut self, report: &SetReport<'_>) -> io::Result<()> {
        for set in report.sets() {
            set.roms().iter().try_for_each(|rom| self.rom(set, rom))?;
        }
        for stray in report.strays() {
            let ((status, detail), file) = (stray_status(stray), stray.file());
            let detail = detail.unwrap_or_default();
            self.row(
                status,
                Row { rom: None, address: Some(file.path()), file: Some(file), detail },
            )?;
        }
        for line in self.dat.bad_lines() {
            self.row("failed", Row { detail: line.to_string(), ..Row::default() })?;
        }
        report.errors().iter().try_for_each(|error| self.error(error))
    }

    fn rom(&mut self, set: &SetFinding<'_>, rom: &RomFinding<'_>) -> io::Result<()> {
        let detail = details(rom).join(". ");
        let row = Row { rom: Some((set, rom)), address: rom.address(), file: rom.file(), detail };
        if copy_error(rom.copied()).is_some() {
            self.row("failed", row)
        } else {
            self.row(rom.verdict(), row)
        }
    }

    pub fn error(&mut self, error: &Error) -> io::Result<()> {
        let path = error.path().filter(|path| *path != self.dat.path());
        let member = path.zip(error.member()).map(|(archive, name)| inside(archive, name));
        let (address, detail) = (member.as_deref().or(path), error.reason().to_string());
        self.row("failed", Row { address, detail, ..Row::default() })
    }

    fn row(&mut self, status: impl Display, row: Row<'_>) -> io::Result<()> {
        let (set, rom) = row.rom.unzip();
        let fields = [
            self.dat.path().into(),
            rom.map(RomFinding::name).into(),
            Value::Absent,
            rom.and_then(RomFinding::size).into(),
            Value::Absent,
            rom.and_then(RomFinding::crc32).map(Value::shown).into(),
            rom.and_then(RomFinding::modified).map(Value::shown).into(),
            Value::shown(status),
            row.detail.into(),
            row.address.into(),
            row.file.map(LooseFile::size).into(),
            row.file.map(|file| Value::shown(file.crc32())).into(),
            rom.and_then(RomFinding::copied).and_then(Copied::path).into(),
        ];
        let hashes = hash_fields(Vec::from_iter(rom.and_then(RomFinding::hash)), row.file);
        self.records
            .write(fields.into_iter().chain(hashes).chain([set.map(SetFinding::name).into()]))
    }
}
