//! Learns the true size of content that is longer than its 32-bit size field can say.
//!
//! A writer that knows no Zip64 keeps the low bits of a size of over 4 GiB. That shows only when
//! the stream goes on past the stated size. The stream is then decoded once without output, and
//! believed if it ends whole laps of 4 GiB later with the right CRC.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::reading::Reading;
use crate::codec::Method;
use crate::error::Result;
use crate::format::entry::Entry;
use crate::format::header::LAP;
use crate::limits::{Budget, Limit, Limits};

/// Deflate's longest match has 258 bytes and takes at least two bits.
const DEFLATE_BEST_RATIO: u64 = 1032;

impl Reading {
    /// Whether the stream has an end of its own, and could hold a lap more than stated.
    pub(super) fn may_have_wrapped(self) -> bool {
        self.size < LAP
            && match self.packing.format.method() {
                Method::DEFLATE => self.compressed_size >= (self.size + LAP) / DEFLATE_BEST_RATIO,
                Method::DEFLATE64 | Method::BZIP2 | Method::LZMA | Method::XZ => true,
                Method::ZSTD | Method::ZSTD_OLD | Method::PPMD => true,
                _ => false,
            }
    }
}

/// What one archive's members hold beyond their stated sizes. The output limit is checked against
/// the stated sizes beforehand, so the rest is charged to it here, once for each member.
#[derive(Default)]
pub(crate) struct WrappedSizes {
    budget: OnceLock<Arc<Budget>>,
    /// By where the data starts and how it was decoded. `None` if it had not wrapped.
    measured: Mutex<HashMap<(u64, Reading), Option<u64>>>,
}

impl WrappedSizes {
    /// Charges to `budget`, which has paid for the stated sizes and may serve other archives too.
    pub fn charge_to(&self, budget: &Arc<Budget>) {
        self.budget.get_or_init(|| Arc::clone(budget));
    }

    /// What `measure` finds, or found before. `stated` is all that the limit has to cover besides.
    pub fn measure(
        &self,
        key: (u64, Reading),
        (stated, limits): (&[Entry], Limits),
        measure: impl FnOnce(&Budget) -> Result<Option<u64>>,
    ) -> Result<Option<u64>> {
        let measured = || self.measured.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = measured().get(&key) {
            return Ok(*known);
        }
        let budget = self.budget.get_or_init(|| {
            let budget = Budget::new(limits, Limit::Output);
            // If this is too much already, the first charge says so.
            let _ = budget.spend(stated.iter().map(Entry::size));
            Arc::new(budget)
        });
        let size = measure(budget)?;
        measured().insert(key, size);
        Ok(size)
    }
}
