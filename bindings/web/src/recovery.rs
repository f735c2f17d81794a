//! The listing of a recovery.

use std::io::Write;

use oldzip::recover::{Condition, FoundArchive, Member, Problem, Recovery, words};
use oldzip::text::figures::counted;
use oldzip::text::{Encoding, printable};

use crate::failure::{Failure, Result};
use crate::listing::{
    Check, Kind, Listing, Repacked, Report, Row, Summary, Verdict, joined, local_name,
};
use crate::opening::Opening;
use crate::partial::Partial;
use crate::{map, story};

/// A disk image may hold thousands of archives, each with the same advertisement.
const MOST_COMMENTS: usize = 16;

pub(crate) struct RecoveryListing {
    opening: Opening,
    recovery: Recovery,
    /// For each row, the index of its archive and its index in that.
    rows: Vec<(usize, usize)>,
}

impl RecoveryListing {
    pub fn open(opening: Opening) -> Result<Self> {
        let recovery = opening.recovery()?;
        let archives = recovery.archives().iter().enumerate();
        let rows =
            archives.flat_map(|(at, it)| (0..it.members().len()).map(move |i| (at, i))).collect();
        Ok(Self { opening, recovery, rows })
    }

    fn member(&self, index: usize) -> Result<(&FoundArchive, &Member)> {
        let (archive, member) = *self.rows.get(index).ok_or_else(|| Failure::no_such_row(index))?;
        let archive = &self.recovery.archives()[archive];
        Ok((archive, &archive.members()[member]))
    }
}

/// Its name, below the folder of its archive if that has one.
fn path_of(archive: &FoundArchive, member: &Member) -> String {
    let name = printable(member.entry().name());
    match archive.folder() {
        Some(folder) => format!("{}/{name}", printable(folder)),
        None => name.into(),
    }
}

fn check(archive: &FoundArchive, member: &Member) -> Check {
    let verdict = match (member.condition(), member.problem()) {
        (Condition::Intact, _) => Verdict::Ok,
        (Condition::Repaired, _) => Verdict::Repaired,
        (Condition::Partial, _) => Verdict::Partial,
        (Condition::Lost, _) => Verdict::Lost,
        (_, Some(Problem::Failed(error))) => Check::from(error).verdict,
        _ => Verdict::Unchecked,
    };
    let notes = member.notes().iter().map(ToString::to_string);
    let detail = joined(words::about_member(archive, member).into_iter().chain(notes));
    match verdict {
        Verdict::Partial => Check::partial(&Partial::of_member(member), detail),
        _ => Check { local_name: local_name(member.notes()), ..Check::new(verdict, detail) },
    }
}

impl Listing for RecoveryListing {
    fn summary(&self) -> Summary {
        let recovery = &self.recovery;
        let (archives, size) = (recovery.archives(), recovery.file_size());
        let comments = archives.iter().map(FoundArchive::comment).filter(|it| !it.is_empty());
        Summary {
            kind: Kind::Recovery,
            name: self.opening.name(),
            size,
            count: self.rows.len(),
            facts: vec![
                ("Size", counted(size, "byte")),
                ("Archives found", archives.len().to_string()),
            ],
            comment: comments.take(MOST_COMMENTS).collect::<Vec<_>>().join("\r\n\r\n"),
            problems: Vec::new(),
            lacks_disks: !recovery.missing_disks().is_empty()
                || words::about_other_parts(recovery).is_some(),
            report: Some(Report {
                is_complete: recovery.is_complete() && !words::may_lack_members(recovery),
                headline: story::headline(recovery),
                story: story::tell(recovery),
                map: map::of_file(recovery, size),
            }),
        }
    }

    fn row(&self, index: usize) -> Option<Row> {
        let (archive, member) = self.member(index).ok()?;
        let mut row = Row { check: Some(check(archive, member)), ..member.entry().into() };
        row.size = map::content_size(member);
        row.is_deleted = member.is_deleted();
        row.origin = printable(archive.disk_path().unwrap_or_default()).into();
        row.name = path_of(archive, member);
        Some(row)
    }

    fn check(&self, index: usize) -> Result<Check> {
        self.member(index).map(|(archive, member)| check(archive, member))
    }

    fn copy(&self, index: usize, mut output: &mut dyn Write) -> Result<()> {
        Ok(self.recovery.copy(self.member(index)?.1, &mut output)?)
    }

    fn repack(&self, output: &mut dyn Write) -> Result<Repacked> {
        let mut repacked = Repacked::by(|options| self.recovery.convert_to(output, options))?;
        for archive in self.recovery.archives() {
            for member in archive.members().iter().filter(|it| !it.condition().is_sound()) {
                let name = path_of(archive, member);
                repacked.failures.push(format!("{name}: {}", check(archive, member).detail));
            }
        }
        repacked.notes.extend(story::about_other_members(&self.recovery));
        Ok(repacked)
    }

    fn set_encoding(&mut self, encoding: Option<Encoding>) -> Result<()> {
        self.recovery.set_encoding(encoding);
        Ok(())
    }

    fn partial(&self, index: usize) -> Option<Partial> {
        let (_, member) = self.member(index).ok()?;
        (member.condition() == Condition::Partial).then(|| Partial::of_member(member))
    }
}
