//! The archives in `fixtures/` hold what their recipes say.

use std::fs;
use std::path::{Path, PathBuf};

use oldzip::{Archive, Method, ReadOptions};

use super::recipes::{self, PASSWORD, Recipe};

pub(super) fn fixture(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(path)
}

fn check(recipe: &Recipe) {
    let archive = ReadOptions::new().password(PASSWORD).open(fixture(&recipe.path));
    let archive = archive.expect("`cargo run --example fixtures` adds a missing archive");
    assert_eq!(archive.entries().len(), recipe.files.len());
    for (entry, (name, content)) in archive.entries().iter().zip(&recipe.files) {
        assert_eq!((entry.name(), entry.method()), (*name, recipe.compression.method()));
        assert_eq!(entry.cipher().is_some(), recipe.is_encrypted);
        assert!(archive.read(entry).unwrap() == *content, "{}: {name}", recipe.path);
    }
}

#[test]
fn every_writable_method_has_a_golden_archive_that_still_reads() {
    let golden = recipes::golden();
    golden.iter().for_each(check);
    assert_eq!(fs::read_dir(fixture("golden")).unwrap().count(), golden.len());
}

#[test]
fn every_variant_reads() {
    recipes::variants().iter().for_each(check);
}

#[test]
fn regenerating_changes_nothing() {
    // Deflate's bytes are another crate's choice.
    for recipe in
        recipes::variants().iter().filter(|recipe| recipe.compression.method() != Method::DEFLATE)
    {
        assert!(fs::read(fixture(&recipe.path)).unwrap() == recipe.build(), "{}", recipe.path);
    }
    assert!(fs::read(fixture("sample.zip")).unwrap() == recipes::sample());
    for (name, bytes) in recipes::samples() {
        assert!(fs::read(fixture("../samples").join(name)).unwrap() == bytes, "{name}");
    }
}

#[test]
fn the_sample_mixes_the_old_methods() {
    let archive = Archive::open(fixture("sample.zip")).unwrap();
    for method in [Method::SHRINK, Method::REDUCE4, Method::IMPLODE] {
        let entry = archive.entries().iter().find(|entry| entry.method() == method).unwrap();
        assert!(archive.read(entry).unwrap().is_ascii());
    }
}

/// The code width at each partial clear of a Shrink stream.
fn clears(stream: &[u8]) -> Vec<usize> {
    let mut bits = stream.iter().flat_map(|byte| (0..8).map(move |bit| u16::from(byte >> bit & 1)));
    let mut code = |width| (0..width).map(|bit| Some(bits.next()? << bit)).sum::<Option<u16>>();
    let (mut width, mut clears) = (9, Vec::new());
    while let Some(first) = code(width) {
        match (first == 256).then(|| code(width)).flatten() {
            Some(1) => width += 1,
            Some(_) => clears.push(width),
            None => {}
        }
    }
    clears
}

#[test]
fn the_shrink_fixtures_clear_at_both_widths() {
    for width in [12, 13] {
        let path = fixture(&format!("shrink-{width}.zip"));
        let mut archive = zip::ZipArchive::new(fs::File::open(path).unwrap()).unwrap();
        let mut widths = Vec::new();
        for index in 0..archive.len() {
            let mut stream = Vec::new();
            std::io::copy(&mut archive.by_index_raw(index).unwrap(), &mut stream).unwrap();
            widths.extend(clears(&stream));
        }
        assert!(widths.len() >= 3 && widths.iter().all(|at| *at == width), "{widths:?}");
    }
}
