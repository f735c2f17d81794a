//! Keeps what was worked out about a copy, for the other members and inputs that need it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::index::FileId;
use crate::read::ReadOptions;

/// The passwords that a copy was read with. With others, more of it may check out.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Passwords(Vec<Vec<u8>>);

impl Passwords {
    pub fn of(options: &ReadOptions) -> Self {
        Self(options.passwords.iter().flat_map(|it| it.encodings(options.encoding)).collect())
    }
}

type Key = (FileId, Passwords);

/// A value for each of some copies, which all threads share.
pub(super) struct Cache<T> {
    values: Mutex<HashMap<Key, Arc<OnceLock<T>>>>,
    /// When it is full, it starts again with none.
    capacity: usize,
}

impl<T: Clone> Cache<T> {
    pub fn new(capacity: usize) -> Self {
        Self { values: Mutex::default(), capacity }
    }

    /// The value for the copy `id`. Only threads that want the same one wait while it is made.
    pub fn get(&self, id: FileId, options: &ReadOptions, make: impl FnOnce() -> T) -> T {
        let key = (id, Passwords::of(options));
        let lock = || self.values.lock().unwrap_or_else(PoisonError::into_inner);
        let mut values = lock();
        if values.len() >= self.capacity && !values.contains_key(&key) {
            values.clear();
        }
        let value = Arc::clone(values.entry(key.clone()).or_default());
        drop(values);
        let value = value.get_or_init(make).clone();
        // Work that was cancelled is unfinished, and the options may be used again.
        if options.monitor.is_cancelled() {
            lock().remove(&key);
        }
        value
    }
}
