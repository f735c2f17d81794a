//! What is known of a member once its content has checked out.

use super::reading::Reading;
use crate::format::crc::Crc32;
use crate::format::disagreement::Disagreement;
use crate::format::entry::Entry;
use crate::note::Note;

/// The facts about a member whose content checked out.
#[derive(Clone, Debug)]
pub struct Verified {
    pub(super) size: u64,
    pub(super) crc: Crc32,
    pub(crate) notes: Vec<Note>,
    pub(super) disagreements: Vec<Disagreement>,
    /// The one that checked out.
    pub(super) reading: Reading,
}

impl Verified {
    /// The size of the content.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The CRC of the content.
    pub fn crc32(&self) -> Crc32 {
        self.crc
    }

    /// The oddities met in reading it. [`Entry::notes`](crate::Entry::notes) has the others.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The fields in which the member's two headers differ, with both values.
    pub fn disagreements(&self) -> &[Disagreement] {
        &self.disagreements
    }

    /// The entry with the method, flags, CRC and sizes by which its content checked out.
    pub(crate) fn corrected(&self, entry: &Entry) -> Entry {
        let mut entry = self.reading.applied_to(entry);
        if entry.link_in_field().is_none() {
            entry.sums.size = self.size;
            entry.sums.crc = if entry.packing.has_crc { self.crc } else { entry.sums.crc };
        }
        entry
    }

    /// The notes, and then one for each disagreement.
    pub(crate) fn detailed_notes(&self) -> Vec<Note> {
        let details = self.disagreements.iter().copied().map(Note::Disagreement);
        self.notes.iter().cloned().chain(details).collect()
    }
}
