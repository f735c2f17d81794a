//! Split archives and floppy sets.

use std::fs;
use std::path::PathBuf;

use oldzip::{Archive, ErrorKind, Note, ReadOptions};
use tempfile::TempDir;

use super::{assert_whole, failure, members};
use crate::support::content::random;
use crate::support::raw_zip::{Member, disks, end_record, longs, zip};
use crate::support::tree;

fn saved(disks: &[Vec<u8>], name: impl Fn(usize) -> String) -> (TempDir, Vec<PathBuf>) {
    let folder = tempfile::tempdir().unwrap();
    let save = |(index, disk)| {
        tree::write(folder.path(), &name(index), disk);
        folder.path().join(name(index))
    };
    let paths = disks.iter().enumerate().map(save).collect();
    (folder, paths)
}

fn split(disks: &[Vec<u8>]) -> (TempDir, Vec<PathBuf>) {
    saved(disks, |index| {
        if index + 1 == disks.len() { "set.zip".into() } else { format!("set.z{:02}", index + 1) }
    })
}

fn floppies(disks: &[Vec<u8>]) -> (TempDir, Vec<PathBuf>) {
    saved(disks, |index| format!("disk{index}/SET.ZIP"))
}

/// Four disks. `1` is on the first, `3` on the second, `5` on the third and `7` on the last; the
/// even members each cross from one to the next.
fn seven_members(change: fn(Member) -> Member) -> Vec<Vec<u8>> {
    let sizes = [500, 600, 300, 700, 300, 700, 100].into_iter().zip(1..);
    let members: Vec<_> = sizes
        .map(|(size, seed)| change(Member::new(seed.to_string(), random(seed, size))))
        .collect();
    disks(&members, 1000)
}

fn sound(archive: &Archive) -> String {
    archive
        .entries()
        .iter()
        .filter(|entry| archive.test(entry).is_ok())
        .map(|entry| entry.name())
        .collect()
}

#[test]
fn a_split_set_opens_from_any_part_wherever_it_was_cut() {
    for disk_size in [40, 333, 1000, 1777] {
        let (_folder, paths) = split(&disks(&members(), disk_size));
        for path in [&paths[0], &paths[paths.len() / 2], &paths[paths.len() - 1]] {
            assert_whole(&Archive::open(path).unwrap());
        }
    }
}

#[test]
fn parts_in_any_letter_case() {
    let (_folder, paths) = saved(&seven_members(|m| m), |index| {
        ["SET.Z01", "set.z02", "Set.Z03", "SET.zip"][index].into()
    });
    for path in paths {
        assert_eq!(sound(&Archive::open(path).unwrap()), "1234567");
    }
}

#[test]
fn a_missing_part_is_named_and_the_rest_is_read() {
    let (_folder, paths) = split(&seven_members(|m| m));
    fs::remove_file(&paths[1]).unwrap();
    let archive = Archive::open(&paths[3]).unwrap();
    assert_eq!(sound(&archive), "1567");
    for index in 1..4 {
        let error = failure(&archive, index);
        assert!(
            matches!(error.kind(), ErrorKind::MissingDisk { number: Some(2), path: Some(path), .. } if *path == paths[1])
        );
    }
}

#[test]
fn without_the_last_part_local_headers_serve() {
    let streamed = |member: Member| {
        member.both(|header| header.flags |= 8).with(|m| {
            m.data.extend(
                [&b"PK\x07\x08"[..], &longs(&[m.local.crc, m.local.size, m.local.size])].concat(),
            );
            (m.local.crc, m.local.compressed_size, m.local.size) = (0, 0, 0);
        })
    };
    for change in [|member| member, streamed] {
        let (_folder, paths) = split(&seven_members(change));
        fs::remove_file(&paths[3]).unwrap();
        let archive = Archive::open(&paths[1]).unwrap();
        assert_eq!(sound(&archive), "12345");
        assert!(archive.damage()[0].to_string().contains("the last disk is missing"));
        assert!(matches!(failure(&archive, 5).kind(), ErrorKind::MissingDisk { .. }));
    }
}

#[test]
fn floppies_in_order_or_not_and_with_gaps() {
    let (_folder, paths) = floppies(&seven_members(|m| m));
    for (given, expected) in [
        (&[0, 1, 2, 3][..], "1234567"),
        (&[3, 1, 0, 2], "1234567"),
        (&[0, 2, 3], "1567"),
        (&[0, 1, 3], "1237"),
        (&[3], "7"),
        (&[0, 1], "123"),
        (&[0], "1"),
    ] {
        let archive =
            ReadOptions::new().open_disks(given.iter().map(|index| &paths[*index])).unwrap();
        assert_eq!(sound(&archive), expected, "{given:?}");
    }
}

#[test]
fn floppies_that_lie_wholly_inside_a_member() {
    let (_folder, paths) = floppies(&disks(&members(), 300));
    assert_whole(&ReadOptions::new().open_disks(paths).unwrap());
}

#[test]
fn a_central_record_begun_on_one_disk_and_written_again_on_the_next() {
    let (mut first, mut records) = (b"PK\x07\x08".to_vec(), Vec::new());
    for member in members() {
        records.push(member.central_bytes(0, first.len() as u32));
        first.extend(member.local_bytes());
    }
    for written in [2, 20, 48] {
        let end = end_record([1, 0], 3, records.concat().len(), first.len(), b"");
        let one = [&first, &records[0], &records[1][..written]].concat();
        let (_folder, paths) = floppies(&[one, [records[1..].concat(), end].concat()]);
        assert_whole(&ReadOptions::new().open_disks(paths).unwrap());
    }
}

#[test]
fn a_whole_archive_may_have_the_name_of_a_part() {
    let (_folder, paths) = saved(&[zip(&members())], |_| "GAME.Z01".into());
    assert_whole(&Archive::open(&paths[0]).unwrap());
}

#[test]
fn a_disk_from_another_set_gives_no_member_its_bytes() {
    for (name, size) in [("PHOTO", 100), ("PHOTO", 90), ("LEDGER", 100), ("LEDGER", 90)] {
        let set = |name, seed, size| {
            disks(
                &[Member::new(name, random(seed, size)), Member::new("REST", random(9, 300))],
                400,
            )
        };
        let (_folder, paths) =
            split(&[set(name, 1, size).remove(0), set("LEDGER", 2, 100).remove(1)]);
        assert!(failure(&Archive::open(&paths[1]).unwrap(), 0).kind().is_damage(), "{name} {size}");
    }
}

#[test]
fn pieces_of_an_archive_that_was_simply_cut_up() {
    let (_folder, paths) =
        floppies(&zip(&members()).chunks(1000).map(Vec::from).collect::<Vec<_>>());
    assert_whole(&ReadOptions::new().open_disks(paths).unwrap());
}

#[test]
fn the_last_disk_in_memory_names_the_others_as_missing() {
    let archive = Archive::from_bytes(seven_members(|m| m).remove(3)).unwrap();
    assert_eq!(sound(&archive), "7");
    assert!(matches!(failure(&archive, 0).kind(), ErrorKind::MissingDisk { number: Some(1), .. }));
}

#[test]
fn disks_joined_into_one_file() {
    for disk_size in [40, 333, 1000, 1777] {
        let joined = disks(&members(), disk_size).concat();
        let (_folder, paths) = saved(std::slice::from_ref(&joined), |_| "ALL.ZIP".into());
        for archive in [Archive::open(&paths[0]), Archive::from_bytes(joined)] {
            let archive = archive.unwrap();
            assert_whole(&archive);
            assert_eq!(archive.notes(), [Note::JoinedDisks]);
        }
    }
}

#[test]
fn a_last_disk_that_holds_only_the_end_record() {
    for names_its_own_disk in [false, true] {
        let mut parts = disks(&members(), 1777);
        let last = parts.last_mut().unwrap();
        let mut end = last.split_off(last.len() - 22);
        end[4] += 1;
        end[6] = if names_its_own_disk { end[4] } else { end[6] };
        parts.push(end);
        let (_folder, paths) = split(&parts);
        assert_whole(&Archive::open(&paths[0]).unwrap());
        assert_whole(&Archive::open(paths.last().unwrap()).unwrap());
        assert_whole(&ReadOptions::new().open_disks(paths).unwrap());
    }
}

#[test]
fn parts_and_pieces_that_a_transfer_has_padded() {
    for (size, filler, block) in [(333, 0x1a, 128), (1000, 0, 1024), (1777, 0x1a, 4096)] {
        let pad = |mut part: Vec<u8>| {
            part.resize(part.len().next_multiple_of(block), filler);
            part
        };
        let parts: Vec<_> = disks(&members(), size).into_iter().map(pad).collect();
        let (_folder, paths) = split(&parts);
        assert_whole(&Archive::open(&paths[0]).unwrap());
        assert_whole(&ReadOptions::new().open_disk_sources(parts).unwrap());
        let pieces: Vec<_> = zip(&members()).chunks(size).map(Vec::from).map(pad).collect();
        assert_whole(&ReadOptions::new().open_disk_sources(pieces).unwrap());
    }
}

#[test]
fn data_that_ends_a_disk_in_zeros_is_no_padding() {
    let mut parts = disks(&[Member::new("ZEROS", [0; 2500])], 1000);
    parts[..2].iter_mut().for_each(|part| part.resize(1024, 0));
    assert_eq!(sound(&ReadOptions::new().open_disk_sources(parts).unwrap()), "ZEROS");
}

fn pieces(first: usize) -> (TempDir, Vec<PathBuf>) {
    let members: Vec<_> = (1..8).map(|n| Member::new(n.to_string(), random(n, 469))).collect();
    let pieces: Vec<_> = zip(&members).chunks(1000).map(Vec::from).collect();
    saved(&pieces, |index| format!("BK.zip.{:03}", index + first))
}

#[test]
fn numbered_pieces_open_from_any_of_them() {
    for first in [0, 1] {
        let (_folder, paths) = pieces(first);
        for path in &paths {
            assert_eq!(sound(&Archive::open(path).unwrap()), "1234567");
        }
    }
}

#[test]
fn a_missing_piece_is_named_and_the_rest_is_read() {
    for (lost, expected) in [(0, "34567"), (1, "12567"), (3, "123456")] {
        let (_folder, paths) = pieces(1);
        fs::remove_file(&paths[lost]).unwrap();
        let archive = Archive::open(&paths[2]).unwrap();
        assert_eq!(sound(&archive), expected);
        let missing = &archive.layout().missing_disks()[0];
        assert!(
            matches!(missing.kind(), ErrorKind::MissingDisk { path: Some(path), .. } if *path == paths[lost])
        );
    }
}

#[test]
fn the_last_piece_alone_tells_that_its_start_is_missing() {
    let (_folder, paths) = pieces(1);
    let archive = Archive::from_bytes(fs::read(&paths[3]).unwrap()).unwrap();
    assert_eq!(sound(&archive), "7");
    assert!(matches!(failure(&archive, 0).kind(), ErrorKind::StartMissing { bytes: 3000, .. }));
}
