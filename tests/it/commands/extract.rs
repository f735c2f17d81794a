//! `oldzip extract` on one archive.

use std::fs;

use super::{damaged, fixture, with_archive};
use crate::support::program::run;
use crate::support::raw_zip::{Member, disks, save};
use crate::support::tree::{self, assert_holds};

const EXTRACT: [&str; 4] = ["extract", "A.ZIP", "-d", "out"];

fn extract_with<'a>(options: &[&'a str]) -> Vec<&'a str> {
    [&EXTRACT, options].concat()
}

#[test]
fn the_sample_extracts_into_a_new_deep_folder_and_again() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = ["x", &fixture("sample.zip"), "-d", "a/b/c"];
    run(folder.path(), &arguments).exits(0).prints("5 extracted");
    run(folder.path(), &arguments).exits(0).prints("5 already there");
    assert_eq!(tree::read(&folder.path().join("a/b/c")).len(), 4);
}

#[test]
fn names_that_lead_outside_are_kept_inside_with_a_note() {
    let names = ["../UP", "/ROOT", "C:\\DOS\\DRIVE", "A\\..\\..\\BACK", "A..B", ""];
    let folder = with_archive(&names.map(|name| Member::new(name, name)));
    let result = run(folder.path(), &EXTRACT).exits(0).says("could lead outside");
    assert_eq!(result.stderr.lines().count(), 5, "{}", result.stderr);
    let paths = ["UP", "ROOT", "DOS/DRIVE", "A/BACK", "A..B", "unnamed"];
    assert_holds(&folder.path().join("out"), &paths.into_iter().zip(names).collect::<Vec<_>>());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn duplicates_and_collisions_are_all_kept_and_a_second_run_finds_them() {
    let members = [("A.TXT", "1"), ("A.TXT", "2"), ("D", "3"), ("D/E", "4"), ("bell\x07", "5")];
    let folder = with_archive(&members.map(|(name, content)| Member::new(name, content)));
    for options in [&[][..], &[], &["-o"]] {
        run(folder.path(), &extract_with(options))
            .exits(0)
            .says("another member has the same name");
        let files = [("A.TXT", "1"), ("A~2.TXT", "2"), ("D~2", "3"), ("D/E", "4"), ("bell_", "5")];
        assert_holds(&folder.path().join("out"), &files);
    }
}

#[test]
fn a_failed_member_leaves_nothing_and_the_rest_go_on() {
    let folder = with_archive(&[damaged("BAD"), Member::new("GOOD", "good")]);
    run(folder.path(), &EXTRACT)
        .exits(1)
        .says("A.ZIP: BAD: bad CRC: expected b4ca7514, got 27c59d1a")
        .says("oldzip recover A.ZIP");
    assert_holds(&folder.path().join("out"), &[("GOOD", "good")]);
}

#[test]
fn keep_broken_marks_what_decoded() {
    let folder = with_archive(&[damaged("BAD"), Member::new("BAD.partial", "a real member")]);
    run(folder.path(), &extract_with(&["--keep-broken"])).exits(1).says("BAD~2.partial");
    assert_holds(
        &folder.path().join("out"),
        &[("BAD.partial", "a real member"), ("BAD~2.partial", "wrong")],
    );
}

#[test]
fn existing_files_are_kept_skipped_or_replaced_as_asked() {
    let folder = with_archive(&[Member::new("A", "new"), Member::new("B", "new")]);
    let out = folder.path().join("out");
    tree::write(&out, "A", "new and more");
    run(folder.path(), &EXTRACT).exits(1).says("already exists and was kept").says("-o");
    run(folder.path(), &extract_with(&["-n"])).exits(0).prints("2 skipped");
    assert_holds(&out, &[("A", "new and more"), ("B", "new")]);
    run(folder.path(), &extract_with(&["-o"])).exits(0);
    assert_holds(&out, &[("A", "new"), ("B", "new")]);
}

#[test]
fn a_damaged_member_never_replaces_a_file() {
    let folder = with_archive(&[damaged("A")]);
    tree::write(folder.path(), "out/A", "mine");
    run(folder.path(), &extract_with(&["-o"])).exits(1);
    assert_holds(&folder.path().join("out"), &[("A", "mine")]);
}

#[test]
fn the_archive_is_never_replaced_by_its_own_member() {
    let folder = with_archive(&[Member::new("A.ZIP", "inner")]);
    run(folder.path(), &["extract", "-o", "A.ZIP"]).exits(0).says("A~alt.ZIP");
    run(folder.path(), &["cat", "A.ZIP", "A.ZIP"]).exits(0).prints("inner");
}

#[test]
fn a_file_where_a_folder_belongs_and_the_reverse() {
    let folder = with_archive(&[Member::new("D/A", "1"), Member::new("F", "2")]);
    tree::write(folder.path(), "out/D", "mine");
    tree::write(folder.path(), "out/F/X", "mine");
    run(folder.path(), &extract_with(&["-o"])).exits(0).says("in its way");
    assert_holds(
        &folder.path().join("out"),
        &[("D", "mine"), ("F/X", "mine"), ("D~alt/A", "1"), ("F~alt", "2")],
    );
}

#[test]
fn choosing_junking_and_lowering() {
    let folder = with_archive(
        &["D/A.TXT", "E/A.TXT", "E/B.EXE", "OLD/C.TXT"].map(|name| Member::new(name, name)),
    );
    run(folder.path(), &extract_with(&["--only", "*.txt", "-x", "old", "-jL"])).exits(0);
    assert_holds(&folder.path().join("out"), &[("a.txt", "D/A.TXT"), ("a~2.txt", "E/A.TXT")]);
    run(folder.path(), &extract_with(&["--only", "*.doc"]))
        .exits(1)
        .says("no member matches *.doc");
}

#[test]
fn labels_are_passed_over_and_folders_made() {
    let marked = |name, external| Member::new(name, "").with(|member| member.external = external);
    let folder = with_archive(&[marked("DISK1", 0x08), marked("EMPTY", 0x10), marked("./", 0x10)]);
    run(folder.path(), &EXTRACT).exits(0).says("volume label");
    let names: Vec<_> = fs::read_dir(folder.path().join("out"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name())
        .collect();
    assert_eq!(names, ["EMPTY"]);
    assert!(folder.path().join("out/EMPTY").is_dir());
}

#[cfg(unix)]
#[test]
fn dates_are_local_time_for_files_and_folders() {
    use std::time::{Duration, UNIX_EPOCH};

    use crate::support::program::oldzip;
    use crate::support::raw_zip::SECONDS;

    let folder =
        with_archive(&[Member::new("D/", ""), Member::new("D/E/", ""), Member::new("D/E/A", "a")]);
    oldzip(folder.path()).env("TZ", "EST5").args(EXTRACT).assert().success();
    for path in ["out/D", "out/D/E", "out/D/E/A"] {
        let modified = folder.path().join(path).metadata().unwrap().modified().unwrap();
        assert_eq!(modified, UNIX_EPOCH + Duration::from_secs(SECONDS + 5 * 3600), "{path}");
    }
}

#[cfg(unix)]
#[test]
fn permissions_are_restored_but_never_set_uid() {
    use std::os::unix::fs::PermissionsExt;
    let folder = with_archive(&[
        Member::new("d/", "").mode(0o042_750),
        Member::new("d/run", "x").mode(0o106_751),
        Member::new("LOCKED", "x").with(|member| member.external = 1),
    ]);
    run(folder.path(), &EXTRACT).exits(0);
    let mode = |path| {
        folder.path().join("out").join(path).metadata().unwrap().permissions().mode() & 0o7777
    };
    assert_eq!((mode("d"), mode("d/run"), mode("LOCKED") & 0o222), (0o750, 0o751, 0));
}

#[test]
fn text_is_converted_and_binaries_are_not() {
    let folder = with_archive(&[
        Member::new("T", b"\x8c\x88\x90\r\n\x1a"),
        Member::new("B", "MZ\0\r\n\x1a"),
        damaged("X"),
    ]);
    for _ in 0..2 {
        run(folder.path(), &extract_with(&["--text", "-O", "866"])).exits(1).says("X: bad CRC");
        assert_holds(&folder.path().join("out"), &[("T", "МИР\n"), ("B", "MZ\0\r\n\x1a")]);
    }
}

#[test]
fn passwords_come_from_an_option_or_a_file_and_are_never_shown() {
    let folder = tempfile::tempdir().unwrap();
    let archive = fixture("foreign/zipcrypto-cp437.zip");
    let test = |options: &[&str]| run(folder.path(), &[&["test", &archive], options].concat());
    test(&[]).exits(1).says("needs a password").says("-P");
    let wrong = test(&["-P", "hunter2"]).exits(1).says("wrong password");
    assert!(!(wrong.stdout + &wrong.stderr).contains("hunter2"));
    test(&["-P", "café"]).exits(0);
    tree::write(folder.path(), "words", b"first\r\ncaf\xe9\r\n\x1a");
    test(&["--password-file", "words"]).exits(0);
}

#[test]
fn floppies_are_given_in_order_and_a_missing_one_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let members = [Member::new("A", "a"), Member::new("B", "b".repeat(500)), Member::new("C", "c")];
    for (disk, name) in disks(&members, 500).iter().zip(["1/SET.ZIP", "2/SET.ZIP"]) {
        tree::write(folder.path(), name, disk);
    }
    run(folder.path(), &["extract", "2/SET.ZIP", "-d", "out"])
        .exits(1)
        .says("disk 1 is missing")
        .says("--disks");
    assert_holds(&folder.path().join("out"), &[("C", "c")]);
    run(folder.path(), &["extract", "--disks", "1/SET.ZIP", "2/SET.ZIP", "-d", "out"]).exits(0);
    assert_eq!(tree::read(&folder.path().join("out")).len(), 3);
    run(folder.path(), &["cat", "1/SET.ZIP", "b", "--disks", "2/SET.ZIP"]).exits(0).prints("bbb");
}

#[test]
fn when_nothing_can_be_done_nothing_is_created() {
    let folder = tempfile::tempdir().unwrap();
    run(folder.path(), &EXTRACT).exits(3).says("A.ZIP: cannot read");
    tree::write(folder.path(), "A.ZIP", b"\x60\xea\x28\x00\x1e");
    run(folder.path(), &EXTRACT).exits(3).says("its format is ARJ");
    tree::write(folder.path(), "A.ZIP", Member::new("A", "a").local_bytes());
    run(folder.path(), &EXTRACT).exits(3).says("oldzip recover A.ZIP");
    assert!(!folder.path().join("out").exists());
    save(folder.path(), "A.ZIP", &[Member::new("A", "a")]);
    run(folder.path(), &["extract", "A.ZIP", "-d", "A.ZIP/out"]).exits(3).says("cannot write");
}

#[test]
fn a_name_goes_to_the_member_whose_headers_agree_on_it() {
    let misnamed = Member::new("DISK0", "zero").with(|it| it.central.name = b"DISK1".into());
    let folder = with_archive(&[misnamed, Member::new("DISK1", "one")]);
    run(folder.path(), &EXTRACT).exits(0).says("the local header calls it DISK0");
    assert_holds(&folder.path().join("out"), &[("DISK1", "one"), ("DISK1~2", "zero")]);
}

#[test]
fn a_member_has_the_same_path_whichever_are_chosen() {
    let members =
        [Member::new("A", "inside"), Member::new("../A", "outside"), Member::new("D/A", "deep")];
    let folder = with_archive(&members);
    run(folder.path(), &extract_with(&["--only", "../A"])).exits(0);
    assert_holds(&folder.path().join("out"), &[("A~2", "outside")]);
    // Without folders, choosing is how a user settles which one is meant.
    run(folder.path(), &extract_with(&["--only", "D/A", "-j"])).exits(0);
    assert_holds(&folder.path().join("out"), &[("A", "deep"), ("A~2", "outside")]);
}

#[test]
fn a_partial_file_that_is_in_the_way_is_not_passed_off_as_new() {
    let folder = with_archive(&[Member::new("A", "new").with(|it| it.data[0] = b'N')]);
    tree::write(folder.path(), "out/A.partial", "old");
    for options in [&["--keep-broken"][..], &["--keep-broken", "-n"]] {
        let run = run(folder.path(), &extract_with(options)).exits(1).says("was not kept");
        assert!(!run.stderr.contains("what decoded is in"), "{run:?}");
    }
    assert_holds(&folder.path().join("out"), &[("A.partial", "old")]);
}

#[test]
fn a_pattern_that_matches_nothing_names_the_archive() {
    let folder = with_archive(&[Member::new("A", "a")]);
    run(folder.path(), &extract_with(&["--only", "B"])).exits(1).says("A.ZIP: no member matches B");
}
