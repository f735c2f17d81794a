//! FAT volumes, sound and damaged.

use oldzip::ReadOptions;
use oldzip::image::ImageFault::*;
use oldzip::image::{FileSystem, Image, ImageKind};

use super::make::*;
use super::{holds, open, three_files, walk};
use crate::support::content::{self, Rng};

#[test]
fn each_width_of_table_is_read_with_long_names() {
    let mut files = three_files();
    files.push((
        "Old games/A name of more than 26 letters, Ünïcode.zip",
        content::random(4, 70_000),
    ));
    files.extend([("lower.zip", vec![1]), ("EMPTY", Vec::new())]);
    let widths = [
        ("12", 1000, FileSystem::Fat12),
        ("16", 4000, FileSystem::Fat16),
        ("32", 34_000, FileSystem::Fat32),
    ];
    for (width, size, file_system) in widths {
        let disk = Disk::volume(size, &["-F", width, "-s", "1", "-n", "MY DISK"]);
        let Some(bytes) = disk.and_then(|it| it.with(&files)).map(|it| it.bytes()) else { return };
        holds(&bytes, &files, &[]);
        let image = open(&bytes);
        let [volume] = image.volumes() else { panic!("{image:?}") };
        assert_eq!((image.kind(), image.disk_number()), (ImageKind::Unpartitioned, None));
        assert_eq!((volume.file_system(), volume.label()), (Some(file_system), Some("MY DISK")));
        if file_system == FileSystem::Fat32 {
            holds(&patched(&bytes, 0, &[0; 512]), &files, &[]);
        }
    }
}

#[test]
fn a_fragmented_file_is_read_and_a_deleted_one_is_not() {
    let mut files = three_files();
    let Some(disk) = Disk::floppy(360, None).and_then(|it| it.with(&files)) else { return };
    disk.mtools("mdel", &["::A.ZIP"]);
    files[0] = ("A long one.zip", content::random(4, 20_000));
    holds(&disk.with(&files[..1]).unwrap().bytes(), &files, &[]);
}

#[test]
fn short_names_are_in_the_encoding_given_and_stay_one_step() {
    let Some(bytes) = floppy(&three_files()) else { return };
    let first = |name: &[u8], options: ReadOptions| {
        let image = Image::open_bytes(patched(&bytes, ROOT, name), &options).unwrap();
        image.files().next().unwrap().unwrap().path().to_owned()
    };
    assert_eq!(first(b"\x8c\x88\x90", ReadOptions::new()), "îêÉ.ZIP");
    assert_eq!(first(b"\x05\x88", ReadOptions::new().encoding("866".parse().unwrap())), "хИ.ZIP");
    assert_eq!(first(b"../..\\A", ReadOptions::new()), ".._.._A.ZIP");
}

#[test]
fn a_long_name_left_behind_by_a_rename_is_ignored() {
    let Some(bytes) = floppy(&[("A long one.zip", vec![1])]) else { return };
    let renamed = patched(&bytes, position(&bytes, b"ALONGO~1"), b"RENAMED ");
    holds(&renamed, &[("RENAMED.ZIP", vec![1])], &[]);
}

#[test]
fn floppies_need_no_parameter_block() {
    for size in [160, 180, 320, 360, 720, 1200, 1440] {
        let Some(disk) = Disk::floppy(size, None).and_then(|it| it.with(&three_files())) else {
            return;
        };
        let bytes = patched(&disk.bytes(), 0, &content::executable(1, 512));
        holds(&bytes, &three_files(), &[]);
        holds(&bytes[..100_000], &three_files(), &[]);
    }
}

#[test]
fn an_atari_floppy_needs_no_jump_or_signature() {
    let Some(disk) = Disk::volume(800, &["-A"]).and_then(|it| it.with(&three_files())) else {
        return;
    };
    let bytes = patched(&patched(&disk.bytes(), 0, &[0; 11]), 30, &[0; 482]);
    holds(&bytes, &three_files(), &[]);
}

#[test]
fn a_backup_label_gives_the_number_of_the_disk() {
    let Some(disk) = Disk::floppy(360, Some("PKBACK# 012")) else { return };
    assert_eq!(open(&disk.bytes()).disk_number(), Some(12));
}

#[test]
fn either_table_serves_sector_by_sector() {
    let files = [("BIG.ZIP", content::random(1, 355_000))];
    let Some(bytes) = floppy(&files) else { return };
    for filler in
        [vec![0; 512], vec![0xf6; 512], b"-=[BAD SECTOR]=-".repeat(32), content::random(2, 512)]
    {
        for [first, second] in [[0, 512], [512, 0]] {
            let damaged =
                patched(&patched(&bytes, TABLES[0] + first, &filler), TABLES[1] + second, &filler);
            holds(&damaged, &files, &[]);
        }
    }
    let mut astray = bytes.clone();
    link(&mut astray, TABLES[0], 5, 3);
    holds(&astray, &files, &[]);
}

#[test]
fn a_damaged_chain_costs_only_its_file() {
    let files = three_files();
    let Some(bytes) = floppy(&files) else { return };
    for (next, fault) in
        [(2, LoopingChain), (0, BrokenChain), (0xfff, BrokenChain), (900, BrokenChain)]
    {
        let mut bytes = bytes.clone();
        TABLES.iter().for_each(|table| link(&mut bytes, *table, 3, next));
        holds(&bytes, &files[1..], &[("A.ZIP", fault)]);
    }
    holds(&bytes[..DATA + 15 * CLUSTER + 100], &files[..2], &[("Z.ZIP", PastEnd)]);
}

#[test]
fn cross_linked_files_are_read_twice_at_most() {
    let Some(bytes) = floppy(&three_files()[..1]) else { return };
    let (files, faults) = walk(&patched(&bytes, ROOT, &bytes[ROOT..][..32].repeat(100)));
    assert_eq!(files.len(), 2);
    assert_eq!(faults, vec![("A.ZIP".to_owned(), CrossLinked); 98]);
}

#[test]
fn a_looping_or_damaged_folder_costs_only_its_files() {
    let mut files = three_files();
    let Some(bytes) = floppy(&files) else { return };
    let (folder, inner) = (position(&bytes, b"SUB     "), position(&bytes, b"B       ZIP"));
    let mut looping_chain = bytes.clone();
    TABLES.iter().for_each(|table| link(&mut looping_chain, *table, 7, 7));
    holds(&looping_chain, &files, &[("SUB", LoopingChain)]);

    files.remove(1);
    holds(&patched(&bytes, inner, &bytes[folder..][..32]), &files, &[("SUB/SUB", LoopingFolder)]);
    for filler in [vec![0; 512], vec![0xf6; 512], content::random(1, 512)] {
        holds(&patched(&bytes, inner - 64, &filler), &files, &[("SUB", DamagedFolder)]);
    }
}

#[test]
fn entries_after_a_zeroed_sector_are_found() {
    let names = Vec::from_iter((0..18).map(|number| format!("F{number}")));
    let files = Vec::from_iter(names.iter().map(|name| (&**name, vec![7])));
    let Some(bytes) = floppy(&files) else { return };
    holds(&patched(&bytes, ROOT, &[0; 512]), &files[16..], &[("/", DamagedFolder)]);
}

#[test]
fn any_damage_leaves_a_walk_that_ends() {
    let Some(bytes) = floppy(&three_files()) else { return };
    let (mut rng, mut faults) = (Rng(1), 0);
    for _ in 0..200 {
        let mut bytes = bytes.clone();
        for _ in 0..12 {
            let part =
                [0, TABLES[0], TABLES[1], ROOT, ROOT + 32, DATA + 5 * CLUSTER + 64][rng.below(6)];
            bytes[part + rng.below(32)] = rng.next() as u8;
        }
        if Image::detect(&bytes).is_some() {
            faults += walk(&bytes).1.len();
        }
    }
    assert!(faults > 50, "{faults}");
}
