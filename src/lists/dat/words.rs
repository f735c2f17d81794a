//! Cuts clrmamepro text into words, quoted values and brackets.

use super::text::is_blank;

/// A place in the text. Copy it to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    pub position: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, position: 0 }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.position).copied()
    }

    /// The text from `start` to here.
    pub fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.position]
    }

    /// Takes bytes up to an ASCII one that `is_end`.
    fn until(&mut self, is_end: impl Fn(u8) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.bytes().position(is_end).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    /// Goes to the next word on this line, and tells whether there is one.
    pub fn stays_on_line(&mut self) -> bool {
        self.until(|byte| !matches!(byte, b' ' | b'\t'));
        !matches!(self.peek(), None | Some(b'\r' | b'\n'))
    }

    /// Goes to the next word that is not in a comment, and tells whether there is one.
    pub fn finds_word(&mut self) -> bool {
        loop {
            self.until(|byte| !byte.is_ascii_whitespace());
            if self.peek().is_some_and(|byte| byte.is_ascii_alphabetic()) {
                return true;
            }
            let rest = self.rest().trim_start_matches(is_blank);
            self.position = self.text.len() - rest.len();
            if !rest.starts_with(['#', ';']) && !rest.starts_with("//") {
                return !rest.is_empty();
            }
            self.skip_line();
        }
    }

    pub fn starts_line(&self) -> bool {
        let before = self.text[..self.position].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with(['\r', '\n'])
    }

    pub fn skip_line(&mut self) {
        self.until(|byte| matches!(byte, b'\r' | b'\n'));
    }

    /// Takes `mark`, if it comes next.
    pub fn takes(&mut self, mark: u8) -> bool {
        let is_next = self.peek() == Some(mark);
        self.position += usize::from(is_next);
        is_next
    }

    /// Takes the `(` that comes next, even on a later line.
    pub fn opens_block(&mut self) -> bool {
        let mut ahead = *self;
        ahead.until(|byte| !byte.is_ascii_whitespace());
        let opens = ahead.takes(b'(');
        if opens {
            *self = ahead;
        }
        opens
    }

    /// Takes a word up to a space or a bracket. It is empty at a bracket.
    pub fn word(&mut self) -> &'a str {
        self.until(|byte| {
            byte <= b')' && (byte.is_ascii_whitespace() || matches!(byte, b'(' | b')'))
        })
    }

    /// Takes a word with any brackets in it.
    pub fn whole_word(&mut self) -> &'a str {
        self.until(|byte| byte.is_ascii_whitespace())
    }

    /// Takes a value after its opening quote. `None` if the line ends first.
    ///
    /// There are no escapes, as a folder's name ends in a backslash. So a quote that a letter
    /// follows is taken to be part of the value.
    pub fn quoted(&mut self) -> Option<&'a str> {
        let start = self.position;
        loop {
            self.until(|byte| matches!(byte, b'"' | b'\r' | b'\n'));
            let value = self.since(start);
            if !self.takes(b'"') {
                return None;
            }
            if self.peek().is_none_or(|next| next.is_ascii_whitespace() || next == b')') {
                return Some(value);
            }
        }
    }

    /// Takes a bare value of one or more words, up to the end of the line or to the first word at
    /// which `is_end` holds.
    pub fn words_until(&mut self, is_end: impl Fn(Self) -> bool) -> (&'a str, Ending) {
        let start = self.position;
        loop {
            self.whole_word();
            let (value, mut ahead) = (self.since(start), *self);
            // A form feed ends a word, and is no space.
            if !ahead.stays_on_line() || ahead.position == self.position {
                return (value, Ending::Line);
            }
            if is_end(ahead) {
                return (value, Ending::Word);
            }
            *self = ahead;
        }
    }
}

/// What a bare value ends at.
#[derive(PartialEq, Eq)]
pub(super) enum Ending {
    Line,
    Word,
}
