//! Symbolic links, in archives and already on disk.

use std::os::unix::fs::symlink;

use super::with_archive;
use crate::support::program::run;
use crate::support::raw_zip::Member;
use crate::support::tree::{self, assert_holds};

const EXTRACT: [&str; 4] = ["extract", "A.ZIP", "-d", "out"];

#[test]
fn links_that_stay_inside_are_made() {
    let links = [("d/up", "../f"), ("round", "d/../f"), ("chain", "d/up"), ("dangling", "none")];
    let mut members = links.map(|(name, target)| Member::link(name, target)).to_vec();
    members.push(Member::new("f", "content"));
    let folder = with_archive(&members);
    for _ in 0..2 {
        assert_eq!(run(folder.path(), &EXTRACT).exits(0).stderr, "");
    }
    let files = tree::read(&folder.path().join("out"));
    assert!(links.iter().all(|(name, target)| files[*name] == format!("-> {target}")), "{files:?}");
}

#[test]
fn other_links_become_files_holding_their_target() {
    let long = "x".repeat(5000);
    let links = [
        ("abs", "/etc/passwd"),
        ("d/up", "../../x"),
        ("through", "here/.."),
        ("later", "none/../x"),
        ("long", &long),
    ];
    let mut members = links.map(|(name, target)| Member::link(name, target)).to_vec();
    members.push(Member::link("here", "."));
    let folder = with_archive(&members);
    for _ in 0..2 {
        run(folder.path(), &EXTRACT).exits(0).says("a file holding its target");
        assert_holds(&folder.path().join("out"), &[&links[..], &[("here", "-> .")]].concat());
    }
}

#[test]
fn a_member_is_not_written_through_a_link_of_the_same_archive() {
    let folder = with_archive(&[Member::link("d", ".."), Member::new("d/f", "content")]);
    run(folder.path(), &EXTRACT).exits(0);
    assert_holds(&folder.path().join("out"), &[("d~2", ".."), ("d/f", "content")]);
}

#[test]
fn links_on_disk_are_never_followed() {
    let folder = with_archive(&[Member::new("d/f", "1"), Member::new("f", "2")]);
    let (out, outside) = (folder.path().join("out"), folder.path().join("outside"));
    tree::write(&outside, "f", "mine");
    std::fs::create_dir(&out).unwrap();
    symlink("../outside", out.join("d")).unwrap();
    symlink("../outside/f", out.join("f")).unwrap();
    run(folder.path(), &EXTRACT).exits(0).says("in its way");
    let (folder_link, moved) = (("d", "-> ../outside"), [("d~alt/f", "1"), ("f~alt", "2")]);
    assert_holds(&out, &[&moved[..], &[folder_link, ("f", "-> ../outside/f")]].concat());
    run(folder.path(), &[&EXTRACT[..], &["-o"]].concat()).exits(0);
    assert_holds(&out, &[&moved[..], &[folder_link, ("f", "2")]].concat());
    assert_holds(&outside, &[("f", "mine")]);
}

#[test]
fn a_link_does_not_lead_outside_by_way_of_one_on_disk() {
    let folder = with_archive(&[
        Member::link("a", "b/exit"),
        Member::link("b", "d"),
        Member::link("c", "d/exit"),
    ]);
    let out = folder.path().join("out");
    std::fs::create_dir_all(out.join("d")).unwrap();
    symlink("../..", out.join("d/exit")).unwrap();
    run(folder.path(), &EXTRACT).exits(0);
    assert_holds(&out, &[("a", "b/exit"), ("b", "-> d"), ("c", "d/exit"), ("d/exit", "-> ../..")]);
}
