//! Every byte FF sent twice, as Telnet escapes it (RFC 854), and never made single again.

use super::Transfer;
use crate::recover::report::change::Damage;

pub(super) struct DoubledFf;

impl Transfer for DoubledFf {
    fn damage(&self) -> Damage {
        Damage::DoubledFf
    }

    /// Nearly every run of FF has an even length. The sample's end may cut one, and other damage is
    /// allowed one in 16. That share is a judgement: a larger one costs only searches in vain.
    fn may_have_made(&self, sample: &[u8]) -> bool {
        let runs = sample.chunk_by(u8::eq).filter(|run| run[0] == 0xff);
        let (even, odd): (Vec<_>, Vec<_>) = runs.partition(|run| run.len() % 2 == 0);
        !even.is_empty() && odd.len() <= 1 + even.len() / 16
    }

    fn undo(&self, bytes: &[u8]) -> (u8, usize) {
        (bytes[0], if bytes.starts_with(&[0xff, 0xff]) { 2 } else { 1 })
    }
}
