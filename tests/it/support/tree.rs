//! Sets up folders of files, and reads them back.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// Writes a file, and any folders above it.
pub fn write(folder: &Path, name: &str, content: impl AsRef<[u8]>) {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}

/// The content of every file below `folder` as text, and `-> TARGET` for every link.
pub fn read(folder: &Path) -> BTreeMap<String, String> {
    let entries = walkdir::WalkDir::new(folder).into_iter().map(Result::unwrap);
    let describe = |entry: walkdir::DirEntry| {
        let name = entry
            .path()
            .strip_prefix(folder)
            .unwrap()
            .to_string_lossy()
            .replace(std::path::MAIN_SEPARATOR, "/");
        match fs::read_link(entry.path()) {
            Ok(target) => (name, format!("-> {}", target.display())),
            Err(_) => (name, String::from_utf8_lossy(&fs::read(entry.path()).unwrap()).into()),
        }
    };
    entries.filter(|entry| !entry.file_type().is_dir()).map(describe).collect()
}

/// Asserts that `folder` holds these files and no others.
#[track_caller]
pub fn assert_holds(folder: &Path, files: &[(&str, &str)]) {
    let expected = files.iter().map(|(name, content)| (name.to_string(), content.to_string()));
    assert_eq!(read(folder), expected.collect());
}
