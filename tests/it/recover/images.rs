//! Archives among other bytes: in disk images, beside false signatures, and inside each other.

pub mod file_systems;
mod fragments;

use oldzip::recover::Condition::{Intact, Partial};
use oldzip::recover::{FoundArchive, RecoverOptions};
use oldzip::{ErrorKind, Method};

use super::sample::*;
use crate::support::content;

/// Random sectors with every signature among them, some followed by zeros.
fn litter(seed: u64) -> Vec<u8> {
    let mut bytes = content::random(seed, 16 * 512);
    for (index, signature) in
        [b"PK\x03\x04", b"PK\x01\x02", b"PK\x05\x06", b"PK\x07\x08"].iter().enumerate()
    {
        bytes[index * 1024..][..4].copy_from_slice(*signature);
        bytes[index * 1024 + 512..][..100].fill(0);
        bytes[index * 1024 + 512..][..4].copy_from_slice(*signature);
    }
    bytes
}

fn image(archives: &[Vec<u8>]) -> Vec<u8> {
    let mut image = litter(0);
    for (seed, archive) in (1..).zip(archives) {
        image.extend(archive);
        image.resize(image.len().next_multiple_of(512), 0xf6);
        image.extend(litter(seed));
    }
    image
}

fn with_inner_archive() -> Sample {
    let text = |name, seed| file(name, Method::IMPLODE, content::text(seed, 900));
    let inner = file("INNER.ZIP", Method::STORE, Sample::mixed(1, 1000).bytes);
    Sample::new(vec![text("A.TXT", 1), inner, text("B.TXT", 2)])
}

#[test]
fn false_signatures_are_no_members() {
    let sample = Sample::mixed(1, 1000);
    sample.comes_back_from(image(std::slice::from_ref(&sample.bytes)));
    sample.comes_back_from(image(&[sample.without_directory()]));
    for nothing in [litter(1), Vec::new(), vec![0; 4000]] {
        let error = RecoverOptions::new().open_bytes(nothing).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::NotZip));
    }
}

#[test]
fn a_plausible_header_with_no_stream_behind_it_is_no_member() {
    let sample = Sample::mixed(2, 1000);
    let header_of = |parts: &Parts| {
        let mut header = sample.bytes[parts.header..parts.data.start].to_vec();
        set_field(&mut header, 18, 0x7fff_0000);
        header
    };
    let mut parts: Vec<Vec<u8>> =
        sample.parts.iter().map(|it| [header_of(it), content::random(9, 2000)].concat()).collect();
    parts.push(sample.bytes.clone());
    sample.comes_back_from(image(&parts));
}

#[test]
fn several_archives_stay_apart_even_as_twins_or_without_directories() {
    let (first, second) = (Sample::mixed(3, 800), Sample::mixed(4, 800));
    let recovery = recover(image(&[
        first.bytes.clone(),
        first.without_directory(),
        second.without_directory(),
        second.bytes[..second.parts[3].data.end - 50].into(),
        zeroed(&first.bytes, 0..30),
    ]));
    let sound =
        |it: &FoundArchive| it.members().iter().filter(|it| it.condition() == Intact).count();
    assert_eq!(Vec::from_iter(recovery.archives().iter().map(sound)), [5, 5, 5, 3, 5]);
    assert_eq!(recovery.members().count(), 24);
    assert_eq!(recovery.archives()[4].folder(), Some("archive-5"));
}

#[test]
fn archives_joined_end_to_end_stay_apart() {
    let (first, second) = (Sample::mixed(5, 800), Sample::mixed(6, 800));
    for front in [first.without_directory(), first.bytes] {
        let recovery = recover([front, second.bytes.clone()].concat());
        assert_eq!(Vec::from_iter(recovery.archives().iter().map(|it| it.members().len())), [5, 5]);
    }
}

#[test]
fn a_record_across_the_edge_of_a_scanned_chunk_is_found() {
    let sample = Sample::mixed(7, 100);
    for lead in (256 << 10) - 32..=256 << 10 {
        sample.comes_back_from([vec![0; lead], sample.without_directory()].concat());
    }
}

#[test]
fn a_sound_inner_archive_is_one_member() {
    let plain = with_inner_archive();
    for sample in [plain.with_descriptors(b"PK\x07\x08"), plain.with_descriptors(b""), plain] {
        let Parts { header, data, .. } = sample.parts[1].clone();
        sample.comes_back_from(sample.bytes.clone());
        sample.comes_back_from(sample.without_directory());
        sample.comes_back_from(zeroed(&sample.bytes, header..data.start));
        sample.comes_back_from(flipped(&sample.without_directory(), data.start + 500, 3));
    }
}

#[test]
fn a_damaged_inner_archive_is_one_partial_member() {
    let sample = with_inner_archive();
    let at = sample.parts[1].data.start + 1200;
    for bytes in [sample.bytes.clone(), sample.without_directory()] {
        for damaged in [
            zeroed(&bytes, at..at + 512),
            spliced(&bytes, at..at + 900, b""),
            spliced(&bytes, at..at, &[7; 900]),
        ] {
            let recovery = recover(damaged);
            assert_eq!(conditions(&recovery), [Intact, Partial, Intact], "{recovery:#?}");
            assert_eq!(recovery.archives().len(), 1);
        }
    }
    assert_eq!(conditions(&recover(sample.bytes[..at + 1000].into())), [Intact, Partial]);
}

#[test]
fn an_archive_after_a_cut_off_inner_one_is_not_taken_for_it() {
    let (outer, other) = (with_inner_archive(), Sample::mixed(8, 100));
    let cut = &outer.bytes[..outer.parts[1].data.start + 3];
    let recovery = recover([cut, &[0; 99], &other.bytes].concat());
    assert_eq!(recovery.archives().last().unwrap().members().len(), 5, "{recovery:#?}");
}
