//! Finds the members in a file, and checks each as it lies.
//!
//! `scan` lists the signatures and `spelling` reads the records behind them. `directory` strings
//! central records together, and `pairing` matches them with local headers. `walk` then goes
//! through the file once, and has the `checker` try the `readings` of each member.

mod checker;
pub(super) mod descriptor;
pub(super) mod directory;
mod nesting;
mod pairing;
pub(super) mod readings;
mod scan;
mod spelling;
mod survey;
mod walk;

use super::RecoverOptions;
use super::candidate::Candidate;
use crate::error::Result;
use crate::read::source::Source;
use directory::Directory;
use survey::Survey;
pub(super) use survey::is_sane_name;

/// A file in a disk image starts at a multiple of this.
pub(super) const SECTOR: u64 = 512;

/// The members in the order of the file, and the directories that they refer to.
pub(super) fn members(
    source: &dyn Source,
    options: &RecoverOptions,
) -> Result<(Vec<Candidate>, Vec<Directory>)> {
    let survey = Survey { source, options, hits: scan::scan(source, &options.reading)? };
    let mut directories = directory::gather(&survey)?;
    let leads = pairing::pair(&survey, &mut directories)?;
    let candidates = walk::walk(&survey, &mut directories, &leads)?;
    Ok((candidates, directories))
}
