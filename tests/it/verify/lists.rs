//! Lists of checksums, passwords and paths, in the forms that people save them.

use std::io::{self, Read};
use std::path::PathBuf;

use oldzip::Password;
use oldzip::lists::{self, Checksum, LineFault};
use proptest::prelude::*;

use super::scene::Scene;
use crate::support::streams::seeded;
use crate::support::trickle::Trickle;

/// `text` in every Unicode form, with every line ending, and with and without the marks at its ends.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let mut forms = Vec::new();
    for ending in ["\n", "\r\n", "\r"] {
        for (start, end) in [("", ""), ("\u{feff}", ""), ("", "\x1a")] {
            let text = [start, &text.replace('\n', ending), end].concat();
            forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            forms.push(text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect());
            forms.push(text.into_bytes());
        }
    }
    forms
}

fn checksums(list: impl Read) -> Vec<String> {
    let shown = |it: Checksum| format!("{}={}", it.name(), it.crc32());
    lists::checksums(list, None)
        .map(|line| line.map_or_else(|error| error.to_string(), shown))
        .collect()
}

fn passwords(list: &[u8]) -> Vec<Password> {
    lists::passwords(list, None).map(Result::unwrap).collect()
}

fn paths(list: &[u8]) -> Vec<PathBuf> {
    lists::paths(list, None).map(Result::unwrap).collect()
}

#[test]
fn checksums_read_alike_in_every_form_and_in_any_pieces() {
    let list = "; note\n\nCafé 1.txt 0000BEEF\n\"A\\B\"\t0000beef \n# note\n#1 00000001\nbad\n目录 00000002\n";
    let bad = "line 7: not a name followed by a CRC of 8 hex digits";
    let expected = ["Café 1.txt=0000beef", "A/B=0000beef", "#1=00000001", bad, "目录=00000002"];
    for form in saved_forms(list) {
        assert_eq!(checksums(&form[..]), expected, "{form:x?}");
        assert_eq!(checksums(Trickle(&form, 1)), expected, "{form:x?}");
    }
}

#[test]
fn a_comment_can_give_size_and_date() {
    let list = b";         1024  13:05.10 1998-04-01 READ ME\r\nREAD ME 00000001\r\n";
    let checksum = lists::checksums(&list[..], None).next().unwrap().unwrap();
    assert_eq!(checksum.size(), Some(1024));
    assert_eq!(checksum.modified(), oldzip::DosDateTime::new(1998, 4, 1, 13, 5, 10));
}

#[test]
fn a_backslash_byte_inside_a_japanese_character_is_no_separator() {
    let mut list = lists::checksums(&b"\x95\x5c\\A 00000001"[..], "shift-jis".parse().ok());
    assert_eq!(list.next().unwrap().unwrap().name(), "表/A");
}

#[test]
fn an_endless_or_binary_line_costs_only_itself() {
    let list = io::repeat(b'x').take(1 << 20).chain(&b"\na\0b\nA 00000001\n\0\0\0"[..]);
    assert_eq!(checksums(list), ["line 1: too long", "line 2: not text", "A=00000001"]);
}

#[test]
fn passwords_keep_spaces_and_signs_in_every_form() {
    for form in saved_forms("пароль\n two words \n\n#;\"x\"\n") {
        assert_eq!(
            passwords(&form),
            ["пароль".into(), " two words ".into(), "two words".into(), "#;\"x\"".into()],
            "{form:x?}"
        );
    }
    assert_eq!(passwords(b"o\0n\0e\0"), ["one".into()]);
}

#[test]
fn a_legacy_password_has_its_bytes_and_both_usual_readings() {
    assert_eq!(passwords(b"caf\xe9\r\n"), [b"caf\xe9"[..].into(), "cafΘ".into(), "café".into()]);
}

#[test]
fn an_error_does_not_show_a_password() {
    let error = lists::passwords(&b"first\nsec\0ret\n"[..], None).nth(1).unwrap().unwrap_err();
    assert!(matches!(error.fault(), LineFault::NotText) && error.line() == 2);
    assert!(!format!("{error} {error:?}").contains("sec"));
}

#[test]
fn paths_are_read_as_what_exists() {
    let scene = Scene::new(&[("café 1.zip", b"")]);
    let file = scene.path("dir").join("café 1.zip");
    let name = file.to_str().unwrap();
    let list = format!(
        "# note\n{name}\n  \n \"{name}\" \n; note\n{}\nabsent.zip\n",
        name.replace('/', "\\")
    );
    for form in saved_forms(&list) {
        assert_eq!(
            paths(&form),
            [&file, &file, &file, &"absent.zip".into()].map(PathBuf::clone),
            "{form:x?}"
        );
    }
    let (before, after) = name.rsplit_once('é').unwrap();
    for letter in [0x82, 0xe9] {
        assert_eq!(
            paths(&[before.as_bytes(), &[letter], after.as_bytes()].concat()),
            std::slice::from_ref(&file)
        );
    }
}

#[cfg(unix)]
#[test]
fn the_literal_reading_of_a_path_comes_first() {
    let scene = Scene::new(&[("a\\b ", b""), ("a/b", b"")]);
    let file = scene.path("dir/a\\b ");
    assert_eq!(paths(file.to_str().unwrap().as_bytes()), [file]);
}

#[test]
fn paths_that_end_in_nul_are_taken_as_they_are() {
    assert_eq!(
        paths(b"#one.zip\0two\nlines.zip\0"),
        ["#one.zip", "two\nlines.zip"].map(PathBuf::from)
    );
    assert_eq!(paths(b"only.zip\0"), [PathBuf::from("only.zip")]);
    assert_eq!(paths(b"one.zip\r\ntwo.zip\r\n\0\0\0"), ["one.zip", "two.zip"].map(PathBuf::from));
}

#[test]
fn a_path_comes_before_more_of_the_pipe_is_asked_for() {
    struct Stalled;
    impl Read for Stalled {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::TimedOut.into())
        }
    }
    for start in [&b"one.zip\n"[..], b"one.zip\0"] {
        let mut paths = lists::paths(start.chain(Stalled), None);
        assert_eq!(paths.next().unwrap().unwrap(), PathBuf::from("one.zip"));
        assert!(matches!(paths.next().unwrap().unwrap_err().fault(), LineFault::Read(_)));
        assert!(paths.next().is_none());
    }
}

#[test]
fn awkward_names_survive_a_written_list() {
    for name in [";A", "#A", " A", "A ", "\"A\"", "'A'", "A 12345678", "\u{a0}A\u{a0}", "\u{feff}A"]
    {
        let line = Checksum::new(name, 1.into()).to_string();
        assert_eq!(checksums(line.as_bytes()), [format!("{name}=00000001")], "{line}");
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn any_name_makes_one_line_with_its_crc(name in "[a;# \"'./\\\\\r\n\t\0\x1aé\u{2028}]{0,8}", crc: u32) {
        let line = Checksum::new(&name, crc.into()).to_string();
        let read: Vec<_> = lists::checksums(line.as_bytes(), None).map(|it| it.ok().map(|it| it.crc32())).collect();
        prop_assert_eq!(read, [Some(crc.into())], "{}", line);
    }

    #[test]
    fn no_bytes_give_more_lines_than_they_hold(
        bytes in prop::collection::vec(prop::sample::select(&b"\0\n\r\x1a\xff\xfe\xd8 ;a0"[..]), 0..40),
    ) {
        prop_assert!(lists::checksums(&bytes[..], None).count() <= bytes.len());
        prop_assert!(lists::paths(&bytes[..], None).count() <= bytes.len());
    }
}

fn unreadable(map: impl Read) -> Result<Vec<(u64, u64)>, String> {
    let map = lists::Mapfile::read(map).map_err(|error| error.to_string())?;
    Ok(map.unreadable().map(|range| (range.start, range.end)).collect())
}

#[test]
fn a_mapfile_reads_alike_in_every_form_and_in_any_pieces() {
    let map = "# Mapfile. Created by GNU ddrescue version 1.27\n# Command line: ddrescue /dev/fd0 é.img\n\
               0x00000400     +               1\n\n#      pos        size  status\n\
               0x00000000  0x00000400  +\n0x00000400\t0X200  - # bad\n 1536 01000 * \n\
               0x800 0x200 +\n0xA00 0x200 /\n0xc00 0x200 ?\n0xe00\u{a0}0x200 +\n";
    let expected = Ok(vec![(0x400, 0x800), (0xa00, 0xe00), (0x1000, u64::MAX)]);
    for form in saved_forms(map) {
        assert_eq!(unreadable(&form[..]), expected, "{form:x?}");
        assert_eq!(unreadable(Trickle(&form, 1)), expected, "{form:x?}");
    }
}

#[test]
fn what_a_mapfile_does_not_cover_is_unreadable() {
    let expected = Ok(vec![(0, 10), (30, 40), (50, u64::MAX)]);
    for status in ["", "0 ?\n", "0 G 1\n"] {
        let map = format!("{status}40 10 +\n10 10 +\n20 10 +\n25 0 -\n");
        assert_eq!(unreadable(map.as_bytes()), expected);
    }
}

#[test]
fn a_bad_mapfile_is_refused_with_the_number_of_the_line() {
    let no_blocks =
        ["0 +", "9 1 x", "9 09 +", "9 -1 +", "9 +1 +", "9 1 + 1", "9 0xffffffffffffffff +"];
    for line in no_blocks {
        let error = unreadable(format!("# map\n0 + 1\n0 9 +\n{line}\n").as_bytes()).unwrap_err();
        assert!(error.starts_with("line 4: not a position, a size"), "{line}: {error}");
    }
    let refusal = |map: &[u8]| unreadable(map).unwrap_err();
    assert_eq!(refusal(b"0 +\n8 9 +\n0 9 -\n"), "line 3: this block overlaps an earlier one");
    assert_eq!(refusal(b"# map\n0 +\n"), "line 2: the mapfile ends without having listed a block");
    assert!(refusal(b"").starts_with("line 1: "));
}
