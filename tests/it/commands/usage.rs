//! The command line itself.

use super::{damaged, with_archive};
use crate::support::program::{oldzip, run};

const COMMANDS: [&str; 12] = [
    "list",
    "test",
    "extract",
    "cat",
    "info",
    "recover",
    "verify",
    "create",
    "convert",
    "analyze",
    "completions",
    "man",
];

#[test]
fn every_command_has_help_with_an_example_that_fits_80_columns() {
    for command in COMMANDS {
        let help = run(".".as_ref(), &[command, "--help"])
            .exits(0)
            .prints(&format!("\n  oldzip {command}"))
            .stdout;
        assert!(help.lines().all(|line| line.chars().count() <= 80), "{help}");
    }
}

#[test]
fn a_wrong_command_line_exits_with_2() {
    let folder = with_archive(&[]);
    for options in [
        &["-o", "-n"][..],
        &["--jobs", "0"],
        &["-O", "klingon"],
        &["--max-output", "lots"],
        &["--only", "[z-a]"],
    ] {
        run(folder.path(), &[&["extract", "A.ZIP"], options].concat()).exits(2);
    }
    run(folder.path(), &["test"]).exits(2);
}

#[test]
fn completions_and_man_pages_come_from_the_definitions() {
    let folder = tempfile::tempdir().unwrap();
    for shell in ["bash", "zsh", "fish"] {
        run(folder.path(), &["completions", shell]).exits(0).prints("keep-broken");
    }
    run(folder.path(), &["man"]).exits(0).prints(".TH oldzip");
    run(folder.path(), &["man", "-d", "man1"]).exits(0);
    assert!(
        COMMANDS
            .iter()
            .all(|command| folder.path().join(format!("man1/oldzip-{command}.1")).is_file())
    );
}

#[test]
fn colour_obeys_no_color() {
    let folder = with_archive(&[damaged("BAD")]);
    let is_coloured = |no_color| {
        let mut command = oldzip(folder.path());
        command.env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color).args(["test", "A.ZIP"]);
        command.output().unwrap().stderr.contains(&0x1b)
    };
    assert!(is_coloured("") && !is_coloured("1"));
}
