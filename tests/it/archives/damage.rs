//! A damaged archive gives up its sound members, and never a wrong byte.

use std::fs::File;
use std::io::Read;

use oldzip::{Archive, Crc32, Error, ErrorKind};
use proptest::prelude::*;

use super::{contents, failure, members};
use crate::support::raw_zip::{Member, open, zip, zip_after};
use crate::support::streams::seeded;

fn sound(archive: &Archive) -> Vec<&str> {
    archive
        .entries()
        .iter()
        .filter(|entry| archive.test(entry).is_ok())
        .map(|entry| entry.name())
        .collect()
}

#[test]
fn a_bad_crc_shows_both_values() {
    let archive = open(&[Member::new("A", "right").with(|m| m.data = b"wrong".into())]);
    let (expected, actual) = (Crc32::of(b"right"), Crc32::of(b"wrong"));
    assert_eq!(
        failure(&archive, 0).to_string(),
        format!("A: bad CRC: expected {expected}, got {actual}")
    );
}

#[test]
fn reading_exactly_the_size_still_checks_the_crc() {
    let archive = open(&[Member::new("A", "right").with(|m| m.data = b"wrong".into())]);
    let mut reader = archive.reader(&archive.entries()[0]).unwrap();
    let error = Error::from(reader.read_exact(&mut [0; 5]).unwrap_err());
    assert!(matches!(error.kind(), ErrorKind::CrcMismatch { .. }));
    assert!(reader.read(&mut [0; 5]).is_err(), "a failed reader must not end quietly");
}

#[test]
fn a_cut_stream_tells_where_it_stopped_and_hands_over_its_output() {
    for (member, content) in members().into_iter().zip(contents()) {
        let archive =
            open(&[member.with(|m| m.data.truncate(900)).both(|h| h.compressed_size = 900)]);
        let mut output = Vec::new();
        let error = archive.copy(&archive.entries()[0], &mut output).unwrap_err();
        let ErrorKind::Decode(stop) = error.kind() else { panic!("{error}") };
        assert_eq!(stop.produced(), output.len() as u64);
        assert!(
            (890..=900).contains(&stop.consumed())
                && !output.is_empty()
                && content.starts_with(&output)
        );
    }
}

#[test]
fn bytes_lost_or_inserted_cost_only_their_member() {
    let middle = members()[0].local_bytes().len() + 500;
    for (removed, inserted) in [(5, 0), (0, 5), (300, 0)] {
        let mut bytes = zip(&members());
        bytes.splice(middle..middle + removed, vec![0x55; inserted]);
        assert_eq!(sound(&Archive::from_bytes(bytes).unwrap()), ["A.TXT", "C.TXT"]);
    }
}

#[test]
fn a_wrong_offset_does_not_cost_the_member_it_points_into() {
    let mut members = members();
    members[2].offset = Some(100);
    let archive = open(&members);
    assert_eq!(sound(&archive), ["A.TXT", "B.TXT"]);
    assert!(matches!(failure(&archive, 2).kind(), ErrorKind::NoLocalHeader { offset: 100, .. }));
}

#[test]
fn a_hole_in_the_directory_is_reported_and_passed() {
    let mut bytes = zip(&members());
    let second_record = bytes.len() - 22 - 2 * 51;
    bytes[second_record..second_record + 20].fill(0);
    let archive = Archive::from_bytes(bytes).unwrap();
    assert_eq!(sound(&archive), ["A.TXT", "C.TXT"]);
    assert!(matches!(
        archive.damage()[0].kind(),
        ErrorKind::IncompleteDirectory { stated: 3, found: 2, .. }
    ));
}

#[test]
fn a_stored_inner_archive_does_not_stand_in_for_a_cut_outer_one() {
    let bytes = zip(&[Member::new("A", "first"), Member::new("INNER.ZIP", zip(&members()))]);
    let error = Archive::from_bytes(bytes[..bytes.len() - 30].to_vec()).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::NoDirectory));
}

#[test]
fn of_two_joined_archives_the_larger_is_read_and_the_other_reported() {
    let advert = zip(&[Member::new("AD", "Call our BBS")]);
    let extractors =
        [[b"MZ stub", &zip(&members())[..]].concat(), zip_after(b"MZ stub", &members(), b"")];
    let advertised = extractors.map(|extractor| [extractor, advert.clone()].concat());
    for bytes in advertised
        .into_iter()
        .chain([[advert, zip(&members())].concat(), zip(&members()).repeat(2)])
    {
        let archive = Archive::from_bytes(bytes).unwrap();
        assert_eq!(sound(&archive).len(), 3);
        assert!(matches!(archive.damage()[0].kind(), ErrorKind::UnlistedMembers));
    }
}

#[test]
fn an_offset_that_leads_to_another_member_gives_neither_its_bytes_nor_its_place() {
    for other in ["other", "another size"] {
        let first =
            Member::new("A", "first").with(|m| m.offset = Some(m.local_bytes().len() as u32));
        let archive = open(&[first, Member::new("B", other)]);
        assert_eq!(sound(&archive), ["B"]);
    }
}

#[test]
fn data_whose_size_is_only_in_its_descriptor_is_not_taken_for_an_empty_file() {
    let streamed = Member::new("A", "data")
        .both(|h| (h.flags, h.crc, h.size, h.compressed_size) = (8, 0, 0, 0));
    assert!(matches!(failure(&open(&[streamed]), 0).kind(), ErrorKind::SizeMissing));
}

#[test]
fn an_archive_that_shrinks_while_it_is_read() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let large = Member::new("LARGE", vec![0; 100_000]);
    std::fs::write(&file, zip(&[&members()[..1], &[large], &members()[1..]].concat())).unwrap();
    let archive = Archive::open(&file).unwrap();
    let length = members()[0].local_bytes().len() + 50_000;
    File::options().write(true).open(&file).unwrap().set_len(length as u64).unwrap();
    assert_eq!(sound(&archive), ["A.TXT"]);
    assert!(failure(&archive, 1).to_string().contains("the file has shrunk"));
}

proptest! {
    #![proptest_config(seeded(1500))]

    /// Half the changes go to the last 200 bytes, where the directory is.
    #[test]
    fn whatever_checks_out_is_right(changes in prop::collection::vec((any::<bool>(), any::<usize>(), any::<u8>()), 1..6)) {
        static ORIGINAL: std::sync::LazyLock<Vec<u8>> = std::sync::LazyLock::new(|| zip(&members()));
        let mut bytes = ORIGINAL.clone();
        for (is_near_end, place, value) in changes {
            let from_end = place % if is_near_end { 200 } else { bytes.len() };
            bytes[ORIGINAL.len() - 1 - from_end] = value;
        }
        if let Ok(archive) = Archive::from_bytes(bytes) {
            for content in archive.entries().iter().filter_map(|entry| archive.read(entry).ok()) {
                prop_assert!(contents().contains(&content));
            }
        }
    }
}
