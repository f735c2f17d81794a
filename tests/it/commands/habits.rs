//! What people who know UnZip, and other Unix tools, will type.

use std::fs;
use std::path::Path;

use super::{damaged, fixture, with_archive};
use crate::support::program::{oldzip, run};
use crate::support::raw_zip::{Member, save};
use crate::support::tree::{self, assert_holds};

fn three() -> [Member; 3] {
    [Member::new("A.TXT", "a"), Member::new("B.TXT", "b"), Member::new("DOCS/C.DOC", "c")]
}

/// What `arguments` print with `A.ZIP` as their standard input. They must succeed.
fn piped(folder: &Path, arguments: &[&str]) -> String {
    let input = fs::read(folder.join("A.ZIP")).unwrap();
    let output = oldzip(folder).args(arguments).write_stdin(input).output().unwrap();
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn names_after_the_archive_choose_members() {
    let folder = with_archive(&three());
    let at = folder.path();
    run(at, &["x", "A.ZIP", "a.txt", "docs", "-d", "out"]).exits(0);
    assert_holds(&at.join("out"), &[("A.TXT", "a"), ("DOCS/C.DOC", "c")]);
    assert_eq!(run(at, &["list", "-1", "A.ZIP", "*.txt"]).exits(0).stdout, "A.TXT\nB.TXT\n");
    run(at, &["test", "A.ZIP", "B.TXT"]).exits(0).prints("1 member,");
    run(at, &["x", "A.ZIP", "B.TXT", "TYPO", "-d", "typo"]).exits(1).says("no member matches TYPO");
    assert_holds(&at.join("typo"), &[("B.TXT", "b")]);
}

#[test]
fn a_member_that_is_on_disk_already_is_still_chosen_by_its_name() {
    let folder = with_archive(&three());
    run(folder.path(), &["x", "A.ZIP", "A.TXT"]).exits(0).prints("1 extracted");
    run(folder.path(), &["x", "A.ZIP", "A.TXT"]).exits(0).prints("1 already there");
}

#[test]
fn an_archive_or_a_folder_is_never_taken_for_a_member() {
    let folder = with_archive(&[Member::new("B.EXE", "b"), Member::new("CD/C", "c")]);
    save(folder.path(), "B.EXE", &[Member::new("IN-B", "")]);
    save(folder.path(), "CD/D.ZIP", &[Member::new("IN-D", "")]);
    let listed = run(folder.path(), &["list", "-1", "A.ZIP", "B.EXE", "CD", "GONE.ZIP"]);
    assert_eq!(listed.exits(1).says("GONE.ZIP: cannot read").stdout, "B.EXE\nCD/C\nIN-B\nIN-D\n");
}

#[test]
fn a_dash_is_standard_input_for_every_command_that_reads_an_archive() {
    let folder = with_archive(&three());
    let at = folder.path();
    assert_eq!(piped(at, &["list", "-1", "-", "*.doc"]), "DOCS/C.DOC\n");
    assert!(piped(at, &["test", "-"]).contains("-: 3 members"));
    assert_eq!(piped(at, &["cat", "-", "B.TXT"]), "b");
    assert!(piped(at, &["info", "-"]).contains("store (3)"));
    assert_eq!(piped(at, &["extract", "-", "-d", "out", "-qq"]), "");
    assert_eq!(tree::read(&at.join("out")).len(), 3);
    assert_eq!(piped(at, &["verify", "-", "out"]).matches("ok ").count(), 3);
    assert!(piped(at, &["recover", "-"]).contains("3 intact"));
    piped(at, &["convert", "-", "new.zip"]);
    run(at, &["test", "new.zip"]).exits(0).prints("3 ok");
    piped(at, &["extract", "-", "A.ZIP", "--only", "A.TXT", "-d", "two"]);
    assert_holds(&at.join("two"), &[("stdin.d/A.TXT", "a"), ("A.ZIP.d/A.TXT", "a")]);
    run(at, &["test", "-", "--files-from", "-"]).exits(2);
}

#[test]
fn twice_quiet_leaves_errors_and_drops_hints() {
    let folder = with_archive(&[damaged("BAD")]);
    run(folder.path(), &["test", "-q", "A.ZIP"]).exits(1).says("hint:");
    let quieter = run(folder.path(), &["test", "-qq", "A.ZIP"]).exits(1).says("bad CRC");
    assert_eq!((quieter.stdout.as_str(), quieter.stderr.lines().count()), ("", 1));
}

#[test]
fn a_wrong_password_with_accents_hints_at_the_code_page() {
    let test = |password| run(".".as_ref(), &["test", &fixture("zipcrypto.zip"), "-P", password]);
    test("пароль").exits(1).says("with -O");
    assert!(!test("plain").exits(1).stderr.contains("-O"));
}

#[test]
fn totals_count_the_size_that_checked_out() {
    let folder = with_archive(&[Member::new("A", "12345").with(|it| it.central.size = 900)]);
    run(folder.path(), &["test", "A.ZIP"]).exits(0).prints("1 member, 5 bytes");
    run(folder.path(), &["list", "A.ZIP", "--hash", "sha256"]).exits(0).prints("1 member, 5 bytes");
}

#[test]
fn appledouble_files_are_passed_over_among_others() {
    let companion = [&b"\0\x05\x16\x07\0\x02\0\0Mac OS X        "[..], &[0; 60]].concat();
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    save(at, "cd/A.ZIP", &[Member::new("__MACOSX/._B.ZIP", &companion)]);
    tree::write(at, "cd/._A.ZIP", &companion);
    run(at, &["test", "cd", "--nested"]).exits(0);
    run(at, &["test", "cd/._A.ZIP", "cd/A.ZIP"]).exits(0);
    run(at, &["convert", "cd", "new"]).exits(0);
    run(at, &["test", "cd/._A.ZIP"]).exits(3);
    tree::write(at, "cd/._B.ZIP", "only called so");
    run(at, &["test", "cd"]).exits(1).says("._B.ZIP: not a ZIP");
}
