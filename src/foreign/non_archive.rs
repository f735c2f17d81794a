//! What people have under the name of a ZIP archive that is no archive at all.

use std::fmt;

use memchr::memmem;

use super::base64;
use super::utf16::{Utf16, was_archive};

/// What a file is that is no archive. It displays as a clause, such as `it is empty`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NonArchive {
    /// It has no bytes.
    Empty,
    /// Every byte has this value, as after a crash or a download that never began.
    Blank(u8),
    /// It starts with many megabytes of this value, and the rest was not read.
    BlankStart(u8),
    /// Base64 text. [`recover`](crate::recover) decodes it.
    Base64,
    /// An archive that was read as text and saved as UTF-16, as by Windows PowerShell's `>`.
    /// [`recover`](crate::recover) undoes that where nothing was lost.
    Widened,
    /// The text that `uuencode` makes of a file.
    Uuencoded,
    /// The few lines that Git LFS keeps in the place of a file.
    GitLfsPointer,
    /// A web page, as a server sends in the place of a download that it refuses.
    Html,
    /// Other text.
    Text,
    /// A PDF document.
    Pdf,
    /// A PNG, JPEG or GIF picture.
    Picture,
}

impl NonArchive {
    /// What a file is that starts with `head` and has `probes` further on, unless it is blank.
    pub(crate) fn of(head: &[u8], probes: &[u8]) -> Option<Self> {
        if let Some(utf16) = Utf16::of(head) {
            let narrowed = utf16.ascii(&head[utf16.start..]);
            return was_archive(&narrowed).then_some(Self::Widened).or_else(|| {
                Self::of_text(&narrowed, &utf16.ascii(probes)).filter(|_| utf16.has_ascii(probes))
            });
        }
        match head {
            [] => Some(Self::Empty),
            [b'%', b'P', b'D', b'F', b'-', ..] => Some(Self::Pdf),
            [0x89, b'P', b'N', b'G', ..] | [0xff, 0xd8, 0xff, ..] => Some(Self::Picture),
            [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => Some(Self::Picture),
            _ => Self::of_text(head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head), probes),
        }
    }

    fn of_text(head: &[u8], probes: &[u8]) -> Option<Self> {
        // Base64 may be damaged further on.
        if base64::zip_start(head).is_some_and(|start| is_text(&head[..start])) {
            return Some(Self::Base64);
        }
        let start = head.trim_ascii_start();
        (is_text(head) && is_text(probes)).then(|| match start {
            _ if start.starts_with(b"version https://git-lfs.") => Self::GitLfsPointer,
            _ if is_html(start) => Self::Html,
            _ if is_uuencoded(head) => Self::Uuencoded,
            _ if base64::body_start(head).is_some() => Self::Base64,
            _ => Self::Text,
        })
    }
}

/// Whether `bytes` have no control codes but those of text and of ANSI art. Unless they are UTF-8,
/// they must have blanks too, which tells them from filler and from a few bytes of any kind.
pub(crate) fn is_text(bytes: &[u8]) -> bool {
    // With no early exit within a chunk, the compiler tests its bytes all at once.
    bytes.chunks(64).all(|chunk| chunk.iter().fold(true, |all, byte| all & is_in_text(*byte)))
        && (bytes.iter().any(u8::is_ascii_whitespace) || str::from_utf8(bytes).is_ok())
}

fn is_in_text(byte: u8) -> bool {
    (byte >= b' ') | (b'\t'..=b'\r').contains(&byte) | (0x1a..=0x1b).contains(&byte)
}

fn is_html(text: &[u8]) -> bool {
    /// A comment, a script or an XML declaration may come first.
    const REACH: usize = 2048;
    let start = text[..text.len().min(REACH)].to_ascii_lowercase();
    let tags = ["<!doctype html", "<html", "<head", "<body", "<title", "<h1"];
    text.starts_with(b"<") && tags.iter().any(|tag| memmem::find(&start, tag.as_bytes()).is_some())
}

fn is_uuencoded(text: &[u8]) -> bool {
    let starts = memmem::find_iter(text, b"begin ").filter(|at| *at == 0 || text[at - 1] == b'\n');
    starts.filter_map(|at| text[at..].split(|byte| *byte == b'\n').next()).any(begins_uuencoding)
}

/// Such a line is `begin`, the file's mode in octal, and its name.
fn begins_uuencoding(line: &[u8]) -> bool {
    let mode = line.strip_prefix(b"begin ").and_then(|rest| rest.split(|it| *it == b' ').next());
    mode.is_some_and(|mode| mode.len() >= 3 && mode.iter().all(|it| matches!(it, b'0'..=b'7')))
}

impl fmt::Display for NonArchive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Empty => "it is empty",
            Self::Blank(0) => "it is all zeros",
            Self::Blank(byte) => return write!(f, "it is blank, with every byte {byte:02X}"),
            Self::BlankStart(0) => "it starts with many megabytes of zeros",
            Self::BlankStart(byte) => {
                return write!(f, "it starts with many megabytes of the filler byte {byte:02X}");
            }
            Self::Base64 => "it is Base64 text",
            Self::Widened => "it was widened to UTF-16 text, as by PowerShell's `>`",
            Self::Uuencoded => "it is uuencoded text",
            Self::GitLfsPointer => "it is a Git LFS pointer",
            Self::Html => "it is a web page (HTML)",
            Self::Text => "it is plain text",
            Self::Pdf => "it is a PDF document",
            Self::Picture => "it is a picture",
        })
    }
}
