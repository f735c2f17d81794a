//! Every line end made CR LF, whether it was CR, LF or both. The view has LF for each, and leaves
//! it to the repair strategies to find those that were not.

use super::Transfer;
use crate::recover::report::change::Damage;

pub(super) struct AddedCrs;

impl Transfer for AddedCrs {
    fn damage(&self) -> Damage {
        Damage::AddedCr
    }

    fn may_have_made(&self, sample: &[u8]) -> bool {
        memchr::memmem::find(sample, b"\r\n").is_some()
    }

    fn undo(&self, bytes: &[u8]) -> (u8, usize) {
        if bytes.starts_with(b"\r\n") { (b'\n', 2) } else { (bytes[0], 1) }
    }
}
