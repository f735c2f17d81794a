//! Knows the files that a run was given to read, so that no output replaces one.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::address::outermost;
use crate::error::{Error, ErrorKind, Result};
use crate::text::folded;

/// Files, and folders of files, that must stay as they are. Clones are cheap.
///
/// Nothing can be written over a file without one: see `Destination` and `StagedFile`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Guard(Vec<Arc<Guarded>>);

#[derive(Debug)]
enum Guarded {
    Named {
        addresses: Vec<PathBuf>,
        /// Their outermost files, with links resolved. Most runs replace nothing, and so never
        /// work these out. A hard link is another file here, as replacing it harms no other name.
        real: OnceLock<HashSet<PathBuf>>,
    },
    /// A file that is open, and whose name is not known.
    #[cfg(feature = "cli")]
    Open(same_file::Handle),
}

impl Guard {
    /// Adds files or folders. An address within a file stands for that file.
    #[must_use]
    pub fn with(mut self, addresses: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let addresses = addresses.into_iter().map(Into::into).collect();
        self.0.push(Arc::new(Guarded::Named { addresses, real: OnceLock::new() }));
        self
    }

    /// Adds the file that standard input comes from, if it is one.
    #[cfg(feature = "cli")]
    #[must_use]
    pub fn with_standard_input(mut self) -> Self {
        let is_file = |it: &same_file::Handle| it.as_file().metadata().is_ok_and(|it| it.is_file());
        self.0.extend(
            same_file::Handle::stdin().ok().filter(is_file).map(Guarded::Open).map(Arc::new),
        );
        self
    }

    /// Adds all that `other` guards.
    #[must_use]
    pub fn and(mut self, other: &Self) -> Self {
        self.0.extend(other.0.iter().cloned());
        self
    }

    /// Whether `path` exists, and is a guarded file or lies in a guarded folder.
    pub fn covers(&self, path: &Path) -> bool {
        self.covers_but_for(path, |_| false)
    }

    /// Like `covers`, for a path below the folder `output`. A folder that holds `output` does not
    /// count, as it is searched without it.
    pub fn covers_below(&self, output: &Path, path: &Path) -> bool {
        let output = real_path(&Path::new(".").join(output)).unwrap_or_default();
        self.covers_but_for(path, |folder| output != folder && output.starts_with(folder))
    }

    fn covers_but_for(&self, path: &Path, is_exempt: impl Fn(&Path) -> bool) -> bool {
        let Some(resolved) = real_path(path) else { return false };
        self.0.iter().any(|guarded| match &**guarded {
            Guarded::Named { addresses, real } => {
                let real =
                    real.get_or_init(|| addresses.iter().filter_map(|it| real_file(it)).collect());
                resolved.ancestors().any(|place| real.contains(place) && !is_exempt(place))
            }
            #[cfg(feature = "cli")]
            Guarded::Open(file) => {
                path.is_file() && same_file::Handle::from_path(path).is_ok_and(|it| it == *file)
            }
        })
    }

    /// Fails if it [`covers`](Self::covers) `output`.
    pub fn check(&self, output: &Path) -> Result<()> {
        match self.covers(output) {
            true => Err(Error::from(ErrorKind::OutputIsInput).in_file(output)),
            false => Ok(()),
        }
    }
}

fn real_file(address: &Path) -> Option<PathBuf> {
    real_path(&outermost(address)?)
}

/// What all paths to an existing file have in common.
fn real_path(path: &Path) -> Option<PathBuf> {
    if !cfg!(windows) {
        return fs::canonicalize(path).ok();
    }
    // Some drives cannot resolve a path, and Wine no long one. Others keep the case that was typed.
    let path = std::path::absolute(path).ok().filter(|path| path.exists())?;
    let resolved_up_to =
        |start: &Path| Some(fs::canonicalize(start).ok()?.join(path.strip_prefix(start).ok()?));
    let real = path.ancestors().find_map(resolved_up_to).unwrap_or_else(|| path.clone());
    Some(folded(&real.to_string_lossy()).into())
}
