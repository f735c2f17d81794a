//! `oldzip info`.

use oldzip::Method;

use super::{damaged, fixture, with_archive};
use crate::support::program::run;
use crate::support::raw_zip::{Member, zip};
use crate::support::tree;

#[test]
fn it_describes_the_file_and_its_oddities() {
    let folder = tempfile::tempdir().unwrap();
    let member = Member::packed("A", "abc", Method::REDUCE4).with(|member| member.local.crc = 0);
    tree::write(
        folder.path(),
        "A.EXE",
        [b"MZ", &[0; 98][..], &zip(&[member]), &[0x1a; 30]].concat(),
    );
    run(folder.path(), &["info", "A.EXE"])
        .exits(0)
        .prints("Prefix:        100 bytes")
        .prints("PKZIP 0.80 to 0.92")
        .prints("30 bytes of padding")
        .prints("A: the local header and the central record disagree");
}

#[test]
fn it_finds_oddities_that_show_only_in_decoding() {
    run(".".as_ref(), &["info", &fixture("implode-raw-8k-pkzip101.zip")])
        .exits(0)
        .prints("PKZIP 1.01");
    run(with_archive(&[damaged("BAD")]).path(), &["info", "A.ZIP"]).exits(1).says("BAD: bad CRC");
}

#[test]
fn it_shows_names_in_the_likely_encodings() {
    let folder = with_archive(&[Member::new(b"\x8f\x90\x88\x82\x85\x92", "")]);
    run(folder.path(), &["info", "A.ZIP"]).exits(0).prints("cp866        ПРИВЕТ").prints("cp437");
    run(folder.path(), &["list", "-O", "cp866", "A.ZIP"]).exits(0).prints("ПРИВЕТ");
}
