//! The ways in which a whole file is turned into text.

use oldzip::text::Encoding;

pub fn base64(bytes: &[u8]) -> String {
    const SYMBOLS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let group = |group: &[u8]| {
        let bits = (0..3).fold(0, |bits, at| bits << 8 | usize::from(*group.get(at).unwrap_or(&0)));
        [0, 1, 2, 3]
            .map(|at| if at > group.len() { b'=' } else { SYMBOLS[bits >> (18 - 6 * at) & 63] })
    };
    bytes.chunks(3).flat_map(group).map(char::from).collect()
}

/// ASCII `text` with `line_end` after every `width` characters, and at its end.
pub fn wrapped(text: &str, width: usize, line_end: &str) -> String {
    text.as_bytes()
        .chunks(width)
        .flat_map(|line| [str::from_utf8(line).unwrap(), line_end])
        .collect()
}

/// Low byte first, behind a byte-order mark.
pub fn utf16(text: &str) -> Vec<u8> {
    [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect()
}

pub fn widened(bytes: &[u8], code_page: &str) -> Vec<u8> {
    utf16(&code_page.parse::<Encoding>().unwrap().decode(bytes))
}

/// As Windows PowerShell's `>` saves a program's output: widened, with every line ended anew.
pub fn redirected(bytes: &[u8], code_page: &str) -> Vec<u8> {
    let text = code_page.parse::<Encoding>().unwrap().decode(bytes).into_owned() + "\n";
    utf16(&text.replace("\r\n", "\n").replace('\r', "\n").replace('\n', "\r\n"))
}
