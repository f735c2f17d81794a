//! All that is to be recorded about a member, apart from its content.

use std::time::SystemTime;

use super::WriteNote;
use crate::format::attributes::{Attributes, DosAttributes, Host, UnixMode};
use crate::format::date::DosDateTime;
use crate::format::entry::{Entry, EntryKind};
use crate::format::safe_path::Rename;

/// The internal attribute of a text file.
const TEXT: u16 = 1;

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
    exact_time: Option<SystemTime>,
    pub(super) host: Host,
    pub(super) attributes: Attributes,
    pub(super) internal_attributes: u16,
    pub(super) rename: Option<WriteNote>,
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
            attributes: Attributes { dos, unix: None },
            internal_attributes: 0,
            rename: None,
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
        let file_type = match self.kind {
            EntryKind::Folder => UnixMode::FOLDER,
            EntryKind::Symlink => UnixMode::LINK,
            EntryKind::File | EntryKind::VolumeLabel => UnixMode::FILE,
        };
        self.host = Host::UNIX;
        self.attributes.unix = Some(UnixMode(file_type.0 | (permissions & 0o7777) as u16));
        self.attributes.dos.0 &= !DosAttributes::READ_ONLY.0;
        if permissions & 0o200 == 0 {
            self.attributes.dos.0 |= DosAttributes::READ_ONLY.0;
        }
        self
    }

    /// Sets the member's own comment.
    #[must_use]
    pub fn comment(self, comment: impl Into<String>) -> Self {
        Self { comment: comment.into(), ..self }
    }

    /// Gives the member another name, and notes why if there is more to it than spelling.
    pub(super) fn rename(&mut self, name: String, reason: Option<Rename>) {
        let from = std::mem::replace(&mut self.name, name);
        self.rename = reason.map(|reason| WriteNote::Renamed { from, reason });
    }

    /// The 32 bits of an extended timestamp, which reach from 1901 to 2106.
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

impl From<&Entry> for NewMember {
    /// A member with the decoded name and comment, the dates and the attributes of `entry`.
    fn from(entry: &Entry) -> Self {
        let (name, mut attributes) = (entry.name(), entry.attributes());
        if entry.kind() == EntryKind::File {
            // Other tools would believe these, or a final slash, and drop the content.
            attributes.dos.0 &= !(DosAttributes::FOLDER.0 | DosAttributes::VOLUME_LABEL.0);
        }
        let member = match entry.kind() {
            EntryKind::Folder => Self::folder(name),
            kind => Self::new(name.trim_end_matches('/').into(), kind, attributes.dos),
        };
        Self {
            comment: entry.comment().into(),
            modified: entry.modified(),
            exact_time: entry.extra().modified().map(|_| entry.modified_time()),
            host: if attributes.unix.is_some() { Host::UNIX } else { Host::DOS },
            attributes,
            internal_attributes: entry.internal_attributes & TEXT,
            ..member
        }
    }
}
