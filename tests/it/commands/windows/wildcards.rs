//! `*` and `?`, which cmd.exe and PowerShell leave to the program.

use std::path::Path;

use tempfile::TempDir;

use super::{cmd, run};
use crate::commands::damaged;
use crate::support::raw_zip::{Member, save, zip};
use crate::support::tree::{self, assert_holds};

/// Three archives, of which the first has no text file, and a text file beside them.
fn disk() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    save(at, "a1.zip", &[Member::new("ONE.EXE", "1")]);
    save(at, "A2.ZIP", &[Member::new("TWO.TXT", "2"), Member::new("B0.ZIP", holding("inner"))]);
    save(at, "b[1].Zip", &[Member::new("THREE.TXT", "3"), Member::new("THREE.EXE", "3")]);
    tree::write(at, "NOTES.TXT", "mine");
    folder
}

fn holding(text: &str) -> Vec<u8> {
    zip(&[Member::new("IN.TXT", text)])
}

/// The archives that `test` reports on, in order.
fn tested(at: &Path, arguments: &[&str]) -> Vec<String> {
    let records = run(at, &[&["test", "--format", "jsonl"], arguments].concat()).exits(0).records();
    let mut archives =
        Vec::from_iter(records.iter().map(|it| it["archive"].as_str().unwrap().to_owned()));
    archives.dedup();
    archives
}

#[test]
fn cmd_passes_them_on_and_they_are_expanded() {
    let folder = disk();
    cmd(folder.path(), "oldzip test *.zip").exits(0).prints("3 archives");
    cmd(folder.path(), "oldzip test \"a?.zip\"").exits(0).prints("2 archives");
}

#[test]
fn matches_come_sorted_in_any_case_and_a_bracket_is_a_character() {
    let folder = disk();
    assert_eq!(tested(folder.path(), &["*.ZIP"]), ["a1.zip", "A2.ZIP", "b[1].Zip"]);
    assert_eq!(tested(folder.path(), &["B[1]*"]), ["b[1].Zip"]);
}

#[test]
fn they_work_in_folders_in_full_paths_and_before_a_step() {
    let folder = disk();
    let at = folder.path();
    for name in ["d1/É.ZIP", "d2/É.ZIP", "d3/OTHER.ZIP", "d4/WOW!.ZIP"] {
        save(at, name, &[Member::new("A", "a")]);
    }
    assert_eq!(tested(at, &["d?/é.zip"]), [r"d1\é.zip", r"d2\é.zip"]);
    assert_eq!(tested(at, &[r"d*\é*"]), [r"d1\É.ZIP", r"d2\É.ZIP"]);
    assert_eq!(tested(at, &["d3*"]), [r"d3\OTHER.ZIP"]);
    assert_eq!(tested(at, &[r"d4\*!.zip"]), [r"d4\WOW!.ZIP"]);
    assert_eq!(tested(at, &["*2.zip!B0.ZIP"]), ["A2.ZIP!B0.ZIP"]);
    for full in [at.to_owned(), at.canonicalize().unwrap()].map(|it| it.display().to_string()) {
        assert_eq!(tested(at, &[&format!(r"{full}\b*.zip")]), [format!(r"{full}\b[1].Zip")]);
    }
}

#[test]
fn no_match_is_a_missing_file_and_the_rest_is_done() {
    let folder = disk();
    run(folder.path(), &["test", "*.arj"])
        .exits(3)
        .says("*.arj: cannot read: no file has such a name");
    run(folder.path(), &["test", "a*.zip", "z*.zip"]).exits(1).says("z*.zip").prints("ok");
}

#[test]
fn a_pattern_for_members_is_not_expanded() {
    let folder = disk();
    let at = folder.path();
    run(at, &["x", "*.zip", "*.txt", "-d", "all"]).exits(0).says(r".\*.txt would choose files");
    run(at, &["test", "A2.ZIP", r".\*.txt"]).says("NOTES.TXT");
    assert_holds(&at.join("all"), &[("A2.ZIP.d/TWO.TXT", "2"), ("b[1].Zip.d/THREE.TXT", "3")]);
    run(at, &["x", "b[1].zip", "*.*", "-x", "*.txt", "-d", "one"]).exits(0);
    assert_holds(&at.join("one"), &[("THREE.EXE", "3")]);
    assert_eq!(run(at, &["cat", "b*.zip", "*.txt"]).exits(0).stdout, "3");
    run(at, &["list", "A2.ZIP", "--only", "*.txt"]).exits(0).prints("TWO.TXT");
}

#[test]
fn a_later_pattern_for_archives_is_expanded_though_a_member_matches() {
    let folder = disk();
    let arguments = ["test", "a*.zip", "b*.zip"];
    run(folder.path(), &arguments).exits(0).prints("3 archives").says("--only");
}

#[test]
fn a_self_extractor_counts_as_an_archive_and_another_program_does_not() {
    let folder = disk();
    let at = folder.path();
    tree::write(at, "PLAIN.EXE", "MZ");
    assert_eq!(tested(at, &["a1.zip", "*.exe"]), ["a1.zip"]);
    tree::write(at, "SETUP.EXE", [b"MZ".to_vec(), vec![0; 2000], holding("packed")].concat());
    run(at, &["test", "a1.zip", "*.exe"]).says("*.exe chooses files").prints("SETUP.EXE");
}

#[test]
fn create_expands_its_inputs_and_neither_its_password_nor_its_output() {
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    for name in ["in/README", "in/A.TXT", "OLD.ZIP"] {
        tree::write(at, name, "old");
    }
    run(at, &["create", "new.zip", r"in\*.*", "-P", "*"]).exits(0);
    tree::write(at, "password", "*");
    run(at, &["x", "new.zip", "--password-file", "pass*", "-d", "out"]).exits(0);
    assert_holds(&at.join("out"), &[("in/A.TXT", "old"), ("in/README", "old")]);
    run(at, &["create", "O*.ZIP", "in", "-o"]).exits(3).says("does not allow");
    run(at, &["x", "new.zip", "-P", "*", "-d", "o*"]).exits(3);
    assert_eq!(tree::read(at)["OLD.ZIP"], "old");
}

#[test]
fn every_command_expands_its_inputs() {
    let folder = disk();
    let at = folder.path();
    save(at, "copy/BAD.ZIP", &[damaged("A")]);
    save(at, "copy/GOOD.ZIP", &[Member::new("A", "right")]);
    tree::write(at, "loose/ONE.EXE", "1");
    run(at, &["info", "*.zip"]).exits(0).prints("b[1].Zip");
    run(at, &["recover", r"copy\b*", "--with", r"copy\g*", "-d", "saved"]).exits(0);
    assert_holds(&at.join("saved"), &[("A", "right")]);
    run(at, &["verify", "a1.*", "loo*"]).exits(0);
    run(at, &["convert", "a1.*", "new.zip"]).exits(0);
    run(at, &["analyze", "*.txt", "-m", "store"]).exits(0).prints("NOTES.TXT");
    run(at, &["convert", "a*.zip", "two.zip"]).exits(2).says("it matches 2 names");

    let whole = holding("joined");
    tree::write(at, "P.1", &whole[..50]);
    tree::write(at, "P.2", &whole[50..]);
    run(at, &["x", "--disks", "p.?", "*.txt", "-d", "set"]).exits(0);
    assert_holds(&at.join("set"), &[("IN.TXT", "joined")]);
    assert_eq!(run(at, &["cat", "p.1", "in.txt", "--disks", "*.2"]).exits(0).stdout, "joined");
}

#[test]
fn the_matches_are_guarded_like_any_input() {
    let folder = tempfile::tempdir().unwrap();
    save(folder.path(), "A.ZIP", &[Member::new("A.ZIP", "inner")]);
    run(folder.path(), &["x", "*.zip", "-o"]).exits(0).says("A~alt.ZIP");
}

#[test]
fn a_suggested_command_can_be_pasted_into_cmd() {
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    for name in ["R&D (1).ZIP", "%OS%$A.ZIP", r"my $disks\"] {
        let file = if name.ends_with('\\') { format!("{name}A.ZIP") } else { name.into() };
        save(at, &file, &[Member::new("A", "a")]);
        let advice = run(at, &[name]).exits(2).stderr;
        let line = advice[advice.find("oldzip test").unwrap()..].lines().next().unwrap();
        cmd(at, line).exits(0);
    }
    let advice = run(at, &[r"my $disks\*.zip"]).exits(2).stderr;
    cmd(at, advice[advice.find("oldzip test").unwrap()..].lines().next().unwrap()).exits(0);
    run(at, &["r*.zip"]).exits(2).says("R&D (1).ZIP is a ZIP archive").says("oldzip list r*.zip");
}
