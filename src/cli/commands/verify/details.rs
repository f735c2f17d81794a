//! What the table and the records of `oldzip verify` both say.

use crate::text::printable;
use crate::verify::{Finding, LooseFile, Member, Remark, Stray, Verdict};
use crate::{Crc32, Error, Outcome};

use crate::cli::output::figures;

pub fn copy_error(finding: &Finding) -> Option<&Error> {
    match finding.copied()?.outcome() {
        Outcome::Failed(error) => Some(error),
        _ => None,
    }
}

/// All that there is to say beyond the verdict and the file's name.
pub fn details(finding: &Finding) -> Vec<String> {
    let member = finding.member();
    let mut details = Vec::new();
    if let (Verdict::Different, Some(file)) = (finding.verdict(), finding.file()) {
        details.extend(differences(member, file));
    }
    details.extend(finding.remarks().iter().map(Remark::to_string));
    if let Some(copied) = finding.copied() {
        details.extend(match copied.outcome() {
            Outcome::Failed(error) => Some(format!("not copied: {}", error.kind())),
            Outcome::Skipped => Some("not copied: a file has its name".into()),
            _ => None,
        });
        details.extend(copied.notes().iter().map(ToString::to_string));
    }
    details
}

/// What was expected and what was found, for each checksum of `member` that `file` may lack.
fn differences(member: &Member, file: &LooseFile) -> Vec<String> {
    let mut lines = Vec::new();
    if member.hashes().next().is_none() {
        lines.push(format!("expected {}", crc_and_size(member.crc32(), member.size())));
        lines.push(format!("found {}", crc_and_size(Some(file.crc32()), Some(file.size()))));
    }
    for expected in member.hashes() {
        let algorithm = expected.algorithm();
        if let Some(found) = file.hashes().find(|it| it.algorithm() == algorithm && *it != expected)
        {
            lines.push(format!("expected {algorithm} {expected}"));
            lines.push(format!("found {algorithm} {found}"));
        }
    }
    lines
}

fn crc_and_size(crc: Option<Crc32>, size: Option<u64>) -> String {
    let crc = crc.map(|crc| format!("CRC {crc}"));
    let size = size.map(|size| figures::counted(size, "byte"));
    crc.into_iter().chain(size).collect::<Vec<_>>().join(", ")
}

pub fn stray_status(stray: &Stray) -> (&'static str, Option<String>) {
    match stray.duplicate_of() {
        Some(name) => ("duplicate", Some(format!("also matches {}", printable(name)))),
        None => ("extra", None),
    }
}
