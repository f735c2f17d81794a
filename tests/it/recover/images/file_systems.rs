//! Recovery from images whose file system is there, at least in part.

use oldzip::recover::Condition::{Intact, Partial};
use oldzip::recover::{Member, RecoverOptions, Recovery};

use crate::images::make::*;
use crate::recover::sample::{Sample, conditions, recover};
use crate::support::content;

/// A floppy on which `path` is written last, into gaps of one cluster between other files.
pub fn fragmented(path: &str, archive: &[u8]) -> Option<Disk> {
    let names = Vec::from_iter((0..12).map(|number| format!("F{number}.{}", number % 2)));
    let files = Vec::from_iter(
        (0..).zip(&names).map(|(seed, name)| (&**name, content::random(seed, CLUSTER))),
    );
    let disk = Disk::floppy(360, None)?.with(&files)?;
    disk.mtools("mdel", &["::*.0"])?;
    disk.with(&[(path, archive.to_vec())])
}

fn paths(recovery: &Recovery) -> Vec<Option<&str>> {
    recovery.archives().iter().map(|archive| archive.disk_path()).collect()
}

#[test]
fn a_live_archive_follows_its_chain_in_either_table() {
    let sample = Sample::mixed(1, 3000);
    let Some(disk) = fragmented("GAMES/A.ZIP", &sample.bytes) else { return };
    let bytes = disk.bytes();
    for bytes in [patched(&bytes, TABLES[0], &[0; 1024]), patched(&bytes, 0, &[0xf6; 1024]), bytes]
    {
        let recovery = sample.comes_back_from(bytes.clone());
        assert_eq!(
            (conditions(&recovery), paths(&recovery)),
            (vec![Intact; 5], vec![Some("GAMES/A.ZIP")])
        );
        for member in recovery.members() {
            assert!(!member.is_deleted() && bytes[member.offset() as usize..].starts_with(b"PK"));
        }
    }
}

#[test]
fn a_deleted_archive_follows_the_free_clusters() {
    let sample = Sample::mixed(2, 3000);
    for (path, top, shown) in [
        ("GAME.ZIP", "::GAME.ZIP", "?AME.ZIP"),
        ("DIR/A long name.zip", "::DIR", "?IR/A long name.zip"),
    ] {
        let Some(disk) = fragmented(path, &sample.bytes) else { return };
        disk.mtools(if path.contains('/') { "mdeltree" } else { "mdel" }, &[top]);
        let recovery = sample.comes_back_from(disk.bytes());
        assert_eq!((conditions(&recovery), paths(&recovery)), (vec![Intact; 5], vec![Some(shown)]));
        assert!(recovery.members().all(Member::is_deleted));
    }
}

#[test]
fn a_chain_is_followed_when_its_folder_is_lost() {
    let sample = Sample::mixed(3, 3000);
    let Some(disk) = fragmented("A.ZIP", &sample.bytes) else { return };
    let recovery = sample.comes_back_from(patched(&disk.bytes(), ROOT, &[0xf6; 512]));
    assert_eq!((conditions(&recovery), paths(&recovery)), (vec![Intact; 5], vec![None]));
    assert_eq!(recovery.image_damage().len(), 1);
    assert!(!recovery.members().any(Member::is_deleted));
}

#[test]
fn an_archive_keeps_its_path_when_both_tables_are_lost() {
    let sample = Sample::mixed(4, 3000);
    let Some(bytes) = floppy(&[("A.ZIP", sample.bytes.clone())]) else { return };
    for filler in [vec![0; 2048], vec![0xf6; 2048], content::random(1, 2048)] {
        let recovery = sample.comes_back_from(patched(&bytes, TABLES[0], &filler));
        assert_eq!(paths(&recovery), [Some("A.ZIP")]);
        assert!(!recovery.members().any(Member::is_deleted));
    }
}

#[test]
fn a_table_that_is_wrong_without_showing_it_gives_way_to_the_scan() {
    let sample = Sample::mixed(5, 3000);
    let Some(mut bytes) = floppy(&[("A.ZIP", sample.bytes.clone())]) else { return };
    for (cluster, next) in [(2, 4), (4, 3), (3, 5)] {
        TABLES.iter().for_each(|table| link(&mut bytes, *table, cluster, next));
    }
    sample.comes_back_from(bytes);
}

#[test]
fn old_records_in_free_space_are_no_loss() {
    let (old, new) = (Sample::mixed(6, 3000), Sample::mixed(7, 300));
    let Some(disk) =
        Disk::floppy(360, None).and_then(|it| it.with(&[("OLD.ZIP", old.bytes.clone())]))
    else {
        return;
    };
    let before = disk.bytes();
    disk.mtools("mdel", &["::OLD.ZIP"]);
    let mut live = new.bytes.clone();
    live.resize(old.parts[1].header - 10, 0);
    // DOS leaves the rest of a file's last cluster as it was, and the next member starts there.
    let end = DATA + live.len();
    let bytes = patched(&disk.with(&[("NEW.ZIP", live)]).unwrap().bytes(), end, &before[end..]);

    let recovery = recover(bytes.clone());
    assert!(recovery.is_complete(), "{recovery:#?}");
    assert_eq!(paths(&recovery), [Some("NEW.ZIP"), None]);
    let deleted = Vec::from_iter(recovery.members().map(Member::is_deleted));
    assert_eq!(deleted, [&[false; 5][..], &[true; 4]].concat());
    assert_eq!(recovery.remnants().len(), 1);
    assert_eq!(recovery.remnants()[0].names(), ["FILE0.EXE"]);

    // On a damaged disk, what seems free may be a lost file's.
    let recovery = recover(patched(&bytes, ROOT + 32, &[0xf6; 32]));
    assert!(!recovery.is_complete() && recovery.remnants().is_empty());
}

#[test]
fn archives_are_numbered_in_the_order_of_the_image() {
    let (first, second) = (Sample::mixed(8, 300), Sample::mixed(9, 300));
    let files = [("OLD.ZIP", first.bytes), ("NEW.ZIP", second.bytes)];
    let Some(disk) = Disk::floppy(360, None).and_then(|it| it.with(&files)) else { return };
    disk.mtools("mdel", &["::OLD.ZIP"]);
    let recovery = recover(disk.bytes());
    assert_eq!(paths(&recovery), [Some("?LD.ZIP"), Some("NEW.ZIP")]);
    assert_eq!(recovery.archives()[1].folder(), Some("archive-2"));
}

#[test]
fn a_mapfiles_holes_reach_the_member_through_the_file_system() {
    let sample = Sample::mixed(10, 9000);
    let Some(disk) = fragmented("A.ZIP", &sample.bytes) else { return };
    let Some(disc) = cd(&[("A.ZIP", sample.bytes.clone())], &[]) else { return };
    for bytes in [disk.bytes(), raw_sectors(&disc, 2, 2352)] {
        let at = position(&bytes, &sample.bytes[4096..4160]);
        let options = RecoverOptions::new().budget(0).unreadable(Some(at as u64..at as u64 + 512));
        let recovery = options.open_bytes(patched(&bytes, at, &content::random(1, 512))).unwrap();
        assert_eq!(conditions(&recovery), [Partial, Intact, Intact, Intact, Intact]);
        assert_eq!(paths(&recovery), [Some("A.ZIP")]);
        let (first, hole) =
            (recovery.members().next().unwrap(), 4096 - sample.parts[0].data.start as u64);
        assert_eq!(first.known(), [0..hole, hole + 512..9000]);
        assert!(bytes[first.offset() as usize..].starts_with(b"PK\x03\x04"));
    }
}

#[test]
fn a_deleted_member_with_a_bad_sector_is_partial_and_no_remnant() {
    let files = [("OLD.ZIP", Sample::mixed(10, 9000).bytes)];
    let Some(disk) = Disk::floppy(360, None).and_then(|it| it.with(&files)) else { return };
    disk.mtools("mdel", &["::OLD.ZIP"]);
    let at = position(&disk.bytes(), &files[0].1[4096..4160]);
    let options = RecoverOptions::new().budget(0).unreadable(Some(at as u64..at as u64 + 512));
    let recovery = options.open_bytes(patched(&disk.bytes(), at, &[0; 512])).unwrap();
    assert_eq!(conditions(&recovery), [Partial, Intact, Intact, Intact, Intact]);
    assert_eq!(recovery.members().next().unwrap().known().len(), 2);
}

#[test]
fn two_poor_reads_give_one_good_result() {
    let sample = Sample::mixed(11, 3000);
    let Some(disk) = fragmented("GAMES/A.ZIP", &sample.bytes) else { return };
    let bytes = disk.bytes();
    let sector_of = |part: &[u8]| position(&bytes, part) / 512 * 512;
    let data = |sector: usize| sector_of(&sample.bytes[sector * 512..][..32]);
    let first = [0, TABLES[0], TABLES[1], sector_of(b"A       ZIP"), data(0), data(2), data(9)];
    let second = [ROOT, data(1), data(4), data(sample.directory() / 512)];
    for filler in [vec![0; 512], b"-=[BAD SECTOR]=-".repeat(32), content::random(1, 512)] {
        let read =
            |bad: &[usize]| bad.iter().fold(bytes.clone(), |it, at| patched(&it, *at, &filler));
        for (own, other) in [(&first[..], &second[..]), (&second, &first)] {
            let options = RecoverOptions::new().with_source("other.img", read(other));
            let options = options.unreadable(own.iter().map(|at| *at as u64..*at as u64 + 512));
            let recovery = options.open_bytes(read(own)).unwrap();
            sample.is_all_in(&recovery);
            assert_eq!(paths(&recovery), [Some("GAMES/A.ZIP")]);
            assert!(recovery.image_damage().is_empty());
        }
    }
}

#[test]
fn the_second_read_is_put_in_order_by_the_tables_of_the_first() {
    let sample = Sample::mixed(15, 9000);
    let Some(disk) = fragmented("A.ZIP", &sample.bytes) else { return };
    let bytes = disk.bytes();
    let first = patched(&bytes, position(&bytes, &sample.bytes[3072..3136]), &[0; 512]);
    let options = RecoverOptions::new().with_source("other.img", patched(&bytes, 0, &[0; DATA]));
    sample.is_all_in(&options.open_bytes(first).unwrap());
}

#[test]
fn an_archive_past_the_end_of_the_image_is_a_loss() {
    let files = [
        ("A.ZIP", Sample::mixed(12, 100).bytes),
        ("FILL", vec![1; 9000]),
        ("B.ZIP", vec![2; 9000]),
    ];
    let Some(bytes) = floppy(&files) else { return };
    let recovery = recover(bytes[..position(&bytes, &[2; 512])].into());
    assert_eq!(conditions(&recovery), [Intact; 5]);
    assert_eq!(recovery.image_damage()[0].member(), Some("B.ZIP"));
    assert!(!recovery.is_complete());
}

#[cfg(feature = "cli")]
#[test]
fn the_report_gives_the_path_on_the_disk_and_tells_what_is_deleted() {
    use crate::support::program::run;

    let old = Sample::mixed(13, 3000);
    let files = [("NEW.ZIP", Sample::mixed(14, 100).bytes), ("OLD.ZIP", old.bytes.clone())];
    let Some(disk) = Disk::floppy(360, None).and_then(|it| it.with(&files)) else { return };
    disk.mtools("mdel", &["::OLD.ZIP"]);
    let (bytes, folder) = (disk.bytes(), tempfile::tempdir().unwrap());
    let overwritten = patched(&bytes, position(&bytes, &old.bytes[512..600]), &[7; 512]);
    std::fs::write(folder.path().join("disk.img"), overwritten).unwrap();

    let done = run(folder.path(), &["recover", "disk.img", "-d", "out", "--format", "jsonl"]);
    let records = done.exits(0).records();
    assert_eq!(records.len(), 10);
    assert!(folder.path().join("out/archive-2/FILE0.EXE.partial").is_file());
    for (record, path, deleted) in [(&records[0], "NEW.ZIP", false), (&records[8], "?LD.ZIP", true)]
    {
        assert_eq!((&record["disk_path"], &record["deleted"]), (&path.into(), &deleted.into()));
    }
    assert!(folder.path().join("out/archive-2/FILE4.EXE").is_file());
}

#[test]
fn members_of_a_live_archive_are_no_remnants_wherever_it_is_cut() {
    let (sample, options) = (Sample::mixed(16, 700), RecoverOptions::new().budget(1 << 20));
    let no_first = patched(&sample.bytes, 0, &[0; 512]);
    let Some(bytes) = floppy(&[("A.ZIP", no_first[..sample.parts[3].central + 48].into())]) else {
        return;
    };
    let recovery = options.open_bytes(bytes).unwrap();
    assert!(!recovery.is_complete() && recovery.remnants().is_empty(), "{recovery:#?}");

    let Some(bytes) = floppy(&[("A.ZIP", sample.bytes[..sample.parts[2].header].into())]) else {
        return;
    };
    let copy = sample.bytes[..sample.parts[2].data.end - 99].to_vec();
    let recovery = options.with_source("B.ZIP", copy).open_bytes(bytes).unwrap();
    assert!(!recovery.is_complete() && recovery.remnants().is_empty(), "{recovery:#?}");
}

#[test]
fn a_live_archive_of_which_nothing_is_left_is_a_loss() {
    let sample = Sample::mixed(17, 100);
    for (other, is_loss) in [(vec![0; 900], true), (content::text(1, 900), false)] {
        let Some(bytes) = floppy(&[("A.ZIP", sample.bytes.clone()), ("B.ZIP", other)]) else {
            return;
        };
        let recovery = recover(bytes);
        assert_eq!(conditions(&recovery), [Intact; 5]);
        assert_eq!(recovery.is_complete(), !is_loss);
        assert_eq!(
            recovery.image_damage().first().and_then(|it| it.member()),
            is_loss.then_some("B.ZIP")
        );
    }
}
