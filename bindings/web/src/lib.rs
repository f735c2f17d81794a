//! The oldzip library as the web page calls it.
//!
//! An [`Opening`] names some files and how to read them. It gives a [`Listing`]: the rows of the
//! page's table, and the ways to check and save them. There is one kind of listing each for an
//! archive, a recovery, and plain files, whether dropped together or on a disk image. Only
//! `browser` knows of JavaScript, so the rest is tested on the host.
//!
//! Beside this crate, `page/worker/` calls it and reads files for it, and the rest of `page/` is
//! the page itself. `page/protocol.ts` has all that those two say to each other. `bindgen/` and
//! `tools/` hold the steps of the build.

mod archive;
mod browser;
mod detect;
mod failure;
mod files;
mod graded;
mod listing;
mod map;
mod mapfiles;
mod opening;
mod partial;
mod recovery;
mod story;

pub use detect::is_archive;
pub use failure::{Cause, Failure};
pub use graded::with_grades;
pub use listing::{Check, Kind, Listing, Repacked, Report, Row, Summary, Verdict};
pub use map::{Cell, Region};
pub use mapfiles::{Fit, fits, is_mapfile, with_mapfile};
pub use opening::{Mode, Opening};
pub use partial::{Amounts, Grade, Partial};
