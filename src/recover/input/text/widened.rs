//! The file read as text in a one-byte code page, and saved as UTF-16.
//!
//! Windows PowerShell's `>` does that to all that a program writes. It takes the console's code
//! page, and also ends each line anew: every CR, LF and CR LF becomes CR LF.

use std::collections::HashMap;
use std::io;
use std::sync::Arc;

use super::decoded::{Decoded, Decoding};
use crate::error::LossyTransfer;
use crate::foreign::utf16::{Utf16, was_archive};
use crate::recover::input::Input;
use crate::recover::report::change::Damage;
use crate::recover::text_mode;
use crate::storage::source::Source;
use crate::text::Encoding;

/// Those of a console after `chcp`, and of `Get-Content`.
const WINDOWS_PAGES: [&str; 10] =
    ["1252", "1250", "1251", "1253", "1254", "1255", "1256", "1257", "1258", "874"];
/// Damage may spoil one in so many of the characters beyond ASCII. A code page that lacks more is
/// not the right one, or has lost them: 1252 has no character for one byte in 26.
const MISFIT_SHARE: usize = 64;
/// One byte in 256 of compressed data is a question mark, and every second one if saved as ASCII.
const QUESTION_MARK_SHARE: usize = 16;
/// What stands for a byte that had no character, even if the code page lacks only one.
const REPLACEMENT: u16 = char::REPLACEMENT_CHARACTER as u16;
/// The most units that one read takes.
const LONGEST_READ: usize = 32 << 10;

/// The byte for each character beyond ASCII.
type Page = HashMap<u16, u8>;

struct Narrowing {
    utf16: Utf16,
    /// The byte for each code unit. It is `?` for one that the code page lacks.
    bytes: Vec<u8>,
    loss: Option<LossyTransfer>,
    is_guess: bool,
}

/// A view for each code page that fits `sample`, the start of `text`, as well as any does.
pub(super) fn views(text: &Arc<dyn Input>, sample: &[u8]) -> Vec<Arc<dyn Input>> {
    let Some(utf16) = Utf16::of(sample) else { return Vec::new() };
    let sample = &sample[utf16.start..];
    let beyond_ascii = Vec::from_iter(utf16.units(sample).filter(|unit| *unit >= 0x80));
    let (pages, misfits) = fitting_pages(&beyond_ascii);
    let ascii = utf16.ascii(sample);
    let question_marks = utf16.units(sample).filter(|unit| *unit == u16::from(b'?')).count();
    let has_lost_characters = misfits * MISFIT_SHARE > beyond_ascii.len()
        || beyond_ascii.contains(&REPLACEMENT)
        || (beyond_ascii.is_empty() && question_marks * QUESTION_MARK_SHARE > ascii.len());
    let loss = match has_lost_characters {
        _ if !was_archive(&ascii) => None,
        true => Some(LossyTransfer::WidenedCharacters),
        false => has_only_crlf(&ascii).then_some(LossyTransfer::WidenedLineEnds),
    };
    let is_guess = pages.len() > 1;
    let view = |page| Decoded::input(text, Narrowing { utf16, bytes: table(page), loss, is_guess });
    pages.iter().take(if has_lost_characters { 1 } else { usize::MAX }).map(view).collect()
}

/// The code pages that lack fewest of `units`, and how many that is. Of those that give the same
/// bytes only the first is kept.
fn fitting_pages(units: &[u16]) -> (Vec<Page>, usize) {
    let windows = WINDOWS_PAGES.into_iter().filter_map(|number| number.parse().ok());
    let latin_1 = (0x80..=0xff).map(|byte| (u16::from(byte), byte)).collect();
    let pages = Encoding::dos_pages().chain(windows).map(page).chain([latin_1]);
    let misfits = |page: &Page| units.iter().filter(|unit| !page.contains_key(unit)).count();
    let pages = Vec::from_iter(pages.map(|page| (misfits(&page), page)));
    let fewest = pages.iter().map(|(misfits, _)| *misfits).min().unwrap_or(0);
    let mut fitting: Vec<Page> = Vec::new();
    for (_, page) in pages.into_iter().filter(|(misfits, _)| *misfits == fewest) {
        let is_alike = |other: &Page| units.iter().all(|unit| other.get(unit) == page.get(unit));
        if !fitting.iter().any(is_alike) {
            fitting.push(page);
        }
    }
    (fitting, fewest)
}

fn page(encoding: Encoding) -> Page {
    let unit_of = |byte| encoding.decode(&[byte]).encode_utf16().next();
    let pairs = (0x80..=0xff).filter_map(|byte| Some((unit_of(byte)?, byte)));
    pairs.filter(|(unit, _)| *unit != REPLACEMENT).collect()
}

fn table(page: &Page) -> Vec<u8> {
    let mut bytes = Vec::from_iter(0..0x80);
    bytes.resize(1 << 16, b'?');
    page.iter().for_each(|(unit, byte)| bytes[usize::from(*unit)] = *byte);
    bytes
}

/// Whether there are line ends, and all are CR LF. The end of `sample` may cut one.
fn has_only_crlf(sample: &[u8]) -> bool {
    let sample = sample.strip_suffix(b"\r").unwrap_or(sample);
    let (pairs, bare_lfs) = text_mode::line_ends(sample);
    !pairs.is_empty() && bare_lfs == 0 && memchr::memchr_iter(b'\r', sample).count() == pairs.len()
}

impl Decoding for Narrowing {
    const DAMAGE: Damage = Damage::Utf16;

    fn length(&self, text: &dyn Source) -> u64 {
        self.position(text, text.length())
    }

    fn read(&self, text: &dyn Source, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let wide = text.bytes(self.index(text, position), 2 * buffer.len().min(LONGEST_READ))?;
        for (byte, unit) in buffer.iter_mut().zip(self.utf16.units(&wide)) {
            *byte = self.bytes[usize::from(unit)];
        }
        Ok(wide.len() / 2)
    }

    fn index(&self, _: &dyn Source, position: u64) -> u64 {
        position.saturating_mul(2).saturating_add(self.utf16.start as u64)
    }

    fn position(&self, _: &dyn Source, index: u64) -> u64 {
        index.saturating_sub(self.utf16.start as u64) / 2
    }

    fn loss(&self) -> Option<LossyTransfer> {
        self.loss
    }

    fn is_guess(&self) -> bool {
        self.is_guess
    }
}
