//! Where each input belongs in a mirror tree: output folders in the shape of the inputs' folders.

use std::path::{self, Component, Path, PathBuf};

use crate::format::safe_path::SafePath;

/// An archive's own folder is its whole name and this. Unlike its stem, that cannot be the name
/// of a neighbour's folder, so no run needs to know what other runs have made.
pub(crate) const FOLDER_SUFFIX: &str = ".d";

/// Absolute, and without `..`. Links are not resolved, so that the tree mirrors what was typed.
fn normalised(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path::absolute(path).as_deref().unwrap_or(path).components() {
        match component {
            Component::ParentDir => drop(result.pop()),
            other => result.push(other),
        }
    }
    result
}

/// The deepest folder that holds all `paths`.
pub(super) fn common_folder(paths: &[PathBuf]) -> Option<PathBuf> {
    let folder_of = |path: &PathBuf| match path.is_dir() {
        true => normalised(path),
        false => normalised(&path.join("..")),
    };
    paths.iter().map(folder_of).reduce(|common, folder| {
        common
            .components()
            .zip(folder.components())
            .take_while(|(a, b)| a == b)
            .map(|(a, _)| a)
            .collect()
    })
}

/// Where the file at `path` goes in a mirror tree that starts at `base`.
pub(super) fn mirror(path: &Path, base: Option<&Path>) -> SafePath {
    let climbs = path.components().any(|component| component == Component::ParentDir);
    let whole = if base.is_some() || climbs { normalised(path) } else { path.into() };
    let relative = base.and_then(|base| whole.strip_prefix(base).ok()).unwrap_or(&whole);
    let spelled = |byte: u8| format!("%{byte:02X}");
    let mut text = String::new();
    for component in relative.components() {
        let bytes = match component {
            Component::Normal(name) => name.as_encoded_bytes(),
            Component::Prefix(drive) => drive.as_os_str().as_encoded_bytes(),
            _ => continue,
        };
        // What a safe path cannot hold is spelled out, so that different names stay different.
        for chunk in bytes.utf8_chunks() {
            let name = chunk.valid();
            for (at, character) in name.char_indices() {
                let looks_spelled = || {
                    name.get(at + 1..at + 3)
                        .is_some_and(|code| code.bytes().all(|digit| digit.is_ascii_hexdigit()))
                };
                if character == ':'
                    || character.is_control()
                    || (character == '%' && looks_spelled())
                {
                    text.extend(character.to_string().bytes().map(spelled));
                } else {
                    text.push(character);
                }
            }
            text.extend(chunk.invalid().iter().copied().map(spelled));
        }
        text.push('/');
    }
    SafePath::new(&text).0
}
