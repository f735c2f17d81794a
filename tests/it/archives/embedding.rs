//! What a program that embeds the library needs: its own sources, look-ups, raw members, views, and
//! names of its own choice.

use std::fs;
use std::io::{Cursor, Read};

use oldzip::extract::ExtractOptions;
use oldzip::{Archive, Error, ErrorKind, Limit, MemberReport, Monitor, NamedSources, ReadOptions};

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

#[test]
fn a_view_has_its_own_passwords_limits_and_monitor() {
    let archive = ReadOptions::new().password("sesame").open("fixtures/zipcrypto.zip").unwrap();
    let entry = &archive.entries()[0];
    let failure = |options: ReadOptions| archive.view(&options).test(entry).unwrap_err();
    assert!(matches!(failure(ReadOptions::new()).kind(), ErrorKind::PasswordNeeded));
    let unlocked = ReadOptions::new().password("sesame");
    let limited = unlocked.clone().limit(Limit::Output, 1);
    assert!(matches!(failure(limited).kind(), ErrorKind::LimitExceeded { .. }));
    let cancelled = Monitor::new();
    cancelled.cancel();
    assert!(matches!(failure(unlocked.monitor(cancelled)).kind(), ErrorKind::Cancelled));
    archive.test(entry).unwrap();
}

#[test]
fn a_view_keeps_the_encoding_of_its_archive() {
    let bytes = zip(&[Member::new(b"\x8c\x88\x90", b"\x8c\x88\x90 means peace")]);
    let archive = ReadOptions::new().encoding("cp866".parse().unwrap()).open_bytes(bytes).unwrap();
    let (view, mut text) = (archive.view(&ReadOptions::new()), Vec::new());
    view.copy_text(view.entry("МИР").unwrap(), &mut text).unwrap();
    assert_eq!(text, "МИР means peace".as_bytes());
}

#[test]
fn given_names_are_made_safe_and_unique_and_reported_in_the_directorys_order() {
    let archive = open(&["A", "B", "C", "D"].map(|name| Member::new(name, name)));
    let [a, b, c, _] = archive.entries() else { panic!("{archive:?}") };
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("out");
    let members = [(c, "../up"), (a, "in/D"), (b, "in/D"), (c, "D")];
    let reports = archive.extract_as(&folder, members, &ExtractOptions::new()).unwrap();
    assert_eq!(Vec::from_iter(reports.iter().map(MemberReport::index)), [0, 1, 2, 2]);
    let paths = Vec::from_iter(reports.iter().map(|report| report.path().unwrap()));
    let contents = Vec::from_iter(paths.iter().map(|path| fs::read_to_string(path).unwrap()));
    assert_eq!(contents, ["A", "B", "C", "C"]);
    assert_eq!([paths[0], paths[3]], [folder.join("in/D"), folder.join("D")]);
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 1);
}

#[test]
fn a_broken_member_is_kept_under_its_given_name_and_fails_alone() {
    let broken = Member::new("B", "broken").both(|header| header.crc ^= 1);
    let archive = open(&[Member::new("A", "sound"), broken]);
    let folder = tempfile::tempdir().unwrap();
    let members = archive.entries().iter().zip(["a", "b"]).rev();
    let options = ExtractOptions::new().keep_broken(true);
    let reports = archive.extract_as(&folder, members, &options).unwrap();
    assert!(matches!(reports[1].error().unwrap().kind(), ErrorKind::CrcMismatch { .. }));
    assert_eq!(fs::read(folder.path().join("a")).unwrap(), b"sound");
    assert_eq!(fs::read(folder.path().join("b.partial")).unwrap(), b"broken");
}

#[test]
fn the_entry_of_another_archive_is_not_extracted() {
    let archive = open(&[Member::new("A", "a")]);
    let other = open(&[Member::new("B", "b"), Member::new("C", "c")]);
    let folder = tempfile::tempdir().unwrap();
    for entry in other.entries() {
        let refused = archive.extract_as(&folder, [(entry, "x")], &ExtractOptions::new());
        assert!(matches!(refused.unwrap_err().kind(), ErrorKind::NoSuchMember(_)));
    }
}
