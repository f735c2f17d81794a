//! `oldzip list`.

use oldzip::Method;

use super::with_archive;
use crate::support::program::run;
use crate::support::raw_zip::{Member, zip_after};
use crate::support::tree;

#[test]
fn the_table_is_aligned_and_has_comments_and_totals() {
    let folder = tempfile::tempdir().unwrap();
    let members = [
        Member::packed("DOS\\README.TXT", "a".repeat(1000), Method::SHRINK)
            .with(|m| m.comment = b"Read first".into()),
        Member::new(b"CAF\x90", "x")
            .both(|header| (header.date, header.flags) = (0, 1))
            .with(|m| m.external = 3),
    ];
    tree::write(folder.path(), "A.ZIP", zip_after(b"", &members, b"\x1b[1m\xc9\xcd\xbb\r\nBBS"));
    assert_eq!(
        run(folder.path(), &["l", "A.ZIP"]).exits(0).stdout,
        "Archive: A.ZIP\n╔═╗\nBBS\n\n   \
            Size Method  Saved Date       Time  CRC-32   Attr  Name\n   \
            1000 shrink    95% 1990-03-15 12:30 9a38da03 ----a DOS/README.TXT\n        \
                 | Read first\n      \
               1 store*     0% 1980-00-00 12:30 8cdc1683 -rh-- CAFÉ\n\
         2 members, 1,001 bytes, 52 compressed (95% saved); * is encrypted\n"
    );
}

#[test]
fn no_command_lets_an_archive_command_the_terminal() {
    let hostile = "A\x1b]0;x\x07\u{9b}\u{202e}\r\n";
    let member = super::damaged(hostile)
        .both(|header| header.flags |= 1 << 11)
        .with(|m| m.comment = hostile.into());
    let folder = tempfile::tempdir().unwrap();
    tree::write(folder.path(), "A.ZIP", zip_after(b"", &[member], hostile.as_bytes()));
    let formats = ["table", "jsonl", "csv"].into_iter().flat_map(|format| {
        ["list", "test", "extract"].map(|command| vec![command, "--format", format])
    });
    for arguments in formats.chain([vec!["info"], vec!["list", "--format", "sfv"]]) {
        let result = run(folder.path(), &[&arguments[..], &["A.ZIP"]].concat());
        let is_unsafe = |character: char| {
            (character.is_control() && character != '\n') || character == '\u{202e}'
        };
        assert!(
            !result.stdout.is_empty()
                && !result.stdout.contains(is_unsafe)
                && !result.stderr.contains(is_unsafe),
            "{result:?}"
        );
    }
}

#[test]
fn sfv_lists_the_files() {
    let folder = with_archive(&[Member::new("D/", ""), Member::new("D/A B", "x")]);
    assert_eq!(
        run(folder.path(), &["list", "--format", "sfv", "A.ZIP"]).exits(0).stdout,
        "; A.ZIP\nD/A B 8CDC1683\n"
    );
}

#[test]
fn quiet_leaves_only_the_rows() {
    let folder = with_archive(&[Member::new("A", "x"), Member::new("B", "x")]);
    assert_eq!(run(folder.path(), &["list", "-q", "A.ZIP"]).exits(0).stdout.lines().count(), 2);
    let tested = run(folder.path(), &["test", "-q", "A.ZIP"]).exits(0);
    assert_eq!(tested.stdout + &tested.stderr, "");
}

#[cfg(unix)]
#[test]
fn an_archive_can_come_through_a_pipe() {
    let bytes = crate::support::raw_zip::zip(&[Member::new("PIPED", "x")]);
    let mut command = crate::support::program::oldzip(std::path::Path::new("."));
    let output = command.args(["list", "/dev/stdin"]).write_stdin(bytes).unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("PIPED"));
}
