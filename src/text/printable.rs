//! Makes text from an archive safe to show in a terminal.

use std::borrow::Cow;
use std::path::Path;

const ESCAPE: char = '\x1b';
const END_OF_FILE: char = '\x1a';
const SCREEN_WIDTH: usize = 80;

/// What an IBM PC showed for the bytes below 0x20. Comments use these as pictures.
const PC_GLYPHS: &str = " ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼";

/// Controls, line separators, and the marks that make a terminal show text in another order.
fn is_unsafe(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` as one line, with each control character spelled out.
///
/// ```
/// assert_eq!(oldzip::text::printable("A\x1b[2J\n"), r"A\x1b[2J\x0a");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) || !text.contains(is_unsafe) {
        return text.into();
    }
    let spell = |character: char| match u32::from(character) {
        _ if !is_unsafe(character) => character.to_string(),
        code @ ..0x100 => format!("\\x{code:02x}"),
        code => format!("\\u{{{code:x}}}"),
    };
    text.chars().map(spell).collect::<String>().into()
}

/// `path` with each byte that is not Unicode spelled out, as in `CAF\x90.ZIP`, so that the names
/// from an old disk stay apart. For a terminal, pass the result through [`printable`].
pub fn path_text(path: &Path) -> Cow<'_, str> {
    let spelled = || {
        let mut text = String::new();
        for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
            text += chunk.valid();
            text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
        }
        text.into()
    };
    path.to_str().map_or_else(spelled, Cow::Borrowed)
}

pub(crate) fn printable_path(path: &Path) -> String {
    printable(&path_text(path)).into_owned()
}

/// The bytes of the paths that [`printable_path`] would spell as `text`, other than `text` itself.
/// There may be two, as `\x90` stands both for that byte and for the control character U+0090.
pub(crate) fn unspelled(text: &str) -> Vec<Vec<u8>> {
    let mut pieces = text.split('\\');
    let start = pieces.next().unwrap_or_default().as_bytes();
    let (mut with_bytes, mut with_controls) = (start.to_vec(), start.to_vec());
    for piece in pieces {
        let (character, rest) = spelled_character(piece).unwrap_or(('\\', piece));
        let (encoded, byte) = (character.to_string().into_bytes(), u8::try_from(character).ok());
        let as_byte = byte.map_or_else(|| encoded.clone(), |byte| vec![byte]);
        with_controls.extend(if is_unsafe(character) { &encoded } else { &as_byte });
        with_bytes.extend(as_byte);
        with_controls.extend(rest.as_bytes());
        with_bytes.extend(rest.as_bytes());
    }
    let mut readings = vec![with_bytes, with_controls];
    readings.dedup();
    readings.retain(|reading| reading != text.as_bytes());
    readings
}

/// The character that `x1b` or `u{202e}` at the start of `text` stands for, and the rest of it.
fn spelled_character(text: &str) -> Option<(char, &str)> {
    let short = text.strip_prefix('x').and_then(|digits| digits.split_at_checked(2));
    let (digits, rest) = short.or_else(|| text.strip_prefix("u{")?.split_once('}'))?;
    Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest))
}

/// A comment as plain lines. ANSI art keeps its shape: colours and other escape sequences are
/// dropped, and those that move the cursor right or to another line become spaces and line breaks.
///
/// ```
/// assert_eq!(oldzip::text::printable_block("\x1b[1;33m╔\x1b[3C╗\r\n"), "╔   ╗");
/// ```
pub fn printable_block(text: &str) -> String {
    let mut page = Page::default();
    let mut rest = text.split(END_OF_FILE).next().unwrap_or_default().chars().peekable();
    while let Some(character) = rest.next() {
        match character {
            ESCAPE if rest.next_if_eq(&'[').is_some() => {
                let mut parameters = String::new();
                while let Some(parameter) = rest.next_if(|next| matches!(next, ' '..='?')) {
                    parameters.push(parameter);
                }
                if let Some(command) = rest.next_if(|next| matches!(next, '@'..='~')) {
                    page.follow(command, &parameters);
                }
            }
            ESCAPE | '\x07' | '\x08' => {}
            '\r' if matches!(rest.peek(), Some('\r' | '\n')) => {}
            '\r' | '\n' | '\x0c' => page.new_line(),
            '\t' => page.move_to(page.column / 8 * 8 + 8),
            '\0'..='\x1f' => page.put(PC_GLYPHS.chars().nth(character as usize).unwrap_or(' ')),
            _ if is_unsafe(character) => page.put(char::REPLACEMENT_CHARACTER),
            _ => page.put(character),
        }
    }
    page.text.trim_end().trim_start_matches('\n').to_owned()
}

#[derive(Default)]
struct Page {
    text: String,
    column: usize,
    /// The screen row that the art last asked for.
    row: usize,
}

impl Page {
    fn put(&mut self, character: char) {
        self.text.push(character);
        self.column += 1;
    }

    fn new_line(&mut self) {
        self.text.push('\n');
        self.column = 0;
        self.row = self.row.saturating_add(1);
    }

    fn move_to(&mut self, column: usize) {
        let gap = column.saturating_sub(self.column).min(SCREEN_WIDTH);
        (0..gap).for_each(|_| self.put(' '));
    }

    fn follow(&mut self, command: char, parameters: &str) {
        let mut numbers = parameters.split(';').map(|number| number.parse::<u8>().unwrap_or(1));
        let mut next = || usize::from(numbers.next().unwrap_or(1).max(1));
        match command {
            'C' => self.move_to(self.column + next()),
            'B' | 'E' => self.new_line(),
            'H' | 'f' => {
                let (row, column) = (next() - 1, next() - 1);
                if row != self.row {
                    self.new_line();
                    self.row = row;
                }
                self.move_to(column);
            }
            _ => {}
        }
    }
}
