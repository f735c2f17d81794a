//! Knows a file that is in UTF-16, as all is that Windows PowerShell's `>` writes.

use memchr::memmem;

/// That of a local header.
const SIGNATURE: &[u8] = b"PK\x03\x04";
const BYTE_ORDER_MARK: u16 = 0xfeff;

/// How the code units of UTF-16 lie in a file.
#[derive(Clone, Copy)]
pub(crate) struct Utf16 {
    unit_of: fn([u8; 2]) -> u16,
    /// Where the text starts, behind any byte-order mark.
    pub start: usize,
}

impl Utf16 {
    /// That of a file which starts with `head`. Without a byte-order mark, only a ZIP shows.
    pub fn of(head: &[u8]) -> Option<Self> {
        [u16::from_le_bytes, u16::from_be_bytes].into_iter().find_map(|unit_of| {
            let unmarked = Self { unit_of, start: 0 };
            match unmarked.units(head).next() == Some(BYTE_ORDER_MARK) && unmarked.has_ascii(head) {
                true => Some(Self { unit_of, start: 2 }),
                false => unmarked
                    .ascii(head.get(..2 * SIGNATURE.len())?)
                    .eq(SIGNATURE)
                    .then_some(unmarked),
            }
        })
    }

    /// Half of all bytes are ASCII, but one in 512 of the units of other binary data is.
    pub fn has_ascii(self, bytes: &[u8]) -> bool {
        self.units(bytes).filter(|unit| *unit < 0x80).count() * 8 >= bytes.len() / 2
    }

    pub fn units(self, bytes: &[u8]) -> impl Iterator<Item = u16> {
        bytes.as_chunks().0.iter().map(move |pair| (self.unit_of)(*pair))
    }

    /// `bytes` with one byte for each unit, and a question mark for all that is not ASCII.
    pub fn ascii(self, bytes: &[u8]) -> Vec<u8> {
        self.units(bytes).map(|unit| if unit < 0x80 { unit as u8 } else { b'?' }).collect()
    }
}

/// Whether the `ascii` of a file's start is that of a ZIP archive, or of a self-extractor.
pub(crate) fn was_archive(ascii: &[u8]) -> bool {
    memmem::find(ascii, SIGNATURE).is_some() || (ascii.starts_with(b"MZ") && ascii.contains(&0))
}
