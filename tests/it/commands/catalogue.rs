//! `info` on collections, searches, and hashes.

use serde_json::{Value, json};

use super::images::{folder_with, holding};
use super::{damaged, fixture, with_archive};
use crate::images::make::{floppy, position};
use crate::support::program::{oldzip, run};
use crate::support::raw_zip::{Member, disks, zip, zip_after};

/// Of `abc`, from RFC 1321 and FIPS 180.
const MD5: &str = "900150983cd24fb0d6963f7d28e17f72";
const SHA1: &str = "a9993e364706816aba3e25717850c26c9cd0d89d";
const SHA256: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

fn catalogue(files: &[(&str, &[u8])], options: &[&str], code: i32) -> Vec<Value> {
    let folder = folder_with(files);
    let arguments = [&["info", "cd", "--format", "jsonl"], options].concat();
    run(folder.path(), &arguments).exits(code).records()
}

fn md5(bytes: &[u8]) -> String {
    use md5::Digest;
    md5::Md5::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

#[test]
fn an_archive_has_one_record() {
    let members = [
        Member::new("OLD/FILE_ID.DIZ", "older"),
        Member::new("file_id.diz", b"Door \xba v2\r\nby Owl\r\n\x1a\x1a"),
    ];
    let door = zip_after(b"", &members, b"Night\r\nOwl");
    let records = catalogue(&[("cd/DOOR.ZIP", &door), ("cd/NOTES", b"x")], &["--hash=md5"], 0);
    let mut record = records[0].clone();
    assert!(record.as_object_mut().unwrap().remove("likely_writer").is_some());
    let expected = json!({
        "archive": "cd/DOOR.ZIP", "status": "ok", "detail": "", "size": door.len(), "disks": 1,
        "members": 2, "content_size": 26, "methods": ["store"], "encryption": [],
        "oldest": "1990-03-15T12:30:10", "newest": "1990-03-15T12:30:10", "oddities": [],
        "comment": "Night\r\nOwl", "description": "Door ║ v2\nby Owl\n", "md5": md5(&door),
    });
    assert_eq!((record, records.len()), (expected, 1));
}

#[test]
fn only_an_archive_whose_members_all_check_out_is_ok() {
    let (broken, cut) = (zip(&[damaged("FILE_ID.DIZ")]), &holding("A", "a")[..40]);
    let locked = std::fs::read(fixture("zipcrypto.zip")).unwrap();
    let files = [("cd/1.ZIP", &broken[..]), ("cd/2.ZIP", cut), ("cd/3.ZIP", &locked)];
    let records = catalogue(&files, &["--hash=md5"], 1);
    let statuses = Vec::from_iter(records.iter().map(|record| &record["status"]));
    assert_eq!(statuses, ["failed", "failed", "unchecked"]);
    assert_eq!(records[0]["description"], Value::Null);
    assert!(records[0]["detail"].as_str().unwrap().starts_with("FILE_ID.DIZ: "));
    assert_eq!((&records[1]["size"], &records[1]["md5"]), (&json!(40), &json!(md5(cut))));
}

#[test]
fn a_set_has_no_hash_and_a_huge_description_no_text() {
    let parts = disks(&[Member::new("FILE_ID.DIZ", vec![b'x'; 70_000])], 40_000);
    let files = [("cd/A.z01", &parts[0][..]), ("cd/A.zip", &parts[1])];
    let [record] = &catalogue(&files, &["--hash=sha1"], 0)[..] else { panic!("not one record") };
    assert_eq!((&record["sha1"], &record["description"]), (&Value::Null, &Value::Null));
    let oddities = record["oddities"].to_string();
    assert!(oddities.contains("no hash: a set") && oddities.contains("no description"));
}

#[test]
fn archives_on_images_and_in_archives_have_their_own_hashes() {
    let inner = holding("A", "a");
    let outer = zip(&[Member::new("IN.ZIP", &inner)]);
    let Some(image) = floppy(&[("OUT.ZIP", outer.clone())]) else { return };
    let records = catalogue(&[("cd/d.img", &image)], &["--images", "--nested", "--hash=md5"], 0);
    let found = Vec::from_iter(records.iter().map(|it| json!([it["archive"], it["md5"]])));
    let expected =
        json!([["cd/d.img!OUT.ZIP", md5(&outer)], ["cd/d.img!OUT.ZIP!IN.ZIP", md5(&inner)]]);
    assert_eq!(json!(found), expected);

    let folder = folder_with(&[("cd/d.img", &image)]);
    run(folder.path(), &["info", "cd/d.img", "--format=csv"]).exits(0).prints("d.img!OUT.ZIP,ok");
    run(folder.path(), &["info", "cd/d.img", "--hash=md5"]).exits(0).prints(&md5(&image));
    run(folder.path(), &["info", "cd"]).exits(3).says("Not opened: 1 disk image");
}

#[test]
fn each_inner_archive_that_does_not_open_has_its_own_hash() {
    let cut = [40, 41, 42].map(|length| holding("A", "a")[..length].to_vec());
    let first = zip(&[Member::new("1.ZIP", &cut[0]), Member::new("2.ZIP", &cut[1])]);
    let second = zip(&[Member::new("1.ZIP", &cut[2])]);
    let files = [("cd/A.ZIP", &first[..]), ("cd/B.ZIP", &second)];
    let records = catalogue(&files, &["--nested", "--hash=md5"], 1);
    let hashes = Vec::from_iter(records.iter().map(|record| record["md5"].as_str().unwrap()));
    assert_eq!(hashes, [&first, &cut[0], &cut[1], &second, &cut[2]].map(|it| md5(it)));
}

#[test]
fn a_description_stays_text_on_a_page_and_in_a_spreadsheet() {
    let folder = with_archive(&[Member::new("FILE_ID.DIZ", "=1+1\x1b]0;x\x07\r\n")]);
    let page = run(folder.path(), &["info", "."]).exits(0).prints("Description:\n=1+1");
    let rows = run(folder.path(), &["info", ".", "--format=csv"]).exits(0).prints("'=1+1");
    assert!(!(page.stdout + &rows.stdout).contains(['\x1b', '\x07']));
}

#[test]
fn names_that_cannot_be_extracted_as_they_are_count_as_oddities() {
    let names = ["../UP.TXT", "A.TXT", "A.TXT"];
    let folder = with_archive(&names.map(|name| Member::new(name, "x")));
    let page = run(folder.path(), &["info", "A.ZIP"]).exits(0);
    page.prints("../UP.TXT: its name could lead").prints("A.TXT: another member has the same");
}

#[test]
fn cat_gives_the_comment_unchanged() {
    let comment = b"\x1b[1m\xc9\xcd\r\n\x1a\0";
    let folder = folder_with(&[("A.ZIP", &zip_after(b"", &[], comment))]);
    oldzip(folder.path()).args(["cat", "A.ZIP", "--comment"]).assert().code(0).stdout(&comment[..]);
    let as_text = run(folder.path(), &["cat", "A.ZIP", "--comment", "--text"]).exits(0);
    assert_eq!(as_text.stdout, "\x1b[1m╔═\n");
    run(folder.path(), &["cat", "A.ZIP", "--comment", "B.TXT"]).exits(2);
}

#[test]
fn a_comment_that_is_cut_or_on_a_bad_sector_fails() {
    let whole = zip_after(b"", &[Member::new("A", "a")], &[b'c'; 2000]);
    let folder = folder_with(&[("CUT.ZIP", &whole[..whole.len() - 20])]);
    run(folder.path(), &["cat", "-q", "CUT.ZIP", "--comment"]).exits(1).says("20 bytes shorter");

    let Some(image) = floppy(&[("C.ZIP", whole)]) else { return };
    let bad = position(&image, b"PK\x03\x04") + 1024;
    let (after, rest) = (bad + 512, image.len() - bad - 512);
    let map = format!("0 +\n0 {bad} +\n{bad} 512 -\n{after} {rest} +\n");
    let folder = folder_with(&[("d.img", &image), ("map", map.as_bytes())]);
    let arguments = ["cat", "d.img!C.ZIP", "--comment", "--map", "map"];
    run(folder.path(), &arguments[..3]).exits(0);
    run(folder.path(), &arguments).exits(1).says("the comment lies on a bad sector");
}

#[test]
fn a_search_of_all_files_shows_only_the_disks_that_match() {
    let Some(hit) = floppy(&[("WBAT.COM", b"w".into())]) else { return };
    let Some(miss) = floppy(&[("OTHER.COM", b"o".into())]) else { return };
    let folder = folder_with(&[("cd/hit.img", &hit), ("cd/miss.img", &miss)]);
    for command in ["list", "test"] {
        let ran = run(folder.path(), &[command, "cd", "--all-files", "--only", "wbat.com"]);
        let table = ran.exits(0).prints("hit.img").stdout;
        assert!(!table.contains("miss.img"), "{table}");
    }
    let ran = run(folder.path(), &["info", "cd", "--images"]);
    ran.exits(3).says("`oldzip list --all-files`");
}

#[test]
fn a_search_shows_only_its_hits() {
    let hit = zip_after(b"", &[Member::new("WBAT.COM", "w")], b"Call our board!");
    let padded = [holding("B", "b"), vec![0x1a; 9]].concat();
    let folder = folder_with(&[("cd/HIT.ZIP", &hit), ("cd/MISS.ZIP", &padded)]);
    for command in ["list", "test", "extract"] {
        let ran = run(folder.path(), &[command, "cd", "--only", "wbat.com"]).exits(0);
        let all = ran.stdout + &ran.stderr;
        assert!(all.contains("HIT.ZIP") && all.contains("No match in 1 archive"), "{all}");
        assert!(!all.contains("MISS.ZIP") && !all.contains("Call our board"), "{all}");
    }
    assert!(folder.path().join("HIT.ZIP.d/WBAT.COM").exists());
    assert!(!folder.path().join("MISS.ZIP.d").exists());
}

#[test]
fn a_search_shows_an_archive_that_may_have_lost_the_member() {
    let parts = disks(&[Member::new("A", "a"), Member::new("B", [7; 900])], 600);
    let folder = folder_with(&[("cd/HIT.ZIP", &holding("W", "w")), ("cd/SET.z01", &parts[0])]);
    run(folder.path(), &["list", "cd", "--only", "w"]).exits(1).prints("Archive: cd/SET.z01");
}

#[test]
fn several_hashes_come_from_one_run() {
    let folder = with_archive(&[Member::new("A", "abc")]);
    for command in ["list", "test", "extract", "recover"] {
        let arguments = [command, "A.ZIP", "--hash", "sha1,md5", "--hash", "sha256"];
        run(folder.path(), &arguments).exits(0).prints(MD5).prints(SHA1).prints(SHA256);
        let records = run(folder.path(), &[&arguments[..], &["--format=jsonl"]].concat()).records();
        assert_eq!(["md5", "sha1", "sha256"].map(|it| &records[0][it]), [MD5, SHA1, SHA256]);
    }
    let arguments = ["list", "A.ZIP", "--all-files", "--hash=md5,sha256", "--format=csv"];
    run(folder.path(), &arguments).prints("comment,sha256,format,md5\n");
}
