//! What every command says of a file that is no ZIP archive, and which next step it advises.

use std::fs;
use std::io::Cursor;

use oldzip::DosDateTime;
use oldzip::write::{NewMember, WriteOptions, Writer};

use crate::support::as_text::{base64, redirected, utf16, widened, wrapped};
use crate::support::content;
use crate::support::program::{Run, run};

const COMMANDS: [&[&str]; 7] = [
    &["list", "A.ZIP"],
    &["test", "A.ZIP"],
    &["extract", "A.ZIP", "-d", "out"],
    &["cat", "A.ZIP", "README.TXT"],
    &["info", "A.ZIP"],
    &["convert", "A.ZIP", "B.ZIP"],
    &["verify", "A.ZIP"],
];

fn sample() -> Vec<u8> {
    fs::read("fixtures/sample.zip").unwrap()
}

/// An archive of an empty file and a text of `size` bytes, from this `day` of August.
fn archive_of(size: usize, day: u8) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), WriteOptions::new());
    let date = DosDateTime::new(1991, 8, day, 18, 30, 44).unwrap();
    writer.add(&NewMember::file("EMPTY").modified(date), Cursor::new([])).unwrap();
    let member = NewMember::file("A.TXT").modified(date);
    writer.add(&member, Cursor::new(content::text(1, size))).unwrap();
    writer.finish().unwrap()
}

fn on(file: &[u8], arguments: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("A.ZIP"), file).unwrap();
    run(folder.path(), arguments)
}

fn advises_recover(run: &Run) -> bool {
    run.stderr.contains("oldzip recover")
}

#[test]
fn a_file_with_nothing_to_recover_is_named_and_gets_no_advice_to_try() {
    let files: [(Vec<u8>, &str); 9] = [
        (Vec::new(), "it is empty"),
        (vec![0; 300_000], "it is all zeros"),
        (vec![0xf6; 1000], "with every byte F6"),
        (b"\n<!DOCTYPE html>\n<title>404</title>".into(), "it is a web page"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\n".into(), "Git LFS"),
        (b"From: Ann\n\nbegin 644 A.ZIP\nM4$L#!!0````(\n".into(), "it is uuencoded"),
        (
            b"A ZIP in Base64 starts with UEsDB, as the manual of any mailer says.".into(),
            "plain text",
        ),
        (wrapped(&base64(&content::text(1, 900)), 76, "\n").into(), "it is Base64 text"),
        (widened(b"Not found\r\n", "437"), "it is plain text"),
    ];
    for (file, what) in files {
        for arguments in COMMANDS.into_iter().chain([&["recover", "A.ZIP"][..]]) {
            let run = on(&file, arguments).exits(3).says(what);
            assert!(!advises_recover(&run), "{arguments:?}: {}", run.stderr);
        }
        for command in ["test", "info"] {
            on(&file, &[command, "A.ZIP", "--format", "jsonl"]).prints(what);
        }
    }
}

#[test]
fn an_archive_that_was_turned_into_text_is_named_and_gets_the_advice() {
    let files = [(base64(&sample()).into(), "Base64"), (redirected(&sample(), "850"), "UTF-16")];
    for (file, what) in files {
        for arguments in COMMANDS {
            assert!(advises_recover(&on(&file, arguments).exits(3).says(what)), "{arguments:?}");
        }
        on(&file, &["recover", "A.ZIP"]).exits(0).prints(what);
        on(&file, &["recover", "A.ZIP", "--no-repair"]).exits(3).says("without --no-repair");
    }
}

#[test]
fn a_date_that_powershell_may_have_changed_is_told_of() {
    // The low byte of this date is a CR.
    let run = on(&redirected(&archive_of(500, 13), "437"), &["recover", "A.ZIP"]).exits(0);
    run.prints("its date or time may be wrong");
    let run = on(&redirected(&archive_of(500, 21), "437"), &["recover", "A.ZIP"]).exits(0);
    assert!(!run.stdout.contains("may be wrong"));
}

#[test]
fn a_name_or_a_date_in_damaged_text_is_told_of() {
    let archive = archive_of(500, 21);
    let directory = archive.windows(4).position(|it| it == b"PK\x01\x02").unwrap();
    for (offset, doubt) in [(10, "its date or time may be wrong"), (32, "its name may be wrong")] {
        let damaged = |bytes| {
            let mut text = base64(bytes).into_bytes();
            text[offset * 4 / 3 + 1] = b'*';
            on(&text, &["recover", "A.ZIP"])
        };
        damaged(&archive[..directory]).prints(doubt);
        assert!(!damaged(&archive).stdout.contains("may be wrong"));
    }
    // A code page has had no character for one byte of the time.
    let text = "1252".parse::<oldzip::text::Encoding>().unwrap().decode(&archive).into_owned();
    let text = text.replace('\u{d6}', "\u{fffd}");
    on(&utf16(&text), &["recover", "A.ZIP"]).prints("its date or time may be wrong");
}

#[test]
fn a_file_that_only_starts_as_text_is_not_called_text() {
    let (text, binary) = (b"A line of text.\r\n".repeat(3000), content::executable(1, 200_000));
    let noise = Vec::from_iter(binary.iter().map(|byte| byte | 0x80));
    for file in [[&text[..], &binary, &text].concat(), [widened(&text, "437"), noise].concat()] {
        let run = on(&file, COMMANDS[0]).exits(3);
        assert!(!run.stderr.contains("text"), "{}", run.stderr);
    }
}

#[test]
fn members_behind_zeros_or_within_text_get_the_advice() {
    let (members, page) = (&sample()[..1000], b"<html><body>Error</body></html>\n".repeat(2000));
    for file in [[&[0; 100_000], members].concat(), [&page, members, &page].concat()] {
        assert!(advises_recover(&on(&file, COMMANDS[0]).exits(3)));
        on(&file, &["recover", "A.ZIP"]).prints("README.TXT");
    }
}

#[test]
fn a_file_that_recover_cannot_help_gets_other_advice() {
    let files: [(Vec<u8>, &str); 5] = [
        (content::executable(1, 5000), "--disks"),
        ([&b"PK\x03\x04"[..], &[0; 5000]].concat(), "--disks"),
        (String::from_utf8_lossy(&sample()[..1000]).into_owned().into(), "look for another copy"),
        (redirected(&archive_of(30_000, 21), "437"), "look for another copy"),
        (widened(&sample(), "utf-8"), "look for another copy"),
    ];
    for (file, advice) in files {
        assert!(!advises_recover(&on(&file, COMMANDS[1]).exits(3).says(advice)), "{advice}");
    }
}

#[test]
fn verify_does_not_advise_listing_a_list() {
    let run = on(b"A.TXT 12345678\n", &["verify", "A.ZIP", "--only", "B.TXT"]).exits(3);
    assert!(!run.says("no member matches").stderr.contains("oldzip list"));
}
