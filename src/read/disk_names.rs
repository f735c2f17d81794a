//! The file names of a split archive: `NAME.z01`, `NAME.z02` and so on, and `NAME.zip` last.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::format::header::Disk;

/// The files of one set that lie beside any one of them, in any letter case.
pub(crate) struct DiskNames {
    given: PathBuf,
    pub numbered: BTreeMap<Disk, PathBuf>,
    pub last: Option<PathBuf>,
}

impl DiskNames {
    /// The disk that a file with the extension `.z01`, or WinZip's `.zx01`, would be.
    pub fn number_of(path: &Path) -> Option<Disk> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        let digits = extension.strip_prefix("zx").or_else(|| extension.strip_prefix('z'))?;
        let is_number = digits.len() >= 2 && digits.bytes().all(|digit| digit.is_ascii_digit());
        let number: u16 = digits.parse().ok().filter(|_| is_number)?;
        Some(Disk(number.checked_sub(1)?.into()))
    }

    pub fn has_zip_extension(path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        extension.eq_ignore_ascii_case("zip") || extension.eq_ignore_ascii_case("zipx")
    }

    pub fn beside(given: &Path) -> Self {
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
        siblings.sort_by_key(|path| {
            (path == given, path.file_stem() == given.file_stem(), path.clone())
        });
        let last = siblings.iter().rfind(|path| Self::has_zip_extension(path)).cloned();
        let numbered =
            siblings.into_iter().filter_map(|path| Some((Self::number_of(&path)?, path)));
        Self { given: given.into(), numbered: numbered.collect(), last }
    }

    /// Whether `path` is a numbered part of a set that a search meets through another file: its
    /// `.zip`, or without that its lowest number.
    pub fn is_opened_by_another_part(path: &Path) -> bool {
        let Some(disk) = Self::number_of(path) else { return false };
        let names = Self::beside(path);
        names.last.is_some()
            || names.numbered.first_key_value().is_some_and(|(first, _)| *first < disk)
    }

    /// What a missing disk would be called. `None` stands for the last one.
    pub fn expected(&self, disk: Option<Disk>) -> PathBuf {
        let extension = disk.map_or("zip".into(), |disk| format!("z{disk:02}"));
        let given = self.given.extension().unwrap_or_default();
        let is_upper_case = given.as_encoded_bytes().starts_with(b"Z");
        self.given.with_extension(if is_upper_case { extension.to_uppercase() } else { extension })
    }
}
