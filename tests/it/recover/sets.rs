//! Sets of disks, of which some are missing.

use oldzip::NamedSources;
use oldzip::recover::{Condition, RecoverOptions, Recovery};

use crate::support::content::random;
use crate::support::raw_zip::{Member, disks, zip};

/// `LONG` starts at byte 134 of a file, or 138 of a set, and lies on the first three of its parts.
fn members() -> [Member; 3] {
    [("FIRST", 65), ("LONG", 2500), ("LAST", 50)]
        .map(|(name, size)| Member::new(name, random(1, size)))
}

#[track_caller]
fn assert_read_around(recovery: &Recovery, start: usize) {
    let members: Vec<_> = recovery.members().collect();
    let conditions: Vec<_> = members.iter().map(|member| member.condition()).collect();
    assert_eq!(conditions, [Condition::Intact, Condition::Partial, Condition::Intact]);
    assert_eq!(recovery.missing_disks().len(), 1);
    let known = [0..1000 - start, 2000 - start..2500];
    assert_eq!(members[1].known(), known.clone().map(|it| it.start as u64..it.end as u64));
    let mut content = Vec::new();
    recovery.copy(members[1], &mut content).unwrap();
    assert!(known.into_iter().all(|range| content[range.clone()] == random(1, 2500)[range]));
}

#[test]
fn a_member_is_read_around_a_missing_disk() {
    let [first, _, last] = disks(&members(), 1000).try_into().unwrap();
    let files: NamedSources =
        [("A.z01", first.clone()), ("A.zip", last.clone())].into_iter().collect();
    for name in ["A.z01", "A.zip"] {
        assert_read_around(&RecoverOptions::new().open_among(&files, name).unwrap(), 138);
    }
    assert_read_around(&RecoverOptions::new().open_disk_sources([last, first]).unwrap(), 138);
}

#[test]
fn a_member_is_read_around_a_missing_piece() {
    let bytes = zip(&members());
    let pieces = [("A.zip.001", bytes[..1000].to_vec()), ("A.zip.003", bytes[2000..].to_vec())];
    let files: NamedSources = pieces.into_iter().collect();
    assert_read_around(&RecoverOptions::new().open_among(&files, "A.zip.003").unwrap(), 134);
}

#[test]
fn a_last_disk_that_has_lost_its_end_record_is_not_missing() {
    let mut parts = disks(&members(), 1000);
    let last = parts.last_mut().unwrap();
    last.truncate(last.len() - 22);
    let recovery = RecoverOptions::new().open_disk_sources(parts).unwrap();
    assert!(recovery.missing_disks().is_empty());
    assert_eq!(recovery.members().filter(|member| member.condition().is_sound()).count(), 3);
}

#[test]
fn parts_from_the_middle_are_read_together_and_the_others_are_named() {
    let members = Vec::from_iter((0..9).map(|at| Member::new(format!("M{at}"), random(at, 400))));
    let parts = disks(&members, 1000);
    let named =
        |names: [&str; 2]| NamedSources::from_iter(names.into_iter().zip(parts[1..].to_vec()));
    let files = named(["A.z02", "A.z03"]);
    assert_eq!(files.set_of("A.z03"), Some("A.z02".into()));
    let recovery = RecoverOptions::new().open_among(&files, "A.z03").unwrap();
    // M4 starts on the one part and ends on the other.
    let sound = recovery.members().filter(|it| it.condition().is_sound());
    assert_eq!(Vec::from_iter(sound.map(|it| it.entry().name())), ["M3", "M4", "M5"]);
    let missing = Vec::from_iter(recovery.missing_disks().iter().map(|it| it.kind().to_string()));
    assert_eq!(missing, ["disk 1 is missing (A.z01)", "the last disk is missing (A.zip)"]);

    assert_eq!(named(["A.z64", "A.z80"]).set_of("A.z80"), None);
}

#[test]
fn a_part_from_the_middle_may_start_with_a_header() {
    let [first, second] = [1, 2].map(|seed| Member::new("M", random(seed, 400)).local_bytes());
    let set_of = |parts: [Vec<u8>; 2]| {
        NamedSources::from_iter(["A.z02", "A.z03"].into_iter().zip(parts)).set_of("A.z03")
    };
    let split = [first[..200].to_vec(), [&first[200..], &second].concat()];
    assert_eq!(set_of(split), Some("A.z02".into()));
    assert_eq!(set_of([first, second]), None);
}
