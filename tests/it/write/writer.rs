//! The library's `Writer`.

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::time::{Duration, SystemTime};

use oldzip::write::{Added, NewMember, WriteNote, WriteOptions, Writer};
use oldzip::{Archive, DosDateTime, EntryKind, ErrorKind, Method, Monitor, ReadOptions};

use super::{archive_of, content, forced, names};

fn with(method: Method) -> WriteOptions {
    WriteOptions::new().compression(method)
}

fn write_one(options: WriteOptions, member: &NewMember, content: &[u8]) -> (Added, Vec<u8>) {
    let mut writer = Writer::new(Vec::new(), options);
    let added = writer.add(member, Cursor::new(content)).unwrap();
    (added, writer.finish().unwrap())
}

/// Content that comes a few bytes at a time, and fails from one offset on.
struct Awkward(Cursor<Vec<u8>>, u64);

impl Read for Awkward {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.0.position() >= self.1 {
            return Err(io::Error::other("bad sector"));
        }
        let length = buffer.len().min(977);
        self.0.read(&mut buffer[..length])
    }
}

impl Seek for Awkward {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}

#[test]
fn every_method_gives_the_same_bytes_however_the_content_arrives() {
    let text = content::text(1, 300_000);
    for method in Method::known().filter(|method| method.can_compress()) {
        let mut writer = Writer::new(Vec::new(), forced(method));
        writer.add(&NewMember::file("A"), Awkward(Cursor::new(text.clone()), u64::MAX)).unwrap();
        let bytes = writer.finish().unwrap();
        assert!(bytes == archive_of(forced(method), &[("A", &text)]), "{method}");
        let archive = Archive::from_bytes(bytes).unwrap();
        assert!(archive.read(&archive.entries()[0]).unwrap() == text, "{method}");
    }
}

#[test]
fn content_that_does_not_get_smaller_is_stored_unless_forced() {
    let (member, noise) = (NewMember::file("A"), content::random(1, 1_500_000));
    let (added, bytes) = write_one(with(Method::SHRINK), &member, &noise);
    assert_eq!(
        (added.method(), added.notes()),
        (Method::STORE, &[WriteNote::NotSmaller(Method::SHRINK)][..])
    );
    assert!(bytes == archive_of(with(Method::STORE), &[("A", &noise)]));

    let (added, _) = write_one(forced(Method::SHRINK), &member, &noise);
    assert!(added.method() == Method::SHRINK && added.compressed_size() > added.size());
}

#[test]
fn content_that_chunk7_cannot_hold_is_stored_or_refused_by_offset() {
    let (member, content) = (NewMember::file("A"), b"aaaaaaaaaaaa\xe9");
    let (added, bytes) = write_one(with(Method::CHUNK7), &member, content);
    assert!(matches!(added.notes(), [WriteNote::Unencodable { byte: 0xe9, offset: 12, .. }]));
    assert_eq!(bytes, archive_of(with(Method::STORE), &[("A", content)]));

    let error = Writer::new(Vec::new(), forced(Method::CHUNK7)).add(&member, Cursor::new(content));
    assert_eq!(error.unwrap_err().to_string(), "A: chunk7 cannot hold the byte 0xe9 at offset 12");
}

#[test]
fn early_methods_carry_nothing_later_than_pkunzip_1_10() {
    let member = NewMember::file("A.TXT").modified_time(SystemTime::now()).unix_permissions(0o644);
    for method in (0..=6).map(Method::from_number) {
        let (added, bytes) = write_one(forced(method), &member, &content::text(1, 5_000));
        let central = 30 + 5 + added.compressed_size() as usize;
        assert_eq!(bytes.len(), central + 46 + 5 + 22, "no extra fields, descriptor or Zip64");
        for version_at in [4, central + 6] {
            let [version, _, flags, high_flags] = bytes[version_at..][..4] else { unreachable!() };
            assert_eq!((version, flags & !6, high_flags), (10, 0, 0));
        }
    }
}

#[test]
fn names_kinds_attributes_dates_and_comments_come_back() {
    let date = DosDateTime::new(1989, 3, 15, 12, 0, 30).unwrap();
    let mut writer = Writer::new(Vec::new(), with(Method::IMPLODE));
    writer.set_comment("the archive").unwrap();
    writer.add(&NewMember::folder("Ящик"), io::empty()).unwrap();
    writer.add(&NewMember::symlink("link"), Cursor::new("run")).unwrap();
    let program = NewMember::file("run").modified(date).unix_permissions(0o555).comment("café");
    writer.add(&program, Cursor::new("echo")).unwrap();

    let options = ReadOptions::new().encoding("cp866".parse().unwrap());
    let archive = options.open_bytes(writer.finish().unwrap()).unwrap();
    assert_eq!(
        (names(&archive), &*archive.comment()),
        (vec!["Ящик/", "link", "run"], "the archive")
    );
    let [folder, link, program] = archive.entries() else { unreachable!() };
    assert_eq!((folder.kind(), link.kind()), (EntryKind::Folder, EntryKind::Symlink));
    assert_eq!(archive.read(link).unwrap(), b"run");
    assert_eq!((program.modified(), &*program.comment()), (date, "café"));
    assert_eq!(program.attributes().unix_mode(), Some(0o100_555));
    assert!(program.attributes().is_read_only());
}

#[test]
fn a_date_outside_the_dos_range_is_kept_by_a_timestamp_or_noted() {
    let year =
        |year: u64| SystemTime::UNIX_EPOCH + Duration::from_secs((year - 1970) * 31_557_600 + 1);
    let before_1970 = SystemTime::UNIX_EPOCH - Duration::from_secs(99);
    for (moment, method, clamped_to) in [
        (year(1975), Method::DEFLATE, None),
        (before_1970, Method::DEFLATE, None),
        (year(2050), Method::DEFLATE, None),
        (year(1975), Method::IMPLODE, Some(1980)),
        (year(2200), Method::DEFLATE, Some(2107)),
    ] {
        let (added, bytes) =
            write_one(forced(method), &NewMember::file("A").modified_time(moment), b"a");
        let entry = Archive::from_bytes(bytes).unwrap().entries()[0].clone();
        if let Some(year) = clamped_to {
            assert_eq!(added.notes(), [WriteNote::DateOutOfRange(entry.modified())]);
            assert_eq!(entry.modified().year(), year);
        } else {
            assert_eq!((entry.modified_time(), added.notes()), (moment, &[][..]));
        }
    }
}

#[test]
fn encryption_is_repeatable_and_needs_the_password() {
    let files = [("A", "some secret words")];
    let bytes = archive_of(with(Method::STORE).password("pw"), &files);
    assert_eq!(bytes, archive_of(with(Method::STORE).password("pw"), &files));
    let mut archive = Archive::from_bytes(bytes).unwrap();
    let entry = archive.entries()[0].clone();
    assert!(matches!(archive.read(&entry).unwrap_err().kind(), ErrorKind::PasswordNeeded));
    archive.add_password("pw");
    assert_eq!(archive.read(&entry).unwrap(), files[0].1.as_bytes());
}

#[test]
fn a_member_that_fails_leaves_no_trace() {
    let long = "x".repeat(65_536);
    let mut writer = Writer::new(Vec::new(), WriteOptions::new());
    let unreadable = Awkward(Cursor::new(content::random(1, 500_000)), 400_000);
    let error = writer.add(&NewMember::file("BAD"), unreadable).unwrap_err();
    assert_eq!(error.to_string(), "BAD: cannot read: bad sector");
    let error = writer.add(&NewMember::file(&long), io::empty()).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::NameTooLong));
    let error = writer.add(&NewMember::file("A").comment(&long), io::empty()).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::CommentTooLong));
    assert!(writer.set_comment(&long).is_err());

    writer.add(&NewMember::file("GOOD"), Cursor::new("good")).unwrap();
    assert_eq!(writer.finish().unwrap(), archive_of(WriteOptions::new(), &[("GOOD", "good")]));
}

#[test]
fn an_archive_with_a_half_written_member_cannot_be_finished() {
    let mut room = [0; 100];
    let mut writer = Writer::new(&mut room[..], with(Method::STORE));
    let error = writer.add(&NewMember::file("A"), Cursor::new([1; 200])).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Write { .. }));
    assert!(writer.finish().unwrap_err().to_string().contains("half written"));
}

#[test]
fn the_monitor_counts_each_byte_once_and_can_stop_the_work() {
    let monitor = Monitor::new();
    let mut writer = Writer::new(io::sink(), with(Method::IMPLODE).monitor(monitor.clone()));
    writer.add(&NewMember::file("A"), Cursor::new(content::random(1, 300_000))).unwrap();
    assert_eq!(monitor.bytes_done(), 300_000);
    monitor.cancel();
    let error = writer.add(&NewMember::file("B"), Cursor::new("b")).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Cancelled));
}
