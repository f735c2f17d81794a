//! Watching and stopping long work from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use crate::error::{ErrorKind, Result};

/// A handle by which work reports its progress and learns that it should stop. Clones share both.
///
/// Work that is stopped fails with [`ErrorKind::Cancelled`], and removes what it had not finished.
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    cancelled: Arc<AtomicBool>,
    bytes_done: Arc<AtomicU64>,
}

impl Monitor {
    /// A monitor with nothing done.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the work to stop.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether the work has been asked to stop.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// The bytes of input dealt with so far.
    pub fn bytes_done(&self) -> u64 {
        self.bytes_done.load(Ordering::Relaxed)
    }

    pub(crate) fn advance(&self, bytes: u64) {
        self.bytes_done.fetch_add(bytes, Ordering::Relaxed);
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(ErrorKind::Cancelled.into()) } else { Ok(()) }
    }

    /// A monitor that stops with this one, for a second pass over bytes already counted.
    pub(crate) fn uncounted(&self) -> Self {
        Self::from(Arc::clone(&self.cancelled))
    }
}

impl From<Arc<AtomicBool>> for Monitor {
    /// A monitor that is cancelled once the flag is set, as by a signal handler.
    fn from(cancelled: Arc<AtomicBool>) -> Self {
        Self { cancelled, bytes_done: Arc::default() }
    }
}
