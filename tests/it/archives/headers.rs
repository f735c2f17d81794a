//! The oddities of one member's headers.

use std::time::{Duration, UNIX_EPOCH};

use oldzip::codec::{Compression, ImplodeVariant};
use oldzip::{Disagreement, DosDateTime, Entry, EntryKind, ErrorKind, Method, Note};

use super::failure;
use crate::support::content::text;
use crate::support::raw_zip::{Header, Member, UNIX, extra_field, longs, open, shorts};

fn imploded(variant: ImplodeVariant) -> Member {
    Member::packed(
        "A.TXT",
        text(1, 5000),
        Compression::from(Method::IMPLODE).implode_variant(variant),
    )
}

fn member() -> Member {
    imploded(ImplodeVariant::Coded8k)
}

/// The notes from reading `member`, whose content must come out right.
#[track_caller]
fn notes(member: Member) -> Vec<Note> {
    let archive = open(&[member, Member::new("NEXT", "x")]);
    let entry = &archive.entries()[0];
    assert!(archive.read(entry).unwrap() == text(1, 5000));
    [entry.notes(), archive.test(entry).unwrap().notes().into()].concat()
}

fn entry(member: Member) -> Entry {
    open(&[member]).entries()[0].clone()
}

#[test]
fn implode_flags_that_disagree() {
    assert_eq!(notes(member().with(|m| m.central.flags = 0)), [Note::LocalHeaderUsed]);
    assert_eq!(notes(member().with(|m| m.local.flags = 0)), [Note::CentralRecordUsed]);
}

#[test]
fn methods_that_disagree() {
    for wrong in [0, 1, 7, 8, 1234] {
        assert_eq!(notes(member().with(|m| m.central.method = wrong)), [Note::LocalHeaderUsed]);
        assert_eq!(notes(member().with(|m| m.local.method = wrong)), [Note::CentralRecordUsed]);
    }
}

#[test]
fn encryption_flag_in_one_header_only() {
    assert_eq!(notes(member().with(|m| m.central.flags |= 1)), [Note::LocalHeaderUsed]);
}

#[test]
fn flags_without_meaning_are_no_disagreement() {
    assert_eq!(notes(member().with(|m| m.local.flags |= 0x8000)), []);
    let shrunk = Member::packed("A", text(1, 5000), Method::SHRINK);
    assert_eq!(notes(shrunk.with(|m| m.central.flags = 6)), []);
}

#[test]
fn crc_left_out_of_one_header() {
    assert_eq!(notes(member().with(|m| m.central.crc = 0)), [Note::LocalHeaderUsed]);
    assert_eq!(notes(member().with(|m| m.local.crc = 0)), [Note::CentralRecordUsed]);
}

#[test]
fn sizes_left_out_of_one_header() {
    let no_central = member().with(|m| (m.central.size, m.central.compressed_size) = (0, 0));
    assert_eq!(notes(no_central.clone()), [Note::LocalHeaderUsed]);
    assert_eq!(notes(no_central.with(|m| m.central.crc = 0)), [Note::LocalHeaderUsed]);
    let no_local = member().with(|m| (m.local.size, m.local.compressed_size) = (0, 0));
    assert_eq!(notes(no_local), [Note::CentralRecordUsed]);
}

#[test]
fn a_blank_header_never_passes_a_damaged_member_off_as_empty() {
    let damaged = member().with(|m| m.data[500] ^= 1);
    let blank_local =
        |m: &mut Member| (m.local.crc, m.local.size, m.local.compressed_size) = (0, 0, 0);
    let blank_central =
        |m: &mut Member| (m.central.crc, m.central.size, m.central.compressed_size) = (0, 0, 0);
    let no_sizes = member().both(|h| (h.size, h.compressed_size) = (0, 0)).with(blank_local);
    for member in [damaged.clone().with(blank_local), damaged.with(blank_central), no_sizes] {
        assert!(failure(&open(&[member]), 0).kind().is_damage());
    }
}

#[test]
fn names_that_disagree() {
    let renamed = member().with(|m| m.local.name = b"LONGER.TXT".into());
    assert_eq!(notes(renamed), [Note::LocalName("LONGER.TXT".into())]);
    let slashes =
        member().with(|m| (m.local.name, m.central.name) = (b"D\\A".into(), b"D/A".into()));
    assert_eq!(notes(slashes), []);
}

#[test]
fn data_descriptor() {
    let streamed = member().both(|header| header.flags |= 8).with(|m| {
        m.data.extend(
            [&b"PK\x07\x08"[..], &longs(&[m.local.crc, m.local.compressed_size, m.local.size])]
                .concat(),
        );
        (m.local.crc, m.local.compressed_size, m.local.size) = (0, 0, 0);
    });
    assert_eq!(notes(streamed), []);
}

#[test]
fn minimum_match_bug_of_pkzip_1_01() {
    for variant in [ImplodeVariant::Raw8kPkzip101, ImplodeVariant::Coded4kPkzip101] {
        assert_eq!(notes(imploded(variant)), [Note::Pkzip101Implode]);
    }
    for variant in [ImplodeVariant::Raw8k, ImplodeVariant::Coded4k] {
        assert_eq!(notes(imploded(variant)), []);
    }
}

#[test]
fn spare_bytes_after_the_stream() {
    for member in [member(), Member::new("A", text(1, 5000))] {
        let padded =
            member.both(|header| header.compressed_size += 3).with(|m| m.data.extend([0; 3]));
        assert_eq!(notes(padded), [Note::SpareBytes(3)]);
    }
}

#[test]
fn malformed_extra_fields() {
    for extra in [&b"\x07\x00\xff\xffAV"[..], b"ASi"] {
        assert_eq!(
            notes(member().both(|header| header.extra = extra.into())),
            [Note::MalformedExtra]
        );
        assert_eq!(notes(member().with(|m| m.local.extra = extra.into())), [Note::MalformedExtra]);
    }
    assert_eq!(notes(member().with(|m| m.local.extra = extra_field(0xcafe, &[7; 9000]))), []);
}

#[test]
fn authenticity_data_is_no_unix_mode() {
    for host in [0, UNIX] {
        let verified = member().mode(0o120_777).with(|m| (m.host, m.internal) = (host, 4));
        let entry = entry(verified.clone());
        assert_eq!((entry.kind(), entry.attributes().unix_mode()), (EntryKind::File, None));
        assert_eq!(notes(verified), [Note::AuthenticityData]);
    }
}

#[test]
fn impossible_dates_are_kept_and_come_near() {
    for (date, time, shown, nearest) in [
        (0, 0, "1980-00-00T00:00:00", DosDateTime::new(1980, 1, 1, 0, 0, 0)),
        (9 << 9 | 2 << 5 | 31, 31, "1989-02-31T00:00:62", DosDateTime::new(1989, 2, 28, 0, 0, 58)),
        (0xffff, 0xffff, "2107-15-31T31:63:62", DosDateTime::new(2107, 12, 31, 23, 59, 58)),
    ] {
        let entry = entry(member().both(|header| (header.date, header.time) = (date, time)));
        assert_eq!(entry.modified().to_string(), shown);
        assert_eq!(entry.notes(), [Note::ImpossibleDate(entry.modified())]);
        assert_eq!(Some(DosDateTime::from_system_time(entry.modified_time())), nearest);
    }
}

#[test]
fn extended_timestamps() {
    let time = |extra: Vec<u8>| {
        entry(member().both(|header| header.extra = extra.clone())).modified_time()
    };
    let moment = UNIX_EPOCH + Duration::from_secs(700_000_001);
    assert_eq!(time(extra_field(0x5455, &[&[3][..], &longs(&[700_000_001])].concat())), moment);
    assert_eq!(time(extra_field(0x5855, &longs(&[5, 700_000_001]))), moment);
    let ticks: u64 = (700_000_001 + 11_644_473_600) * 10_000_000 + 5;
    let ntfs = [&[0; 4][..], &shorts(&[1, 24]), &ticks.to_le_bytes(), &[0; 16]].concat();
    assert_eq!(time(extra_field(10, &ntfs)), moment + Duration::from_nanos(500));
}

#[test]
fn volume_labels_and_folders_marked_by_attribute() {
    let kind = |content, external| {
        entry(Member::new("NAME", content).with(|m| m.external = external)).kind()
    };
    assert_eq!([kind("", 0x08), kind("", 0x10)], [EntryKind::VolumeLabel, EntryKind::Folder]);
    assert_eq!([kind("data", 0x08), kind("data", 0x10)], [EntryKind::File; 2]);
    assert_eq!(entry(Member::new("DOS\\", "")).kind(), EntryKind::Folder);
}

#[test]
fn unreadable_methods_and_ciphers_are_named() {
    let archive = open(&[member().both(|h| h.method = 7), member().both(|h| h.flags |= 0x41)]);
    assert!(matches!(failure(&archive, 0).kind(), ErrorKind::UnsupportedMethod(Method::TOKENIZE)));
    assert_eq!(
        failure(&archive, 1).to_string(),
        "A.TXT: PKWARE strong encryption is not supported"
    );
}

#[test]
fn one_wrong_field_in_each_header() {
    let faults: [fn(&mut Header); 5] = [
        |header| header.method = 1,
        |header| header.flags |= 1,
        |header| header.crc ^= 5,
        |header| header.size -= 7,
        |header| header.compressed_size -= 7,
    ];
    for (local, central) in
        (0..5).flat_map(|a| (0..5).map(move |b| (a, b))).filter(|it| it.0 != it.1)
    {
        let member = member().with(|m| faults[local](&mut m.local));
        assert_eq!(notes(member.with(|m| faults[central](&mut m.central))).len(), 1);
    }
}

#[test]
fn a_disagreement_gives_the_field_and_both_values() {
    let archive =
        open(&[Member::new("A", "text").with(|m| (m.local.size, m.local.method) = (9, 8))]);
    let verified = archive.test(&archive.entries()[0]).unwrap();
    let expected = [Disagreement::Method(Method::DEFLATE, Method::STORE), Disagreement::Size(9, 4)];
    assert_eq!(verified.disagreements(), expected);
    assert_eq!(
        expected[1].to_string(),
        "the size is 9 in the local header and 4 in the central record"
    );
}

#[test]
fn compressed_size_that_reaches_into_the_next_member() {
    for member in [member(), Member::new("A", text(1, 5000))] {
        let too_large = member.both(|header| header.compressed_size += 2);
        assert_eq!(notes(too_large), [Note::CompressedSizeTooLarge(2)]);
    }
}

#[test]
fn a_folder_may_state_a_size_or_a_crc() {
    for method in [Method::STORE, Method::DEFLATE] {
        for (size, crc) in [(4096, 0), (0, 77), (4096, 77)] {
            let folder = Member::packed("D/", "", method).both(|h| (h.size, h.crc) = (size, crc));
            let archive = open(&[folder, member()]);
            let entry = &archive.entries()[0];
            assert_eq!((entry.kind(), archive.read(entry).unwrap()), (EntryKind::Folder, vec![]));
        }
    }
    assert_eq!(entry(Member::new("D/", "content")).kind(), EntryKind::File);
    let hidden = Member::packed("D/", text(1, 500), Method::DEFLATE).both(|h| h.crc = 0);
    assert!(failure(&open(&[hidden]), 0).kind().is_damage());
}
