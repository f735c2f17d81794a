//! Real archives, against sizes and CRCs that other tools confirmed.

use std::fs;

use oldzip::{Archive, Crc32, ErrorKind, ReadOptions};
use serde_json::Value;

use crate::support::outside::corpus;

#[test]
fn every_intact_archive_extracts_with_its_names_and_dates() {
    let Some(corpus) = corpus() else { return };
    let expected: Value =
        serde_json::from_slice(&fs::read(corpus.join("expected.json")).unwrap()).unwrap();
    for (name, wanted) in expected.as_object().unwrap() {
        let options =
            wanted["password"].as_str().into_iter().fold(ReadOptions::new(), ReadOptions::password);
        let folder = tempfile::tempdir().unwrap();
        options.open(corpus.join(name)).unwrap().extract(&folder).unwrap();
        let files = walkdir::WalkDir::new(&folder)
            .into_iter()
            .map(Result::unwrap)
            .filter(|entry| entry.file_type().is_file());
        let mut found: Vec<_> =
            files.map(|file| (fs::read(file.path()).unwrap(), file.into_path())).collect();
        for file in wanted["files"].as_array().unwrap() {
            let is_it = |(content, path): &(Vec<u8>, _)| {
                file[1] == content.len()
                    && file[2] == Crc32::of(content).to_string()
                    && file[0].as_str().is_none_or(|name| folder.path().join(name) == *path)
            };
            let (_, path) = found.swap_remove(
                found.iter().position(is_it).unwrap_or_else(|| panic!("{name}: {file}")),
            );
            let modified =
                oldzip::DosDateTime::from_system_time(path.metadata().unwrap().modified().unwrap());
            assert!(
                file[3].is_null() || file[3] == modified.to_string(),
                "{name}: {file} is dated {modified}"
            );
        }
    }
}

#[test]
fn what_cannot_be_read_still_lists_and_names_the_cause() {
    let Some(corpus) = corpus() else { return };
    let files = walkdir::WalkDir::new(corpus.join("refused")).into_iter().map(Result::unwrap);
    let archives: Vec<_> = files
        .filter(|file| file.file_type().is_file())
        .map(|file| Archive::open(file.path()).unwrap())
        .collect();
    assert!(!archives.is_empty());
    for archive in archives {
        let error = super::failure(&archive, 0);
        assert!(
            matches!(
                error.kind(),
                ErrorKind::UnsupportedMethod(_) | ErrorKind::UnsupportedCipher(_)
            ),
            "{error}"
        );
    }
}
