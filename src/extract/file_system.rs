//! What a destination's file system can do. It is found by trying, since any system can have a
//! drive of another kind.

use cap_std::fs::Dir;

use super::nameless;
use super::staged::Staged;
use crate::format::unique_paths::LetterCase;

#[derive(Clone, Copy)]
pub(super) struct FileSystem {
    pub letter_case: LetterCase,
    pub has_nameless_files: bool,
}

impl FileSystem {
    pub fn of(folder: &Dir) -> Self {
        let name_it = |file| Staged::new(folder, |name| nameless::link(&file, folder, name));
        let linked = nameless::create(folder).and_then(name_it).map(|(probe, ())| probe);
        let has_nameless_files = linked.is_ok();
        let probe = linked.or_else(|_| Staged::file(folder).map(|(probe, _)| probe));
        let ignores_case = probe.is_ok_and(|probe| folder.exists(probe.name().to_uppercase()));
        let letter_case = if ignores_case { LetterCase::Ignored } else { LetterCase::Counts };
        Self { letter_case, has_nameless_files }
    }
}
