//! The XML of Logiqx's `datafile.dtd`, which MAME's own listing follows too.
//!
//! Only the five predefined entities and character references are replaced (XML 1.0, 4.1 and 4.6).
//! A DOCTYPE is passed over, so nothing that it declares is ever expanded or fetched.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::builder::Builder;
use super::rom::{Draft, Field};
use super::text::is_blank;
use crate::error::Result;
use crate::lists::error::LineFault;

/// Real DATs nest a few levels. This bounds the search for the element that an end tag closes.
const DEEPEST: usize = 64;
const BROKEN_TAG: &str = "a tag is broken";

/// Whether `line` has a tag that only a DAT has.
pub(super) fn shows_in(line: &str) -> bool {
    let starts = ["<datafile", "<!DOCTYPE datafile", "<mame", "<game name=", "<machine name="];
    starts.iter().any(|start| line.contains(start))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// The root, or a `dir`.
    Group,
    Set,
    /// Any other element. Only these may hold text.
    Other,
}

struct OpenElement<'a> {
    name: &'a str,
    role: Role,
    folder_mark: usize,
}

struct Document<'a, 'b> {
    text: &'a str,
    builder: &'b mut Builder<'a>,
    open: Vec<OpenElement<'a>>,
    has_element: bool,
}

pub(super) fn read<'a>(text: &'a str, builder: &mut Builder<'a>) -> Result<()> {
    let mut document = Document { text, builder, open: Vec::new(), has_element: false };
    let (mut position, mut start) = (0, document.next_markup(0));
    while document.builder.goes_on(position)? {
        document.check_text(position, start);
        if start == text.len() {
            if !document.open.is_empty() || !document.has_element {
                document.builder.cut_short();
            }
            break;
        }
        let next = document.next_markup(start + 1);
        let Some(end) = document.markup(start, next) else {
            document.builder.cut_short();
            break;
        };
        (position, start) = (end, if end <= next { next } else { document.next_markup(end) });
    }
    Ok(())
}

impl<'a> Document<'a, '_> {
    fn next_markup(&self, from: usize) -> usize {
        memchr::memchr(b'<', &self.text.as_bytes()[from..]).map_or(self.text.len(), |at| from + at)
    }

    /// Text among sets or roms may be a tag that has lost its start, or an entity that stands for some.
    fn check_text(&mut self, start: usize, end: usize) {
        let text = self.text[start..end].trim_ascii_start().trim_start_matches(is_blank);
        if !text.is_empty() && self.open.last().is_none_or(|it| it.role != Role::Other) {
            let fault = match text.starts_with('&') {
                true => LineFault::UnknownEntity,
                false => LineFault::NotDatSyntax("there is text where a tag belongs"),
            };
            self.builder.fault(end - text.len(), fault);
        }
    }

    /// Reads the markup at `start`, and tells where it ends. `None` if the text ends within it.
    ///
    /// No tag may hold a `<` (XML 1.0, 3.1), so the parser sees only the text up to the `next`. A
    /// lost quote or bracket then costs one tag, and not the rest of the DAT.
    fn markup(&mut self, start: usize, next: usize) -> Option<usize> {
        let rest = &self.text[start..];
        let is_long = ["<!--", "<![CDATA[", "<!DOCTYPE"].iter().any(|it| rest.starts_with(it));
        let visible = if is_long { rest } else { &rest[..next - start] };
        let mut reader = Reader::from_str(visible);
        reader.config_mut().allow_unmatched_ends = true;
        match reader.read_event() {
            Ok(Event::Empty(tag)) => {
                let depth = self.start_tag(start, tag.name().0.len(), Some(&tag));
                self.close_down_to(depth);
            }
            Ok(Event::Start(tag)) => drop(self.start_tag(start, tag.name().0.len(), Some(&tag))),
            Ok(Event::End(tag)) => self.end_tag(start, tag.name().0),
            Ok(_) => {}
            Err(_) if visible.len() == rest.len() => return None,
            Err(_) => {
                self.builder.bad_syntax(start, BROKEN_TAG);
                let name = visible[1..].split(|it: char| !it.is_ascii_alphabetic()).next();
                if let Some(name) = name.filter(|name| is_set(name)) {
                    self.start_tag(start, name.len(), None);
                }
                return Some(next);
            }
        }
        Some(start + reader.buffer_position() as usize)
    }

    /// Opens an element, and tells how many are open around it. A broken tag has only a name.
    fn start_tag(&mut self, start: usize, name_length: usize, tag: Option<&BytesStart>) -> usize {
        let name = &self.text[start + 1..][..name_length];
        let is_folder = name == "dir";
        let role = match name {
            _ if is_set(name) => Role::Set,
            _ if is_folder || self.open.is_empty() => Role::Group,
            _ => Role::Other,
        };
        if role == Role::Set
            && let Some(depth) = self.open.iter().position(|it| it.role == Role::Set)
        {
            self.builder.bad_syntax(start, "the set before this one is not closed");
            self.close_down_to(depth);
        }
        let (depth, folder_mark) = (self.open.len(), self.builder.folder_mark());
        if depth == DEEPEST {
            self.builder.bad_syntax(start, "too many elements are open");
            return depth;
        }
        self.has_element = true;
        self.open.push(OpenElement { name, role, folder_mark });
        if role == Role::Set {
            self.builder.open_set(start);
        }
        match (tag, Draft::started_by(name)) {
            (Some(tag), Some(draft)) => self.rom(start, tag, draft),
            (Some(tag), None) if role == Role::Set || is_folder => self.group(start, tag, role),
            (Some(tag), None) if looks_like_rom(tag) && self.builder.is_in_set() => {
                self.builder.bad_syntax(start, "a checksum is in an element that is no rom");
            }
            _ => {}
        }
        depth
    }

    fn rom(&mut self, start: usize, tag: &BytesStart, mut draft: Draft) {
        for attribute in tag.attributes().with_checks(false) {
            let Ok(attribute) = attribute else {
                draft.spoil(LineFault::NotDatSyntax(BROKEN_TAG));
                break;
            };
            let Some(field) = Field::called(attribute.key.0) else { continue };
            match unescape(&attribute.value) {
                Ok(value) => draft.set(field, &value),
                Err(_) => draft.spoil(LineFault::UnknownEntity),
            }
        }
        self.builder.add_rom(start, draft);
    }

    /// Reads the attributes of a set or a `dir`. An entity in them stays as it is written, so that
    /// what is inside can still be checked.
    fn group(&mut self, start: usize, tag: &BytesStart, role: Role) {
        for attribute in tag.attributes().with_checks(false) {
            let Ok(attribute) = attribute else {
                return self.builder.bad_syntax(start, BROKEN_TAG);
            };
            let key = attribute.key.0;
            if !["name", "cloneof", "romof"].iter().any(|it| key.eq_ignore_ascii_case(it)) {
                continue;
            }
            let value = unescape(&attribute.value).unwrap_or_else(|_| {
                self.builder.fault(start, LineFault::UnknownEntity);
                Cow::Borrowed(&attribute.value)
            });
            match role {
                Role::Set => self.builder.describe_set(key, &value),
                _ => self.builder.enter_folder(start, &value),
            }
        }
    }

    fn end_tag(&mut self, start: usize, name: &str) {
        match self.open.iter().rposition(|it| it.name.eq_ignore_ascii_case(name)) {
            Some(depth) => {
                if depth + 1 < self.open.len() {
                    self.builder.bad_syntax(start, "an element before this end tag is not closed");
                }
                self.close_down_to(depth);
            }
            None => self.builder.bad_syntax(start, "this end tag closes nothing"),
        }
    }

    fn close_down_to(&mut self, depth: usize) {
        for element in self.open.drain(depth..).rev() {
            self.builder.leave_folders(element.folder_mark);
            if element.role == Role::Set {
                self.builder.close_set();
            }
        }
    }
}

fn is_set(name: &str) -> bool {
    ["game", "machine"].iter().any(|it| name.eq_ignore_ascii_case(it))
}

/// Whether `tag` may be a rom with a misspelt name, which must not be passed over in silence.
fn looks_like_rom(tag: &BytesStart) -> bool {
    let has = |key| matches!(tag.try_get_attribute(key), Ok(Some(_)));
    has("name") && ["crc", "md5", "sha1", "sha256"].into_iter().any(has)
}
