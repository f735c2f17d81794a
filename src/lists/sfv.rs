//! The lines of an .sfv list: a name, a space and a CRC.

use std::collections::HashMap;
use std::fmt;
use std::io::Read;

use super::error::{LineError, LineFault};
use super::lines::{Layout, Line, Lines, unquoted};
use super::size::MostSize;
use crate::format::crc::Crc32;
use crate::format::date::DosDateTime;
use crate::format::safe_path::{Platform, SafePath};
use crate::text::{Encoding, printable};

const QUOTES: [char; 3] = ['"', '\'', '“'];

/// A name and its CRC. It displays as a line of an .sfv list, without the line ending.
///
/// Whatever the name, that is one line which reads back as one file inside the list's folder:
/// the name is made safe as for extraction, and starts with `./` if it could be misread.
///
/// ```
/// use oldzip::lists::Checksum;
///
/// assert_eq!(Checksum::new("READ ME", 0xbeef.into()).to_string(), "READ ME 0000BEEF");
/// assert_eq!(Checksum::new(";A\nB", 1.into()).to_string(), "./;A_B 00000001");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checksum {
    name: String,
    other_readings: Vec<String>,
    crc: Crc32,
    details: Option<Details>,
}

/// What WIN-SFV32, cksfv and RHash tell of each file in a comment at the top of the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Details {
    size: u64,
    modified: Option<DosDateTime>,
}

impl Details {
    /// The name and details in a comment such as `;  1024  13:05.00 1998-04-01 READ ME`.
    fn parse(comment: &str) -> Option<(String, Self)> {
        let (size, rest) = comment.strip_prefix(';')?.trim_start().split_once(' ')?;
        let (time, rest) = rest.trim_start().split_once(' ')?;
        let (date, name) = rest.trim_start().split_once(' ')?;
        let numbers = |text: &str| -> Option<[u16; 3]> {
            let numbers = text.split([':', '.', '-']).map(|number| number.parse::<u16>().ok());
            numbers.collect::<Option<Vec<u16>>>()?.try_into().ok()
        };
        let ([year, month, day], [hour, minute, second]) = (numbers(date)?, numbers(time)?);
        let [month, day, hour, minute, second] =
            [month, day, hour, minute, second].map(|part| part.try_into().unwrap_or(u8::MAX));
        let modified = DosDateTime::new(year, month, day, hour, minute, second);
        Some((plain_name(name)?, Self { size: size.parse().ok()?, modified }))
    }
}

impl Checksum {
    /// A line for `name`, which has `/` between folders.
    pub fn new(name: &str, crc: Crc32) -> Self {
        Self { name: name.into(), other_readings: Vec::new(), crc, details: None }
    }

    /// The name, with `/` between folders. It is the list's own text: never use it as a path.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What else the name may be, if the list does not tell its code page.
    pub fn other_readings(&self) -> impl Iterator<Item = &str> {
        self.other_readings.iter().map(String::as_str)
    }

    /// The CRC of the file's content.
    pub fn crc32(&self) -> Crc32 {
        self.crc
    }

    /// The file's size, if a comment of the usual form gives it.
    pub fn size(&self) -> Option<u64> {
        self.details.map(|details| details.size)
    }

    /// The file's time of last change, if a comment of the usual form gives it.
    pub fn modified(&self) -> Option<DosDateTime> {
        self.details?.modified
    }

    /// `None` for a comment. `announced` holds the details of the files still to come.
    pub(super) fn parse(
        line: &Line,
        encoding: Option<Encoding>,
        announced: &mut HashMap<String, Details>,
    ) -> Result<Option<Self>, LineError> {
        let readings = line.readings(encoding);
        let text = readings.first().map_or("", |text| text.trim_start());
        if text.is_empty() || text.starts_with(';') {
            announced.extend(Details::parse(text));
            return Ok(None);
        }
        let mut parsed = readings.iter().filter_map(|text| split(text));
        match parsed.next() {
            Some((name, crc)) => {
                let other_readings = parsed.map(|(name, _)| name).collect();
                let details = announced.remove(&name);
                Ok(Some(Self { name, other_readings, crc, details }))
            }
            // DOS names can start with this, so it marks a comment only where there is no CRC.
            None if text.starts_with('#') => Ok(None),
            None => Err(line.error(LineFault::NotChecksum)),
        }
    }
}

/// The name and the CRC in a line.
pub(super) fn split(line: &str) -> Option<(String, Crc32)> {
    let (name, digits) = line.trim_end().rsplit_once(char::is_whitespace)?;
    let digits =
        ["0x", "0X", "$"].iter().find_map(|mark| digits.strip_prefix(mark)).unwrap_or(digits);
    let is_crc = digits.len() == 8 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    let crc = u32::from_str_radix(digits, 16).ok().filter(|_| is_crc)?;
    Some((plain_name(name)?, crc.into()))
}

fn plain_name(written: &str) -> Option<String> {
    let name = unquoted(written.trim_matches([' ', '\t'])).replace('\\', "/");
    let name = name.trim_start_matches("./");
    (!name.is_empty()).then(|| name.into())
}

impl fmt::Display for Checksum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_hidden =
            |character: char| printable(&character.to_string()).len() != character.len_utf8();
        let (path, _) = SafePath::on(Platform::Unix, &self.name);
        let name = path.as_str().replace(is_hidden, "_");
        let could_be_misread = name.starts_with(|first: char| {
            first.is_whitespace()
                || matches!(first, ';' | '#' | '\u{feff}')
                || QUOTES.contains(&first)
        });
        let folder = if could_be_misread { "./" } else { "" };
        let quote = if name.ends_with(' ') { "\"" } else { "" };
        write!(f, "{quote}{folder}{name}{quote} {:08X}", u32::from(self.crc))
    }
}

/// The checksums in an .sfv list.
///
/// Names may have spaces, backslashes and quotes around them. A name that is not UTF-8 is in
/// `encoding`; without one it is read as CP437, and has [other readings](Checksum::other_readings).
///
/// ```
/// let list = b"; made in 1998\r\nDOCS\\READ ME.TXT\t1c291ca3\r\n";
/// let checksum = oldzip::lists::checksums(&list[..], None).next().unwrap()?;
/// assert_eq!((checksum.name(), checksum.crc32()), ("DOCS/READ ME.TXT", 0x1c291ca3.into()));
/// # Ok::<(), oldzip::lists::LineError>(())
/// ```
pub fn checksums(
    input: impl Read,
    encoding: Option<Encoding>,
) -> impl Iterator<Item = Result<Checksum, LineError>> {
    read(Lines::new(input, Layout::of_text, MostSize::STREAMED), encoding)
}

pub(super) fn read(
    lines: impl Iterator<Item = Result<Line, LineError>>,
    encoding: Option<Encoding>,
) -> impl Iterator<Item = Result<Checksum, LineError>> {
    let mut announced = HashMap::new();
    lines.filter_map(move |line| {
        line.and_then(|line| Checksum::parse(&line, encoding, &mut announced)).transpose()
    })
}
