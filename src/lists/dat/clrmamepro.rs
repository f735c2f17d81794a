//! The text that clrmamepro and DOSCenter write: blocks in brackets, which hold keys and values.
//!
//! ```text
//! game (
//!     name "Chess"
//!     rom ( name "READ ME" size 12 crc 1c291ca3 )
//!     file ( name READ ME (1).TXT size 12 date 1987/04/20 16:54:10 crc 1C291CA3 )
//! )
//! ```
//!
//! There is no specification. DOSCenter puts no quotes around a name, so a bare one goes on until
//! the next field.

use super::builder::Builder;
use super::rom::{Draft, Dump, Field};
use super::words::{Cursor, Ending};
use crate::error::Result;
use crate::lists::error::LineFault;
use crate::lists::sfv;

const HEADERS: &[&str] = &["clrmamepro", "doscenter", "emulator", "romvault"];
const SETS: &[&str] = &["game", "machine", "resource", "set"];
/// The keys whose bare value may have spaces. After any other, those are the sign of a bad line.
const PHRASES: &[&str] =
    &["name", "cloneof", "romof", "description", "comment", "manufacturer", "category", "history"];
const OPEN_QUOTE: &str = "a quote is not closed";
const OPEN_BRACKET: &str = "a bracket is not closed";
const NO_FIELD: &str = "this is no field of a DAT";
/// DOSCenter's names are paths of DOS, which have far fewer words.
const MOST_WORDS_IN_A_NAME: usize = 64;

fn is_among(word: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
}

/// Whether `line` opens a DAT's header or a set. An .sfv line for `Game (History).zip` does not.
pub(super) fn starts_with(line: &str) -> bool {
    if sfv::split(line).is_some() {
        return false;
    }
    let mut cursor = Cursor::new(line);
    let keyword = cursor.word();
    if !cursor.stays_on_line() {
        return is_among(keyword, HEADERS);
    }
    (is_among(keyword, HEADERS) || is_among(keyword, SETS))
        && cursor.takes(b'(')
        && (!cursor.stays_on_line() || is_among(cursor.word().trim_end_matches(':'), PHRASES))
}

struct Document<'a, 'b> {
    cursor: Cursor<'a>,
    builder: &'b mut Builder<'a>,
    /// For each open `dir` block, the builder's mark from before it.
    folders: Vec<usize>,
    /// Whether the text has ended within a block.
    is_cut: bool,
}

pub(super) fn read<'a>(text: &'a str, builder: &mut Builder<'a>) -> Result<()> {
    let mut document =
        Document { cursor: Cursor::new(text), builder, folders: Vec::new(), is_cut: false };
    while document.cursor.finds_word() {
        if !document.builder.goes_on(document.cursor.position)? {
            return Ok(());
        }
        document.statement();
    }
    if document.is_cut || document.builder.is_in_set() || !document.folders.is_empty() {
        document.builder.cut_short();
    }
    Ok(())
}

impl<'a> Document<'a, '_> {
    /// Reads a closing bracket, the start of a set, a whole block of another kind, or a field.
    fn statement(&mut self) {
        let start = self.cursor;
        if self.cursor.takes(b')') {
            return self.close(start.position);
        }
        let key = self.cursor.word();
        let is_key = !key.is_empty()
            && key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
        let done = match is_key {
            // A bare value may start with a bracket.
            true if !is_among(key, PHRASES) && self.cursor.opens_block() => self.block(key, start),
            true => self.field(key, start),
            false => Err(NO_FIELD),
        };
        if let Err(what) = done {
            self.builder.bad_syntax(start.position, what);
            self.cursor.skip_line();
        }
    }

    fn close(&mut self, position: usize) {
        if self.builder.is_in_set() {
            return self.builder.close_set();
        }
        match self.folders.pop() {
            Some(mark) => self.builder.leave_folders(mark),
            None => self.builder.bad_syntax(position, "this bracket closes nothing"),
        }
    }

    fn block(&mut self, keyword: &str, start: Cursor<'a>) -> Result<(), &'static str> {
        if let Some(draft) = Draft::started_by(keyword) {
            self.rom(keyword, draft, start.position);
        } else if is_among(keyword, SETS) {
            if self.builder.is_in_set() {
                self.builder.bad_syntax(start.position, "the set before this one is not closed");
            }
            self.builder.open_set(start.position);
        } else if keyword == "dir" && !self.builder.is_in_set() {
            self.folders.push(self.builder.folder_mark());
        } else {
            return self.skip_block(keyword, start.position);
        }
        Ok(())
    }

    /// Reads a field of a set or of a `dir`.
    fn field(&mut self, key: &str, start: Cursor<'a>) -> Result<(), &'static str> {
        let is_in_block = self.builder.is_in_set() || !self.folders.is_empty();
        if !is_in_block || Draft::started_by(key).is_some() || is_among(key, SETS) {
            return Err(NO_FIELD);
        }
        let is_phrase = is_among(key, PHRASES);
        let value = if !self.cursor.stays_on_line() || self.cursor.peek() == Some(b')') {
            is_phrase.then_some("").ok_or(NO_FIELD)?
        } else if self.cursor.takes(b'"') {
            self.cursor.quoted().ok_or(OPEN_QUOTE)?
        } else if start.starts_line() {
            let (value, _) = self.cursor.words_until(ends_field_of_set);
            (is_phrase || !value.contains([' ', '\t'])).then_some(value).ok_or(NO_FIELD)?
        } else {
            self.cursor.whole_word()
        };
        if self.builder.is_in_set() {
            self.builder.describe_set(key, value);
        } else if key == "name" {
            self.builder.enter_folder(start.position, value);
        }
        Ok(())
    }

    /// Reads a rom after its opening bracket.
    fn rom(&mut self, keyword: &str, mut draft: Draft, start: usize) {
        let is_doscenter = keyword.eq_ignore_ascii_case("file");
        loop {
            if !self.cursor.finds_word() {
                return self.is_cut = true;
            }
            if self.cursor.takes(b')') {
                break;
            }
            let before = self.cursor;
            let key = self.cursor.word();
            let field = Field::called(key);
            if field.is_none() && self.cursor.opens_block() {
                draft.spoil(LineFault::NotDatSyntax(OPEN_BRACKET));
                if !key.is_empty() {
                    self.cursor = before;
                    break;
                }
            } else if field.is_none() && Dump::called(key).is_some() {
                draft.set(Field::Status, key);
            } else {
                match (self.value_of_rom(field, is_doscenter), field) {
                    (Ok(value), Some(field)) => draft.set(field, value),
                    (Ok(_), None) => {}
                    (Err(what), _) => {
                        draft.spoil(LineFault::NotDatSyntax(what));
                        // The search for the quote has passed the closing bracket.
                        if what == OPEN_QUOTE {
                            break;
                        }
                    }
                }
            }
        }
        self.builder.add_rom(start, draft);
    }

    fn value_of_rom(
        &mut self,
        field: Option<Field>,
        is_doscenter: bool,
    ) -> Result<&'a str, &'static str> {
        let cursor = &mut self.cursor;
        if !cursor.stays_on_line() || is_closing_bracket(*cursor) {
            return Err("a field has no value");
        }
        if cursor.takes(b'"') {
            return cursor.quoted().ok_or(OPEN_QUOTE);
        }
        Ok(match field {
            Some(Field::Name) if is_doscenter => name_before_size(cursor),
            Some(Field::Name | Field::Merge) => cursor.words_until(ends_field_of_rom).0,
            Some(Field::Date) => date(cursor),
            _ => cursor.word(),
        })
    }

    /// Passes over the header, or a block that describes hardware.
    fn skip_block(&mut self, keyword: &str, start: usize) -> Result<(), &'static str> {
        let mut depth = 1usize;
        while depth > 0 {
            if !self.cursor.finds_word() {
                self.is_cut = true;
                return Ok(());
            }
            let (before, mut ahead) = (self.cursor, self.cursor);
            if is_among(ahead.word(), SETS) && ahead.opens_block() && before.starts_line() {
                self.builder.bad_syntax(start, OPEN_BRACKET);
                return Ok(());
            }
            if self.cursor.takes(b'"') {
                self.cursor.quoted();
            } else if self.cursor.takes(b'(') {
                depth += 1;
            } else if self.cursor.takes(b')') {
                depth -= 1;
            } else if self.cursor.word().contains(':') && before.starts_line() {
                // DOSCenter's header has lines of free text, such as `Comment: enjoy :)`.
                self.cursor.skip_line();
            }
        }
        // A misspelt set or rom must not be passed over in silence.
        let mut words = self.cursor.since(start).split_ascii_whitespace();
        if !is_among(keyword, HEADERS)
            && words.any(|word| is_among(word, &["crc", "md5", "sha1", "sha256"]))
        {
            self.builder.bad_syntax(start, "a checksum is in a block that is no set and no rom");
        }
        Ok(())
    }
}

fn is_closing_bracket(mut at: Cursor<'_>) -> bool {
    at.takes(b')') && at.peek().is_none_or(|next| next.is_ascii_whitespace() || next == b')')
}

fn ends_field_of_rom(mut at: Cursor<'_>) -> bool {
    if is_closing_bracket(at) {
        return true;
    }
    let word = at.whole_word();
    Field::called(word).is_some() || Dump::called(word).is_some()
}

fn ends_field_of_set(mut at: Cursor<'_>) -> bool {
    if is_closing_bracket(at) {
        return true;
    }
    let word = at.word();
    // A title may well have `Disk (1 of 2)` in it.
    let opens_rom = Draft::started_by(word).is_some() && at.opens_block() && at.stays_on_line();
    (opens_rom && at.word() == "name") || ["cloneof", "romof", "description"].contains(&word)
}

/// A name of DOSCenter, which may have any words in it, even those of fields. It ends at `size`, a
/// number and another field.
fn name_before_size<'a>(cursor: &mut Cursor<'a>) -> &'a str {
    let words = std::cell::Cell::new(0);
    let is_size = |mut at: Cursor<'_>| {
        at.whole_word() == "size"
            && at.stays_on_line()
            && at.whole_word().bytes().all(|byte| byte.is_ascii_digit())
            && at.stays_on_line()
            && ends_field_of_rom(at)
    };
    let is_too_far = || words.replace(words.get() + 1) > MOST_WORDS_IN_A_NAME;
    let mut ahead = *cursor;
    match ahead.words_until(|at| is_size(at) || is_too_far()) {
        (name, Ending::Word) if words.get() <= MOST_WORDS_IN_A_NAME => {
            *cursor = ahead;
            name
        }
        _ => cursor.words_until(ends_field_of_rom).0,
    }
}

/// A bare date, with the time that may follow it.
fn date<'a>(cursor: &mut Cursor<'a>) -> &'a str {
    let start = cursor.position;
    cursor.word();
    let mut ahead = *cursor;
    if ahead.stays_on_line() && ahead.word().starts_with(|first: char| first.is_ascii_digit()) {
        *cursor = ahead;
    }
    cursor.since(start)
}
