//! How the program ends when it gets a signal.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use super::with_archive;
use crate::support::raw_zip::Member;
use crate::support::tree::assert_holds;

/// An extraction that has read a line of its list and waits for the next, after the shell's `setup`.
fn waiting_on_a_pipe(folder: &Path, setup: &str) -> Child {
    let script = format!("{setup}; exec \"$0\" extract --files-from - -d out --jobs 1");
    let mut child = Command::new("sh")
        .current_dir(folder)
        .args(["-c", &script, env!("CARGO_BIN_EXE_oldzip")])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // Enough for the list's encoding to be known.
    let list = "ABSENT.ZIP\n".to_owned() + &"\n".repeat(70_000);
    child.stdin.as_mut().unwrap().write_all(list.as_bytes()).unwrap();
    let mut line = String::new();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert!(line.contains("ABSENT.ZIP"), "{line}");
    child
}

fn send(signal: &str, to: impl std::fmt::Display) -> Option<i32> {
    Command::new("sh").args(["-c", &format!("kill -{signal} {to}")]).status().unwrap().signal()
}

#[test]
fn it_dies_by_the_signal_even_while_it_waits_on_a_pipe() {
    let folder = with_archive(&[]);
    for name in ["INT", "TERM", "HUP"] {
        // `None` if this test has itself inherited the signal as ignored.
        let Some(number) = send(name, "$$") else { continue };
        let mut child = waiting_on_a_pipe(folder.path(), ":");
        let _open = child.stdin.take();
        send(name, child.id());
        assert_eq!(child.wait().unwrap().signal(), Some(number), "{name}");
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = with_archive(&[Member::new("A", "a")]);
    let mut child = waiting_on_a_pipe(folder.path(), "trap '' INT TERM HUP");
    for name in ["INT", "TERM", "HUP"] {
        send(name, child.id());
    }
    child.stdin.take().unwrap().write_all(b"A.ZIP\n").unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert_holds(&folder.path().join("out"), &[("A.ZIP.d/A", "a")]);
}
