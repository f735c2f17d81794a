//! DAT files, in which collectors describe software: Logiqx XML, clrmamepro text, and the dialect
//! of that which DOSCenter writes.
//!
//! | Noun | Meaning |
//! |---|---|
//! | Set | The files that belong together, such as one game |
//! | Rom | One file of a set, whatever it holds |
//! | Parent | The set that a clone shares roms with, and that may hold them for it |
//!
//! A DAT is decoded whole, as its XML may be one line and says itself what its encoding is.

mod builder;
mod clrmamepro;
mod logiqx;
mod rom;
mod text;
mod words;

use std::io::{self, Read};

use super::error::LineError;
use crate::error::Result;
use crate::read::ReadOptions;
use crate::text::Encoding;
use builder::Builder;
pub(crate) use rom::{Dump, Rom, RomKind};
use text::Text;

/// A DAT shows what it is within this many bytes, even behind a long comment or MAME's DTD.
const HEAD_SIZE: u64 = 256 << 10;

/// All that could be read of a DAT.
#[derive(Debug, Default)]
pub(crate) struct Sets {
    pub sets: Vec<Set>,
    pub bad_lines: Vec<LineError>,
    /// Whether some lines are in a code page that nothing tells, and were read as CP437.
    pub is_encoding_guessed: bool,
}

/// One set. Its names are as the DAT writes them, perhaps with backslashes.
#[derive(Debug)]
pub(crate) struct Set {
    pub name: String,
    pub parent: Option<String>,
    pub roms: Vec<Rom>,
}

#[derive(Clone, Copy)]
enum Syntax {
    Logiqx,
    Clrmamepro,
}

impl Syntax {
    fn of(head: &str) -> Option<Self> {
        let is_markup = head.trim_start_matches(text::is_blank).starts_with('<');
        // An archive may hold a DAT uncompressed, but has control characters in front of it.
        let text = head.split(|character| character < '\t').next()?;
        let mut lines = text.split(['\r', '\n']).map(|line| line.trim_matches(text::is_blank));
        lines.find_map(|line| {
            if (is_markup || line.starts_with('<')) && logiqx::shows_in(line) {
                return Some(Self::Logiqx);
            }
            clrmamepro::starts_with(line).then_some(Self::Clrmamepro)
        })
    }
}

/// Reads a DAT. `None` if `input` is something else.
///
/// # Errors
/// If it cannot be read, is over a limit, or the work is cancelled.
pub(crate) fn read(mut input: impl Read, options: &ReadOptions) -> Result<Option<Sets>> {
    let mut bytes = Vec::new();
    let head = input.by_ref().take(HEAD_SIZE).read_to_end(&mut bytes);
    // An archive with a bad sector is no DAT, and may still serve as a reference.
    let Some(syntax) = Syntax::of(&Text::decode(bytes.clone(), None).text) else {
        return Ok(None);
    };
    head?;
    read_rest(input, &mut bytes, options)?;
    let Text { text, is_guessed } = Text::decode(bytes, options.encoding);
    let mut builder = Builder::new(&text, options);
    match syntax {
        Syntax::Logiqx => logiqx::read(&text, &mut builder)?,
        Syntax::Clrmamepro => clrmamepro::read(&text, &mut builder)?,
    }
    Ok(Some(Sets { is_encoding_guessed: is_guessed, ..builder.finish() }))
}

fn read_rest(mut input: impl Read, bytes: &mut Vec<u8>, options: &ReadOptions) -> Result<()> {
    while input.by_ref().take(16 * HEAD_SIZE).read_to_end(bytes)? > 0 {
        options.monitor.check()?;
        super::size::MostSize::STREAMED.check(bytes.len() as u64, 0).map_err(io::Error::other)?;
    }
    Ok(())
}

/// What a name may be that was read as CP437 for want of a known code page, the likeliest first.
pub(crate) fn readings(name: &str) -> Vec<String> {
    let bytes = Encoding::CP437.encode(name).filter(|bytes| str::from_utf8(bytes).is_err());
    bytes.map_or_else(Vec::new, |bytes| super::lines::readings(&bytes, None))
}
