//! Names a file that lies within others, as `cd.iso!GAMES/A.ZIP!README` does. No other module knows
//! the `!`.
//!
//! An address is an *outermost* file and then any number of *steps*. Each step is the path of a
//! file within the one before. Names may hold a `!` of their own, so an address cannot be split
//! without a look at what exists: the longest name that does is taken.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::source::Source;
use crate::text::{self, printable, unspelled};

const MARK: char = '!';

/// The most marks that one name is taken to hold. Each costs a look-up.
const MOST_MARKS_IN_A_NAME: usize = 64;

/// An input as it was given. Only the walk can tell whether it leads anywhere.
#[derive(Clone)]
pub(crate) struct Address {
    pub path: PathBuf,
    /// The outermost file, if it is not to be opened by its path.
    pub held: Option<Held>,
}

/// Bytes that stand for a file: standard input, a pipe that has been read, or a caller's source.
#[derive(Clone)]
pub(crate) struct Held {
    pub name: PathBuf,
    pub source: Arc<dyn Source>,
}

impl Address {
    /// Whether it is a folder of the file system.
    pub fn is_folder(&self) -> bool {
        self.held.is_none() && self.path.is_dir()
    }

    /// The outermost file, and the steps into it. `None` if there is no such file.
    pub fn split(&self) -> Option<(PathBuf, Option<Steps>)> {
        match &self.held {
            Some(held) => split(&self.path, |name| name == held.name),
            None => split(&self.path, Path::exists),
        }
    }

    /// Its path, with no `..` among its steps. A member's name may have one, which leads nowhere.
    pub fn without_climbing(&self) -> PathBuf {
        match self.split() {
            Some((file, Some(Steps(steps)))) if steps.contains("/..") => {
                inside(&file, &steps.replace("/..", "/__"))
            }
            _ => self.path.clone(),
        }
    }
}

impl From<PathBuf> for Address {
    fn from(path: PathBuf) -> Self {
        Self { path, held: None }
    }
}

impl From<&Path> for Address {
    fn from(path: &Path) -> Self {
        path.to_path_buf().into()
    }
}

impl From<Held> for Address {
    fn from(held: Held) -> Self {
        Self { path: held.name.clone(), held: Some(held) }
    }
}

/// The address of the file that `step` leads to from the one at `outer`.
pub(crate) fn inside(outer: &Path, step: &str) -> PathBuf {
    let mut path = outer.as_os_str().to_owned();
    path.push(format!("{MARK}{step}"));
    path.into()
}

/// The address of the container of the file at `address`, if its last name holds no mark.
#[cfg(feature = "cli")]
pub(crate) fn container_of(address: &Path) -> Option<&Path> {
    cuts(address.as_os_str().as_encoded_bytes()).nth(1).and_then(|(name, _)| path_of(name))
}

/// The file or folder of the file system that `address` names or leads into.
pub(crate) fn outermost(address: &Path) -> Option<PathBuf> {
    split(address, Path::exists).map(|(file, _)| file)
}

/// `address` with each of the paths that `expand` gives in the place of its outermost file. As in
/// `split`, that is the longest start for which there is any.
#[cfg(feature = "cli")]
pub(crate) fn with_each_outermost(
    address: &Path,
    expand: impl Fn(&Path) -> Vec<PathBuf>,
) -> Vec<PathBuf> {
    let mut readings = cuts(address.as_os_str().as_encoded_bytes()).map(|(name, rest)| {
        let mut expanded = path_of(name).into_iter().flat_map(spellings).map(|it| expand(&it));
        let found = expanded.find(|paths| !paths.is_empty()).unwrap_or_default();
        let Some(Steps(steps)) = rest.map(Steps::of) else { return found };
        found.iter().filter(|file| !file.is_dir()).map(|file| inside(file, &steps)).collect()
    });
    readings.find(|paths| !paths.is_empty()).unwrap_or_default()
}

/// The longest start of `address` that `exists`, and the steps after that. A name may be spelled as
/// reports print it, with `\xe9` for a byte that is not UTF-8.
pub(crate) fn split(
    address: &Path,
    exists: impl Fn(&Path) -> bool,
) -> Option<(PathBuf, Option<Steps>)> {
    cuts(address.as_os_str().as_encoded_bytes()).find_map(|(name, rest)| {
        let name = if rest.is_some() { path_of(name)? } else { address };
        if cfg!(windows) && climbs_out_of_step(name) {
            return None;
        }
        let file =
            spellings(name).find(|file| exists(file) && (rest.is_none() || !file.is_dir()))?;
        Some((file, rest.map(Steps::of)))
    })
}

/// `name` as it is, and then the paths that it may spell out.
fn spellings(name: &Path) -> impl Iterator<Item = PathBuf> {
    let unspelled = name.to_str().into_iter().flat_map(unspelled);
    let unspelled = unspelled.filter_map(|bytes| path_of(&bytes).map(Path::to_path_buf));
    [name.to_path_buf()].into_iter().chain(unspelled)
}

/// Windows drops `X\..` from a path without a look at `X`. It would take the member
/// `A.ZIP!D/../B.ZIP` for the file `B.ZIP` beside the archive.
fn climbs_out_of_step(path: &Path) -> bool {
    let mut left = path.ancestors().filter(|start| start.ends_with("..")).filter_map(Path::parent);
    left.any(|folder| folder.to_string_lossy().contains(MARK) && !folder.is_dir())
}

/// Each way to cut `text` into a name and what follows the mark after it, the longest name first.
fn cuts(text: &[u8]) -> impl Iterator<Item = (&[u8], Option<&[u8]>)> {
    let marks = Vec::from_iter(memchr::memchr_iter(MARK as u8, text).take(MOST_MARKS_IN_A_NAME));
    let at_marks = marks.into_iter().rev().map(|at| (&text[..at], Some(&text[at + 1..])));
    [(text, None)].into_iter().chain(at_marks)
}

#[cfg(unix)]
fn path_of(bytes: &[u8]) -> Option<&Path> {
    Some(Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes)))
}

#[cfg(not(unix))]
fn path_of(bytes: &[u8]) -> Option<&Path> {
    str::from_utf8(bytes).ok().map(Path::new)
}

/// The steps of an address that are still to be taken: one or more.
#[derive(Clone)]
pub(crate) struct Steps(String);

impl Steps {
    fn of(bytes: &[u8]) -> Self {
        Self(String::from_utf8_lossy(bytes).into())
    }

    /// Each name that the next step may be, the longest first, with the steps that are left then.
    pub fn next(&self) -> impl Iterator<Item = (&str, Option<Self>)> {
        let cuts = cuts(self.0.as_bytes());
        cuts.map(|(name, rest)| (&self.0[..name.len()], rest.map(Self::of)))
    }
}

/// What all the ways to type a step have in common. Letter case, the kind of slash and spaces at its
/// ends do not count, and a control character may be spelled out as reports print it.
pub(crate) fn folded(step: &str) -> String {
    text::folded(printable(step).trim()).replace('\\', "/")
}

/// Whether two steps differ at most in how control characters are spelled.
pub(crate) fn is_same_step(first: &str, second: &str) -> bool {
    printable(first) == printable(second)
}

/// An archive, or a damaged disk, can have several files of one name. The first keeps that as its
/// step. This gives the position of each later one, and a step of its own: `A~2.ZIP`, `A~3.ZIP`.
pub(crate) fn steps_of_twins(names: &[&str]) -> HashMap<usize, String> {
    let mut taken = HashSet::new();
    let twins = Vec::from_iter((0..names.len()).filter(|index| !taken.insert(names[*index])));
    let (mut last_numbers, mut steps) = (HashMap::new(), HashMap::new());
    for index in twins {
        let number = last_numbers.entry(names[index]).or_insert(1);
        let mut candidates = std::iter::repeat_with(|| {
            *number += 1;
            numbered(names[index], *number)
        });
        steps.extend(candidates.find(|step| !taken.contains(&**step)).map(|step| (index, step)));
    }
    steps
}

/// `name` with `~number` before its extension.
fn numbered(name: &str, number: u64) -> String {
    let last_name = name.rfind('/').map_or(0, |slash| slash + 1);
    let dot = name.rfind('.').filter(|dot| *dot > last_name).unwrap_or(name.len());
    format!("{}~{number}{}", &name[..dot], &name[dot..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_name_that_exists_is_the_outermost_file() {
        let exists = |name: &Path| ["WOW", "WOW!.ZIP"].iter().any(|it| name == Path::new(it));
        let (file, steps) = split(Path::new("WOW!.ZIP!A!B"), exists).unwrap();
        assert_eq!(file, Path::new("WOW!.ZIP"));
        let steps = steps.unwrap();
        let ways = Vec::from_iter(steps.next().map(|(name, rest)| (name, rest.map(|it| it.0))));
        assert_eq!(ways, [("A!B", None), ("A", Some("B".into()))]);
        assert!(split(Path::new("OTHER!A"), exists).is_none());
    }

    #[test]
    fn a_twin_gets_a_step_that_no_other_file_has() {
        let steps = steps_of_twins(&["D.1/A.ZIP", "D.1/A.ZIP", "D.1/A~2.ZIP", "D.1/B", "D.1/B"]);
        assert_eq!(steps, [(1, "D.1/A~3.ZIP".into()), (4, "D.1/B~2".into())].into());
    }
}
