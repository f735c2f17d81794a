//! What can serve as a reference.

use oldzip::Crc32;
use oldzip::write::WriteOptions;

use super::scene::{Files, Scene, archive};
use crate::support::content::random;
use crate::support::outside::peer;
use crate::support::streams::hex;

const FILES: Files<'_> =
    &[("A", b"first content"), ("B", b"second content"), ("C", b"third content")];
const ALL_OK: &[&str] = &["ok A A", "ok B B", "ok C C"];

fn with_reference(bytes: impl AsRef<[u8]>) -> Scene {
    let scene = Scene::new(FILES);
    scene.write("ref", bytes);
    scene
}

fn sound() -> Vec<u8> {
    archive(FILES, WriteOptions::new())
}

fn position(bytes: &[u8], wanted: &[u8], nth: usize) -> usize {
    (0..bytes.len()).filter(|at| bytes[*at..].starts_with(wanted)).nth(nth).unwrap()
}

#[test]
fn an_encrypted_archive_serves_without_its_password() {
    with_reference(archive(FILES, WriteOptions::new().password("secret"))).finds("ref", 0, ALL_OK);
}

#[test]
fn a_self_extractor_serves() {
    with_reference([&b"MZ"[..], &[0x90; 3000], &sound()].concat()).finds("ref", 0, ALL_OK);
}

#[test]
fn damaged_data_and_unknown_methods_do_not_matter() {
    let mut zip = sound();
    let (data, record) = (position(&zip, b"first", 0), position(&zip, b"PK\x01\x02", 1));
    (zip[data], zip[record + 10]) = (b'X', 77);
    with_reference(zip).finds("ref", 0, ALL_OK);
}

#[test]
fn local_headers_stand_in_for_a_lost_directory() {
    for zip in [sound(), archive(FILES, WriteOptions::new().password("secret"))] {
        let directory = position(&zip, b"PK\x01\x02", 0);
        with_reference(&zip[..directory])
            .finds("ref", 0, ALL_OK)
            .says("going by the local headers");
    }
}

#[test]
fn local_headers_fill_the_gaps_of_a_damaged_directory() {
    let mut zip = sound();
    let record = position(&zip, b"PK\x01\x02", 1);
    zip[record..record + 40].fill(0);
    with_reference(zip).finds("ref", 0, ALL_OK);
}

#[test]
fn a_stored_archive_does_not_lend_its_directory() {
    let inner = sound();
    let files: Files = &[("FIRST", b"first"), ("INNER.ZIP", &inner)];
    let zip = archive(files, WriteOptions::new().compression(oldzip::Method::STORE));
    let scene = Scene::new(files);
    scene.write("ref", &zip[..position(&zip, b"PK\x01\x02", FILES.len())]);
    scene.finds("ref", 0, &["ok FIRST FIRST", "ok INNER.ZIP INNER.ZIP"]);
}

#[test]
fn a_wrong_crc_or_size_in_the_directory_does_not_condemn_a_file() {
    for field in [16, 24] {
        let mut zip = sound();
        let record = position(&zip, b"PK\x01\x02", 1);
        zip[record + field] ^= 1;
        with_reference(zip).finds("ref", 0, ALL_OK);
    }
}

#[test]
fn an_archive_that_is_cut_off_may_have_had_more_members() {
    let zip = sound();
    with_reference(&zip[..position(&zip, b"second", 0) + 3])
        .finds("ref", 1, &["ok A A", "ok B B", "extra C", "failed"])
        .says("there may be more members");
}

#[test]
fn so_may_one_that_goes_blank_within_a_member() {
    let mut zip = sound();
    zip.truncate(position(&zip, b"second", 0) + 3);
    zip.resize(4000, 0);
    with_reference(zip)
        .finds("ref", 1, &["ok A A", "ok B B", "extra C", "failed"])
        .says("there may be more members");
}

#[test]
fn a_split_set_serves_and_its_parts_are_no_strays() {
    let Some(mut zip) = peer("zip") else { return };
    let scene = Scene::new(&[("A", &random(1, 100_000)), ("B", &random(2, 100_000))]);
    zip.current_dir(scene.path("dir")).args(["-q", "-s", "64k", "set.zip", "A", "B"]);
    assert!(zip.status().unwrap().success());
    scene.finds("dir/set.z02", 0, &["ok A A", "ok B B"]);
    std::fs::remove_file(scene.path("dir/set.zip")).unwrap();
    scene.verify("dir/set.z01 dir").exits(1).prints("ok         A").says("is missing");
}

#[test]
fn an_ae2_member_cannot_be_checked() {
    let fields = "33 00 01 00 63 00 00 00 21 00 00 00 00 00 21 00 00 00 0d 00 00 00 01 00 0b 00";
    let name_and_extra = "41 01 99 07 00 02 00 41 45 01 00 00";
    let data = "00 ".repeat(33);
    let scene = Scene::new(&FILES[..1]);
    scene.write(
        "ref",
        hex(&format!(
            "50 4b 03 04 {fields} {name_and_extra} {data} \
         50 4b 01 02 33 00 {fields} 00 00 00 00 00 00 00 00 00 00 00 00 00 00 {name_and_extra} \
         50 4b 05 06 00 00 00 00 01 00 01 00 3a 00 00 00 4b 00 00 00 00 00"
        )),
    );
    let run = scene.finds("ref", 1, &["unchecked A A"]).prints("cannot be checked").says("-P");
    assert!(run.records()[0]["crc32"].is_null());
    scene.write("dir/A", "short");
    scene.finds("ref", 1, &["different A A"]);
}

#[test]
fn the_reference_inside_the_folder_is_no_stray() {
    let scene = Scene::new(FILES);
    scene.write("dir/ref.zip", sound());
    scene.finds("./dir/ref.zip", 0, ALL_OK);
    crate::support::program::run(&scene.path("dir"), &["verify", "ref.zip"])
        .exits(0)
        .says("3 members: 3 ok\n");
}

#[test]
fn a_bad_line_is_reported_by_number_and_the_rest_are_checked() {
    with_reference(format!("; comment\nB 123\nA {}\n", Crc32::of(FILES[0].1)))
        .finds("ref", 1, &["ok A A", "extra B", "extra C", "failed"])
        .says("ref: line 2: not a name followed by a CRC");
}

#[test]
fn the_code_page_of_a_list_is_settled_by_the_files_or_by_option_or_else_told() {
    let content = b"some content";
    let list = [&b"caf\xe9 "[..], Crc32::of(content).to_string().as_bytes()].concat();
    let scene = |name| {
        let scene = Scene::new(&[(name, content)]);
        scene.write("ref.sfv", &list);
        scene
    };
    scene("café").finds("ref.sfv", 0, &["ok café café"]);
    scene("f1").finds("ref.sfv -O cp1252", 0, &["renamed café f1"]);
    scene("f1").finds("ref.sfv", 0, &["renamed cafΘ f1"]).prints("code page is unknown").says("-O");
}

#[cfg(unix)]
#[test]
fn a_list_may_come_through_a_pipe() {
    let scene = Scene::new(&FILES[..1]);
    let mut command = crate::support::program::oldzip(&scene.path("dir"));
    command.args(["verify", "/dev/stdin"]).write_stdin(format!("A {}", Crc32::of(FILES[0].1)));
    command.assert().success().stdout("ok         A\n");
}

#[test]
fn nothing_to_go_by_is_exit_3() {
    let scene = with_reference("Dear Sir,\r\nthis is a letter.\r\n");
    scene.finds("ref", 3, &["failed"]).says("neither a ZIP archive nor a list of checksums");
    scene.verify("nowhere.zip dir").exits(3).says("nowhere.zip: cannot read");
    scene.write("empty.sfv", "; nothing\n");
    scene.verify("empty.sfv dir").exits(3).says("lists no files");
    scene.write("ref", sound());
    scene.verify("ref nowhere").exits(3).says("nowhere: cannot read");
}
