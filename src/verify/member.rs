//! A file that the reference describes.

use super::fingerprint::Fingerprint;
use crate::format::crc::Crc32;
use crate::format::date::DosDateTime;
use crate::format::entry::{Entry, EntryKind};
use crate::hash::HashValue;
use crate::lists::{Checksum, ListedHash};

/// A member of an archive, or a file that a list names.
#[derive(Clone, Debug)]
pub struct Member {
    /// What the name may be, the likeliest first. Never empty.
    pub(super) names: Vec<String>,
    /// The ways to take the blanks, quotes and percent signs in a listed name, if there are several.
    /// The first that a file has is the name.
    pub(super) spellings: Vec<String>,
    /// What the content may be, the likeliest first. Empty if no checksum is known.
    pub(super) contents: Vec<Fingerprint>,
    /// Whether its list ends on its line with no line break, and so perhaps within its name.
    pub(super) is_unended: bool,
    size: Option<u64>,
    modified: Option<DosDateTime>,
    entry: Option<Entry>,
}

pub(super) fn has_content(entry: &Entry) -> bool {
    matches!(entry.kind(), EntryKind::File | EntryKind::Symlink)
}

impl Member {
    pub(super) fn of_entry(entry: &Entry, crc: Option<Crc32>) -> Self {
        let size = Some(entry.size());
        // Empty content needs no CRC to be known.
        let crc = crc.or((entry.size() == 0 && entry.crc32().is_none()).then(Crc32::default));
        Self {
            names: vec![entry.name().into()],
            spellings: Vec::new(),
            is_unended: false,
            contents: crc.map(|crc| Fingerprint::of_crc(size, crc)).into_iter().collect(),
            size: size.filter(|_| crc.is_some() || entry.crc32().is_none()),
            modified: Some(entry.modified()),
            entry: Some(entry.clone()),
        }
    }

    pub(super) fn of_checksum(checksum: &Checksum) -> Self {
        let names = [checksum.name()].into_iter().chain(checksum.other_readings());
        // A size from a comment helps to find the file, but only the CRC can rule one out.
        let sizes = checksum.size().map(Some).into_iter().chain([None]);
        Self {
            names: names.map(String::from).collect(),
            spellings: Vec::new(),
            is_unended: false,
            contents: sizes.map(|size| Fingerprint::of_crc(size, checksum.crc32())).collect(),
            size: checksum.size(),
            modified: checksum.modified(),
            entry: None,
        }
    }

    pub(super) fn of_hash(listed: ListedHash) -> Self {
        Self {
            contents: vec![Fingerprint::default().with(listed.hash())],
            names: listed.names.readings,
            spellings: listed.names.spellings,
            is_unended: listed.is_unended,
            size: None,
            modified: None,
            entry: None,
        }
    }

    /// The name, with `/` between folders. It is the reference's own text: pass it through
    /// [`printable`](crate::text::printable) for a terminal, and never use it as a path.
    pub fn name(&self) -> &str {
        &self.names[0]
    }

    /// The stated size. Most lists have none.
    pub fn size(&self) -> Option<u64> {
        self.size
    }

    /// The stated CRC. AES members in the AE-2 format have none, nor does a list of hashes.
    pub fn crc32(&self) -> Option<Crc32> {
        self.contents.first()?.crc
    }

    /// The stated hashes, one for each algorithm. A file must have them all.
    pub fn hashes(&self) -> impl Iterator<Item = HashValue> + '_ {
        self.contents.iter().take(1).flat_map(Fingerprint::hashes)
    }

    /// The stated time of last change. Most lists have none.
    pub fn modified(&self) -> Option<DosDateTime> {
        self.modified
    }

    /// The full description, if the reference is an archive.
    pub fn entry(&self) -> Option<&Entry> {
        self.entry.as_ref()
    }

    pub(super) fn correct(&mut self, content: Fingerprint) {
        (self.contents, self.size) = (vec![content], content.size);
    }

    pub(super) fn is_link(&self) -> bool {
        self.entry().is_some_and(|entry| entry.kind() == EntryKind::Symlink)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.size.map_or_else(|| self.contents.iter().any(Fingerprint::is_of_nothing), |it| it == 0)
    }

    /// PowerShell ends a path that is too long for its column with an ellipsis.
    pub(super) fn has_cut_name(&self) -> bool {
        self.hashes().next().is_some() && ["...", "…"].iter().any(|end| self.name().ends_with(end))
    }

    pub(super) fn lacks_size(&self) -> bool {
        self.size.is_none() && !self.contents.is_empty()
    }
}
