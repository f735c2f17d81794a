//! Reading archives through the library.

mod ciphers;
mod container;
mod corpus;
mod damage;
mod disks;
mod embedding;
mod headers;
mod later_methods;
mod limits;
mod metadata;
mod names;
mod no_crc;
#[cfg(feature = "cli")]
mod program;
mod selection;
mod wrapped;

use oldzip::{Archive, Error, Method};

use crate::support::content;
use crate::support::raw_zip::Member;

/// Three members, one for each of the old methods.
fn members() -> Vec<Member> {
    let methods =
        [("A.TXT", Method::SHRINK), ("B.TXT", Method::REDUCE4), ("C.TXT", Method::IMPLODE)];
    let member = |((name, method), content)| Member::packed(name, content, method);
    methods.into_iter().zip(contents()).map(member).collect()
}

fn contents() -> Vec<Vec<u8>> {
    (0..3).map(|seed| content::text(seed, 3000)).collect()
}

/// Asserts that `archive` holds `members()`, and nothing in doubt.
#[track_caller]
fn assert_whole(archive: &Archive) {
    let read: Vec<_> = archive.entries().iter().map(|entry| archive.read(entry).unwrap()).collect();
    assert!(read == contents(), "other content than was archived");
    assert!(archive.damage().is_empty(), "{:?}", archive.damage());
}

#[track_caller]
fn failure(archive: &Archive, index: usize) -> Error {
    archive.test(&archive.entries()[index]).unwrap_err()
}
