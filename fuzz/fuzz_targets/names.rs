//! Whatever members are called, each ends up in a file of its own inside the target folder.
//!
//! The input has a member on each line: a name, or a name, a tab and a link's target.

#![no_main]

use std::collections::HashSet;
use std::fs;

use oldzip::extract::ExtractOptions;
use oldzip::{EntryKind, Selection};

#[allow(dead_code, reason = "only the tests use the rest")]
#[path = "../../tests/it/support"]
mod support {
    pub mod raw_zip;
    pub mod tree;
}
use support::raw_zip::{Member, open};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let member = |line: &[u8]| match line.iter().position(|byte| *byte == b'\t') {
        Some(tab) => Member::new(&line[..tab], &line[tab + 1..]).mode(0o120_777),
        None => Member::new(line, "content").both(|header| header.flags |= 1 << 11),
    };
    let archive = open(&input.split(|byte| *byte == b'\n').take(8).map(member).collect::<Vec<_>>());
    let scratch = tempfile::tempdir().unwrap();
    let target = scratch.path().canonicalize().unwrap().join("out");
    let mut paths = HashSet::new();
    for report in archive.extract_with(&target, &Selection::all(), &ExtractOptions::new()).unwrap()
    {
        assert!(report.error().is_none(), "{report:?}");
        if archive.entries()[report.index()].kind() != EntryKind::Folder {
            let path = report.path().unwrap();
            assert!(path.symlink_metadata().is_ok() && paths.insert(path.to_owned()), "{path:?}");
            assert!(
                path.canonicalize().map_or(path.is_symlink(), |real| real.starts_with(&target)),
                "{path:?}"
            );
        }
    }
    assert_eq!(fs::read_dir(&scratch).unwrap().count(), 1);
});
