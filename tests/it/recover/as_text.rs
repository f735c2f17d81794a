//! Archives that were turned into text as a whole: Base64, and UTF-16.

use oldzip::recover::Condition::Repaired;
use oldzip::recover::{Damage, Member, Problem, RecoverOptions};
use oldzip::{ErrorKind, LossyTransfer, Method, NonArchive};

use super::sample::*;
use crate::support::as_text::{base64, redirected, utf16, widened, wrapped};
use crate::support::content;

fn first_damage(member: &Member) -> Damage {
    member.repair().unwrap().changes()[0].damage()
}

fn loss(member: &Member) -> Option<LossyTransfer> {
    match member.problem()? {
        Problem::Failed(error) => match error.kind() {
            ErrorKind::Irreversible(loss) => Some(*loss),
            _ => None,
        },
        _ => None,
    }
}

#[test]
fn every_form_of_base64_is_decoded() {
    let sample = Sample::mixed(1, 3000);
    let plain = base64(&sample.bytes);
    let picture = wrapped(&base64(&content::executable(9, 200_001)), 76, "\r\n");
    let part =
        "\r\n--b1\r\nContent-Type: application/zip\r\nContent-Transfer-Encoding: base64\r\n\r\n";
    let forms = [
        plain.clone(),
        wrapped(&plain, 76, "\n"),
        wrapped(&plain, 70, "\r\n"),
        wrapped(&plain, 64, "\n> "),
        wrapped(&plain, 76, " "),
        plain.replace('+', "-").replace('/', "_").replace('=', ""),
        plain.replace('+', " "),
        format!("{{\"file\": \"{}\"}}", plain.replace('/', "\\/")),
        format!("<a href=\"data:application/zip;base64,{plain}\">Get it</a>\n"),
        format!(
            "-----BEGIN CERTIFICATE-----\r\n{}-----END CERTIFICATE-----\r\n",
            wrapped(&plain, 64, "\r\n")
        ),
        format!("From: Ann\r\n{part}{picture}{part}{}--b1--\r\n", wrapped(&plain, 76, "\r\n")),
        wrapped(&base64(&[&content::executable(8, 1000)[..], &sample.bytes].concat()), 76, "\n"),
    ];
    for form in forms {
        let recovery = sample.comes_back_from(form.into());
        assert_eq!(first_damage(nth(&recovery, 0)), Damage::Base64);
    }
    sample.comes_back_from(utf16(&wrapped(&plain, 76, "\r\n")));
    let recovery = sample.comes_back_from(plain.into());
    assert_eq!(recovery.rebuild_to(Vec::new()).unwrap(), sample.bytes);
    assert!(nth(&recovery, 3).offset().abs_diff(sample.parts[3].header as u64 * 4 / 3) <= 1);
}

#[test]
fn base64_that_is_cut_short_gives_what_it_has() {
    let sample = Sample::new(vec![file("A.TXT", Method::DEFLATE, content::text(1, 20_000))]);
    let text = wrapped(&base64(&sample.bytes), 76, "\n");
    let recovery = recover(text.as_bytes()[..text.len() / 2].into());
    let known = nth(&recovery, 0).known()[0].end as usize;
    assert!(known > 5000);
    assert!(content_of(&recovery, nth(&recovery, 0))[..known] == sample.files[0].content[..known]);
}

#[test]
fn damage_to_base64_costs_only_the_member_that_it_hits() {
    let sample = Sample::mixed(2, 4000);
    let plain = base64(&sample.bytes);
    for text in [wrapped(&plain, 76, "\r\n"), plain] {
        let at = (sample.parts[3].data.start + 900) * text.len() / sample.bytes.len();
        let damages: [(usize, &[u8]); 6] =
            [(1, b""), (2, b""), (0, b"Q"), (1, b"*"), (301, b""), (512, &[0; 512])];
        for (removed, added) in damages {
            let damaged = spliced(text.as_bytes(), at..at + removed, added);
            let recovery = RecoverOptions::new().budget(1 << 16).open_bytes(damaged).unwrap();
            let sound = sample.sound_in(&recovery);
            assert!(sound.len() >= 4 && sound.contains(&"FILE4.EXE".into()), "{recovery:#?}");
            let (hit, given) = (nth(&recovery, 3), content_of(&recovery, nth(&recovery, 3)));
            for known in hit.known().iter().map(|it| it.start as usize..it.end as usize) {
                assert!(given[known.clone()] == sample.files[3].content[known], "{hit:?}");
            }
        }
    }
}

#[test]
fn a_slip_in_wrapped_base64_costs_one_line() {
    let sample = Sample::new(vec![file("A.BIN", Method::STORE, content::text(1, 5000))]);
    let text = wrapped(&base64(&sample.bytes), 76, "\n");
    let recovery = recover(spliced(text.as_bytes(), 3000..3001, b""));
    let member = nth(&recovery, 0);
    assert_eq!(member.known().iter().map(|it| it.end - it.start).sum::<u64>(), 5000 - 57);
}

#[test]
fn utf16_is_narrowed_from_any_code_page() {
    let sample = Sample::mixed(3, 3000);
    for page in ["437", "850", "852", "866", "1252", "1251"] {
        let recovery = sample.comes_back_from(widened(&sample.bytes, page));
        assert_eq!(first_damage(nth(&recovery, 0)), Damage::Utf16);
        assert_eq!(recovery.rebuild_to(Vec::new()).unwrap(), sample.bytes);
    }
    let wide = widened(&sample.bytes, "437");
    sample.comes_back_from(wide[2..].into());
    sample.comes_back_from(wide.chunks(2).flat_map(|pair| [pair[1], pair[0]]).collect());
    sample.comes_back_from(widened(&replaced(&sample.bytes, b"\n", b"\r\n"), "850"));
}

#[test]
fn powershell_spares_the_members_with_few_line_ends() {
    let sample = Sample::new(vec![
        file("SMALL.TXT", Method::DEFLATE, content::text(1, 1500)),
        // The length of this name is a CR, and so is one byte of the CRC of MAC.TXT.
        file("FROM-UNIX.TXT", Method::STORE, b"one\ntwo\n".repeat(200)),
        file("DOS.TXT", Method::STORE, b"one\r\ntwo\r\n".repeat(200)),
        file("MAC.TXT", Method::STORE, b"one\rtwo\r".repeat(200)),
        file("LARGE.TXT", Method::DEFLATE, content::text(2, 30_000)),
    ]);
    let recovery = recover(redirected(&sample.bytes, "437"));
    assert_eq!(sample.sound_in(&recovery).len(), 4, "{recovery:#?}");
    assert_eq!(conditions(&recovery)[..4], [Repaired; 4]);
    let large = nth(&recovery, 4);
    assert_eq!((loss(large), large.known()), (Some(LossyTransfer::WidenedLineEnds), &[][..]));
}

#[test]
fn a_name_of_13_bytes_stays_whole_among_texts_from_dos() {
    let text = b"one\r\ntwo\r\n".repeat(200);
    let sample = Sample::new(vec![
        file("A.TXT", Method::STORE, text.clone()),
        file("FROM-DOS1.TXT", Method::STORE, text),
        // The low byte of this size is a CR too.
        file("FROM-DOS2.TXT", Method::STORE, vec![b'x'; 0x50d]),
    ]);
    sample.comes_back_from(redirected(&sample.bytes, "437"));
}

#[test]
fn a_date_in_damaged_base64_is_taken_from_the_other_record() {
    let sample = Sample::mixed(7, 500);
    let mut text = base64(&sample.bytes).into_bytes();
    // The bits of this symbol are all in the time of the central record.
    text[((sample.parts[2].central + 12) * 4).div_ceil(3)] = b'*';
    let recovery = sample.comes_back_from(text);
    assert_eq!(nth(&recovery, 2).entry().modified(), nth(&recovery, 0).entry().modified());
}

#[test]
fn utf16_that_has_lost_characters_says_so() {
    let sample = Sample::mixed(4, 3000);
    let ascii =
        Vec::from_iter(sample.bytes.iter().map(|it| if it.is_ascii() { *it } else { b'?' }));
    let lossy =
        [widened(&sample.bytes, "utf-8"), widened(&sample.bytes, "932"), widened(&ascii, "437")];
    for damaged in lossy {
        let lost = Some(LossyTransfer::WidenedCharacters);
        match RecoverOptions::new().open_bytes(damaged) {
            Ok(recovery) => assert!(recovery.members().all(|member| loss(member) == lost)),
            Err(error) => {
                assert!(matches!(error.kind(), ErrorKind::Irreversible(it) if Some(*it) == lost))
            }
        }
    }
}

#[test]
fn utf16_that_never_was_an_archive_is_not_called_a_spoilt_one() {
    let error = RecoverOptions::new().open_bytes(utf16("[旅行]\r\nkey=1\r\n\0")).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::NotZip), "{error}");
}

proptest::proptest! {
    #![proptest_config(crate::support::streams::seeded(60))]

    #[test]
    fn whatever_is_spliced_into_base64_no_wrong_member_passes(
        width in proptest::sample::select(vec![64, 70, 9999]),
        splices in proptest::collection::vec((0..1000usize, 0..90usize, "[A-Z=> \n\0*-]{0,90}"), 1..4),
    ) {
        let sample = Sample::mixed(6, 200);
        let mut text = wrapped(&base64(&sample.bytes), width, "\n").into_bytes();
        for (at, removed, added) in splices {
            text = spliced(&text, at..at + removed, added.as_bytes());
        }
        if let Ok(recovery) = RecoverOptions::new().budget(0).open_bytes(text) {
            for member in recovery.members().filter(|it| it.condition().is_sound()) {
                let given = content_of(&recovery, member);
                assert!(given.is_empty() || sample.files.iter().any(|file| file.content == given));
            }
        }
    }
}

#[test]
fn no_text_is_decoded_without_repair() {
    let text = base64(&Sample::mixed(5, 1000).bytes);
    let error = RecoverOptions::new().repair(false).open_bytes(text).unwrap_err();
    assert_eq!(error.non_archive(), Some(NonArchive::Base64));
}
