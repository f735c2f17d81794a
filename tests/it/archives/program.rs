//! What the program tells of odd archives.

use super::members;
use crate::support::program::run;
use crate::support::raw_zip::{Member, extra_field, longs, save, zip};
use crate::support::tree;

#[test]
fn a_last_piece_gets_one_error_and_a_hint() {
    let (folder, bytes) = (tempfile::tempdir().unwrap(), zip(&members()));
    tree::write(folder.path(), "xab", &bytes[bytes.len() - 300..]);
    let said = run(folder.path(), &["test", "xab"]).exits(1).says("--disks").stderr;
    assert_eq!(said.matches("error:").count(), 1, "{said}");
}

#[cfg(unix)]
#[test]
fn a_disk_may_be_a_pipe() {
    let folder = tempfile::tempdir().unwrap();
    let [first, last] =
        crate::support::raw_zip::disks(&[Member::new("A", [7; 1500])], 1000).try_into().unwrap();
    for (file, piped, order) in
        [(&first, &last, ["F", "/dev/stdin"]), (&last, &first, ["/dev/stdin", "F"])]
    {
        tree::write(folder.path(), "F", file);
        let mut program = crate::support::program::oldzip(folder.path());
        program.args(["cat", order[0], "A", "--disks", order[1]]);
        program.write_stdin(piped.clone()).assert().success().stdout(vec![7; 1500]);
    }
}

#[test]
fn info_names_macbinary_members_risc_os_types_and_disagreements() {
    let mut mac = vec![0; 256];
    mac[1..7].copy_from_slice(b"\x05Caf\x8e\x1b");
    mac[65..73].copy_from_slice(b"TEXTttxt");
    mac[86] = 100;
    let acorn = extra_field(0x4341, &[&b"ARC0"[..], &longs(&[0xffff_fb44, 0, 3, 0])].concat());
    let members = [
        Member::new("MAC", mac),
        Member::new("PROG", "x").with(|m| (m.local.extra, m.local.crc) = (acorn, 0x1234_abcd)),
    ];
    let folder = tempfile::tempdir().unwrap();
    save(folder.path(), "A.ZIP", &members);
    run(folder.path(), &["info", "A.ZIP"])
        .exits(0)
        .prints("MAC: MacBinary of \"Café")
        .prints("type TEXT, creator ttxt, data fork 100 bytes")
        .prints("PROG: RISC OS file type &FFB (BASIC)")
        .prints("PROG: the CRC is 1234abcd in the local header");
}
