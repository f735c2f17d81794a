//! Names in encodings that an archive does not record, and in forms that only look alike.

use encoding_rs::{BIG5, EUC_JP, EUC_KR, GBK, IBM866, KOI8_U, SHIFT_JIS, WINDOWS_1251};
use oldzip::{Archive, Note, ReadOptions, Selection};

use super::images::folder_with;
use super::with_archive;
use crate::images::make::{floppy, position};
use crate::support::program::run;
use crate::support::raw_zip::{Member, zip};
use crate::support::tree::assert_holds;

fn named(names: &[impl AsRef<[u8]>]) -> Vec<u8> {
    zip(&Vec::from_iter(names.iter().map(|name| Member::new(name, "x"))))
}

#[test]
fn each_script_is_noted_and_read_on_request() {
    let cases = [
        (SHIFT_JIS, "shift_jis", ["ソフト一覧.txt", "表計算/説明書.doc"]),
        (SHIFT_JIS, "shift_jis", ["表示/ソース.c", "a.h"]),
        (EUC_JP, "euc-jp", ["はじめに.txt", "写真の一覧.doc"]),
        (GBK, "gbk", ["使用说明.txt", "新建文件夹/报告.doc"]),
        (BIG5, "big5", ["使用說明.txt", "新增資料夾/報告.doc"]),
        (EUC_KR, "euc-kr", ["읽어보세요.txt", "새 폴더/보고서.doc"]),
        (IBM866, "cp866", ["ОПИСАНИЕ.TXT", "ИГРЫ/СЛОВАРЬ.DAT"]),
        (WINDOWS_1251, "windows-1251", ["Новая папка/отчет.doc", "Прочти меня.txt"]),
        (KOI8_U, "koi8-u", ["описание.txt", "новости сети.txt"]),
    ];
    for (table, label, names) in cases {
        let bytes = named(&names.map(|name| table.encode(name).0));
        let encoding = label.parse().unwrap();
        let usual = Archive::from_bytes(bytes.clone()).unwrap();
        assert_eq!(usual.notes(), [Note::LikelyEncoding(encoding)]);
        assert_ne!(usual.entries()[0].name(), names[0]);
        let detected = ReadOptions::new().detect_encoding().open_bytes(bytes.clone()).unwrap();
        assert_eq!(Vec::from_iter(detected.entries().iter().map(|it| it.name())), names);
        assert_eq!(ReadOptions::new().encoding(encoding).open_bytes(bytes).unwrap().notes(), []);
    }
}

#[test]
fn western_names_drawings_and_other_alphabets_get_no_note() {
    let cases: [&[&[u8]]; 6] = [
        &[b"GR\x99\xe1E.TXT", b"\x9aBERSICHT.DOC", b"M\x8eRZ.DAT"],
        &[b"\x82t\x82 \x85 No\x89l.txt", b"cr\x82\x82e.txt"],
        &[b"\xb0\xb1\xb2\xdb\xdb\xb2\xb1\xb0.NFO", b"\xc4\xc4\xcd\xcd\xc4\xc4"],
        // ΟΔΗΓΙΕΣ and ΕΠΙΣΤΟΛΗ in CP737, and מכתבים and הוראות in CP862.
        &[b"\x8e\x83\x86\x82\x88\x84\x91.TXT", b"\x84\x8f\x88\x91\x92\x8e\x8a\x86.DOC"],
        &[b"\x8e\x8b\x9a\x81\x89\x8d.TXT", b"\x84\x85\x98\x80\x85\x9a.DOC"],
        &["旅行の記録.txt".as_bytes()],
    ];
    for names in cases {
        assert_eq!(Archive::from_bytes(named(names)).unwrap().notes(), [], "{names:?}");
    }
}

#[test]
fn the_note_gives_the_option_and_auto_takes_each_archive_by_itself() {
    let german = named(&[b"M\x8eRZ.TXT"]);
    let name = SHIFT_JIS.encode("ソフト一覧表.zip").0;
    let folder = folder_with(&[("J.ZIP", &zip(&[Member::new(name, &german)]))]);
    let at = folder.path();
    run(at, &["list", "J.ZIP"]).exits(0).says("use -O shift_jis");
    run(at, &["recover", "J.ZIP"]).exits(0).says("use -O shift_jis");
    let listed = run(at, &["list", "J.ZIP", "-O", "auto", "--nested"]).exits(0);
    listed.prints("J.ZIP!ソフト一覧表.zip").prints("MÄRZ.TXT").says("look like shift_jis");
    run(at, &["recover", "J.ZIP", "-O", "AUTO"]).exits(0).prints("ソフト一覧表.zip");
}

#[test]
fn the_names_on_a_floppy_are_detected_too() {
    let Some(mut image) = floppy(&[("ABCDEFGH.TXT", SHIFT_JIS.encode("説明").0.into())]) else {
        return;
    };
    let entry = position(&image, b"ABCDEFGHTXT");
    image[entry..][..8].copy_from_slice(&SHIFT_JIS.encode("はじめに").0);
    let folder = folder_with(&[("d.img", &image)]);
    let at = folder.path();
    run(at, &["list", "d.img", "--all-files"]).exits(0).says("use -O shift_jis");
    run(at, &["extract", "d.img", "--all-files", "-O", "auto", "--text", "-d", "out"]).exits(0);
    assert_holds(&at.join("out/d.img.d"), &[("はじめに.TXT", "説明")]);
    run(at, &["cat", "d.img", "*.txt", "-O", "auto", "--text"]).exits(0).prints("説明");
}

#[test]
fn a_search_tells_of_garbled_names_that_may_be_the_one_sought() {
    let garbled =
        zip(&[Member::new(SHIFT_JIS.encode("はじめに.txt").0, SHIFT_JIS.encode("説明").0)]);
    let folder = folder_with(&[("cd/J.ZIP", &garbled), ("cd/W.ZIP", &named(&["W"]))]);
    let at = folder.path();
    run(at, &["list", "cd", "--only", "はじめに.*"]).exits(1).says("use -O shift_jis");
    assert!(!run(at, &["list", "cd", "--only", "w"]).exits(0).stderr.contains("J.ZIP"));
    run(at, &["cat", "cd/J.ZIP!はじめに.txt", "-O", "auto", "--text"]).exits(0).prints("説明");
}

#[test]
fn a_pattern_matches_in_any_case_and_either_form() {
    let cases = [
        ("ΧΑΡΤΗΣ.*", "ΧΑΡΤΗΣ.PCX"),
        ("χαρτης*", "ΧΑΡΤΗΣ.PCX"),
        ("*Σ", "χαρτης"),
        ("Übersicht.txt", "U\u{308}BERSICHT.TXT"),
        ("u\u{308}ber*", "Übersicht.txt"),
        ("?bersicht.txt", "U\u{308}bersicht.txt"),
        ("[ä-ü]ber*", "U\u{308}bersicht.txt"),
        ("한?", "\u{1112}\u{1161}\u{11ab}\u{1100}\u{1173}\u{11af}"),
        ("istanbul/kapı", "İSTANBUL/KAPI"),
        ("STRA?E", "straße"),
    ];
    for (pattern, name) in cases {
        assert!(Selection::all().only(pattern).unwrap().includes(name), "{pattern}");
        assert!(!Selection::all().exclude(pattern).unwrap().includes(name), "{pattern}");
    }
    assert!(!Selection::all().only("u*").unwrap().includes("u\u{308}ber"));
}

#[test]
fn an_exact_name_wins_and_an_address_takes_either_form() {
    let (composed, decomposed) = ("é.zip", "e\u{301}.zip");
    let folder = with_archive(&[Member::new(composed, "one"), Member::new(decomposed, "two")]);
    assert_eq!(run(folder.path(), &["cat", "A.ZIP", decomposed]).exits(0).stdout, "two");
    assert_eq!(run(folder.path(), &["cat", "A.ZIP", composed]).exits(0).stdout, "one");
    assert_eq!(run(folder.path(), &["cat", "A.ZIP!e\u{301}.zip"]).exits(0).stdout, "two");
    let folder = with_archive(&[Member::new(decomposed, "two")]);
    assert_eq!(run(folder.path(), &["cat", "A.ZIP!É.ZIP"]).exits(0).stdout, "two");
}
