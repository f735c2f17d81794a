//! What the table and the records of `oldzip verify` both say.

use crate::text::printable;
use crate::verify::{Copied, Finding, Remark, Stray, Verdict};
use crate::{Error, Outcome};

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
    let sums = |crc: Option<_>, size: Option<u64>| {
        let crc = crc.map(|crc: crate::Crc32| format!("CRC {crc}"));
        let size = size.map(|size| figures::counted(size, "byte"));
        crc.into_iter().chain(size).collect::<Vec<_>>().join(", ")
    };
    let mut details = Vec::new();
    if let (Verdict::Different, Some(file)) = (finding.verdict(), finding.file()) {
        details.push(format!("expected {}", sums(member.crc32(), member.size())));
        details.push(format!("found {}", sums(Some(file.crc32()), Some(file.size()))));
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

pub fn stray_status(stray: &Stray) -> (&'static str, Option<String>) {
    match stray.duplicate_of() {
        Some(name) => ("duplicate", Some(format!("also matches {}", printable(name)))),
        None => ("extra", None),
    }
}
