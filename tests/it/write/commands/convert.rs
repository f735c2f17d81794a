//! `oldzip convert`, as a user runs it.

use std::fs::{self, File};
use std::io::{self, Cursor};

use oldzip::write::{NewMember, WriteOptions, Writer};
use oldzip::{Archive, Entry, Method};
use tempfile::TempDir;

use super::{archive_of, content, folder_with, forced, listing, names, recipes};
use crate::support::program::run;

fn open(folder: &TempDir, name: &str) -> Archive {
    Archive::open(folder.path().join(name)).unwrap()
}

fn replaced(mut bytes: Vec<u8>, from: &[u8], to: &[u8]) -> Vec<u8> {
    while let Some(start) = bytes.windows(from.len()).position(|window| window == from) {
        bytes[start..][..to.len()].copy_from_slice(to);
    }
    bytes
}

fn with_a_bad_member() -> Vec<u8> {
    let files = [("FIRST", "one"), ("BAD", "sound"), ("LAST", "three")];
    replaced(archive_of(forced(Method::STORE), &files), b"sound", b"s0und")
}

#[test]
fn everything_is_kept_but_the_method() {
    let folder = folder_with(&[("OLD.ZIP", &recipes::sample())]);
    run(folder.path(), &["convert", "OLD.ZIP", "new.zip"]).exits(0).prints("new.zip: 5 members");
    let (old, new) = (open(&folder, "OLD.ZIP"), open(&folder, "new.zip"));
    let facts = |archive: &Archive| -> Vec<_> {
        let of = |entry: &Entry| {
            (entry.name().to_owned(), entry.modified(), entry.attributes(), entry.crc32())
        };
        archive.entries().iter().map(of).collect()
    };
    assert_eq!((facts(&old), old.comment()), (facts(&new), new.comment()));
    assert!(
        new.entries().iter().all(|entry| entry.size() == 0 || entry.method() == Method::DEFLATE)
    );
}

#[test]
fn names_and_comments_become_utf8_for_another_reader() {
    let mut writer = Writer::new(Vec::new(), forced(Method::REDUCE2));
    writer.set_comment(b"\x84\xa0").unwrap();
    writer.add(&NewMember::file("DIR\\@@.TXT").comment("@@!"), Cursor::new("text")).unwrap();
    let folder =
        folder_with(&[("OLD.ZIP", &replaced(writer.finish().unwrap(), b"@@", b"\x84\xa0"))]);
    run(folder.path(), &["convert", "OLD.ZIP", "new.zip", "-O", "866"]).exits(0);

    let mut peer =
        zip::ZipArchive::new(File::open(folder.path().join("new.zip")).unwrap()).unwrap();
    assert_eq!(peer.comment(), "Да".as_bytes());
    assert_eq!(io::read_to_string(peer.by_name("DIR/Да.TXT").unwrap()).unwrap(), "text");
    let new = open(&folder, "new.zip");
    assert!(new.entries()[0].name_is_certain() && new.entries()[0].comment() == "Да!");
}

#[test]
fn names_that_lead_outside_or_repeat_are_changed() {
    let files = [("../UP", "1"), ("C:/A.TXT", "2"), ("A.TXT", "3"), ("A.TXT", "4")];
    let folder = folder_with(&[("OLD.ZIP", &archive_of(WriteOptions::new(), &files))]);
    run(folder.path(), &["convert", "OLD.ZIP", "new.zip"]).exits(0).says("UP: renamed from ../UP");
    assert_eq!(names(&open(&folder, "new.zip")), ["UP", "A~3.TXT", "A.TXT", "A~2.TXT"]);
}

#[test]
fn a_method_that_reads_twice_gets_a_large_member_twice() {
    let text = content::text(1, 600_000);
    let folder = folder_with(&[("OLD.ZIP", &archive_of(forced(Method::SHRINK), &[("A", &text)]))]);
    run(folder.path(), &["convert", "OLD.ZIP", "new.zip", "-m", "implode"]).exits(0);
    let new = open(&folder, "new.zip");
    assert!(
        new.entries()[0].method() == Method::IMPLODE
            && new.read(&new.entries()[0]).unwrap() == text
    );
}

#[test]
fn a_failed_member_stops_everything_unless_it_is_left_out() {
    let folder = folder_with(&[("OLD.ZIP", &with_a_bad_member())]);
    let convert = |options: &[&str]| {
        run(folder.path(), &[&["convert", "OLD.ZIP", "new.zip"], options].concat())
    };
    convert(&[]).exits(1).says("OLD.ZIP: BAD: bad CRC").says("--skip-failed");
    convert(&["--only", "nothing"]).exits(1).says("no member matches nothing");
    assert_eq!(listing(folder.path()), ["OLD.ZIP"]);

    convert(&["--skip-failed"]).exits(1).says("BAD: bad CRC").prints("1 left out");
    assert_eq!(names(&open(&folder, "new.zip")), ["FIRST", "LAST"]);
    convert(&["-o", "-x", "bad"]).exits(0);
}

#[test]
fn an_encrypted_archive_needs_its_password_and_comes_out_plain() {
    let folder = folder_with(&[(
        "OLD.ZIP",
        &archive_of(WriteOptions::new().password("pw"), &[("A", "text")]),
    )]);
    run(folder.path(), &["convert", "OLD.ZIP", "new.zip"]).exits(1).says("needs a password");
    run(folder.path(), &["convert", "OLD.ZIP", "new.zip", "-P", "pw"])
        .exits(0)
        .says("not encrypted");
    let new = open(&folder, "new.zip");
    assert_eq!(new.read(&new.entries()[0]).unwrap(), b"text");
}

#[test]
fn neither_the_input_nor_another_file_is_lost() {
    let folder = folder_with(&[("OLD.ZIP", &recipes::sample()), ("taken", b"precious")]);
    run(folder.path(), &["convert", "OLD.ZIP", "./OLD.ZIP", "-o"]).exits(3).says("same file");
    run(folder.path(), &["convert", ".", ".", "-o"]).exits(3).says("same file");
    run(folder.path(), &["convert", "OLD.ZIP", "taken"]).exits(3).says("already exists");
    run(folder.path(), &["convert", "OLD.ZIP", "new.zip", "--max-output", "1K"])
        .exits(3)
        .says("limit");
    run(folder.path(), &["convert", "taken", "new.zip"]).exits(3).says("not a ZIP");
    assert_eq!(listing(folder.path()), ["OLD.ZIP", "taken"]);
    assert!(fs::read(folder.path().join("OLD.ZIP")).unwrap() == recipes::sample());
}

#[test]
fn a_folder_becomes_a_mirror_tree_without_collisions() {
    let holding = |name| archive_of(forced(Method::IMPLODE), &[(name, "content")]);
    let folder = folder_with(&[
        ("cd/A/GAME.EXE", &[&[b'M'; 500][..], &holding("exe")].concat()),
        ("cd/A/GAME.EXE.zip", &holding("exe.zip")),
        ("cd/A/GAME.ZIP", &holding("zip")),
        ("cd/BAD.ZIP", &with_a_bad_member()),
        ("cd/README", b"no archive"),
        ("cd/Z.DAT", &holding("dat")),
    ]);
    let arguments = ["convert", "cd", "cd/new", "-n"];
    run(folder.path(), &arguments[..3]).exits(1).prints("5 archives: 4 converted, 1 not converted");
    assert_eq!(listing(&folder.path().join("cd/new")), ["A", "Z.DAT.zip"]);
    for (output, member) in
        [("GAME.EXE~2.zip", "exe"), ("GAME.EXE.zip", "exe.zip"), ("GAME.ZIP", "zip")]
    {
        assert_eq!(names(&open(&folder, &format!("cd/new/A/{output}"))), [member]);
    }
    run(folder.path(), &arguments).exits(1).prints("5 archives: 4 already there, 1 not converted");
}

#[test]
fn a_mirror_above_the_collection_never_writes_into_it() {
    let inner = archive_of(WriteOptions::new(), &[("A", "a")]);
    let folder = folder_with(&[("cd/X.ZIP", &recipes::sample()), ("cd/cd/X.ZIP", &inner)]);
    run(folder.path(), &["convert", "cd", ".", "-o"]).exits(1).says("same file");
    assert!(fs::read(folder.path().join("cd/X.ZIP")).unwrap() == recipes::sample());
}

#[test]
fn records_tell_what_became_of_each_member() {
    let folder = folder_with(&[("OLD.ZIP", &with_a_bad_member()), ("JUNK", b"junk")]);
    let convert = |arguments: &[&str], code, field: &str| -> Vec<serde_json::Value> {
        let arguments = [&["convert", "--format", "jsonl"], arguments].concat();
        let records = run(folder.path(), &arguments).exits(code).records();
        records.iter().map(|record| record[field].clone()).collect()
    };
    assert_eq!(convert(&["OLD.ZIP", "a.zip"], 1, "status"), ["skipped", "failed", "skipped"]);
    let new_names = convert(&["OLD.ZIP", "a.zip", "--skip-failed"], 1, "new_name");
    assert_eq!(serde_json::Value::from(new_names), serde_json::json!(["FIRST", null, "LAST"]));
    assert_eq!(convert(&["OLD.ZIP", "a.zip", "-n"], 0, "detail"), ["already there"]);
    assert_eq!(convert(&["JUNK", "b.zip"], 3, "detail"), ["not a ZIP archive: it is plain text"]);
}
