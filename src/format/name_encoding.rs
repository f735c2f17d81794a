//! The encoding of a name that nothing marks as Unicode.
//!
//! The format says CP437 (APPNOTE D.1), but writers used whatever their system did.

use super::attributes::{Host, MadeBy, Version};
use crate::text::Encoding;

impl Host {
    /// The likeliest encoding of `text`, going by the system alone.
    pub fn encoding_of(self, text: &[u8]) -> Encoding {
        let is_utf8 = str::from_utf8(text).is_ok();
        match self {
            _ if self.is_dos_like() && (!is_utf8 || is_box_art(text)) => Encoding::CP437,
            _ if is_utf8 => Encoding::UTF8,
            Self::MACINTOSH => Encoding::MAC_ROMAN,
            _ => Encoding::WINDOWS_1252,
        }
    }
}

impl MadeBy {
    /// Whether this is PKZIP for Windows 2.5, 2.6 or 4.0, which says that it is DOS.
    pub fn has_ansi_local_names(self) -> bool {
        self.host == Host::DOS && matches!(self.version, Version(25 | 26 | 40))
    }

    /// The likeliest encoding of `text` in a central record with these external attributes.
    pub fn encoding_of(self, text: &[u8], external_attributes: u32) -> Encoding {
        let is_ansi = str::from_utf8(text).is_err() && self.writes_ansi(text, external_attributes);
        if is_ansi { Encoding::WINDOWS_1252 } else { self.host.encoding_of(text) }
    }

    /// Windows has two code pages, "OEM" for DOS and "ANSI" for itself. This follows UnZip in which
    /// writers used the second, unless the bytes speak against it.
    fn writes_ansi(self, text: &[u8], external_attributes: u32) -> bool {
        const OEM_SHARP_S: u8 = 0xe1;
        let high = || text.iter().copied().filter(|byte| !byte.is_ascii());
        // CP437 has its accented letters at 0x80 to 0xA5, and ANSI from 0xC0 up.
        let is_oem_letter = |byte| matches!(byte, 0x80..=0xa5);
        let reads_as_oem = high().any(is_oem_letter)
            && high().all(|byte| is_oem_letter(byte) || byte == OEM_SHARP_S);
        match self.host {
            Host::DOS => {
                self.has_ansi_local_names() && external_attributes >> 16 != 0 && !reads_as_oem
            }
            Host::INFO_ZIP_NTFS => self.version != Version(50) && !reads_as_oem,
            // Most writers with these hosts use OEM, so it takes a letter that is Greek there.
            Host::NTFS | Host::VFAT => {
                high().all(|byte| byte >= 0xc0)
                    && high().any(|byte| byte >= 0xe0 && byte != OEM_SHARP_S)
            }
            _ => false,
        }
    }
}

/// Whether valid UTF-8 is more likely a DOS name drawn in CP437's line characters, as BBS archives
/// have them: `├┤.ANS` is also `ô.ANS`.
fn is_box_art(name: &[u8]) -> bool {
    let is_short = |part: &[u8]| {
        let mut halves = part.split(|byte| *byte == b'.').map(<[u8]>::len);
        matches!(
            (halves.next(), halves.next(), halves.next()),
            (Some(..=8), None | Some(..=3), None)
        )
    };
    // Guillemets, shades, lines and blocks.
    let is_drawn = |byte: &u8| byte.is_ascii() || matches!(byte, 0xa9 | 0xaa | 0xae..=0xdf);
    // Lower-case Cyrillic is `╨` and one more such character for each letter.
    let cyrillic_letters = name.iter().filter(|byte| matches!(byte, 0xd0 | 0xd1)).count();
    name.split(|byte| matches!(byte, b'/' | b'\\')).all(is_short)
        && name.iter().all(|byte| is_drawn(byte) && !byte.is_ascii_lowercase())
        && cyrillic_letters < 2
}
