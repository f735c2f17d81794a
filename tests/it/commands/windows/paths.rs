//! Drive letters, network paths and backslashes, in arguments and in reports.

use std::path::Path;

use super::run;
use crate::commands::with_archive;
use crate::support::outside::network_path;
use crate::support::raw_zip::{Member, save, zip};
use crate::support::tree::{self, assert_holds};

fn holding(text: &str) -> Vec<u8> {
    zip(&[Member::new("A.TXT", text)])
}

fn content_at(at: &Path, address: &str) -> String {
    run(at, &["cat", address, "A.TXT"]).exits(0).stdout
}

#[test]
fn an_address_takes_a_drive_and_either_slash_and_is_reported_as_it_can_be_given() {
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    // `\x41` must not be read as a byte that is spelled out.
    save(at, "x41/O.ZIP", &[Member::new("D/IN.ZIP", holding("a"))]);
    let (full, verbatim) = (at.to_str().unwrap(), at.canonicalize().unwrap());
    for start in [".", full, &full[2..], &format!("{}.", &full[..2]), verbatim.to_str().unwrap()] {
        assert_eq!(content_at(at, &format!(r"{start}\x41\O.ZIP!d\in.zip")), "a");
        let records = run(at, &["test", start, "--nested", "--format", "jsonl"]).exits(0).records();
        let reported = records[1]["archive"].as_str().unwrap();
        assert_eq!(reported, format!(r"{start}\x41\O.ZIP!D/IN.ZIP"));
        assert_eq!(content_at(at, reported), "a");
    }
}

#[test]
fn a_step_with_dots_does_not_lead_to_a_file_beside_the_archive() {
    let folder = with_archive(&[Member::new("D/../B.ZIP", holding("inside"))]);
    tree::write(folder.path(), "B.ZIP", holding("beside"));
    assert_eq!(content_at(folder.path(), "A.ZIP!D/../B.ZIP"), "inside");
}

#[test]
fn a_drive_is_left_out_of_names_and_spelled_out_in_a_mirror() {
    let folder = with_archive(&[Member::new(r"C:\DOS\A.TXT", "a")]);
    let at = folder.path();
    let full = at.join("A.ZIP").display().to_string();
    let below_drive = full[3..].replace('\\', "/");
    tree::write(at, "list", format!("{full}\r\n"));
    run(at, &["extract", "--files-from", "list", "-d", "out"]).exits(0);
    assert_holds(
        &at.join("out"),
        &[(&format!("{}%3A/{below_drive}.d/DOS/A.TXT", &full[..1]), "a")],
    );
    run(at, &["create", "B.ZIP", &full]).exits(0);
    run(at, &["list", "B.ZIP"]).exits(0).prints(&format!(" {below_drive}"));
}

#[test]
fn a_folder_on_a_network_can_be_read_and_written() {
    let folder = with_archive(&[Member::new("D/A.TXT", "a")]);
    let at = folder.path();
    let Some(share) = network_path(at) else { return };
    let on_share = |name: &str| share.join(name).display().to_string();
    for _ in 0..2 {
        run(at, &["extract", &on_share("*.zip"), "-o", "-d", &on_share("out")]).exits(0);
        assert_holds(&at.join("out"), &[("D/A.TXT", "a")]);
    }
    run(at, &["convert", "A.ZIP", &on_share("B.ZIP")]).exits(0);
    assert_eq!(tree::read(at).len(), 3);
}
