//! Cuts a stream into lines, whatever its encoding and line endings.

use std::io::{self, BufReader, Chain, Cursor, Read};

use super::error::{LineError, LineFault};
use super::form::Form;
use super::size::MostSize;
use crate::text::Encoding;

/// In code units: room for the longest name that a ZIP can hold, and its CRC.
const LONGEST_LINE: usize = 1 << 17;
pub(super) const SAMPLE_SIZE: usize = 4096;
/// The smallest sector. This many NULs within a list may stand where lines were lost.
const BLANK_SECTOR: [u32; 128] = [0; 128];
const END_OF_FILE: u8 = 0x1a;
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
const LINE_FEED: u32 = 0x0a;
const RETURN: u32 = 0x0d;

/// A line that is not empty, without its ending.
pub(super) struct Line {
    pub number: u64,
    /// As in the file, or as UTF-8 if the file has wide characters.
    pub bytes: Vec<u8>,
    /// Whether it is the last, and has no ending. The list may then be cut within it.
    pub is_unended: bool,
}

impl Line {
    pub fn error(&self, fault: LineFault) -> LineError {
        LineError { line: self.number, fault }
    }

    /// Each different text that the line may stand for.
    pub fn readings(&self, chosen: Option<Encoding>) -> Vec<String> {
        readings(&self.bytes, chosen)
    }
}

/// Each different text that `bytes` may stand for. Valid UTF-8 is taken as that first. Other bytes
/// are in the `chosen` encoding, or else in any that is widespread.
pub(super) fn readings(bytes: &[u8], chosen: Option<Encoding>) -> Vec<String> {
    let encodings = match (str::from_utf8(bytes), chosen) {
        (Ok(text), _) if text.is_ascii() => return vec![text.into()],
        (Ok(_), _) => [Encoding::UTF8].into_iter().chain(chosen).collect(),
        (Err(_), Some(chosen)) => vec![chosen],
        (Err(_), None) => {
            let usual = [Encoding::CP437, Encoding::WINDOWS_1252];
            [&usual[..], &Encoding::candidates(&[bytes])].concat()
        }
    };
    let mut readings = Vec::new();
    for encoding in encodings {
        let text = encoding.decode(bytes).into_owned();
        if !readings.contains(&text) {
            readings.push(text);
        }
    }
    readings
}

/// How a list is cut up.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub form: Form,
    pub ends_at_nul: bool,
}

impl Layout {
    pub fn of_text(sample: &[u8]) -> Self {
        Self { form: Form::of(sample), ends_at_nul: false }
    }
}

/// The lines of a stream. Nothing is read before the first is asked for.
pub(super) struct Lines<R> {
    input: BufReader<Chain<Cursor<Vec<u8>>, R>>,
    choose_layout: fn(&[u8]) -> Layout,
    layout: Option<Layout>,
    most: MostSize,
    bytes_read: u64,
    number: u64,
    follows_return: bool,
    has_ended: bool,
}

impl<R: Read> Lines<R> {
    pub fn new(input: R, choose_layout: fn(&[u8]) -> Layout, most: MostSize) -> Self {
        Self {
            input: BufReader::new(Cursor::default().chain(input)),
            choose_layout,
            layout: None,
            most,
            bytes_read: 0,
            number: 0,
            follows_return: false,
            has_ended: false,
        }
    }

    pub fn end_at_nul(&self) -> bool {
        self.layout.is_some_and(|layout| layout.ends_at_nul)
    }

    fn layout(&mut self) -> io::Result<Layout> {
        if let Some(layout) = self.layout {
            return Ok(layout);
        }
        let (sample, input) = self.input.get_mut().get_mut();
        let sample = sample.get_mut();
        let mut chunk = [0; SAMPLE_SIZE];
        while sample.len() < SAMPLE_SIZE && !Form::is_plain_from_the_start(sample) {
            match input.read(&mut chunk) {
                Ok(0) => break,
                Ok(length) => sample.extend(&chunk[..length]),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(*self.layout.insert((self.choose_layout)(sample)))
    }

    /// A last unit that is cut short, as by a one-byte Ctrl-Z after UTF-16, is dropped.
    fn next_unit(&mut self, form: Form) -> io::Result<Option<u32>> {
        let bytes = &mut [0; 4][..form.width()];
        match self.input.read_exact(bytes) {
            Ok(()) => Ok(Some(form.unit(bytes))),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// The units up to the next ending. Of a line that is too long, one more than allowed are kept.
    fn next_units(&mut self, layout: Layout) -> Result<Vec<u32>, LineFault> {
        let mut units = Vec::new();
        while let Some(unit) = self.next_unit(layout.form).map_err(LineFault::Read)? {
            self.bytes_read += layout.form.width() as u64;
            self.most.check(self.bytes_read, self.number)?;
            let followed_return = std::mem::replace(&mut self.follows_return, unit == RETURN);
            match (unit, layout.ends_at_nul) {
                (LINE_FEED, false) if followed_return => {}
                (LINE_FEED | RETURN, false) | (0, true) => return Ok(units),
                _ if units.len() > LONGEST_LINE => {}
                _ => units.push(unit),
            }
        }
        self.has_ended = true;
        Ok(units)
    }

    fn next_bytes(&mut self) -> Result<Vec<u8>, LineFault> {
        let layout = self.layout().map_err(LineFault::Read)?;
        let units = self.next_units(layout)?;
        if units.len() > LONGEST_LINE {
            return Err(LineFault::TooLong);
        }
        if !self.has_ended && units.ends_with(&BLANK_SECTOR) {
            return Err(LineFault::NotText);
        }
        let bytes = layout.form.narrow(&units).ok_or(LineFault::NotText)?;
        let text = without_marks(&bytes);
        if text.contains(&0) { Err(LineFault::NotText) } else { Ok(text.into()) }
    }
}

/// Lists that were joined have a Ctrl-Z or a byte-order mark in the middle, so any line may.
fn without_marks(mut line: &[u8]) -> &[u8] {
    while let [rest @ .., END_OF_FILE | 0] | [END_OF_FILE, rest @ ..] = line {
        line = rest;
    }
    while let Some(rest) = line.strip_prefix(UTF8_MARK) {
        line = rest;
    }
    line
}

impl<R: Read> Iterator for Lines<R> {
    type Item = Result<Line, LineError>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.has_ended {
            self.number += 1;
            match self.next_bytes() {
                Ok(bytes) if bytes.is_empty() => {}
                Ok(bytes) => {
                    return Some(Ok(Line {
                        number: self.number,
                        bytes,
                        is_unended: self.has_ended,
                    }));
                }
                Err(fault) => {
                    self.has_ended |= fault.ends_the_list();
                    return Some(Err(LineError { line: self.number, fault }));
                }
            }
        }
        None
    }
}

/// `text` without the double or single quotes around it, if it has them.
pub(super) fn unquoted(text: &str) -> &str {
    let within = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
    [('"', '"'), ('\'', '\''), ('“', '”')].into_iter().find_map(within).unwrap_or(text)
}
