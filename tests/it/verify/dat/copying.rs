//! `--copy-to` with a DAT.

use std::fs;

use super::{A, B, BOTH, C, game, rom, scene, zip};
use crate::support::tree;

fn text(content: &[u8]) -> &str {
    str::from_utf8(content).unwrap()
}

#[test]
fn what_was_found_gets_its_true_set_and_name() {
    let games =
        game("\\1987\\G.zip", &[("D\\A.TXT", A), ("B.TXT", B), ("W", b"right"), ("E/", b"")])
            + &game("H", &[("C.TXT", C), ("B.TXT", B)])
            + &game("Absent", &[("B.TXT", B)]);
    let archive = zip(&[("OLD", A), ("B.TXT", B), ("W", b"wrong")]);
    let scene = scene(&games, &[("G.zip", &archive), ("FILE0001.CHK", C)]);
    fs::create_dir_all(scene.path("dir/G/E")).unwrap();
    let before = tree::read(&scene.path(""));
    scene.verify("ref.dat dir").exits(1);
    assert_eq!(tree::read(&scene.path("")), before);

    scene.verify("ref.dat dir --copy-to dir/out").exits(1).says("5 copied");
    let copies = [("1987/G/D/A.TXT", A), ("1987/G/B.TXT", B), ("H/C.TXT", C), ("H/B.TXT", B)];
    tree::assert_holds(&scene.path("dir/out"), &copies.map(|(name, it)| (name, text(it))));
    assert!(scene.path("dir/out/1987/G/E").is_dir());
    scene.verify("ref.dat dir --copy-to dir/out").exits(1).says("5 already copied");
    scene.verify("ref.dat dir/out --only H").exits(0);
}

#[test]
fn a_copy_has_the_date_in_the_dat_or_else_its_own() {
    let (dated, plain) = (rom("A.TXT", A, "date='1987/04/20 16:54:10'"), rom("B.TXT", B, ""));
    let scene = scene(&format!("<game name='G'>{dated}{plain}</game>"), &[("G.zip", &zip(BOTH))]);
    scene.verify("ref.dat dir --copy-to out").exits(0);
    let seconds = |name| {
        let modified = fs::metadata(scene.path(name)).unwrap().modified().unwrap();
        modified.duration_since(std::time::UNIX_EPOCH).unwrap().as_secs()
    };
    assert_eq!((seconds("out/G/A.TXT"), seconds("out/G/B.TXT")), (545_936_050, 728_569_800));
}

#[test]
fn names_stay_inside_the_folder_and_nothing_is_replaced() {
    let games = game("../G", &[("..\\..\\A.TXT", A), ("/B.TXT", B)]);
    let scene = scene(&games, &[("X.zip", &zip(BOTH))]);
    scene.write("out/G/B.TXT", "mine");
    scene.verify("ref.dat dir --copy-to out").exits(1).prints("not copied");
    tree::assert_holds(&scene.path("out"), &[("G/A.TXT", text(A)), ("G/B.TXT", "mine")]);
    scene.verify("ref.dat dir --copy-to out -o").exits(0);
    assert_eq!(scene.read("out/G/B.TXT"), B);
    scene.verify("ref.dat dir --copy-to dir -o").exits(2);
}
