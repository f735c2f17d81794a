//! Arithmetic on the difference between two CRCs. A CRC is linear: a change to the data changes it
//! by an amount that depends only on the change and on how much data follows.

use crc32fast::Hasher;

/// CRC-32's, with its bits reversed (APPNOTE 4.4.7).
const POLYNOMIAL: u32 = 0xedb8_8320;

/// The difference after one more bit of data.
pub(super) fn later(difference: u32) -> u32 {
    (difference >> 1) ^ ((difference & 1) * POLYNOMIAL)
}

/// The inverse of `later`.
pub(super) fn earlier(difference: u32) -> u32 {
    let top = difference >> 31;
    (difference ^ (top * POLYNOMIAL)) << 1 | top
}

/// `step`, which is `later` or `earlier`, taken for each bit of a byte.
pub(super) fn by_a_byte(step: impl Fn(u32) -> u32, difference: u32) -> u32 {
    (0..8).fold(difference, |difference, _| step(difference))
}

/// The difference after `length` more bytes of data.
pub(super) fn after_bytes(difference: u32, length: u64) -> u32 {
    let mut shifted = Hasher::new_with_initial(difference);
    shifted.combine(&Hasher::new_with_initial_len(0, length));
    shifted.finalize()
}
