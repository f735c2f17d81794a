//! Makes symbolic links, but only those that stay inside the destination.

use std::io;
use std::path::{Path, PathBuf};

use cap_fs_ext::DirExt;

use super::Existing;
use super::destination::{Destination, Placed};
use super::metadata::Metadata;
use super::staged::Staged;
use crate::error::{ErrorKind, Result};
use crate::format::safe_path::SafePath;
use crate::report::Outcome;

/// In bytes, on Linux.
pub(crate) const LONGEST_TARGET: u64 = 4095;

impl Destination {
    /// `None` if the link could lead outside or the system will not make it. Make links after all
    /// files and folders, and then ask `withdraw_if_outside` about each.
    pub(crate) fn put_link(
        &self,
        path: &SafePath,
        target: &str,
        metadata: Metadata,
    ) -> Result<Option<Placed>> {
        let cannot_write = |error| self.cannot_write(path, error);
        let folder = self.folders.parent_of(path).map_err(cannot_write)?;
        let start = folder.path.as_ref().map(SafePath::to_path_buf).unwrap_or_default();
        if !self.stays_inside(start, target) {
            return Ok(None);
        }
        let slot = self.slot(path, |occupant| occupant.is_symlink() || occupant.is_file())?;
        let (dir, name) = (&slot.folder.dir, slot.name.as_str());
        let placed = |outcome| self.placed(&slot, outcome);
        match (slot.occupant, self.existing) {
            (Some(_), Existing::Skip) => return Ok(Some(placed(Outcome::Skipped))),
            // It may be the file that stood in for this link on an earlier run.
            (Some(occupant), Existing::Keep) if occupant.is_file() => return Ok(None),
            (Some(_), Existing::Keep) => {
                return match dir.read_link(name).is_ok_and(|found| found == Path::new(target)) {
                    true => Ok(Some(placed(Outcome::AlreadyThere))),
                    false => Err(ErrorKind::Exists(placed(Outcome::Skipped).path).into()),
                };
            }
            _ => {}
        }
        let Ok((staged, ())) =
            Staged::new(dir, |temporary| DirExt::symlink(dir, target, temporary))
        else {
            return Ok(None);
        };
        let has_metadata = metadata.set_date_of(dir, staged.name()).is_ok();
        staged.rename(name).map_err(cannot_write)?;
        let mut placed = placed(Outcome::Done);
        placed.has_metadata = has_metadata;
        Ok(Some(placed))
    }

    /// A later link can complete a way from this one to a link that was on disk before and leads
    /// outside. Removes the link, and returns true, if so.
    pub(crate) fn withdraw_if_outside(&self, link: &Placed) -> bool {
        let path = link.relative.to_path_buf();
        matches!(link.outcome, Outcome::Done)
            && self.escapes(&path)
            && self.folders.root.dir.remove_file_or_symlink(&path).is_ok()
    }

    /// `..` may only leave a real folder. After a link, or a name that may become one, it could
    /// lead anywhere.
    fn stays_inside(&self, mut place: PathBuf, target: &str) -> bool {
        let is_foreign = cfg!(windows) && target.contains([':', '\\']);
        if target.is_empty() || target.starts_with('/') || target.contains('\0') || is_foreign {
            return false;
        }
        let mut is_real_folder = true;
        for name in target.split('/').filter(|name| !matches!(*name, "" | ".")) {
            if name != ".." {
                place.push(name);
                let found = is_real_folder.then(|| self.folders.root.dir.symlink_metadata(&place));
                is_real_folder = found.is_some_and(|found| found.is_ok_and(|found| found.is_dir()));
            } else if !(is_real_folder && place.pop()) {
                return false;
            }
        }
        is_real_folder || !self.escapes(&place)
    }

    /// cap-std follows links, and denies a path that leaves its root.
    fn escapes(&self, path: &Path) -> bool {
        self.folders
            .root
            .dir
            .metadata(path)
            .is_err_and(|error| error.kind() == io::ErrorKind::PermissionDenied)
    }
}
