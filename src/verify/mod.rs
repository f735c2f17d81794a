//! Checks loose files against the CRCs of an archive or an .sfv list, or a list of hashes.
//!
//! Files are matched by path, and then by content, so one that a recovery tool has renamed or
//! padded to a whole cluster is still found. Each file is read once.
//!
//! | Noun | Meaning |
//! |---|---|
//! | Reference | The archive or list that says what the files should be |
//! | Member | One file as the reference describes it |
//! | Loose file | One file that is checked |
//! | Finding | The verdict on one member, with the file that it is about |
//! | Stray | A loose file that no finding is about |
//!
//! ```
//! use oldzip::verify::{Reference, Verdict, Verification, VerifyOptions};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let folder = scratch.path();
//! oldzip::Archive::open("fixtures/sample.zip")?.extract(folder)?;
//!
//! let reference = Reference::open("fixtures/sample.zip", &oldzip::ReadOptions::new())?;
//! let report = Verification::new(&reference, folder, VerifyOptions::new())?.run()?;
//! assert!(report.findings().iter().all(|finding| finding.verdict() == Verdict::Ok));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod copy;
mod evidence;
mod fingerprint;
mod images;
mod line_endings;
mod list;
mod loose;
mod matching;
mod member;
mod reference;
mod report;
mod root;
mod salvage;
mod scan;
mod sought;
mod verification;

pub use line_endings::LineEnding;
pub use member::Member;
pub use reference::Reference;
pub use report::{Copied, Finding, LooseFile, Remark, Report, Stray, Verdict};
pub use verification::{Verification, VerifyOptions};
