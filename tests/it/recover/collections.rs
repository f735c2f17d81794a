//! `oldzip recover` on many files, folders, lists and disks.

use std::fs;
use std::path::Path;

use oldzip::collection::Inputs;
use oldzip::recover::{Collection, Event, RecoverOptions};
use oldzip::write::WriteOptions;
use tempfile::TempDir;

use super::sample::*;
use crate::support::program::{oldzip, run};
use crate::support::{content, tree};

/// The archives in `cd`, in the order of a walk. Each has content of its own.
const ARCHIVES: [&str; 5] =
    ["FLIP.ZIP", "SOUND.ZIP", "SUB/CUT.ZIP", "SUB/DISK.IMG", "SUB/FILE1.CHK"];

fn sample(index: usize) -> Sample {
    Sample::mixed(40 + index as u64, 900)
}

fn disc() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        flipped(&sample(0).bytes, 100, 2),
        sample(1).bytes,
        sample(2).bytes[..sample(2).directory() - 50].into(),
        [vec![0xf6; 1024], sample(3).without_directory(), vec![0xf6; 999]].concat(),
        replaced(&sample(4).bytes, b"\n", b"\r\n"),
    ];
    for (name, bytes) in ARCHIVES.into_iter().zip(files) {
        tree::write(folder.path(), &format!("cd/{name}"), bytes);
    }
    let in_lha = [b"\x20\0-lh0-".into(), sample(5).bytes].concat();
    for (name, bytes) in [("A.TXT", content::text(1, 900)), ("B.LZH", in_lha), ("EMPTY", vec![])] {
        tree::write(folder.path(), &format!("cd/{name}"), bytes);
    }
    folder
}

#[track_caller]
fn holds_first_members(folder: &Path) {
    for (index, name) in ARCHIVES.into_iter().enumerate() {
        let content = fs::read(folder.join(format!("{name}.d/FILE0.EXE"))).unwrap();
        assert!(content == sample(index).files[0].content, "{name}");
    }
}

#[test]
fn damaged_archives_are_found_whatever_their_names_and_other_files_are_passed_over() {
    let folder = disc();
    let run = run(folder.path(), &["recover", "cd", "-d", "out"]).exits(1);
    let run = run.prints("SOUND.ZIP: 5 members: 5 intact\n").prints("\n  repaired ");
    let run = run.prints("1 failure:\n").prints("5 files, 4 damaged; 25 members in 5 archives");
    holds_first_members(&folder.path().join("out"));
    assert_eq!(tree::read(&folder.path().join("out")).len(), 25);
    let damage = run.stdout.split_once("\nDamage").unwrap().1;
    let rows =
        Vec::from_iter(damage.lines().map(|it| Vec::from_iter(it.split_whitespace()).join(" ")));
    assert_eq!(rows[..2], ["Files Members Back", "directory missing or damaged 2 - -"]);
    assert!(rows.contains(&"bytes missing 1 1 0".into()), "{rows:?}");
}

#[test]
fn records_keep_the_order_of_the_inputs_on_any_number_of_threads() {
    let folder = disc();
    let records =
        |jobs| run(folder.path(), &["recover", "cd", "--format", "jsonl", "--jobs", jobs]);
    let (one, many) = (records("1").says("Damage").records(), records("4").records());
    assert_eq!(one, many);
    let mut archives =
        Vec::from_iter(one.iter().map(|it| it["archive"].as_str().unwrap().replace('\\', "/")));
    archives.dedup();
    assert_eq!(archives, ARCHIVES.map(|name| format!("cd/{name}")));
}

#[test]
fn a_list_names_the_files_and_a_bad_one_stops_nothing() {
    let folder = disc();
    let list = format!("cd/GONE.ZIP\r\ncd/A.TXT\r\ncd/{}\r\n", ARCHIVES.join("\r\ncd/"));
    let arguments = ["recover", "--files-from", "-", "-d", "out"];
    let output = oldzip(folder.path()).args(arguments).write_stdin(list).assert().code(1);
    let printed = String::from_utf8_lossy(&output.get_output().stdout).into_owned();
    assert!(printed.contains("5 files (2 more could not be read)"), "{printed}");
    holds_first_members(&folder.path().join("out/cd"));
}

#[test]
fn the_exit_code_tells_whether_all_came_back() {
    let folder = disc();
    run(folder.path(), &["recover", "cd/FLIP.ZIP", "cd/SOUND.ZIP"]).exits(0);
    let quiet = run(folder.path(), &["recover", "cd/FLIP.ZIP", "cd/SOUND.ZIP", "-q"]);
    assert_eq!(quiet.prints("FILE0.EXE: repaired").stdout.lines().count(), 1);
    run(folder.path(), &["recover", "cd", "-q"])
        .exits(1)
        .prints("CUT.ZIP: 5 members")
        .prints("FILE4.EXE");
    run(folder.path(), &["recover", "cd/A.TXT", "cd/EMPTY"]).exits(3).says("no trace");
    fs::create_dir(folder.path().join("none")).unwrap();
    run(folder.path(), &["recover", "none"]).exits(3).says("no archives");
}

#[test]
fn rebuilding_gives_a_tree_of_sound_archives_that_a_second_run_passes_over() {
    let folder = disc();
    for _ in 0..2 {
        let arguments = ["recover", "cd", "--rebuild", "cd/new", "-d", "cd/out"];
        run(folder.path(), &arguments).prints("1 failure:").prints("\n5 files,");
    }
    let names = Vec::from_iter(tree::read(&folder.path().join("cd/new")).into_keys());
    assert_eq!(
        names,
        ["FLIP.ZIP", "SOUND.ZIP", "SUB/CUT.ZIP", "SUB/DISK.IMG.zip", "SUB/FILE1.CHK.zip"]
    );
    run(folder.path(), &["test", "cd/new"]).exits(0).prints("24 members");
    run(folder.path(), &["recover", "cd", "--rebuild", "ONE.ZIP"]).exits(2).says("takes a folder");
}

#[test]
fn rebuilding_never_replaces_an_input() {
    let folder = disc();
    let before = tree::read(&folder.path().join("cd"));
    run(folder.path(), &["recover", "cd", "--rebuild", "cd", "-o"]);
    let after = tree::read(&folder.path().join("cd"));
    assert!(before.iter().all(|(name, content)| after[name] == *content));
}

#[test]
fn pieces_given_as_disks_are_one_input() {
    let (folder, sample) = (tempfile::tempdir().unwrap(), sample(0));
    tree::write(folder.path(), "1/A.ZIP", &sample.bytes[..1500]);
    tree::write(folder.path(), "2/A.ZIP", &sample.bytes[1500..sample.directory() + 9]);
    run(folder.path(), &["recover", "1/A.ZIP", "--disks", "2/A.ZIP", "-d", "out"])
        .prints("5 intact");
    assert_eq!(fs::read(folder.path().join("out/FILE1.EXE")).unwrap(), sample.files[1].content);
}

#[test]
fn a_password_is_asked_for_once() {
    let folder = tempfile::tempdir().unwrap();
    for index in 0..3 {
        let locked = Sample::with(sample(index).files, &WriteOptions::new().password("sesame"));
        tree::write(folder.path(), &format!("{index}.ZIP"), locked.bytes);
    }
    let (mut questions, mut whole) = (0, 0);
    let collection = Collection::new(RecoverOptions::new()).on_locked(|_, _| {
        questions += 1;
        Some("sesame".into())
    });
    let count = |event: Event<'_>| {
        whole += usize::from(
            matches!(event, Event::Recovered { recovery, .. } if recovery.is_complete()),
        );
    };
    collection.run(Inputs::paths([folder.path()]), count).unwrap();
    assert_eq!((questions, whole), (1, 3));
}
