//! `oldzip create --dos`.

use std::fs;

use oldzip::Archive;

use super::{folder_with, listing, names};
use crate::support::program::run;

#[test]
fn members_are_as_pkzip_made_them_under_dos() {
    let folder = folder_with(&[("in/sub/a.txt", b"text"), ("in/LOCKED", b"")]);
    fs::create_dir_all(folder.path().join("in/empty/deep")).unwrap();
    let locked = folder.path().join("in/LOCKED");
    let mut permissions = fs::metadata(&locked).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(locked, permissions).unwrap();
    run(folder.path(), &["create", "out.zip", "in", "--dos"]).exits(0);

    let archive = Archive::open(folder.path().join("out.zip")).unwrap();
    assert_eq!(names(&archive), ["IN/LOCKED", "IN/EMPTY/DEEP/", "IN/SUB/A.TXT"]);
    for (entry, attributes) in archive.entries().iter().zip([0x21, 0x10, 0x20]) {
        assert_eq!((entry.host(), entry.external_attributes()), (0, attributes));
        assert!(entry.raw_extra().is_empty());
    }
}

#[test]
fn a_name_that_is_not_8_3_is_refused() {
    let bad = ["ninechars.a", "a.html", "a.b.c", ".rc", "a b", "a+b", "café", "long-folder/a"];
    let mut files: Vec<(&str, &[u8])> = bad.iter().map(|name| (*name, &b"x"[..])).collect();
    files.push(("8chars_~.$$$", b"x"));
    let folder = folder_with(&files);
    run(folder.path(), &["create", "out.zip", "a.html", "--dos"]).exits(3).says("8.3");
    assert!(!listing(folder.path()).contains(&"out.zip".into()));

    let refusals = run(folder.path(), &["create", "out.zip", ".", "--dos"]).exits(1);
    assert_eq!(refusals.stderr.matches("not a DOS name").count(), bad.len());
    assert_eq!(names(&Archive::open(folder.path().join("out.zip")).unwrap()), ["8CHARS_~.$$$"]);
}

#[cfg(target_os = "linux")]
#[test]
fn links_devices_and_names_that_differ_only_in_case() {
    let folder = folder_with(&[("in/A.C", b"1"), ("in/a.c", b"2"), ("in/aux.c", b"3")]);
    std::os::unix::fs::symlink("a.c", folder.path().join("in/link")).unwrap();
    run(folder.path(), &["create", "out.zip", "in", "--dos"])
        .exits(1)
        .says("in/aux.c: not a DOS name")
        .says("in/link: a symbolic link");
    let archive = Archive::open(folder.path().join("out.zip")).unwrap();
    assert_eq!(names(&archive), ["IN/A.C", "IN/A~2.C"]);
}
