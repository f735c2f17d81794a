//! What reaches the disk: files, partial files and rebuilt archives.

use std::fs;
use std::io::Cursor;

use oldzip::extract::Existing;
use oldzip::recover::{RecoverOptions, Recovery};
use oldzip::write::{NewMember, WriteOptions, Writer};
use oldzip::{ErrorKind, Method, ReadOptions};

use super::sample::*;
use crate::support::content;

#[test]
fn a_partial_file_never_has_a_members_name() {
    let text = |name, seed| file(name, Method::IMPLODE, content::text(seed, 3000));
    let sample = Sample::new(vec![text("A.TXT.partial", 1), text("../B.TXT", 2), text("A.TXT", 3)]);
    let folder = tempfile::tempdir().unwrap();
    let recovery = recover(sample.bytes[..sample.directory() - 100].into());
    let reports = recovery.extract(folder.path(), Existing::Keep).unwrap();
    let read = |name| fs::read(folder.path().join(name)).unwrap();
    assert_eq!(read("A.TXT.partial"), sample.files[0].content);
    assert_eq!(read("B.TXT"), sample.files[1].content);
    assert_eq!(reports[2].path().unwrap(), folder.path().join("A.TXT~2.partial"));
    assert!(sample.files[2].content.starts_with(&read("A.TXT~2.partial")));
    assert!(!folder.path().join("A.TXT").exists());
}

#[test]
fn folders_links_labels_and_empty_files() {
    let mut writer = Writer::new(Vec::new(), WriteOptions::new());
    for (member, content) in [
        (NewMember::file("DISK1"), ""),
        (NewMember::folder("DOCS"), ""),
        (NewMember::file("DOCS/EMPTY"), ""),
        (NewMember::symlink("LINK"), "DOCS/EMPTY"),
        (NewMember::symlink("OUT"), "../secret"),
    ] {
        writer.add(&member, Cursor::new(content)).unwrap();
    }
    let mut bytes = writer.finish().unwrap();
    let label = memchr::memmem::find(&bytes, b"PK\x01\x02").unwrap();
    bytes[label + 5] = 0;
    set_field(&mut bytes, label + 38, 8);

    let folder = tempfile::tempdir().unwrap();
    let recovery = recover(zeroed(&bytes, 0..90));
    assert!(recovery.is_complete(), "{recovery:#?}");
    recovery.extract(folder.path(), Existing::Keep).unwrap();
    let path = |name| folder.path().join(name);
    assert_eq!(fs::read(path("DOCS/EMPTY")).unwrap(), b"");
    assert!(!path("DISK1").exists());
    assert_eq!(fs::read(path("OUT")).unwrap(), b"../secret");
    #[cfg(unix)]
    assert_eq!(fs::read_link(path("LINK")).unwrap().to_str(), Some("DOCS/EMPTY"));
}

#[test]
fn a_mended_archive_rebuilds_to_its_original_bytes() {
    let files = Sample::mixed(1, 2000).files;
    for options in [WriteOptions::new(), WriteOptions::new().password("sesame")] {
        let sample = Sample::with(files.clone(), &options);
        let reading = RecoverOptions::new().read_options(ReadOptions::new().password("sesame"));
        let transferred = replaced(&sample.bytes, b"\n", b"\r\n");
        for damaged in [transferred, flipped(&sample.bytes, 500, 1), zeroed(&sample.bytes, 0..30)] {
            let recovery = reading.open_bytes(damaged).unwrap();
            assert!(recovery.rebuild_to(Vec::new()).unwrap() == sample.bytes);
        }
    }
}

#[test]
fn a_rebuilt_archive_has_only_sound_members_each_under_its_archives_folder() {
    let sample = Sample::mixed(2, 900);
    let cut = sample.with_descriptors(b"").bytes[..sample.parts[1].data.end - 99].to_vec();
    let rebuilt = recover([sample.bytes, cut].concat()).rebuild_to(Vec::new()).unwrap();
    let archive = ReadOptions::new().open_bytes(rebuilt).unwrap();
    assert!(archive.entries().iter().all(|entry| archive.test(entry).is_ok()));
    let names: Vec<&str> = archive.entries().iter().map(|entry| entry.name()).collect();
    assert_eq!(names[4..], ["archive-1/FILE4.EXE", "archive-2/FILE0.EXE"]);
}

#[test]
fn the_input_is_never_replaced() {
    let sample = Sample::new(vec![file("IN.ZIP", Method::SHRINK, content::text(1, 500))]);
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("IN.ZIP");
    fs::write(&input, &sample.bytes).unwrap();
    let recovery = Recovery::open(&input).unwrap();
    assert!(matches!(recovery.rebuild(&input, true).unwrap_err().kind(), ErrorKind::OutputIsInput));
    for existing in [Existing::Keep, Existing::Overwrite] {
        recovery.extract(folder.path(), existing).unwrap();
        assert_eq!(fs::read(&input).unwrap(), sample.bytes);
    }
}

#[test]
fn the_parts_of_a_split_archive_are_read_together() {
    use crate::support::raw_zip::{Member, disks};
    let members = [1, 2, 3]
        .map(|seed| Member::new(seed.to_string(), crate::support::content::text(seed, 700)));
    let mut parts = disks(&members, 1000);
    parts[1][20] ^= 1;
    let folder = tempfile::tempdir().unwrap();
    for (part, name) in parts.iter().zip(["S.Z01", "S.Z02", "S.ZIP"]) {
        crate::support::tree::write(folder.path(), name, part);
    }
    for name in ["S.Z02", "S.ZIP"] {
        let recovery = RecoverOptions::new().open(folder.path().join(name)).unwrap();
        assert!(recovery.is_complete() && recovery.members().count() == 3, "{recovery:?}");
        assert!(recovery.rebuild(folder.path().join("S.Z01"), true).is_err());
    }
}

#[test]
fn a_recovery_tells_where_in_the_file_its_holes_and_its_end_are() {
    let content = content::executable(1, 5000);
    let mut bytes = Sample::new(vec![file("A", Method::STORE, content)]).bytes;
    bytes[1024..1536].reverse();
    bytes.truncate(4000);
    let options = RecoverOptions::new().unreadable(Some(1024..1536));
    let recovery = options.open_bytes(bytes).unwrap();
    assert_eq!(recovery.file_size(), 4000);
    assert!(recovery.archives()[0].is_cut_off());
    assert_eq!(recovery.members().next().unwrap().holes().first(), Some(&(1024..1536)));
}

#[test]
fn a_recovery_takes_another_encoding_without_a_new_search() {
    let sample = Sample::new(vec![file("NAME", Method::STORE, b"peace".into())]);
    let mut recovery = recover(replaced(&sample.without_directory(), b"NAME", b"\x8c\x88\x90A"));
    recovery.set_encoding(Some("cp866".parse().unwrap()));
    assert_eq!(nth(&recovery, 0).entry().name(), "МИРA");
    let mut converted = Vec::new();
    recovery.convert_to(&mut converted, &Default::default()).unwrap();
    assert_eq!(oldzip::Archive::from_bytes(converted).unwrap().entries()[0].name(), "МИРA");
}
