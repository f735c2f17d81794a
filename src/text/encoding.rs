//! The character encodings of names, comments and passwords.

use std::borrow::Cow;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::str::FromStr;

use encoding_rs as web;
use yore::CodePage;
use yore::code_pages as dos;

/// A character encoding. Parse one from any of its usual names:
///
/// ```
/// use oldzip::text::Encoding;
///
/// let russian: Encoding = "IBM866".parse()?;
/// assert_eq!(russian, "866".parse()?);
/// assert_eq!(russian.decode(b"\x8c\x88\x90"), "МИР");
/// # Ok::<(), oldzip::text::UnknownEncoding>(())
/// ```
#[derive(Clone, Copy)]
pub struct Encoding(pub(super) Table);

#[derive(Clone, Copy)]
pub(super) enum Table {
    Dos(&'static str, &'static (dyn CodePage + Sync + RefUnwindSafe)),
    Web(&'static web::Encoding),
}

const DOS_PAGES: [Encoding; 13] = [
    Encoding::CP437,
    Encoding(Table::Dos("cp850", &dos::CP850)),
    Encoding(Table::Dos("cp852", &dos::CP852)),
    Encoding(Table::Dos("cp866", &dos::CP866)),
    Encoding(Table::Dos("cp737", &dos::CP737)),
    Encoding(Table::Dos("cp855", &dos::CP855)),
    Encoding(Table::Dos("cp857", &dos::CP857)),
    Encoding(Table::Dos("cp860", &dos::CP860)),
    Encoding(Table::Dos("cp861", &dos::CP861)),
    Encoding(Table::Dos("cp862", &dos::CP862)),
    Encoding(Table::Dos("cp863", &dos::CP863)),
    Encoding(Table::Dos("cp865", &dos::CP865)),
    Encoding(Table::Dos("cp869", &dos::CP869)),
];
const ARABIC_DOS_PAGE: Encoding = Encoding(Table::Dos("cp864", &dos::CP864));

/// Microsoft's numbers, and common names, for encodings that the web knows by other labels.
const ALIASES: [(&str, &str); 16] = [
    ("932", "shift_jis"),
    ("936", "gbk"),
    ("949", "euc-kr"),
    ("950", "big5"),
    ("878", "koi8-r"),
    ("10000", "macintosh"),
    ("20866", "koi8-r"),
    ("21866", "koi8-u"),
    ("65001", "utf-8"),
    ("shiftjis", "shift_jis"),
    ("euckr", "euc-kr"),
    ("eucjp", "euc-jp"),
    ("uhc", "euc-kr"),
    ("koi8r", "koi8-r"),
    ("koi8u", "koi8-u"),
    ("macroman", "macintosh"),
];

impl Encoding {
    /// The code page of the IBM PC, and the ZIP format's default.
    pub const CP437: Self = Self(Table::Dos("cp437", &dos::CP437));
    /// UTF-8.
    pub const UTF8: Self = Self(Table::Web(&web::UTF_8_INIT));
    pub(crate) const WINDOWS_1252: Self = Self(Table::Web(&web::WINDOWS_1252_INIT));
    pub(crate) const MAC_ROMAN: Self = Self(Table::Web(&web::MACINTOSH_INIT));

    /// The DOS code pages that agree with ASCII, the most widespread first.
    pub(crate) fn dos_pages() -> impl Iterator<Item = Self> {
        DOS_PAGES.into_iter()
    }

    fn name(self) -> &'static str {
        match self.0 {
            Table::Dos(name, _) => name,
            Table::Web(encoding) => encoding.name(),
        }
    }

    /// The text of `bytes`, with U+FFFD for any that the encoding does not define.
    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self.0 {
            Table::Dos(_, page) => page.decode_lossy(bytes),
            Table::Web(encoding) => encoding.decode_without_bom_handling(bytes).0,
        }
    }

    /// An archive's comment, which states no encoding. Unless one is `chosen` it is UTF-8 if it can
    /// be, and otherwise code page 437.
    pub(crate) fn decode_comment(chosen: Option<Self>, bytes: &[u8]) -> Cow<'_, str> {
        match (chosen, str::from_utf8(bytes)) {
            (None, Ok(text)) => text.into(),
            _ => chosen.unwrap_or(Self::CP437).decode(bytes),
        }
    }

    /// The bytes of `text`, if the encoding has all its characters.
    pub(crate) fn encode(self, text: &str) -> Option<Cow<'_, [u8]>> {
        match self.0 {
            Table::Dos(_, page) => page.encode(text).ok(),
            Table::Web(encoding) => {
                let (bytes, _, lost_some) = encoding.encode(text);
                (!lost_some).then_some(bytes)
            }
        }
    }

    fn from_label(label: &str) -> Option<Self> {
        // UTF-16 and the like cannot be what a ZIP name is in.
        let known = web::Encoding::for_label(label.as_bytes())?;
        known.is_ascii_compatible().then_some(Self(Table::Web(known)))
    }
}

/// The text given as an [`Encoding`] names none.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown encoding; try one such as cp437, cp850, cp866, koi8-r, cp1251, shift-jis or gbk")]
#[non_exhaustive]
pub struct UnknownEncoding;

impl FromStr for Encoding {
    type Err = UnknownEncoding;

    fn from_str(label: &str) -> Result<Self, UnknownEncoding> {
        let plain = label.to_ascii_lowercase().replace(['-', '_', ' '], "");
        let core = ["windows", "win", "cp", "ibm", "oem", "dos", "ms"]
            .iter()
            .find_map(|prefix| plain.strip_prefix(prefix))
            .unwrap_or(&plain);
        let alias = ALIASES.iter().find(|(alias, _)| *alias == core);
        Self::dos_pages()
            .chain([ARABIC_DOS_PAGE])
            .find(|page| page.name().strip_prefix("cp") == Some(core))
            .or_else(|| Self::from_label(alias?.1))
            .or_else(|| Self::from_label(&format!("windows-{core}")))
            .or_else(|| Self::from_label(label))
            .or_else(|| Self::from_label(&plain))
            .ok_or(UnknownEncoding)
    }
}

impl PartialEq for Encoding {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Encoding {}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name().to_ascii_lowercase())
    }
}

impl fmt::Debug for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
