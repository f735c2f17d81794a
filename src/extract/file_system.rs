//! What a destination's file system can do. It is found by trying, since any system can have a
//! drive of another kind.

use std::fs::File;

use super::folders::Folder;
use super::nameless;
use crate::format::safe_path::Platform;
use crate::format::unique_paths::LetterCase;
use crate::storage::staging::Staged;

/// What FAT and Windows forbid in a name, beside `/` and control characters.
pub(super) const WINDOWS_MARKS: &str = r#"<>:"\|?*"#;

#[derive(Clone, Copy)]
pub(super) struct FileSystem {
    pub letter_case: LetterCase,
    /// Whose rules its names must meet. FAT, exFAT and SMB shares have those of Windows anywhere.
    pub platform: Platform,
    pub has_nameless_files: bool,
}

impl FileSystem {
    pub fn of(folder: &Folder) -> Self {
        let dir = &folder.dir;
        let name_it = |file: File| {
            Staged::new(dir, |name| {
                nameless::link(&file, dir, name).and_then(|()| file.try_clone())
            })
        };
        let linked = nameless::create(dir).and_then(name_it).map(|(probe, _)| probe);
        let has_nameless_files = linked.is_ok();
        let probe = linked.or_else(|_| Staged::create(dir).map(|(probe, _)| probe)).ok();
        let ignores_case = probe.as_ref().is_some_and(|it| dir.exists(it.name().to_uppercase()));
        let is_like_windows = cfg!(windows) || probe.is_some_and(|it| refuses_marks(folder, &it));
        Self {
            letter_case: if ignores_case { LetterCase::Ignored } else { LetterCase::Counts },
            platform: if is_like_windows { Platform::Windows } else { Platform::Unix },
            has_nameless_files,
        }
    }
}

/// Whether a folder that took the `probe` refuses a name with the marks that FAT forbids.
fn refuses_marks(folder: &Folder, probe: &Staged) -> bool {
    let name = [probe.name(), WINDOWS_MARKS].concat();
    let created = folder.dir.create(&name).map(drop);
    created.and_then(|()| folder.dir.remove_file(&name)).is_err()
}
