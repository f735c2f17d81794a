//! Which file stands for which rom.

use std::fs;

use md5::{Digest, Md5};
use oldzip::Crc32;
use sha2::Sha256;

use super::{A, B, BOTH, C, game, hex, rom, scene, sha1, zip};
use crate::images::make::floppy;
use crate::support::raw_zip::{self, Member};

#[test]
fn a_set_is_an_archive_a_folder_or_one_file_at_any_depth() {
    let games = [
        game("Zip.ZIP", BOTH),
        game("Folder", &[("d\\a.txt", A)]),
        game("One", &[("ONE.BIN", C)]),
        game("\\1987\\Twin", &[("A.TXT", A)]),
        game("\\1988\\Twin", &[("A.TXT", B)]),
    ];
    let files: &[(&str, &[u8])] = &[
        ("x/zip.zip", &zip(BOTH)),
        ("x/y/FOLDER/D/A.TXT", A),
        ("x/one.bin", C),
        ("1987/Twin.zip", &zip(&[("A.TXT", A)])),
        ("1988/Twin.zip", &zip(&[("A.TXT", B)])),
    ];
    let rows = [
        "ok Zip.ZIP A.TXT x/zip.zip!A.TXT",
        "ok Zip.ZIP B.TXT x/zip.zip!B.TXT",
        "ok Folder d/a.txt x/y/FOLDER/D/A.TXT",
        "ok One ONE.BIN x/one.bin",
        "ok 1987/Twin A.TXT 1987/Twin.zip!A.TXT",
        "ok 1988/Twin A.TXT 1988/Twin.zip!A.TXT",
    ];
    let scene = scene(&games.concat(), files);
    scene.has_sets(0, &rows);
    scene.verify("ref.dat dir --only twin").exits(0).says("2 sets: 2 ok");
}

#[test]
fn the_folder_may_be_the_set_itself_or_an_archive_of_sets() {
    let all = zip(&[("G/A.TXT", A)]);
    let files: &[(&str, &[u8])] = &[("G.zip", &zip(&BOTH[..1])), ("G/A.TXT", A), ("all.zip", &all)];
    let scene = scene(&game("G", &BOTH[..1]), files);
    scene.has_sets_in("dir/G.zip", 0, &["ok G A.TXT G.zip!A.TXT"]);
    scene.has_sets_in("dir/G", 0, &["ok G A.TXT G/A.TXT"]);
    scene.has_sets_in("dir/all.zip", 0, &["ok G A.TXT all.zip!G/A.TXT"]);
}

#[test]
fn files_are_misnamed_wrong_missing_or_extra() {
    let games = game("G", &[("A.TXT", A), ("B.TXT", B), ("C.TXT", C), ("D.TXT", b"gone")])
        + &game("H", &[("H.TXT", b"of H")])
        + &game("One", &[("ONE.BIN", b"right")]);
    let files: &[(&str, &[u8])] = &[
        ("G.zip", &zip(&[("OLD.TXT", A), ("B.TXT", b"wrong"), ("AD.TXT", b"call us")])),
        ("H.zip", &zip(&[("H.TXT", b"of H"), ("C.TXT", C), ("AGAIN", b"of H")])),
        ("ONE.BIN", b"wrong too"),
        ("Other.zip", &zip(&[("X", b"x"), ("Y", b"y")])),
    ];
    let rows = [
        "renamed G A.TXT G.zip!OLD.TXT",
        "different G B.TXT G.zip!B.TXT",
        "renamed G C.TXT H.zip!C.TXT",
        "missing G D.TXT",
        "ok H H.TXT H.zip!H.TXT",
        "different One ONE.BIN ONE.BIN",
        "extra G.zip!AD.TXT",
        "duplicate H.zip!AGAIN",
        "extra Other.zip",
    ];
    scene(&games, files).has_sets(1, &rows);
}

#[test]
fn a_misnamed_archive_goes_to_the_version_that_fits_it_best() {
    let first: &[(&str, &[u8])] = &[("A.TXT", A), ("B.TXT", B), ("V", b"one")];
    let second: &[(&str, &[u8])] = &[("A.TXT", A), ("B.TXT", B), ("V", b"two"), ("NIL", b"")];
    let scene = scene(&(game("V1", first) + &game("V2", second)), &[("X.ZIP", &zip(second))]);
    let run = scene.verify("ref.dat dir").exits(1);
    assert_eq!(run.stdout, "missing    V1\nrenamed    V2\n             found as X.ZIP\n");
}

#[test]
fn an_absent_set_does_not_pass_for_its_twin() {
    let scene = scene(&(game("Gone", BOTH) + &game("G", BOTH)), &[("G.zip", &zip(BOTH))]);
    let rows = [
        "missing Gone A.TXT",
        "missing Gone B.TXT",
        "ok G A.TXT G.zip!A.TXT",
        "ok G B.TXT G.zip!B.TXT",
    ];
    scene.has_sets(1, &rows).prints("has the same content");
}

#[test]
fn a_header_with_the_right_crc_is_not_believed() {
    let forged = Member::new("A.TXT", A).with(|member| member.data[0] ^= 1);
    let scene = scene(&game("G", &BOTH[..1]), &[("G.zip", &raw_zip::zip(&[forged]))]);
    scene.has_sets(1, &["different G A.TXT G.zip!A.TXT", "failed G.zip!A.TXT"]).says("CRC");
}

#[test]
fn the_strongest_evidence_decides() {
    let (crc, size) = (Crc32::of(A), A.len());
    let (md5, sha256) = (hex(&Md5::digest(A)), hex(&Sha256::digest(A)));
    for (fields, status, code) in [
        (format!("crc='{crc}'"), "ok", 0),
        (format!("md5='{md5}'"), "ok", 0),
        (format!("sha256='{}'", sha256.to_uppercase()), "ok", 0),
        (format!("size='{size}'"), "unchecked", 1),
        ("size='1'".into(), "different", 1),
        (format!("size='1' crc='{crc}'"), "different", 1),
        (format!("size='{size}' crc='{crc}' sha1='{}' md5='{md5}'", sha1(B)), "different", 1),
        (format!("sha256='{}' sha1='{}'", hex(&Sha256::digest(B)), sha1(A)), "different", 1),
        // The file is right, and the DAT is at odds with itself.
        (format!("crc='1' sha1='{}'", sha1(A)), "ok", 1),
    ] {
        let games = format!("<game name='G'><rom name='A.TXT' {fields}/></game>");
        let scene = scene(&games, &[("G.zip", &zip(&BOTH[..1]))]);
        scene.has_sets(code, &[&format!("{status} G A.TXT G.zip!A.TXT")]);
    }
}

#[test]
fn a_nodump_is_not_required_and_a_baddump_is_checked() {
    let bad = rom("A.TXT", A, "status='baddump'");
    let games = format!("<game name='G'>{bad}<rom name='X' size='9' status='nodump'/></game>");
    let scene = scene(&games, &[("G/A.TXT", A)]);
    scene.has_sets(0, &["ok G A.TXT G/A.TXT", "unchecked G X"]).prints("bad dump");
    scene.write("dir/G/A.TXT", B);
    scene.has_sets(1, &["different G A.TXT G/A.TXT", "unchecked G X"]);
}

#[test]
fn empty_files_and_folders_are_found_by_name_only() {
    let roms: &[(&str, &[u8])] = &[("NIL", b""), ("SAVES/", b"")];
    let archive = raw_zip::zip(&[Member::new("NIL", ""), Member::new("SAVES/", "")]);
    let games = game("Z", roms) + &game("F", roms) + &game("N", roms);
    let scene = scene(&games, &[("Z.zip", &archive), ("F/NIL", b""), ("N/OTHER", b"")]);
    fs::create_dir(scene.path("dir/F/Saves")).unwrap();
    let rows = [
        "ok Z NIL Z.zip!NIL",
        "ok Z SAVES/",
        "ok F NIL F/NIL",
        "ok F SAVES/",
        "missing N NIL",
        "missing N SAVES/",
        "extra N/OTHER",
    ];
    scene.has_sets(1, &rows);
}

#[test]
fn a_clone_may_be_split_merged_or_whole() {
    let (shared, own) = (rom("MINE.TXT", A, "merge='A.TXT'"), rom("C.TXT", C, ""));
    let games = format!("<game name='K' cloneof='P' romof='P'>{shared}{own}</game>");
    let games = games + &game("P", &BOTH[..1]);
    let check = |files: &[(&str, &[u8])], code, [shared, own]: [&str; 2]| {
        scene(&games, files).has_sets(code, &[shared, own, "ok P A.TXT P.zip!A.TXT"]);
    };
    let (parent, in_parent) = (zip(&BOTH[..1]), "ok K MINE.TXT P.zip!A.TXT");
    let own = "ok K C.TXT K.zip!C.TXT";
    check(&[("P.zip", &parent), ("K.zip", &zip(&[("C.TXT", C)]))], 0, [in_parent, own]);
    for name in ["C.TXT", "K/C.TXT"] {
        let merged = zip(&[("A.TXT", A), (name, C)]);
        check(&[("P.zip", &merged)], 0, [in_parent, &format!("ok K C.TXT P.zip!{name}")]);
    }
    for (content, code, status) in [(A, 0, "ok"), (B, 1, "different")] {
        let whole = zip(&[("MINE.TXT", content), ("C.TXT", C)]);
        let shared = format!("{status} K MINE.TXT K.zip!MINE.TXT");
        check(&[("P.zip", &parent), ("K.zip", &whole)], code, [&shared, own]);
    }
}

#[test]
fn the_disk_in_a_chd_is_not_checked() {
    let disk = |name| format!("<disk name='{name}' sha1='{}'/>", sha1(A));
    let games = format!("<game name='G'>{}{}{}</game>", disk("hd"), disk("raw.img"), disk("gone"));
    let rows = ["unchecked G hd G/hd.chd", "ok G raw.img G/raw.img", "missing G gone"];
    scene(&games, &[("G/hd.chd", b"MComprHD"), ("G/raw.img", A)]).has_sets(1, &rows);
}

#[test]
fn an_archive_may_be_a_rom_itself() {
    let (inner, broken) = (zip(BOTH), &zip(BOTH)[..60]);
    let games = game("G", &[("G.ZIP", &inner), ("CUT.ZIP", broken)]);
    let scene = scene(&games, &[("G/G.ZIP", &inner), ("G/CUT.ZIP", broken)]);
    scene.has_sets(0, &["ok G G.ZIP G/G.ZIP", "ok G CUT.ZIP G/CUT.ZIP"]);
}

#[test]
fn a_set_that_cannot_be_opened_is_unchecked() {
    let seven = [b"7z\xbc\xaf\x27\x1c\0\x04", &[0; 40][..]].concat();
    let games = game("Cut", &BOTH[..1]) + &game("Seven", &BOTH[1..]);
    let rows = [
        "unchecked Cut A.TXT Cut.zip",
        "unchecked Seven B.TXT Seven.7z",
        "failed Cut.zip",
        "failed Seven.7z",
    ];
    scene(&games, &[("Cut.zip", &zip(BOTH)[..60]), ("Seven.7z", &seven)]).has_sets(1, &rows);
}

#[test]
fn passwords_and_limits_hold() {
    let scene = scene(&game("G", &BOTH[..1]), &[]);
    let options = oldzip::write::WriteOptions::new().password("secret");
    scene.write("dir/G.zip", super::archive(&BOTH[..1], options));
    scene.has_sets(1, &["unchecked G A.TXT G.zip!A.TXT", "failed G.zip!A.TXT"]);
    scene.has_sets_in("dir -P secret --jobs 1", 0, &["ok G A.TXT G.zip!A.TXT"]);
    scene.has_sets_in(
        "dir -P secret --max-output 5",
        1,
        &["unchecked G A.TXT G.zip", "failed G.zip"],
    );
}

#[test]
fn a_selection_chooses_sets_or_roms() {
    let games = game("G[!].zip", BOTH) + &game("H", &[("C.TXT", C)]);
    let scene = scene(&games, &[]);
    scene.write("dir/G[!].zip", zip(&[("A.TXT", A), ("B.TXT", C)]));
    scene.write("dir/H.zip", "not an archive");
    let row = "ok G[!].zip A.TXT G[!].zip!A.TXT";
    scene.has_sets_in("dir --only G[!] -x B.TXT", 0, &[row]);
    scene.has_sets_in("dir --only a.*", 0, &[row]);
    scene.verify("ref.dat dir --only nothing").exits(3);
}

#[test]
fn an_image_is_a_rom_a_set_or_a_folder_of_sets() {
    let Some(set) = floppy(&[("A.TXT", A.to_vec()), ("Z.ZIP", zip(&BOTH[1..]))]) else { return };
    let Some(other) = floppy(&[("C.TXT", C.to_vec())]) else { return };
    let games = game("G", &BOTH[..1]) + &game("Z", &BOTH[1..]) + &game("R", &[("R.IMG", &other)]);
    let scene = scene(&games, &[("G.img", &set), ("R/R.IMG", &other)]);
    let rows = ["ok G A.TXT G.img!A.TXT", "ok Z B.TXT G.img!Z.ZIP!B.TXT", "ok R R.IMG R/R.IMG"];
    scene.has_sets_in("dir --images", 0, &rows);
    scene.verify("ref.dat dir").exits(1).says("--images");
}

#[test]
fn a_split_archive_is_one_set() {
    let parts = raw_zip::disks(&[Member::new("A.TXT", A), Member::new("B.TXT", B)], 160);
    let scene = scene(&game("G", BOTH), &[("G.zip", parts.last().unwrap())]);
    assert!(parts.len() > 1);
    for (number, part) in parts[..parts.len() - 1].iter().enumerate() {
        scene.write(&format!("dir/G.z{:02}", number + 1), part);
    }
    scene.has_sets(0, &["ok G A.TXT G.zip!A.TXT", "ok G B.TXT G.zip!B.TXT"]);
}

#[test]
fn a_loose_copy_does_not_hide_a_wrong_file_in_a_set_of_one() {
    let scene = scene(&game("G", &BOTH[..1]), &[("G.zip", &zip(&[("A.TXT", B)])), ("x/A.TXT", A)]);
    scene.has_sets(0, &["renamed G A.TXT x/A.TXT", "extra G.zip!A.TXT"]);
}

#[test]
fn a_name_may_have_thousands_of_folders() {
    let deep = "a/".repeat(20_000) + "A.TXT";
    let games = game("G", &[(&deep, A)]) + &game(&deep, &BOTH[1..]);
    let scene = scene(&games, &[("G.zip", &raw_zip::zip(&[Member::new(&deep, A)]))]);
    scene.verify("ref.dat dir").exits(1).says("2 sets: 1 ok, 1 missing");
}
