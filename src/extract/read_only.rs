//! Opens the read-only folders that an earlier run has made, so that a second run can finish.
//!
//! Such a folder is known by having exactly the mode that the archive gives it. Any other folder
//! that shuts us out is the user's own choice, and stays shut.

pub(super) use platform::Unlocked;

#[cfg(unix)]
mod platform {
    use std::sync::Arc;

    use cap_std::fs::{Permissions, PermissionsExt};

    use crate::extract::folders::Folder;
    use crate::extract::metadata::Metadata;
    use crate::format::safe_path::SafePath;

    const OWNER_MAY_ALL: u32 = 0o700;

    /// The folders get their modes back when this is dropped.
    pub struct Unlocked {
        root: Arc<Folder>,
        /// Each before those inside it.
        folders: Vec<(SafePath, Permissions)>,
    }

    impl Unlocked {
        pub(in crate::extract) fn new<'a>(
            root: &Arc<Folder>,
            folders: impl Iterator<Item = (Metadata, &'a SafePath)>,
        ) -> Self {
            let mut locked: Vec<_> = folders
                .filter_map(|(metadata, path)| {
                    Some((path, metadata.attributes.unix?.permissions()))
                })
                .filter(|(_, mode)| mode & OWNER_MAY_ALL != OWNER_MAY_ALL)
                .collect();
            locked.sort();
            let unlock = |(path, mode): (&SafePath, u32)| {
                let found = root.dir.symlink_metadata(path.as_str()).ok()?;
                let before = found.permissions();
                if !found.is_dir() || before.mode() & 0o777 != mode {
                    return None;
                }
                let open = Permissions::from_mode(before.mode() | OWNER_MAY_ALL);
                // If this fails, so does each member in the folder, and says why.
                root.dir.set_permissions(path.as_str(), open).ok()?;
                Some((path.clone(), before))
            };
            Self {
                root: Arc::clone(root),
                folders: locked.into_iter().filter_map(unlock).collect(),
            }
        }
    }

    impl Drop for Unlocked {
        fn drop(&mut self) {
            for (path, permissions) in self.folders.drain(..).rev() {
                let _ = self.root.dir.set_permissions(path.as_str(), permissions);
            }
        }
    }
}

/// Extraction makes no read-only folders on Windows.
#[cfg(not(unix))]
mod platform {
    pub struct Unlocked;

    impl Unlocked {
        pub fn new<R, F>(_root: &R, _folders: F) -> Self {
            Self
        }
    }
}
