//! A wrong password is no damage, and repairs nothing.

use std::io::Cursor;

use oldzip::recover::{Condition, Problem, RecoverOptions, Recovery};
use oldzip::write::{NewMember, WriteOptions, Writer};
use oldzip::{ErrorKind, Method, ReadOptions};

use super::sample::{conditions, flipped, nth, spliced};
use crate::support::content::{random, text};

/// Eight members by PKZIP 1.10, of which the second is empty.
fn archive() -> Vec<u8> {
    std::fs::read("fixtures/pkzip/pkzip110-ex-password.zip").unwrap()
}

fn recover_with(bytes: Vec<u8>, password: &str) -> Recovery {
    let options = RecoverOptions::new().read_options(ReadOptions::new().password(password));
    options.budget(1 << 20).open_bytes(bytes).unwrap()
}

/// `outer` passes the check byte of the first member, and one flipped bit would let it pass that of
/// the empty one.
#[test]
fn a_password_that_the_other_members_reject_leaves_all_unverified() {
    let recovery = recover_with(archive(), "outer");
    assert_eq!(conditions(&recovery), [Condition::Unverified; 8]);
    for member in recovery.members() {
        let Some(Problem::Failed(error)) = member.problem() else { panic!("{member:?}") };
        assert!(matches!(error.kind(), ErrorKind::WrongPassword), "{member:?}");
    }
}

#[test]
fn an_empty_member_without_its_central_record_does_not_lose_its_cipher() {
    let mut bytes = archive();
    bytes.truncate(memchr::memmem::find(&bytes, b"PK\x01\x02").unwrap());
    assert_eq!(conditions(&recover_with(bytes, "outer")), [Condition::Unverified; 8]);
}

#[test]
fn the_right_password_still_mends_the_header_of_an_empty_member() {
    let recovery = recover_with(flipped(&archive(), 5017, 3), "Sesame1");
    assert_eq!(
        conditions(&recovery)[..3],
        [Condition::Intact, Condition::Repaired, Condition::Intact]
    );
}

/// One member for each of the `passwords`.
fn with_passwords(method: Method, passwords: &[&str]) -> Vec<u8> {
    let options = WriteOptions::new().compression(method).force_method(true);
    let mut writer = Writer::new(Vec::new(), options.clone());
    for (seed, password) in (0..).zip(passwords) {
        writer.set_options(options.clone().password(*password));
        writer.add(&NewMember::file(format!("M{seed}")), Cursor::new(text(seed, 20_000))).unwrap();
    }
    writer.finish().unwrap()
}

#[test]
fn a_damaged_stream_that_decodes_far_has_the_right_password_whatever_the_others_have() {
    let sound = with_passwords(Method::DEFLATE, &["one", "two", "two"]);
    let bytes = spliced(&sound, 3000..3040, &random(1, 40));

    let archive = ReadOptions::new().password("one").open_bytes(bytes.clone()).unwrap();
    let error = archive.test(&archive.entries()[0]).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::WrongPasswordOrDamage(_)), "{error}");

    let options = RecoverOptions::new().read_options(ReadOptions::new().password("one"));
    let recovery = options.repair(false).open_bytes(bytes).unwrap();
    assert_eq!(nth(&recovery, 0).condition(), Condition::Partial);
}

/// Three members, of which the last is cut, with a wrong password that passes only its header.
fn cut_and_passed_by_chance(method: Method) -> Recovery {
    let mut bytes = with_passwords(method, &["one"; 3]);
    let passes_last_alone = |password: &String| {
        let archive = ReadOptions::new().password(&**password).open_bytes(bytes.clone()).unwrap();
        archive.entries().iter().map(|it| archive.reader(it).is_ok()).eq([false, false, true])
    };
    let password = (0..).map(|number| format!("p{number}")).find(passes_last_alone).unwrap();
    bytes.truncate(bytes.len() - 5000);
    let options = RecoverOptions::new().read_options(ReadOptions::new().password(&*password));
    options.repair(false).open_bytes(bytes).unwrap()
}

#[test]
fn noise_that_decodes_is_no_content_if_the_others_reject_the_password() {
    for method in [Method::STORE, Method::from_name("rle").unwrap()] {
        let recovery = cut_and_passed_by_chance(method);
        assert_eq!(conditions(&recovery), [Condition::Unverified; 3], "{method}");
    }
}
