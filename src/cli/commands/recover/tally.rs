//! Counts of members by condition, and the exit code that follows.

use std::fmt;

use crate::cli::exit::Exit;
use crate::cli::output::figures::{counted, grouped};
use crate::recover::{Condition, Recovery};
use crate::{ErrorKind, MemberReport};

const CONDITIONS: [Condition; 5] = [
    Condition::Intact,
    Condition::Repaired,
    Condition::Partial,
    Condition::Lost,
    Condition::Unverified,
];

/// It displays as `9 members: 7 intact, 2 repaired`.
#[derive(Default)]
pub struct Tally {
    archives: u64,
    /// The members in each of `CONDITIONS`.
    members: [u64; CONDITIONS.len()],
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
        self.archives += recovery.archives().len() as u64;
        for (count, condition) in self.members.iter_mut().zip(CONDITIONS) {
            *count += recovery.members().filter(|it| it.condition() == condition).count() as u64;
        }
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
        f.write_str(&counted(self.members.iter().sum(), "member"))?;
        if self.archives > 1 {
            write!(f, " in {}", counted(self.archives, "archive"))?;
        }
        let present = self.members.into_iter().zip(CONDITIONS).filter(|(count, _)| *count > 0);
        for (index, (count, condition)) in present.enumerate() {
            write!(f, "{} {} {condition}", if index == 0 { ':' } else { ',' }, grouped(count))?;
        }
        Ok(())
    }
}
