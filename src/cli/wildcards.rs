//! Expands `*` and `?` in the paths of inputs on Windows, whose shells leave that to each program.
//!
//! This is done for each argument that names an input, and not for the whole command line as the
//! `wild` crate does it, since patterns for members, passwords and outputs must stay as they are.
//! No Windows name holds either mark, so a path that has one can only be a pattern.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::path::{Component, Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::storage::address;
use crate::storage::staging::is_temporary_name;
use crate::text::folded;

/// Whether `path` has wildcards that are ours to expand.
pub fn is_pattern(path: &Path) -> bool {
    cfg!(windows) && path.components().any(|component| pattern_in(component).is_some())
}

/// The paths that `address` matches, sorted. Only its outermost file is expanded, as in
/// `*.img!A.ZIP`. There are none if it is no pattern.
pub fn matches(address: &Path) -> Vec<PathBuf> {
    address::with_each_outermost(address, on_disk)
}

/// Each of `paths`, or its matches. A pattern that has none stays, to be reported as missing.
pub fn expand<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> impl Iterator<Item = PathBuf> {
    paths.into_iter().flat_map(|path| match matches(path) {
        none if none.is_empty() => vec![path.clone()],
        found => found,
    })
}

/// Parses an argument that takes one input. A pattern must not match more.
pub fn one_input() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| {
        let mut found = matches(&path);
        match found.len() {
            0 | 1 => Ok(found.pop().unwrap_or(path)),
            count => Err(format!("it matches {count} names, and only one can be given here")),
        }
    })
}

/// The `?` of a prefix such as `\\?\C:` is no wildcard.
fn pattern_in(component: Component<'_>) -> Option<&str> {
    let Component::Normal(name) = component else { return None };
    name.to_str().filter(|name| name.contains(['*', '?']))
}

fn on_disk(pattern: &Path) -> Vec<PathBuf> {
    if !is_pattern(pattern) {
        return Vec::new();
    }
    let mut paths = vec![PathBuf::new()];
    for component in pattern.components() {
        match pattern_in(component) {
            Some(name) => paths = paths.iter().flat_map(|it| in_folder(it, name)).collect(),
            None => paths.iter_mut().for_each(|path| path.push(component)),
        }
    }
    paths.retain(|path| path.symlink_metadata().is_ok());
    paths
}

/// Hidden files count, so that nothing on an old disk is passed over.
fn in_folder(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    let (pattern, key) = (folded(pattern), |name: &OsStr| folded(&name.to_string_lossy()));
    let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let mut names = Vec::from_iter(entries.map(|entry| entry.file_name()));
    names.retain(|name| !is_temporary_name(name) && fits(&pattern, &key(name)));
    names.sort_by_cached_key(|name| key(name));
    names.iter().map(|name| folder.join(name)).collect()
}

/// Matches as `dir` does, but never by a file's short name. A name without an extension counts as
/// ending in a dot too, so `*.*` is every name. `?` is one character, or none before a dot or the end.
fn fits(pattern: &str, name: &str) -> bool {
    let length = name.chars().count();
    let name = Vec::from_iter(name.chars().chain((!name.contains('.')).then_some('.')));
    // The lengths of the starts of `name` that the pattern so far can match.
    let mut reached = BTreeSet::from([0]);
    for mark in pattern.chars() {
        let step = |at: usize| match (mark, name.get(at)) {
            ('?', Some('.') | None) => Some(at),
            ('?', _) => Some(at + 1),
            (_, next) => (next == Some(&mark)).then_some(at + 1),
        };
        reached = match (mark, reached.first()) {
            ('*', Some(&least)) => (least..=name.len()).collect(),
            _ => reached.into_iter().filter_map(step).collect(),
        };
    }
    reached.last().is_some_and(|&most| most >= length)
}

#[cfg(test)]
mod tests {
    use super::fits;

    #[test]
    fn names_match_as_under_dos() {
        let names = ["a.zip", "a.zipx", "ab.zip", "a.b.zip", "[a].zip", "a", "readme"];
        for (pattern, expected) in [
            ("*", &names[..]),
            ("*.*", &names),
            ("*.zip", &["a.zip", "ab.zip", "a.b.zip", "[a].zip"]),
            ("a?.zip", &["a.zip", "ab.zip"]),
            ("a?zip", &[]),
            ("a.*", &["a.zip", "a.zipx", "a.b.zip", "a"]),
            ("*.", &["a", "readme"]),
            ("[a]*", &["[a].zip"]),
            ("??.???", &["a.zip", "ab.zip", "a"]),
        ] {
            let found = Vec::from_iter(names.into_iter().filter(|name| fits(pattern, name)));
            assert_eq!(found, expected, "{pattern}");
        }
    }
}
