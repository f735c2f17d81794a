//! A file or link under a temporary name, which is removed unless it gets its real one.

use std::fs::File;
use std::io;
use std::process;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use cap_std::fs::OpenOptions;

use super::folders::Folder;
use crate::storage::staging::Unfinished;

pub(super) struct Staged<'a> {
    folder: &'a Folder,
    /// Empty once the file has its real name.
    name: String,
    _on_record: Unfinished,
}

impl<'a> Staged<'a> {
    /// `create` makes the thing under the name that it is given, and must not replace another.
    pub fn new<T>(
        folder: &'a Arc<Folder>,
        create: impl Fn(&str) -> io::Result<T>,
    ) -> io::Result<(Self, T)> {
        static COUNTER: AtomicU64 = AtomicU64::new(0);
        thread_local!(static PROCESS: u32 = process::id());
        loop {
            let number = COUNTER.fetch_add(1, Ordering::Relaxed);
            let name = format!(".oldzip-{}-{number}.tmp", PROCESS.with(|id| *id));
            let thing = match create(&name) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => continue,
                created => created?,
            };
            let (shared, own) = (Arc::clone(folder), name.clone());
            let _on_record = Unfinished::new(move || drop(shared.dir.remove_file(own)));
            return Ok((Self { folder, name, _on_record }, thing));
        }
    }

    pub fn file(folder: &'a Arc<Folder>) -> io::Result<(Self, File)> {
        let create = |name: &str| {
            folder.dir.open_with(name, OpenOptions::new().write(true).create_new(true))
        };
        Self::new(folder, create).map(|(staged, file)| (staged, file.into_std()))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Replaces whatever file or link has `name`.
    pub fn rename(mut self, name: &str) -> io::Result<()> {
        self.folder.dir.rename(&self.name, &self.folder.dir, name)?;
        self.name.clear();
        Ok(())
    }
}

impl Drop for Staged<'_> {
    fn drop(&mut self) {
        if !self.name.is_empty() {
            // The failure that led here is the one to report.
            let _ = self.folder.dir.remove_file(&self.name);
        }
    }
}
