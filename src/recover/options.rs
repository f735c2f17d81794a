//! The choices for a recovery.

use std::num::NonZeroUsize;
use std::ops::Range;

use super::matching::copies::Copies;
use crate::monitor::Monitor;
use crate::read::ReadOptions;
#[cfg(any(unix, windows))]
use crate::read::digest::Digest;
use crate::read::digest::NewDigest;
use crate::storage::guard::Guard;

/// How a damaged file is searched and repaired.
#[derive(Clone, Debug)]
pub struct RecoverOptions {
    pub(super) read_options: ReadOptions,
    pub(super) repair: bool,
    pub(super) budget: u64,
    pub(super) search_monitor: Monitor,
    pub(super) jobs: Option<NonZeroUsize>,
    pub(super) unreadable: Vec<Range<u64>>,
    pub(super) copies: Copies,
    pub(super) disk_paths: bool,
    pub(super) digest: Option<NewDigest>,
}

impl RecoverOptions {
    /// The [`budget`](Self::budget) unless another is set: 4 GiB.
    pub const DEFAULT_BUDGET: u64 = 4 << 30;

    /// Repair within the default budget, no password, and the default limits.
    pub fn new() -> Self {
        Self {
            read_options: ReadOptions::new(),
            repair: true,
            budget: Self::DEFAULT_BUDGET,
            search_monitor: Monitor::new(),
            jobs: None,
            unreadable: Vec::new(),
            copies: Copies::default(),
            disk_paths: false,
            digest: None,
        }
    }

    /// Sets the passwords, encoding and limits, and the monitor that counts the bytes scanned and
    /// can stop the work.
    #[must_use]
    pub fn read_options(self, read_options: ReadOptions) -> Self {
        Self { read_options, ..self }
    }

    /// Whether to repair. Without it, only members that check out as they lie are sound, and
    /// copies are not looked at.
    #[must_use]
    pub fn repair(self, repair: bool) -> Self {
        Self { repair, ..self }
    }

    /// Sets the work that all searches for repairs in one file may do together, as the number of
    /// bytes that go into and come out of decoders. Work with copies takes none of it: that has a
    /// budget of the same size, as has the repair of each copy.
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

    /// Adds ranges of the file that were never read from its disk, as a mapfile lists them. They
    /// count as holes in the members that fail, as do the [flaws](crate::Source::flaws) of a source.
    /// They count in the file as it is, with any wrapper that a disk's sectors are in.
    #[must_use]
    pub fn unreadable(mut self, ranges: impl IntoIterator<Item = Range<u64>>) -> Self {
        self.unreadable.extend(ranges.into_iter().filter(|range| !range.is_empty()));
        self
    }

    /// Whether each archive on a disk image gets a [folder](super::FoundArchive::folder) that is
    /// named after its path there, such as `GAMES/CHESS.ZIP.d`, even if it is the only one. A
    /// deleted archive goes below `deleted`, and one with no entry on the disk keeps its number.
    #[must_use]
    pub fn disk_paths(self, disk_paths: bool) -> Self {
        Self { disk_paths, ..self }
    }

    /// Hashes the content of each sound member with a digest from `new_digest`, for
    /// [`Recovery::digest`](super::Recovery::digest).
    #[cfg(any(unix, windows))]
    #[must_use]
    pub fn digest(self, new_digest: fn() -> Box<dyn Digest>) -> Self {
        Self { digest: Some(NewDigest::Callers(new_digest)), ..self }
    }

    /// Like `digest`, with our own hashes. There may be none.
    #[cfg(feature = "cli")]
    pub(crate) fn hashes(self, algorithms: crate::hash::Algorithms) -> Self {
        Self { digest: NewDigest::of(algorithms), ..self }
    }

    /// What no output may replace, beside the input: the copies, and the run's other files.
    pub(crate) fn guard(&self) -> Guard {
        self.read_options
            .guard
            .clone()
            .and(&self.copies.check(&self.read_options).unwrap_or_default())
    }

    /// The same options, for a further pass that does not count as progress.
    pub(super) fn uncounted(&self) -> Self {
        let monitor = self.read_options.monitor.uncounted();
        self.clone().read_options(self.read_options.clone().monitor(monitor))
    }

    /// The options for searching a copy, which has neither the input's holes nor copies of its own.
    pub(super) fn for_copies(&self) -> Self {
        let (copies, search_monitor) = (self.copies.for_copy(), self.search_monitor.uncounted());
        Self { unreadable: Vec::new(), copies, search_monitor, ..self.uncounted() }
    }
}

impl Default for RecoverOptions {
    fn default() -> Self {
        Self::new()
    }
}
