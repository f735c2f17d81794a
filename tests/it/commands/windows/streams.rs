//! Pipes and redirection.

use std::fs;

use super::cmd;
use crate::commands::{damaged, with_archive};
use crate::support::content::random;
use crate::support::program::oldzip;
use crate::support::raw_zip::{Member, zip};

#[test]
fn redirected_output_is_utf8_without_colours_and_content_stays_as_it_is() {
    let bytes = b"\r\n\n\x1a\0\xff\xc9";
    let folder = with_archive(&[Member::new(b"CAF\x90", bytes), damaged("BAD")]);
    let at = folder.path();
    cmd(at, "oldzip list A.ZIP > list").exits(0);
    assert!(fs::read_to_string(at.join("list")).unwrap().contains("CAFÉ"));
    cmd(at, "oldzip cat A.ZIP café > content").exits(0);
    assert_eq!(fs::read(at.join("content")).unwrap(), bytes);
    cmd(at, "oldzip test A.ZIP 2> errors").exits(1);
    assert!(fs::read_to_string(at.join("errors")).unwrap().starts_with("error: "));
}

#[test]
fn an_archive_may_come_through_a_pipe_that_cannot_hold_it() {
    let content = random(1, 300_000);
    let archive = zip(&[Member::new("A", &content)]);
    let output =
        oldzip(".".as_ref()).args(["cat", "-", "A"]).write_stdin(archive).output().unwrap();
    assert!(output.stdout == content, "{}", String::from_utf8_lossy(&output.stderr));
}
