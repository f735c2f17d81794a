//! Recovery from fragments, on a disk that has lost its table.

use oldzip::Method;
use oldzip::recover::{Damage, RecoverOptions, Recovery};
use oldzip::write::WriteOptions;

use crate::recover::sample::{OLD_METHODS, Sample, file};
use crate::support::content;

const SECTOR: usize = 512;

fn noise(seed: u64) -> Vec<u8> {
    content::random(seed, 3 * SECTOR)
}

/// `archive`, broken before each of these sectors, with its fragments in `order` among other data.
fn scattered(
    archive: &[u8],
    breaks: &[usize],
    order: &[usize],
    between: fn(u64) -> Vec<u8>,
) -> Vec<u8> {
    let mut archive = archive.to_vec();
    archive.resize(archive.len().next_multiple_of(SECTOR), 0);
    let edges = [&[0], breaks, &[archive.len() / SECTOR]].concat();
    let fragment = |index: usize| &archive[edges[index] * SECTOR..edges[index + 1] * SECTOR];
    let parts = order.iter().flat_map(|index| [&between(*index as u64), fragment(*index)].concat());
    parts.chain(between(99)).collect()
}

#[track_caller]
fn is_all_back(sample: &Sample, options: RecoverOptions, disk: Vec<u8>) -> Recovery {
    let recovery = options.open_bytes(disk).unwrap();
    let mut names = sample.sound_in(&recovery);
    names.sort();
    assert!(names.iter().eq(sample.files.iter().map(|file| &file.name)), "{recovery:#?}");
    assert!(recovery.is_complete() && recovery.archives().len() == 1, "{recovery:#?}");
    recovery
}

fn middles(sample: &Sample) -> Vec<usize> {
    sample.parts.iter().map(|it| it.data.start.midpoint(it.data.end) / SECTOR + 1).collect()
}

/// Three members, the second of which is the one to break.
fn around(method: Method, first_size: usize, size: usize) -> Sample {
    Sample::new(vec![
        file("A.BIN", Method::STORE, content::random(1, first_size)),
        file("BROKEN.EXE", method, content::executable(2, size)),
        file("C.TXT", Method::DEFLATE, content::text(3, 300)),
    ])
}

#[test]
fn one_break_in_each_member_is_found_in_any_order_and_on_any_budget() {
    let plain = Sample::mixed(1, 8000);
    for sample in [plain.with_descriptors(b"PK\x07\x08"), plain] {
        for order in [[0, 1, 2, 3, 4, 5], [5, 3, 0, 4, 2, 1]] {
            let disk = scattered(&sample.bytes, &middles(&sample), &order, noise);
            let recovery = is_all_back(&sample, RecoverOptions::new().budget(0), disk);
            for member in recovery.members() {
                let change = member.repair().unwrap().changes()[0];
                assert_eq!((change.damage(), change.count()), (Damage::Fragmented, 1));
                assert_eq!(change.offset() % 512, 511);
            }
        }
    }
}

#[test]
fn an_encrypted_member_is_put_together_with_its_password() {
    let sample =
        Sample::with(Sample::mixed(2, 4000).files, &WriteOptions::new().password("sesame"));
    let options = RecoverOptions::new().read_options(oldzip::ReadOptions::new().password("sesame"));
    is_all_back(
        &sample,
        options,
        scattered(&sample.bytes, &middles(&sample), &[2, 0, 5, 1, 4, 3], noise),
    );
}

#[test]
fn a_tail_is_found_without_a_directory_and_without_a_record_behind_it() {
    let sample = Sample::mixed(3, 5000);
    let disk =
        scattered(&sample.without_directory(), &middles(&sample), &[0, 1, 2, 3, 4, 5], noise);
    let recovery = RecoverOptions::new().open_bytes(disk).unwrap();
    assert_eq!(sample.sound_in(&recovery).len(), 5, "{recovery:#?}");
}

#[test]
fn two_breaks_are_found_among_any_data() {
    for method in OLD_METHODS {
        let sample = around(method, 700, 7000);
        is_all_back(
            &sample,
            RecoverOptions::new(),
            scattered(&sample.bytes, &[5, 7], &[2, 1, 0], noise),
        );
    }
}

#[test]
fn many_breaks_are_found_where_the_content_changes() {
    let sample = around(Method::DEFLATE, 700, 16_000);
    for between in [(|_| vec![0xf6; 1024]) as fn(u64) -> Vec<u8>, |seed| content::text(seed, 1024)]
    {
        let disk = scattered(&sample.bytes, &[3, 5, 8, 9, 13], &[3, 0, 5, 2, 4, 1], between);
        is_all_back(&sample, RecoverOptions::new(), disk);
    }
}

#[test]
fn a_local_header_may_be_split_anywhere() {
    for before_break in 0..=40 {
        // The first member's header takes 35 bytes, and the second's 40.
        let sample = around(Method::IMPLODE, 2 * SECTOR - 35 - before_break, 3000);
        for between in [noise, |seed| content::text(seed, 1024).to_ascii_uppercase()] {
            let disk = scattered(&sample.bytes, &[1, 2], &[2, 0, 1], between);
            is_all_back(&sample, RecoverOptions::new(), disk);
        }
    }
}

#[test]
fn a_directory_may_be_split_anywhere() {
    let base = around(Method::DEFLATE, 0, 100);
    for before_break in (1..base.bytes.len() - base.directory() - 2).step_by(3) {
        let sample = around(Method::DEFLATE, 2 * SECTOR - base.directory() - before_break, 100);
        for order in [[0, 1], [1, 0]] {
            let disk = scattered(&sample.bytes, &[2], &order, noise);
            let recovery = is_all_back(&sample, RecoverOptions::new(), disk);
            assert!(recovery.archives()[0].has_directory(), "{before_break}");
        }
    }
}

#[test]
fn a_member_with_a_fragment_gone_is_never_called_sound() {
    let sample = around(Method::STORE, 700, 7000);
    let disk = scattered(&sample.bytes, &[5, 7], &[2, 0], noise);
    let recovery = RecoverOptions::new().budget(20 << 20).open_bytes(disk).unwrap();
    assert_eq!(sample.sound_in(&recovery), ["C.TXT", "A.BIN"]);
    assert!(!recovery.is_complete());
}

#[test]
fn another_files_bytes_before_a_blank_sector_are_not_called_known() {
    let sample = around(Method::STORE, 700, 7000);
    let between = |seed| [noise(seed), vec![0xf6; 16 * SECTOR]].concat();
    let disk = scattered(&sample.bytes, &[5, 7], &[2, 0], between);
    let recovery = RecoverOptions::new().budget(0).open_bytes(disk).unwrap();
    let broken = recovery.members().find(|it| it.entry().name() == "BROKEN.EXE").unwrap();
    assert!(!broken.condition().is_sound() && broken.known().is_empty(), "{:?}", broken.known());
}

#[test]
fn nor_are_they_where_no_directory_shows_the_break() {
    let sample = around(Method::STORE, 700, 7000);
    let head = &sample.bytes[..5 * SECTOR];
    for filler in [0, 0xf6] {
        let mut disk = [&noise(1), head, &noise(2)].concat();
        disk.resize(360 << 10, filler);
        let recovery = RecoverOptions::new().budget(0).open_bytes(disk).unwrap();
        let broken = recovery.members().find(|it| it.entry().name() == "BROKEN.EXE").unwrap();
        assert!(broken.recovered_size() > 1000 && broken.known().is_empty(), "{broken:?}");
    }
}
