//! Whatever a report calls a file is an input.

use std::path::Path;

use oldzip::collection::{Collection, Event, Inputs, Task};
use oldzip::image::Image;
use oldzip::recover::RecoverOptions;
use oldzip::{Archive, ReadOptions};
use tempfile::TempDir;

use crate::images::make::{DATA, floppy};
use crate::support::content::random;
use crate::support::program::{oldzip, run};
use crate::support::raw_zip::{Member, disks, save, zip};
use crate::support::tree::{self, assert_holds};

fn holding(content: &str) -> Vec<u8> {
    zip(&[Member::new("A.TXT", content)])
}

fn folder_with(name: &str, content: &[u8]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    tree::write(folder.path(), name, content);
    folder
}

/// The `archive` of each member called `A.TXT` in a report on all that `arguments` lead to.
fn reported(at: &Path, arguments: &[&str]) -> Vec<String> {
    let all = [&["list", "--nested", "--images", "--format", "jsonl"], arguments].concat();
    let records = run(at, &all).exits(0).records();
    let own = records.iter().filter(|record| record["name"] == "A.TXT");
    own.map(|record| record["archive"].as_str().unwrap().into()).collect()
}

fn content_at(at: &Path, address: &str) -> String {
    run(at, &["cat", address, "A.TXT"]).exits(0).stdout
}

#[test]
fn every_command_takes_an_archive_in_an_archive_on_an_image_in_an_archive() {
    let middle = zip(&[Member::new("SUB/IN.ZIP", holding("deep"))]);
    let Some(image) = floppy(&[("GAMES/MID.ZIP", middle)]) else { return };
    let folder = folder_with("OUT.ZIP", &zip(&[Member::new("D.IMG", image)]));
    let (at, address) = (folder.path(), "OUT.ZIP!D.IMG!GAMES/MID.ZIP!SUB/IN.ZIP");
    assert_eq!(reported(at, &["OUT.ZIP"]), [address]);

    assert_eq!(content_at(at, address), "deep");
    assert_eq!(content_at(at, "OUT.ZIP!d.img!games/mid.zip!sub/in.zip"), "deep");
    assert_eq!(run(at, &["list", "-1", address]).exits(0).stdout, "A.TXT\n");
    run(at, &["test", address]).exits(0);
    run(at, &["info", address]).exits(0).prints(address);
    run(at, &["info", "OUT.ZIP!D.IMG"]).exits(0).prints("OUT.ZIP!D.IMG!GAMES/MID.ZIP: 1 member");
    run(at, &["extract", address, "-d", "x"]).exits(0);
    run(at, &["recover", address, "-d", "r"]).exits(0);
    run(at, &["convert", address, "new.zip"]).exits(0);
    run(at, &["verify", address, "x"]).exits(0);
    run(at, &["verify", "new.zip", &format!("{address}!A.TXT"), "--copy-to", "v"]).exits(0);
    run(at, &["create", "made.zip", &format!("{address}!A.TXT")]).exits(0);
    run(at, &["analyze", &format!("{address}!A.TXT"), "-m", "store"]).exits(0).prints("4 bytes");
    for output in ["x", "r", "v"] {
        assert_holds(&at.join(output), &[("A.TXT", "deep")]);
    }
    assert_eq!([content_at(at, "new.zip"), content_at(at, "made.zip")], ["deep", "deep"]);

    tree::write(at, "list", format!("\"{address}\"\r\n{address} \r\n"));
    assert_eq!(reported(at, &["--files-from", "list"]), [address, address]);

    let path = at.join(address);
    assert_eq!(Archive::open(&path).unwrap().path(), path);
    assert!(RecoverOptions::new().open(&path).unwrap().is_complete());
    assert_eq!(
        Image::open(at.join("OUT.ZIP!D.IMG"), &ReadOptions::new()).unwrap().files().count(),
        1
    );
}

#[test]
fn each_member_has_an_address_of_its_own_whatever_its_name() {
    let names: [&[u8]; 7] =
        [b"A.ZIP", b"A.ZIP", b"a.zip", b"A~2.ZIP", b"WOW!.ZIP", b"CAF\x90.ZIP", b"\x1b[2J.ZIP"];
    let members =
        (0..).zip(names).map(|(number, name)| Member::new(name, holding(&format!("{number}"))));
    let folder = folder_with("GO!.ZIP", &zip(&Vec::from_iter(members)));
    let at = folder.path();
    let addresses = reported(at, &["GO!.ZIP"]);
    let contents = Vec::from_iter(addresses.iter().map(|address| content_at(at, address)));
    assert_eq!(contents, ["0", "1", "2", "3", "4", "5", "6"]);
    // As a terminal shows it, and with a code page that is meant for the inner archive.
    assert_eq!(content_at(at, r"GO!.ZIP!\x1b[2J.ZIP"), "6");
    assert_eq!(run(at, &["cat", "GO!.ZIP!CAFÉ.ZIP", "A.TXT", "-O", "cp866"]).exits(0).stdout, "5");
}

#[test]
fn names_that_are_equal_as_paths_are_different_steps() {
    let inner = |name| zip(&[Member::new("X.ZIP", zip(&[Member::new(name, "")]))]);
    let members = [Member::new("D/I.ZIP", inner("ONE")), Member::new("D//I.ZIP", inner("TWO"))];
    let folder = folder_with("O.ZIP", &zip(&members));
    let listed = run(folder.path(), &["list", "-1", "O.ZIP!D/I.ZIP!X.ZIP", "O.ZIP!D//I.ZIP!X.ZIP"]);
    assert_eq!(listed.exits(0).stdout, "ONE\nTWO\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_whose_name_is_not_unicode_is_found_by_its_bytes_and_by_its_spelling() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    let outer = zip(&[Member::new("IN.ZIP", holding("a"))]);
    std::fs::write(at.join(OsStr::from_bytes(b"caf\xe9\x90\n.zip")), outer).unwrap();
    assert_eq!(reported(at, &["."]), ["./caf\\xe9\\x90\n.zip!IN.ZIP"]);
    assert_eq!(content_at(at, "./caf\\xe9\\x90\n.zip!IN.ZIP"), "a");
    assert_eq!(content_at(at, r"caf\xe9\x90\x0a.zip!IN.ZIP"), "a");
    let raw = OsStr::from_bytes(b"caf\xe9\x90\n.zip!IN.ZIP");
    oldzip(at).arg("cat").arg(raw).arg("A.TXT").assert().success().stdout("a");
}

#[test]
fn an_address_leads_into_standard_input_and_into_a_set_of_disks() {
    let members = [
        Member::new("PAD", random(1, 900)),
        Member::new("IN.ZIP", zip(&[Member::new("A.TXT", "a"), Member::new("B", random(2, 900))])),
    ];
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    let piped =
        oldzip(at).args(["cat", "--", "-!IN.ZIP", "A.TXT"]).write_stdin(zip(&members)).assert();
    piped.success().stdout("a");

    let [first, last] = &disks(&members, 1400)[..] else { panic!("there should be two disks") };
    tree::write(at, "1/S.ZIP", first);
    tree::write(at, "2/S.ZIP", last);
    assert_eq!(reported(at, &["--disks", "1/S.ZIP", "2/S.ZIP"]), ["2/S.ZIP!IN.ZIP"]);
    run(at, &["test", "--disks", "1/S.ZIP", "2/S.ZIP!IN.ZIP"]).exits(0).prints("2 members");
    // Disks that were packed together are still disks.
    save(at, "BOX.ZIP", &[Member::new("1", first), Member::new("2", last)]);
    let listed = run(at, &["list", "-1", "--disks", "BOX.ZIP!1", "BOX.ZIP!2"]).exits(0);
    assert_eq!(listed.stdout, "PAD\nIN.ZIP\n");
}

#[test]
fn an_address_that_leads_nowhere_fails_and_says_where() {
    let broken = Member::new("BAD.ZIP", holding("a")).with(|member| member.data[0] ^= 1);
    let folder = folder_with("OUT.ZIP", &zip(&[broken, Member::new("TEXT", "text")]));
    let at = folder.path();
    run(at, &["test", "OUT.ZIP!NONE.ZIP"]).exits(3).says("OUT.ZIP has no file NONE.ZIP");
    run(at, &["test", "OUT.ZIP!TEXT!A"]).exits(3).says("OUT.ZIP!TEXT is neither");
    run(at, &["test", "OUT.ZIP!BAD.ZIP"]).exits(3).says("OUT.ZIP: BAD.ZIP: bad CRC");
    run(at, &["recover", "OUT.ZIP", "--with", "OUT.ZIP!NONE"]).exits(3).says("OUT.ZIP!NONE");
}

#[test]
fn a_copy_may_lie_in_an_archive_or_on_an_image() {
    let content = random(1, 3000);
    let good = zip(&[Member::new("C", &content)]);
    let mut bad = good.clone();
    bad[512..1024].fill(0);
    let Some(image) = floppy(&[("GOOD.TXT", content)]) else { return };
    let folder = folder_with("BAD.ZIP", &bad);
    let at = folder.path();
    tree::write(at, "f.img", image);
    save(at, "OUT.ZIP", &[Member::new("GOOD.ZIP", good)]);
    for (copy, donor) in [("f.img", "f.img!GOOD.TXT"), ("OUT.ZIP!GOOD.ZIP", "OUT.ZIP!GOOD.ZIP")] {
        run(at, &["recover", "BAD.ZIP", "--with", copy]).exits(0).prints(donor);
        run(at, &["recover", "BAD.ZIP", "--with", donor]).exits(0).prints(donor);
    }
}

#[test]
fn an_archive_on_an_image_has_the_holes_of_that_image_s_mapfile() {
    let Some(mut image) = floppy(&[("A.ZIP", zip(&[Member::new("A", random(1, 5000))]))]) else {
        return;
    };
    let hole = DATA + 2048;
    image[hole..hole + 512].copy_from_slice(&random(2, 512));
    let folder = folder_with("f.img", &image);
    let rest = image.len() - hole - 512;
    let map = format!("0 + 1\n0 {hole} +\n{hole} 512 -\n{} {rest} +\n", hole + 512);
    tree::write(folder.path(), "f.map", map);
    let known = |input| {
        let run = run(folder.path(), &["recover", input, "--map", "f.map", "--format", "jsonl"]);
        assert!(!run.stderr.contains("longer than"), "{}", run.stderr);
        run.exits(1).records()[0]["known"].clone()
    };
    // The member's data starts 31 bytes into the archive.
    assert_eq!(known("f.img!A.ZIP"), serde_json::json!([[0, 2017], [2529, 5000]]));
    assert_eq!(known("f.img!A.ZIP"), known("f.img"));
}

#[test]
fn a_panic_fails_one_archive_and_the_others_go_on() {
    struct Touchy;
    impl oldzip::collection::Digest for Touchy {
        fn update(&mut self, bytes: &[u8]) {
            assert!(bytes != b"boom", "it went off");
        }

        fn finish(self: Box<Self>) -> Vec<u8> {
            Vec::new()
        }
    }
    let folder = folder_with("1.ZIP", &holding("boom"));
    tree::write(folder.path(), "2.ZIP", holding("calm"));
    let output = tempfile::tempdir().unwrap();
    for jobs in [1, 2] {
        let task = Task::Extract(output.path().into(), Default::default());
        let collection = Collection::new(task).digest(|| Box::new(Touchy));
        let mut errors = Vec::new();
        let run = collection.jobs(jobs.try_into().unwrap()).run(
            Inputs::paths([folder.path()]),
            |event| {
                if let Event::Member { report, .. } = event {
                    errors.push(report.error().map(ToString::to_string));
                }
            },
        );
        run.unwrap();
        let [Some(error), None] = &errors[..] else { panic!("{errors:?}") };
        assert!(
            error.ends_with("1.ZIP: A.TXT: given up after a bug in oldzip: it went off"),
            "{error}"
        );
        assert_holds(output.path(), &[("2.ZIP.d/A.TXT", "calm")]);
    }
}
