//! Transfers that change the whole file byte by byte, whether or not that can be undone.

use oldzip::recover::Condition::Partial;
use oldzip::recover::{Damage, Part, Problem, RecoverOptions};
use oldzip::text::Encoding;
use oldzip::{ErrorKind, LossyTransfer, Method};

use super::sample::*;
use crate::support::content;

type Transfer = fn(&[u8]) -> Vec<u8>;

fn recoded(bytes: &[u8], page: &str) -> Vec<u8> {
    page.parse::<Encoding>().unwrap().decode(bytes).into_owned().into_bytes()
}

fn mapped(bytes: &[u8], change: fn(u8) -> u8) -> Vec<u8> {
    bytes.iter().copied().map(change).collect()
}

const SWAP: Transfer =
    |bytes| mapped(bytes, |byte| if matches!(byte, b'\r' | b'\n') { byte ^ 7 } else { byte });
const REVERSIBLE: [(Damage, Transfer); 5] = [
    (Damage::SwappedCrAndLf, SWAP),
    (Damage::DoubledFf, |bytes| replaced(bytes, b"\xff", b"\xff\xff")),
    (Damage::Utf8FromLatin1, |bytes| {
        bytes.iter().map(|it| char::from(*it)).collect::<String>().into()
    }),
    (Damage::Utf8FromWindows1252, |bytes| recoded(bytes, "cp1252")),
    (Damage::Utf8FromCp437, |bytes| recoded(bytes, "cp437")),
];

#[test]
fn each_is_undone_and_named_with_or_without_a_directory() {
    let sample = Sample::mixed(1, 3000);
    for (damage, transfer) in REVERSIBLE {
        sample.comes_back_from(transfer(&sample.without_directory()));
        sample.comes_back_from(
            [&b"\xef\xbb\xbf"[..], &transfer(&sample.bytes), &[0x1a; 50]].concat(),
        );
        let recovery = sample.comes_back_from(transfer(&sample.bytes));
        let last = nth(&recovery, 4);
        assert_eq!(last.offset(), transfer(&sample.bytes[..sample.parts[4].header]).len() as u64);
        let change = *last.repair().unwrap().changes().last().unwrap();
        assert_eq!((change.damage(), change.part()), (damage, Part::Data));
        assert!(last.data_range().unwrap().contains(&change.offset()));
        assert_eq!(recovery.rebuild_to(Vec::new()).unwrap(), sample.bytes);
    }
}

#[test]
fn other_damage_under_a_transfer_is_repaired_too() {
    let sample = Sample::mixed(2, 1500);
    for (_, transfer) in REVERSIBLE {
        sample.comes_back_from(transfer(&flipped(&sample.bytes, sample.parts[3].data.end - 50, 2)));
    }
}

#[test]
fn holes_beside_a_stored_archive_are_not_taken_for_a_transfer() {
    // The stored archive's name is ten bytes long, so a swap of CR and LF breaks its header.
    let (inner, content) = (Sample::mixed(3, 2000).bytes, content::executable(1, 20_000));
    let sample = Sample::new(vec![
        file("A.EXE", Method::IMPLODE, content.clone()),
        file("SOURCE.ZIP", Method::STORE, inner),
    ]);
    for bytes in [sample.bytes.clone(), sample.without_directory()] {
        let second = sample.parts[1].data.start.next_multiple_of(512) + 1024;
        let recovery = recover(zeroed(&zeroed(&bytes, 4096..4608), second..second + 512));
        assert_eq!(conditions(&recovery), [Partial, Partial]);
        let (first, given) = (nth(&recovery, 0), content_of(&recovery, nth(&recovery, 0)));
        let head = first.known()[0].end as usize;
        assert!(head > 4096 && given[..head] == content[..head]);
    }
}

#[test]
fn no_byte_is_known_under_a_transfer_that_no_crc_confirms() {
    let holed = |files| {
        let damaged = zeroed(&Sample::new(files).bytes, 4096..4608);
        recover(recoded(&damaged, "cp437"))
    };
    let first = || file("A.EXE", Method::IMPLODE, content::executable(1, 20_000));
    let alone = holed(vec![first()]);
    assert_eq!((conditions(&alone), nth(&alone, 0).known()), (vec![Partial], &[][..]));
    let witnessed = holed(vec![first(), file("B.TXT", Method::DEFLATE, content::text(1, 2000))]);
    assert!(!nth(&witnessed, 0).known().is_empty());
}

#[test]
fn stored_utf8_text_with_a_flip_is_not_taken_for_a_recoded_file() {
    let sample = Sample::new(vec![file("A.TXT", Method::STORE, "größer café ".repeat(300).into())]);
    let recovery = sample.comes_back_from(flipped(&sample.bytes, 500, 0));
    assert_eq!(nth(&recovery, 0).repair().unwrap().changes().len(), 1);
}

#[test]
fn no_transfer_is_undone_without_repair() {
    let sample = Sample::mixed(3, 3000);
    let recovery = RecoverOptions::new().repair(false).open_bytes(SWAP(&sample.bytes)).unwrap();
    assert!(sample.sound_in(&recovery).is_empty());
}

#[test]
fn a_transfer_that_lost_information_is_named_and_not_searched() {
    let lossy: [(LossyTransfer, Transfer); 3] = [
        (LossyTransfer::ReplacementCharacters, |it| {
            String::from_utf8_lossy(it).into_owned().into()
        }),
        (LossyTransfer::TopBitStripped, |it| mapped(it, |byte| byte & 0x7f)),
        (LossyTransfer::QuestionMarks, |it| {
            mapped(it, |byte| if byte < 0x80 { byte } else { b'?' })
        }),
    ];
    let one = Sample::new(vec![file("A.TXT", Method::IMPLODE, content::text(1, 2000))]);
    for sample in [Sample::mixed(4, 3000), one] {
        for (name, transfer) in lossy {
            let is_named =
                |kind: &ErrorKind| matches!(kind, ErrorKind::Irreversible(it) if *it == name);
            match RecoverOptions::new().open_bytes(transfer(&sample.bytes)) {
                Err(error) => assert!(is_named(error.kind()), "{error}"),
                Ok(recovery) => recovery.members().for_each(|member| {
                    let Some(Problem::Failed(error)) = member.problem() else {
                        panic!("{member:?}")
                    };
                    assert!(is_named(error.kind()) && member.gave_up().is_none(), "{member:?}");
                }),
            }
        }
    }
}

#[test]
fn three_lost_bytes_do_not_pass_for_a_swap_that_shortens_names_of_13_bytes() {
    use crate::support::raw_zip::{Member, zip};

    let names = ["FILE0XXXX.TXT", "FILE1XXXX.TXT", "FILE2XX.TXT"];
    let contents = ["a line of text\r\n".repeat(70), "one".repeat(20), "two".repeat(22)];
    let mut bytes =
        zip(&Vec::from_iter(names.iter().zip(contents).map(|(name, it)| Member::new(name, it))));
    bytes.drain(500..503);
    let recovery = oldzip::recover::RecoverOptions::new().open_bytes(bytes).unwrap();
    assert_eq!(Vec::from_iter(recovery.members().map(|it| it.entry().name())), names);
}

#[test]
fn a_name_of_10_bytes_with_extra_data_of_13_does_not_refute_a_swap() {
    use crate::support::raw_zip::{Member, extra_field, zip};

    let small = Member::new("README.TXT", "one").both(|it| it.extra = extra_field(0x7777, &[0; 9]));
    let bytes = zip(&[small, Member::new("LONG.TXT", "a line of text\r\n".repeat(70))]);
    let recovery = RecoverOptions::new().budget(1 << 10).open_bytes(SWAP(&bytes)).unwrap();
    let sound = recovery.members().filter(|it| it.condition().is_sound());
    assert_eq!(Vec::from_iter(sound.map(|it| it.entry().name())), ["README.TXT", "LONG.TXT"]);
}
