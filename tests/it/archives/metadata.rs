//! Times, modes, links and record formats, wherever a writer has put them.

use std::time::{Duration, UNIX_EPOCH};

use oldzip::{Crc32, EntryKind, Note};

use crate::support::raw_zip::{Member, UNIX, extra_field, longs, open, shorts};

fn with_crc(id: u16, body: &[u8]) -> Vec<u8> {
    extra_field(id, &[&longs(&[Crc32::of(body).into()]), body].concat())
}

fn asi(mode: u16, target: &str) -> Vec<u8> {
    with_crc(0x756e, &[&shorts(&[mode, 0, 0, 0, 0]), target.as_bytes()].concat())
}

fn pkware_unix(target: &str) -> Vec<u8> {
    extra_field(0x000d, &[&longs(&[0, 700_000_001, 0]), target.as_bytes()].concat())
}

fn mode(member: Member) -> Option<u32> {
    open(&[member]).entries()[0].attributes().unix_mode()
}

#[test]
fn times_that_only_the_local_header_has() {
    let ticks: u64 = (700_000_001 + 11_644_473_600) * 10_000_000;
    for field in [
        extra_field(0x5455, &[&[1][..], &longs(&[700_000_001])].concat()),
        extra_field(0x5855, &longs(&[5, 700_000_001])),
        extra_field(10, &[&[0; 4][..], &shorts(&[1, 24]), &ticks.to_le_bytes(), &[0; 16]].concat()),
        pkware_unix(""),
    ] {
        let archive = open(&[Member::new("A", "a").with(|m| m.local.extra = field)]);
        let time = archive.with_local_fields(&archive.entries()[0]).modified_time();
        assert_eq!(time, UNIX_EPOCH + Duration::from_secs(700_000_001));
    }
}

#[test]
fn a_mode_in_the_asi_field_counts_if_its_crc_is_right() {
    let member = || Member::new("A", "a").mode(0);
    assert_eq!(mode(member().with(|m| m.central.extra = asi(0o100_600, ""))), Some(0o100_600));
    assert_eq!(mode(member().with(|m| m.local.extra = asi(0o100_600, ""))), Some(0o100_600));
    let spoiled = member().both(|h| h.extra = asi(0o100_600, "")).both(|h| h.extra[8] ^= 1);
    assert_eq!(mode(spoiled), None);
}

#[test]
fn modes_that_make_no_sense_are_ignored() {
    for (name, stated, is_believed) in [
        ("A", 0o177_777, false),
        ("A", 0o030_644, false),
        ("A", 0o010, false),
        ("D/", 0o644, false),
        ("D/", 0o100_644, false),
        ("A", 0o600, true),
        ("A", 0o100_000, true),
        ("D/", 0o040_500, true),
    ] {
        let expected = is_believed.then_some(stated);
        assert_eq!(mode(Member::new(name, "").mode(stated)), expected, "{name} {stated:o}");
    }
}

#[test]
fn a_link_whose_target_is_in_an_extra_field() {
    for (mode, field) in [(0, asi(0o120_777, "TARGET")), (0o120_777, pkware_unix("TARGET"))] {
        let link = Member::new("LINK", "").mode(mode).with(|m| m.local.extra = field);
        let archive = open(&[link]);
        let entry = &archive.entries()[0];
        assert_eq!((entry.kind(), entry.host()), (EntryKind::Symlink, UNIX));
        assert_eq!(archive.read(entry).unwrap(), b"TARGET");
    }
}

#[test]
fn a_hard_link_is_noted() {
    let link = Member::new("B", "").mode(0o100_644).both(|h| h.extra = pkware_unix("A"));
    assert_eq!(open(&[link]).entries()[0].notes(), [Note::HardLink("A".into())]);
}

#[test]
fn vms_records_become_lines() {
    let as_text = |content: &[u8], format: u8, end: u16| {
        let has_end = u16::from(end > 0);
        let attributes =
            [&[format, 2][..], &shorts(&[80, 0, 1, 0, has_end, end]), &[0; 18]].concat();
        let field = with_crc(0x000c, &extra_field(4, &attributes));
        let archive =
            open(&[Member::new("A", content).with(|m| (m.host, m.local.extra) = (2, field))]);
        let mut text = Vec::new();
        archive.copy_text(&archive.entries()[0], &mut text).unwrap();
        String::from_utf8(text).unwrap()
    };
    assert_eq!(as_text(b"\x03\0one?\0\0\x04\0caf\xe9", 2, 0), "one\n\ncafé\n");
    assert_eq!(as_text(b"\x05\0\x01\x8done", 3, 0), "one\n");
    assert_eq!(as_text(b"\x02\0ab\0\0\0\0", 2, 4), "ab\n");
    let blocked = [&b"\x02\0ab\xff\xff"[..], &[b'?'; 506], b"\x02\0cd"].concat();
    assert_eq!(as_text(&blocked, 2, 0), "ab\ncd\n");
    assert_eq!(as_text(b"lines already\r\n", 2, 0), "lines already\n");
}
