//! A record of the temporary files, so that the program can remove them before a signal ends it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// There are at most as many as open files.
type Removals = Vec<(u64, Box<dyn FnOnce() + Send>)>;

fn removals() -> MutexGuard<'static, Removals> {
    static REMOVALS: Mutex<Removals> = Mutex::new(Vec::new());
    REMOVALS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a temporary file on record until this is dropped. Its owner still removes or renames it.
#[derive(Debug)]
pub(crate) struct Unfinished(u64);

impl Unfinished {
    /// `remove` is called only if the process is about to die with the file still on record.
    pub fn new(remove: impl FnOnce() + Send + 'static) -> Self {
        static COUNTER: AtomicU64 = AtomicU64::new(0);
        let number = COUNTER.fetch_add(1, Relaxed);
        removals().push((number, Box::new(remove)));
        Self(number)
    }

    /// Removes every file on record. Threads that come to add one wait until `then` has returned.
    #[cfg(feature = "cli")]
    pub fn remove_all(then: impl FnOnce()) {
        let mut removals = removals();
        removals.drain(..).for_each(|(_, remove)| remove());
        then();
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        removals().retain(|(number, _)| *number != self.0);
    }
}
