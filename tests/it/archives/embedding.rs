//! What a program that embeds the library needs: its own sources, look-ups and raw members.

use std::io::{Cursor, Read};

use oldzip::{Archive, Error, ErrorKind, NamedSources, ReadOptions};

use super::{assert_whole, members};
use crate::support::raw_zip::{Member, UNIX, disks, extra_field, open, zip};

#[test]
fn a_reader_is_read_from_its_start_wherever_it_stands() {
    let mut reader = Cursor::new(zip(&members()));
    reader.set_position(100);
    assert_whole(&ReadOptions::new().open_reader(reader).unwrap());
}

#[test]
fn disks_and_pieces_as_sources() {
    let pieces = zip(&members()).chunks(700).map(Vec::from).collect();
    for parts in [disks(&members(), 700), pieces] {
        assert_whole(&ReadOptions::new().open_disk_sources(parts).unwrap());
    }
}

#[test]
fn named_sources_find_their_sets() {
    let parts = disks(&members(), 2000);
    let name = |index| if index == parts.len() { "A.ZIP".into() } else { format!("a.z{index:02}") };
    let named = parts.iter().cloned().zip(1..).map(|(part, index)| (name(index), part));
    let files: NamedSources = named.chain([("B.Z01".into(), zip(&members()))]).collect();
    for name in ["a.z01", "A.ZIP", "B.Z01"] {
        assert_whole(&ReadOptions::new().open_among(&files, name).unwrap());
    }
    assert_eq!([files.set_of("a.z01"), files.set_of("B.Z01")], [Some("A.ZIP".into()), None]);
    assert_eq!(files.joined("a.z01").unwrap().length(), parts.concat().len() as u64);
    assert!(ReadOptions::new().open_among(&files, "C.ZIP").is_err());
}

#[test]
fn look_up_prefers_the_first_exact_name_and_then_any_letter_case() {
    let archive = open(&[("a", "1"), ("A", "2"), ("A", "3")].map(|(n, text)| Member::new(n, text)));
    assert_eq!(archive.read(archive.entry("A").unwrap()).unwrap(), b"2");
    assert!(matches!(archive.entry("B").unwrap_err().kind(), ErrorKind::NoSuchMember(_)));
    let names: Vec<String> = (0..20_000).map(|number| format!("File{number}")).collect();
    let archive = open(&names.iter().map(|name| Member::new(name, "")).collect::<Vec<_>>());
    assert!(names.iter().all(|name| archive.entry(&name.to_uppercase()).unwrap().name() == name));
}

#[test]
fn header_fields_and_data_as_they_are_stored() {
    let first = Member::new("FIRST", "12345");
    let member = members().remove(0).mode(0o100_640).with(|m| {
        (m.local.extra, m.central.extra) = (extra_field(9, b"local"), extra_field(9, b"c"));
        (m.internal, m.central.flags) = (1, 0x800);
    });
    let bytes = [&[0; 100][..], &zip(&[first, member.clone()])].concat();
    let archive = Archive::from_bytes(bytes).unwrap();
    let entry = &archive.entries()[1];
    assert_eq!((entry.host(), entry.version_made_by(), entry.version_needed()), (UNIX, 11, 10));
    assert_eq!((entry.flags(), entry.disk(), entry.header_offset()), (0x800, 0, 40));
    assert_eq!((entry.internal_attributes(), entry.external_attributes()), (1, 0o100_640 << 16));
    assert_eq!(entry.extra_fields().collect::<Vec<_>>(), [(9, &b"c"[..])]);
    let local = archive.local_header(entry).unwrap();
    assert_eq!((local.offset(), local.data_offset(), local.flags()), (140, 184, 0));
    assert_eq!(local.extra_fields().collect::<Vec<_>>(), [(9, &b"local"[..])]);
    let mut data = Vec::new();
    archive.raw_reader(entry).unwrap().read_to_end(&mut data).unwrap();
    assert!(data == member.data);
}

#[test]
fn raw_data_that_the_file_does_not_hold_is_an_error() {
    let archive = open(&[Member::new("A", "data").both(|header| header.compressed_size = 5000)]);
    let error = archive.raw_reader(&archive.entries()[0]).unwrap().read_to_end(&mut Vec::new());
    assert_eq!(Error::from(error.unwrap_err()).member(), Some("A"));
}
