//! The names and files that Windows treats in its own way.

use std::fs::{self, File};
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use super::{cmd, run};
use crate::commands::{damaged, with_archive};
use crate::support::outside::skip;
use crate::support::raw_zip::{Member, SECONDS, save};
use crate::support::tree::{self, assert_holds};

const EXTRACT: [&str; 4] = ["extract", "A.ZIP", "-d", "out"];
const OVERWRITE: [&str; 5] = ["extract", "A.ZIP", "-d", "out", "-o"];

fn read_only(member: Member) -> Member {
    member.with(|member| member.external |= 1)
}

fn is_read_only(path: &Path) -> bool {
    path.metadata().unwrap().permissions().readonly()
}

fn make_read_only(path: &Path) {
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(path, permissions).unwrap();
}

#[test]
fn reserved_names_are_changed_and_a_second_run_finds_them() {
    let names = [
        ("CON", "_CON"),
        ("nul.txt", "_nul.txt"),
        ("COM1/AUX .C", "_COM1/_AUX .C"),
        ("DOT.", "DOT_"),
        ("SPACE /A", "SPACE_/A"),
        ("FILE.TXT:stream", "FILE.TXT_stream"),
        ("WHY?<*>", "WHY____"),
        ("CONFIG.SYS", "CONFIG.SYS"),
    ];
    let folder = with_archive(&names.map(|(name, _)| Member::new(name, name)));
    for _ in 0..2 {
        run(folder.path(), &EXTRACT)
            .exits(0)
            .says(r"kept as out\_CON because its name is not allowed");
        assert_holds(&folder.path().join("out"), &names.map(|(name, kept)| (kept, name)));
    }
    run(folder.path(), &["verify", "A.ZIP", "out"]).exits(0);
}

#[test]
fn an_output_with_a_reserved_name_is_refused() {
    let folder = with_archive(&[Member::new("A", "a")]);
    for name in ["NUL", "aux.zip", "A.ZIP:stream", "A.ZIP."] {
        run(folder.path(), &["convert", "A.ZIP", name, "-o"]).exits(3).says("does not allow");
    }
    assert_eq!(tree::read(folder.path()).len(), 1);
}

#[test]
fn a_path_may_be_longer_than_260_characters() {
    let deep = format!("{}{}.TXT", "a long folder name/".repeat(20), "n".repeat(251));
    let folder = with_archive(&[read_only(Member::new(&deep, "deep"))]);
    let at = folder.path();
    for arguments in [&EXTRACT[..], &EXTRACT, &OVERWRITE] {
        assert_eq!(run(at, arguments).exits(0).stderr, "");
        assert_holds(&at.join("out"), &[(&deep, "deep")]);
    }
    run(at, &["verify", "A.ZIP", "out"]).exits(0);
    let far = format!("out/{}", "a long folder name/".repeat(20));
    run(at, &["create", &format!("{far}B.ZIP"), "out"]).exits(0);
    run(at, &["extract", &format!("{far}*.zip"), "-j", "-d", &format!("{far}again")]).exits(0);
}

#[test]
fn names_that_differ_only_in_case_stay_apart() {
    let names = [("Read.me", "Read.me"), ("READ.ME", "READ~2.ME"), ("σ", "σ"), ("ς", "ς~2")];
    let folder = with_archive(&names.map(|(name, _)| Member::new(name, name).mode(0o100_644)));
    run(folder.path(), &OVERWRITE).exits(0).says("another member has the same name");
    assert_holds(&folder.path().join("out"), &names.map(|(name, kept)| (kept, name)));
}

#[test]
fn an_input_is_guarded_in_any_letter_case() {
    let folder = with_archive(&[Member::new("a.zip", "inner")]);
    let at = folder.path();
    let before = fs::read(at.join("A.ZIP")).unwrap();
    run(at, &["extract", "A.ZIP", "-o"]).exits(0).says("a~alt.zip");
    let shouted = at.join("a.Zip").display().to_string().to_uppercase();
    for output in ["a.zip", &shouted] {
        run(at, &["convert", "A.ZIP", output, "-o"]).exits(3);
        run(at, &["recover", "A.ZIP", "--rebuild", output, "-o"]).exits(3);
    }
    assert_eq!(fs::read(at.join("A.ZIP")).unwrap(), before);
}

#[test]
fn a_read_only_member_gets_its_date_and_leaves_no_temporary_file() {
    let folder = with_archive(&[read_only(Member::new("A", "a")), read_only(damaged("BAD"))]);
    run(folder.path(), &EXTRACT).exits(1);
    let out = folder.path().join("out");
    assert_holds(&out, &[("A", "a")]);
    assert!(is_read_only(&out.join("A")));
    // The date is local time, in a zone that a test cannot choose on Windows.
    let modified = out.join("A").metadata().unwrap().modified().unwrap();
    assert!(
        modified
            .duration_since(UNIX_EPOCH)
            .unwrap()
            .abs_diff(Duration::from_secs(SECONDS))
            .as_secs()
            <= 14 * 3600
    );
}

#[test]
fn overwriting_replaces_a_read_only_file() {
    let folder = with_archive(&[Member::new("A", "new")]);
    let at = folder.path();
    for name in ["out/A", "out/.oldzip-1-1.tmp", "B.ZIP"] {
        tree::write(at, name, "old");
        make_read_only(&at.join(name));
    }
    run(at, &OVERWRITE).exits(0);
    assert_holds(&at.join("out"), &[("A", "new")]);
    assert!(!is_read_only(&at.join("out/A")));
    run(at, &["convert", "A.ZIP", "B.ZIP", "-o"]).exits(0);
    assert_eq!(run(at, &["cat", "B.ZIP", "A"]).exits(0).stdout, "new");
}

#[test]
fn a_file_that_another_program_holds_stays_as_it_is() {
    const FILE_SHARE_READ: u32 = 1;
    let folder = with_archive(&[Member::new("A", "new"), Member::new("B", "new")]);
    let held = folder.path().join("out/A");
    tree::write(folder.path(), "out/A", "old");
    make_read_only(&held);
    let _open = File::options().read(true).share_mode(FILE_SHARE_READ).open(&held).unwrap();
    run(folder.path(), &OVERWRITE).exits(1).says(r"out\A");
    assert_holds(&folder.path().join("out"), &[("A", "old"), ("B", "new")]);
    assert!(is_read_only(&held));
}

#[test]
fn a_link_becomes_a_file_that_holds_its_target() {
    let folder = tempfile::tempdir().unwrap();
    save(folder.path(), "A.ZIP", &[Member::link("link", "f"), Member::new("f", "content")]);
    run(folder.path(), &EXTRACT).exits(0).says("a file holding its target");
    assert_holds(&folder.path().join("out"), &[("link", "f"), ("f", "content")]);
}

/// Windows gives a long name a second one for DOS programs, such as `LONGNA~1.TXT`. A drive may be
/// set not to.
fn short_name_in(folder: &Path) -> Option<String> {
    let listed = cmd(folder, "dir /x").exits(0).stdout;
    let line = listed.lines().find(|line| line.contains("long name")).unwrap();
    let short = line.split_whitespace().find(|word| word.contains('~'));
    short.map(String::from).or_else(|| skip("short name", "OLDZIP_SHORT_NAMES"))
}

#[test]
fn a_member_does_not_replace_a_file_by_its_short_name() {
    let folder = tempfile::tempdir().unwrap();
    let (at, out) = (folder.path(), folder.path().join("out"));
    tree::write(&out, "long name.txt", "mine");
    let Some(short) = short_name_in(&out) else { return };
    save(at, "A.ZIP", &[Member::new(&short, "new")]);
    run(at, &OVERWRITE).exits(0);
    assert_holds(&out, &[("long name.txt", "mine"), (&short.replace('.', "~alt."), "new")]);
}

#[test]
fn a_member_does_not_enter_a_folder_by_its_short_name() {
    let folder = tempfile::tempdir().unwrap();
    let (at, out) = (folder.path(), folder.path().join("out"));
    tree::write(&out, "long name/A", "mine");
    let Some(short) = short_name_in(&out) else { return };
    save(at, "A.ZIP", &[Member::new(format!("{short}/A"), "new")]);
    run(at, &OVERWRITE).exits(0);
    assert_holds(&out, &[("long name/A", "mine"), (&format!("{short}~alt/A"), "new")]);
}
