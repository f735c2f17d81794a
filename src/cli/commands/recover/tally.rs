//! Counts of members by condition and of what was written, and the exit code that follows.

use std::fmt;

use super::args::Args;
use crate::cli::exit::Exit;
use crate::cli::output::figures::{self, counted};
use crate::recover::Recovery;
use crate::recover::words::Totals;
use crate::{EntryKind, ErrorKind, MemberReport, Outcome};

/// It displays as its totals.
#[derive(Default)]
pub struct Tally {
    totals: Totals,
    has_failures: bool,
    /// Some file got further than a refusal to write anything.
    has_worked: bool,
    whole_files: u64,
    partial_files: u64,
    folders: u64,
    rebuilt_archives: u64,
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
        for (member, report) in recovery.members().zip(written) {
            let count = match (report.outcome(), member.entry().kind()) {
                (Outcome::Done, EntryKind::Folder) => &mut self.folders,
                (Outcome::Done, _) if member.condition().is_sound() => &mut self.whole_files,
                (Outcome::Done, _) => &mut self.partial_files,
                _ => continue,
            };
            *count += 1;
        }
    }

    pub fn add_rebuilt(&mut self) {
        self.rebuilt_archives += 1;
    }

    /// One line on what was written to the outputs that `args` name.
    pub fn about_writing(&self, args: &Args) -> String {
        let extracted = [
            (self.whole_files, "file"),
            (self.partial_files, ".partial file"),
            (self.folders, "folder"),
        ];
        let rebuilt = [(self.rebuilt_archives, "rebuilt archive")];
        let outputs = [(&args.directory, &extracted[..]), (&args.rebuild, &rebuilt)];
        let phrases = Vec::from_iter(outputs.into_iter().filter_map(|(output, counts)| {
            let counts = counts.iter().filter(|(count, _)| *count > 0);
            let listed = Vec::from_iter(counts.map(|(count, noun)| counted(*count, noun)));
            let output = figures::path(output.as_ref().filter(|_| !listed.is_empty())?);
            Some(format!("{} to {output}", listed.join(", ")))
        }));
        match (phrases.is_empty(), args.directory.is_some() || args.rebuild.is_some()) {
            (false, _) => format!("wrote {}", phrases.join(", and ")),
            (true, true) => "wrote nothing".into(),
            (true, false) => "wrote nothing, as neither -d nor --rebuild was given".into(),
        }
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
