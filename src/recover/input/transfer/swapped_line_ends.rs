//! Every CR turned into LF and every LF into CR, as in a text transfer between Unix and the
//! classic Mac OS.

use super::Transfer;
use crate::recover::report::change::Damage;

pub(super) struct SwappedLineEnds;

impl Transfer for SwappedLineEnds {
    fn damage(&self) -> Damage {
        Damage::SwappedCrAndLf
    }

    /// It leaves no mark of its own, so only the CRCs can tell.
    fn may_have_made(&self, sample: &[u8]) -> bool {
        memchr::memchr2(b'\r', b'\n', sample).is_some()
    }

    fn undo(&self, bytes: &[u8]) -> (u8, usize) {
        match bytes[0] {
            b'\r' => (b'\n', 1),
            b'\n' => (b'\r', 1),
            other => (other, 1),
        }
    }
}
