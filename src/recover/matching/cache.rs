//! Keeps what was worked out about a copy, for the other members and inputs that need it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::index::FileId;
use crate::read::ReadOptions;

/// A copy, and the number of passwords that it was read with. Passwords are only ever added.
type Key = (FileId, usize);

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
        let key = (id, options.passwords.len());
        let mut values = self.values.lock().unwrap_or_else(PoisonError::into_inner);
        if values.len() >= self.capacity && !values.contains_key(&key) {
            values.clear();
        }
        let value = Arc::clone(values.entry(key).or_default());
        drop(values);
        value.get_or_init(make).clone()
    }
}
