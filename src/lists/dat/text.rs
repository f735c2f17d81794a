//! Turns the bytes of a DAT into text.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::events::Event;

use crate::lists::form::Form;
use crate::lists::lines::SAMPLE_SIZE;
use crate::text::Encoding;

/// An XML declaration is far shorter.
const DECLARATION_SIZE: usize = 256;

pub(super) struct Text {
    pub text: String,
    /// Whether some of it is in a code page that nothing tells, and was read as CP437.
    pub is_guessed: bool,
}

impl Text {
    /// What the bytes themselves show comes first, since an editor that saves XML in another
    /// encoding leaves its declaration as it was. Then comes the declaration, and then `chosen`.
    pub fn decode(bytes: Vec<u8>, chosen: Option<Encoding>) -> Self {
        let form = Form::of(&bytes[..bytes.len().min(SAMPLE_SIZE)]);
        let label = declared_encoding(&bytes).unwrap_or_default();
        let mut is_guessed = false;
        let mut text = match form {
            Form::Utf16(_) | Form::Utf32(_) => narrowed(form, &bytes),
            // Its bytes are all ASCII, and so would pass for UTF-8.
            _ if label.eq_ignore_ascii_case("iso-2022-jp") && bytes.is_ascii() => {
                encoding_rs::ISO_2022_JP.decode(&bytes).0.into()
            }
            Form::Bytes => String::from_utf8(bytes).unwrap_or_else(|error| {
                match label.parse().ok().filter(|declared| *declared != Encoding::UTF8) {
                    Some(declared) => Encoding::decode(declared, error.as_bytes()).into(),
                    None => {
                        is_guessed = chosen.is_none();
                        line_by_line(error.as_bytes(), chosen.unwrap_or(Encoding::CP437))
                    }
                }
            }),
        };
        text.truncate(text.trim_end_matches(|last| is_blank(last) || last == '\0').len());
        // As in any list, a line may end in a NUL. Of a run, which may hide lines, the rest stays.
        if text.contains('\0') {
            text = text.replace("\0\r", "\r").replace("\0\n", "\n");
        }
        Self { text, is_guessed }
    }
}

/// DATs that were joined have a Ctrl-Z or a byte-order mark in the middle.
pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{1a}' | '\u{feff}')
}

/// A broken character becomes a NUL, which makes its line a bad one.
fn narrowed(form: Form, bytes: &[u8]) -> String {
    let units = form.units(bytes);
    match form {
        Form::Utf16(_) => {
            char::decode_utf16(units.map(|unit| unit as u16)).map(|it| it.unwrap_or('\0')).collect()
        }
        _ => units.map(|unit| char::from_u32(unit).unwrap_or('\0')).collect(),
    }
}

/// A line that is valid UTF-8 is taken as that, as in any list.
fn line_by_line(bytes: &[u8], encoding: Encoding) -> String {
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\r' | b'\n'));
    lines
        .map(|line| str::from_utf8(line).map_or_else(|_| encoding.decode(line), Cow::from))
        .collect()
}

fn declared_encoding(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(DECLARATION_SIZE)]);
    match Reader::from_str(head.trim_start_matches(is_blank)).read_event() {
        Ok(Event::Decl(declaration)) => Some(declaration.encoding()?.ok()?.into()),
        _ => None,
    }
}
