//! Which file stands for which member.

use oldzip::Crc32;

use super::scene::{Files, Scene, padded};
use crate::support::content::random;

#[test]
fn paths_match_in_any_letter_case() {
    let members: Files = &[("DOCS/CAFÉ.TXT", b"x"), ("EMPTY", b"")];
    Scene::of(members, &[("docs/café.txt", b"x"), ("Empty", b"")]).finds(
        "ref.zip",
        0,
        &["ok DOCS/CAFÉ.TXT docs/café.txt", "ok EMPTY Empty"],
    );
}

#[test]
fn a_different_file_shows_both_crcs() {
    Scene::of(&[("A", b"right"), ("B", b"gone")], &[("A", b"wrong"), ("C", b"other")])
        .finds("ref.zip", 1, &["different A A", "missing B", "extra C"])
        .prints(&format!("expected CRC {}", Crc32::of(b"right")))
        .prints(&format!("found CRC {}", Crc32::of(b"wrong")));
}

#[test]
fn renamed_and_padded_files_are_found_by_content() {
    let [a, b, c, d] =
        [(1, 700), (2, 300_000), (3, 5000), (4, 100)].map(|(seed, size)| random(seed, size));
    let (slack, run_on) = (padded(&b, b"old data"), [c.clone(), random(9, 400_001)].concat());
    let files: Files = &[
        ("f001.txt", &a),
        ("FILE0001.CHK", &slack),
        ("f002.bin", &run_on),
        ("D", &padded(&d, b"\x1a")),
    ];
    let rows = ["renamed A f001.txt", "renamed B FILE0001.CHK", "renamed C f002.bin", "padded D D"];
    Scene::of(&[("A", &a), ("B", &b), ("C", &c), ("D", &d)], files)
        .finds("ref.zip", 0, &rows)
        .prints("3996 more bytes follow");
}

#[test]
fn thin_evidence_is_not_a_match() {
    let long = [&b"@echo off\r\n"[..], &random(1, 100_001)].concat();
    let members: Files =
        &[("EMPTY", b""), ("GO.BAT", b"@echo off\r\n"), ("Y", b"Y"), ("BLANK", &[0; 512])];
    let files: Files = &[("f1", b""), ("f2", &long), ("f3", b"Y"), ("f4", &[0; 4096])];
    let missing = ["missing EMPTY", "missing GO.BAT", "missing Y", "missing BLANK"];
    Scene::of(members, files)
        .finds(
            "ref.zip",
            1,
            &[&missing[..], &["extra f1", "extra f2", "extra f3", "extra f4"]].concat(),
        )
        .prints("f2 starts like it, but that is too little");
}

#[test]
fn a_file_with_content_is_not_an_empty_member_padded() {
    Scene::of(&[("A", b"")], &[("A", &[0; 512])]).finds("ref.zip", 1, &["different A A"]);
}

#[test]
fn in_a_moved_tree_the_last_name_vouches_for_small_files() {
    let members: Files = &[("B/INIT", b""), ("A/INIT", b""), ("C/INIT", b""), ("Y", b"Y")];
    Scene::of(members, &[("old/A/init", b""), ("old/B/init", b""), ("old/y", b"Y")]).finds(
        "ref.zip",
        1,
        &[
            "renamed B/INIT old/B/init",
            "renamed A/INIT old/A/init",
            "missing C/INIT",
            "renamed Y old/y",
        ],
    );
}

#[test]
fn a_file_is_the_longest_member_that_it_starts_with() {
    let log = random(1, 900);
    Scene::of(&[("OLD.LOG", &log[..500]), ("NEW.LOG", &log)], &[("f1", &padded(&log, b"xy"))])
        .finds("ref.zip", 1, &["missing OLD.LOG", "renamed NEW.LOG f1"]);
}

#[test]
fn twins_get_a_file_each_and_then_share() {
    let same = &random(1, 200)[..];
    Scene::of(&[("A", same), ("B", same), ("C", same)], &[("B", same), ("f1", same)])
        .finds("ref.zip", 0, &["renamed A f1", "ok B B", "renamed C B"])
        .prints("another member has the same content");
}

#[test]
fn a_sound_twin_does_not_hide_a_spoilt_file() {
    Scene::of(&[("A", b"content"), ("B", b"content")], &[("A", b"content"), ("B", b"spoilt")])
        .finds("ref.zip", 1, &["ok A A", "different B B"]);
}

#[test]
fn of_several_files_the_exact_one_is_the_match() {
    let a = &random(1, 200)[..];
    Scene::of(&[("A", a)], &[("f1", &padded(a, &[0])), ("f2", a)])
        .finds("ref.zip", 0, &["renamed A f2", "duplicate f1"])
        .prints("also matches A");
}

#[test]
fn right_content_elsewhere_beats_wrong_content_at_the_path() {
    let (a, b) = (&random(1, 200)[..], &random(2, 200)[..]);
    Scene::of(&[("A", a)], &[("A", b), ("A.BAK", a)])
        .finds("ref.zip", 0, &["renamed A A.BAK", "extra A"])
        .prints("has its name but other content");
    Scene::of(&[("A", a), ("B", b)], &[("A", b), ("B", a)]).finds(
        "ref.zip",
        0,
        &["renamed A B", "renamed B A"],
    );
}

#[test]
fn a_member_does_not_take_the_file_of_its_twin_in_letter_case() {
    Scene::of_list(&[("read.me", b"lower"), ("READ.ME", b"UPPER")], &[("READ.ME", b"UPPER")])
        .finds("ref.sfv", 1, &["missing read.me", "ok READ.ME READ.ME"]);
}

#[test]
fn line_endings_are_told_in_every_direction() {
    let text = |ending: &str| format!("one line{ending}").repeat(40_000).into_bytes();
    let endings = [("CR LF", text("\r\n")), ("LF", text("\n")), ("CR", text("\r"))];
    for (name, original) in &endings {
        for (_, changed) in endings.iter().filter(|(other, _)| other != name) {
            for (scene, reference) in
                [(Scene::of as fn(Files, Files) -> _, "ref.zip"), (Scene::of_list, "ref.sfv")]
            {
                scene(&[("A", original)], &[("A", changed)])
                    .finds(reference, 1, &["different A A"])
                    .prints(&format!("differs only by line endings: the original has {name}\""));
            }
        }
    }
}

#[test]
fn line_endings_are_told_without_the_ctrl_z_and_under_another_name() {
    Scene::of(&[("A", b"first\r\nsecond\r\n\x1a")], &[("f1.txt", b"first\nsecond\n")])
        .finds("ref.zip", 1, &["different A f1.txt"])
        .prints("only by line endings");
}

#[test]
fn a_binary_sent_in_text_mode_is_told() {
    Scene::of(&[("A", b"MZ\0\n\0\n")], &[("A", b"MZ\0\r\n\0\r\n")])
        .finds("ref.zip", 1, &["different A A"])
        .prints("only by line endings");
}

#[test]
fn a_list_without_sizes_still_finds_padded_files() {
    let (a, b, c) = ([random(1, 700), vec![0; 2]].concat(), random(2, 70_000), random(3, 90));
    let files: Files =
        &[("f1", &padded(&a, &[0])), ("f2", &padded(&b, b"old")), ("C", &padded(&c, b"old"))];
    Scene::of_list(&[("A", &a), ("B", &b), ("C", &c)], files)
        .finds("ref.sfv", 0, &["renamed A f1", "renamed B f2", "padded C C"])
        .prints("3394 more bytes");
}

#[test]
fn a_long_list_without_sizes_is_not_tried_at_every_length_unless_a_comment_gives_one() {
    let a = random(1, 70_000);
    let scene = Scene::new(&[("f1", &padded(&a, b"old"))]);
    let others: String = (1..1000).map(|number| format!("N{number} {number:08x}\n")).collect();
    let list = format!("A {}\n{others}", Crc32::of(&a));
    scene.write("ref.sfv", &list);
    scene.verify("ref.sfv dir").exits(1).prints("missing    A\n");
    scene.write("ref.sfv", format!(";        70000  12:30.00 1993-02-01 A\n{list}"));
    scene.verify("ref.sfv dir").exits(1).prints("renamed    A\n");
}

#[test]
fn one_match_among_too_many_comparisons_may_be_chance() {
    let scene = Scene::new(&[("found", b"some content")]);
    // Each of these is compared with every line at 15 lengths within its padding.
    for number in 0..200 {
        scene.write(&format!("dir/f{number}"), padded(&random(number, 50), &[0]));
    }
    let others: String = (1..20_000).map(|number| format!("N{number} {number:08x}\n")).collect();
    let (whole, cut) =
        (Crc32::of(b"some content"), Crc32::of(&[random(7, 50), vec![0; 2]].concat()));
    scene.write("ref.sfv", format!("A {whole}\nB {cut}\n{others}"));
    scene
        .verify("ref.sfv dir")
        .exits(1)
        .prints("renamed    A\n")
        .prints("missing    B\n")
        .prints("may be chance");
    scene.verify("ref.sfv dir --only B").exits(0).prints("renamed    B\n");
}

#[test]
fn only_chosen_members_and_their_files_are_reported() {
    let scene =
        Scene::of(&[("A.TXT", b"a"), ("B.EXE", b"b")], &[("A.TXT", b"a"), ("B.EXE", b"bad")]);
    scene.finds("ref.zip --only *.txt", 0, &["ok A.TXT A.TXT"]);
    scene.finds("ref.zip -x a.*", 1, &["different B.EXE B.EXE"]);
    scene.verify("ref.zip dir --only *.doc").exits(3).says("no member matches *.doc");
}

#[test]
fn one_file_can_stand_for_the_folder() {
    Scene::of(&[("A", b"content")], &[("f1", b"content")])
        .verify("ref.zip dir/f1")
        .exits(0)
        .prints("renamed    A");
}

#[cfg(unix)]
mod unix {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::symlink;

    use oldzip::write::{NewMember, WriteOptions, Writer};

    use super::Scene;

    #[test]
    fn pipes_and_loops_of_links_are_passed_over() {
        let scene = Scene::of(&[("A", b"a"), ("PIPE", b"p")], &[]);
        scene.write("elsewhere", "a");
        symlink("../elsewhere", scene.path("dir/A")).unwrap();
        symlink(".", scene.path("dir/loop")).unwrap();
        symlink("nowhere", scene.path("dir/broken")).unwrap();
        assert!(
            std::process::Command::new("mkfifo")
                .arg(scene.path("dir/PIPE"))
                .status()
                .unwrap()
                .success()
        );
        scene.finds("ref.zip", 1, &["ok A A", "missing PIPE"]);
    }

    #[test]
    fn a_link_member_is_checked_by_its_target() {
        let mut writer = Writer::new(Vec::new(), WriteOptions::new());
        for name in ["good", "bad"] {
            writer.add(&NewMember::symlink(name), std::io::Cursor::new("target")).unwrap();
        }
        let scene = Scene::new(&[]);
        scene.write("ref.zip", writer.finish().unwrap());
        symlink("target", scene.path("dir/good")).unwrap();
        symlink("target/../elsewhere", scene.path("dir/bad")).unwrap();
        scene.finds("ref.zip", 1, &["ok good good", "different bad bad"]);
    }

    #[test]
    fn a_file_name_in_a_dos_code_page_matches() {
        let scene = Scene::of(&[("CAFÉ", b"x")], &[]);
        // Some file systems take only UTF-8.
        if std::fs::write(scene.path("dir").join(OsStr::from_bytes(b"CAF\x90")), "x").is_ok() {
            scene.verify("ref.zip dir").exits(0).prints("ok         CAFÉ");
        }
    }
}
