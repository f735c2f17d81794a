//! Each command's main screens, and the commonest errors. To add one, put its command line into a
//! snapshot and overwrite that.

use std::fs;
use std::path::Path;

use snapbox::assert::DEFAULT_ACTION_ENV;
use snapbox::{Assert, Data, Redactions};

use super::terminal::Terminal;
use super::{checkout, files_in, help};

pub const FOLDER: &str = "tests/it/screens/snapshots";

#[track_caller]
pub fn assert_matches(transcript: &str, snapshot: &Path) {
    // By default, every `.exe` would become `[EXE]` on Windows.
    Assert::new()
        .redact_with(Redactions::new())
        .action_env(DEFAULT_ACTION_ENV)
        .eq(transcript, Data::read_from(snapshot, None));
}

/// Runs a snapshot's command lines in turn, in one folder.
fn replay(snapshot: &str) -> Option<String> {
    let lines = snapshot.lines().filter_map(|line| line.strip_prefix("$ "));
    let terminal = Terminal::with_files_of(lines.clone())?;
    let transcripts: Option<Vec<_>> = lines.map(|line| terminal.transcript(line)).collect();
    Some(transcripts?.join("\n"))
}

#[test]
fn every_screen_matches_its_snapshot() {
    for path in files_in(FOLDER, "txt") {
        if let Some(transcript) = replay(&fs::read_to_string(&path).unwrap()) {
            assert_matches(&transcript, &path);
        }
    }
}

#[test]
fn every_command_has_a_snapshot() {
    for (name, _) in help::commands() {
        let path = format!("{FOLDER}/{name}.txt");
        let snapshot = fs::read_to_string(checkout().join(&path)).unwrap_or_default();
        assert!(snapshot.contains(&format!("$ oldzip {name}")), "{path} must run {name}");
    }
}
