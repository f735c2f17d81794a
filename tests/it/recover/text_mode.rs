//! Transfers in text mode, which damage data, headers and the directory all at once.

use oldzip::recover::{Damage, Part, RecoverOptions};
use oldzip::write::WriteOptions;
use oldzip::{Method, ReadOptions};

use super::sample::*;
use crate::support::content;
use crate::support::raw_zip::{Member, zip_after};

type Transfer = fn(&[u8]) -> Vec<u8>;

const EVERY_LF: Transfer = |bytes| replaced(bytes, b"\n", b"\r\n");
const BARE_LF: Transfer = |bytes| EVERY_LF(&CRLF_TO_LF(bytes));
const CRLF_TO_LF: Transfer = |bytes| replaced(bytes, b"\r\n", b"\n");
const DROP_NUL: Transfer = |bytes| replaced(bytes, b"\r\0", b"\r");
const TELNET: Transfer = |bytes| DROP_NUL(&CRLF_TO_LF(bytes));
const ALL: [Transfer; 5] = [EVERY_LF, BARE_LF, CRLF_TO_LF, DROP_NUL, TELNET];

fn count(bytes: &[u8], pair: &[u8]) -> usize {
    memchr::memmem::find_iter(bytes, pair).count()
}

/// A member of `method` whose stream has `pair` exactly `times`.
fn with_pairs(method: Method, pair: &[u8], times: usize) -> Sample {
    let sample = |seed| Sample::new(vec![file("A.EXE", method, content::executable(seed, 9000))]);
    let has_pairs = |it: &Sample| count(&it.bytes[it.parts[0].data.clone()], pair) == times;
    (0..).map(sample).find(has_pairs).unwrap()
}

/// Members whose sizes, name lengths and number put CRs and LFs into every kind of record.
fn awkward(members: usize) -> Sample {
    let sizes = [0x0d, 0x0a, 0x0a0d, 0x0d0a, 0x0d00, 0x0a00];
    let one = |index: usize| {
        let name = format!("{index:02}{}.DAT", "X".repeat([4, 7, 2][index % 3]));
        let method = OLD_METHODS[index % 5];
        file(&name, method, content::runs(index as u64, sizes[index % 6], 9))
    };
    Sample::new((0..members).map(one).collect())
}

#[test]
fn every_transfer_is_undone_in_all_records_at_once_with_or_without_a_directory() {
    for sample in [awkward(10), awkward(13)] {
        for (index, transfer) in ALL.iter().enumerate() {
            println!("transfer {index}");
            assert_ne!(transfer(&sample.bytes), sample.bytes);
            let recovery = sample.comes_back_from(transfer(&sample.bytes));
            assert!(recovery.archives()[0].has_directory());
            sample.comes_back_from(transfer(&sample.without_directory()));
        }
    }
}

#[test]
fn one_or_two_bytes_are_put_back_in_each_method() {
    for method in [Method::SHRINK, Method::REDUCE4, Method::IMPLODE, Method::DEFLATE] {
        let sample = with_pairs(method, b"\r\n", 1);
        sample.comes_back_from(CRLF_TO_LF(&sample.bytes));
        sample.comes_back_from(BARE_LF(&sample.bytes));

        let sample = with_pairs(method, b"\r\0", 2);
        let recovery = sample.comes_back_from(DROP_NUL(&sample.bytes));
        let changes = nth(&recovery, 0).repair().unwrap().changes();
        let in_data = changes.iter().filter(|change| change.part() == Part::Data);
        assert_eq!(Vec::from_iter(in_data.map(|it| it.damage())), [Damage::DroppedNul; 2]);
    }
}

#[test]
fn stored_text_gets_all_its_crs_back_and_no_more() {
    let dos_text = content::text(1, 40_000);
    let mixed = [&dos_text[..9000], b"unix\nline\n", &dos_text[9000..]].concat();
    let files = [("DOS.TXT", dos_text), ("MIXED.TXT", mixed), ("LAST.TXT", b"a\r\n".into())];
    let sample =
        Sample::new(files.map(|(name, content)| file(name, Method::STORE, content)).into());
    for transfer in [EVERY_LF, BARE_LF, CRLF_TO_LF] {
        sample.comes_back_from(transfer(&sample.bytes));
    }
    sample.comes_back_from(CRLF_TO_LF(&sample.without_directory()));
}

#[test]
fn several_bytes_are_put_back_in_stored_data_by_arithmetic() {
    let mut data = content::random(1, 12_000);
    for at in [0, 700, 5000, 11_998] {
        data[at..at + 2].copy_from_slice(b"\r\0");
    }
    let sample = Sample::new(vec![file("A.BIN", Method::STORE, data)]);
    let recovery = sample.comes_back_from(DROP_NUL(&sample.bytes));
    let start = sample.parts[0].data.start as u64;
    let offsets =
        nth(&recovery, 0).repair().unwrap().changes().iter().map(|it| it.offset() - start);
    assert_eq!(Vec::from_iter(offsets), [1, 700, 4999, 11_996]);
}

#[test]
fn a_pair_may_straddle_the_end_of_a_header() {
    for first in [b'\n', 0] {
        let plain = Sample::new(vec![file("A.BIN", Method::STORE, vec![first, 1, 2, 3])]);
        let extra = b"\x99\x99\x01\0\r";
        let mut bytes = spliced(&plain.without_directory(), 35..35, extra);
        bytes[28] = extra.len() as u8;
        for transfer in ALL {
            plain.comes_back_from(transfer(&bytes));
        }
    }
}

#[test]
fn descriptors_and_passwords_come_through() {
    let sample = Sample::mixed(1, 0x0a0a).with_descriptors(b"PK\x07\x08");
    sample.comes_back_from(EVERY_LF(&sample.bytes));
    sample.comes_back_from(EVERY_LF(&sample.without_directory()));

    let sample = Sample::with(awkward(10).files, &WriteOptions::new().password("sesame"));
    let options = RecoverOptions::new().read_options(ReadOptions::new().password("sesame"));
    for transfer in ALL {
        sample.is_all_in(&options.open_bytes(transfer(&sample.bytes)).unwrap());
    }
}

#[test]
fn a_transferred_archive_is_mended_among_bytes_that_were_not() {
    let sample = Sample::mixed(2, 3000);
    let (before, after) = (content::random(1, 5000), content::random(2, 5000));
    sample.comes_back_from([before, EVERY_LF(&sample.bytes), after.clone()].concat());
    let recovery = recover([EVERY_LF(&sample.without_directory()), after].concat());
    assert_eq!(sample.sound_in(&recovery).len(), 5);
}

#[test]
fn an_inner_archive_is_mended_as_one_member() {
    let inner = file("INNER.ZIP", Method::STORE, Sample::mixed(3, 1500).bytes);
    let sample = Sample::new(vec![inner, file("B.TXT", Method::IMPLODE, content::text(1, 900))]);
    for transfer in ALL {
        sample.comes_back_from(transfer(&sample.bytes));
        sample.comes_back_from(transfer(&sample.without_directory()));
    }
}

#[test]
fn a_shifted_central_record_that_happens_to_keep_its_length() {
    // Two added CRs make the size's upper half the name's length, and that the extra data's.
    let sample = Sample::new(vec![file("BIG.TXT", Method::IMPLODE, content::text(1, 0x2_1234))]);
    sample.comes_back_from(EVERY_LF(&sample.bytes));
}

#[test]
fn an_inner_archive_of_any_length_grows_past_its_stated_end() {
    for lines in 0..70 {
        let names = ["A", "B", "C"].map(|name| file(name, Method::STORE, vec![b'\n'; lines]));
        let inner = file("INNER.ZIP", Method::STORE, Sample::new(names.into()).bytes);
        let sample = Sample::new(vec![inner, file("LAST", Method::STORE, b"last".into())]);
        sample.comes_back_from(EVERY_LF(&sample.without_directory()));
    }
}

#[test]
fn a_short_member_does_not_swallow_the_next() {
    let next = file("NEXT.TXT", Method::SHRINK, content::text(1, 300));
    let sample =
        Sample::new(vec![file("GO.BAT", Method::STORE, b"setup\r\n".into()), next.clone()]);
    sample.comes_back_from(CRLF_TO_LF(&sample.without_directory()));

    // The ninth code starts on a byte, and needs only one bit of the next.
    let sample = Sample::new(vec![file("A", Method::SHRINK, b"abcdefgh\r".into()), next]);
    assert!(sample.bytes[..sample.parts[0].data.end].ends_with(b"\r\0"));
    sample.comes_back_from(DROP_NUL(&sample.bytes));
}

#[test]
fn the_comment_comes_through_whatever_the_directorys_offset() {
    let rebuilt_comment = |bytes: Vec<u8>| {
        let rebuilt = recover(bytes).rebuild_to(Vec::new()).unwrap();
        oldzip::Archive::from_bytes(rebuilt).unwrap().raw_comment().to_vec()
    };
    for (offset, comment) in [0x10a, 0x10b].into_iter().flat_map(|offset| {
        [&b"one line"[..], b"one\r\ntwo\r\n", b"one\ntwo\n.\x1a"].map(|comment| (offset, comment))
    }) {
        let bytes = zip_after(b"", &[Member::new("A", vec![b'a'; offset - 31])], comment);
        for padding in [&[][..], &[0x1a; 90]] {
            assert_eq!(rebuilt_comment([&bytes, padding].concat()), comment);
            assert_eq!(rebuilt_comment([&EVERY_LF(&bytes), padding].concat()), comment);
        }
        assert_eq!(rebuilt_comment(CRLF_TO_LF(&bytes)), comment);
    }
}
