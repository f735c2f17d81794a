//! Removes the temporary files that killed runs have left.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::storage::guard::Guard;
use crate::storage::open_folder::OpenFolder;

/// A folder with more names than this is not searched again by one process for a while. A
/// search for each of thousands of outputs in one folder would take quadratic time.
const LARGE_FOLDER: usize = 256;
const A_WHILE: Duration = Duration::from_secs(10);

pub(super) fn temporary_name(process: u32, number: u64) -> String {
    format!(".oldzip-{process}-{number}.tmp")
}

/// No finished output may have such a name, or a later run would remove it.
pub(crate) fn is_temporary_name(name: &OsStr) -> bool {
    let middle = name.to_str().and_then(|it| it.strip_prefix(".oldzip-")?.strip_suffix(".tmp"));
    let numbers = middle.and_then(|middle| middle.split_once('-'));
    numbers.is_some_and(|(process, number)| {
        process
            .parse()
            .ok()
            .zip(number.parse().ok())
            .is_some_and(|(process, number)| *name == *temporary_name(process, number))
    })
}

/// Removes the leftovers in `folder`, which is open at `path`, unless one is an input. What cannot
/// be removed stays, as it is in nobody's way.
pub(crate) fn remove_leftovers(folder: &OpenFolder, path: &Path, guard: &Guard) {
    static SEARCHED: Mutex<BTreeMap<PathBuf, Instant>> = Mutex::new(BTreeMap::new());
    let searched = || SEARCHED.lock().unwrap_or_else(PoisonError::into_inner);
    if searched().get(path).is_some_and(|when| when.elapsed() < A_WHILE) {
        return;
    }
    let mut count = 0;
    for name in folder.names() {
        count += 1;
        if is_temporary_name(&name)
            && folder.symlink_metadata(&name).is_ok_and(|found| found.is_file())
            && !guard.covers_below(path, &path.join(&name))
            && let Ok(file) = folder.open(&name).map(cap_std::fs::File::into_std)
            && file.try_lock_shared().is_ok()
        {
            let _ = folder.remove_file(&name);
        }
    }
    if count > LARGE_FOLDER {
        let mut searched = searched();
        searched.retain(|_, when| when.elapsed() < A_WHILE);
        searched.insert(path.into(), Instant::now());
    }
}
