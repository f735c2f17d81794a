//! The experimental methods through the program's commands.

use std::fs;
use std::path::Path;

use tempfile::{TempDir, tempdir};

use super::methods;
use crate::support::content;
use crate::support::program::{oldzip, run};

/// Seven-bit content that every method shrinks.
fn sample() -> Vec<u8> {
    [content::text(1, 3000), vec![0; 70_000], content::runs(2, 5000, 300)].concat()
}

fn folder_with(content: &[u8]) -> TempDir {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("DATA.BIN"), content).unwrap();
    folder
}

fn method_in(folder: &Path, archive: &str) -> String {
    let listed = run(folder, &["list", archive, "--format", "jsonl"]).exits(0).records();
    listed[0]["method"].as_str().unwrap().into()
}

#[test]
fn create_list_test_extract_and_cat() {
    for name in methods().map(|method| method.to_string()) {
        let folder = folder_with(&sample());
        let folder = folder.path();
        run(folder, &["create", "a.zip", "DATA.BIN", "-m", &name]).exits(0).says("only oldzip");
        assert_eq!(method_in(folder, "a.zip"), name);
        run(folder, &["test", "a.zip"]).exits(0);
        run(folder, &["extract", "a.zip", "-d", "out"]).exits(0);
        assert!(fs::read(folder.join("out/DATA.BIN")).unwrap() == sample(), "{name}");
        let printed = oldzip(folder).args(["cat", "a.zip", "DATA.BIN"]).output().unwrap();
        assert!(printed.status.success() && printed.stdout == sample(), "{name}");
    }
}

#[test]
fn convert_from_each_to_the_next() {
    let folder = folder_with(&sample());
    let folder = folder.path();
    run(folder, &["create", "start.zip", "DATA.BIN", "-m", "shrink"]).exits(0);
    let mut source = "start.zip".to_owned();
    for name in methods().map(|method| method.to_string()).chain(["deflate".into()]) {
        let target = format!("{name}.zip");
        run(folder, &["convert", &source, &target, "-m", &name]).exits(0);
        assert_eq!(method_in(folder, &target), name);
        source = target;
    }
    run(folder, &["extract", &source, "-d", "out"]).exits(0);
    assert!(fs::read(folder.join("out/DATA.BIN")).unwrap() == sample());
}

#[test]
fn a_damaged_member_fails_and_is_not_extracted() {
    for name in methods().map(|method| method.to_string()) {
        let folder = folder_with(&sample());
        let folder = folder.path();
        run(folder, &["create", "a.zip", "DATA.BIN", "-m", &name]).exits(0);
        let mut archive = fs::read(folder.join("a.zip")).unwrap();
        let middle = archive.len() / 2;
        archive[middle] ^= 0x04;
        fs::write(folder.join("a.zip"), archive).unwrap();
        run(folder, &["extract", "a.zip", "-d", "out"]).exits(1).says("DATA.BIN");
        assert!(!folder.join("out/DATA.BIN").exists(), "{name}");
    }
}

#[test]
fn what_chunk7_cannot_hold_is_stored_unless_it_is_forced() {
    let folder = folder_with(&[&[b' '; 123][..], b"caf\x82"].concat());
    let folder = folder.path();
    run(folder, &["create", "a.zip", "DATA.BIN", "-m", "chunk7"]).exits(0).says("offset 126");
    assert_eq!(method_in(folder, "a.zip"), "store");
    let forced = run(folder, &["create", "b.zip", "DATA.BIN", "-m", "chunk7", "--force-method"]);
    assert_ne!(forced.says("offset 126").code, 0);
}

#[test]
fn recover_without_a_directory_and_with_a_flipped_bit() {
    let content = [content::text(1, 300), vec![0; 300], content::runs(2, 300, 30)].concat();
    for name in methods().map(|method| method.to_string()) {
        let folder = folder_with(&content);
        let folder = folder.path();
        run(folder, &["create", "a.zip", "DATA.BIN", "-m", &name]).exits(0);
        let mut flipped = fs::read(folder.join("a.zip")).unwrap();
        let directory = flipped.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
        let cut = flipped[..directory].to_vec();
        flipped[directory - 100] ^= 0x04;
        for (damage, archive) in [("cut", cut), ("flipped", flipped)] {
            fs::write(folder.join("a.zip"), archive).unwrap();
            let run = run(folder, &["recover", "a.zip", "-d", damage]);
            let recovered = fs::read(folder.join(damage).join("DATA.BIN")).ok();
            assert!(recovered.as_ref() == Some(&content), "{name}, {damage}: {run:?}");
        }
    }
}
