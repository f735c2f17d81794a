//! Lost bytes that come from other copies of an archive.

use oldzip::Method;
use oldzip::recover::{Condition, Damage, GaveUp, Member, Problem, RecoverOptions, Recovery};
use oldzip::write::WriteOptions;

use super::sample::*;
use crate::support::content::{self, Rng};

/// The copies are called `B`, `C` and so on.
#[track_caller]
pub fn recover_with(options: RecoverOptions, input: Vec<u8>, copies: &[Vec<u8>]) -> Recovery {
    let named = ('B'..).map(String::from).zip(copies.iter().cloned());
    let options = named.fold(options, |options, (name, copy)| options.with_source(name, copy));
    options.open_bytes(input).unwrap()
}

#[track_caller]
fn merged(input: Vec<u8>, copies: &[Vec<u8>]) -> Recovery {
    recover_with(RecoverOptions::new().budget(64 << 20), input, copies)
}

/// The middle member's data covers the bytes from 1024 to 4608.
fn around(method: Method) -> Sample {
    let small = |name, seed| file(name, Method::IMPLODE, content::text(seed, 700));
    let large = file("LARGE", method, content::executable(2, 9000));
    let sample = Sample::new(vec![small("FIRST", 1), large, small("LAST", 3)]);
    assert!(sample.parts[1].data.start < 1024 && sample.parts[1].data.end > 4608);
    sample
}

fn noisy(bytes: &[u8], sectors: &[usize]) -> Vec<u8> {
    let spoil = |bytes: Vec<u8>, sector: &usize| {
        spliced(&bytes, sector * 512..sector * 512 + 512, &content::random(*sector as u64, 512))
    };
    sectors.iter().fold(bytes.to_vec(), spoil)
}

/// Each patch as its range in the file, and its copy's name.
fn patches(sample: &Sample, member: &Member) -> Vec<(usize, usize, String)> {
    let in_file = |at: u64| sample.parts[1].data.start + at as usize;
    let patch = |it: &oldzip::recover::Patch| {
        (in_file(it.range().start), in_file(it.range().end), it.file().display().to_string())
    };
    member.patches().iter().map(patch).collect()
}

fn names(recovery: &Recovery) -> Vec<&str> {
    recovery.members().map(|member| member.entry().name()).collect()
}

#[test]
fn each_copy_gives_the_sectors_that_the_other_has_lost() {
    for method in OLD_METHODS {
        let sample = around(method);
        let copy = [vec![1; 77], zeroed(&sample.bytes, 1536..2048)].concat();
        let recovery = merged(zeroed(&sample.bytes, 1024..1536), &[copy]);
        sample.is_all_in(&recovery);
        let (member, repair) = (nth(&recovery, 1), nth(&recovery, 1).repair().unwrap());
        let taken = patches(&sample, member);
        assert!(
            taken.iter().all(|(start, end, file)| *start >= 1024 && *end <= 1536 && file == "B")
        );
        assert_eq!(member.patches()[0].offset(), taken[0].0 as u64 + 77);
        assert_eq!(repair.changes()[0].damage(), Damage::WrongBytes);
    }
}

#[test]
fn the_crc_chooses_between_neighbouring_sectors_of_noise() {
    for method in OLD_METHODS {
        let sample = around(method);
        let copy = noisy(&sample.bytes, &[3, 4, 7]);
        sample.is_all_in(&merged(noisy(&sample.bytes, &[2, 5, 8]), &[copy]));
    }
}

#[test]
fn three_copies_vote_on_each_byte() {
    let (sample, mut rng) = (around(Method::DEFLATE), Rng(1));
    let mut copies = vec![sample.bytes.clone(); 3];
    for at in (1024..1100).chain((1100..4000).step_by(23)) {
        copies[rng.below(3)][at] ^= 1 + rng.below(255) as u8;
    }
    let recovery = merged(copies[0].clone(), &copies[1..]);
    sample.is_all_in(&recovery);
    assert!(nth(&recovery, 1).repair().unwrap().candidates() < 10);
}

#[test]
fn the_crc_overrules_a_majority() {
    let sample = around(Method::IMPLODE);
    let copies = [noisy(&sample.bytes, &[2, 4]), noisy(&sample.bytes, &[6])];
    sample.is_all_in(&merged(noisy(&sample.bytes, &[2]), &copies));
}

#[test]
fn copies_that_have_lost_neighbouring_sectors_are_joined_in_either_order() {
    let sample = around(Method::IMPLODE);
    let without = |at| spliced(&sample.bytes, at..at + 512, &[]);
    for (first, second) in [(1536, 2048), (2048, 1536)] {
        sample.is_all_in(&merged(without(first), &[without(second)]));
    }
}

#[test]
fn copies_that_have_lost_or_gained_bytes_are_aligned() {
    let sample = around(Method::IMPLODE);
    let without = |bytes: &[u8], at, count| spliced(bytes, at..at + count, &[]);
    let inputs = [
        without(&without(&sample.bytes, 4000, 512), 1100, 512),
        spliced(&sample.bytes, 1500..1500, b"+++ NO CARRIER"),
    ];
    let copies = [without(&sample.bytes, 2500, 512), zeroed(&sample.bytes, 2560..3072)];
    for (input, copy) in inputs.iter().flat_map(|it| copies.iter().map(move |copy| (it, copy))) {
        let recovery = merged(input.clone(), std::slice::from_ref(copy));
        sample.is_all_in(&recovery);
        assert_eq!(nth(&recovery, 1).condition(), Condition::Repaired);
    }
}

#[test]
fn a_head_and_a_tail_make_the_whole_in_either_order() {
    let plain = around(Method::REDUCE4);
    for sample in [plain.with_descriptors(b"PK\x07\x08"), plain.with_descriptors(b""), plain] {
        for overlap in [0, 300] {
            let (head, tail) =
                (sample.bytes[..2000 + overlap].to_vec(), sample.bytes[2000..].to_vec());
            sample.is_all_in(&merged(head.clone(), std::slice::from_ref(&tail)));
            sample.is_all_in(&merged(tail, &[head]));
        }
    }
}

#[test]
fn a_head_counts_even_if_it_ends_in_a_first_member_with_long_follower_sets() {
    // Each byte has the same 8 followers throughout, so all 256 get a set.
    let (mut rng, mut last) = (Rng(1), 0_u8);
    let mut next = |_| {
        last = last.wrapping_mul(5).wrapping_add(rng.below(8) as u8);
        last
    };
    let sample =
        Sample::new(vec![file("A", Method::REDUCE4, (0..20_000).map(&mut next).collect())]);
    sample.is_all_in(&merged(sample.bytes[..6000].into(), &[sample.bytes[5000..].into()]));
}

#[test]
fn a_piece_with_no_record_is_placed_by_its_overlap_or_its_length() {
    let sample = around(Method::SHRINK);
    let piece = |range: std::ops::Range<usize>| sample.bytes[range].to_vec();
    let tail = piece(4000..sample.bytes.len());
    for middle in [vec![piece(2900..4000), piece(1900..3000)], vec![piece(2000..4000)]] {
        sample.is_all_in(&merged(piece(0..2000), &[middle, vec![tail.clone()]].concat()));
    }
}

#[test]
fn a_copy_with_neither_record_of_a_member_is_placed_by_a_neighbour() {
    let sample = around(Method::IMPLODE);
    let copy = sample.bytes[1500..sample.directory()].to_vec();
    sample.is_all_in(&merged(noisy(&sample.bytes, &[4, 6]), &[copy]));
}

#[test]
fn a_directory_alone_names_the_members_whose_headers_are_gone() {
    let sample = around(Method::IMPLODE);
    let header = sample.parts[1].header..sample.parts[1].data.start;
    let input = zeroed(&sample.without_directory(), header);
    assert!(!recover(input.clone()).is_complete());
    let recovery = merged(input, &[sample.bytes[sample.directory()..].into()]);
    sample.is_all_in(&recovery);
    assert_eq!(conditions(&recovery), [Condition::Intact; 3]);
    assert_eq!(recovery.archives()[0].completed_from(), Some("B".as_ref()));
}

#[test]
fn members_that_only_a_copy_has_come_back_on_both_sides() {
    let sample = Sample::mixed(1, 900);
    let middle = sample.bytes[sample.parts[1].data.start + 99..sample.parts[3].header].to_vec();
    for copy in [sample.bytes.clone(), sample.without_directory()] {
        sample.is_all_in(&merged(middle.clone(), &[copy]));
    }
}

#[test]
fn an_archive_that_only_shares_members_gives_none_of_its_own() {
    let files = Sample::mixed(1, 900).files;
    let of = |indexes: &[usize]| Sample::new(indexes.iter().map(|it| files[*it].clone()).collect());
    let sample = of(&[0, 1, 2]);
    let cut = sample.bytes[..sample.parts[1].data.start + 99].to_vec();
    for others in [&[0, 3, 4][..], &[3, 0, 1, 4], &[0, 3, 1, 4], &[1, 0, 4]] {
        for copy in [of(others).bytes, of(others).without_directory()] {
            assert_eq!(
                names(&merged(cut.clone(), &[copy])),
                ["FILE0.EXE", "FILE1.EXE"],
                "{others:?}"
            );
        }
    }
    // The start of its own directory shows that it has no more.
    let ended = sample.bytes[..sample.directory() + 9].to_vec();
    assert_eq!(names(&merged(ended, &[of(&[0, 1, 2, 3]).bytes])).len(), 3);
    // It could have been either of two.
    let recovery = merged(cut, &[of(&[0, 1, 2, 3]).bytes, of(&[0, 1, 2, 4]).bytes]);
    assert_eq!(names(&recovery), ["FILE0.EXE", "FILE1.EXE", "FILE2.EXE"]);
    assert!(!recovery.archives()[0].has_directory());
}

#[test]
fn a_hole_that_all_copies_have_is_read_around_in_the_merged_data() {
    for method in [Method::STORE, Method::IMPLODE] {
        let sample = around(method);
        let both = zeroed(&sample.bytes, 3072..3584);
        let input = zeroed(&both[..4200], 1024..1536);
        let recovery = merged(input, &[zeroed(&both, 2048..2560)]);
        let (member, alone) = (nth(&recovery, 1), recover(both));
        assert!(matches!(member.problem(), Some(Problem::Holes(512..600))), "{member:?}");
        assert!(!member.known().is_empty() && !member.patches().is_empty());
        // Stored data around a guessed hole is known only where two copies agree on it.
        match method {
            Method::STORE => assert_eq!(nth(&alone, 1).known(), []),
            _ => assert_eq!(member.known(), nth(&alone, 1).known()),
        }
        assert!(content_of(&recovery, member) == content_of(&alone, nth(&alone, 1)));
    }
}

#[test]
fn what_copies_dispute_or_merely_repeat_is_not_vouched_for() {
    let sample = around(Method::STORE);
    let input = noisy(&sample.bytes, &[2, 6]);
    let options = RecoverOptions::new().budget(1 << 20).unreadable(Some(1024..1536));
    let recovery = recover_with(options, input, &[noisy(&sample.bytes, &[2, 8])]);
    let (member, truth) = (nth(&recovery, 1), &sample.files[1].content);
    let output = content_of(&recovery, member);
    assert_eq!(member.known().len(), 4);
    for range in member.known().iter().map(|it| it.start as usize..it.end as usize) {
        assert!(output[range.clone()] == truth[range]);
    }
}

#[test]
fn two_copies_with_too_many_disputes_get_only_a_short_search() {
    let sample = around(Method::DEFLATE);
    let mut copies = [sample.bytes.clone(), sample.bytes.clone()];
    (1024..4000).step_by(31).for_each(|at| copies[at % 2][at] ^= 0x55);
    let recovery =
        recover_with(RecoverOptions::new().budget(4 << 20), copies[0].clone(), &copies[1..]);
    assert_eq!(nth(&recovery, 1).condition(), Condition::Partial);
    assert_ne!(nth(&recovery, 1).gave_up(), None::<GaveUp>);
}

#[test]
fn encrypted_copies_are_merged_with_the_password_and_listed_without() {
    let locked = WriteOptions::new().password("sesame");
    let sample = Sample::with(around(Method::IMPLODE).files, &locked);
    let (head, tail) = (sample.bytes[..3000].to_vec(), [zeroed(&sample.bytes, 1024..1536)]);
    let options = RecoverOptions::new().read_options(oldzip::ReadOptions::new().password("sesame"));
    sample.is_all_in(&recover_with(options, head.clone(), &tail));
    assert_eq!(conditions(&merged(head, &tail)), [Condition::Unverified; 3]);
}

#[test]
fn a_copy_that_went_through_a_transfer_is_seen_with_that_undone() {
    let sample = around(Method::IMPLODE);
    let copy = replaced(&zeroed(&sample.bytes, 2048..2560), b"\xff", b"\xff\xff");
    sample.is_all_in(&merged(zeroed(&sample.bytes, 1024..1536), &[copy]));
}
