//! The encodings of names and comments.

use oldzip::text::{Encoding, printable, printable_block};
use oldzip::{Crc32, ReadOptions};

use crate::support::raw_zip::{Member, extra_field, longs, open, zip, zip_after};

fn name(member: Member, encoding: Option<&str>) -> String {
    let options =
        encoding.into_iter().fold(ReadOptions::new(), |o, name| o.encoding(name.parse().unwrap()));
    options.open_bytes(zip(&[member])).unwrap().entries()[0].name().into()
}

fn unicode_field(id: u16, original: &[u8], text: &str) -> Vec<u8> {
    extra_field(id, &[&[1][..], &longs(&[Crc32::of(original).into()]), text.as_bytes()].concat())
}

#[test]
fn dos_names_and_comments_are_cp437_and_keep_their_bytes() {
    let member = Member::new(b"CAF\x90\\\x9a.TXT", "").with(|m| m.comment = b"\xab off".into());
    let archive = oldzip::Archive::from_bytes(zip_after(b"", &[member], b"\xc9\xcd\xbb")).unwrap();
    let entry = &archive.entries()[0];
    assert_eq!((entry.name(), entry.raw_name()), ("CAFÉ/Ü.TXT", &b"CAF\x90\\\x9a.TXT"[..]));
    assert_eq!((&*entry.comment(), &*archive.comment()), ("½ off", "╔═╗"));
    assert!(!entry.name_is_certain());
}

#[test]
fn the_utf8_flag_outranks_a_chosen_encoding() {
    let flagged = |raw: &[u8]| Member::new(raw, "").both(|header| header.flags |= 1 << 11);
    assert_eq!(name(flagged("café".as_bytes()), Some("866")), "café");
    assert_eq!(name(flagged(b"caf\x82"), None), "café");
}

#[test]
fn unflagged_utf8_from_unix_and_macos() {
    for host in [3, 19] {
        assert_eq!(name(Member::new("世界", "").with(|m| m.host = host), None), "世界");
        assert_eq!(name(Member::new(b"caf\xe9", "").with(|m| m.host = host), None), "café");
    }
}

#[test]
fn unicode_fields_count_unless_stale() {
    let with_path = |original: &[u8]| {
        Member::new("E.TXT", "").both(|h| h.extra = unicode_field(0x7075, original, "€.TXT"))
    };
    assert_eq!(name(with_path(b"E.TXT"), None), "€.TXT");
    assert_eq!(name(with_path(b"OLD.TXT"), None), "E.TXT");
    let commented = Member::new("A", "").with(|m| {
        (m.comment, m.central.extra) = (b"5 E".into(), unicode_field(0x6375, b"5 E", "5 €"));
    });
    assert_eq!(open(&[commented]).entries()[0].comment(), "5 €");
}

#[test]
fn encodings_under_their_usual_spellings() {
    let cases: [(&[&str], &[u8], &str); 11] = [
        (&["437", "CP437", "ibm437", "IBM-437", "oem437"], b"\x9b", "¢"),
        (&["850", "cp850"], b"\x9b", "ø"),
        (&["852", "ibm852"], b"\x9d", "Ł"),
        (&["866", "cp866", "IBM866", "cp-866"], b"\x8c\x88\x90", "МИР"),
        (&["koi8-r", "KOI8R", "20866"], b"\xed\xe9\xf2", "МИР"),
        (&["1251", "cp1251", "windows-1251", "win1251"], b"\xcc\xc8\xd0", "МИР"),
        (&["latin1", "ISO-8859-1", "1252"], b"\xe9", "é"),
        (&["shift-jis", "Shift_JIS", "sjis", "cp932", "932"], b"\x95\x5c\\A", "表/A"),
        (&["gbk", "GB2312", "cp936"], b"\xd6\xd0", "中"),
        (&["big5", "cp950", "Big-5"], b"\xb3\x5c\\A", "許/A"),
        (&["euc-kr", "EUCKR", "cp949"], b"\xc7\xd1", "한"),
    ];
    for (spellings, raw, text) in cases {
        for spelling in spellings {
            assert_eq!(name(Member::new(raw, ""), Some(spelling)), text, "{spelling}");
        }
    }
    for unknown in ["", "cp", "999", "utf-16", "klingon"] {
        assert!(unknown.parse::<Encoding>().is_err(), "{unknown}");
    }
}

#[test]
fn a_backslash_among_unix_slashes_is_an_ordinary_character() {
    assert_eq!(name(Member::new("a/b\\c", "").mode(0o644), None), "a/b\\c");
    assert_eq!(name(Member::new("a/b\\c", ""), None), "a/b/c");
}

#[test]
fn nothing_printable_can_command_a_terminal() {
    let hostile = "\x1b]0;title\x07\x1b[2J\u{9b}31m\u{202e}\x7f\x08\rend";
    for shown in [printable(hostile).into_owned(), printable_block(hostile)] {
        assert!(
            !shown.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'),
            "{shown:?}"
        );
        assert!(shown.ends_with("end"));
    }
}

#[test]
fn ansi_art_keeps_its_shape() {
    let art = "\x1b[2J\x1b[1;1H\x1b[1;36m╔═╗\x1b[2;3H\x10 BBS\x1b[0m\r\n\tx\x1aSAUCE00";
    assert_eq!(printable_block(art), "╔═╗\n  ► BBS\n        x");
}

#[test]
fn unflagged_utf8_from_dos_hosts_unless_it_is_box_art() {
    for text in ["Größe отчёт.txt", "ü.txt", "CAFÉ.TXT", "日本.TXT", "дом/", "Lô LONG NAME.TXT"]
    {
        assert_eq!(name(Member::new(text, ""), None), text);
    }
    assert_eq!(name(Member::new(b"ART\\\xc3\xb4\xdb\xb2.ANS", ""), None), "ART/├┤█▓.ANS");
    assert_eq!(name(Member::new("ü.txt", ""), Some("437")), "├╝.txt");
}

#[test]
fn utf8_marked_in_the_local_header_only_or_by_an_empty_field() {
    let member = || Member::new("ô.ANS", "");
    let empty = unicode_field(0x7075, "ô.ANS".as_bytes(), "");
    for marked in [
        member().with(|m| m.local.flags |= 1 << 11),
        member().with(|m| m.central.extra = empty.clone()),
        member().with(|m| m.local.extra = empty.clone()),
    ] {
        assert_eq!(name(marked, Some("866")), "ô.ANS");
    }
}

#[test]
fn ansi_names_from_windows() {
    let made = |raw: &[u8], version: u8, host: u8, external: u32| {
        let mut bytes =
            zip(&[Member::new(raw, "").with(|m| (m.host, m.external) = (host, external))]);
        bytes[30 + raw.len() + 4] = version;
        oldzip::Archive::from_bytes(bytes).unwrap().entries()[0].name().to_owned()
    };
    assert_eq!(made(b"caf\xe9", 20, 11, 0), "café");
    assert_eq!(made(b"caf\xe9", 25, 0, 0o644 << 16), "café");
    assert_eq!(made(b"caf\xe9", 20, 10, 0), "café");
    for (version, host) in [(50, 11), (25, 0), (20, 0)] {
        assert_eq!(made(b"caf\xe9", version, host, 0), "cafΘ");
    }
    assert_eq!(made(b"caf\x82", 20, 11, 0), "café");
}
