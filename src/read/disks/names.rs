//! The file names of a split archive: `NAME.z01`, `NAME.z02` and so on, and `NAME.zip` last.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::format::header::Disk;

/// One file of a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Part {
    Numbered(Disk),
    Last,
}

impl Part {
    pub const FIRST: Self = Self::Numbered(Disk(0));

    /// What its extension would make of a file: `.z01`, `.zip`, or WinZip's `.zx01` and `.zipx`.
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        if matches!(&*extension, "zip" | "zipx") {
            return Some(Self::Last);
        }
        let digits = extension.strip_prefix("zx").or_else(|| extension.strip_prefix('z'))?;
        let is_number = digits.len() >= 2 && digits.bytes().all(|digit| digit.is_ascii_digit());
        let number: u16 = digits.parse().ok().filter(|_| is_number)?;
        Some(Self::Numbered(Disk(number.checked_sub(1)?.into())))
    }
}

pub(crate) fn has_zip_extension(path: &Path) -> bool {
    Part::of(path) == Some(Part::Last)
}

/// The files of one set that lie beside any one of them, in any letter case.
pub(crate) struct DiskNames {
    given: PathBuf,
    /// Read only if a part is not spelled like the given one, as a folder can hold many sets.
    listing: OnceLock<BTreeMap<Part, PathBuf>>,
}

impl DiskNames {
    pub fn beside(given: &Path) -> Self {
        Self { given: given.into(), listing: OnceLock::new() }
    }

    pub fn find(&self, part: Part) -> Option<PathBuf> {
        let expected = self.expected(part);
        if self.listing.get().is_none() && expected.is_file() {
            return Some(expected);
        }
        self.all().get(&part).cloned()
    }

    pub fn all(&self) -> &BTreeMap<Part, PathBuf> {
        self.listing.get_or_init(|| {
            let given = &self.given;
            let folded_stem =
                |path: &Path| path.file_stem().map(|stem| stem.to_string_lossy().to_lowercase());
            let folder = given.parent().filter(|folder| !folder.as_os_str().is_empty());
            let listing =
                fs::read_dir(folder.unwrap_or(Path::new("."))).into_iter().flatten().flatten();
            let stem = folded_stem(given);
            let mut siblings: Vec<PathBuf> = listing
                .map(|entry| given.with_file_name(entry.file_name()))
                .filter(|path| folded_stem(path) == stem && path.is_file())
                .collect();
            // Of two sets that differ only in case, the one spelled as given comes last and wins.
            siblings.sort_by_key(|path| (path.file_stem() == given.file_stem(), path.clone()));
            siblings.into_iter().filter_map(|path| Some((Part::of(&path)?, path))).collect()
        })
    }

    /// What a part would be called if it were spelled like the given one.
    pub fn expected(&self, part: Part) -> PathBuf {
        let extension = match part {
            Part::Numbered(disk) => format!("z{disk:02}"),
            Part::Last => "zip".into(),
        };
        let given = self.given.extension().unwrap_or_default();
        let is_upper_case = given.as_encoded_bytes().starts_with(b"Z");
        self.given.with_extension(if is_upper_case { extension.to_uppercase() } else { extension })
    }
}
