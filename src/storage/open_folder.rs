//! A folder that is held open, and the calls that make, change and remove the names in it.

use std::io;
use std::ops::Deref;
use std::path::Path;

use cap_fs_ext::DirExt;
use cap_std::fs::Dir;

/// It has all calls of a [`Dir`], and its own in the place of those that fail on Windows. Each
/// `name` is one component.
#[derive(Debug)]
pub(crate) struct OpenFolder {
    dir: Dir,
    /// Absolute. It stays true, as Windows lets nobody move a folder that cap-std holds open.
    #[cfg(windows)]
    path: std::path::PathBuf,
}

impl OpenFolder {
    pub fn at(path: &Path) -> io::Result<Self> {
        Ok(Self {
            dir: Dir::open_ambient_dir(path, cap_std::ambient_authority())?,
            #[cfg(windows)]
            path: std::path::absolute(path)?,
        })
    }

    /// Does not follow a link.
    pub fn subfolder(&self, name: &str) -> io::Result<Self> {
        Ok(Self {
            dir: self.dir.open_dir_nofollow(name)?,
            #[cfg(windows)]
            path: self.path.join(name),
        })
    }
}

impl Deref for OpenFolder {
    type Target = Dir;

    fn deref(&self) -> &Dir {
        &self.dir
    }
}

#[cfg(unix)]
mod platform {
    use std::ffi::OsString;
    use std::io;
    use std::path::Path;

    impl super::OpenFolder {
        /// As many as can be read.
        pub fn names(&self) -> impl Iterator<Item = OsString> {
            self.dir.entries().into_iter().flatten().map_while(Result::ok).map(|it| it.file_name())
        }

        pub fn create_dir(&self, name: &str) -> io::Result<()> {
            self.dir.create_dir(name)
        }

        pub fn hard_link(&self, name: &str, new_name: &Path) -> io::Result<()> {
            self.dir.hard_link(name, &self.dir, new_name)
        }

        /// Replaces any file that has the new name.
        pub fn rename(&self, name: &str, new_name: &Path) -> io::Result<()> {
            self.dir.rename(name, &self.dir, new_name)
        }
    }
}

/// For these calls cap-std asks Windows for the folder's path, and cuts the `\\?\` off that. Of a
/// folder on a network, this leaves the relative path `UNC\server\share`. Windows also refuses to
/// replace or remove a read-only file, where Unix asks only the folder.
#[cfg(windows)]
mod platform {
    use std::ffi::OsString;
    use std::fs::{self, File, Permissions};
    use std::io;
    use std::os::windows::fs::OpenOptionsExt;
    use std::path::Path;

    /// The one right that lets a read-only file be opened and made writable.
    const FILE_WRITE_ATTRIBUTES: u32 = 0x100;

    impl super::OpenFolder {
        /// As many as can be read.
        pub fn names(&self) -> impl Iterator<Item = OsString> {
            let entries = fs::read_dir(&self.path).into_iter().flatten();
            entries.map_while(Result::ok).map(|it| it.file_name())
        }

        pub fn create_dir(&self, name: &str) -> io::Result<()> {
            fs::create_dir(self.path.join(name))
        }

        pub fn hard_link(&self, name: &str, new_name: &Path) -> io::Result<()> {
            fs::hard_link(self.path.join(name), self.path.join(new_name))
        }

        /// Replaces any file that has the new name, unless a program holds that open.
        pub fn rename(&self, name: &str, new_name: &Path) -> io::Result<()> {
            let (from, to) = (self.path.join(name), self.path.join(new_name));
            let Some((read_only, writable)) = if_read_only(&to) else {
                return fs::rename(from, to);
            };
            fs::set_permissions(&to, writable)?;
            fs::rename(from, &to).inspect_err(|_| drop(fs::set_permissions(&to, read_only)))
        }

        pub fn remove_file(&self, name: impl AsRef<Path>) -> io::Result<()> {
            let path = self.path.join(name);
            let Some((read_only, writable)) = if_read_only(&path) else {
                return fs::remove_file(path);
            };
            // The attribute belongs to the file, which may have another name. So it is put back.
            let file = File::options().access_mode(FILE_WRITE_ATTRIBUTES).open(&path)?;
            file.set_permissions(writable)?;
            let removed = fs::remove_file(&path);
            file.set_permissions(read_only).and(removed)
        }
    }

    /// The attributes of a read-only file: as they are, and without that one.
    fn if_read_only(path: &Path) -> Option<(Permissions, Permissions)> {
        let found = fs::symlink_metadata(path).ok().filter(|it| it.is_file())?.permissions();
        let mut writable = found.clone();
        #[allow(clippy::permissions_set_readonly_false, reason = "that is a danger only on Unix")]
        writable.set_readonly(false);
        found.readonly().then_some((found, writable))
    }
}
