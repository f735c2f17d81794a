//! Archives built to cost too much.

use oldzip::{Archive, Error, ErrorKind, Limit, Method, ReadOptions};

use super::{assert_whole, failure, members};
use crate::support::raw_zip::{Member, open, zip};

#[track_caller]
pub(super) fn assert_passes(error: &Error, expected: Limit) {
    assert!(
        matches!(error.kind(), ErrorKind::LimitExceeded { limit, .. } if *limit == expected),
        "{error}"
    );
}

fn limited(limit: Limit, value: u64) -> oldzip::Result<Archive> {
    ReadOptions::new().limit(limit, value).open_bytes(zip(&members()))
}

#[test]
fn too_many_members() {
    assert_passes(&limited(Limit::Members, 2).unwrap_err(), Limit::Members);
    assert_whole(&limited(Limit::Members, 3).unwrap());
}

#[test]
fn too_much_output_is_refused_before_anything_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join("out");
    assert_passes(
        &limited(Limit::Output, 8999).unwrap().extract(&target).unwrap_err(),
        Limit::Output,
    );
    assert!(!target.exists());
    limited(Limit::Output, 9000).unwrap().extract(&target).unwrap();
    assert_passes(&failure(&limited(Limit::Output, 2999).unwrap(), 0), Limit::Output);
}

#[test]
fn output_never_exceeds_the_stated_size() {
    for method in Method::known().filter(|method| method.can_compress()) {
        let archive =
            open(&[Member::packed("A", vec![b'a'; 300_000], method).both(|h| h.size = 1000)]);
        let mut output = Vec::new();
        assert!(archive.copy(&archive.entries()[0], &mut output).is_err(), "{method}");
        assert!(output.len() <= 1000, "{method}");
    }
}

#[test]
fn members_that_share_one_header_are_refused() {
    let kernel = Member::packed("A", vec![0; 100_000], Method::DEFLATE);
    let archive = open(&vec![kernel.with(|m| m.offset = Some(0)); 50]);
    archive.test(&archive.entries()[0]).unwrap();
    assert!((1..50).all(|index| matches!(failure(&archive, index).kind(), ErrorKind::Overlap)));
}

/// Each member's data is the next member, header and all.
#[test]
fn members_that_quote_each_other_are_refused() {
    let inner = Member::new("INNER", "kernel");
    let outer = Member::new("OUTER", inner.local_bytes());
    let archive = open(&[outer, inner.with(|m| m.offset = Some(35))]);
    assert!(matches!(failure(&archive, 0).kind(), ErrorKind::Overlap));
    assert_eq!(archive.read(&archive.entries()[1]).unwrap(), b"kernel");
}
