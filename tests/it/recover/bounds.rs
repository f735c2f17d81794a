//! Limits, bombs, interrupts, and input that is nothing but trouble.

use oldzip::recover::Condition::{Intact, Lost, Unverified};
use oldzip::recover::{GaveUp, Problem, RecoverOptions, Recovery};
use oldzip::{ErrorKind, Limit, Method, Monitor, ReadOptions};
use proptest::collection::vec;
use proptest::prelude::*;

use super::sample::*;
use crate::support::content;
use crate::support::streams::seeded;

fn limited(limit: Limit, value: u64) -> RecoverOptions {
    RecoverOptions::new().read_options(ReadOptions::new().limit(limit, value))
}

fn output_of(recovery: &Recovery) -> u64 {
    recovery.members().map(|member| member.recovered_size()).sum()
}

#[test]
fn output_members_and_memory_are_limited() {
    let sample = Sample::mixed(1, 1000);
    let recovery = limited(Limit::Output, 3500).open_bytes(sample.bytes.clone()).unwrap();
    assert_eq!(conditions(&recovery), [Intact, Intact, Intact, Unverified, Unverified]);

    let error = limited(Limit::Members, 4).open_bytes(sample.without_directory()).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::LimitExceeded { limit: Limit::Members, .. }));

    let recovery = limited(Limit::Memory, 500).open_bytes(flipped(&sample.bytes, 99, 0)).unwrap();
    assert_eq!(nth(&recovery, 0).gave_up(), Some(GaveUp::Memory));
}

#[test]
fn records_that_share_one_members_data_are_refused() {
    let sample = Sample::new(vec![file("A", Method::DEFLATE, vec![0; 100_000])]);
    let record = &sample.bytes[sample.directory()..sample.bytes.len() - 22];
    let bomb = [sample.without_directory(), record.repeat(50)].concat();
    for bomb in [flipped(&flipped(&bomb, 90, 0), 99, 0), bomb] {
        let recovery = RecoverOptions::new().budget(0).open_bytes(bomb).unwrap();
        assert!(output_of(&recovery) <= 100_000);
        let is_refused = |problem: &Problem| matches!(problem, Problem::Failed(it) if matches!(it.kind(), ErrorKind::Overlap));
        assert_eq!(
            recovery.members().filter(|it| it.problem().is_some_and(is_refused)).count(),
            49
        );
    }
}

#[test]
fn a_member_that_quotes_the_next_one_is_not_paid_twice() {
    let inner = Sample::new(vec![file("B", Method::STORE, content::random(1, 5000))]);
    let outer = Sample::new(vec![file("A", Method::STORE, inner.without_directory())]);
    let mut record = inner.bytes[inner.directory()..inner.bytes.len() - 22].to_vec();
    set_field(&mut record, 42, outer.parts[0].data.start);
    let end = outer.bytes.len() - 22;
    assert_eq!(conditions(&recover(spliced(&outer.bytes, end..end, &record))), [Intact, Lost]);
}

#[test]
fn floods_of_signatures_and_of_huge_claims_hide_nothing_and_yield_no_more_than_they_hold() {
    let sample = Sample::mixed(2, 500);
    let claiming = |length| {
        let mut header = sample.bytes[..sample.parts[0].data.start].to_vec();
        set_field(&mut header, 18, length);
        set_field(&mut header, 22, length);
        [header, vec![1; 20]].concat()
    };
    let mut record = sample.bytes[sample.directory()..sample.parts[1].central].to_vec();
    record[30..34].fill(0xff);
    let signatures = [b"PK\x03\x04", b"PK\x01\x02", b"PK\x05\x06"].map(|it| it.to_vec());
    for unit in signatures.into_iter().chain([claiming(400_001), claiming(0xfff_ffff), record]) {
        let flood = unit.repeat((1 << 20) / unit.len());
        let recovery = recover([flood, sample.bytes.clone()].concat());
        assert_eq!(sample.sound_in(&recovery).len(), 5);
        assert!(output_of(&recovery) <= (1 << 20) + 2500);
    }
}

#[test]
fn many_hopeless_members_share_one_budget() {
    let one = |seed| file(&format!("{seed}.EXE"), Method::IMPLODE, content::executable(seed, 4000));
    let sample = Sample::new((0..40).map(one).collect());
    let spoil =
        |bytes: Vec<u8>, it: &Parts| spliced(&bytes, it.data.end - 9..it.data.end - 4, b"noise");
    let (budget, search) = (1 << 25, Monitor::new());
    let options = RecoverOptions::new().budget(budget).search_monitor(search.clone());
    let recovery =
        options.open_bytes(sample.parts.iter().fold(sample.bytes.clone(), spoil)).unwrap();
    assert!(recovery.members().all(|member| member.gave_up() == Some(GaveUp::Budget)));
    assert!((budget / 2..budget + budget / 8).contains(&search.bytes_done()));
}

#[test]
fn an_interrupt_stops_the_scan_and_the_search() {
    let sample = Sample::new(vec![file("A.EXE", Method::IMPLODE, content::executable(1, 300_000))]);
    let damaged = spliced(&sample.bytes, 90_000..90_005, b"noise");
    let (monitor, search) = (Monitor::new(), Monitor::new());
    let options = RecoverOptions::new()
        .read_options(ReadOptions::new().monitor(monitor.clone()))
        .search_monitor(search.clone())
        .budget(u64::MAX);
    let is_cancelled =
        |bytes| matches!(options.open_bytes(bytes).unwrap_err().kind(), ErrorKind::Cancelled);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while search.bytes_done() < 1 << 20 {
                std::thread::yield_now();
            }
            monitor.cancel();
        });
        assert!(is_cancelled(damaged));
    });
    assert!(is_cancelled(sample.bytes));
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn whatever_the_damage_nothing_wrong_is_called_sound(
        edits in vec((any::<prop::sample::Index>(), 0..40usize, vec(prop::sample::select(&b"\0\n\r\xffPK\x01\x02\x03\x04"[..]), 0..9)), 1..6),
        has_descriptors: bool,
    ) {
        let plain = Sample::mixed(3, 120);
        let sample = if has_descriptors { plain.with_descriptors(b"") } else { plain };
        let damaged = edits.iter().fold(sample.bytes.clone(), |bytes, (place, length, new)| {
            let at = place.index(bytes.len());
            spliced(&bytes, at..bytes.len().min(at + length), new)
        });
        let recovery = RecoverOptions::new().budget(1 << 20).open_bytes(damaged).unwrap();
        for member in recovery.members() {
            if matches!(member.condition(), Lost | Unverified) {
                prop_assert!(recovery.copy(member, &mut Vec::new()).is_err(), "{member:?}");
                continue;
            }
            let content = content_of(&recovery, member);
            prop_assert_eq!(content.len() as u64, member.recovered_size());
            let is_original = sample.files.iter().any(|file| file.content == content);
            prop_assert!(is_original || !member.condition().is_sound(), "{member:?}");
        }
        let rebuilt = ReadOptions::new().open_bytes(recovery.rebuild_to(Vec::new()).unwrap()).unwrap();
        prop_assert!(rebuilt.entries().iter().all(|entry| rebuilt.test(entry).is_ok()));
    }
}
