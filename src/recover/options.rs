//! The choices for a recovery.

use std::num::NonZeroUsize;

use crate::monitor::Monitor;
use crate::read::ReadOptions;

/// How a damaged file is searched and repaired.
#[derive(Clone, Debug)]
pub struct RecoverOptions {
    pub(super) reading: ReadOptions,
    pub(super) repair: bool,
    pub(super) budget: u64,
    pub(super) search_monitor: Monitor,
    pub(super) jobs: Option<NonZeroUsize>,
}

impl RecoverOptions {
    /// The [`budget`](Self::budget) unless another is set: 4 GiB.
    pub const DEFAULT_BUDGET: u64 = 4 << 30;

    /// Repair within the default budget, no password, and the default limits.
    pub fn new() -> Self {
        Self {
            reading: ReadOptions::new(),
            repair: true,
            budget: Self::DEFAULT_BUDGET,
            search_monitor: Monitor::new(),
            jobs: None,
        }
    }

    /// Sets the passwords, encoding and limits, and the monitor that counts the bytes scanned and
    /// can stop the work.
    #[must_use]
    pub fn read_options(self, reading: ReadOptions) -> Self {
        Self { reading, ..self }
    }

    /// Whether to repair. Without it, only members that check out as they lie are sound.
    #[must_use]
    pub fn repair(self, repair: bool) -> Self {
        Self { repair, ..self }
    }

    /// Sets the work that all searches for repairs in one file may do together, as the number of
    /// bytes that go into and come out of decoders.
    #[must_use]
    pub fn budget(self, budget: u64) -> Self {
        Self { budget, ..self }
    }

    /// Sets the number of threads, which is otherwise that of the cores.
    #[must_use]
    pub fn jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs: Some(jobs), ..self }
    }

    /// Reports the budget spent so far to `monitor`. Cancelling it ends the searches alone, as if
    /// the budget had run out.
    #[must_use]
    pub fn search_monitor(self, monitor: Monitor) -> Self {
        Self { search_monitor: monitor, ..self }
    }
}

impl Default for RecoverOptions {
    fn default() -> Self {
        Self::new()
    }
}
