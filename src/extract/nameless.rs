//! Linux can make a file that has no name until it is given one. That takes half the directory work
//! of a temporary name, and leaves nothing behind even if the process is killed.

pub(super) use platform::{create, link};

#[cfg(target_os = "linux")]
mod platform {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;

    use cap_std::fs::Dir;
    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, openat};

    /// Fails on a file system that has no such files.
    pub fn create(folder: &Dir) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        Ok(openat(folder, ".", flags, Mode::from_raw_mode(0o666))?.into())
    }

    /// `name` is one component. Fails if it is taken, or `/proc` is not mounted.
    pub fn link(file: &File, folder: &Dir, name: &str) -> io::Result<()> {
        let own = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(linkat(CWD, own, folder, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

/// Elsewhere, every file gets a temporary name.
#[cfg(not(target_os = "linux"))]
mod platform {
    use std::fs::File;
    use std::io;

    use cap_std::fs::Dir;

    pub fn create(_folder: &Dir) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_file: &File, _folder: &Dir, _name: &str) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
