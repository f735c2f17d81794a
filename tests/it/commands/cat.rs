//! `oldzip cat`.

use super::{damaged, with_archive};
use crate::support::program::run;
use crate::support::raw_zip::Member;

#[test]
fn members_come_in_the_order_asked_for_by_name_or_glob() {
    let folder = with_archive(
        &[("A.TXT", "1"), ("B.TXT", "2"), ("C[1]", "3"), ("a.txt", "4")]
            .map(|(name, text)| Member::new(name, text)),
    );
    assert_eq!(
        run(folder.path(), &["cat", "A.ZIP", "c[1]", "a.txt", "*.Txt"]).exits(0).stdout,
        "34124"
    );
}

#[test]
fn a_damaged_or_missing_member_writes_nothing_and_the_rest_go_on() {
    let folder = with_archive(&[damaged("BAD"), Member::new("GOOD", "good")]);
    let result = run(folder.path(), &["cat", "A.ZIP", "BAD", "NONE", "GOOD"])
        .exits(1)
        .says("BAD: bad CRC")
        .says("A.ZIP: no member matches NONE");
    assert_eq!(result.stdout, "good");
    assert_eq!(
        run(folder.path(), &["cat", "--keep-broken", "A.ZIP", "BAD"]).exits(1).stdout,
        "wrong"
    );
}

#[test]
fn text_is_converted_only_when_asked() {
    let folder = with_archive(&[Member::new("T", "one\r\ntwo\r\n\x1a")]);
    assert_eq!(run(folder.path(), &["cat", "A.ZIP", "T"]).exits(0).stdout, "one\r\ntwo\r\n\x1a");
    assert_eq!(run(folder.path(), &["cat", "A.ZIP", "T", "--text"]).exits(0).stdout, "one\ntwo\n");
}
