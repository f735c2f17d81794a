//! The checksum of a member's content (APPNOTE 4.4.7).

mod folding;

use std::fmt;

use crc32fast::Hasher;

/// A CRC-32 value. It displays as eight lower-case hex digits.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Crc32(pub(crate) u32);

impl Crc32 {
    /// The CRC of `bytes`.
    pub fn of(bytes: &[u8]) -> Self {
        Self::default().followed_by(bytes)
    }

    /// The CRC of the content that has this one, with `bytes` added at its end.
    pub(crate) fn followed_by(self, bytes: &[u8]) -> Self {
        // Elsewhere `crc32fast` has instructions made for the job, which are faster still.
        if cfg!(target_family = "wasm") { folding::extend(self, bytes) } else { self.extend(bytes) }
    }

    fn extend(self, bytes: &[u8]) -> Self {
        let mut hasher = Hasher::new_with_initial(self.0);
        hasher.update(bytes);
        Self(hasher.finalize())
    }
}

impl From<u32> for Crc32 {
    fn from(value: u32) -> Self {
        Self(value)
    }
}

impl From<Crc32> for u32 {
    fn from(crc: Crc32) -> Self {
        crc.0
    }
}

impl fmt::Display for Crc32 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08x}", self.0)
    }
}

impl fmt::Debug for Crc32 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
