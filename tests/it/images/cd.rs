//! CDs, sound and damaged.

use oldzip::image::ImageFault::*;
use oldzip::image::{FileSystem, ImageKind};

use super::make::*;
use super::{holds, open, three_files, walk};

/// Where the record with this name starts.
fn record(image: &[u8], name: &str) -> usize {
    position(image, name.as_bytes()) - 33
}

fn both_orders(number: u32) -> Vec<u8> {
    [number.to_le_bytes(), number.to_be_bytes()].concat()
}

#[test]
fn the_best_names_are_taken() {
    let long = format!("{}.zip", "long ".repeat(45));
    let cases = [
        (&[][..], FileSystem::Iso9660, "GAMES/README"),
        (&["-J"], FileSystem::Joliet, "Old games/Привет.zip"),
        (&["-R", "-J"], FileSystem::RockRidge, &long),
        (&["-R", "-XA"], FileSystem::RockRidge, "Привет.zip"),
        (&["-R"], FileSystem::RockRidge, "a/b/c/d/e/f/g/h/i/j/deep.zip"),
    ];
    for (options, file_system, path) in cases {
        let mut files = three_files();
        files.extend([(path, vec![1, 2, 3]), ("EMPTY.TXT", Vec::new())]);
        let Some(bytes) = cd(&files, &[options, &["-V", "SHAREWARE OF THE YEAR"]].concat()) else {
            return;
        };
        holds(&bytes, &files, &[]);
        let image = open(&bytes);
        let volume = &image.volumes()[0];
        assert_eq!((image.kind(), volume.file_system()), (ImageKind::Cd, Some(file_system)));
        assert_eq!((volume.label(), volume.size()), (Some("SHAREWARE OF THE YEAR"), image.size()));
    }
}

#[test]
fn raw_sectors_are_read_in_both_modes() {
    let Some(bytes) = cd(&three_files(), &["-J"]) else { return };
    for (mode, size) in [(1, 2352), (2, 2352), (1, 2448), (2, 2448), (2, 2336)] {
        let raw = raw_sectors(&bytes, mode, size);
        assert_eq!(open(&raw).kind(), ImageKind::RawCd);
        holds(&raw, &three_files(), &[]);
    }
}

#[test]
fn a_file_may_have_several_extents() {
    let (first, second) = (vec![1; 4096], vec![2; 100]);
    let files = [("A.ZIP", first.clone()), ("B.ZIP", second.clone())];
    let Some(bytes) = cd(&files, &[]) else { return };
    let unfinished = patched(&bytes, record(&bytes, "A.ZIP;1") + 25, &[0x80]);
    holds(&unfinished, &files[1..], &[("A.ZIP", DamagedFolder)]);
    let joined = patched(&unfinished, record(&bytes, "B.ZIP;1") + 33, b"A");
    holds(&joined, &[("A.ZIP", [first, second].concat())], &[]);
}

#[test]
fn either_tree_serves_and_one_byte_order_is_enough() {
    let Some(bytes) = cd(&three_files(), &["-J"]) else { return };
    let plain = patched(&bytes, 17 * 2048, &[0; 4096]);
    let one_order = patched(&plain, record(&bytes, "A.ZIP;1") + 6, &[0; 4]);
    for bytes in [patched(&bytes, 16 * 2048, &[0; 2048]), plain, one_order] {
        holds(&bytes, &three_files(), &[]);
    }
}

#[test]
fn damage_costs_only_what_it_hits() {
    let mut files = three_files();
    let Some(bytes) = cd(&files, &[]) else { return };
    files.remove(1);
    let inner = record(&bytes, "B.ZIP;1");
    let looping = patched(&bytes, inner + 2, &bytes[16 * 2048 + 158..][..24]);
    holds(&looping, &files, &[("SUB/B.ZIP", LoopingFolder)]);
    holds(&patched(&bytes, inner + 2, &both_orders(9999)), &files, &[("SUB/B.ZIP", PastEnd)]);
    for filler in [0, 0xf6] {
        let wiped = patched(&bytes, inner / 2048 * 2048, &[filler; 2048]);
        holds(&wiped, &files, &[("SUB", DamagedFolder)]);
    }
    let endless_root = patched(&bytes, 16 * 2048 + 166, &both_orders(u32::MAX));
    holds(&endless_root, &three_files(), &[("/", DamagedFolder)]);
}

#[test]
fn files_that_share_an_extent_cannot_multiply_the_disc_without_end() {
    let Some(bytes) = cd(&[("A.ZIP", vec![1; 200_000])], &[]) else { return };
    let at = record(&bytes, "A.ZIP;1");
    let (files, faults) = walk(&patched(&bytes, at, &bytes[at..][..bytes[at].into()].repeat(40)));
    assert_eq!(files.len(), 16 * bytes.len() / 200_000);
    assert_eq!(faults, vec![("A.ZIP".to_owned(), CrossLinked); 40 - files.len()]);
}
