//! Gives each archive of a collection its place in a tree of converted ones.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use crate::error::{Error, ErrorKind, Result};
use crate::extract::Existing;
use crate::extract::destination::Destination;
use crate::read::{Archive, ReadOptions};
use crate::storage::address::{self, Address};
use crate::storage::guard::Guard;
use crate::walk::{Images, InputFile, Inputs, Walk, ZipNames};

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
    walk: Walk<'static>,
    to: PathBuf,
    /// The folder `to`, which knows the names that its file system takes.
    destination: Destination,
    /// The input. No output may go into it, unless all of `to` is there and is not searched.
    guard: Guard,
    names: ZipNames,
}

impl Mirror {
    /// Creates the folder `to`. If it is inside `from`, it is not searched.
    ///
    /// # Errors
    /// If `from` does not exist, `to` cannot be created, or the two are the same folder.
    pub fn new(from: impl AsRef<Path>, to: impl AsRef<Path>, options: ReadOptions) -> Result<Self> {
        let from = from.as_ref();
        fs::metadata(address::outermost(from).as_deref().unwrap_or(from))
            .map_err(|error| Error::from(error).in_file(from))?;
        Self::of(from.into(), to.as_ref(), options)
    }

    pub(crate) fn of(from: Address, to: &Path, options: ReadOptions) -> Result<Self> {
        if Some(make_folder(to)?) == fs::canonicalize(&from.path).ok() {
            return Err(Error::from(ErrorKind::OutputIsInput).in_file(to));
        }
        let guard = Guard::default().with([&from.path]);
        let inputs = Inputs::at(vec![from]).files(&[to.into()], &options);
        Ok(Self {
            walk: Walk::new(inputs, Images::Ignored),
            to: to.into(),
            destination: Destination::create(to, Existing::Keep, guard.clone())?,
            guard,
            names: ZipNames::default(),
        })
    }

    /// Treats disk images as folders, as [`Collection::images`] does, so that `from` may be one.
    /// `GAMES/A.ZIP` on `cd.iso` goes to `cd.iso.d/GAMES/A.ZIP`.
    ///
    /// [`Collection::images`]: crate::collection::Collection::images
    #[must_use]
    pub fn images(self, images: bool) -> Self {
        self.treating_images(Images::new(images))
    }

    #[must_use]
    pub(crate) fn treating_images(mut self, images: Images) -> Self {
        self.walk.images = images;
        self
    }

    fn place(&mut self, input: &InputFile) -> Result<PathBuf> {
        let place = self.destination.spelled_out(&self.names.give(input));
        let output = self.to.join(place.to_path_buf());
        let folder = make_folder(output.parent().unwrap_or(&self.to))?;
        if self.guard.covers_below(&self.to, &folder) {
            return Err(Error::from(ErrorKind::OutputIsInput).in_file(&output));
        }
        Ok(output)
    }
}

impl Iterator for Mirror {
    /// An archive, and the path to convert it to. The folders above that path exist.
    type Item = Result<(Archive, PathBuf)>;

    fn next(&mut self) -> Option<Self::Item> {
        let found = self.walk.next_archive()?;
        Some(found.and_then(|(input, archive)| Ok((archive, self.place(&input)?))))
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
