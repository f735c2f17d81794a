//! The help and the man pages.

use std::fs;

use super::snapshots::{FOLDER, assert_matches};
use super::terminal::Terminal;
use super::{checkout, files_in};

/// The name and the summary of each command, as the program lists them.
pub fn commands() -> Vec<(String, String)> {
    let (help, _) = Terminal::empty().screen("oldzip --help").unwrap();
    let (_, list) = help.split_once("Commands:\n").unwrap();
    let (list, _) = list.split_once("\n  help ").unwrap();
    let mut commands: Vec<(String, String)> = Vec::new();
    for line in list.lines() {
        if line.starts_with("   ") {
            let (_, summary) = commands.last_mut().unwrap();
            *summary += &format!(" {}", line.trim());
        } else {
            let (name, summary) = line.trim().split_once(' ').unwrap();
            commands.push((name.into(), summary.trim().into()));
        }
    }
    for (_, summary) in &mut commands {
        summary.truncate(summary.find(" [alias").unwrap_or(summary.len()));
    }
    commands
}

#[test]
fn help_and_man_page_are_headed_by_the_commands_own_summary() {
    let terminal = Terminal::empty();
    terminal.screen("oldzip man -d .").unwrap();
    let definitions = fs::read_to_string(checkout().join("src/cli/commands/mod.rs")).unwrap();
    for (name, summary) in commands() {
        // A command without a comment would be listed under that of a struct with its options.
        assert!(definitions.contains(&format!("/// {summary}")), "{name} borrows {summary:?}");
        for line in [format!("{name} -h"), format!("{name} --help"), format!("help {name}")] {
            let (help, _) = terminal.screen(&format!("oldzip {line}")).unwrap();
            assert!(help.starts_with(&format!("{summary}\n\nUsage: oldzip {name}")), "{help}");
        }
        let page = fs::read_to_string(terminal.folder().join(format!("oldzip-{name}.1"))).unwrap();
        // Undoes roff's escapes for an apostrophe and a hyphen.
        let page = page.replace(r"\*(Aq", "'").replace(r"\-", "-");
        assert!(page.contains(&format!(".SH NAME\noldzip-{name} - {summary}\n")), "{page}");
        assert!(page.contains(&format!(".SH DESCRIPTION\n{summary}\n")), "{page}");
    }
}

/// A snapshot holds `--help` only where that prints something other than `-h`.
#[test]
fn every_help_matches_its_snapshot() {
    let terminal = Terminal::empty();
    let folder = format!("{FOLDER}/help");
    let mut calls = vec!["oldzip".to_owned()];
    calls.extend(commands().iter().map(|(name, _)| format!("oldzip {name}")));
    for call in &calls {
        let short = terminal.transcript(&format!("{call} -h")).unwrap();
        let long = terminal.transcript(&format!("{call} --help")).unwrap();
        let is_same = short.lines().skip(1).eq(long.lines().skip(1));
        let transcript = if is_same { short } else { format!("{short}\n{long}") };
        let name = call.trim_start_matches("oldzip ");
        assert_matches(&transcript, &checkout().join(&folder).join(format!("{name}.txt")));
    }
    assert_eq!(files_in(&folder, "txt").len(), calls.len(), "a snapshot has no command");
}
