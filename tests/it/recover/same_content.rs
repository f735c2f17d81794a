//! A damaged member's content, found whole in another archive or as a loose file.

use oldzip::recover::{Condition, RecoverOptions, Recovery};
use oldzip::write::WriteOptions;
use oldzip::{Archive, Method, ReadOptions};

use super::copies::recover_with;
use super::sample::*;
use crate::support::content;

/// An archive, and the same with the data of its member `FILE3.EXE` wiped.
fn wiped(options: &WriteOptions) -> (Sample, Vec<u8>) {
    let sample = Sample::with(Sample::mixed(1, 1500).files, options);
    let damaged = zeroed(&sample.bytes, sample.parts[3].data.clone());
    (sample, damaged)
}

fn repacked(sample: &Sample, method: Method, options: &WriteOptions) -> Vec<u8> {
    let same = file("OTHER.DAT", method, sample.files[3].content.clone());
    Sample::with(vec![file("README", method, content::text(1, 99)), same], options).bytes
}

fn rebuilt(recovery: &Recovery, options: &ReadOptions) -> Archive {
    let archive = options.open_bytes(recovery.rebuild_to(Vec::new()).unwrap()).unwrap();
    assert_eq!(archive.entries().len(), 5);
    archive
}

#[test]
fn any_name_and_method_will_do_and_the_rebuilt_archive_is_sound() {
    let plain = WriteOptions::new();
    let (sample, damaged) = wiped(&plain);
    let mut donors =
        OLD_METHODS.map(|it| (repacked(&sample, it, &plain), Some("OTHER.DAT"))).to_vec();
    donors.push((donors[4].0[..donors[4].0.len() - 100].into(), Some("OTHER.DAT")));
    donors.push((sample.files[3].content.clone(), None));
    for (donor, name) in donors {
        let recovery = recover_with(RecoverOptions::new(), damaged.clone(), &[donor]);
        sample.is_all_in(&recovery);
        let member = nth(&recovery, 3);
        assert_eq!(
            (member.condition(), member.entry().method()),
            (Condition::Repaired, Method::IMPLODE)
        );
        assert_eq!(
            (member.patches()[0].file(), member.patches()[0].member()),
            ("B".as_ref(), name)
        );
        let archive = rebuilt(&recovery, &ReadOptions::new());
        let entry = archive.entry("FILE3.EXE").unwrap();
        assert!(archive.read(entry).unwrap() == sample.files[3].content);
        assert_eq!(entry.modified(), member.entry().modified());
    }
}

#[test]
fn every_content_of_the_same_size_counts_toward_the_odds() {
    let (sample, damaged) = wiped(&WriteOptions::new());
    let mut copies = Vec::from_iter((0..7).map(|seed| content::random(seed, 1500)));
    copies.extend([Sample::mixed(2, 1500).bytes, Sample::mixed(3, 999).bytes]);
    let candidates = |copies: &[Vec<u8>]| {
        let copies =
            [copies, &sample.files[3..4].iter().map(|it| it.content.clone()).collect::<Vec<_>>()]
                .concat();
        nth(&recover_with(RecoverOptions::new(), damaged.clone(), &copies), 3)
            .repair()
            .unwrap()
            .candidates()
    };
    assert_eq!(candidates(&copies), candidates(&[]) + 7 + 5);
}

#[test]
fn a_donor_that_is_damaged_itself_is_not_believed() {
    let plain = WriteOptions::new();
    let (sample, damaged) = wiped(&plain);
    let sound = repacked(&sample, Method::STORE, &plain);
    let donors = [zeroed(&sound, 900..910), sound];
    let options = || RecoverOptions::new().budget(1 << 20);
    assert!(
        !nth(&recover_with(options(), damaged.clone(), &donors[..1]), 3).condition().is_sound()
    );
    assert_eq!(nth(&recover_with(options(), damaged, &donors), 3).patches()[0].file(), "C");
}

#[test]
fn a_rebuilt_member_is_encrypted_if_and_only_if_it_was() {
    let [plain, locked, other] = [None, Some("sesame"), Some("other")]
        .map(|it| it.into_iter().fold(WriteOptions::new(), WriteOptions::password));
    let both =
        RecoverOptions::new().read_options(ReadOptions::new().password("other").password("sesame"));
    for (own, theirs) in [(&locked, &plain), (&locked, &other), (&plain, &other)] {
        let (sample, damaged) = wiped(own);
        let recovery =
            recover_with(both.clone(), damaged, &[repacked(&sample, Method::DEFLATE, theirs)]);
        sample.is_all_in(&recovery);
        let archive = rebuilt(&recovery, &ReadOptions::new().password("sesame"));
        assert_eq!(archive.entries()[3].cipher(), archive.entries()[0].cipher());
        assert!(archive.read(&archive.entries()[3]).unwrap() == sample.files[3].content);
    }
}

#[test]
fn a_missing_or_wrong_password_is_no_damage() {
    let (sample, _) = wiped(&WriteOptions::new().password("sesame"));
    for reading in [ReadOptions::new(), ReadOptions::new().password("wrong")] {
        let options = RecoverOptions::new().read_options(reading).budget(1 << 16);
        let recovery =
            recover_with(options, sample.bytes.clone(), &[sample.files[3].content.clone()]);
        assert_eq!(nth(&recovery, 3).condition(), Condition::Unverified);
    }
}

#[cfg(feature = "cli")]
mod program {
    use std::fs;

    use tempfile::TempDir;

    use super::*;
    use crate::support::program::run;
    use crate::support::tree;

    fn scene() -> (TempDir, Sample) {
        let (folder, (sample, damaged)) =
            (tempfile::tempdir().unwrap(), wiped(&WriteOptions::new()));
        tree::write(folder.path(), "cd/IN.ZIP", damaged);
        tree::write(
            folder.path(),
            "cd/SUB/FILE1.EXE",
            repacked(&sample, Method::SHRINK, &WriteOptions::new()),
        );
        (folder, sample)
    }

    #[test]
    fn the_report_names_the_source() {
        let (folder, sample) = scene();
        let recover =
            |more: &[&str]| run(folder.path(), &[&["recover", "cd/IN.ZIP"], more].concat());
        recover(&["--with", "cd"]).exits(0).prints("from OTHER.DAT in cd");
        let record = &recover(&["--with", "cd", "--format", "jsonl"]).records()[3];
        assert_eq!(record["patches"][0][1], sample.parts[3].data.len());
        assert!(record["patches"][0][2].as_str().unwrap().ends_with("FILE1.EXE"));
        assert!(record["repair"].as_str().unwrap().contains("OTHER.DAT"));
        recover(&["--with", "dc"]).exits(3).says("dc: cannot read");
        recover(&["--budget", "1M"]).exits(1).says("--with");
    }

    /// A link to nothing cannot be read even by root.
    #[cfg(unix)]
    #[test]
    fn an_unreadable_copy_gets_a_note_and_changes_no_exit_code() {
        let (folder, _) = scene();
        tree::write(folder.path(), "other/README", "of no use");
        std::os::unix::fs::symlink("nowhere", folder.path().join("other/GONE.ZIP")).unwrap();
        let note =
            "note: a copy could not be searched in full: other/GONE.ZIP: cannot read: No such";
        let recover = |more: &[&str]| {
            run(folder.path(), &[&["recover", "--budget", "1M", "--with", "other"], more].concat())
        };
        recover(&["cd/IN.ZIP"]).exits(1).says(note);
        recover(&["cd/IN.ZIP", "--with", "cd/SUB"]).exits(0).says(note);
        recover(&["cd"]).exits(0).says(note);
    }

    #[test]
    fn a_collection_serves_as_its_own_copies() {
        let (folder, _) = scene();
        run(folder.path(), &["recover", "cd"]).exits(0).prints("from OTHER.DAT");
        tree::write(folder.path(), "list", "cd/IN.ZIP\ncd/SUB\n");
        run(folder.path(), &["recover", "--files-from", "list"]).exits(0).prints("from OTHER.DAT");
        run(folder.path(), &["recover", "cd", "--no-repair"]).exits(1);
    }

    #[test]
    fn a_copy_is_never_overwritten() {
        let (folder, sample) = scene();
        tree::write(folder.path(), "cd/SUB/FILE2.EXE", "unused");
        let before = tree::read(&folder.path().join("cd"));
        let recover =
            |more: &[&str]| run(folder.path(), &[&["recover", "cd/IN.ZIP", "-o"], more].concat());
        recover(&["--with", "cd/SUB", "-d", "cd/SUB"]).exits(0);
        recover(&["--with", "cd", "--rebuild", "cd/SUB/FILE2.EXE"]).exits(3).says("same file");
        let after = tree::read(&folder.path().join("cd"));
        assert!(before.iter().all(|(name, content)| after[name] == *content));

        // An output folder within a folder of copies holds none.
        tree::write(folder.path(), "cd/out/FILE0.EXE", "old");
        recover(&["--with", "cd", "-d", "cd/out"]).exits(0);
        assert!(
            fs::read(folder.path().join("cd/out/FILE0.EXE")).unwrap() == sample.files[0].content
        );
    }
}

#[test]
fn a_copy_that_opens_but_fails_to_read_is_told_of() {
    struct Scratched;
    impl oldzip::Source for Scratched {
        fn length(&self) -> u64 {
            2048
        }
        fn read_at(&self, _: u64, _: &mut [u8]) -> std::io::Result<usize> {
            Err(std::io::Error::other("scratched"))
        }
    }
    let (sample, damaged) = wiped(&WriteOptions::new());
    let options = RecoverOptions::new().with_source("BAD.ZIP", Scratched);
    let options = options.with_source("GOOD.ZIP", sample.bytes);
    assert!(options.open_source(damaged).unwrap().is_complete());
    let errors = Vec::from_iter(options.unreadable_copies().iter().map(ToString::to_string));
    assert_eq!(errors, ["BAD.ZIP: cannot read: scratched"]);
}

#[test]
fn a_member_never_gets_the_content_of_the_next_by_its_descriptor() {
    let first = file("FIRST", Method::DEFLATE, content::text(1, 150));
    let second = file("SECOND", Method::DEFLATE, content::executable(2, 9000));
    let sample = Sample::new(vec![first, second]).with_descriptors(b"PK\x07\x08");
    let (whole, data) = (sample.without_directory(), &sample.parts[1].data);
    let boundary = sample.parts[0].data.end - 20..data.start + 20;
    let noise = content::random(3, boundary.len());
    // The last loses so much that the two together are nearly as long as the second alone.
    let all_first = sample.parts[0].data.len();
    for damaged in [
        zeroed(&whole, boundary.clone()),
        spliced(&whole, boundary.clone(), &noise),
        spliced(&whole, boundary.start..data.start + all_first, &[]),
    ] {
        let content = sample.files[1].content.clone();
        let recovery = recover_with(RecoverOptions::new().budget(1 << 20), damaged, &[content]);
        let first = nth(&recovery, 0);
        assert_eq!((first.entry().name(), first.condition().is_sound()), ("FIRST", false));
    }
}
