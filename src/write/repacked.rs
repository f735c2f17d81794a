//! Describes an old archive's entry as a member whose content is packed anew.

use super::fields::{ExtraFields, Fate};
use super::{NewMember, WriteNote};
use crate::format::attributes::{DosAttributes, Host, UnixMode};
use crate::format::entry::{Entry, EntryKind};
use crate::format::extra::Id;

/// The internal attributes that describe the content (APPNOTE 4.4.14): it is text, and it is
/// records that each start with their length.
const OF_THE_CONTENT: u16 = 0b11;
const FILE_TYPE: u16 = 0o170_000;
const LONGEST_COMMENT: usize = u16::MAX as usize;

/// Fields that hold a signature of the old bytes, or say how those were encrypted or spelled
/// (APPNOTE 4.5.2 and 4.6.1).
const OF_THE_OLD_PACKING: [Id; 8] = [
    Id::VERIFICATION,
    Id(0x0008), // The code page of the name
    Id(0x0014), // PKCS#7 certificates
    Id(0x0015), // The signature of the member
    Id(0x0016), // The signature of the directory
    Id(0x0017), // Strong encryption
    Id(0x0019), // Its recipients
    Id(0x554e), // Xceed's Unicode name
];
/// Fields that only put the data at a round offset, or leave room to grow.
const PADDING: [Id; 3] = [Id(0xa11e), Id(0xa220), Id(0xd935)];

impl From<&Entry> for NewMember {
    /// A member with the decoded name and comment, the dates and the attributes of `entry`.
    fn from(entry: &Entry) -> Self {
        let (name, kind) = (entry.name(), entry.kind());
        let member = match kind {
            EntryKind::Folder => Self::folder(name),
            // Other tools would believe a final slash, and drop the content.
            _ => Self { kind, ..Self::file(name.trim_end_matches('/')) },
        };
        let (host, dos, high_attributes) = attributes(entry);
        let mut member = Self {
            comment: entry.comment().into(),
            modified: entry.modified(),
            exact_time: entry.exact_time(),
            host,
            dos,
            high_attributes,
            internal_attributes: entry.internal_attributes() & OF_THE_CONTENT,
            ..member
        };
        let stated_mode = entry.external_attributes() >> 16;
        let is_mode_ignored = entry.made_by.host.is_unix_like()
            && !entry.has_verification
            && stated_mode != 0
            && entry.attributes().unix.is_none();
        if member.correct_file_type() || is_mode_ignored {
            member.notes.push(WriteNote::FileTypeCorrected);
        }
        member
    }
}

/// The host and the external attributes (APPNOTE 4.4.15) to write, the latter as the DOS byte and
/// the three above it.
fn attributes(entry: &Entry) -> (Host, DosAttributes, [u8; 3]) {
    let (host, parsed) = (entry.made_by.host, entry.attributes());
    let [dos, stored @ ..] = entry.external_attributes().to_le_bytes();
    let (host, high) = match parsed.unix {
        // Other tools look for a mode only here, and only under the host Unix.
        Some(mode) if host.is_unix_like() || host.is_dos_like() => {
            let [low, high] = mode.0.to_le_bytes();
            (Host::UNIX, [stored[0], low, high])
        }
        // There is no mode, or none that makes sense.
        None if host.is_unix_like() => (Host::DOS, [0; 3]),
        // Authenticity verification keeps a checksum in the upper bytes.
        _ if entry.has_verification => (host, [0; 3]),
        _ => (host, stored),
    };
    (host, DosAttributes(dos), high)
}

impl NewMember {
    /// `entry` under this member's name, with every extra field that holds after repacking.
    /// `entry` should know its local extra data. `is_recoded` says that it is a link whose target
    /// is changing its encoding.
    pub(crate) fn repacking(&self, entry: &Entry, is_recoded: bool) -> Self {
        let mut member = Self { name: self.name.clone(), ..Self::from(entry) };
        if member.kind == EntryKind::Folder && !member.name.ends_with('/') {
            member.name.push('/');
        }
        let is_corrected = member.notes.contains(&WriteNote::FileTypeCorrected);
        member.notes.splice(..0, self.rename_note());
        member.notes.extend(shorten_comment(&mut member.comment));
        let fate = |id| match id {
            Id::ZIP64 | Id::AES | Id::UNICODE_PATH | Id::UNICODE_COMMENT => Fate::Superseded,
            _ if PADDING.contains(&id) => Fate::Superseded,
            _ if OF_THE_OLD_PACKING.contains(&id) => Fate::Dropped,
            // These two may repeat a link's target, and ASi's also has the mode.
            Id::ASI_UNIX if is_recoded || is_corrected => Fate::Dropped,
            Id::PKWARE_UNIX if is_recoded => Fate::Dropped,
            _ => Fate::Kept,
        };
        member.fields = ExtraFields::carried(entry, fate, &mut member.notes);
        member
    }

    /// Notes the other name that the member's old local header had, if it had one.
    pub(crate) fn noting_local_name(mut self, name: Option<String>) -> Self {
        self.notes.extend(name.map(WriteNote::LocalNameDropped));
        self
    }

    fn rename_note(&self) -> Option<WriteNote> {
        self.notes.iter().find(|note| matches!(note, WriteNote::Renamed { .. })).cloned()
    }

    /// Makes the attributes agree with the member's kind. Other tools believe them, and would drop
    /// the content of a file that they call a folder. Returns whether they disagreed.
    fn correct_file_type(&mut self) -> bool {
        let before = (self.dos, self.mode());
        if self.kind == EntryKind::File {
            self.dos.0 &= !(DosAttributes::FOLDER.0 | DosAttributes::VOLUME_LABEL.0);
        }
        let (mode, right) = (self.mode(), self.file_type());
        // Under other hosts the same bits are a mode only by custom, so only a folder's is judged.
        let is_judged = self.host == Host::UNIX || mode.is(UnixMode::FOLDER);
        if is_judged && mode.0 & FILE_TYPE != 0 && !mode.is(right) {
            self.set_mode(UnixMode(right.0 | mode.0 & !FILE_TYPE));
        }
        (self.dos, self.mode()) != before
    }
}

/// Cuts a comment that decoding has made too long for its 16-bit length.
pub(crate) fn shorten_comment(comment: &mut String) -> Option<WriteNote> {
    let length = comment.len();
    let end = (0..=length.min(LONGEST_COMMENT)).rfind(|end| comment.is_char_boundary(*end))?;
    comment.truncate(end);
    (end < length).then_some(WriteNote::CommentShortened)
}
