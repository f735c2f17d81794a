//! Passwords.

use oldzip::{Archive, ErrorKind, Password, ReadOptions};

use super::failure;
use crate::support::content::text;

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("fixtures/foreign/{name}.zip")).unwrap()
}

fn with_password(bytes: Vec<u8>, password: impl Into<Password>) -> Archive {
    ReadOptions::new().password(password).open_bytes(bytes).unwrap()
}

/// `zipcrypto` is by Info-ZIP, with a data descriptor.
fn encrypted() -> impl Iterator<Item = Vec<u8>> {
    let aes: &[&str] = if cfg!(feature = "aes") { &["aes128", "aes192", "aes256"] } else { &[] };
    aes.iter().chain(&["zipcrypto"]).map(|name| fixture(name))
}

#[test]
fn the_right_password_among_several() {
    for bytes in encrypted() {
        let archive =
            ReadOptions::new().password("no").password("sesame").open_bytes(bytes).unwrap();
        assert!(archive.read(&archive.entries()[0]).unwrap() == text(7, 6000));
    }
}

#[test]
fn missing_wrong_and_doubtful_passwords_are_told_apart() {
    for mut bytes in encrypted() {
        assert!(matches!(
            failure(&Archive::from_bytes(bytes.clone()).unwrap(), 0).kind(),
            ErrorKind::PasswordNeeded
        ));
        assert!(matches!(
            failure(&with_password(bytes.clone(), "no"), 0).kind(),
            ErrorKind::WrongPassword
        ));
        bytes[1000] ^= 1;
        let error = failure(&with_password(bytes, "sesame"), 0);
        assert!(matches!(error.kind(), ErrorKind::WrongPasswordOrDamage(_)), "{error}");
    }
}

#[test]
fn a_wrong_password_that_passes_the_check_byte_does_not_hide_the_right_one() {
    let passes = |guess: &String| {
        let error = failure(&with_password(fixture("zipcrypto"), guess.as_str()), 0);
        matches!(error.kind(), ErrorKind::WrongPasswordOrDamage(_))
    };
    let lucky = (0..5000).map(|number: u32| number.to_string()).find(passes).unwrap();
    let archive = ReadOptions::new()
        .password(lucky)
        .password("sesame")
        .open_bytes(fixture("zipcrypto"))
        .unwrap();
    archive.test(&archive.entries()[0]).unwrap();
}

#[cfg(feature = "aes")]
#[test]
fn the_authentication_code_is_checked() {
    let mut bytes = fixture("aes256");
    let directory = bytes.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    bytes[directory - 1] ^= 1;
    let archive = with_password(bytes, "sesame");
    assert_eq!(archive.entries()[0].crc32(), None);
    assert!(failure(&archive, 0).to_string().contains("authentication code does not match"));
    // A caller who stops at the stated size is told too.
    let mut reader = archive.reader(&archive.entries()[0]).unwrap();
    assert!(std::io::Read::read_exact(&mut reader, &mut [0; 6000]).is_err());
}

#[cfg(feature = "aes")]
#[test]
fn what_is_left_of_an_aes_member_is_salvaged_as_partial() {
    use oldzip::recover::{Condition, RecoverOptions};
    let options = RecoverOptions::new().read_options(ReadOptions::new().password("sesame"));
    let recovery = options.open_bytes(fixture("aes256")[..1200].to_vec()).unwrap();
    let (member, mut content) = (recovery.members().next().unwrap(), Vec::new());
    recovery.copy(member, &mut content).unwrap();
    assert_eq!(member.condition(), Condition::Partial);
    assert!(content.len() > 1000 && text(7, 6000).starts_with(&content));
}

#[test]
fn a_password_with_accents_is_tried_in_the_dos_code_page() {
    let archive = with_password(fixture("zipcrypto-cp437"), "café");
    archive.test(&archive.entries()[0]).unwrap();
}

#[test]
fn passwords_are_not_in_debug_output() {
    assert!(!format!("{:?}", ReadOptions::new().password("sesame")).contains("115, 101"));
    assert_eq!(format!("{:?}", Password::from("sesame")), "Password(..)");
}

/// `outer` passes the check byte of the first member of this archive, and of no other.
#[test]
fn a_password_that_the_other_members_reject_is_wrong_and_no_damage() {
    let mut bytes = std::fs::read("fixtures/pkzip/pkzip110-ex-password.zip").unwrap();
    let archive = with_password(bytes.clone(), "outer");
    assert!(archive.reader(&archive.entries()[0]).is_ok());
    for index in 0..archive.entries().len() {
        assert!(matches!(failure(&archive, index).kind(), ErrorKind::WrongPassword), "{index}");
    }

    bytes[1000] ^= 1;
    let error = failure(&with_password(bytes, "Sesame1"), 0);
    assert!(matches!(error.kind(), ErrorKind::WrongPasswordOrDamage(_)), "{error}");
}
