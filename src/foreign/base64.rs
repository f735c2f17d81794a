//! Finds Base64 (RFC 4648) in a text, whatever stands in front of it.

use memchr::memmem;

/// The Base64 of a local header's signature, and of a split archive's mark in front of one.
const ZIP_STARTS: [&[u8]; 2] = [b"UEsDB", b"UEsHCFBLAwQ"];
/// The symbols that spell the fixed part of a local header.
const HEADER_SYMBOLS: usize = 40;
/// No common encoder makes shorter lines, and no word is as long.
const SHORTEST_LINE: usize = 60;

/// The six bits that `byte` stands for, in the usual alphabet or in that for URLs.
pub(crate) fn symbol(byte: u8) -> Option<u8> {
    Some(match byte {
        b'A'..=b'Z' => byte - b'A',
        b'a'..=b'z' => byte - b'a' + 26,
        b'0'..=b'9' => byte - b'0' + 52,
        b'+' | b'-' => 62,
        b'/' | b'_' => 63,
        _ => return None,
    })
}

/// Whether `text` starts with the Base64 of a ZIP archive, and not just with a mention of that.
pub(crate) fn starts_zip(text: &[u8]) -> bool {
    let unbroken = text.iter().filter(|byte| !byte.is_ascii_whitespace()).take(HEADER_SYMBOLS);
    // A header has many zero bits, which no sentence spells. Damage may have hit one symbol.
    ZIP_STARTS.iter().any(|start| text.starts_with(start))
        && unbroken.clone().filter(|byte| symbol(**byte).is_some()).count() >= HEADER_SYMBOLS - 1
        && unbroken.filter(|byte| **byte == b'A').count() >= 3
}

/// Where the Base64 of a ZIP archive starts in `text`.
pub(crate) fn zip_start(text: &[u8]) -> Option<usize> {
    memmem::find_iter(text, b"UEs").find(|at| starts_zip(&text[*at..]))
}

/// Where Base64 of any kind starts, if it makes up most of `text`.
pub(crate) fn body_start(text: &[u8]) -> Option<usize> {
    // A closing line, such as certutil's or a MIME boundary, has a few other bytes.
    let most_others = 4 + text.len() / 100;
    // Every text on a disk is asked, and this turns down prose within a few lines.
    if !is_body(&text[text.len() / 2..], most_others) {
        return None;
    }
    let mut runs = text.split(|byte| symbol(*byte).is_none()).scan(0, |next, run| {
        let start = std::mem::replace(next, *next + run.len() + 1);
        Some((start, run))
    });
    let (start, _) = runs.find(|(_, run)| is_line(run))?;
    (start <= text.len() / 2 && is_body(&text[start..], most_others)).then_some(start)
}

/// Whether all of `text` belongs in lines of Base64, but for so many other bytes.
fn is_body(text: &[u8], most_others: usize) -> bool {
    let is_other = |byte: &&u8| symbol(**byte).is_none() && !matches!(byte, b'\r' | b'\n' | b'=');
    text.iter().filter(is_other).nth(most_others).is_none()
}

/// Hex digits, and rules of dashes, have letters of only one case.
fn is_line(run: &[u8]) -> bool {
    run.len() >= SHORTEST_LINE
        && run.iter().any(u8::is_ascii_uppercase)
        && run.iter().any(u8::is_ascii_lowercase)
}
