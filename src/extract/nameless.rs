//! Linux can make a file that has no name until it is given one. That takes half the directory work
//! of a temporary name, and leaves nothing behind even if the process is killed.

pub(super) use platform::{create, link};

#[cfg(target_os = "linux")]
mod platform {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    use cap_std::fs::Dir;
    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, openat};
    use rustix::io::Errno;

    /// Fails on a file system that has no such files.
    pub fn create(folder: &Dir) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        Ok(openat(folder, ".", flags, Mode::from_raw_mode(0o666))?.into())
    }

    /// `name` is one component. Fails if it is taken, or if the file can be reached in neither way.
    pub fn link(file: &File, folder: &Dir, name: &str) -> io::Result<()> {
        static IS_DESCRIPTOR_REFUSED: AtomicBool = AtomicBool::new(false);
        if !IS_DESCRIPTOR_REFUSED.load(Relaxed) {
            // This spares a walk through `/proc`, but before Linux 6.10 it takes a privilege.
            match linkat(file, "", folder, name, AtFlags::EMPTY_PATH) {
                Ok(()) => return Ok(()),
                Err(Errno::EXIST) => return Err(Errno::EXIST.into()),
                Err(_) => {}
            }
        }
        // Only its success shows that the first way was at fault, and not, say, a deleted folder.
        link_through_proc(file, folder, name)?;
        IS_DESCRIPTOR_REFUSED.store(true, Relaxed);
        Ok(())
    }

    /// Fails if `/proc` is not mounted.
    fn link_through_proc(file: &File, folder: &Dir, name: &str) -> io::Result<()> {
        let own = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(linkat(CWD, own, folder, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    #[cfg(test)]
    mod tests {
        use std::io::Write;

        use super::*;

        #[test]
        fn each_way_names_a_file_and_replaces_none() {
            for link in [link, link_through_proc] {
                let scratch = tempfile::tempdir().unwrap();
                let folder = Dir::open_ambient_dir(&scratch, cap_std::ambient_authority()).unwrap();
                let Ok(mut first) = create(&folder) else {
                    return eprintln!("SKIPPED: the temporary folder has no nameless files");
                };
                first.write_all(b"first").unwrap();
                link(&first, &folder, "A").unwrap();
                let refusal = link(&create(&folder).unwrap(), &folder, "A").unwrap_err();
                assert_eq!(refusal.kind(), io::ErrorKind::AlreadyExists);
                assert_eq!(folder.read("A").unwrap(), b"first");
            }
        }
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
