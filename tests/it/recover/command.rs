//! `oldzip recover` as a user runs it.

use std::fs;

use tempfile::TempDir;

use super::sample::*;
use crate::support::program::run;
use crate::support::raw_zip::{Member, disks, zip};

fn folder_with(bytes: &[u8]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("IN.ZIP"), bytes).unwrap();
    folder
}

/// The first member needs a repair, and the last is cut short.
fn damaged(sample: &Sample) -> Vec<u8> {
    flipped(&sample.bytes[..sample.directory() - 200], 100, 2)
}

#[test]
fn an_intact_archive_exits_0_and_a_file_with_nothing_in_it_exits_3() {
    let folder = folder_with(&Sample::mixed(1, 900).bytes);
    run(folder.path(), &["recover", "IN.ZIP"]).exits(0).prints("5 members: 5 intact");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    assert_eq!(run(folder.path(), &["recover", "IN.ZIP", "-q", "-d", "out"]).exits(0).stdout, "");

    let folder = folder_with(b"just some text");
    let arguments = ["recover", "IN.ZIP", "-d", "out", "--format", "jsonl"];
    assert_eq!(
        run(folder.path(), &arguments).exits(3).says("no trace").records()[0]["status"],
        "failed"
    );
    assert!(!folder.path().join("out").exists());
}

#[test]
fn the_table_tells_each_members_condition() {
    let sample = Sample::mixed(2, 2000);
    let folder = folder_with(&damaged(&sample));
    run(folder.path(), &["recover", "IN.ZIP", "-d", "out", "--rebuild", "OUT.ZIP", "--jobs", "1"])
        .exits(1)
        .prints(
            "FILE0.EXE: flipped bit 2 in the data at file offset 100; odds of a false match 1 in",
        )
        .prints("FILE4.EXE: 200 bytes of its data are missing")
        .prints("5 members: 3 intact, 1 repaired, 1 partial");
    assert_eq!(fs::read(folder.path().join("out/FILE0.EXE")).unwrap(), sample.files[0].content);
    assert!(folder.path().join("out/FILE4.EXE.partial").exists());
    run(folder.path(), &["test", "OUT.ZIP"]).exits(0);
    run(folder.path(), &["recover", "IN.ZIP", "--no-repair"])
        .exits(1)
        .prints("3 intact, 2 partial");
}

#[test]
fn records_have_the_common_fields_and_the_repair() {
    let folder = folder_with(&damaged(&Sample::mixed(3, 2000)));
    let records = run(folder.path(), &["recover", "IN.ZIP", "-d", "out", "--format", "jsonl"])
        .exits(1)
        .records();
    let column = |name| Vec::from_iter(records.iter().map(|it| it[name].as_str().unwrap()));
    assert_eq!(column("status"), ["ok", "ok", "ok", "ok", "failed"]);
    assert_eq!(column("condition"), ["repaired", "intact", "intact", "intact", "partial"]);
    assert_eq!(column("method"), ["store", "shrink", "reduce4", "implode", "deflate"]);
    assert_eq!(records[0]["repair"], "flipped bit 2 in the data at file offset 100");
    assert!(records[0]["odds"].as_u64().unwrap() > 1000);
    let partial = fs::metadata(folder.path().join(column("path")[4])).unwrap();
    assert_eq!(records[4]["recovered_size"], partial.len());
    run(folder.path(), &["recover", "IN.ZIP", "--format", "csv"])
        .prints("modified,status,detail,condition,");
}

#[test]
fn nothing_is_replaced_without_overwrite() {
    let folder = folder_with(&Sample::mixed(4, 900).bytes);
    let recover = |more: &[&str]| run(folder.path(), &[&["recover", "IN.ZIP"], more].concat());
    let are_mine =
        || ["FILE1.EXE", "OUT.ZIP"].map(|it| fs::read(folder.path().join(it)).unwrap() == b"mine");
    for name in ["FILE1.EXE", "OUT.ZIP"] {
        fs::write(folder.path().join(name), "mine").unwrap();
    }
    recover(&["-d", "."]).exits(1).says("FILE1.EXE already exists");
    recover(&["--rebuild", "OUT.ZIP"]).exits(3).says("-o replaces");
    recover(&["-d", ".", "--rebuild", "OUT.ZIP", "-n"]).exits(0);
    recover(&["--rebuild", "IN.ZIP", "-o"]).exits(3).says("same file");
    assert_eq!(are_mine(), [true; 2]);
    recover(&["-d", ".", "--rebuild", "OUT.ZIP", "-o"]).exits(0);
    assert_eq!(are_mine(), [false; 2]);
}

#[test]
fn several_archives_each_get_a_folder() {
    let (first, second) = (Sample::mixed(5, 900), Sample::mixed(6, 900));
    let folder = folder_with(&[first.bytes, vec![0; 999], second.bytes].concat());
    run(folder.path(), &["recover", "IN.ZIP", "-d", "out"])
        .exits(0)
        .prints("10 members in 2 archives");
    let content = fs::read(folder.path().join("out/archive-2/FILE3.EXE")).unwrap();
    assert_eq!(content, second.files[3].content);
}

#[test]
fn a_missing_password_and_a_spent_budget_name_their_options() {
    let locked = oldzip::write::WriteOptions::new().password("sesame");
    let sample = Sample::with(Sample::mixed(7, 600).files, &locked);
    let folder = folder_with(&flipped(&sample.bytes, 100, 0));
    run(folder.path(), &["recover", "IN.ZIP"]).exits(1).prints("5 unverified").says("-P");
    run(folder.path(), &["recover", "IN.ZIP", "-P", "sesame", "--budget", "1K"])
        .exits(1)
        .says("--budget");
    run(folder.path(), &["recover", "IN.ZIP", "-P", "sesame"]).exits(0);
}

#[test]
fn a_missing_part_of_a_split_archive_is_named() {
    let members = ["A", "B", "C", "D"].map(|name| Member::new(name, name.repeat(300)));
    let parts = disks(&members, 600);
    let names = ["A.z01", "A.z02", "A.zip"];
    assert_eq!(parts.len(), names.len());
    for (lost, message) in [(1, "disk 2 is missing"), (2, "the last disk is missing")] {
        let folder = tempfile::tempdir().unwrap();
        for index in (0..parts.len()).filter(|index| *index != lost) {
            fs::write(folder.path().join(names[index]), &parts[index]).unwrap();
        }
        let run = run(folder.path(), &["recover", "A.z01"]).exits(1).says(message).prints("intact");
        assert!(!run.stderr.contains("join"), "{run:?}");
    }
}

#[test]
fn the_rebuilt_archive_never_replaces_a_recovered_member() {
    let folder = folder_with(&zip(&[Member::new("OUT.ZIP", "a member")]));
    let arguments = ["recover", "IN.ZIP", "-d", ".", "--rebuild", "OUT.ZIP", "-o"];
    run(folder.path(), &arguments).exits(1).says("is a recovered member");
    assert_eq!(fs::read(folder.path().join("OUT.ZIP")).unwrap(), b"a member");
}

#[test]
fn a_mapfile_locates_a_hole_and_the_report_tells_what_is_known() {
    let content = crate::support::content::random(1, 4000);
    let sample = Sample::new(vec![file("A", oldzip::Method::STORE, content)]);
    let folder = folder_with(&spliced(&sample.bytes, 1024..1536, &[7; 512]));
    let recover = |more: &[&str]| run(folder.path(), &[&["recover", "IN.ZIP"], more].concat());
    let known = |run: crate::support::program::Run| run.records()[0]["known"].to_string();
    assert_eq!(known(recover(&["--format", "jsonl", "--no-repair"])), "[]");

    fs::write(folder.path().join("map"), "0 + 1\n0 1024 +\n1024 512 -\n1536 9999 +\n").unwrap();
    let start = sample.parts[0].data.start;
    let expected = format!("[[0,{}],[{},4000]]", 1024 - start, 1536 - start);
    recover(&["--map", "map"]).exits(1).prints("87% known").says("mapfile is longer");
    assert_eq!(known(recover(&["--map", "map", "--format", "jsonl"])), expected);
    recover(&["--map", "map", "--format", "csv"]).prints(",path,known,").prints(&expected);
    recover(&["IN.ZIP", "--map", "map"]).exits(2).says("one input");

    fs::write(folder.path().join("map"), "0 + 1\n0 1024 +\n1024 -\n").unwrap();
    recover(&["--map", "map"]).exits(3).says("map: line 3: not a position");
}

#[test]
fn damage_that_cannot_be_undone_gets_no_advice_on_the_budget() {
    let stripped = Vec::from_iter(Sample::mixed(8, 3000).bytes.iter().map(|byte| byte & 0x7f));
    let run = run(folder_with(&stripped).path(), &["recover", "IN.ZIP", "--budget", "1K"]);
    assert!(format!("{run:?}").contains("top bit") && !run.stderr.contains("--budget"), "{run:?}");
}

#[test]
fn an_archive_that_is_cut_between_two_members_gets_the_advice_of_a_copy() {
    let sample = Sample::mixed(1, 900);
    let folder = folder_with(&sample.bytes[..sample.parts[3].header]);
    run(folder.path(), &["recover", "IN.ZIP"]).exits(0).prints("3 intact").says("--with");
}

#[test]
fn a_mapfile_that_ends_before_its_file_gets_a_remark() {
    let folder = folder_with(&Sample::mixed(1, 900).bytes);
    fs::write(folder.path().join("map"), "0 + 1\n0 512 +\n").unwrap();
    run(folder.path(), &["recover", "IN.ZIP", "--map", "map"]).says("mapfile is shorter");
}

#[test]
fn conversion_tells_of_a_name_that_the_two_records_spell_differently() {
    let mut bytes = zip(&[Member::new("README.TXT", "text")]);
    let central = memchr::memmem::rfind(&bytes, b"README").unwrap();
    bytes[central + 5] = b'F';
    run(folder_with(&bytes).path(), &["convert", "IN.ZIP", "OUT.ZIP"])
        .exits(0)
        .says("READMF.TXT: its old local header called it README.TXT");
}
