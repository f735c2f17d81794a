//! Turns a name from an archive into a relative path that cannot leave its folder.

use std::borrow::Cow;
use std::fmt;
use std::path::PathBuf;

/// In bytes, on nearly every file system.
const LONGEST_NAME: usize = 255;
const LONGEST_PATH: usize = 3000;
const DEEPEST_PATH: usize = 200;
const LONGEST_EXTENSION: usize = 16;
const NAMELESS: &str = "unnamed";

/// Why a member is not under its own name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rename {
    /// The name has `..`, a leading slash or a drive letter.
    LeadsOutside,
    /// The name is empty or too long, or has characters that are not allowed.
    Forbidden,
    /// Another member has the name.
    Duplicate,
    /// A link, the archive itself, or a file where a folder belongs or the reverse, is in the way.
    Obstructed,
}

impl fmt::Display for Rename {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::LeadsOutside => "its name could lead outside the folder",
            Self::Forbidden => "its name is not allowed here",
            Self::Duplicate => "another member has the same name",
            Self::Obstructed => {
                "a link, a file that the run reads, or a file or folder of the other kind is in its way"
            }
        })
    }
}

/// Whose rules a path must meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Platform {
    Unix,
    Windows,
}

impl Platform {
    pub const HERE: Self = if cfg!(windows) { Self::Windows } else { Self::Unix };

    /// Unix allows control characters, but they would reach the terminal of whoever lists the folder.
    fn forbids(self, character: char) -> bool {
        character.is_control() || (self == Self::Windows && r#"<>:"\|?*"#.contains(character))
    }

    /// Whether `name` would lead to a device, to a stream of another file, or to another name.
    #[cfg(any(unix, windows))]
    pub fn reserves(self, name: &str) -> bool {
        self == Self::Windows
            && (name.contains(|it| self.forbids(it))
                || name.ends_with(['.', ' '])
                || is_device(name))
    }
}

/// A relative path of one or more ordinary names. Only this type reaches the file system.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SafePath(String);

impl SafePath {
    /// The safe path nearest to `name`, which has `/` between folders, and why it differs if it does.
    pub fn new(name: &str) -> (Self, Option<Rename>) {
        Self::on(Platform::HERE, name)
    }

    pub fn on(platform: Platform, name: &str) -> (Self, Option<Rename>) {
        let relative = match name.as_bytes() {
            [drive, b':', ..] if drive.is_ascii_alphabetic() => &name[2..],
            _ => name,
        };
        let climbs = relative.split('/').any(|part| part == "..");
        let leads_outside = climbs || relative.len() < name.len() || relative.starts_with('/');

        let mut altered = false;
        let mut parts: Vec<Cow<'_, str>> = Vec::new();
        for part in relative.split('/').filter(|part| !leads_nowhere(part)) {
            let allowed = allowed_name(platform, part);
            altered |= allowed != part;
            parts.push(allowed);
        }
        let last = parts.pop().unwrap_or_else(|| {
            altered = true;
            NAMELESS.into()
        });
        let mut path = String::with_capacity(name.len().min(LONGEST_PATH));
        for (depth, folder) in parts.iter().enumerate() {
            if depth == DEEPEST_PATH || path.len() + folder.len() + last.len() >= LONGEST_PATH {
                altered = true;
                break;
            }
            path.extend([folder, "/"]);
        }
        path.push_str(&last);
        let forbidden = altered.then_some(Rename::Forbidden);
        (Self(path), leads_outside.then_some(Rename::LeadsOutside).or(forbidden))
    }

    /// Whether a folder's `name` stands for the top folder itself, once made safe.
    pub fn is_top(name: &str) -> bool {
        name.split('/').all(leads_nowhere)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The folders, joined by `/` and possibly empty, and the last name.
    pub fn split(&self) -> (&str, &str) {
        self.0.rsplit_once('/').unwrap_or(("", &self.0))
    }

    pub fn parent(&self) -> Option<Self> {
        self.0.rsplit_once('/').map(|(parent, _)| Self(parent.into()))
    }

    pub fn last(&self) -> Self {
        Self(self.split().1.into())
    }

    pub fn names(&self) -> impl Iterator<Item = Self> {
        self.0.split('/').map(|name| Self(name.into()))
    }

    /// With `mark` before the extension: `A~2.TXT`.
    pub fn marked(&self, mark: &str) -> Self {
        let (stem, extension) = split_extension(self.split().1);
        self.with_name(&fit(stem, &format!("{mark}{extension}")))
    }

    /// With `suffix` at the very end: `A.TXT.partial`.
    pub fn suffixed(&self, suffix: &str) -> Self {
        self.with_name(&fit(self.split().1, suffix))
    }

    fn with_name(&self, name: &str) -> Self {
        Self([&self.0[..self.0.len() - self.split().1.len()], name].concat())
    }

    pub fn join(&self, below: &Self) -> Self {
        Self(format!("{}/{}", self.0, below.0))
    }

    pub fn to_path_buf(&self) -> PathBuf {
        self.0.split('/').collect()
    }
}

fn leads_nowhere(part: &str) -> bool {
    matches!(part, "" | "." | "..")
}

fn allowed_name(platform: Platform, name: &str) -> Cow<'_, str> {
    let mut name = Cow::from(name);
    if name.contains(|character| platform.forbids(character)) {
        name = name.replace(|character| platform.forbids(character), "_").into();
    }
    if platform == Platform::Windows && is_device(&name) {
        name = format!("_{name}").into();
    }
    if name.len() > LONGEST_NAME {
        let (stem, extension) = split_extension(&name);
        name = fit(stem, extension).into();
    }
    // Windows drops these, so that two names would become one.
    if platform == Platform::Windows && name.ends_with(['.', ' ']) {
        name = format!("{}_", &name[..name.len() - 1]).into();
    }
    name
}

fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or_else(|| stem.strip_prefix("LPT"));
    let is_digit = |digit: &str| digit.chars().count() == 1 && "0123456789¹²³".contains(digit);
    port.is_some_and(is_digit)
        || matches!(&*stem, "CON" | "PRN" | "AUX" | "NUL" | "CONIN$" | "CONOUT$")
}

fn split_extension(name: &str) -> (&str, &str) {
    let dot = name.rfind('.').filter(|dot| *dot > 0 && name.len() - dot <= LONGEST_EXTENSION);
    name.split_at(dot.unwrap_or(name.len()))
}

/// As much of `stem` as leaves room for `ending` in one name.
fn fit(stem: &str, ending: &str) -> String {
    let room = LONGEST_NAME.saturating_sub(ending.len()).min(stem.len());
    let kept = (0..=room).rev().find_map(|length| stem.get(..length)).unwrap_or_default();
    [kept, ending].concat()
}

#[cfg(test)]
mod tests {
    use super::Platform::{Unix, Windows};
    use super::Rename::{Forbidden, LeadsOutside};
    use super::*;

    #[test]
    fn names_become_safe_with_the_reason_given() {
        for (platform, name, path, reason) in [
            (Unix, "A..B/./..C", "A..B/..C", None),
            (Unix, "AUX.C", "AUX.C", None),
            (Unix, "../../etc/passwd", "etc/passwd", Some(LeadsOutside)),
            (Unix, "/etc/passwd", "etc/passwd", Some(LeadsOutside)),
            (Unix, "C:/DOS/X", "DOS/X", Some(LeadsOutside)),
            (Unix, "..", "unnamed", Some(LeadsOutside)),
            (Unix, "", "unnamed", Some(Forbidden)),
            (Unix, "a\0b\x1b", "a_b_", Some(Forbidden)),
            (Windows, "aux.c/COM1", "_aux.c/_COM1", Some(Forbidden)),
            (Windows, "x/a\\..\\b:stream", "x/a_.._b_stream", Some(Forbidden)),
            (Windows, ".. /end.", ".._/end_", Some(Forbidden)),
        ] {
            assert_eq!(SafePath::on(platform, name), (SafePath(path.into()), reason), "{name}");
        }
    }

    #[test]
    fn long_names_keep_their_extension_and_whole_characters() {
        let (path, reason) = SafePath::new(&format!("{}.TXT", "é".repeat(200)));
        assert_eq!(
            (path.as_str(), reason),
            (&*format!("{}.TXT", "é".repeat(125)), Some(Forbidden))
        );
        assert_eq!(path.marked("~2").as_str(), format!("{}~2.TXT", "é".repeat(124)));
        assert!(path.suffixed(".partial").as_str().len() <= LONGEST_NAME);
    }

    #[test]
    fn deep_paths_are_cut_but_keep_the_file_name() {
        let (path, reason) = SafePath::new(&format!("{}END", "a/".repeat(30_000)));
        assert_eq!(
            (path.0, reason),
            (format!("{}END", "a/".repeat(DEEPEST_PATH)), Some(Forbidden))
        );
    }
}
