//! Many archives in one run.

use oldzip::Method;
use tempfile::TempDir;

use super::damaged;
use crate::support::content::text;
use crate::support::outside::corpus;
use crate::support::program::{oldzip, run};
use crate::support::raw_zip::{Member, disks, save, zip};
use crate::support::tree::{self, assert_holds};

/// `cd/` with three sound archives under various names, and two other files.
fn collection() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    save(path, "cd/GAME.ZIP", &[Member::new("A", "zip")]);
    tree::write(path, "cd/GAME.EXE", [b"MZ stub", &zip(&[Member::new("A", "exe")])[..]].concat());
    save(path, "cd/GAME/DATA.CMP", &[Member::packed("A", "cmp", Method::SHRINK)]);
    tree::write(path, "cd/README", "Not an archive");
    tree::write(path, "cd/OTHER.ARJ", b"\x60\xea\x28\x00\x1e");
    folder
}

const MIRROR: [(&str, &str); 3] =
    [("GAME.ZIP.d/A", "zip"), ("GAME.EXE.d/A", "exe"), ("GAME/DATA.CMP.d/A", "cmp")];

#[test]
fn archives_are_found_by_content_and_other_files_passed_over() {
    let result = run(collection().path(), &["test", "cd"])
        .exits(0)
        .prints("3 archives, 3 members, 9 bytes: 3 ok");
    assert_eq!(result.stderr, "");
    let methods: Vec<Vec<_>> =
        result.stdout.lines().map(|line| line.split_whitespace().collect()).collect();
    assert!(
        methods.contains(&vec!["store", "2", "6", "6"])
            && methods.contains(&vec!["shrink", "1", "3", "4"]),
        "{methods:?}"
    );
}

#[test]
fn bad_archives_stop_nothing_and_are_in_the_summary() {
    let folder = collection();
    tree::write(folder.path(), "cd/EMPTY.zip", "");
    tree::write(
        folder.path(),
        "cd/CUT.EXE",
        [b"MZ stub", &Member::new("A", "a").local_bytes()[..]].concat(),
    );
    save(folder.path(), "cd/BAD.ZIP", &[damaged("A")]);
    run(folder.path(), &["test", "cd", "none"])
        .exits(1)
        .prints("3 ok, 1 failed")
        .prints("4 failures:")
        .prints("BAD.ZIP: A: bad CRC")
        .prints("CUT.EXE: the central directory is missing")
        .prints("EMPTY.zip: not a ZIP archive")
        .prints("none: cannot read");
}

#[test]
fn extraction_mirrors_the_tree_and_a_second_run_finishes_it() {
    let folder = collection();
    let out = folder.path().join("out");
    run(folder.path(), &["extract", "cd", "-d", "out"]).exits(0);
    std::fs::remove_file(out.join("GAME.EXE.d/A")).unwrap();
    run(folder.path(), &["extract", "cd", "-d", "out"])
        .exits(0)
        .prints("1 extracted, 2 already there");
    assert_holds(&out, &MIRROR);
}

#[test]
fn several_named_archives_each_get_a_folder() {
    let folder = collection();
    run(
        folder.path(),
        &["extract", "cd/GAME.ZIP", "./cd/GAME.EXE", "cd/GAME/../GAME/DATA.CMP", "-d", "out"],
    )
    .exits(0);
    assert_holds(&folder.path().join("out"), &MIRROR);
}

#[test]
fn output_inside_the_collection_is_not_taken_for_input() {
    for target in ["cd", "cd/ZZ"] {
        let folder = tempfile::tempdir().unwrap();
        save(folder.path(), "cd/A.ZIP", &[Member::new("B.ZIP", zip(&[Member::new("C", "c")]))]);
        for _ in 0..2 {
            run(folder.path(), &["extract", "cd", "-d", target]).exits(0).prints("1 archive,");
        }
    }
}

#[test]
fn runs_over_parts_of_a_list_fit_together() {
    let folder = collection();
    let parts = ["cd/GAME.ZIP\0", "cd\\GAME.EXE\r\n\r\n; a comment\r\ncd/GAME/DATA.CMP\r\n\x1a"];
    for part in parts {
        oldzip(folder.path())
            .args(["extract", "--files-from", "-", "-d", "out"])
            .write_stdin(part)
            .assert()
            .success();
    }
    assert_holds(&folder.path().join("out/cd"), &MIRROR);
}

#[test]
fn an_unreadable_line_of_a_list_is_reported_by_number() {
    let folder = collection();
    tree::write(
        folder.path(),
        "list",
        format!("cd/GAME.ZIP\n{}\ncd/GAME.EXE\n", "x".repeat(1 << 20)),
    );
    run(folder.path(), &["test", "--files-from", "list"])
        .exits(1)
        .says("list: line 2")
        .prints("2 ok");
    run(folder.path(), &["test", "--files-from", "none"]).exits(3).says("none: cannot read");
}

#[test]
fn a_split_set_in_a_folder_counts_once() {
    let folder = tempfile::tempdir().unwrap();
    let parts = disks(&[Member::new("A", text(1, 1200))], 500);
    for (part, name) in parts.iter().zip(["S.Z01", "S.Z02", "S.ZIP"]) {
        tree::write(folder.path(), name, part);
    }
    run(folder.path(), &["test", "."]).exits(0).prints("1 archive, 1 member");
    run(folder.path(), &["test", "S.Z01", "S.Z02", "S.ZIP"]).exits(0).prints("1 archive, 1 member");
    std::fs::remove_file(folder.path().join("S.ZIP")).unwrap();
    run(folder.path(), &["test", "."]).exits(1).prints("1 archive, 1 member");
}

#[test]
fn whole_archives_with_the_names_of_parts_each_count() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["NODEDIFF.Z01", "NODEDIFF.Z12", "NODEDIFF.ZIP"] {
        save(folder.path(), name, &[Member::new("A", "a")]);
    }
    tree::write(folder.path(), "NODEDIFF.Z19", Member::new("CUT", "a").local_bytes());
    run(folder.path(), &["test", "."])
        .exits(1)
        .prints("3 ok")
        .says("NODEDIFF.Z19: the central directory is missing");
}

#[test]
fn a_folder_that_only_looks_like_output_is_searched() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["cd/G.ZIP", "cd/G.ZIP.d/H.ZIP"] {
        save(folder.path(), name, &[Member::new("A", "a")]);
    }
    run(folder.path(), &["extract", "cd"]).exits(0).prints("2 archives");
}

#[cfg(unix)]
#[test]
fn names_that_a_mirror_must_spell_out_stay_apart() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["cd/a:b.zip", "cd/a%3Ab.zip", "cd/b.zip"] {
        save(folder.path(), name, &[Member::new("A", name)]);
    }
    run(folder.path(), &["extract", "cd", "-o", "-d", "out"]).exits(0);
    assert_eq!(tree::read(&folder.path().join("out")).len(), 3);
}

#[test]
fn output_is_the_same_for_any_number_of_threads() {
    let folder = tempfile::tempdir().unwrap();
    for archive in 0..30 {
        let member = |index: usize| match index % 11 {
            10 => damaged("BAD"),
            _ => Member::new(index.to_string(), vec![b'x'; index % 5 * 40_000]),
        };
        save(
            folder.path(),
            &format!("{}/{archive}.zip", archive % 4),
            &(0..archive).map(member).collect::<Vec<_>>(),
        );
    }
    let [one, many] = ["1", "7"]
        .map(|jobs| run(folder.path(), &["test", ".", "--format", "csv", "--jobs", jobs]).exits(1));
    assert_eq!(one.stdout.lines().count(), 1 + 29 * 30 / 2);
    assert_eq!((one.stdout, one.stderr), (many.stdout, many.stderr));
}

// NTFS gives a file at most 1,024 names, and Wine searches the whole folder for each new one.
#[cfg(unix)]
#[test]
fn a_folder_too_large_to_sort_at_once_is_still_walked_in_order() {
    let folder = tempfile::tempdir().unwrap();
    save(folder.path(), "00000.zip", &[Member::new("A", "")]);
    for number in 1..17_000 {
        std::fs::hard_link(
            folder.path().join("00000.zip"),
            folder.path().join(format!("{number:05}.zip")),
        )
        .unwrap();
    }
    let listing =
        run(folder.path(), &["list", ".", "--format", "csv", "--no-header"]).exits(0).stdout;
    let lines: Vec<_> = listing.lines().collect();
    assert!(lines.len() == 17_000 && lines.is_sorted_by(|a, b| a < b));
}

#[test]
fn a_real_collection_checks_out_in_one_run() {
    let Some(corpus) = corpus() else { return };
    run(&corpus, &["test", "wild"]).exits(0).prints("\n237 archives, ");
}

#[test]
fn a_folder_without_archives_does_not_pass_but_an_empty_list_does() {
    let folder = tempfile::tempdir().unwrap();
    tree::write(folder.path(), "cd/list", "");
    run(folder.path(), &["test", "cd"]).exits(3).says("no archives");
    run(folder.path(), &["test", "--files-from", "cd/list"]).exits(0);
}

#[cfg(unix)]
#[test]
fn a_broken_link_named_zip_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    save(folder.path(), "A.ZIP", &[Member::new("A", "a")]);
    for name in ["B.ZIP", "C.TXT"] {
        std::os::unix::fs::symlink("gone", folder.path().join(name)).unwrap();
    }
    run(folder.path(), &["test", "."]).exits(1).says("B.ZIP: cannot read").prints("1 failure:");
}

#[cfg(target_os = "linux")]
#[test]
fn paths_that_are_not_unicode_stay_apart_in_reports() {
    use std::os::unix::ffi::OsStrExt;
    let folder = tempfile::tempdir().unwrap();
    for name in [b"CAF\x90.ZIP", b"CAF\x91.ZIP"] {
        let path = folder.path().join(std::ffi::OsStr::from_bytes(name));
        std::fs::write(path, zip(&[Member::new("A", "a")])).unwrap();
    }
    let records = run(folder.path(), &["test", ".", "--format", "jsonl"]).exits(0).records();
    assert_eq!(records[0]["archive"], r"./CAF\x90.ZIP");
    assert_eq!(records[1]["archive"], r"./CAF\x91.ZIP");
}
