//! Damage that takes parts of an archive away, and leaves the rest to be found.

use std::fs;

use oldzip::recover::Condition::{Intact, Lost, Partial, Unverified};
use oldzip::recover::{GaveUp, Loss, Problem, Records, RecoverOptions};
use oldzip::write::WriteOptions;
use oldzip::{Archive, ErrorKind, Method, Note, ReadOptions};

use super::sample::*;
use crate::support::content;

const SIGNATURES: [&[u8]; 2] = [b"PK\x07\x08", b""];

#[test]
fn every_fixture_is_intact_with_and_without_its_directory() {
    let options = RecoverOptions::new();
    let paths =
        ["fixtures", "fixtures/golden"].into_iter().flat_map(|it| fs::read_dir(it).unwrap());
    let mut count = 0;
    for path in paths.map(|entry| entry.unwrap().path()) {
        let Ok(archive) = Archive::open(&path) else { continue };
        if archive.entries().iter().any(|entry| archive.test(entry).is_err()) {
            continue;
        }
        let bytes = fs::read(&path).unwrap();
        let directory = memchr::memmem::find(&bytes, b"PK\x01\x02").unwrap();
        for bytes in [bytes[..directory].to_vec(), bytes] {
            let recovery = options.open_bytes(bytes).unwrap();
            assert_eq!(conditions(&recovery), vec![Intact; archive.entries().len()], "{path:?}");
            assert!(recovery.is_complete(), "{path:?}");
        }
        count += 1;
    }
    assert!(count >= 25);
}

#[test]
fn a_missing_directory_costs_nothing_but_is_told() {
    let sample = Sample::mixed(1, 3000);
    let recovery = sample.comes_back_from(sample.without_directory());
    assert!(!recovery.archives()[0].has_directory());
    assert!(recovery.members().all(|member| member.records() == Records::LocalOnly));
}

#[test]
fn a_cut_anywhere_keeps_all_before_it_and_the_start_of_the_member_that_it_hits() {
    let sample = Sample::mixed(2, 700);
    for cut in (sample.parts[0].data.end..sample.bytes.len()).step_by(7) {
        let recovery = recover(sample.bytes[..cut].into());
        let whole = sample.parts.iter().filter(|parts| parts.data.end <= cut).count();
        assert_eq!(sample.sound_in(&recovery).len(), whole, "cut at {cut}");
        let is_hit = sample.parts.iter().any(|it| (it.header + 3..it.data.end).contains(&cut));
        assert_eq!(recovery.is_complete(), !is_hit, "cut at {cut}: {recovery:#?}");
        if let Some(member) = recovery.members().nth(whole).filter(|it| it.condition() != Lost) {
            let start = content_of(&recovery, member);
            assert_eq!(start.len() as u64, member.recovered_size());
            assert!(sample.files[whole].content.starts_with(&start), "cut at {cut}");
        }
    }
}

#[test]
fn a_lost_head_keeps_all_after_it_and_names_what_is_gone() {
    let sample = Sample::mixed(3, 700);
    for cut in (1..sample.directory()).step_by(11) {
        let recovery = recover(sample.bytes[cut..].into());
        let expected = |parts: &Parts| if parts.data.start >= cut { Intact } else { Lost };
        assert_eq!(
            conditions(&recovery),
            Vec::from_iter(sample.parts.iter().map(expected)),
            "{cut}"
        );
        sample.sound_in(&recovery);
    }
}

#[test]
fn a_zeroed_sector_anywhere_costs_only_the_data_that_it_covers() {
    let sample = Sample::mixed(4, 1500);
    let options = RecoverOptions::new().budget(1 << 20);
    for at in (0..sample.directory() - 512).step_by(97) {
        let recovery = options.open_bytes(zeroed(&sample.bytes, at..at + 512)).unwrap();
        let spared =
            sample.parts.iter().filter(|it| it.data.end <= at || it.data.start >= at + 512);
        assert!(sample.sound_in(&recovery).len() >= spared.count(), "sector at {at}");
        assert_eq!(
            (recovery.members().count(), recovery.archives().len()),
            (5, 1),
            "{recovery:#?}"
        );
    }
}

#[test]
fn a_hole_anywhere_in_the_directory_costs_nothing() {
    let sample = Sample::mixed(5, 300);
    for at in sample.directory()..sample.bytes.len() {
        sample.comes_back_from(zeroed(&sample.bytes, at..sample.bytes.len().min(at + 70)));
    }
}

#[test]
fn a_central_record_that_has_lost_its_name_and_offset_is_no_further_member() {
    let sample = Sample::mixed(5, 4000);
    for blank_from in 30..46 {
        let start = sample.parts[3].central + blank_from;
        sample.comes_back_from(zeroed(&sample.bytes, start..sample.parts[4].central + 10));
    }
}

#[test]
#[cfg(all(feature = "bzip2", feature = "zstd"))]
fn a_member_cut_within_its_first_block_is_named() {
    for name in ["bzip2", "zstd"] {
        let bytes = fs::read(format!("fixtures/foreign/{name}.zip")).unwrap();
        let start = 30 + field(&bytes, 26, 2) + field(&bytes, 28, 2);
        let recovery = recover(bytes[..start + 100].into());
        assert!(matches!(nth(&recovery, 0).problem(), Some(Problem::BytesMissing(_))), "{name}");
    }
}

#[test]
fn a_wiped_header_is_found_from_its_central_record_even_after_a_shift() {
    let plain = Sample::mixed(6, 2000);
    for sample in [plain.with_descriptors(SIGNATURES[0]), plain] {
        for (index, parts) in sample.parts.iter().enumerate() {
            let header = parts.header..parts.data.start;
            let wiped = zeroed(&sample.bytes, header.clone());
            let recovery = sample.comes_back_from(wiped.clone());
            assert_eq!(nth(&recovery, index).records(), Records::CentralOnly);
            sample.comes_back_from(spliced(&sample.bytes, header, b""));
            sample.comes_back_from(spliced(&wiped, 0..0, &[0xe5; 777]));
            for other in sample.parts.iter().filter(|other| other.header != parts.header) {
                let shifted = spliced(&wiped, other.data.start + 99..other.data.start + 399, b"");
                assert_eq!(sample.sound_in(&recover(shifted)).len(), 4);
            }
        }
    }
}

#[test]
fn all_headers_wiped() {
    let sample = Sample::mixed(7, 500);
    let wipe = |bytes: Vec<u8>, parts: &Parts| zeroed(&bytes, parts.header..parts.data.start);
    sample.comes_back_from(sample.parts.iter().fold(sample.bytes.clone(), wipe));
}

#[test]
fn lost_or_inserted_bytes_cost_one_member() {
    let sample = Sample::mixed(8, 4000);
    let options = RecoverOptions::new().budget(1 << 20);
    for bytes in [sample.bytes.clone(), sample.without_directory()] {
        for (index, parts) in sample.parts.iter().enumerate() {
            let at = parts.data.start + 900;
            for damaged in
                [spliced(&bytes, at..at + 700, b""), spliced(&bytes, at..at, b"NO CARRIER")]
            {
                let recovery = options.open_bytes(damaged).unwrap();
                assert_eq!(sample.sound_in(&recovery).len(), 4);
                assert_eq!(nth(&recovery, index).condition(), Partial);
                assert_eq!(recovery.archives().len(), 1);
            }
        }
    }
}

#[test]
fn descriptors_stand_in_for_the_directory() {
    let mut files = Sample::mixed(9, 2000).files;
    files.insert(1, file("EMPTY", Method::STORE, Vec::new()));
    files.insert(2, file("ZEROS", Method::STORE, vec![0; 100]));
    for signature in SIGNATURES {
        let sample = Sample::new(files.clone()).with_descriptors(signature);
        sample.comes_back_from(sample.bytes.clone());
        sample.comes_back_from(sample.without_directory());
        sample.comes_back_from([sample.without_directory(), content::random(1, 900)].concat());

        let recovery = recover(sample.bytes[..sample.parts[6].data.end - 200].into());
        let last = nth(&recovery, 6);
        assert!(matches!(last.problem(), Some(Problem::CrcGone)), "{last:?}");
        assert!(last.recovered_size() > 1000);
        assert!(files[6].content.starts_with(&content_of(&recovery, last)));
    }
}

#[test]
fn a_damaged_self_extractor_gives_its_members_and_none_from_its_program() {
    let sample = Sample::mixed(10, 1000);
    let constants = b"PK\x03\x04PK\x01\x02PK\x05\x06".as_slice();
    let program =
        [b"MZ", &*content::executable(1, 3000), constants, &content::executable(2, 900)].concat();
    sample.comes_back_from([&program[..], &sample.bytes].concat());
    sample.comes_back_from([program.clone(), sample.without_directory()].concat());
    sample.comes_back_from([program.clone(), zeroed(&sample.bytes, 0..20)].concat());
    let recovery = recover([&program[..], &sample.bytes[..500]].concat());
    assert_eq!(conditions(&recovery), [Partial]);
}

#[test]
fn members_gone_without_trace_are_told() {
    let sample = Sample::mixed(11, 1000);
    let gone = sample.parts[2].header..sample.parts[3].header;
    let no_member = zeroed(&sample.bytes, gone.clone());

    let recovery = recover(zeroed(&no_member, sample.directory()..sample.bytes.len() - 22));
    assert_eq!(recovery.archives()[0].losses(), [Loss::Members(1)]);
    assert!(!recovery.is_complete());

    let recovery = recover(no_member[..sample.directory()].into());
    let [Loss::Gap { offset, length, .. }] = recovery.archives()[0].losses() else {
        panic!("{recovery:#?}")
    };
    assert_eq!(*offset as usize..(offset + length) as usize, gone);
    assert_eq!(sample.sound_in(&recovery).len(), 4);
}

#[test]
fn a_member_cut_out_whole_does_not_take_the_data_of_its_twin() {
    let twin = |name| file(name, Method::IMPLODE, content::text(1, 900));
    let sample = Sample::new(vec![twin("A.TXT"), twin("B.TXT"), twin("C.TXT")]);
    let recovery =
        recover(spliced(&sample.bytes, sample.parts[1].header..sample.parts[2].header, b""));
    assert_eq!(sample.sound_in(&recovery), ["A.TXT", "C.TXT"]);
}

#[test]
fn encrypted_members_are_sound_only_with_their_password() {
    let sample =
        Sample::with(Sample::mixed(12, 900).files, &WriteOptions::new().password("sesame"));
    let with = |password| RecoverOptions::new().read_options(ReadOptions::new().password(password));
    sample.is_all_in(&with("sesame").open_bytes(sample.without_directory()).unwrap());

    let recovery = recover(sample.without_directory());
    assert_eq!(conditions(&recovery), [Unverified; 5]);
    let Some(Problem::Failed(error)) = nth(&recovery, 0).problem() else { panic!() };
    assert!(matches!(error.kind(), ErrorKind::PasswordNeeded));
    let error = recovery.copy(nth(&recovery, 0), &mut Vec::new()).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::PasswordNeeded));
    assert!(sample.sound_in(&with("wrong").open_bytes(sample.bytes.clone()).unwrap()).is_empty());
}

#[test]
fn the_pkzip_101_reading_is_found_without_a_directory() {
    let sample = Sample::new(vec![pkzip101_file()]);
    let recovery = sample.comes_back_from(sample.without_directory());
    assert_eq!(nth(&recovery, 0).notes(), [Note::Pkzip101Implode]);
}

#[test]
fn a_blank_sector_or_a_lost_run_gets_only_a_short_search() {
    let sample =
        Sample::new(vec![file("BIG.EXE", Method::IMPLODE, content::executable(1, 90_000))]);
    let search = oldzip::Monitor::new();
    let options = RecoverOptions::new().budget(1 << 28).search_monitor(search.clone());
    // The pairs show that no transfer in text mode has dropped the five bytes.
    let shortened = spliced(&sample.bytes, 9000..9009, b"\r\n\r\0");
    for damaged in [zeroed(&sample.bytes, 9000..9512), shortened] {
        let recovery = options.open_bytes(damaged).unwrap();
        assert_eq!(nth(&recovery, 0).gave_up(), Some(GaveUp::Unpromising));
    }
    assert!(search.bytes_done() < 1 << 24);
}

#[test]
fn a_remnant_in_front_of_a_whole_archive_is_no_loss() {
    let sample = Sample::mixed(13, 900);
    let remnant = &sample.bytes[sample.parts[1].header..sample.parts[1].data.end - 25];
    let mut bytes = [b"MZ", remnant, &sample.bytes].concat();
    let lead = bytes.len() - sample.bytes.len();
    for at in sample.parts.iter().map(|parts| parts.central + 42).chain([sample.bytes.len() - 6]) {
        set_field(&mut bytes, lead + at, lead + field(&sample.bytes, at, 4));
    }
    sample.comes_back_from(bytes);
}
