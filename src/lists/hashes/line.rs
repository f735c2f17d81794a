//! The forms in which one line has both a hash and a name.
//!
//! | Line | From |
//! |---|---|
//! | `HASH  NAME`, `HASH *NAME` | GNU's `md5sum` and its kin, in text and in binary mode |
//! | `HASH NAME` | `md5 -r`, FCIV, and BagIt (RFC 8493, 2.1.3), which allows any spaces and tabs |
//! | `MD5 (NAME) = HASH` | BSD's `md5`, and `md5sum --tag` |
//! | `MD5(NAME)= HASH` | OpenSSL |
//!
//! GNU's tools start a line with a backslash if its name has escapes.

use super::Statement;
use super::name::WrittenName;
use crate::hash::{HashAlgorithm, HashValue};
use crate::lists::error::LineFault;

pub(super) const BLANKS: [char; 2] = [' ', '\t'];
/// The digits of SHA-224, SHA-384 and SHA-512.
const OTHER_LENGTHS: [usize; 3] = [56, 96, 128];
/// The digits of a CRC-32. No checksum has fewer, so fewer behind a label are some other number.
const FEWEST_DIGITS: usize = 8;

pub(super) fn parse(text: &str) -> Result<Statement, LineFault> {
    let text = text.trim_ascii_start();
    let (text, has_escapes) = text.strip_prefix('\\').map_or((text, false), |rest| (rest, true));
    let (hash, name) = match split_tagged(text) {
        Some((label, name, digits)) => (hash(Some(label), digits)?, name),
        None => {
            let (digits, rest) = text.split_once(BLANKS).unwrap_or((text, ""));
            (hash(None, digits)?, rest.strip_prefix([' ', '*']).unwrap_or(rest))
        }
    };
    if holds_another_line(name, hash.algorithm()) {
        return Err(LineFault::JoinedLines);
    }
    Ok(Statement { name: WrittenName { text: name.into(), has_escapes }, hashes: vec![hash] })
}

/// The label, name and digits of a line in BSD's or OpenSSL's form. The name may have brackets.
fn split_tagged(text: &str) -> Option<(&str, &str, &str)> {
    let (label, rest) = text.split_once('(')?;
    let (name, digits) = rest.rsplit_once('=')?;
    let label = label.trim_ascii_end();
    // A name in GNU's form may start with a bracket too.
    let is_label = !label.contains(BLANKS) && HashValue::from_hex(label).is_none();
    let name = name.trim_ascii_end().strip_suffix(')').filter(|_| is_label)?;
    Some((label, name, digits.trim_ascii()))
}

/// Whether the next line has run into `name`, as when lists are joined and one lacks its last line
/// break. The file of that line would otherwise go unchecked.
fn holds_another_line(name: &str, algorithm: HashAlgorithm) -> bool {
    let follows_hash = |(at, mark): (usize, &str)| {
        let (before, after) = name.split_at(at);
        let digits = before.bytes().rev().take_while(u8::is_ascii_hexdigit).count();
        let own_digits = 2 * algorithm.size();
        // One blank proves little, as in `photo_HASH (1).jpg`, so the hash must run into a word.
        let runs_into_word = || {
            HashValue::from_hex(&before[at - digits..]).is_none_or(|it| it.algorithm() == algorithm)
                && before[..at - own_digits].ends_with(|last: char| last.is_ascii_alphanumeric())
        };
        let is_hash = match mark {
            " " | "\t" => digits >= own_digits && runs_into_word(),
            _ => digits >= 2 * HashAlgorithm::Md5.size() && digits < at,
        };
        is_hash && !after.trim_ascii().is_empty()
    };
    let ends_as_tagged = name.rsplit_once(") = ").and_then(|(_, end)| HashValue::from_hex(end));
    let marks = ["  ", " *", " ", "\t", "MD5 (", "SHA1 (", "SHA256 ("];
    ends_as_tagged.is_some()
        || marks.into_iter().flat_map(|mark| name.match_indices(mark)).any(follows_hash)
}

/// The algorithm that a label such as `MD5`, `sha-1` or OpenSSL's `SHA2-256` names.
pub(super) fn algorithm(label: &str) -> Option<HashAlgorithm> {
    let id = label.to_ascii_lowercase().replace("sha2-", "sha").replace(['-', '_'], "");
    HashAlgorithm::ALL.into_iter().find(|algorithm| algorithm.id() == id)
}

/// The hash that `digits` spell. Without a `label`, their number tells the algorithm.
pub(super) fn hash(label: Option<&str>, digits: &str) -> Result<HashValue, LineFault> {
    if digits.len() < FEWEST_DIGITS || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return Err(LineFault::NotHash);
    }
    let value = HashValue::from_hex(digits);
    match label.map(algorithm) {
        Some(Some(named)) => value.filter(|it| it.algorithm() == named).ok_or(LineFault::NotHash),
        Some(None) if label.is_some_and(is_word) => Err(LineFault::OtherHash),
        Some(None) => Err(LineFault::NotHash),
        None if OTHER_LENGTHS.contains(&digits.len()) => Err(LineFault::OtherHash),
        None => value.ok_or(LineFault::NotHash),
    }
}

fn is_word(label: &str) -> bool {
    label.starts_with(|first: char| first.is_ascii_alphabetic())
}
