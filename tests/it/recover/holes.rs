//! Lost sectors: how they are located, and what is known of a member around them.

use std::io;
use std::ops::Range;

use oldzip::recover::Condition::{Intact, Partial};
use oldzip::recover::{Member, Problem, RecoverOptions, Recovery};
use oldzip::write::WriteOptions;
use oldzip::{ErrorKind, Method, ReadOptions, Source};
use proptest::prelude::*;

use super::sample::*;
use crate::support::content;
use crate::support::outside::peer;
use crate::support::streams::seeded;

const SECTOR: usize = 512;
const RESYNCHRONISING: [Method; 3] = [Method::REDUCE4, Method::IMPLODE, Method::DEFLATE];
const FILLERS: [&[u8]; 4] = [b"\0", b"\xf6", b"\xe5", b"-=[BAD SECTOR]=-"];

fn one(method: Method) -> Sample {
    Sample::new(vec![file("A.EXE", method, content::executable(1, 20_000))])
}

fn sector(number: usize) -> Range<usize> {
    number * SECTOR..(number + 1) * SECTOR
}

fn filled(bytes: &[u8], range: Range<usize>, filler: &[u8]) -> Vec<u8> {
    spliced(bytes, range.clone(), &filler.repeat(range.len())[..range.len()])
}

fn quickly() -> RecoverOptions {
    RecoverOptions::new().budget(0)
}

fn mapped(hole: &Range<usize>) -> RecoverOptions {
    quickly().unreadable(Some(hole.start as u64..hole.end as u64))
}

/// How many bytes are known, after checking that they are right. Likely bytes must be right too, but
/// for their slack.
#[track_caller]
fn known_in(recovery: &Recovery, member: &Member, original: &[u8]) -> usize {
    let output = content_of(recovery, member);
    assert_eq!(output.len() as u64, member.recovered_size());
    let as_indexes = |range: &Range<u64>| range.start as usize..range.end as usize;
    for (ranges, slack) in [(member.known(), 0), (member.likely(), member.slack() as usize)] {
        for range in ranges.iter().map(as_indexes) {
            let shifted = |shift| original.get(range.start.checked_sub(shift)?..range.end - shift);
            let is_right = (0..=slack).any(|shift| shifted(shift) == Some(&output[range.clone()]));
            assert!(is_right, "{range:?} of {member:?}");
        }
    }
    total(member.known())
}

/// The same for the bytes that are known or likely.
#[track_caller]
fn right_in(recovery: &Recovery, member: &Member, original: &[u8]) -> usize {
    known_in(recovery, member, original) + total(member.likely())
}

fn total(ranges: &[Range<u64>]) -> usize {
    ranges.iter().map(|range| (range.end - range.start) as usize).sum()
}

#[test]
fn every_filler_marks_a_hole_and_the_content_goes_on_after_it() {
    for method in RESYNCHRONISING {
        let sample = one(method);
        for filler in FILLERS {
            let recovery = quickly().open_bytes(filled(&sample.bytes, sector(6), filler)).unwrap();
            let member = nth(&recovery, 0);
            assert_eq!((member.condition(), member.recovered_size()), (Partial, 20_000));
            assert!(matches!(member.problem(), Some(Problem::Holes(512..520))), "{member:?}");
            assert!(right_in(&recovery, member, &sample.files[0].content) > 10_000, "{method}");
        }
    }
}

#[test]
fn a_map_makes_a_hole_of_noise() {
    for method in OLD_METHODS {
        let sample = one(method);
        let damaged = spliced(&sample.bytes, sector(9), &content::random(1, SECTOR));
        let recovery = mapped(&sector(9)).open_bytes(damaged).unwrap();
        let known = right_in(&recovery, nth(&recovery, 0), &sample.files[0].content);
        match method {
            Method::STORE => assert_eq!(known, 20_000 - SECTOR),
            Method::SHRINK => assert_eq!(known as u64, nth(&recovery, 0).recovered_size()),
            _ => assert!(known > 10_000, "{method}: {known}"),
        }
    }
}

#[test]
fn a_map_does_not_spoil_a_member_that_checks_out() {
    let recovery = mapped(&sector(3)).open_bytes(one(Method::IMPLODE).bytes).unwrap();
    assert_eq!(conditions(&recovery), [Intact]);
    assert_eq!(nth(&recovery, 0).known().first(), Some(&(0..20_000)));
}

#[test]
fn a_run_in_stored_data_is_a_hole_only_if_it_fills_sectors() {
    let text = content::text(1, 6000);
    let sample = Sample::new(vec![file("A.TXT", Method::STORE, text.clone())]);
    for filler in FILLERS {
        let recovery = quickly().open_bytes(filled(&sample.bytes, sector(4), filler)).unwrap();
        assert_eq!(right_in(&recovery, nth(&recovery, 0), &text), 6000 - SECTOR);
    }
    let sample = Sample::new(vec![file("A.BIN", Method::STORE, zeroed(&text, 1000..2500))]);
    let recovery = quickly().open_bytes(spliced(&sample.bytes, 4000..4005, b"noise")).unwrap();
    assert_eq!(nth(&recovery, 0).known(), []);
}

#[test]
fn content_between_two_holes_is_kept_but_not_vouched_for() {
    let sample = one(Method::IMPLODE);
    let recovery =
        quickly().open_bytes(zeroed(&zeroed(&sample.bytes, sector(3)), sector(12))).unwrap();
    let member = nth(&recovery, 0);
    assert!(known_in(&recovery, member, &sample.files[0].content) > 3000);
    let [between] = member.unplaced() else { panic!("{:?}", member.unplaced()) };
    assert!(between.end - between.start > 3000);
    assert!(member.known().iter().all(|it| it.end <= between.start || it.start >= between.end));
}

#[test]
fn a_hole_across_two_members_leaves_the_start_of_one_and_the_end_of_the_other() {
    let one = |seed| file(&format!("{seed}.TXT"), Method::STORE, content::text(seed, 2200));
    let sample = Sample::new(vec![one(1), one(2)]);
    let recovery = quickly().open_bytes(zeroed(&sample.bytes, sector(4))).unwrap();
    let known = [0, 1].map(|it| right_in(&recovery, nth(&recovery, it), &sample.files[it].content));
    assert_eq!(known, [2048 - sample.parts[0].data.start, sample.parts[1].data.end - 2560]);
}

#[test]
fn the_start_of_a_cut_member_is_known_but_not_the_padding_after_it() {
    for method in OLD_METHODS {
        let sample = one(method);
        let recovery = quickly().open_bytes([&sample.bytes[..4000], &[0x1a; 96]].concat()).unwrap();
        let count = if method == Method::STORE { right_in } else { known_in };
        assert!(count(&recovery, nth(&recovery, 0), &sample.files[0].content) > 2000, "{method}");
    }
}

#[test]
fn under_a_password_only_the_start_is_known() {
    let sample = Sample::with(one(Method::DEFLATE).files, &WriteOptions::new().password("sesame"));
    let options = quickly().read_options(ReadOptions::new().password("sesame"));
    let recovery = options.open_bytes(zeroed(&sample.bytes, sector(9))).unwrap();
    let known = known_in(&recovery, nth(&recovery, 0), &sample.files[0].content);
    assert!(known > 3000 && known as u64 == nth(&recovery, 0).recovered_size());
}

#[test]
fn a_name_in_a_hole_gives_way_to_the_other_records() {
    let sample = Sample::mixed(1, 300);
    let hole = sample.parts[4].central + 38..sample.bytes.len();
    let recovery = mapped(&hole).open_bytes(filled(&sample.bytes, hole.clone(), b"\xe5")).unwrap();
    assert_eq!(sample.sound_in(&recovery).len(), 5);
}

#[test]
fn a_hole_over_the_last_header_is_a_loss_where_no_directory_follows() {
    let sample = Sample::mixed(1, 4000);
    let hole = sample.parts[4].header..sample.parts[4].header + SECTOR;
    let recovery =
        mapped(&hole).open_bytes(zeroed(&sample.without_directory(), hole.clone())).unwrap();
    assert_eq!((sample.sound_in(&recovery).len(), recovery.is_complete()), (4, false));
}

#[test]
fn a_hole_over_the_first_header_is_a_loss_where_no_directory_follows() {
    let (sample, hole) = (Sample::mixed(1, 4000), 0..SECTOR);
    for options in [mapped(&hole), quickly()] {
        let recovery =
            options.open_bytes(zeroed(&sample.without_directory(), hole.clone())).unwrap();
        assert_eq!((sample.sound_in(&recovery).len(), recovery.is_complete()), (4, false));
    }
}

#[test]
fn a_header_that_runs_into_a_blank_end_is_a_loss() {
    let sample = Sample::mixed(1, 4000);
    let blank = sample.parts[2].header + 20..sample.bytes.len();
    assert!(!quickly().open_bytes(zeroed(&sample.bytes, blank)).unwrap().is_complete());
}

#[test]
fn zeroed_sectors_in_a_stored_member_that_is_cut_short_are_not_even_likely() {
    // The content's own zeros hide where the hole ends.
    let content = zeroed(&content::random(1, 6000), 2500..2700);
    let sample = Sample::new(vec![file("A", Method::STORE, content)]);
    let recovery = quickly().open_bytes(zeroed(&sample.bytes[..5000], 2048..2560)).unwrap();
    let start = sample.parts[0].data.start as u64;
    assert_eq!(nth(&recovery, 0).likely(), [0..2048 - start, 2700..5000 - start]);
}

#[test]
fn a_file_that_has_lost_its_middle_is_not_taken_for_one_cut_short() {
    let sample = Sample::new(vec![file("A", Method::STORE, content::random(1, 6000))]);
    let damaged = spliced(&sample.bytes, 2048..sample.directory() + 10, &[]);
    assert_eq!(nth(&quickly().open_bytes(damaged).unwrap(), 0).known(), []);
}

#[test]
fn the_descriptor_tells_where_stored_data_starts_whose_header_is_gone() {
    let (Some(mut zip), folder) = (peer("zip"), tempfile::tempdir().unwrap()) else { return };
    let content = content::random(1, 3000);
    std::fs::write(folder.path().join("A"), content::random(2, 500)).unwrap();
    std::fs::write(folder.path().join("B"), &content).unwrap();
    // Info-ZIP's local extra field is four bytes longer than its central one.
    zip.current_dir(folder.path()).args(["-q", "-0", "-fd", "a.zip", "A", "B"]);
    assert!(zip.status().unwrap().success());
    let bytes = std::fs::read(folder.path().join("a.zip")).unwrap();
    let header = bytes.windows(4).rposition(|it| it == b"PK\x03\x04").unwrap();
    let recovery = quickly().open_bytes(zeroed(&bytes, header..3 * SECTOR)).unwrap();
    let [Range { start, end: 3000 }] = nth(&recovery, 1).likely()[..] else {
        panic!("{recovery:#?}")
    };
    let start = start as usize;
    assert!(content_of(&recovery, nth(&recovery, 1))[start..] == content[start..]);
}

#[test]
fn a_piece_of_a_directory_does_not_place_members_whose_headers_are_gone() {
    let small = |number| file(&format!("{number}.BAT"), Method::STORE, content::text(number, 40));
    let sample = Sample::new((1..40).map(small).collect());
    let (first, directory) = (sample.parts[3].header, sample.directory());
    for end in (directory + 600..directory + 700).step_by(7) {
        let damaged = zeroed(&sample.bytes[..end + 400], first..end);
        let recovery = quickly().open_bytes(damaged).unwrap();
        let mut unsound = recovery.members().filter(|it| !it.condition().is_sound());
        assert!(unsound.all(|it| it.known().is_empty()), "{end}");
    }
}

#[test]
fn a_hole_to_the_end_is_a_loss_only_if_it_took_more_than_the_directory() {
    let sample = Sample::mixed(1, 4000);
    let (third, directory) = (sample.parts[2].header, sample.directory());
    for (start, is_complete) in
        [(third, false), (third + 2, false), (third + 9, false), (directory, true)]
    {
        let hole = start..sample.bytes.len();
        let recovery = mapped(&hole).open_bytes(zeroed(&sample.bytes, hole.clone())).unwrap();
        assert_eq!(recovery.is_complete(), is_complete, "{start}: {recovery:#?}");
    }
}

/// Fails every read that touches its bad range.
struct FailingDisk(Vec<u8>, Range<u64>);

impl Source for FailingDisk {
    fn length(&self) -> u64 {
        self.0.length()
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        match position < self.1.end && position + buffer.len() as u64 > self.1.start {
            true => Err(io::Error::from_raw_os_error(5)),
            false => self.0.read_at(position, buffer),
        }
    }
}

#[test]
fn a_read_error_is_a_hole_and_the_other_members_go_on() {
    let sample = Sample::mixed(1, 4000);
    let recovery = quickly().open_source(FailingDisk(sample.bytes.clone(), 1100..1600)).unwrap();
    assert_eq!(recovery.read_errors().first(), Some(&(1024..2048)));
    assert_eq!(sample.sound_in(&recovery).len(), 4);
    assert_eq!(known_in(&recovery, nth(&recovery, 0), &sample.files[0].content), 4000 - 1024);

    let error = quickly().open_source(FailingDisk(sample.bytes, 0..u64::MAX)).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Read(_)), "{error}");
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn wherever_the_holes_are_what_is_known_is_right(
        holes in prop::collection::vec((any::<prop::sample::Index>(), 1..900usize), 1..4),
        has_directory: bool,
        has_descriptors: bool,
    ) {
        let plain = Sample::mixed(2, 3000);
        let sample = if has_descriptors { plain.with_descriptors(b"PK\x07\x08") } else { plain };
        let mut damaged = if has_directory { sample.bytes.clone() } else { sample.without_directory() };
        let mut options = quickly();
        for (place, length) in holes {
            let start = place.index(damaged.len());
            let hole = start..damaged.len().min(start + length);
            damaged = spliced(&damaged, hole.clone(), &content::random(1, hole.len()));
            options = options.unreadable(Some(hole.start as u64..hole.end as u64));
        }
        let recovery = options.open_bytes(damaged).unwrap();
        for member in recovery.members().filter(|member| !member.known().is_empty()) {
            let index = sample.parts.iter().position(|it| it.header as u64 == member.offset());
            let (output, original) =
                (content_of(&recovery, member), &sample.files[index.unwrap()].content);
            for range in member.known().iter().map(|it| it.start as usize..it.end as usize) {
                prop_assert!(output[range.clone()] == original[range]);
            }
        }
    }
}
