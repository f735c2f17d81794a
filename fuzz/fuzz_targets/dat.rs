//! Any bytes are read as a DAT or refused, and no rom is found where there is no file.

#![no_main]

use oldzip::ReadOptions;
use oldzip::verify::{Dat, VerifyOptions};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("input");
    std::fs::write(&path, input).unwrap();
    let Some(dat) = Dat::open(&path, &ReadOptions::new()).unwrap() else { return };
    let lines = Vec::from_iter(dat.bad_lines().iter().map(|bad| bad.line()));
    assert!(lines.is_sorted() && lines.iter().all(|line| *line <= input.len() as u64 + 1));

    let options = VerifyOptions::new().jobs(std::num::NonZeroUsize::MIN);
    let report = dat.verify(scratch.path(), &options).unwrap();
    let mut roms = report.sets().iter().flat_map(|set| set.roms());
    assert!(roms.all(|rom| !rom.verdict().is_accounted_for()));
});
