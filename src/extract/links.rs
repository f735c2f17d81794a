//! Makes symbolic links, but only those that stay inside the destination.

use std::io::{self, Cursor, Write};
use std::path::{Path, PathBuf};

use cap_fs_ext::DirExt;

use super::Existing;
use super::destination::{Destination, Placed};
use super::metadata::Metadata;
use crate::error::{ErrorKind, Result};
use crate::format::entry::Entry;
use crate::format::safe_path::SafePath;
use crate::format::unique_paths::Planned;
use crate::report::Outcome;

/// In bytes, on Linux.
const LONGEST_TARGET: usize = 4095;

impl Destination {
    /// Makes each link, or a file holding its target if it could lead outside or the system will
    /// not make it. `copy` writes the target of the link at a position in `links`, perhaps twice.
    /// Call this after all files and folders are in place.
    pub(crate) fn put_links(
        &self,
        links: &[(&Entry, &Planned)],
        mut copy: impl FnMut(usize, &mut dyn Write) -> Result<()>,
    ) -> Vec<Result<Placed>> {
        let make = |(index, (entry, planned)): (usize, &(&Entry, &Planned))| {
            let mut target = Cursor::new([0; LONGEST_TARGET]);
            match copy(index, &mut target) {
                Err(error) if matches!(error.kind(), ErrorKind::Write { .. }) => return Ok(None),
                copied => copied?,
            }
            let target = entry.decode_like_name(&target.get_ref()[..target.position() as usize]);
            self.put_link(&planned.path, &target, (*entry).into())
        };
        // All are made before any is judged, as one may complete another's way out.
        let made: Vec<Result<Option<Placed>>> = links.iter().enumerate().map(make).collect();
        let settle = |(index, link): (usize, Result<Option<Placed>>)| {
            if let Some(link) = link?.filter(|link| !self.withdraw_if_outside(link)) {
                return Ok(link);
            }
            let (entry, planned) = links[index];
            let mut file =
                self.put_file(&planned.path, entry.into(), &mut |output| copy(index, output))?;
            file.stands_for_link = true;
            Ok(file)
        };
        made.into_iter().enumerate().map(settle).collect()
    }

    /// `None` if the link cannot be had.
    fn put_link(
        &self,
        path: &SafePath,
        target: &str,
        metadata: Metadata,
    ) -> Result<Option<Placed>> {
        // Windows lets few users make links, and has to be told whether each leads to a folder.
        if cfg!(windows) {
            return Ok(None);
        }
        let cannot_write = |error| self.cannot_write(path, error);
        let folder = self.folders.parent_of(path).map_err(cannot_write)?;
        let start = folder.path.as_ref().map(SafePath::to_path_buf).unwrap_or_default();
        if !self.stays_inside(start, target) {
            return Ok(None);
        }
        let slot = self.slot(path, |occupant| occupant.is_symlink() || occupant.is_file())?;
        let (dir, name) = (&slot.folder.dir, slot.name.as_str());
        let placed = |outcome| self.placed(&slot, outcome);
        let has_target = || dir.read_link(name).is_ok_and(|found| found == Path::new(target));
        match (slot.occupant, self.existing) {
            (Some(_), Existing::Skip) => return Ok(Some(placed(Outcome::Skipped))),
            // It may be the file that stood in for this link on an earlier run.
            (Some(occupant), Existing::Keep) if occupant.is_file() => return Ok(None),
            (Some(_), Existing::Keep) => {
                return match has_target() {
                    true => Ok(Some(placed(Outcome::AlreadyThere))),
                    false => Err(ErrorKind::Exists(placed(Outcome::Skipped).path).into()),
                };
            }
            _ => {}
        }
        // A link cannot be locked, so under a temporary name it could not be told from a leftover.
        if slot.occupant.is_some() {
            let _ = dir.remove_file_or_symlink(name);
        }
        // What counts is what is there. Another run may have made the link first, and some systems
        // claim to have made one and have not.
        let _ = DirExt::symlink(&***dir, target, name);
        if !has_target() {
            return Ok(None);
        }
        let has_metadata = metadata.set_date_of(dir, name).is_ok();
        let mut placed = placed(Outcome::Done);
        placed.has_metadata = has_metadata;
        Ok(Some(placed))
    }

    /// A later link can complete a way from this one to a link that was on disk before and leads
    /// outside. Removes the link, and returns true, if so.
    fn withdraw_if_outside(&self, link: &Placed) -> bool {
        let path = link.relative.to_path_buf();
        matches!(link.outcome, Outcome::Done)
            && self.escapes(&path)
            && self.folders.root.dir.remove_file_or_symlink(&path).is_ok()
    }

    /// `..` may only leave a real folder. After a link, or a name that may become one, it could
    /// lead anywhere.
    fn stays_inside(&self, mut place: PathBuf, target: &str) -> bool {
        if target.is_empty() || target.starts_with('/') || target.contains('\0') {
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
