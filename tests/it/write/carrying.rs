//! What a conversion, a raw copy and a rebuilt archive keep of a member, and say that they drop.

use oldzip::convert::{ConvertOptions, Converted, convert_to};
use oldzip::recover::RecoverOptions;
use oldzip::write::{WriteNote, WriteOptions, Writer};
use oldzip::{Archive, Crc32, EntryKind, Method, ReadOptions};

use super::fixtures::fixture;
use crate::support::raw_zip::{Member, extra_field, open, zip, zip_after};

/// Amiga, VMS, Atari, OS/2, Macintosh and RISC OS, each with a field that is used there.
const PLATFORMS: [(u8, u16); 6] =
    [(1, 0x1234), (2, 0x000c), (5, 0x4321), (6, 0x0009), (7, 0x07c8), (13, 0x4341)];

fn from_other_platforms() -> Vec<Member> {
    let member = |(host, id): (u8, u16)| {
        Member::packed(format!("FILE{host}"), "some content", Method::SHRINK).with(|member| {
            (member.host, member.external) = (host, 0o100_750 << 16 | 0x0120);
            member.local.extra = extra_field(id, b"the long form");
            member.central.extra = extra_field(id, b"short");
        })
    };
    PLATFORMS.map(member).into()
}

#[track_caller]
fn assert_platforms_kept(new: &Archive) {
    assert_eq!(new.entries().len(), PLATFORMS.len());
    for (entry, old) in new.entries().iter().zip(from_other_platforms()) {
        assert_eq!((entry.host(), entry.external_attributes()), (old.host, old.external));
        assert_eq!(entry.raw_extra(), old.central.extra);
        assert_eq!(new.local_header(entry).unwrap().raw_extra(), old.local.extra);
        assert_eq!(new.read(entry).unwrap(), b"some content");
    }
}

fn converted(old: &Archive) -> (Archive, Converted) {
    let mut bytes = Vec::new();
    let converted = convert_to(old, &mut bytes, &ConvertOptions::default()).unwrap();
    assert!(converted.failures().is_empty(), "{:?}", converted.failures());
    (Archive::from_bytes(bytes).unwrap(), converted)
}

fn copied(old: &Archive) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), WriteOptions::new());
    for entry in old.entries() {
        assert_eq!(writer.copy_raw(old, entry).unwrap().method(), entry.method());
    }
    writer.finish().unwrap()
}

fn unicode_path(raw_name: &[u8], name: &str) -> Vec<u8> {
    let crc = u32::from(Crc32::of(raw_name)).to_le_bytes();
    extra_field(0x7075, &[&[1], &crc[..], name.as_bytes()].concat())
}

#[test]
fn a_platforms_fields_and_attributes_are_kept() {
    let old = open(&from_other_platforms());
    let (new, converted) = converted(&old);
    assert_platforms_kept(&new);
    assert!(converted.members().iter().flat_map(|it| it.notes()).all(WriteNote::is_routine));
    assert_platforms_kept(&Archive::from_bytes(copied(&old)).unwrap());
}

#[test]
fn a_raw_copy_needs_no_password() {
    for name in ["zipcrypto.zip", "foreign/zipcrypto.zip", "foreign/aes256.zip"] {
        let old = Archive::open(fixture(name)).unwrap();
        let new = ReadOptions::new().password("sesame").open_bytes(copied(&old)).unwrap();
        for (old, entry) in old.entries().iter().zip(new.entries()) {
            assert_eq!(entry.cipher(), old.cipher());
            if name.contains("zipcrypto") || cfg!(feature = "aes") {
                assert_eq!(new.test(entry).unwrap().size(), old.size());
            }
        }
    }
}

#[test]
fn a_raw_copy_of_a_member_with_no_header_leaves_no_trace() {
    let old =
        open(&[Member::new("GONE", "a").with(|it| it.offset = Some(7)), Member::new("B", "b")]);
    let mut writer = Writer::new(Vec::new(), WriteOptions::new());
    assert_eq!(writer.copy_raw(&old, &old.entries()[0]).unwrap_err().member(), Some("GONE"));
    writer.copy_raw(&old, &old.entries()[1]).unwrap();
    assert_eq!(super::names(&Archive::from_bytes(writer.finish().unwrap()).unwrap()), ["B"]);
}

#[test]
fn a_conversion_names_the_fields_that_it_drops() {
    let extra = [extra_field(7, b"seal"), unicode_path(b"?", "é"), b"junk!".into()].concat();
    let (new, converted) =
        converted(&open(&[Member::new("?", "").both(|it| it.extra = extra.clone())]));
    let entry = &new.entries()[0];
    assert_eq!((entry.name(), entry.raw_extra()), ("é", &*unicode_path("é".as_bytes(), "é")));
    let notes = &converted.members()[0].notes()[..2];
    assert_eq!(notes, [WriteNote::FieldDropped(7), WriteNote::MalformedExtraDropped]);
}

#[test]
fn a_time_that_only_the_local_header_has_reaches_the_directory() {
    let times = extra_field(0x5855, &[[0; 4], 800_000_001_u32.to_le_bytes()].concat());
    let (new, _) = converted(&open(&[Member::new("A", "a").with(|it| it.local.extra = times)]));
    let since_1970 = new.entries()[0].modified_time().duration_since(std::time::UNIX_EPOCH);
    assert_eq!(since_1970.unwrap().as_secs(), 800_000_001);
}

#[test]
fn a_links_target_is_recoded_with_the_names() {
    let (new, _) = converted(&open(&[
        Member::new(b"caf\xe9", "text").mode(0o100_644),
        Member::new("link", b"caf\xe9").mode(0o120_777),
    ]));
    let [file, link] = new.entries() else { unreachable!() };
    assert_eq!((file.name(), link.kind()), ("café", EntryKind::Symlink));
    assert_eq!(new.read(link).unwrap(), "café".as_bytes());
}

#[test]
fn a_mode_of_the_wrong_type_is_not_passed_on() {
    let (new, converted) = converted(&open(&[
        Member::new("file", "text").mode(0o040_755),
        Member::new("folder/", "").mode(0o100_640),
    ]));
    let modes: Vec<_> = new.entries().iter().map(|it| it.external_attributes() >> 16).collect();
    // A file's mode would shut its owner out of a folder, so that gets none.
    assert_eq!(modes, [0o100_755, 0]);
    assert!(converted.members().iter().all(|it| it.notes()[0] == WriteNote::FileTypeCorrected));
}

#[test]
fn a_comment_that_no_longer_fits_is_shortened_at_a_character() {
    let art = [&b"a"[..], &[0xdb; 30_000]].concat();
    let member = Member::new("A", "a").with(|it| it.comment = art.clone());
    let (new, converted) =
        converted(&Archive::from_bytes(zip_after(b"", &[member], &art)).unwrap());
    let kept = format!("a{}", "█".repeat(21_844));
    assert!(new.raw_comment() == kept.as_bytes() && new.entries()[0].comment() == kept);
    assert_eq!(converted.notes(), [WriteNote::CommentShortened]);
    assert_eq!(converted.members()[0].notes()[0], WriteNote::CommentShortened);
}

fn rebuilt(bytes: Vec<u8>) -> (Archive, Vec<(String, WriteNote)>) {
    let recovery = RecoverOptions::new().open_bytes(bytes).unwrap();
    let new = Archive::from_bytes(recovery.rebuild_to(Vec::new()).unwrap()).unwrap();
    (new, recovery.rebuild_notes())
}

#[test]
fn a_rebuilt_archive_keeps_each_headers_fields_and_the_attributes() {
    let (new, notes) = rebuilt(zip(&from_other_platforms()));
    assert_platforms_kept(&new);
    assert_eq!(notes, []);
}

#[test]
fn local_fields_outlive_a_lost_directory() {
    let member = from_other_platforms().remove(0);
    let (new, _) = rebuilt(member.local_bytes());
    assert_eq!(new.local_header(&new.entries()[0]).unwrap().raw_extra(), member.local.extra);
}

#[test]
fn a_unicode_path_follows_its_member_into_a_folder() {
    let named = Member::new("?.TXT", "one").both(|it| it.extra = unicode_path(b"?.TXT", "Я.TXT"));
    let stale = Member::new("B", "two").both(|it| it.extra = unicode_path(b"A", "Ä"));
    let (new, notes) = rebuilt([zip_after(b"", &[named], b"first"), zip(&[stale])].concat());
    assert_eq!(super::names(&new), ["archive-1/Я.TXT", "archive-2/B"]);
    let local = new.local_header(&new.entries()[0]).unwrap();
    assert_eq!(local.raw_extra(), unicode_path(b"archive-1/?.TXT", "archive-1/Я.TXT"));
    let expected = [
        ("archive-1/".into(), WriteNote::CommentDropped),
        ("archive-2/B".into(), WriteNote::FieldDropped(0x7075)),
    ];
    assert_eq!(notes, expected);
}

#[test]
fn a_recovery_converts_its_sound_members_as_repaired() {
    let text = super::content::text(1, 2_000);
    let flipped = Member::packed("FLIPPED", &text, Method::IMPLODE).with(|it| it.data[300] ^= 4);
    let ruined = Member::new("RUINED", "some text").with(|it| it.data.fill(b'?'));
    let recovery = RecoverOptions::new().open_bytes(zip(&[ruined, flipped])).unwrap();
    let mut bytes = Vec::new();
    assert!(recovery.convert_to(&mut bytes, &ConvertOptions::default()).unwrap().is_written());
    let new = Archive::from_bytes(bytes).unwrap();
    let [entry] = new.entries() else { panic!("{new:?}") };
    assert!(entry.method() == Method::DEFLATE && new.read(entry).unwrap() == text);
}

#[test]
fn a_raw_copy_takes_the_header_that_is_right() {
    let member = Member::packed("A", "some content", Method::SHRINK);
    let old = open(&[member.with(|it| it.central.method = 8)]);
    let mut writer = Writer::new(Vec::new(), WriteOptions::new());
    assert_eq!(writer.copy_raw(&old, &old.entries()[0]).unwrap().method(), Method::SHRINK);
    let new = Archive::from_bytes(writer.finish().unwrap()).unwrap();
    assert_eq!(new.read(&new.entries()[0]).unwrap(), b"some content");
}
