//! No member is lost in silence, and no whole file raises an alarm.

use oldzip::recover::Condition::{Intact, Partial};
use oldzip::recover::{Loss, RecoverOptions, Recovery};
use oldzip::{Archive, ErrorKind, Method, NamedSources, Note};

use super::sample::*;
use crate::support::content;
use crate::support::raw_zip::{Member, disks, zip};

fn with_copy(input: &[u8], copy: &[u8]) -> Recovery {
    let options = RecoverOptions::new().budget(1 << 20).with_source("COPY.ZIP", copy.to_vec());
    options.open_bytes(input.to_vec()).unwrap()
}

/// The ranges of the losses, which must all be gaps.
fn gaps(recovery: &Recovery) -> Vec<(usize, usize)> {
    let losses = recovery.archives().iter().flat_map(|archive| archive.losses());
    let range = |loss: &Loss| match *loss {
        Loss::Gap { offset, length, .. } => (offset as usize, (offset + length) as usize),
        _ => panic!("{recovery:#?}"),
    };
    losses.map(range).collect()
}

fn stored(count: u64, size: usize) -> Sample {
    let one = |seed| file(&format!("F{seed}.BIN"), Method::STORE, content::random(seed, size));
    Sample::new((0..count).map(one).collect())
}

#[test]
fn the_rest_of_a_first_member_is_a_loss() {
    let sample = stored(4, 700);
    let (bytes, second) = (sample.without_directory(), sample.parts[1].header);
    for cut in (40..second - 1).step_by(13) {
        assert_eq!(gaps(&recover(bytes[cut..].into())), [(0, second - cut)], "{cut}");
    }
    assert_eq!(gaps(&recover(zeroed(&bytes, 0..512))), [(0, second)]);
}

#[test]
fn a_program_a_marker_or_padding_before_the_first_member_is_no_loss() {
    let sample = stored(3, 700);
    let program = [b"MZ", &*content::random(9, 900)].concat();
    for front in [&program[..], b"PK\x07\x08", b"PK00", &[0; 99]] {
        let recovery = sample.comes_back_from([front, &sample.without_directory()].concat());
        assert!(!recovery.is_list_confirmed());
    }
}

#[test]
fn more_bytes_after_the_last_member_than_a_directory_takes_are_a_loss() {
    let sample = stored(4, 3000);
    let (last, directory) = (sample.parts[3].header, sample.directory());
    let noise = content::random(9, 100);
    let wiped = spliced(&sample.without_directory(), last..last + 100, &noise);
    assert_eq!(gaps(&recover(wiped)), [(last, directory)]);
    sample.comes_back_from([sample.without_directory(), noise].concat());
    sample.comes_back_from([sample.without_directory(), vec![0; 9000]].concat());
}

#[test]
fn a_header_after_a_joined_member_is_a_loss() {
    let sample = stored(2, 3000);
    let cut = &sample.bytes[..sample.parts[1].header + 20];
    let mut image = [&[0; 1024], &cut[..1024], &content::random(9, 1536), &cut[1024..]].concat();
    image.resize(360 << 10, 0xf6);
    let recovery = recover(image);
    assert_eq!(sample.sound_in(&recovery), ["F0.BIN"]);
    assert!(!recovery.is_complete(), "{recovery:#?}");
}

#[test]
fn a_directory_or_a_count_confirms_the_list() {
    let sample = stored(4, 700);
    let no_records = zeroed(&sample.bytes, sample.directory()..sample.bytes.len() - 22);
    assert!(sample.comes_back_from(sample.bytes.clone()).is_list_confirmed());
    assert!(sample.comes_back_from(no_records).is_list_confirmed());
    assert!(with_copy(&sample.without_directory(), &sample.bytes).is_list_confirmed());
    let recovery = recover(sample.bytes[..sample.parts[2].header].into());
    assert!(recovery.is_complete() && !recovery.is_list_confirmed());
}

#[test]
fn a_central_record_that_ends_in_noise_hides_no_lost_member() {
    let sample = stored(5, 5000);
    let gone = zeroed(&sample.bytes, sample.parts[3].header..sample.parts[4].header);
    for from in 30..50 {
        let noisy = sample.parts[0].central + from..sample.bytes.len() - 22;
        let noise = content::random(from as u64, noisy.len());
        let recovery = recover(spliced(&gone, noisy, &noise));
        assert_eq!(sample.sound_in(&recovery), ["F0.BIN", "F1.BIN", "F2.BIN", "F4.BIN"]);
        assert_eq!(recovery.archives()[0].losses(), [Loss::Members(1)], "{from}");
    }
}

#[test]
fn a_repeated_sector_of_a_directory_adds_no_members_and_spoils_no_copy() {
    let sample = stored(30, 100);
    let at = sample.directory().next_multiple_of(512);
    let repeated = [&sample.bytes[..at + 512], &sample.bytes[at..]].concat();
    sample.is_all_in(&with_copy(&sample.bytes[..sample.parts[9].data.end - 9], &repeated));
    sample.comes_back_from(repeated);
}

#[test]
fn a_listed_member_never_vanishes() {
    let one = |name, seed, size| file(name, Method::STORE, content::random(seed, size));
    let sample = Sample::new(vec![one("A.COM", 1, 2100), one("B.DOC", 2, 900)]);
    // The repeated sector has the second header, which makes the first look like another archive's.
    let repeated = [&sample.bytes[..2560], &sample.bytes[2048..]].concat();
    let recovery = recover(spliced(&repeated, 512..1024, &content::random(3, 512)));
    assert!(recovery.members().any(|member| member.entry().name() == "A.COM"), "{recovery:#?}");
    assert!(!recovery.is_complete());
}

#[test]
fn what_only_a_copy_shows_of_a_member_is_a_loss() {
    let sample = stored(5, 700);
    let (parts, bytes) = (&sample.parts, sample.without_directory());
    let middle = &bytes[parts[1].header + 99..parts[3].header];
    let copies = [&bytes[300..parts[3].header], &bytes[parts[1].header..parts[4].header + 9]];
    for copy in copies {
        let recovery = with_copy(middle, copy);
        assert_eq!(recovery.archives()[0].losses(), [Loss::InCopy(1)], "{recovery:#?}");
    }
}

#[test]
fn a_download_that_started_again_is_whole() {
    let sample = Sample::mixed(1, 900);
    let length = sample.bytes.len();
    let (boundary, in_directory) = (sample.parts[2].header, length - 40);
    for cuts in [&[9][..], &[1500], &[boundary], &[in_directory], &[boundary, 700, 2000]] {
        let starts = Vec::from_iter(cuts.iter().flat_map(|cut| &sample.bytes[..*cut]).copied());
        let bytes = [&starts[..], &sample.bytes].concat();
        let archive = Archive::from_bytes(bytes.clone()).unwrap();
        assert!(archive.damage().is_empty(), "{cuts:?}");
        assert!(archive.notes().contains(&Note::FalseStart(starts.len() as u64)));
        assert_eq!(conditions(&sample.comes_back_from(bytes)), [Intact; 5]);
    }
    // A self-extractor whose offsets do not count its program.
    let whole = [b"MZ", &*content::random(9, 900), &sample.bytes].concat();
    let recovery = recover([&whole[..2500], &whole].concat());
    assert!(recovery.is_complete() && conditions(&recovery) == [Intact; 5], "{recovery:#?}");

    let other = [&Sample::mixed(2, 900).bytes[..1500], &sample.bytes].concat();
    assert!(!Archive::from_bytes(other.clone()).unwrap().damage().is_empty());
    assert!(!recover(other).is_complete());
}

#[test]
fn a_short_save_over_a_longer_one_is_no_mix_of_both() {
    let text = |name, seed, size| Member::new(name, content::text(seed, size));
    let saved_over = |new: &[Member], old: &[Member]| {
        let new = zip(new);
        Archive::from_bytes([&new[..], &zip(old)[new.len()..]].concat()).unwrap()
    };
    let old = [text("A", 1, 900), text("B", 2, 900), text("OLD", 3, 900)];

    let archive = saved_over(&[text("A", 4, 200)], &old);
    assert_eq!(archive.entries().len(), 1);
    assert_eq!(archive.read(&archive.entries()[0]).unwrap(), content::text(4, 200));

    let archive = saved_over(&[text("A", 1, 900), text("B", 4, 200)], &old);
    let error = archive.test(&archive.entries()[1]).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::WrongLocalHeader(_)), "{error}");
}

#[test]
fn a_set_without_its_first_part_uses_the_others() {
    let members = ["A", "B", "C", "D"].map(|name| Member::new(name, name.repeat(300)));
    let parts = ["A.z01", "A.z02", "A.zip"].into_iter().zip(disks(&members, 600));
    let files: NamedSources = parts.skip(1).collect();
    let recovery = RecoverOptions::new().open_among(&files, "A.zip").unwrap();
    let intact = recovery.members().filter(|member| member.condition() == Intact);
    assert_eq!(Vec::from_iter(intact.map(|member| member.entry().name())), ["C", "D"]);
    assert!(recovery.missing_disks()[0].to_string().contains("disk 1"));
}

#[cfg(feature = "cli")]
mod program {
    use std::fs;

    use super::*;
    use crate::support::program::run;

    #[test]
    fn quiet_still_tells_of_a_repair_and_of_an_unconfirmed_list() {
        let (sample, folder) = (stored(2, 700), tempfile::tempdir().unwrap());
        fs::write(folder.path().join("A.ZIP"), flipped(&sample.without_directory(), 99, 1))
            .unwrap();
        for input in ["A.ZIP", "."] {
            run(folder.path(), &["recover", input, "-q"])
                .exits(0)
                .prints("F0.BIN: repaired: flipped bit 1")
                .prints("there may have been more members");
        }
    }

    #[test]
    fn one_line_tells_what_was_written() {
        let (sample, folder) = (stored(3, 700), tempfile::tempdir().unwrap());
        fs::write(folder.path().join("A.ZIP"), &sample.bytes[..sample.directory() - 99]).unwrap();
        let recover = |more: &[&str]| run(folder.path(), &[&["recover", "A.ZIP"], more].concat());
        recover(&[]).prints("wrote nothing, as neither -d nor --rebuild was given");
        recover(&["-d", "out", "--rebuild", "B.ZIP"])
            .prints("wrote 2 files, 1 .partial file to out, and 1 rebuilt archive to B.ZIP");
        recover(&["-d", "out", "--rebuild", "B.ZIP", "-n"]).prints("wrote nothing\n");
    }

    #[test]
    fn a_stream_with_no_sizes_names_the_limit_that_cuts_it() {
        let sample = Sample::new(vec![file("A", Method::DEFLATE, vec![0; 9000])]);
        let (sample, folder) = (sample.with_descriptors(b""), tempfile::tempdir().unwrap());
        let bytes = &sample.bytes[..sample.parts[0].data.end];
        assert_eq!(conditions(&recover(bytes.into())), [Partial]);
        fs::write(folder.path().join("A.ZIP"), bytes).unwrap();
        run(folder.path(), &["recover", "A.ZIP", "--max-output", "1K"])
            .exits(1)
            .says("--max-output");
        assert!(
            !run(folder.path(), &["recover", "A.ZIP"]).exits(1).stderr.contains("--max-output")
        );
    }
}

#[test]
fn a_last_part_with_no_end_record_finds_parts_in_another_letter_case() {
    let member = |seed| Member::new(format!("F{seed}"), content::random(seed, 700));
    let mut parts = disks(&[0, 1, 2, 3].map(member), 1200);
    let last = parts.last_mut().unwrap();
    last.truncate(last.len() - 22);
    let files: NamedSources = ["game.z01", "game.z02", "GAME.ZIP"].into_iter().zip(parts).collect();
    let recovery = RecoverOptions::new().open_among(&files, "GAME.ZIP").unwrap();
    assert_eq!(conditions(&recovery), [Intact; 4]);
}
