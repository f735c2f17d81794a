//! No output replaces a file that the run was given to read, and runs do not harm each other.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, Stdio};

use oldzip::lists::{self, LineFault, Mapfile};

use super::with_archive;
use crate::images::make::floppy;
use crate::support::content::text;
use crate::support::program::run;
use crate::support::raw_zip::{Member, disks, save, zip};
use crate::support::tree::{self, assert_holds};

fn command(at: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_oldzip"));
    command.current_dir(at).args(line.split(' ')).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

/// Runs `line` with standard input from the file `stdin`, and gives its exit code.
#[track_caller]
fn spares(at: &Path, file: &str, line: &str, stdin: Option<&str>) -> i32 {
    let before = fs::read(at.join(file)).unwrap();
    let stdin = stdin.map_or(Stdio::null(), |name| File::open(at.join(name)).unwrap().into());
    let status = command(at, line).stdin(stdin).status().unwrap();
    assert!(fs::read(at.join(file)).unwrap() == before, "`{line}` has changed {file}");
    status.code().unwrap()
}

#[test]
fn no_member_replaces_a_file_that_is_read() {
    let names = ["A.ZIP", "COPY", "list", "map", "passwords"];
    let folder = with_archive(&names.map(|name| Member::new(name, "member")));
    let at = folder.path();
    tree::write(at, "list", "A.ZIP\n");
    tree::write(at, "map", "0 + 1\n0 100000 +\n");
    tree::write(at, "passwords", "sesame\n");
    for (file, line, stdin) in [
        ("A.ZIP", "extract - -o", Some("A.ZIP")),
        ("A.ZIP", "recover - -d . -o", Some("A.ZIP")),
        ("map", "recover A.ZIP --map map -d . -o", None),
        ("COPY", "recover A.ZIP --with COPY -d . -o", None),
        ("passwords", "extract A.ZIP --password-file passwords -o", None),
        ("passwords", "recover A.ZIP --password-file - -d . -o", Some("passwords")),
    ] {
        for (name, content) in [("map", "0 + 1\n0 100000 +\n"), ("COPY", "c"), ("passwords", "p")] {
            tree::write(at, name, content);
        }
        assert_eq!(spares(at, file, line, stdin), 0, "{line}");
    }
    // The member is kept under another name.
    assert_eq!(fs::read(at.join("A~alt.ZIP")).unwrap(), b"member");

    tree::write(at, "A.ZIP.d/list", "A.ZIP\n");
    for command in ["extract", "recover"] {
        let line = format!("{command} --files-from A.ZIP.d/list -d . -o");
        assert_eq!(spares(at, "A.ZIP.d/list", &line, None), 0);
    }
}

#[test]
fn no_member_replaces_another_input_or_a_part_of_one() {
    let folder = with_archive(&["B.ZIP", "S.Z01"].map(|name| Member::new(name, "member")));
    let at = folder.path();
    save(at, "A.ZIP.d/B.ZIP", &[Member::new("IN.ZIP", zip(&[Member::new("B", "b")]))]);
    let set = disks(&[Member::new("S", text(1, 1500))], 1000);
    tree::write(at, "list", "A.ZIP\nA.ZIP.d/B.ZIP\n");
    for command in ["extract", "recover"] {
        for inputs in ["A.ZIP A.ZIP.d/B.ZIP", "A.ZIP A.ZIP.d/B.ZIP!IN.ZIP", "--files-from list"] {
            assert_eq!(
                spares(at, "A.ZIP.d/B.ZIP", &format!("{command} {inputs} -d . -o"), None),
                0
            );
        }
    }
    tree::write(at, "A.ZIP.d/S.Z01", &set[0]);
    tree::write(at, "A.ZIP.d/S.ZIP", &set[1]);
    assert_eq!(spares(at, "A.ZIP.d/S.Z01", "extract A.ZIP A.ZIP.d/S.ZIP -o", None), 0);
}

#[test]
fn nothing_replaces_the_file_behind_an_address() {
    let folder = with_archive(&[Member::new("IN.ZIP", zip(&[Member::new("A.ZIP", "inner")]))]);
    let at = folder.path();
    tree::write(at, "found/X", "inner");
    for (line, exit) in [
        ("extract A.ZIP!IN.ZIP -o", 0),
        ("recover A.ZIP!IN.ZIP -d . -o", 0),
        ("verify A.ZIP!IN.ZIP found --copy-to . -o", 2),
        ("recover A.ZIP!IN.ZIP --rebuild A.ZIP -o", 3),
        ("convert A.ZIP!IN.ZIP A.ZIP -o", 3),
        ("create A.ZIP A.ZIP!IN.ZIP -o", 3),
        ("create A.ZIP A.ZIP!MISTYPED found -o", 3),
    ] {
        assert_eq!(spares(at, "A.ZIP", line, None), exit, "{line}");
    }
    fs::create_dir(at.join("out")).unwrap();
    fs::rename(at.join("A.ZIP"), at.join("out/A.ZIP")).unwrap();
    let line = "verify out/A.ZIP!IN.ZIP found --copy-to out -o";
    assert_eq!(spares(at, "out/A.ZIP", line, None), 0);
}

#[test]
fn no_new_archive_replaces_a_file_that_is_read() {
    let folder = with_archive(&[Member::new("A", "a")]);
    let at = folder.path();
    tree::write(at, "passwords", "sesame");
    for (file, line, stdin) in [
        ("A.ZIP", "recover - --rebuild A.ZIP -o", Some("A.ZIP")),
        ("A.ZIP", "convert - A.ZIP -o", Some("A.ZIP")),
        ("passwords", "convert A.ZIP passwords --password-file passwords -o", None),
        ("passwords", "recover A.ZIP --rebuild passwords --password-file passwords -o", None),
    ] {
        assert_eq!(spares(at, file, line, stdin), 3, "{line}");
    }
}

#[test]
fn nothing_replaces_a_part_of_a_copy_or_of_the_set_behind_an_address() {
    let folder = with_archive(&[Member::new("S.Z01", "member")]);
    let at = folder.path();
    let set = disks(&[Member::new("S", text(1, 1500))], 1000);
    tree::write(at, "S.Z01", &set[0]);
    tree::write(at, "S.ZIP", &set[1]);
    assert_eq!(spares(at, "S.Z01", "recover A.ZIP --with S.ZIP -d . -o", None), 0);
    assert_eq!(spares(at, "S.Z01", "recover A.ZIP --with S.ZIP --rebuild S.Z01 -o", None), 3);
    assert_eq!(spares(at, "S.Z01", "create S.Z01 S.ZIP!S -o", None), 3);
}

#[test]
fn nothing_replaces_a_given_disk_that_holds_no_part_of_the_set() {
    let archive = zip(&[Member::new("other.img", "member")]);
    let Some(first) = floppy(&[("A.ZIP", archive)]) else { return };
    let folder = with_archive(&[]);
    let at = folder.path();
    tree::write(at, "first.img", first);
    tree::write(at, "other.img", floppy(&[]).unwrap());
    for (line, exit) in [
        ("extract --disks first.img other.img -o", 0),
        ("recover --disks first.img other.img -d . -o", 0),
        ("convert first.img other.img --disks other.img -o", 3),
    ] {
        assert_eq!(spares(at, "other.img", line, None), exit, "{line}");
    }
}

#[test]
fn nothing_replaces_a_file_that_is_found_in_a_folder() {
    let folder = with_archive(&[Member::new("B.ZIP", "member")]);
    let at = folder.path();
    save(at, "A~alt.ZIP", &[Member::new("B", "b")]);
    assert_eq!(spares(at, "A~alt.ZIP", "recover . --rebuild . -o", None), 0);
    #[cfg(unix)]
    {
        save(at, "in/A.ZIP", &[Member::new("B.ZIP", "member")]);
        save(at, "out/A.ZIP.d/B.ZIP", &[Member::new("B", "b")]);
        std::os::unix::fs::symlink("../out/A.ZIP.d/B.ZIP", at.join("in/B.ZIP")).unwrap();
        assert_eq!(spares(at, "out/A.ZIP.d/B.ZIP", "extract in -d out -o", None), 0);
        let line = "recover A.ZIP --with in --rebuild out/A.ZIP.d/B.ZIP -o";
        assert_eq!(spares(at, "out/A.ZIP.d/B.ZIP", line, None), 3);
    }
}

#[test]
fn two_runs_into_one_folder_both_succeed() {
    let member = |number| Member::new(format!("D{}/F{number}", number % 3), text(number, 20_000));
    let folder = with_archive(&Vec::from_iter((0..40).map(member)));
    for (turn, option) in ["-q", "-q", "-q", "-o", "-n"].iter().enumerate() {
        let line = format!("extract A.ZIP -d {turn} {option}");
        let runs = [(); 2].map(|()| command(folder.path(), &line).spawn().unwrap());
        assert_eq!(runs.map(|mut run| run.wait().unwrap().code()), [Some(0); 2], "{line}");
        assert_eq!(tree::read(&folder.path().join(turn.to_string())).len(), 40);
    }
}

#[test]
fn a_rerun_removes_the_files_of_a_killed_run_and_not_those_of_a_live_one() {
    let folder = with_archive(&[Member::new("D/A", "a")]);
    let at = folder.path();
    for name in ["out/D/.oldzip-7-1.tmp", "out/D/.oldzip-8-1.tmp", "out/D/.oldzip-my.tmp"] {
        tree::write(at, name, "");
    }
    let live = File::open(at.join("out/D/.oldzip-8-1.tmp")).unwrap();
    live.lock().unwrap();
    run(at, &["extract", "A.ZIP", "-d", "out"]).exits(0);
    let kept = [("D/.oldzip-8-1.tmp", ""), ("D/.oldzip-my.tmp", ""), ("D/A", "a")];
    drop(live);
    assert_holds(&at.join("out"), &kept);
    run(at, &["convert", "A.ZIP", "out/D/new.zip"]).exits(0);
    assert!(!at.join("out/D/.oldzip-8-1.tmp").exists());

    tree::write(at, "out/.oldzip-7-1.tmp", "");
    run(at, &["create", "out/all.zip", "out"]).exits(0);
    assert!(!at.join("out/.oldzip-7-1.tmp").exists());
}

#[test]
fn neither_a_member_nor_an_input_is_taken_for_a_temporary_file() {
    let folder = with_archive(&[Member::new(".oldzip-1-1.tmp", "mine")]);
    let at = folder.path();
    fs::rename(at.join("A.ZIP"), at.join(".oldzip-2-2.tmp")).unwrap();
    for _ in 0..2 {
        run(at, &["extract", ".oldzip-2-2.tmp"]).exits(0);
    }
    assert_eq!(fs::read(at.join(".oldzip-1-1~alt.tmp")).unwrap(), b"mine");
    save(at, "B.ZIP", &[Member::new("B", "b")]);
    tree::write(at, "list", "B.ZIP\n.oldzip-2-2.tmp\n");
    for line in [
        "recover --files-from list --rebuild . -n",
        "create new.zip .oldzip-2-2.tmp",
        "recover B.ZIP .oldzip-2-2.tmp --rebuild . -n",
    ] {
        assert_eq!(spares(at, ".oldzip-2-2.tmp", line, None), 0, "{line}");
    }
}

#[test]
fn a_list_that_never_ends_is_refused() {
    let error = Mapfile::read(io::repeat(b'\n')).unwrap_err();
    assert!(error.to_string().ends_with("over the limit of 2000000 lines"), "{error}");
    // Characters of four bytes, so that the limit comes four times as soon.
    let wide = b"\xff\xfe\0\0".chain(io::repeat(0));
    let errors = Vec::from_iter(lists::passwords(wide, None).map(Result::unwrap_err));
    assert!(matches!(&errors[..], [only] if matches!(only.fault(), LineFault::TooManyBytes(_))));
}
