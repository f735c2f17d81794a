//! A file in the place of the command, as in `oldzip GAME.ZIP`.

use std::fs;

use super::with_archive;
use crate::images::make::floppy;
use crate::support::program::run;
use crate::support::raw_zip::{Member, save};
use crate::support::tree;

#[test]
fn the_suggested_commands_fit_the_file_and_work() {
    let folder = with_archive(&[Member::new("A", "a")]);
    let at = folder.path();
    let whole = fs::read(at.join("A.ZIP")).unwrap();
    tree::write(at, "CUT.ZIP", &whole[..40]);
    tree::write(at, "games/A.ZIP", &whole);
    tree::write(at, "A.SFV", "out/A e8b7be43\n");
    for (name, what, last) in [
        ("A.ZIP", "is a ZIP archive", "oldzip test A.ZIP"),
        ("CUT.ZIP", "is a damaged", "oldzip recover CUT.ZIP -d saved"),
        ("games", "is a folder", "oldzip extract games -d out"),
        ("A.SFV", "looks like a list of checksums", "oldzip verify A.SFV"),
    ] {
        let advice = run(at, &["-q", name]).exits(2).says(&format!("{name} {what}")).says(last);
        assert_eq!(advice.stdout, "");
        for (_, command) in advice.stderr.lines().filter_map(|line| line.split_once("  oldzip ")) {
            let expected = if command == "test CUT.ZIP" { 3 } else { 0 };
            run(at, &Vec::from_iter(command.split(' '))).exits(expected);
        }
    }
}

#[test]
fn a_disk_image_gets_the_commands_for_all_its_files() {
    let Some(image) = floppy(&[("LETTER.TXT", b"Dear Sir".into())]) else { return };
    let folder = tempfile::tempdir().unwrap();
    tree::write(folder.path(), "disk.img", image);
    let command = "extract disk.img --all-files -d out";
    run(folder.path(), &["disk.img"]).exits(2).says("disk.img is a disk image").says(command);
    run(folder.path(), &Vec::from_iter(command.split(' '))).exits(0);
}

#[test]
fn other_files_are_told_for_what_they_are() {
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    tree::write(at, "A.RAR", b"Rar!\x1a\x07\0 and so on, and so forth");
    tree::write(at, "LETTER", "Dear Sir");
    run(at, &["A.RAR"]).exits(2).says("unrar");
    run(at, &["LETTER"]).exits(2).says("LETTER is neither a ZIP archive nor a disk image");
    run(at, &["GONE.ZIP"]).exits(2).says("GONE.ZIP was not found").says("oldzip list GONE.ZIP");
}

#[test]
fn a_mistyped_command_still_gets_the_similar_one() {
    let folder = with_archive(&[]);
    tree::write(folder.path(), "tests/A", "");
    run(folder.path(), &["extrct", "A.ZIP"]).exits(2).says("similar subcommand").says("'extract'");
    run(folder.path(), &["tests", "A.ZIP"]).exits(2).says("similar subcommand");
    run(folder.path(), &["tests"]).exits(2).says("tests is a folder");
}

#[test]
fn a_name_is_quoted_and_cannot_steer_the_terminal() {
    let folder = tempfile::tempdir().unwrap();
    save(folder.path(), "A \u{202e}.ZIP", &[]);
    let quote = if cfg!(windows) { '"' } else { '\'' };
    let advice = run(folder.path(), &["A \u{202e}.ZIP"]).exits(2);
    assert!(advice.says(&format!(r"oldzip list {quote}A \u{{202e}}.ZIP{quote}")).stderr.is_ascii());
    run(folder.path(), &["list", r"A \u{202e}.ZIP"]).exits(0);
}
