//! Gives each archive of a collection its place in a tree of converted ones.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use crate::collection::Inputs;
use crate::collection::inputs::InputFile;
use crate::collection::zip_names::ZipNames;
use crate::error::{Error, ErrorKind, Result};
use crate::read::{Archive, ReadOptions};

/// Every archive below one folder, opened, and with its place in a second folder of the same shape.
///
/// Archives are known by their content. Each keeps its path, with `.zip` added unless it ends so
/// already: `GAME.EXE` becomes `GAME.EXE.zip`. If that is another's name in any letter case, it
/// becomes `GAME.EXE~2.zip`. An error concerns one archive or folder, and the rest follow it.
///
/// ```
/// use oldzip::ReadOptions;
/// use oldzip::convert::{ConvertOptions, Mirror, convert};
///
/// let folder = tempfile::tempdir()?;
/// for found in Mirror::new("fixtures/golden", folder.path(), ReadOptions::new())? {
///     let (archive, output) = found?;
///     assert!(convert(&archive, output, &ConvertOptions::default())?.is_written());
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Mirror {
    inputs: Box<dyn Iterator<Item = Result<InputFile>>>,
    options: ReadOptions,
    to: PathBuf,
    /// The input folder, unless the output folder is inside it. No output may go there.
    protected: Option<PathBuf>,
    names: ZipNames,
}

impl Mirror {
    /// Creates the folder `to`. If it is inside `from`, it is not searched.
    ///
    /// # Errors
    /// If `from` does not exist, `to` cannot be created, or the two are the same folder.
    pub fn new(from: impl AsRef<Path>, to: impl AsRef<Path>, options: ReadOptions) -> Result<Self> {
        let (from, to) = (from.as_ref(), to.as_ref());
        let real_from = fs::canonicalize(from).map_err(|error| Error::from(error).in_file(from))?;
        let real_to = make_folder(to)?;
        if real_from == real_to {
            return Err(Error::from(ErrorKind::OutputIsInput).in_file(to));
        }
        Ok(Self {
            inputs: Inputs::paths([from]).files(Some(to)),
            options,
            to: to.into(),
            protected: (!real_to.starts_with(&real_from)).then_some(real_from),
            names: ZipNames::default(),
        })
    }

    fn open(&mut self, input: &InputFile) -> Result<Option<(Archive, PathBuf)>> {
        self.options.monitor.check()?;
        let Some(archive) = input.open(&self.options)? else { return Ok(None) };
        let output = self.to.join(self.names.give(input).to_path_buf());
        let folder = make_folder(output.parent().unwrap_or(&self.to))?;
        if self.protected.as_ref().is_some_and(|input| folder.starts_with(input)) {
            return Err(Error::from(ErrorKind::OutputIsInput).in_file(&output));
        }
        Ok(Some((archive, output)))
    }
}

impl Iterator for Mirror {
    /// An archive, and the path to convert it to. The folders above that path exist.
    type Item = Result<(Archive, PathBuf)>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let found = self.inputs.next()?.and_then(|input| self.open(&input));
            if let Some(found) = found.transpose() {
                return Some(found);
            }
        }
    }
}

impl fmt::Debug for Mirror {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mirror").field("to", &self.to).finish_non_exhaustive()
    }
}

/// Returns its real path.
fn make_folder(folder: &Path) -> Result<PathBuf> {
    let made = fs::create_dir_all(folder).and_then(|()| fs::canonicalize(folder));
    made.map_err(|cause| Error::writing(folder, cause))
}
