//! What may be wrong in a member's description once its archive has been turned into text. No
//! checksum covers a name or a date, so sound content says nothing for them.

use super::directory::CentralEntry;
use crate::error::LossyTransfer;
use crate::format::entry::Entry;
use crate::format::extra::Id;
use crate::format::header::{CentralRecord, LocalRecord};
use crate::recover::found::{FoundMember, Records};
use crate::recover::input::Input;

/// Where the time and the date start in each record (APPNOTE 4.3.7 and 4.3.12).
pub(super) const LOCAL_DATE: u64 = 10;
pub(super) const CENTRAL_DATE: u64 = 12;
pub(super) const DATE_LENGTH: u64 = 4;
/// The extra fields that may hold a time of last change.
const TIMESTAMPS: [Id; 4] = [Id::NTFS_TIMES, Id::TIMESTAMP, Id::OLD_UNIX, Id::PKWARE_UNIX];

#[derive(Clone, Copy, Default)]
pub(in crate::recover) struct Doubts {
    name: bool,
    date: bool,
}

impl Doubts {
    /// A field is in doubt if it has a byte that others have become too, or if the text is damaged
    /// at every place that has it.
    pub(super) fn of(
        input: &dyn Input,
        member: &FoundMember,
        listed: Option<&CentralEntry>,
    ) -> Self {
        if input.decoded_from().is_empty() {
            return Self::default();
        }
        let is_lost = |in_local: u64, in_central: u64, length: u64| {
            let local = (member.records != Records::CentralOnly).then(|| member.at + in_local);
            let mut starts = local.into_iter().chain(listed.map(|it| it.at + in_central));
            starts.all(|start| input.has_loss(start..start + length))
        };
        let entry = &member.hypothesis.entry;
        let ambiguous = input.loss().map(ambiguous_byte);
        let (name, local_name, central_name) = (
            entry.raw_name(),
            LocalRecord::FIXED_LENGTH as u64,
            CentralRecord::FIXED_LENGTH as u64,
        );
        Self {
            name: ambiguous.is_some_and(|byte| name.contains(&byte))
                || is_lost(local_name, central_name, name.len() as u64),
            date: ambiguous.is_some_and(|byte| has_in_date(entry, byte))
                || is_lost(LOCAL_DATE, CENTRAL_DATE, DATE_LENGTH),
        }
    }

    pub fn phrase(self) -> Option<&'static str> {
        match (self.name, self.date) {
            (true, true) => Some("its name, date or time may be wrong"),
            (true, false) => Some("its name may be wrong"),
            (false, true) => Some("its date or time may be wrong"),
            (false, false) => None,
        }
    }
}

/// The byte that a decoded text has both for itself and for those that were lost.
fn ambiguous_byte(loss: LossyTransfer) -> u8 {
    if loss == LossyTransfer::WidenedLineEnds { b'\n' } else { b'?' }
}

fn has_in_date(entry: &Entry, byte: u8) -> bool {
    let dos = [entry.modified().date, entry.modified().time];
    dos.iter().any(|half| half.to_le_bytes().contains(&byte))
        || TIMESTAMPS.into_iter().filter_map(|id| entry.field(id)).any(|it| it.contains(&byte))
}
