//! Checks archives and folders against the sets of a DAT.
//!
//! | Noun | Meaning | In |
//! |---|---|---|
//! | Set, rom, parent | A game, one of its files, and the set that may hold that for it | `crate::lists::dat` |
//! | Found file | A member or a loose file that was read, or that could not be | `found` |
//! | Key | A found file's path as it is compared, with an archive taken for a folder | `keys` |
//! | Place | An archive, an image or a folder, with the found files in it | `places` |
//! | Home | The place that stands for a set | `homes` |
//!
//! Every file is decoded and hashed once (`scan`), and then matched (`matching`).

mod contents;
mod copy;
mod expected;
mod finds;
mod found;
mod homes;
mod keys;
mod matching;
mod places;
mod report;
mod scan;
mod strays;
mod sums;
mod wanted;

use std::io::Read;
use std::path::{Path, PathBuf};

pub use report::{RomFinding, SetFinding, SetReport};

use super::VerifyOptions;
use super::loose::FileList;
use crate::error::Result;
use crate::extract::destination::Destination;
use crate::lists::LineError;
use crate::lists::dat::{self, Sets};
use crate::read::ReadOptions;
use scan::Scan;

/// A DAT file, in Logiqx XML or in the text of clrmamepro or DOSCenter.
///
/// It describes *sets*, such as games, and calls each file of a set a *rom*.
///
/// ```
/// use oldzip::verify::{Dat, Verdict, VerifyOptions};
///
/// # let scratch = tempfile::tempdir()?;
/// # let path = scratch.path().join("games.dat");
/// std::fs::write(&path, "game ( name sample rom ( name README.TXT size 641 crc c15e19ab ) )")?;
///
/// let dat = Dat::open(&path, &oldzip::ReadOptions::new())?.expect("it is a DAT");
/// let report = dat.verify("fixtures/sample.zip", &VerifyOptions::new())?;
/// assert_eq!(report.sets()[0].verdict(), Verdict::Ok);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Dat {
    path: PathBuf,
    options: ReadOptions,
    listed: Sets,
}

impl Dat {
    /// Reads the DAT at `path`, whatever it is called. `None` if the file is something else.
    ///
    /// A line that cannot be read is among the [`bad_lines`](Self::bad_lines), and the rest is
    /// kept. The `options` also hold for the archives that are checked.
    ///
    /// # Errors
    /// If the file cannot be read, is over 512 MiB, or has more files than [`Limit::Members`].
    ///
    /// [`Limit::Members`]: crate::Limit::Members
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Option<Self>> {
        let path = path.as_ref();
        let node = options.locate(path)?;
        Self::read(node.reader()?, node.address(), options)
    }

    /// Like `open`, for a file that has been located. `None` also if it cannot be looked at.
    #[cfg(feature = "cli")]
    pub(crate) fn at(node: &crate::walk::Node, options: &ReadOptions) -> Result<Option<Self>> {
        let Some(file) = node.peek() else { return Ok(None) };
        Self::read(file.reader(0..file.length()), node.address(), options)
    }

    fn read(input: impl Read, path: &Path, options: &ReadOptions) -> Result<Option<Self>> {
        let listed = dat::read(input, options).map_err(|error| error.in_file(path))?;
        Ok(listed.map(|listed| Self { path: path.into(), options: options.clone(), listed }))
    }

    /// The path that it was opened by.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The lines that could not be read, and the last one if the DAT is cut short. With any of
    /// these, a report may lack sets or roms.
    pub fn bad_lines(&self) -> &[LineError] {
        &self.listed.bad_lines
    }

    /// Looks for its sets below `folder`, which may also be a single archive or file.
    ///
    /// Each file is decoded and hashed. A selection sees each rom as `SET/NAME` and as `NAME`.
    /// Copies go into a folder for each set.
    ///
    /// # Errors
    /// If `folder` cannot be read, a pattern of the selection matches no rom, the folder for copies
    /// cannot be used, or the run is cancelled. Every other failure is in the report.
    pub fn verify(
        &self,
        folder: impl AsRef<Path>,
        options: &VerifyOptions,
    ) -> Result<SetReport<'_>> {
        let mut sets = wanted::sets(&self.listed, &options.selection)
            .map_err(|error| error.in_file(&self.path))?;
        let own = vec![self.path.clone()];
        let FileList { top, files, mut errors } =
            FileList::new(folder.as_ref(), own, &[], options, &self.options)?;
        let guard = self.options.guard.clone().with([&self.path, top.address()]);
        let create = |folder| Destination::create(folder, options.existing, guard);

        let found = Scan::new(&sets, &top, options, &self.options).all(files, &mut errors)?;
        if self.listed.is_encoding_guessed {
            wanted::settle_names(&mut sets, &found);
        }
        let is_used = matching::judge(&mut sets, &found);
        let strays = strays::among(&found, &is_used, &sets, &mut errors);
        wanted::keep_chosen(&mut sets);
        if let Some(destination) = options.copy_to.as_deref().map(create).transpose()? {
            copy::all(&mut sets, &destination, options, &self.options)?;
        }
        Ok(SetReport { sets, strays, errors })
    }
}
