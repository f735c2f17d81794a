//! `--format jsonl` and `csv`.

use serde_json::json;

use super::{damaged, with_archive};
use crate::support::program::run;
use crate::support::raw_zip::Member;

const SHA256_OF_ABC: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

#[test]
fn a_record_has_every_documented_field() {
    let folder = with_archive(&[Member::new("A\n\"B\"", "abc")]);
    let expected = json!({
        "archive": "A.ZIP", "name": "A\n\"B\"", "method": "store", "size": 3, "compressed_size": 3,
        "crc32": "352441c2", "modified": "1990-03-15T12:30:10", "status": "ok", "detail": "",
        "kind": "file", "attributes": "----a", "encryption": null, "comment": "", "sha256": SHA256_OF_ABC,
    });
    assert_eq!(
        run(folder.path(), &["test", "A.ZIP", "--format", "jsonl", "--hash", "sha256"])
            .exits(0)
            .records(),
        [expected]
    );
}

#[test]
fn the_hash_is_of_the_original_content_in_every_command() {
    let folder = with_archive(&[Member::new("A", "abc"), damaged("BAD")]);
    for command in [&["list"][..], &["test"], &["extract", "--text"], &["extract"]] {
        let records = run(
            folder.path(),
            &[command, &["A.ZIP", "--format", "jsonl", "--hash", "sha256"]].concat(),
        )
        .exits(1)
        .records();
        assert_eq!(
            (&records[0]["sha256"], &records[1]["sha256"]),
            (&SHA256_OF_ABC.into(), &json!(null))
        );
    }
}

#[test]
fn failed_members_and_unopened_archives_get_records() {
    let folder = with_archive(&[damaged("BAD")]);
    let records = run(folder.path(), &["extract", "A.ZIP", "NONE.ZIP", "--format", "jsonl"])
        .exits(1)
        .records();
    let summary: Vec<_> = records
        .iter()
        .map(|record| json!([record["archive"], record["name"], record["status"], record["path"]]))
        .collect();
    assert_eq!(
        summary,
        [json!(["A.ZIP", "BAD", "failed", null]), json!(["NONE.ZIP", null, "failed", null])]
    );
    assert!(records[0]["detail"].as_str().unwrap().starts_with("bad CRC"));
}

#[test]
fn no_csv_cell_can_become_a_formula() {
    let names = ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "a,\"b\"", "a;=1"];
    let folder = with_archive(&names.map(|name| Member::new(name, "")));
    let csv = run(folder.path(), &["list", "A.ZIP", "--format", "csv"])
        .exits(0)
        .prints("\"a;=1\"")
        .stdout;
    assert!(
        csv.starts_with("archive,name,method,size,compressed_size,crc32,modified,status,detail,")
    );
    let cells: Vec<String> = csv::Reader::from_reader(csv.as_bytes())
        .records()
        .map(|row| row.unwrap()[1].into())
        .collect();
    assert_eq!(cells, ["'=1+1", "'+1", "'-1", "'@SUM(A1)", "' =1", "\\x09=1", "a,\"b\"", "a;=1"]);
}

#[test]
fn what_the_central_record_leaves_out_comes_from_the_content() {
    let blank =
        |m: &mut Member| (m.central.crc, m.central.size, m.central.compressed_size) = (0, 0, 0);
    let folder = with_archive(&[Member::new("A", "abc").with(blank)]);
    let records = run(folder.path(), &["extract", "A.ZIP", "--format", "jsonl"]).exits(0).records();
    assert_eq!((&records[0]["size"], &records[0]["crc32"]), (&json!(3), &json!("352441c2")));
    run(folder.path(), &["list", "A.ZIP", "--format", "sfv"]).exits(0).prints("A 352441C2");
    run(folder.path(), &["verify", "A.ZIP"]).exits(0);
}
