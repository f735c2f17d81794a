//! A member's description, with its names decoded and its extra fields applied.

mod stored;

use std::borrow::Cow;
use std::time::{Duration, SystemTime};

use super::attributes::{Attributes, DosAttributes, Host, MadeBy, UnixMode};
use super::crc::Crc32;
use super::date::DosDateTime;
use super::extra::{Aes, Extra, Id};
use super::flags::Flags;
use super::header::{CentralRecord, CrcAndSizes, Header, LocalRecord, Place};
use crate::cipher::Cipher;
use crate::codec::{Method, StreamFormat};
use crate::text::Encoding;

/// What a member stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EntryKind {
    /// An ordinary file.
    File,
    /// A folder.
    Folder,
    /// A symbolic link, whose content is its target.
    Symlink,
    /// The label of the disk that was archived. Extraction passes over it.
    VolumeLabel,
}

/// How a member's data is packed, according to one header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Packing {
    pub format: StreamFormat,
    pub cipher: Option<Cipher>,
    pub has_crc: bool,
}

impl Packing {
    pub fn of(header: &Header, extra: Extra<'_>) -> Self {
        let aes = if header.method == Aes::METHOD { extra.aes() } else { None };
        let cipher = match aes {
            Some(aes) => Some(Cipher::Aes(aes.strength)),
            None if !header.flags.has(Flags::ENCRYPTED) => None,
            None if header.flags.has(Flags::STRONG_ENCRYPTION) => Some(Cipher::PkwareStrong),
            None => Some(Cipher::ZipCrypto),
        };
        let format = header.flags.stream_format(aes.map_or(header.method, |aes| aes.method));
        Self { format, cipher, has_crc: aes.is_none_or(|aes| aes.has_crc) }
    }
}

/// One member of an archive, as its directory describes it.
///
/// Its name and comment are the archive's own text. Pass them through
/// [`printable`](crate::text::printable) for a terminal, and never use the name as a path.
#[derive(Clone, Debug)]
pub struct Entry {
    pub(crate) header: Header,
    pub(crate) packing: Packing,
    pub(crate) sums: CrcAndSizes,
    pub(crate) place: Place,
    pub(crate) made_by: MadeBy,
    pub(crate) internal_attributes: u16,
    pub(crate) has_verification: bool,
    /// The position in the directory.
    pub(crate) index: usize,
    attributes: Attributes,
    external_attributes: u32,
    name: Box<str>,
    /// The name, extra data and comment as stored, one after the other.
    raw: Box<[u8]>,
    /// The local header's extra data, if that has been read.
    local_extra: Box<[u8]>,
    encoding: Option<Encoding>,
    /// Either header has the flag for UTF-8.
    is_utf8: bool,
    /// The name is the caller's, and does not follow from the raw one.
    is_renamed: bool,
}

impl Entry {
    /// `encoding` is the user's choice for text that is not marked as Unicode.
    pub(crate) fn new(
        record: &CentralRecord<'_>,
        index: usize,
        encoding: Option<Encoding>,
    ) -> Self {
        let (sums, place) = record.sums_and_place();
        let has_verification = record.has_verification();
        let mut entry = Self {
            header: record.header,
            packing: Packing::of(&record.header, record.extra),
            sums,
            place,
            made_by: record.made_by,
            internal_attributes: record.internal_attributes,
            has_verification,
            index,
            attributes: Attributes::default(),
            external_attributes: record.external_attributes,
            local_extra: Box::default(),
            name: Box::default(),
            raw: [record.name, record.extra.0, record.comment].concat().into(),
            encoding,
            is_renamed: false,
            is_utf8: record.header.flags.has(Flags::UTF8),
        };
        entry.derive();
        entry
    }

    /// The entry, knowing its local header's extra data too.
    #[must_use]
    pub(crate) fn with_local_extra(self, extra: Extra<'_>) -> Self {
        let mut entry = Self { local_extra: extra.0.into(), ..self };
        entry.derive();
        entry
    }

    /// The entry, knowing its local header's extra data and whether that marks the name as UTF-8.
    #[must_use]
    pub(crate) fn with_local(mut self, local: &LocalRecord<'_>) -> Self {
        self.is_utf8 |= local.header.flags.has(Flags::UTF8) && local.name == self.raw_name();
        self.with_local_extra(local.extra)
    }

    /// The entry under another name. The raw name stays, by which its local header is found.
    pub(crate) fn renamed(&self, name: &str) -> Self {
        Self { name: name.into(), is_renamed: true, ..self.clone() }
    }

    /// Decodes the name again, in another encoding of the user's choice.
    pub(crate) fn set_encoding(&mut self, encoding: Option<Encoding>) {
        self.encoding = encoding;
        self.derive();
    }

    /// Works out the name and the attributes from all that is known.
    fn derive(&mut self) {
        let host = self.made_by.host;
        if !self.is_renamed {
            self.name = with_slashes(self.decode(self.raw_name(), Id::UNICODE_PATH), host).into();
        }
        let stated = Attributes::parse(self.external_attributes, host, self.has_verification);
        let is_folder = self.name.ends_with('/') || stated.dos.has(DosAttributes::FOLDER);
        let is_plausible = |mode: &UnixMode| mode.is_plausible(is_folder && self.sums.crc.0 == 0);
        let in_field = || self.extras().find_map(Extra::asi_unix).map(|(mode, _)| mode);
        let unix = stated.unix.filter(is_plausible).or_else(|| in_field().filter(is_plausible));
        self.attributes = Attributes { unix, ..stated };
    }

    /// Whether the local header may tell more of the name or the mode than the central record.
    pub(crate) fn is_doubtful(&self) -> bool {
        !self.name_is_certain()
            || (self.made_by.host.is_unix_like() && self.attributes.unix.is_none())
    }

    fn decode<'a>(&'a self, raw: &'a [u8], unicode_field: Id) -> Cow<'a, str> {
        let unicode = self.extras().find_map(|extra| extra.unicode(unicode_field, raw));
        unicode.map_or_else(|| self.decode_like_name(raw), Cow::from)
    }

    /// Text in the encoding of the name, such as a link's target.
    pub(crate) fn decode_like_name<'a>(&self, raw: &'a [u8]) -> Cow<'a, str> {
        let likeliest = || self.made_by.encoding_of(raw, self.external_attributes);
        match str::from_utf8(raw).ok().filter(|text| text.is_ascii() || self.is_utf8) {
            Some(text) => text.into(),
            None => self.encoding.unwrap_or_else(likeliest).decode(raw),
        }
    }

    /// The name, with `/` between folders.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name as stored.
    pub fn raw_name(&self) -> &[u8] {
        self.raw_parts().0
    }

    /// Whether the name is beyond doubt: ASCII, or marked as Unicode. Any other name depends on
    /// the [`encoding`](crate::ReadOptions::encoding) chosen.
    pub fn name_is_certain(&self) -> bool {
        let raw = self.raw_name();
        raw.is_ascii()
            || (self.is_utf8 && str::from_utf8(raw).is_ok())
            || self.extras().any(|extra| extra.unicode(Id::UNICODE_PATH, raw).is_some())
    }

    /// The member's own comment, which is usually empty.
    pub fn comment(&self) -> Cow<'_, str> {
        self.decode(self.raw_comment(), Id::UNICODE_COMMENT)
    }

    /// The comment as stored.
    pub fn raw_comment(&self) -> &[u8] {
        self.raw_parts().2
    }

    pub(crate) fn extra(&self) -> Extra<'_> {
        Extra(self.raw_parts().1)
    }

    /// Empty unless it was given to `with_local_extra`.
    pub(crate) fn local_extra(&self) -> Extra<'_> {
        Extra(&self.local_extra)
    }

    /// The central record's extra data, and then the local header's.
    fn extras(&self) -> impl Iterator<Item = Extra<'_>> {
        [self.extra(), self.local_extra()].into_iter()
    }

    /// A field of either header. The local one comes first, as the central one is often a stub.
    pub(crate) fn field(&self, id: Id) -> Option<&[u8]> {
        self.local_extra().field(id).or_else(|| self.extra().field(id))
    }

    fn raw_parts(&self) -> (&[u8], &[u8], &[u8]) {
        let mut rest = &*self.raw;
        let mut take = |length: u16| rest.split_off(..usize::from(length)).unwrap_or_default();
        (take(self.header.name_length), take(self.header.extra_length), rest)
    }

    /// What the member stands for. One that has content is never a folder or a label, whatever
    /// its name and attributes say.
    pub fn kind(&self) -> EntryKind {
        let Attributes { dos, unix } = self.attributes;
        let is_unix = |file_type| unix.is_some_and(|mode| mode.is(file_type));
        let is_dos = |attribute| unix.is_none() && dos.has(attribute);
        let is_marked_folder = is_unix(UnixMode::FOLDER) || is_dos(DosAttributes::FOLDER);
        let has_no_crc = self.sums.crc == Crc32::default();
        // A folder may state a size or a CRC, but not both with data to bear them out.
        let is_empty = self.sums.size == 0 || (has_no_crc && self.packing.has_crc);
        let is_named_folder = self.name.as_bytes().last() == Some(&b'/')
            && (is_empty || self.has_no_room_for_content());
        if is_named_folder || (is_marked_folder && has_no_crc && is_empty) {
            EntryKind::Folder
        } else if is_unix(UnixMode::LINK) && (self.sums.size > 0 || self.link_in_field().is_some())
        {
            EntryKind::Symlink
        } else if self.sums.size == 0
            && has_no_crc
            && is_dos(DosAttributes::VOLUME_LABEL)
            && self.made_by.host.is_dos_like()
        {
            EntryKind::VolumeLabel
        } else {
            EntryKind::File
        }
    }

    fn has_no_room_for_content(&self) -> bool {
        const EMPTY_DEFLATE_STREAM: u64 = 2;
        let most = if self.method() == Method::DEFLATE { EMPTY_DEFLATE_STREAM } else { 0 };
        self.sums.compressed_size <= most
    }

    fn is_empty_of_type(&self, file_type: UnixMode) -> bool {
        self.sums.compressed_size <= 2
            && (self.sums.size == 0 || self.sums.compressed_size == 0)
            && self.sums.crc == Crc32::default()
            && self.attributes.unix.is_some_and(|mode| mode.is(file_type))
    }

    /// Whether this is a link with no content, whose target its local header may have.
    pub(crate) fn may_be_link_in_field(&self) -> bool {
        self.is_empty_of_type(UnixMode::LINK)
            || (self.is_empty_of_type(UnixMode::FILE)
                && self.extra().field(Id::PKWARE_UNIX).is_some())
    }

    /// The target of a symbolic link that has it in an extra field, in place of content.
    pub(crate) fn link_in_field(&self) -> Option<&[u8]> {
        self.is_empty_of_type(UnixMode::LINK).then(|| self.extras().find_map(Extra::link_target))?
    }

    /// The name of the member whose content this one shares.
    pub(crate) fn hard_link(&self) -> Option<Cow<'_, str>> {
        let target = self
            .is_empty_of_type(UnixMode::FILE)
            .then(|| self.extras().find_map(Extra::link_target))?;
        Some(self.decode_like_name(target?))
    }

    /// The compression method. For an AES member it is the one beneath the encryption.
    pub fn method(&self) -> Method {
        self.packing.format.method()
    }

    /// The cipher, if the member is encrypted.
    pub fn cipher(&self) -> Option<Cipher> {
        self.packing.cipher
    }

    /// The stated size of the content.
    pub fn size(&self) -> u64 {
        self.sums.size
    }

    /// The stated size of the data in the archive.
    pub fn compressed_size(&self) -> u64 {
        self.sums.compressed_size
    }

    /// The stated CRC of the content. AES members in the AE-2 format have none.
    pub fn crc32(&self) -> Option<Crc32> {
        self.packing.has_crc.then_some(self.sums.crc)
    }

    /// The time of last change, as the header has it.
    pub fn modified(&self) -> DosDateTime {
        self.header.modified
    }

    /// The moment of last change: an extended timestamp if there is one, or else
    /// [`modified`](Self::modified) in the local time zone.
    pub fn modified_time(&self) -> SystemTime {
        self.exact_time().unwrap_or_else(|| self.modified().to_system_time())
    }

    /// The moment of last change, if an extra field has it.
    pub(crate) fn exact_time(&self) -> Option<SystemTime> {
        const WRAP: Duration = Duration::from_secs(1 << 32);
        let exact = self.extras().find_map(Extra::modified)?;
        // A 32-bit timestamp with its top bit set is after 2038 or before 1970. DOS dates stop
        // at 1980, and so tell which.
        let since_1970 = exact.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let has_wrapped = (WRAP / 2..WRAP).contains(&since_1970) && self.modified().year() <= 1980;
        Some(exact.checked_sub(WRAP).filter(|_| has_wrapped).unwrap_or(exact))
    }

    /// The file attributes.
    pub fn attributes(&self) -> Attributes {
        self.attributes
    }
}

/// The format allows only slashes (APPNOTE 4.4.17.1), but some DOS writers kept their own way.
/// Backslashes separate folders, unless Unix wrote them among real slashes. This comes after
/// decoding, as the same byte can be half of a Shift-JIS, GBK or Big5 character.
fn with_slashes(name: Cow<'_, str>, host: Host) -> Cow<'_, str> {
    let separates = name.contains('\\') && !(host.is_unix_like() && name.contains('/'));
    if separates { name.replace('\\', "/").into() } else { name }
}
