//! A list of passwords.

use std::io::Read;

use super::error::LineError;
use super::lines::{Layout, Line, Lines};
use super::size::MostSize;
use crate::cipher::Password;
use crate::text::Encoding;

/// The passwords in a list that has one on each line. There are no comments.
///
/// A line with spaces at either end gives two: as it stands, and without them. One that is not
/// UTF-8 gives its own bytes, and its text in `encoding`, or else in CP437 and in Windows-1252.
///
/// ```
/// use oldzip::Password;
///
/// let list = oldzip::lists::passwords(&b"open sesame\r\n\r\n#1\r\n\x1a"[..], None);
/// let list: Vec<Password> = list.collect::<Result<_, _>>()?;
/// assert_eq!(list, ["open sesame".into(), "#1".into()]);
/// # Ok::<(), oldzip::lists::LineError>(())
/// ```
pub fn passwords(
    input: impl Read,
    encoding: Option<Encoding>,
) -> impl Iterator<Item = Result<Password, LineError>> {
    Lines::new(input, Layout::of_text, MostSize::HELD).flat_map(move |line| match line {
        Ok(line) => {
            let bare = Line { bytes: line.bytes.trim_ascii().into(), ..line };
            let bare = (!bare.bytes.is_empty() && bare.bytes != line.bytes).then_some(bare);
            [line]
                .into_iter()
                .chain(bare)
                .flat_map(|line| readings(line, encoding))
                .map(Ok)
                .collect()
        }
        Err(error) => vec![Err(error)],
    })
}

/// Few readings, since each one tried may pass ZipCrypto's one-byte check by chance.
fn readings(line: Line, encoding: Option<Encoding>) -> Vec<Password> {
    const USUAL_CODE_PAGES: usize = 2;
    let is_legacy = str::from_utf8(&line.bytes).is_err();
    let texts = if is_legacy { line.readings(encoding) } else { Vec::new() };
    let texts = texts.into_iter().take(USUAL_CODE_PAGES).map(Password::from);
    [line.bytes.into()].into_iter().chain(texts).collect()
}
