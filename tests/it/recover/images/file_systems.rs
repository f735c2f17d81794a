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
