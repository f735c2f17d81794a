//! The date and permissions that a file or folder is given.

use std::fs::File;
use std::io;
use std::time::SystemTime;

use cap_fs_ext::DirExt;
use cap_std::fs::Dir;

use crate::format::attributes::Attributes;
use crate::format::entry::{Entry, EntryKind};

/// The default leaves a file as the system makes it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Metadata {
    pub modified: Option<SystemTime>,
    pub attributes: Attributes,
}

impl From<&Entry> for Metadata {
    fn from(entry: &Entry) -> Self {
        // A link's mode allows everything and means nothing, so a file in its place must not get it.
        let is_link = entry.kind() == EntryKind::Symlink;
        Self {
            modified: Some(entry.modified_time()),
            attributes: if is_link { Attributes::default() } else { entry.attributes() },
        }
    }
}

impl Metadata {
    pub(super) fn set_file_permissions(self, file: &File) -> io::Result<()> {
        #[cfg(unix)]
        if let Some(mode) = self.attributes.unix {
            return file
                .set_permissions(std::os::unix::fs::PermissionsExt::from_mode(mode.permissions()));
        }
        let unix_forbids_writing =
            self.attributes.unix.is_some_and(|mode| mode.permissions() & 0o200 == 0);
        if self.attributes.is_read_only() || unix_forbids_writing {
            let mut permissions = file.metadata()?.permissions();
            permissions.set_readonly(true);
            file.set_permissions(permissions)?;
        }
        Ok(())
    }

    pub(super) fn set_file_date(self, file: &File) -> io::Result<()> {
        self.modified.map_or(Ok(()), |modified| file.set_modified(modified))
    }

    /// For a folder or a link. A link is not followed.
    pub(super) fn set_date_of(self, parent: &Dir, name: &str) -> io::Result<()> {
        let modified = self.modified.map(|time| cap_std::time::SystemTime::from_std(time).into());
        parent.set_symlink_times(name, None, modified)
    }

    /// The DOS read-only attribute does not protect a folder, so only a Unix mode counts.
    #[cfg(unix)]
    pub(super) fn set_folder_permissions(self, parent: &Dir, name: &str) -> io::Result<()> {
        let Some(mode) = self.attributes.unix else { return Ok(()) };
        parent.set_permissions(name, cap_std::fs::PermissionsExt::from_mode(mode.permissions()))
    }

    /// A Windows folder has nothing that a ZIP's attributes could set.
    #[cfg(not(unix))]
    pub(super) fn set_folder_permissions(self, _parent: &Dir, _name: &str) -> io::Result<()> {
        Ok(())
    }
}
