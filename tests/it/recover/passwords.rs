//! A wrong password is no damage, and repairs nothing.

use oldzip::recover::{Condition, Problem, RecoverOptions, Recovery};
use oldzip::{ErrorKind, ReadOptions};

use super::sample::{conditions, flipped};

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
