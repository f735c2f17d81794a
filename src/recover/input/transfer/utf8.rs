//! The file read as text in a one-byte code page, and saved as UTF-8.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::{LONGEST_UNIT, Transfer};
use crate::recover::report::change::Damage;
use crate::text::Encoding;

pub(super) static FROM_LATIN_1: Recoded = Recoded::new(Damage::Utf8FromLatin1, None);
pub(super) static FROM_WINDOWS_1252: Recoded =
    Recoded::new(Damage::Utf8FromWindows1252, Some(Encoding::WINDOWS_1252));
pub(super) static FROM_CP437: Recoded = Recoded::new(Damage::Utf8FromCp437, Some(Encoding::CP437));

pub(super) struct Recoded {
    damage: Damage,
    /// `None` for Latin-1, in which each byte is the character of that number.
    page: Option<Encoding>,
    /// The byte for each character beyond ASCII.
    bytes: OnceLock<BTreeMap<char, u8>>,
}

impl Recoded {
    const fn new(damage: Damage, page: Option<Encoding>) -> Self {
        Self { damage, page, bytes: OnceLock::new() }
    }

    fn character_of(&self, byte: u8) -> Option<char> {
        match self.page {
            Some(page) => page.decode(&[byte]).chars().next(),
            None => Some(byte.into()),
        }
    }

    fn byte_of(&self, character: char) -> Option<u8> {
        let bytes = self.bytes.get_or_init(|| {
            (0x80..=0xff).filter_map(|byte| Some((self.character_of(byte)?, byte))).collect()
        });
        bytes.get(&character).copied()
    }

    /// The byte for the character beyond ASCII whose UTF-8 opens `bytes`, and the length of that.
    fn original(&self, bytes: &[u8]) -> Option<(u8, usize)> {
        // The first byte of a UTF-8 sequence has as many leading ones as the sequence has bytes.
        let length = bytes[0].leading_ones() as usize;
        let sequence = bytes.get(..length).filter(|_| (2..=LONGEST_UNIT).contains(&length))?;
        Some((self.byte_of(str::from_utf8(sequence).ok()?.chars().next()?)?, length))
    }
}

impl Transfer for Recoded {
    fn damage(&self) -> Damage {
        self.damage
    }

    /// Nearly all that is not ASCII is the UTF-8 of a character that the code page has. The
    /// sample's end may cut one character, and other damage is allowed one byte in 32. That share
    /// is a judgement: a larger one costs only searches in vain.
    fn may_have_made(&self, sample: &[u8]) -> bool {
        let (mut fitting, mut stray) = (0, 0);
        self.undo_all(sample, sample.len(), &mut |_, byte, length| {
            fitting += usize::from(length > 1);
            stray += usize::from(length == 1 && !byte.is_ascii());
        });
        fitting > 0 && stray <= LONGEST_UNIT + fitting / 32
    }

    fn undo(&self, bytes: &[u8]) -> (u8, usize) {
        self.original(bytes).unwrap_or((bytes[0], 1))
    }
}
