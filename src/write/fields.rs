//! Carries a member's extra fields (APPNOTE 4.5) over from one archive to another.
//!
//! The two headers are kept apart, since many fields have a long form for the local header and a
//! short one for the central record. A field that we do not know is taken to describe the file, and
//! so to hold however that is packed.

use super::WriteNote;
use crate::format::crc::Crc32;
use crate::format::entry::Entry;
use crate::format::extra::{Extra, Id};

/// A header's extra data has a 16-bit length, and must leave room for a Zip64 field.
const ROOM: usize = u16::MAX as usize - 32;
const UNICODE_VERSION: u8 = 1;

/// The extra data for a member's two headers.
#[derive(Clone, Debug, Default)]
pub(crate) struct ExtraFields {
    pub local: Vec<u8>,
    pub central: Vec<u8>,
}

/// What becomes of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Kept,
    /// The new headers say the same in their own way.
    Superseded,
    /// It would be untrue of the new member.
    Dropped,
}

impl ExtraFields {
    /// The fields of `entry` that `fate` keeps. What is lost goes into `notes`.
    pub(super) fn carried(
        entry: &Entry,
        fate: impl Fn(Id) -> Fate,
        notes: &mut Vec<WriteNote>,
    ) -> Self {
        let mut dropped = Vec::new();
        let [local, central] = [entry.local_extra(), entry.extra()].map(|old| {
            let mut new = Vec::new();
            // Zeros that pad a header read as empty fields with the ID 0.
            for (id, data) in old.fields().filter(|(id, data)| id.0 != 0 || !data.is_empty()) {
                let is_accounted_for = match fate(id) {
                    Fate::Kept => append(id, data, &mut new),
                    Fate::Superseded => true,
                    Fate::Dropped => false,
                };
                dropped.extend((!is_accounted_for).then_some(id.0));
            }
            new
        });
        dropped.sort();
        dropped.dedup();
        notes.extend(dropped.into_iter().map(WriteNote::FieldDropped));
        if entry.local_extra().is_malformed() || entry.extra().is_malformed() {
            notes.push(WriteNote::MalformedExtraDropped);
        }
        Self { local, central }
    }

    /// Gives the field to each header that has none with this ID, and has room.
    pub(super) fn add(&mut self, id: Id, data: &[u8]) {
        for extra in [&mut self.local, &mut self.central] {
            if Extra(extra).field(id).is_none() {
                append(id, data, extra);
            }
        }
    }

    /// Adds Info-ZIP's Unicode path field (APPNOTE 4.6.9), which holds `name` in UTF-8 and is tied
    /// to the header's `raw_name` by a CRC.
    pub(super) fn add_unicode_path(&mut self, raw_name: &[u8], name: &[u8]) {
        self.add(Id::UNICODE_PATH, &[&unicode_header(raw_name)[..], name].concat());
    }
}

/// The UTF-8 name in either Unicode path field of `entry`, unless a tool that did not know the
/// field has renamed the member since. It is empty where the header's own name is UTF-8.
pub(super) fn unicode_path(entry: &Entry) -> Option<&[u8]> {
    let header = unicode_header(entry.raw_name());
    [entry.extra(), entry.local_extra()]
        .into_iter()
        .find_map(|extra| extra.field(Id::UNICODE_PATH)?.strip_prefix(&header))
}

fn unicode_header(raw_name: &[u8]) -> [u8; 5] {
    let [a, b, c, d] = Crc32::of(raw_name).0.to_le_bytes();
    [UNICODE_VERSION, a, b, c, d]
}

/// Whether there was room.
fn append(id: Id, data: &[u8], extra: &mut Vec<u8>) -> bool {
    let fits = extra.len() + 4 + data.len() <= ROOM;
    if fits {
        Extra::serialize_field(id, data, extra);
    }
    fits
}
