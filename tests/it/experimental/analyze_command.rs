//! `oldzip analyze`.

use std::fs;

use oldzip::Method;
use serde_json::{Value, json};
use tempfile::tempdir;

use super::encoded;
use crate::support::content;
use crate::support::program::{Run, run};

fn analyze(data: &[u8], options: &[&str]) -> Run {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("DATA"), data).unwrap();
    run(folder.path(), &[&["analyze", "DATA"], options].concat())
}

/// The words of the table's line that starts with `name`.
fn row<'a>(run: &'a Run, name: &str) -> Vec<&'a str> {
    let mut rows = run.stdout.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    rows.find(|words| words.first() == Some(&name)).unwrap()
}

#[test]
fn the_table_shows_entropy_and_methods_with_bars() {
    let run = analyze(&b"ABCD".repeat(1000), &[]).exits(0).prints("DATA: 4,000 bytes");
    assert_eq!(row(&run, "byte"), ["byte", "1,000", "25.0%", "2.0000", "#####..............."]);
    let rle = row(&run, "rle*");
    assert_eq!([rle[1], rle[2], rle[5]], ["8,000", "200.0%", "####################>"]);
    run.prints("Smallest: deflate.").prints("only oldzip reads it");
}

#[test]
fn the_table_fits_80_columns() {
    for data in [vec![], vec![b'x'], content::random(1, 3000)] {
        let run = analyze(&data, &[]).exits(0);
        assert!(run.stdout.lines().all(|line| line.len() <= 80), "{}", run.stdout);
    }
}

#[test]
fn jsonl_has_a_record_for_each_model_and_method() {
    let data = content::text(1, 5000);
    let records = analyze(&data, &["--format", "jsonl"]).exits(0).records();
    let (models, methods) = records.split_at(3);
    let names: Vec<&Value> = models.iter().map(|record| &record["model"]).collect();
    assert_eq!(names, ["bit", "byte", "previous-byte"]);
    let expected: Vec<Method> = Method::known().filter(|method| method.can_compress()).collect();
    assert_eq!(methods.len(), expected.len());
    for (record, method) in methods.iter().zip(expected) {
        assert_eq!(record["method"], method.to_string());
        assert_eq!(record["compressed_size"], encoded(method, &data).len());
        assert_eq!((&record["size"], &record["status"]), (&json!(5000), &json!("ok")));
    }
    assert!(methods[1]["compress_bytes_per_second"].as_u64() > Some(0));
    assert!(methods[1]["decompress_bytes_per_second"].as_u64() > Some(0));
}

#[test]
fn csv_of_one_method_that_cannot_hold_the_file() {
    let run = analyze(&[0, 0xff].repeat(40), &["--format", "csv", "-m", "CHUNK7"]).exits(0);
    let expected = "\
name,kind,model,method,size,compressed_size,ratio,bits_per_byte,\
compress_bytes_per_second,decompress_bytes_per_second,status,detail
DATA,entropy,bit,,80,80,1,8,,,ok,
DATA,entropy,byte,,80,10,0.125,1,,,ok,
DATA,entropy,previous-byte,,80,1,0.0125,0.084781,,,ok,
DATA,method,,chunk7,80,,,,,,unfit,cannot hold the byte 0xff at offset 1
";
    assert_eq!(run.stdout, expected);
}

#[test]
fn a_method_that_cannot_hold_the_file_is_no_failure() {
    let run = analyze(b"caf\x82", &[]).exits(0).prints("cannot hold the byte 0x82 at offset 3");
    assert_eq!(run.stderr, "");
}

#[test]
fn an_empty_file_has_sizes_but_no_ratios_or_speeds() {
    assert_eq!(row(&analyze(b"", &[]).exits(0), "mespotine*"), ["mespotine*", "32", "-", "-", "-"]);
    for record in analyze(b"", &["--format", "jsonl"]).exits(0).records() {
        assert!(record["ratio"].is_null() && record["compress_bytes_per_second"].is_null());
        assert_eq!(record["status"], "ok");
    }
}

#[test]
fn quiet_prints_no_table() {
    assert_eq!(analyze(b"abc", &["-q"]).exits(0).stdout, "");
}

#[test]
fn what_cannot_be_analyzed() {
    let folder = tempdir().unwrap();
    run(folder.path(), &["analyze", "MISSING"]).exits(3).says("MISSING: cannot read");
    run(folder.path(), &["analyze", "."]).exits(3).says("not a regular file");
    analyze(b"abc", &["-m", "bzip2"]).exits(2).says("mespotine-bits");
    run(folder.path(), &["analyze", "--help"]).exits(0).prints("Examples:");
}

#[cfg(unix)]
#[test]
fn a_method_that_fails_leaves_the_others() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("DATA"), vec![0; 2 << 20]).unwrap();
    let mut command = crate::support::program::oldzip(folder.path());
    command.env("TMPDIR", folder.path().join("absent"));
    let output = command.args(["analyze", "DATA", "-m", "store", "-m", "rle"]).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("DATA: store: cannot write"));
    assert!(String::from_utf8_lossy(&output.stdout).contains("Smallest: rle."));
}
