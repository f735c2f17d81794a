//! The choices for writing members.

use std::path::PathBuf;

use crate::cipher::Password;
use crate::codec::{Compression, Method};
use crate::monitor::Monitor;

/// How members are compressed and encrypted.
#[derive(Clone, Debug)]
pub struct WriteOptions {
    pub(crate) compression: Compression,
    pub(super) force_method: bool,
    pub(crate) password: Option<Password>,
    pub(crate) monitor: Monitor,
    pub(super) spool_folder: Option<PathBuf>,
}

impl WriteOptions {
    /// Deflate, or Stored where that is smaller, and no encryption.
    pub fn new() -> Self {
        Self {
            compression: Method::DEFLATE.into(),
            force_method: false,
            password: None,
            monitor: Monitor::default(),
            spool_folder: None,
        }
    }

    /// Sets the [`Method`], or a [`Compression`] that also fixes its encoder's choices.
    #[must_use]
    pub fn compression(self, compression: impl Into<Compression>) -> Self {
        Self { compression: compression.into(), ..self }
    }

    /// Whether files keep the method even where Stored would be smaller. Content that the method
    /// cannot hold is then an error. Folders and links are always stored.
    #[must_use]
    pub fn force_method(self, force_method: bool) -> Self {
        Self { force_method, ..self }
    }

    /// Encrypts with ZipCrypto. Old tools read that cipher, but it is broken and keeps no secret.
    #[must_use]
    pub fn password(self, password: impl Into<Password>) -> Self {
        Self { password: Some(password.into()), ..self }
    }

    /// Reports the bytes of content to `monitor`, and stops when it is cancelled.
    #[must_use]
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// Sets where a large member waits, in a nameless file, between being compressed and being
    /// written. Otherwise it is the system's temporary folder, or that of an output with a path.
    #[must_use]
    pub fn spool_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { spool_folder: Some(folder.into()), ..self }
    }
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self::new()
    }
}
