//! What the table and the records of `oldzip verify` both say.

use crate::text::printable;
use crate::verify::{Copied, Finding, LooseFile, Member, Remark, Stray, Verdict};
use crate::{Crc32, Error, HashValue, Outcome};

use crate::cli::output::figures;

pub fn copy_error(copied: Option<&Copied>) -> Option<&Error> {
    match copied?.outcome() {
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
    details.extend(finding.copied().into_iter().flat_map(about_copy));
    details
}

pub fn about_copy(copied: &Copied) -> impl Iterator<Item = String> {
    let outcome = match copied.outcome() {
        Outcome::Failed(error) => Some(format!("not copied: {}", error.kind())),
        Outcome::Skipped => Some("not copied: a file has its name".into()),
        _ => None,
    };
    outcome.into_iter().chain(copied.notes().iter().map(ToString::to_string))
}

/// What was expected and what was found, for each checksum of `member` that `file` may lack.
fn differences(member: &Member, file: &LooseFile) -> Vec<String> {
    let mut lines = Vec::new();
    if member.hashes().next().is_none() {
        lines.push(format!("expected {}", crc_and_size(member.crc32(), member.size())));
        lines.push(format!("found {}", crc_and_size(Some(file.crc32()), Some(file.size()))));
    }
    for expected in member.hashes() {
        if let Some(found) = hash_like(expected, file).filter(|found| *found != expected) {
            lines.extend(compared_hashes(expected, found));
        }
    }
    lines
}

/// The hash of `file` by the algorithm of `expected`.
pub fn hash_like(expected: HashValue, file: &LooseFile) -> Option<HashValue> {
    file.hashes().find(|hash| hash.algorithm() == expected.algorithm())
}

pub fn compared_hashes(expected: HashValue, found: HashValue) -> [String; 2] {
    let algorithm = expected.algorithm();
    [format!("expected {algorithm} {expected}"), format!("found {algorithm} {found}")]
}

pub fn crc_and_size(crc: Option<Crc32>, size: Option<u64>) -> String {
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
