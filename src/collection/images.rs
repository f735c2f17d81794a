//! A disk image as a folder: which files are images, and the files on one.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::inputs::{FOLDER_SUFFIX, InputFile, Origin, mirror};
use super::location::{Location, inside};
use crate::error::{Error, ErrorKind, Result};
use crate::format::safe_path::SafePath;
use crate::image::{Image, ImageFile};
use crate::limits::{Budget, Limit};
use crate::read::{NamedSources, ReadOptions};
use crate::storage::source::Source;

/// A smaller file is not looked at for the sake of a hint. The smallest PC floppy has 160 KB.
pub(crate) const SMALLEST_WORTH_A_HINT: u64 = 128 << 10;

/// What a run does about the images that it meets.
#[derive(Clone, Debug, Default)]
pub(crate) enum Images {
    /// They are files like any other.
    #[default]
    Ignored,
    /// The same, but the flag is set once one is seen, so that the program can give a hint.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    Noticed(Arc<AtomicBool>),
    /// They are folders.
    Entered,
}

impl Images {
    pub fn new(are_entered: bool) -> Self {
        if are_entered { Self::Entered } else { Self::Ignored }
    }

    pub fn are_entered(&self) -> bool {
        matches!(self, Self::Entered)
    }

    /// Asks `is_image` about a file of `size` bytes, if the answer is still of use.
    pub fn notice(&self, size: impl FnOnce() -> u64, is_image: impl FnOnce() -> bool) {
        if let Self::Noticed(is_seen) = self
            && !is_seen.load(Relaxed)
            && size() >= SMALLEST_WORTH_A_HINT
            && is_image()
        {
            is_seen.store(true, Relaxed);
        }
    }
}

/// An open image, and what reports call it.
pub(crate) struct ImageFolder {
    pub path: PathBuf,
    image: Image,
}

impl ImageFolder {
    /// `None` if `source` is no image. One in a container that we do not read is an error.
    pub fn open(
        path: &Path,
        source: Arc<dyn Source>,
        options: &ReadOptions,
    ) -> Result<Option<Self>> {
        match Image::open_source(source, options) {
            Ok(image) => Ok(Some(Self { path: path.into(), image })),
            Err(error) if matches!(error.kind(), ErrorKind::ForeignImage(_)) => {
                Err(error.in_file(path))
            }
            // Whoever reads it as a plain file next reports a failure to read.
            Err(_) => Ok(None),
        }
    }

    pub fn image(&self) -> &Image {
        &self.image
    }

    /// Its files in the order of a walk through a folder, after the errors of what is damaged.
    /// Each counts against `members`.
    pub fn list(&self, members: &Budget, options: &ReadOptions) -> Result<ImageFiles> {
        let (mut files, mut damage) = (Vec::new(), Vec::new());
        for file in self.image.files() {
            options.monitor.check()?;
            members.spend([1]).map_err(|over| Error::from(over).in_file(&self.path))?;
            match file {
                Ok(file) => files.push(file),
                Err(error) => damage.push(self.renamed(error)),
            }
        }
        files.sort_by(|a, b| a.path().split('/').cmp(b.path().split('/')));
        Ok(ImageFiles { image: self.path.clone(), files, damage })
    }

    /// `list`, for an image that shares its limit with nothing else.
    pub fn list_alone(&self, options: &ReadOptions) -> Result<ImageFiles> {
        self.list(&Budget::new(options.limits, Limit::Members), options)
    }

    /// Makes damage to a file or folder the error of that file or folder, and not of the image.
    fn renamed(&self, error: Error) -> Error {
        match (error.kind(), error.member()) {
            (ErrorKind::DamagedImage(fault), Some(path)) => {
                Error::from(ErrorKind::DamagedImage(*fault)).in_file(&inside(&self.path, path))
            }
            _ => error.in_file(&self.path),
        }
    }
}

/// All that is on one image.
pub(crate) struct ImageFiles {
    image: PathBuf,
    pub files: Vec<ImageFile>,
    pub damage: Vec<Error>,
}

impl ImageFiles {
    pub fn path_of(&self, file: &ImageFile) -> PathBuf {
        inside(&self.image, file.path())
    }

    /// Where each file is, with those that could be the other parts of a split archive.
    pub fn locations(&self) -> impl Iterator<Item = Location> {
        let mut families: HashMap<String, Vec<&ImageFile>> = HashMap::new();
        for file in &self.files {
            families.entry(family(file.path())).or_default().push(file);
        }
        let named = |file: &ImageFile| (self.path_of(file), file.clone());
        let families: HashMap<String, NamedSources> = families
            .into_iter()
            .map(|(name, files)| (name, files.into_iter().map(named).collect()))
            .collect();
        self.files.iter().enumerate().map(move |(index, file)| Location::OnImage {
            path: self.path_of(file),
            file: file.clone(),
            family: (!self.has_twin(index)).then(|| families[&family(file.path())].clone()),
        })
    }

    /// Whether another file has the same path, as on a damaged disk.
    fn has_twin(&self, index: usize) -> bool {
        let is_twin = |other: usize| {
            self.files.get(other).is_some_and(|other| other.path() == self.files[index].path())
        };
        is_twin(index + 1) || index.checked_sub(1).is_some_and(is_twin)
    }

    /// The damage, and then the files as inputs. The image itself is at `place` in the mirror tree.
    pub fn into_inputs(self, place: &SafePath) -> impl Iterator<Item = Result<InputFile>> + use<> {
        self.into_inputs_below(&place.suffixed(FOLDER_SUFFIX))
    }

    /// The same, given the image's own `folder` in the mirror tree.
    pub fn into_inputs_below(
        self,
        folder: &SafePath,
    ) -> impl Iterator<Item = Result<InputFile>> + use<> {
        let (mut previous, mut number) = ("", 1);
        let mut inputs = Vec::new();
        for (file, location) in self.files.iter().zip(self.locations()) {
            (previous, number) =
                (file.path(), if file.path() == previous { number + 1 } else { 1 });
            let own = mirror(Path::new(file.path()), None);
            let own = if number > 1 { own.marked(&format!("~{number}")) } else { own };
            inputs.push(InputFile { location, mirror: folder.join(&own), origin: Origin::Found });
        }
        self.damage.into_iter().map(Err).chain(inputs.into_iter().map(Ok))
    }
}

/// What the parts of one set have in common: their path up to the first dot of the last name.
fn family(path: &str) -> String {
    let name = path.rfind('/').map_or(0, |slash| slash + 1);
    path[..path[name..].find('.').map_or(path.len(), |dot| name + dot)].to_lowercase()
}

/// The file that a path such as `cd.iso!GAMES/A.ZIP` stands for, as reports give it. Letter case
/// counts only where it tells two files apart.
pub(crate) fn locate(path: &Path, options: &ReadOptions) -> Result<Option<Location>> {
    let Some((image, rest)) = split(path) else { return Ok(None) };
    let mut location = Location::File(image.to_path_buf().into());
    let (rest, mut depth) = (rest.to_lowercase(), 0);
    loop {
        let Some(folder) = location.open_image(options)? else { return Ok(None) };
        options.limits.check(Limit::Depth, depth)?;
        let listed = folder.list_alone(options)?;
        let wanted = inside(image, &rest).to_string_lossy().to_lowercase();
        let folded = |path: &Path| path.to_string_lossy().to_lowercase();
        let (mut exact, mut alike, mut inner) = (None, None, None);
        for found in listed.locations() {
            match wanted.strip_prefix(&folded(found.path())) {
                Some("") if found.path() == path => exact = exact.or(Some(found)),
                Some("") => alike = alike.or(Some(found)),
                Some(below) if below.starts_with('!') => inner = inner.or(Some(found)),
                _ => {}
            }
        }
        match (exact.or(alike), inner) {
            (Some(found), _) => return Ok(Some(found)),
            (None, Some(inner)) => (location, depth) = (inner, depth + 1),
            (None, None) => {
                let is_about_it =
                    |error: &Error| error.path().is_some_and(|it| folded(it) == wanted);
                return listed.damage.into_iter().find(is_about_it).map_or(Ok(None), Err);
            }
        }
    }
}

/// The file before a `!` in `path`, and what follows that.
pub(crate) fn split(path: &Path) -> Option<(&Path, &str)> {
    let text = path.to_str()?;
    let halves = |(at, _)| (Path::new(&text[..at]), &text[at + 1..]);
    text.match_indices('!').map(halves).find(|(file, _)| file.is_file())
}
