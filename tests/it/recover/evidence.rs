//! Which bytes of a partial member are known, and which only likely, under more than one damage.

use std::ops::Range;

use oldzip::Method;
use oldzip::recover::{Condition, RecoverOptions};

use super::sample::*;
use crate::support::content;

const SIZE: usize = 30_000;
const WITH_RULES: [Method; 4] = [Method::SHRINK, Method::REDUCE4, Method::IMPLODE, Method::DEFLATE];

/// A member to damage, and a sound one behind it that shows the encoder's habits.
fn sample(method: Method) -> Sample {
    let member = |name, seed| file(name, method, content::text(seed, SIZE));
    Sample::new(vec![member("A.TXT", 1), member("B.TXT", 2)])
}

fn quickly() -> RecoverOptions {
    RecoverOptions::new().budget(0)
}

fn mapped(hole: Range<u64>) -> RecoverOptions {
    quickly().unreadable(Some(hole))
}

fn noisy(bytes: &[u8], at: usize) -> Vec<u8> {
    spliced(bytes, at..at + 512, &content::random(7, 512))
}

/// How many bytes of the first member are known and how many likely, after checking that the known
/// ones are right and that none is both.
#[track_caller]
fn weigh(sample: &Sample, options: RecoverOptions, damaged: Vec<u8>) -> (usize, usize) {
    let recovery = options.open_bytes(damaged).unwrap();
    let (member, original) = (nth(&recovery, 0), &sample.files[0].content);
    assert_eq!(member.condition(), Condition::Partial);
    let output = content_of(&recovery, member);
    for range in member.known().iter().map(|it| it.start as usize..it.end as usize) {
        assert!(output[range.clone()] == original[range.clone()], "{range:?} of {member:?}");
    }
    let mut all = [member.known(), member.likely(), member.unplaced()].concat();
    all.sort_by_key(|range| range.start);
    assert!(all.windows(2).all(|pair| pair[0].end <= pair[1].start));
    assert!(all.iter().all(|range| range.end <= output.len() as u64));
    let total = |ranges: &[Range<u64>]| ranges.iter().map(|it| (it.end - it.start) as usize).sum();
    (total(member.known()), total(member.likely()))
}

#[test]
fn a_sector_of_noise_is_located_with_no_map() {
    for method in WITH_RULES {
        let sample = sample(method);
        assert!(weigh(&sample, quickly(), noisy(&sample.bytes, 4096)).0 > SIZE / 6, "{method}");
    }
}

#[test]
fn known_stops_before_other_damage_in_front_of_a_hole() {
    for method in WITH_RULES {
        let sample = sample(method);
        let holed = zeroed(&sample.bytes, 6144..6656);
        let kinds = [
            noisy(&holed, 3584),
            noisy(&holed, 3333),
            spliced(&holed, 3584..4096, &[]),
            spliced(&holed, 3584..3584, &holed[3072..3584]),
            spliced(&holed, 3700..3705, &[]),
        ];
        for (kind, damaged) in kinds.into_iter().enumerate() {
            let (known, likely) = weigh(&sample, quickly(), damaged);
            assert!(known + likely > SIZE / 6, "{method}, {kind}");
        }
    }
}

#[test]
fn noise_behind_a_hole_does_not_shift_known_bytes() {
    for method in WITH_RULES {
        let sample = sample(method);
        let damaged = noisy(&zeroed(&sample.bytes, 3072..3584), 6144);
        assert!(weigh(&sample, quickly(), damaged).0 > SIZE / 6, "{method}");
    }
}

#[test]
fn damage_that_is_not_located_leaves_bytes_only_likely() {
    let sample = sample(Method::STORE);
    let damaged = flipped(&flipped(&sample.bytes, 1000, 0), 9000, 0);
    assert_eq!(weigh(&sample, quickly(), damaged), (0, SIZE));
}

#[test]
fn stored_bytes_are_known_only_around_stated_holes_in_framed_data() {
    let sample = sample(Method::STORE);
    let holed = zeroed(&sample.bytes, 1024..1536);
    assert_eq!(weigh(&sample, mapped(1024..1536), holed.clone()), (SIZE - 512, 0));
    assert_eq!(weigh(&sample, quickly(), holed.clone()), (0, SIZE - 512));
    assert_eq!(weigh(&sample, mapped(1024..1536), holed[..9000].to_vec()).0, 0);
    assert_eq!(weigh(&sample, mapped(1024..1536), zeroed(&holed, 4096..4608)), (0, SIZE - 1024));
}

#[test]
fn zeros_in_a_stated_hole_cast_no_doubt_on_a_stored_members_own_zeros() {
    let content = zeroed(&content::text(1, SIZE), 3000..5000);
    let sample = Sample::new(vec![file("A.DAT", Method::STORE, content)]);
    let holed = zeroed(&sample.bytes, 1024..1536);
    assert_eq!(weigh(&sample, mapped(1024..1536), holed.clone()), (SIZE - 512, 0));
    // One more blank sector, right behind the stated one, shows that the map has left some out.
    assert_eq!(weigh(&sample, mapped(1024..1536), zeroed(&holed, 1536..2048)).0, 0);
}

#[test]
fn the_last_sector_of_a_cut_file_may_have_an_old_tail() {
    for method in WITH_RULES {
        let sample = sample(method);
        let (known, likely) =
            weigh(&sample, quickly(), [&sample.bytes[..5110], b"older text"].concat());
        assert!(known > SIZE / 6 && likely > 0, "{method}");
    }
}

#[test]
fn added_crs_are_taken_out_of_a_member_that_is_cut_short() {
    let sample = sample(Method::DEFLATE);
    let damaged = replaced(&sample.bytes[..6000], b"\n", b"\r\n");
    assert!(weigh(&sample, quickly(), damaged).0 > SIZE / 3);
}

#[test]
fn a_copy_with_wrong_bytes_takes_nothing_from_what_is_known() {
    for method in WITH_RULES {
        let sample = sample(method);
        let damaged = zeroed(&sample.bytes, 4096..4608);
        let copy = flipped(&flipped(&sample.bytes, 4200, 1), 4400, 1);
        let alone = weigh(&sample, quickly(), damaged.clone()).0;
        let with_copy = weigh(&sample, quickly().with_source("COPY.ZIP", copy), damaged).0;
        assert!(alone > 0 && with_copy >= alone - alone / 10, "{method}");
    }
}

#[test]
fn a_map_that_marks_too_much_leaves_what_the_rules_vouch_for() {
    let sample = sample(Method::DEFLATE);
    assert!(weigh(&sample, mapped(0..8192), noisy(&sample.bytes, 4096)).0 > SIZE / 6);
}

#[test]
fn a_copy_of_bytes_that_no_rule_has_tested_is_not_known() {
    let (text, noise) = (content::text(1, SIZE), content::random(2, 6000));
    let content =
        [&text[..15_000], &noise, &text[15_000..20_000], &noise, &text[20_000..]].concat();
    let sample = Sample::new(vec![file("A.BIN", Method::DEFLATE, content)]);
    let cut = &sample.bytes[..sample.parts[0].data.end - 1001];
    // One wrong bit among the literals of the first noise, which the second repeats.
    for at in (7500..9500).step_by(97) {
        let mut damaged = cut.to_vec();
        damaged[at] ^= 1;
        assert!(weigh(&sample, quickly(), damaged).0 > 5000, "{at}");
    }
}
