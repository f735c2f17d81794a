//! The choices for opening and reading an archive.

use crate::cipher::Password;
use crate::limits::{Limit, Limits};
use crate::monitor::Monitor;
use crate::storage::guard::Guard;
use crate::text::Encoding;

/// How archives are opened and read.
///
/// ```
/// use oldzip::{Limit, ReadOptions};
///
/// let options = ReadOptions::new()
///     .encoding("cp866".parse()?)
///     .password("sesame")
///     .limit(Limit::Output, 1 << 30);
/// let archive = options.open("fixtures/sample.zip")?;
/// # assert!(!archive.entries().is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(crate) encoding: Option<Encoding>,
    /// Each archive that is opened then replaces `encoding` with what it detects.
    pub(crate) detects_encoding: bool,
    pub(crate) passwords: Vec<Password>,
    pub(crate) limits: Limits,
    pub(crate) monitor: Monitor,
    /// The other files that the run reads, such as a list of passwords.
    pub(crate) guard: Guard,
}

impl ReadOptions {
    /// No password, the default limits, and each name in the encoding usual for its system.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the encoding of names, comments and text that are not marked as Unicode.
    #[must_use]
    pub fn encoding(mut self, encoding: Encoding) -> Self {
        (self.encoding, self.detects_encoding) = (Some(encoding), false);
        self
    }

    /// In place of one [`encoding`](Self::encoding), takes for each archive or disk the one that
    /// a [`Note::LikelyEncoding`](crate::Note::LikelyEncoding) would name, and else the usual one.
    #[must_use]
    pub fn detect_encoding(mut self) -> Self {
        (self.encoding, self.detects_encoding) = (None, true);
        self
    }

    /// Adds a password. Each encrypted member is tried with all that were added.
    #[must_use]
    pub fn password(mut self, password: impl Into<Password>) -> Self {
        self.passwords.push(password.into());
        self
    }

    /// Raises or lowers a limit.
    #[must_use]
    pub fn limit(mut self, limit: Limit, value: u64) -> Self {
        self.limits.set(limit, value);
        self
    }

    /// Reports progress to `monitor`, and stops when it is cancelled.
    #[must_use]
    pub fn monitor(mut self, monitor: Monitor) -> Self {
        self.monitor = monitor;
        self
    }

    /// Keeps all that is made of the archives from replacing what `guard` covers.
    #[must_use]
    pub(crate) fn guarding(mut self, guard: &Guard) -> Self {
        self.guard = self.guard.and(guard);
        self
    }
}
