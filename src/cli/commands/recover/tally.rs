//! Counts of members by condition, and the exit code that follows.

use std::fmt;

use crate::cli::exit::Exit;
use crate::recover::Recovery;
use crate::recover::words::Totals;
use crate::{ErrorKind, MemberReport};

/// It displays as its totals.
#[derive(Default)]
pub struct Tally {
    totals: Totals,
    has_failures: bool,
    /// Some file got further than a refusal to write anything.
    has_worked: bool,
}

impl Tally {
    pub fn of(recovery: &Recovery, written: &[MemberReport]) -> Self {
        let mut tally = Self::default();
        tally.add(recovery, written);
        tally
    }

    pub fn add(&mut self, recovery: &Recovery, written: &[MemberReport]) {
        self.totals.add(recovery);
        let errors = Vec::from_iter(written.iter().filter_map(MemberReport::error));
        let cannot_write = !errors.is_empty()
            && errors.iter().all(|error| matches!(error.kind(), ErrorKind::Write { .. }))
            && written.iter().all(|report| report.path().is_none());
        self.has_worked |= !cannot_write;
        self.has_failures |= !recovery.is_complete() || !errors.is_empty();
    }

    pub fn add_failure(&mut self) {
        self.has_failures = true;
    }

    pub fn exit(&self) -> Exit {
        Exit::of(self.has_worked, self.has_failures)
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.totals.fmt(f)
    }
}
