//! A copy, a mapfile or a folder of other files can only add to what comes back.

use std::fs;

use oldzip::Method;
use oldzip::collection::Inputs;
use oldzip::recover::Condition::{Intact, Partial, Repaired};
use oldzip::recover::{Collection, Condition, Event, GaveUp, RecoverOptions};

use super::copies::recover_with;
use super::images::file_systems::fragmented;
use super::sample::*;
use crate::images::make::{CLUSTER, DATA, floppy, patched};
use crate::support::{content, tree};

fn one(method: Method, content: Vec<u8>) -> Sample {
    Sample::new(vec![file("A.DAT", method, content)])
}

/// Enough to mend a member from a copy, as `one_sound_copy_is_found_behind_many_damaged_ones` shows.
fn briefly() -> RecoverOptions {
    RecoverOptions::new().budget(1 << 20)
}

/// The conditions of the members of each file, when they are recovered as one folder.
fn in_a_folder(files: &[&[u8]]) -> Vec<Vec<Condition>> {
    let folder = tempfile::tempdir().unwrap();
    for (number, bytes) in files.iter().enumerate() {
        tree::write(folder.path(), &format!("{number:03}.DAT"), bytes);
    }
    let mut all = Vec::new();
    let collect = |event: Event<'_>| {
        if let Event::Recovered { recovery, .. } = event {
            all.push(conditions(recovery));
        }
    };
    Collection::new(briefly()).run(Inputs::paths([folder.path()]), collect).unwrap();
    all
}

#[test]
fn a_copy_full_of_disputes_leaves_a_flip_its_budget() {
    for method in OLD_METHODS {
        let sample = one(method, content::executable(1, 2500));
        let data = sample.parts[0].data.clone();
        let flip = data.end - 200;
        let damaged = flipped(&sample.bytes, flip, 3);
        let places = (data.start + 300..data.end).step_by(23);
        let copy = places.fold(damaged.clone(), |bytes, at| flipped(&bytes, at, 1));
        let options = || RecoverOptions::new().budget(16 << 20);
        sample.is_all_in(&recover_with(options(), damaged.clone(), &[]));
        sample.is_all_in(&recover_with(options(), damaged, &[copy]));
    }
}

#[test]
fn a_search_that_uses_up_the_odds_leaves_a_copy_its_turn() {
    let sample = one(Method::STORE, content::text(1, 20_000));
    let noisy = spliced(&sample.bytes, 5000..5100, &content::random(1, 100));
    assert_eq!(nth(&recover(noisy.clone()), 0).gave_up(), Some(GaveUp::Odds));
    let copy = replaced(&sample.bytes, b"\n", b"\r\n");
    sample.is_all_in(&recover_with(RecoverOptions::new(), noisy, &[copy]));
}

#[test]
fn a_copy_that_can_be_repaired_alone_serves_as_a_whole_one() {
    let sample = Sample::mixed(2, 3000);
    let cut = sample.bytes[..sample.parts[2].data.start + 100].to_vec();
    let flip = sample.parts[3].data.end - 50;
    for copy in [replaced(&sample.bytes, b"\n", b"\r\n"), flipped(&sample.bytes, flip, 2)] {
        let recovery = recover_with(RecoverOptions::new(), cut.clone(), &[copy]);
        sample.is_all_in(&recovery);
        assert_eq!(conditions(&recovery), [Intact, Intact, Repaired, Repaired, Repaired]);
    }
}

#[test]
fn the_candidates_of_a_copys_own_repair_count_toward_the_odds() {
    let sample = one(Method::STORE, content::random(1, 4000));
    let copy = flipped(&sample.bytes, 1000, 2);
    let candidates = |recovery| nth(&recovery, 0).repair().unwrap().candidates();
    let alone = candidates(recover(copy.clone()));
    let aided = recover_with(RecoverOptions::new(), sample.bytes[..500].into(), &[copy]);
    assert!(alone > 20_000 && candidates(aided) >= alone);
}

#[test]
fn the_bytes_in_a_stated_hole_are_tried() {
    for method in OLD_METHODS {
        let sample = one(method, content::executable(3, 2500));
        let options = RecoverOptions::new().budget(64 << 20).unreadable(Some(512..1024));
        sample.is_all_in(&options.open_bytes(flipped(&sample.bytes, 1000, 6)).unwrap());
    }
}

#[test]
fn the_tables_in_a_stated_hole_are_tried() {
    let sample = Sample::mixed(4, 3000);
    let Some(disk) = fragmented("A.ZIP", &sample.bytes) else { return };
    let options = RecoverOptions::new().budget(0).unreadable(Some(0..DATA as u64));
    sample.is_all_in(&options.open_bytes(disk.bytes()).unwrap());
}

#[test]
fn zeros_that_fill_a_sector_do_not_stop_the_search_for_a_flip() {
    let start = one(Method::STORE, vec![1]).parts[0].data.start;
    let content = [content::random(1, 2048 - start), vec![0; 512], content::random(2, 4000)];
    let sample = one(Method::STORE, content.concat());
    assert!(sample.bytes[2048..2560] == [0; 512]);
    sample.comes_back_from(flipped(&sample.bytes, 5000, 4));
}

#[test]
fn a_file_is_no_copy_of_itself() {
    let twice = ["A.TXT", "B.TXT"].map(|name| file(name, Method::STORE, content::text(1, 3000)));
    let damaged = zeroed(&Sample::new(twice.into()).bytes, 1024..1536);
    assert_eq!(conditions(&recover(damaged.clone())), [Partial, Intact]);
    assert_eq!(in_a_folder(&[&damaged, &damaged]), [[Partial, Intact]; 2]);

    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("A.ZIP"), damaged).unwrap();
    let recovery = RecoverOptions::new().with(folder.path()).open(folder.path().join("A.ZIP"));
    assert_eq!(conditions(&recovery.unwrap()), [Partial, Intact]);
}

#[test]
fn stale_records_on_a_sound_disk_are_not_mended_from_its_folder() {
    let (live, old) = (Sample::mixed(5, 900), Sample::mixed(6, 900));
    let Some(disk) = floppy(&[("LIVE.ZIP", live.bytes)]) else { return };
    let disk = patched(&disk, DATA + 100 * CLUSTER, &old.bytes[old.directory() - 100..]);
    assert_eq!(conditions(&briefly().open_bytes(disk.clone()).unwrap()), [Intact; 5]);
    assert_eq!(in_a_folder(&[&disk, &old.bytes]), [[Intact; 5]; 2]);
}

#[test]
fn one_sound_copy_is_found_behind_many_damaged_ones() {
    let sample = one(Method::IMPLODE, content::text(7, 4000));
    let damaged = zeroed(&sample.bytes, 512..1024);
    let mut files = vec![&damaged[..]; 100];
    files.push(&sample.bytes);
    assert_eq!(in_a_folder(&files)[..100], [[Repaired]; 100]);
}
