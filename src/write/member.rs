//! All that is to be recorded about a member, apart from its content.

use std::time::SystemTime;

use super::WriteNote;
use super::fields::ExtraFields;
use crate::format::attributes::{DosAttributes, Host, UnixMode};
use crate::format::date::DosDateTime;
use crate::format::entry::EntryKind;
use crate::format::safe_path::Rename;

/// The name, date, attributes and comment of a member to be added.
///
/// The name has `/` between folders and is written as given. The date is the start of 1980 unless
/// one is set, so that nothing depends on the clock.
#[derive(Clone, Debug)]
pub struct NewMember {
    pub(crate) name: String,
    pub(super) kind: EntryKind,
    pub(super) comment: String,
    pub(super) modified: DosDateTime,
    pub(super) exact_time: Option<SystemTime>,
    pub(super) host: Host,
    /// The lowest byte of the external attributes (APPNOTE 4.4.15).
    pub(super) dos: DosAttributes,
    /// The other three, which depend on the host. Unix keeps its mode in the top two.
    pub(super) high_attributes: [u8; 3],
    pub(super) internal_attributes: u16,
    pub(super) fields: ExtraFields,
    /// How it already differs from what was asked for.
    pub(super) notes: Vec<WriteNote>,
}

impl NewMember {
    fn new(name: String, kind: EntryKind, dos: DosAttributes) -> Self {
        Self {
            name,
            kind,
            comment: String::new(),
            modified: DosDateTime::default(),
            exact_time: None,
            host: Host::DOS,
            dos,
            high_attributes: [0; 3],
            internal_attributes: 0,
            fields: ExtraFields::default(),
            notes: Vec::new(),
        }
    }

    /// An ordinary file.
    pub fn file(name: impl Into<String>) -> Self {
        Self::new(name.into(), EntryKind::File, DosAttributes::ARCHIVE)
    }

    /// A folder, whose name gets a final `/` if it has none. Any content given for it is ignored.
    pub fn folder(name: impl Into<String>) -> Self {
        let mut name = name.into();
        if !name.ends_with('/') {
            name.push('/');
        }
        Self::new(name, EntryKind::Folder, DosAttributes::FOLDER)
    }

    /// A symbolic link. Its content is its target.
    pub fn symlink(name: impl Into<String>) -> Self {
        Self::new(name.into(), EntryKind::Symlink, DosAttributes::default()).unix_permissions(0o777)
    }

    /// Sets the time of last change, as the header is to have it.
    #[must_use]
    pub fn modified(self, modified: DosDateTime) -> Self {
        Self { modified, exact_time: None, ..self }
    }

    /// Sets the moment of last change. The header gets the nearest DOS time in the local time
    /// zone. Unless the method chosen is one of 0 to 6, an extended timestamp keeps the second.
    #[must_use]
    pub fn modified_time(self, moment: SystemTime) -> Self {
        Self { modified: DosDateTime::from_system_time(moment), exact_time: Some(moment), ..self }
    }

    /// Records Unix permissions, such as `0o755`. Without the owner's right to write, DOS also
    /// sees the member as read-only.
    #[must_use]
    pub fn unix_permissions(mut self, permissions: u32) -> Self {
        self.host = Host::UNIX;
        self.set_mode(UnixMode(self.file_type().0 | (permissions & 0o7777) as u16));
        self.dos.0 &= !DosAttributes::READ_ONLY.0;
        if permissions & 0o200 == 0 {
            self.dos.0 |= DosAttributes::READ_ONLY.0;
        }
        self
    }

    /// Sets the member's own comment.
    #[must_use]
    pub fn comment(self, comment: impl Into<String>) -> Self {
        Self { comment: comment.into(), ..self }
    }

    /// The type bits of a Unix mode for its kind.
    pub(super) fn file_type(&self) -> UnixMode {
        match self.kind {
            EntryKind::Folder => UnixMode::FOLDER,
            EntryKind::Symlink => UnixMode::LINK,
            EntryKind::File | EntryKind::VolumeLabel => UnixMode::FILE,
        }
    }

    pub(super) fn mode(&self) -> UnixMode {
        UnixMode((self.external_attributes() >> 16) as u16)
    }

    pub(super) fn set_mode(&mut self, mode: UnixMode) {
        self.high_attributes[1..].copy_from_slice(&mode.0.to_le_bytes());
    }

    pub(super) fn external_attributes(&self) -> u32 {
        let [a, b, c] = self.high_attributes;
        u32::from_le_bytes([self.dos.0, a, b, c])
    }

    /// Leaves only what DOS records, and puts the name in capitals.
    pub(super) fn make_dos(&mut self) {
        self.name.make_ascii_uppercase();
        (self.host, self.high_attributes) = (Host::DOS, [0; 3]);
        self.drop_exact_time();
    }

    /// Leaves the date to the header alone, with no extended timestamp.
    pub(super) fn drop_exact_time(&mut self) {
        if self.date_is_clamped() {
            self.notes.push(WriteNote::DateOutOfRange(self.modified));
        }
        self.exact_time = None;
    }

    /// Gives the member another name, and notes why if there is more to it than spelling.
    pub(super) fn rename(&mut self, name: String, reason: Option<Rename>) {
        let from = std::mem::replace(&mut self.name, name);
        self.notes.extend(reason.map(|reason| WriteNote::Renamed { from, reason }));
    }

    /// The 32 bits of Info-ZIP's extended timestamp, which reach from 1901 to 2106.
    pub(super) fn timestamp(&self) -> Option<u32> {
        let seconds = seconds_since_1970(self.exact_time?)?;
        (i64::from(i32::MIN)..=i64::from(u32::MAX)).contains(&seconds).then_some(seconds as u32)
    }

    /// Whether the true date lies outside the years that a DOS date covers.
    pub(super) fn date_is_clamped(&self) -> bool {
        let is_at_limit = matches!(self.modified.year(), 1980 | 2107);
        is_at_limit
            && self.exact_time.is_some_and(|exact| {
                let gap = exact.duration_since(self.modified.to_system_time());
                gap.map_or(true, |gap| gap.as_secs() >= 2)
            })
    }
}

fn seconds_since_1970(moment: SystemTime) -> Option<i64> {
    match moment.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => after.as_secs().try_into().ok(),
        Err(before) => i64::try_from(before.duration().as_secs()).ok().map(|seconds| -seconds),
    }
}
