//! The syntaxes and encodings of a DAT, and its bad lines.

use oldzip::verify::{Dat, VerifyOptions};
use oldzip::{Crc32, Limit, ReadOptions};

use super::{A, B, BOTH, Scene, game, rom, scene, sha1, zip};
use crate::support::program::oldzip;

/// Each rom as `SET/NAME SIZE CRC`, and each bad line.
fn read(dat: impl AsRef<[u8]>) -> Option<(Vec<String>, Vec<String>)> {
    let scene = Scene::new(&[]);
    scene.write("any.name", dat);
    let dat = Dat::open(scene.path("any.name"), &ReadOptions::new()).unwrap()?;
    let report = dat.verify(scene.path("dir"), &VerifyOptions::new()).unwrap();
    let mut roms = Vec::new();
    for set in report.sets() {
        roms.extend(set.roms().iter().map(|rom| {
            let (size, crc) = (rom.size().unwrap_or(0), rom.crc32().unwrap_or_default());
            format!("{}/{} {size} {crc}", set.name(), rom.name())
        }));
    }
    Some((roms, dat.bad_lines().iter().map(ToString::to_string).collect()))
}

/// `bad_lines` are what their messages start with.
#[track_caller]
fn reads(dat: impl AsRef<[u8]>, roms: &[&str], bad_lines: &[&str]) {
    let (found, bad) = read(dat).expect("it is a DAT");
    assert_eq!(found, roms, "{bad:?}");
    assert_eq!(bad.len(), bad_lines.len(), "{bad:?}");
    assert!(bad.iter().zip(bad_lines).all(|(line, start)| line.starts_with(start)), "{bad:?}");
}

const XML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE datafile [ <!ELEMENT rom EMPTY> <!ATTLIST rom name CDATA #REQUIRED> ]>
<datafile>
<header><name>Caf&eacute;</name><clrmamepro forcepacking="unzip"/></header>
<!-- <game name="Not"><rom name="X" size="1" crc="1"/></game> -->
<dir name="1987"><machine name='Tom &amp; Jerry'>
  <description><![CDATA[<rom name="Y" size="1" crc="1"/>]]></description>
  <rom name="D\&#220;&#xDC;>.TXT" size="0x10"
       crc="0000BEEF" md5="" sha1="-"><track number="1"/></rom>
</machine></dir>
<game name="Über"><rom name="B" size="2" crc="beef"/><sample name="boom"/></game>
</datafile>
"#;
const XML_ROMS: &[&str] = &["1987/Tom & Jerry/D/ÜÜ>.TXT 16 0000beef", "Über/B 2 0000beef"];

const TEXT: &str = r#"clrmamepro (
	name "Games (old)"
)
# a comment
game (
	name "Über (1987)"
	description Many bare words (and more)
	year 1987
	chip ( type cpu name Z80 )
	rom ( name "READ ME" size 1 crc 0x00000001 serial "A B" )
	rom (
		name D\B.TXT
		size 2
		crc 00000002 flags verified
	)
)
game ( name two rom (name C size 3 crc 00000003) )
"#;
const TEXT_ROMS: &[&str] =
    &["Über (1987)/READ ME 1 00000001", "Über (1987)/D/B.TXT 2 00000002", "two/C 3 00000003"];

#[test]
fn both_syntaxes_are_read_however_they_were_saved() {
    for (dat, roms) in [(XML, XML_ROMS), (TEXT, TEXT_ROMS)] {
        let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            Vec::from_iter(text.encode_utf16().flat_map(bytes))
        };
        reads(dat, roms, &[]);
        reads(format!("\u{feff}{}\x1a\0\0", dat.replace('\n', "\r\n")), roms, &[]);
        reads(dat.replace('\n', "\r"), roms, &[]);
        reads(dat.replacen('\n', "\0\n", 2), roms, &[]);
        reads(wide(&format!("\u{feff}{dat}"), u16::to_le_bytes), roms, &[]);
        reads(wide(dat, u16::to_be_bytes), roms, &[]);
        reads(format!("{dat}\x1a\u{feff}{dat}"), &roms.repeat(2), &[]);
    }
}

#[test]
fn xml_may_be_one_long_line() {
    let games = game("G", BOTH).replace('\n', "").repeat(1000);
    let (roms, bad_lines) = read(format!("<datafile>{games}</datafile>")).unwrap();
    assert_eq!((roms.len(), bad_lines.len()), (2000, 0));
}

#[test]
fn doscenter_names_have_no_quotes() {
    let dat = "DOSCenter (\n\tName:The Collection (1\n\tComment: enjoy :)\n)\n\
        game (\n\tname \"\\1987\\Golf (1987) [!].zip\"\n\
        \tfile ( name MY  size 2 FILE (1) crc.TXT size 5 date 1987/04/20 16:54:10 crc EDB3AE2E )\n\
        \tfile ( name (A) size 6 date 1987\\04\\20 16:54 crc 00000006 )\n\
        \tfile ( name SAVES\\ size 0 date 1980/00/00 00:00:00 crc 00000000 )\n)\n\
        game (\n\tname Big Disk (1 of 2).zip\n\tfile ( name #1 size 7 crc 00000007 )\n)\n";
    let roms = [
        "1987/Golf (1987) [!].zip/MY  size 2 FILE (1) crc.TXT 5 edb3ae2e",
        "1987/Golf (1987) [!].zip/(A) 6 00000006",
        "1987/Golf (1987) [!].zip/SAVES/ 0 00000000",
        "Big Disk (1 of 2).zip/#1 7 00000007",
    ];
    reads(dat, &roms, &[]);
}

#[test]
fn a_declared_encoding_is_used() {
    let dat = |encoding: &str, name: &[u8]| {
        let start = format!("<?xml version='1.0' encoding='{encoding}'?><datafile><game name='");
        [start.as_bytes(), name, b"'><rom name='A' crc='1'/></game></datafile>"].concat()
    };
    reads(dat("ISO-8859-1", b"\xdcber"), &["Über/A 0 00000001"], &[]);
    reads(dat("windows-1251", b"\xcc\xc8\xd0"), &["МИР/A 0 00000001"], &[]);
    reads(dat("Shift_JIS", b"\x83\x5c"), &["ソ/A 0 00000001"], &[]);
    reads(dat("ISO-2022-JP", b"\x1b$B%=\x1b(B"), &["ソ/A 0 00000001"], &[]);
    reads(dat("ISO-8859-1", "Über".as_bytes()), &["Über/A 0 00000001"], &[]);
}

#[test]
fn an_unknown_code_page_is_told_by_the_files_or_by_an_option() {
    let scene = Scene::new(&[("Über.zip", &zip(&[("Größe", A)]))]);
    let end = format!(" crc {} ) )", Crc32::of(A));
    scene
        .write("ref.dat", [b"game ( name \xdcber rom ( name Gr\xf6\xdfe", end.as_bytes()].concat());
    scene.has_sets(0, &["ok Über Größe Über.zip!Größe"]);
    std::fs::remove_file(scene.path("dir/Über.zip")).unwrap();
    scene.verify("ref.dat dir").exits(1).says("-O sets the code page");
    scene.has_sets_in("dir -O cp1252", 1, &["missing Über Größe"]);
}

#[test]
fn no_entity_is_expanded_or_fetched() {
    let scene = Scene::new(&[("Game/A.TXT", A), ("name", b"A.TXT")]);
    let (inner, outer) = (rom("&a;", A, ""), rom("&file;", A, ""));
    let doctype = "<!DOCTYPE datafile [<!ENTITY a 'A.TXT'><!ENTITY file SYSTEM 'dir/name'>]>";
    let dat =
        format!("{doctype}\n<datafile><game name='Game'>\n{inner}{outer}&a;</game></datafile>");
    let bad_lines = ["line 3: an &", "line 4: an &", "line 5: an &"];
    reads(&dat, &[], &bad_lines);
    scene.write("ref.dat", dat);
    scene.verify("ref.dat dir").exits(3).says("line 3").says("it lists no files");
}

#[test]
fn a_bad_line_of_xml_costs_only_itself() {
    for bad in [
        "<rom name=\"X size=\"1\" crc=\"1\"/>",
        "<rom name=\"X\" size=\"1\" crc=\"1\"",
        "rom name=\"X\" size=\"1\" crc=\"1\"/>",
        "<rmo name=\"X\" size=\"1\" crc=\"1\"/>",
        "<dsik name=\"X\" sha1=\"1\"/>",
        "<rom name=\"X\" size=1/>",
        "<rom name=\"X\" size=\"-1\"/>",
        "<rom name=\"X\" crc=\"123456789\"/>",
        "<rom name=\"X\" crc=\"1\" crc=\"2\"/>",
        "<rom name=\"X\" sha1=\"d41d8cd98f00b204e9800998ecf8427e\"/>",
        "<rom name=\"X & Y\" crc=\"1\"/>",
        "<rom size=\"1\"/>",
        "</rom>",
        "<year>\0\0</year>",
    ] {
        let dat = format!(
            "<datafile>\r\n<game name=\"G\">\r\n\r\n{bad}\r\n<rom name=\"A\" crc=\"1\"/></game></datafile>"
        );
        reads(dat, &["G/A 0 00000001"], &["line 4: "]);
    }
    let dat =
        "<mame>\n<game name=\"G>\n<rom name='A'/>\n<game name='H'><rom name='B'/></game></mame>";
    reads(dat, &["unnamed set 1/A 0 00000000", "H/B 0 00000000"], &["line 2: ", "line 4: "]);
}

#[test]
fn a_bad_line_of_text_costs_only_itself() {
    for bad in [
        "rom ( name \"X size 1 crc 1 )",
        "rom ( name X size 1 crc 1",
        "rom name X size 1 crc 1 )",
        "rmo ( name X size 1 crc 1 )",
        "rmo ( name X sha256 1 )",
        "rom ( name X size one crc 1 )",
        "file ( name X Y size one crc 1 )",
        "rom ( name X size 1 crc )",
        "rom ( name X md5 123 )",
        "rom ( size 1 )",
        "this is not a field",
        "%$!",
    ] {
        let dat = format!("game (\r\tname G\r\r\t{bad}\r\trom ( name A crc 1 )\r)\r");
        reads(dat, &["G/A 0 00000001"], &["line 4: "]);
    }
    reads("game (\nname G\nrom\u{a0}(\u{a0}name A )\n)", &[], &["line 3: it has no-break spaces"]);
    let dat = "game ( name G rom ( name A )\ngame ( name H rom ( name B ) )\n)\nrom ( name C )";
    reads(dat, &["G/A 0 00000000", "H/B 0 00000000"], &["line 2: ", "line 3: ", "line 4: "]);
}

#[test]
fn a_bad_line_fails_a_run_that_finds_all_else() {
    let games = format!("<game name='G'>\n<rom name='X' crc='?'/>\n{}</game>", rom("A.TXT", A, ""));
    let scene = scene(&games, &[("G/A.TXT", A)]);
    scene.has_sets(1, &["ok G A.TXT G/A.TXT", "failed"]).says("ref.dat: line 3: crc is not");
}

#[test]
fn a_dat_that_is_cut_anywhere_within_says_so() {
    let last_set = TEXT.rfind("game (").unwrap();
    let cuts = [
        (XML, XML.find(" [").unwrap()..XML.len() - 1),
        (TEXT, TEXT.find("name \"Über").unwrap()..last_set - 1),
        (TEXT, last_set + "game (".len()..TEXT.len() - 1),
    ];
    for (dat, lengths) in cuts {
        for length in lengths {
            let (_, bad_lines) = read(&dat.as_bytes()[..length]).unwrap();
            let is_told = bad_lines.last().is_some_and(|last| last.contains("cut short"));
            assert!(is_told, "{length}: {bad_lines:?}");
        }
    }
}

#[test]
fn reading_stops_when_most_lines_are_bad_or_at_the_limit() {
    let (_, bad_lines) = read(format!("<datafile>\n{}", "<\n".repeat(100_000))).unwrap();
    assert!(bad_lines.len() < 1010 && bad_lines.last().unwrap().contains("the rest is not read"));
    let scene = scene(&game("G", BOTH), &[]);
    let options = ReadOptions::new().limit(Limit::Members, 1);
    assert!(Dat::open(scene.path("ref.dat"), &options).is_err());
}

#[test]
fn other_references_are_not_taken_for_dats() {
    let options = oldzip::write::WriteOptions::new().compression(oldzip::Method::STORE);
    assert!(read(super::archive(&[("A.DAT", XML.as_bytes())], options)).is_none());
    assert!(read("game (1).zip 1c291ca3\nset ( 2 ).zip 1c291ca3\n").is_none());
    assert!(read(format!("{}  game (\n", sha1(B))).is_none());
    assert!(read("A.TXT 1c291ca3\nGame (History).zip 1c291ca3\n").is_none());
    assert!(read("<html><body>not found</body></html>").is_none());
}

#[test]
fn a_dat_may_come_from_a_pipe_or_from_an_archive() {
    let scene = scene(&game("G", BOTH), &[("G.zip", &zip(BOTH))]);
    let dat = scene.read("ref.dat");
    oldzip(&scene.path("")).args(["verify", "-", "dir"]).write_stdin(&*dat).assert().success();
    scene.write("dats.zip", zip(&[("X.DAT", &dat)]));
    scene.verify("dats.zip!X.DAT dir").exits(0).prints("ok         G");
}
