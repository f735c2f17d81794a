//! Noise that nothing marks: where it is found, what is known around it, and what copies make of it.

use std::ops::Range;

use oldzip::Method;
use oldzip::recover::{Condition, HoleKind, Member, RecoverOptions, Recovery};

use super::sample::*;
use crate::images::make::{floppy, position};
use crate::images::wrap;
use crate::images::wrappers::SHAPE;
use crate::support::content;

const SIZE: usize = 30_000;
const READ_ON: [Method; 3] = [Method::REDUCE4, Method::IMPLODE, Method::DEFLATE];

/// A member to damage, and a sound one behind it that shows the encoder's habits.
fn program(method: Method) -> Sample {
    let member = |name, size| file(name, method, content::executable(1, size));
    Sample::new(vec![member("A.EXE", SIZE), member("B.EXE", SIZE - 100)])
}

fn text(method: Method, size: usize) -> Sample {
    Sample::new(vec![file("A.TXT", method, content::text(1, size))])
}

/// `bytes` with random ones in each of the `sectors`.
fn noisy(bytes: &[u8], sectors: impl IntoIterator<Item = usize>) -> Vec<u8> {
    sectors.into_iter().fold(bytes.into(), |bytes, sector| noisy_from(&bytes, 512 * sector))
}

fn noisy_from(bytes: &[u8], at: usize) -> Vec<u8> {
    spliced(bytes, at..at + 512, &content::random(at as u64, 512))
}

fn quickly() -> RecoverOptions {
    RecoverOptions::new().budget(0)
}

fn holes(member: &Member) -> Vec<(Range<u64>, HoleKind)> {
    member.holes_by_kind().iter().map(|hole| (hole.range(), hole.kind())).collect()
}

/// The percentage of the first member that is known, after checking that those bytes are right.
#[track_caller]
fn known_share(sample: &Sample, recovery: &Recovery) -> usize {
    let (member, original) = (nth(recovery, 0), &sample.files[0].content);
    assert_eq!(member.condition(), Condition::Partial);
    let (output, mut known) = (content_of(recovery, member), 0);
    for range in member.known().iter().map(|it| it.start as usize..it.end as usize) {
        assert!(output[range.clone()] == original[range.clone()], "{range:?} of {member:?}");
        known += range.len();
    }
    100 * known / original.len()
}

/// Checks that nearly as much is known as if a map had told of the noise.
#[track_caller]
fn is_nearly_as_with_a_map(sample: &Sample, recovery: &Recovery, noise: Range<u64>) {
    let holed = zeroed(&sample.bytes, noise.start as usize..noise.end as usize);
    let mapped = quickly().unreadable(Some(noise)).open_bytes(holed);
    let [with, without] = [&mapped.unwrap(), recovery].map(|it| known_share(sample, it));
    assert!(with >= 30 && without >= with * 4 / 5, "{without}% of {with}%: {recovery:?}");
}

#[test]
fn a_sector_of_noise_or_of_another_stream_is_located_and_read_past() {
    for method in READ_ON {
        let (sample, other) = (program(method), text(method, SIZE));
        let foreign = spliced(&sample.bytes, 7168..7680, &other.bytes[3000..3512]);
        for damaged in [noisy(&sample.bytes, [14]), foreign] {
            let recovery = quickly().open_bytes(damaged).unwrap();
            assert_eq!(holes(nth(&recovery, 0)), [(7168..7680, HoleKind::Noise)], "{method}");
            is_nearly_as_with_a_map(&sample, &recovery, 7168..7680);
        }
    }
}

#[test]
fn a_hole_grows_to_the_end_of_its_noise() {
    for method in [Method::REDUCE4, Method::DEFLATE] {
        let sample = program(method);
        let recovery = quickly().open_bytes(noisy(&sample.bytes, 14..17)).unwrap();
        assert_eq!(holes(nth(&recovery, 0)), [(7168..8704, HoleKind::Noise)], "{method}");
        is_nearly_as_with_a_map(&sample, &recovery, 7168..8704);
    }
}

#[test]
fn the_rest_of_some_noise_is_not_known_though_it_breaks_no_rule() {
    let sample = program(Method::IMPLODE);
    let recovery = quickly().open_bytes(noisy(&sample.bytes, 14..17)).unwrap();
    assert_eq!(holes(nth(&recovery, 0)), [(7168..8192, HoleKind::Noise)]);
    assert!(known_share(&sample, &recovery) >= 40);
}

#[test]
fn sectors_of_noise_that_lie_apart_are_each_located() {
    for method in READ_ON {
        let sample = program(method);
        let recovery = quickly().open_bytes(noisy(&sample.bytes, [10, 22])).unwrap();
        let expected = [5120..5632, 11_264..11_776].map(|hole| (hole, HoleKind::Noise));
        assert_eq!(holes(nth(&recovery, 0)), expected, "{method}");
        assert!(known_share(&sample, &recovery) >= 15 && !nth(&recovery, 0).unplaced().is_empty());
    }
}

#[test]
fn later_noise_does_not_make_a_head_with_early_noise_known() {
    let sample = Sample::new(vec![file("A.EXE", Method::REDUCE4, content::executable(1, 16_000))]);
    for early in 1..5 {
        for seed in 0..2 {
            let noise = content::random(seed, 512);
            let damaged = spliced(&sample.bytes, 512 * early..512 * (early + 1), &noise);
            let recovery = quickly().open_bytes(noisy(&damaged, [11, 13])).unwrap();
            if !nth(&recovery, 0).known().is_empty() {
                known_share(&sample, &recovery);
            }
        }
    }
}

#[test]
fn once_noise_is_seen_a_head_is_known_only_up_to_where_more_could_hide() {
    let (text, untested) = (content::text(1, SIZE), content::random(2, 600));
    let parts = [&text[..5000], &untested, &text[5000..]];
    let sample = Sample::new(vec![file("A.BIN", Method::DEFLATE, parts.concat())]);
    // With its end cut off, it has no tail that could confirm the head's length.
    let cut = &sample.bytes[..sample.parts[0].data.end - 1001];
    let recovery = quickly().open_bytes(noisy(cut, [14])).unwrap();
    let is_known = |at| nth(&recovery, 0).known().iter().any(|range| range.contains(&at));
    assert_eq!([1000, 5300].map(is_known), [true, false]);
    assert!(!(5600..10_000).any(is_known) && known_share(&sample, &recovery) > 0);
}

#[test]
fn noise_that_is_out_of_step_with_the_sectors_is_read_past() {
    for method in READ_ON {
        let sample = program(method);
        for at in [7140, 7500] {
            let recovery = quickly().open_bytes(noisy_from(&sample.bytes, at)).unwrap();
            let [hole] = nth(&recovery, 0).holes() else { panic!("{method} at {at}") };
            assert!(hole.contains(&(at as u64 + 256)), "{method} at {at}: {hole:?}");
            is_nearly_as_with_a_map(&sample, &recovery, 7168..8192);
        }
    }
}

#[test]
fn noise_is_located_behind_a_rule_that_the_encoder_itself_has_broken() {
    let sample = Sample::new(vec![file("A.EXE", Method::IMPLODE, content::executable(1, SIZE))]);
    let recovery = quickly().open_bytes(noisy(&sample.bytes, [18])).unwrap();
    assert_eq!(holes(nth(&recovery, 0)), [(9216..9728, HoleKind::Noise)]);
    assert!(known_share(&sample, &recovery) > 0);
}

#[test]
fn shrink_keeps_what_comes_before_its_noise() {
    let sample = text(Method::SHRINK, SIZE);
    let recovery = quickly().open_bytes(noisy(&sample.bytes, [14])).unwrap();
    assert_eq!(holes(nth(&recovery, 0)), [(7168..7680, HoleKind::Noise)]);
    assert!(known_share(&sample, &recovery) >= 45);
}

#[test]
fn each_hole_is_reported_with_what_tells_of_it() {
    let sample = program(Method::DEFLATE);
    let damaged = zeroed(&noisy(&sample.bytes, [10, 16]), 10_240..10_752);
    let recovery = quickly().unreadable(Some(8192..8704)).open_bytes(damaged).unwrap();
    let member = nth(&recovery, 0);
    let expected = [
        (5120..5632, HoleKind::Noise),
        (8192..8704, HoleKind::Stated),
        (10_240..10_752, HoleKind::Filler),
    ];
    assert_eq!(holes(member), expected);
    let guessed = Vec::from_iter(member.holes_by_kind().iter().map(|hole| hole.is_guessed()));
    assert_eq!(guessed, [true, false, true]);
    let phrases = oldzip::recover::words::about_member(&recovery.archives()[0], member);
    assert!(phrases.contains(&"it seems to have noise at file offsets 5,120-5,631".into()));
}

#[test]
fn doubt_reaches_only_the_copies_of_a_stretch_that_no_rule_has_tested() {
    let (text, untested) = (content::text(1, SIZE), content::random(2, 2000));
    let parts = [&text[..5000], &untested, &text[5000..10_000], &untested, &text[10_000..]];
    let sample = Sample::new(vec![file("A.BIN", Method::DEFLATE, parts.concat())]);
    let recovery = quickly().open_bytes(sample.bytes[..sample.parts[0].data.end - 1001].to_vec());
    let recovery = recovery.unwrap();
    let is_known = |at| nth(&recovery, 0).known().iter().any(|range| range.contains(&at));
    assert_eq!(
        [1000, 6000, 10_000, 13_000, 20_000].map(is_known),
        [true, false, true, false, true]
    );
    assert!(known_share(&sample, &recovery) >= 70);
}

#[test]
fn the_rules_choose_between_two_copies_at_each_noisy_sector() {
    for method in READ_ON.into_iter().chain([Method::SHRINK]) {
        let sample = text(method, 50_000);
        // Some of one copy's bad sectors lie beside the other's.
        let own = noisy(&sample.bytes, [1, 4, 7, 10, 12, 15, 18, 21]);
        let copy = noisy(&sample.bytes, [2, 6, 8, 13, 16, 19, 23]);
        let recovery = RecoverOptions::new().with_source("COPY.ZIP", copy).open_bytes(own).unwrap();
        sample.is_all_in(&recovery);
        assert_eq!(nth(&recovery, 0).patches().len(), 8, "{method}");
    }
}

#[test]
fn the_rules_choose_between_copies_that_leave_the_member_partial() {
    let sample = program(Method::DEFLATE);
    let holed = zeroed(&sample.bytes, 10_240..10_752);
    let options = quickly().with_source("COPY.ZIP", noisy(&holed, [9]));
    let recovery = options.open_bytes(noisy(&holed, [5, 13])).unwrap();
    assert_eq!(nth(&recovery, 0).patches().len(), 2);
    assert!(known_share(&sample, &recovery) >= 80);
}

#[test]
fn noise_is_filled_from_sectors_that_were_read_again() {
    let sample = text(Method::IMPLODE, SIZE);
    let options = [6, 12].into_iter().fold(RecoverOptions::new(), |options, sector| {
        options.with_source(
            format!("{sector}.BIN"),
            sample.bytes[512 * (sector - 1)..][..1536].to_vec(),
        )
    });
    sample.is_all_in(&options.open_bytes(noisy(&sample.bytes, [6, 12])).unwrap());
}

#[test]
fn noise_on_a_disk_is_reported_where_it_lies_in_the_file() {
    let sample = program(Method::DEFLATE);
    let damaged = noisy(&sample.bytes, [14]);
    let Some(disk) = floppy(&[("A.ZIP", damaged.clone())]) else { return };
    let (fdi, diskcopy) = (wrap::fdi(&disk, SHAPE), wrap::diskcopy(&disk, false));
    let imagedisk = wrap::imagedisk(&wrap::tracks(&disk, SHAPE));
    for image in [disk, fdi, diskcopy, imagedisk] {
        let start = position(&image, &damaged[7168..7680]) as u64;
        let recovery = quickly().open_bytes(image).unwrap();
        assert_eq!(holes(nth(&recovery, 0)), [(start..start + 512, HoleKind::Noise)]);
        is_nearly_as_with_a_map(&sample, &recovery, 7168..7680);
    }
}
