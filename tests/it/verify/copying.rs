//! `--copy-to`.

use std::time::{Duration, SystemTime};

use oldzip::Crc32;

use super::scene::{Scene, padded};

const CONTENT: &[u8] = b"the true content";

fn recovered() -> Scene {
    Scene::of(
        &[("DOCS/A.TXT", CONTENT), ("B", b"right")],
        &[("FILE0001.CHK", &padded(CONTENT, b"old")), ("B", b"wrong")],
    )
}

#[test]
fn matches_get_their_true_names_sizes_and_dates() {
    let scene = recovered();
    scene.verify("ref.zip dir --copy-to out").exits(1).says("1 copied");
    assert_eq!(scene.read("out/DOCS/A.TXT"), CONTENT);
    let modified = scene.path("out/DOCS/A.TXT").metadata().unwrap().modified().unwrap();
    assert_eq!(modified, SystemTime::UNIX_EPOCH + Duration::from_secs(728_569_800));
    assert!(!scene.path("out/B").exists());
    assert_eq!(scene.read("dir/FILE0001.CHK"), padded(CONTENT, b"old"));
}

#[test]
fn a_different_file_in_the_way_is_kept_unless_told() {
    let scene = recovered();
    scene.write("out/DOCS/A.TXT", "mine");
    scene.verify("ref.zip dir -x B --copy-to out").exits(1).says("already exists and was kept");
    scene.finds("ref.zip -x B --copy-to out", 1, &["failed DOCS/A.TXT FILE0001.CHK"]);
    scene.verify("ref.zip dir -x B --copy-to out -n").exits(0).prints("not copied");
    assert_eq!(scene.read("out/DOCS/A.TXT"), b"mine");
    scene.verify("ref.zip dir -x B --copy-to out -o").exits(0);
    assert_eq!(scene.read("out/DOCS/A.TXT"), CONTENT);
}

#[test]
fn copies_inside_the_folder_are_not_searched_on_a_second_run() {
    let scene = recovered();
    let rows = ["renamed DOCS/A.TXT FILE0001.CHK", "different B B"];
    scene.finds("ref.zip --copy-to dir/out", 1, &rows).says("1 copied");
    scene.finds("ref.zip --copy-to ./dir/../dir/out", 1, &rows).says("1 already copied");
}

#[test]
fn originals_are_never_replaced() {
    let scene = Scene::of(&[("A", CONTENT)], &[("A", b"the only copy of this"), ("f1", CONTENT)]);
    scene.verify("ref.zip dir --copy-to dir -o").exits(2).says("copy to another folder");
    scene.verify("ref.zip dir --copy-to . -o").exits(2);
    scene.verify("ref.zip dir --copy-to dir").exits(1).says("was kept");
    assert_eq!(scene.read("dir/A"), b"the only copy of this");
}

#[test]
fn hostile_names_stay_inside_and_apart() {
    let scene = Scene::new(&[("f1", CONTENT)]);
    let names = ["../up", "..\\up", "C:\\DOS\\X", "bell\x07\x1b[2J"];
    scene.write("ref.sfv", names.map(|name| format!("{name} {}\n", Crc32::of(CONTENT))).concat());
    let run = scene.verify("ref.sfv dir --copy-to out").exits(0).prints("could lead outside");
    assert!(!run.stdout.contains(['\x1b', '\x07']) && !scene.path("up").exists());
    for name in ["up", "up~2", "DOS/X", "bell__[2J"] {
        assert_eq!(scene.read(&format!("out/{name}")), CONTENT);
    }
}

#[test]
fn overwriting_needs_somewhere_to_copy_to() {
    recovered().verify("ref.zip dir -o").exits(2).says("--copy-to");
}
