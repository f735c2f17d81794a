//! Makes, changes and removes the names in an open folder. Each `name` is one component.

pub(crate) use platform::{create_folder, hard_link, names, remove_file, rename};

#[cfg(unix)]
mod platform {
    use std::ffi::OsString;
    use std::io;
    use std::path::Path;

    use cap_std::fs::Dir;

    /// As many as can be read.
    pub fn names(folder: &Dir) -> impl Iterator<Item = OsString> {
        folder.entries().into_iter().flatten().map_while(Result::ok).map(|it| it.file_name())
    }

    pub fn create_folder(folder: &Dir, name: &str) -> io::Result<()> {
        folder.create_dir(name)
    }

    pub fn hard_link(folder: &Dir, name: &str, new_name: &Path) -> io::Result<()> {
        folder.hard_link(name, folder, new_name)
    }

    /// Replaces any file that has the new name.
    pub fn rename(folder: &Dir, name: &str, new_name: &Path) -> io::Result<()> {
        folder.rename(name, folder, new_name)
    }

    pub fn remove_file(folder: &Dir, name: impl AsRef<Path>) -> io::Result<()> {
        folder.remove_file(name)
    }
}

/// cap-std's own calls will not do here, for two reasons. They cut the `\\?\` off the folder's
/// path, which leaves the relative path `UNC\server\share` of a folder on a network. And Windows
/// refuses to replace or remove a read-only file, where Unix asks only the folder.
#[cfg(windows)]
mod platform {
    use std::ffi::OsString;
    use std::fs::{self, File, Permissions};
    use std::io;
    use std::os::windows::fs::OpenOptionsExt;
    use std::path::{Path, PathBuf};

    use cap_std::fs::Dir;
    use winx::file::{AccessMode, get_file_path};

    /// It stays true, as Windows lets nobody move a folder that cap-std holds open.
    fn path_of(folder: &Dir) -> io::Result<PathBuf> {
        get_file_path(&folder.try_clone()?.into_std_file())
    }

    /// As many as can be read.
    pub fn names(folder: &Dir) -> impl Iterator<Item = OsString> {
        let entries = path_of(folder).and_then(fs::read_dir);
        entries.into_iter().flatten().map_while(Result::ok).map(|it| it.file_name())
    }

    pub fn create_folder(folder: &Dir, name: &str) -> io::Result<()> {
        fs::create_dir(path_of(folder)?.join(name))
    }

    pub fn hard_link(folder: &Dir, name: &str, new_name: &Path) -> io::Result<()> {
        let folder = path_of(folder)?;
        fs::hard_link(folder.join(name), folder.join(new_name))
    }

    /// Replaces any file that has the new name, unless a program holds that open.
    pub fn rename(folder: &Dir, name: &str, new_name: &Path) -> io::Result<()> {
        let folder = path_of(folder)?;
        let (from, to) = (folder.join(name), folder.join(new_name));
        let Some((read_only, writable)) = if_read_only(&to) else { return fs::rename(from, to) };
        fs::set_permissions(&to, writable)?;
        fs::rename(from, &to).inspect_err(|_| drop(fs::set_permissions(&to, read_only)))
    }

    pub fn remove_file(folder: &Dir, name: impl AsRef<Path>) -> io::Result<()> {
        let path = path_of(folder)?.join(name);
        let Some((read_only, writable)) = if_read_only(&path) else { return fs::remove_file(path) };
        // The attribute belongs to the file, which may have another name. So it is put back.
        let file =
            File::options().access_mode(AccessMode::FILE_WRITE_ATTRIBUTES.bits()).open(&path)?;
        file.set_permissions(writable)?;
        let removed = fs::remove_file(&path);
        file.set_permissions(read_only).and(removed)
    }

    /// The attributes of a read-only file: as they are, and without that one.
    fn if_read_only(path: &Path) -> Option<(Permissions, Permissions)> {
        let found = fs::symlink_metadata(path).ok().filter(|it| it.is_file())?.permissions();
        let mut writable = found.clone();
        #[expect(clippy::permissions_set_readonly_false, reason = "that is a danger only on Unix")]
        writable.set_readonly(false);
        found.readonly().then_some((found, writable))
    }
}
