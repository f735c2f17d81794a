//! The listing of an archive, by its directory.

use std::io::Write;

use oldzip::convert::convert_to;
use oldzip::text::Encoding;
use oldzip::text::figures::counted;
use oldzip::{Archive, Entry};

use crate::failure::{Failure, Result, describe};
use crate::listing::{Check, Kind, Listing, Repacked, Row, Summary, Verdict, joined, local_name};
use crate::opening::Opening;

pub(crate) struct ArchiveListing {
    opening: Opening,
    archive: Archive,
    /// Fails if the members together are too large to go through.
    is_within_limit: oldzip::Result<()>,
}

impl ArchiveListing {
    pub fn open(opening: Opening) -> Result<Self> {
        let archive = opening.archive()?;
        Ok(Self { is_within_limit: archive.check_output(archive.entries()), opening, archive })
    }

    fn entry(&self, index: usize) -> Result<&Entry> {
        self.archive.entries().get(index).ok_or_else(|| Failure::no_such_row(index))
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let (layout, entries) = (self.archive.layout(), self.archive.entries());
        let unpacked = entries.iter().map(Entry::size).fold(0, u64::saturating_add);
        let mut facts = vec![
            ("Size", counted(layout.file_size(), "byte")),
            ("Unpacked", counted(unpacked, "byte")),
        ];
        if layout.disks() > 1 {
            facts.push(("Disks", layout.disks().to_string()));
        } else if layout.prefix_size() > 0 {
            facts.push(("Program or other data in front", counted(layout.prefix_size(), "byte")));
        }
        facts.push(("Oddities", joined(self.archive.notes())));
        facts
    }
}

impl Listing for ArchiveListing {
    fn summary(&self) -> Summary {
        let missing = self.archive.layout().missing_disks();
        let mut problems: Vec<_> =
            self.archive.damage().iter().chain(&missing).map(describe).collect();
        problems.sort();
        problems.dedup();
        Summary {
            kind: Kind::Archive,
            name: self.opening.name(),
            size: self.archive.layout().file_size(),
            count: self.archive.entries().len(),
            facts: self.facts(),
            comment: self.archive.comment().into(),
            problems,
            lacks_disks: !missing.is_empty(),
            report: None,
        }
    }

    fn row(&self, index: usize) -> Option<Row> {
        self.archive.entries().get(index).map(Row::from)
    }

    fn check(&self, index: usize) -> Result<Check> {
        let entry = self.entry(index)?;
        if let Err(error) = &self.is_within_limit {
            return Ok(error.into());
        }
        Ok(match self.archive.test(entry) {
            Ok(verified) => Check {
                local_name: local_name(verified.notes()),
                ..Check::new(Verdict::Ok, joined(verified.notes()))
            },
            Err(error) => Check::from(&error),
        })
    }

    fn copy(&self, index: usize, mut output: &mut dyn Write) -> Result<()> {
        self.archive.copy(self.entry(index)?, &mut output)?;
        Ok(())
    }

    fn repack(&self, output: &mut dyn Write) -> Result<Repacked> {
        Repacked::by(|options| convert_to(&self.archive, output, options))
    }

    fn set_encoding(&mut self, encoding: Option<Encoding>) -> Result<()> {
        *self = Self::open(Opening { encoding, ..self.opening.clone() })?;
        Ok(())
    }
}
