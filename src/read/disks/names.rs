//! The file names of a set. A split archive is `NAME.z01`, `NAME.z02` and so on, and `NAME.zip`
//! last (APPNOTE 8.3.3). The pieces of one that was cut up are `NAME.zip.001`, `NAME.zip.002` and
//! so on.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::files::Files;
use crate::format::header::Disk;

/// One file of a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Part {
    Numbered(Disk),
    Last,
    /// With the number in its name, which starts at 0 or 1.
    Piece(u16),
}

impl Part {
    pub const FIRST: Self = Self::Numbered(Disk(0));

    /// Whether, going by their numbers, no part need be missing between `previous` and this one.
    pub fn may_follow(self, previous: Option<Self>) -> bool {
        match (previous, self) {
            (None, Self::Numbered(disk)) => disk == Disk(0),
            (None, Self::Piece(number)) => number <= 1,
            (Some(Self::Numbered(last)), Self::Numbered(disk)) => disk.0 == last.0 + 1,
            (Some(Self::Piece(last)), Self::Piece(number)) => number - 1 == last,
            _ => true,
        }
    }

    /// What its extension would make of a file: `.z01`, `.zip`, `.zip.001`, or WinZip's `.zx01`
    /// and `.zipx`.
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        if is_zip(&extension) {
            return Some(Self::Last);
        }
        let number = |digits: &str| {
            let is_number = digits.len() >= 2 && digits.bytes().all(|digit| digit.is_ascii_digit());
            digits.parse::<u16>().ok().filter(|_| is_number)
        };
        if let Some(piece) = number(&extension) {
            let inner = Path::new(path.file_stem()?).extension()?.to_str()?;
            return is_zip(inner).then_some(Self::Piece(piece));
        }
        let digits = extension.strip_prefix("zx").or_else(|| extension.strip_prefix('z'))?;
        Some(Self::Numbered(Disk(number(digits)?.checked_sub(1)?.into())))
    }
}

fn is_zip(extension: &str) -> bool {
    extension.eq_ignore_ascii_case("zip") || extension.eq_ignore_ascii_case("zipx")
}

pub(crate) fn has_zip_extension(path: &Path) -> bool {
    Part::of(path) == Some(Part::Last)
}

/// What the first part would be called, of the split archive that `last` ends.
pub(crate) fn first_part_name(last: &Path) -> PathBuf {
    DiskNames::beside(last, &Files::System).expected(Part::FIRST)
}

/// The files of one set that lie beside any one of them, in any letter case.
pub(crate) struct DiskNames {
    files: Files,
    given: PathBuf,
    /// Read only if a part is not spelled like the given one, as a folder can hold many sets.
    listing: OnceLock<Vec<(Part, PathBuf)>>,
}

impl DiskNames {
    pub fn beside(given: &Path, files: &Files) -> Self {
        Self { files: files.clone(), given: given.into(), listing: OnceLock::new() }
    }

    pub fn find(&self, part: Part) -> Option<PathBuf> {
        let expected = self.expected(part);
        if self.listing.get().is_none() && self.files.is_file(&expected) {
            return Some(expected);
        }
        let index = self.all().binary_search_by_key(&part, |(part, _)| *part).ok()?;
        Some(self.all()[index].1.clone())
    }

    /// In the order of the parts.
    pub fn all(&self) -> &[(Part, PathBuf)] {
        self.listing.get_or_init(|| {
            let given = &self.given;
            let folded_stem =
                |path: &Path| path.file_stem().map(|stem| stem.to_string_lossy().to_lowercase());
            let stem = folded_stem(given);
            let mut siblings = self.files.beside(given);
            siblings.retain(|path| folded_stem(path) == stem && self.files.is_file(path));
            let mut parts = Vec::from_iter(
                siblings.into_iter().filter_map(|path| Some((Part::of(&path)?, path))),
            );
            // Of two sets that differ only in case, the one spelled as given wins.
            parts.sort_by_key(|(part, path)| {
                (*part, Reverse((path.file_stem() == given.file_stem(), path.clone())))
            });
            parts.dedup_by_key(|(part, _)| *part);
            parts
        })
    }

    /// The numbers of the pieces at hand, in order.
    pub fn pieces(&self) -> impl DoubleEndedIterator<Item = u16> {
        self.all().iter().filter_map(|(part, _)| match part {
            Part::Piece(number) => Some(*number),
            _ => None,
        })
    }

    /// What a part would be called if it were spelled like the given one.
    pub fn expected(&self, part: Part) -> PathBuf {
        let extension = match part {
            Part::Numbered(disk) => format!("z{disk:02}"),
            Part::Last => "zip".into(),
            Part::Piece(number) => {
                let width = self.given.extension().map_or(0, |digits| digits.len());
                format!("{number:0width$}")
            }
        };
        let given = self.given.extension().unwrap_or_default();
        let is_upper_case = given.as_encoded_bytes().starts_with(b"Z");
        self.given.with_extension(if is_upper_case { extension.to_uppercase() } else { extension })
    }
}
