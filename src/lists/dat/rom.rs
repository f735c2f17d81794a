//! What a DAT says of one file. Both syntaxes have the same fields.

use crate::format::crc::Crc32;
use crate::format::date::DosDateTime;
use crate::hash::{HashAlgorithm, HashValue};
use crate::lists::error::LineFault;

#[derive(Clone, Debug, Default)]
pub(crate) struct Rom {
    /// As the DAT writes it, perhaps with backslashes.
    pub name: Box<str>,
    /// Its name in the parent set.
    pub merge: Option<Box<str>>,
    pub size: Option<u64>,
    pub crc: Option<Crc32>,
    /// The strongest that the DAT gives.
    pub hash: Option<HashValue>,
    pub modified: Option<DosDateTime>,
    pub kind: RomKind,
    pub dump: Dump,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum RomKind {
    #[default]
    File,
    /// Its name ends in a slash.
    Folder,
    /// A `disk` entry. Its hash is that of the data inside `NAME.chd`.
    Disk,
}

/// How good the copy was that the DAT was made from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Dump {
    #[default]
    Good,
    /// `baddump`: it is known to be faulty, and is the best there is.
    Bad,
    /// `nodump`: nobody has one.
    None,
}

/// A field of a rom that matters here. Any other is passed over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    Name,
    Merge,
    Size,
    Crc,
    Md5,
    Sha1,
    Sha256,
    Date,
    Status,
}

impl Field {
    pub fn called(key: &str) -> Option<Self> {
        Some(match key {
            "name" => Self::Name,
            "merge" => Self::Merge,
            "size" => Self::Size,
            "crc" | "crc32" => Self::Crc,
            "md5" => Self::Md5,
            "sha1" => Self::Sha1,
            "sha256" => Self::Sha256,
            "date" => Self::Date,
            "status" | "flags" => Self::Status,
            _ if key.bytes().any(|byte| byte.is_ascii_uppercase()) => {
                return Self::called(&key.to_ascii_lowercase());
            }
            _ => return None,
        })
    }
}

/// A rom whose fields are being read.
pub(super) struct Draft {
    rom: Rom,
    /// A bit for each `Field` that has come.
    seen: u16,
    fault: Option<LineFault>,
}

impl Draft {
    /// `None` unless `keyword` starts a rom.
    pub fn started_by(keyword: &str) -> Option<Self> {
        let kinds = [("rom", RomKind::File), ("file", RomKind::File), ("disk", RomKind::Disk)];
        let (_, kind) = kinds.into_iter().find(|(name, _)| keyword.eq_ignore_ascii_case(name))?;
        Some(Self { rom: Rom { kind, ..Rom::default() }, seen: 0, fault: None })
    }

    pub fn set(&mut self, field: Field, value: &str) {
        let is_repeated = self.seen & 1 << field as u16 != 0 && field != Field::Status;
        self.seen |= 1 << field as u16;
        if is_repeated {
            self.spoil(LineFault::NotDatSyntax("a field is given twice"));
        } else if let Err(expected) = self.parse(field, value) {
            self.spoil(LineFault::BadDatValue(expected));
        }
    }

    /// Only the first fault is kept.
    pub fn spoil(&mut self, fault: LineFault) {
        self.fault.get_or_insert(fault);
    }

    /// The error says what is wrong with the value.
    fn parse(&mut self, field: Field, value: &str) -> Result<(), &'static str> {
        let rom = &mut self.rom;
        match (field, value.trim_ascii()) {
            (Field::Name, _) => rom.name = value.into(),
            (_, "" | "-") => {}
            (Field::Merge, _) => rom.merge = Some(value.into()),
            (Field::Size, value) => rom.size = Some(size(value).ok_or("size is not a number")?),
            (Field::Crc, value) => rom.crc = Some(crc(value).ok_or("crc is not 8 hex digits")?),
            (Field::Md5, value) => {
                rom.add_hash(HashAlgorithm::Md5, value).ok_or("md5 is not 32 hex digits")?;
            }
            (Field::Sha1, value) => {
                rom.add_hash(HashAlgorithm::Sha1, value).ok_or("sha1 is not 40 hex digits")?;
            }
            (Field::Sha256, value) => {
                rom.add_hash(HashAlgorithm::Sha256, value).ok_or("sha256 is not 64 hex digits")?;
            }
            // Nothing is checked by a date, and old files have impossible ones.
            (Field::Date, value) => rom.modified = date(value),
            (Field::Status, value) => rom.dump = Dump::called(value).unwrap_or(rom.dump),
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Rom, LineFault> {
        let Self { mut rom, fault, .. } = self;
        fault.map_or(Ok(()), Err)?;
        if rom.name.is_empty() {
            return Err(LineFault::BadDatValue("a file has no name"));
        }
        if rom.name.ends_with(['/', '\\']) && rom.size.unwrap_or(0) == 0 {
            rom.kind = RomKind::Folder;
        }
        Ok(rom)
    }
}

impl Rom {
    fn add_hash(&mut self, algorithm: HashAlgorithm, digits: &str) -> Option<()> {
        let value = HashValue::from_hex(without_hex_mark(digits).unwrap_or(digits))?;
        if self.hash.is_none_or(|known| known.algorithm() < algorithm) {
            self.hash = Some(value);
        }
        (value.algorithm() == algorithm).then_some(())
    }
}

impl Dump {
    pub(super) fn called(word: &str) -> Option<Self> {
        let all = [("nodump", Self::None), ("baddump", Self::Bad), ("verified", Self::Good)];
        all.into_iter().find(|(name, _)| word.eq_ignore_ascii_case(name)).map(|(_, dump)| dump)
    }
}

fn without_hex_mark(value: &str) -> Option<&str> {
    value.strip_prefix("0x").or_else(|| value.strip_prefix("0X"))
}

fn size(value: &str) -> Option<u64> {
    without_hex_mark(value).map_or_else(|| value.parse(), |it| u64::from_str_radix(it, 16)).ok()
}

/// Old DATs leave out the zeros in front.
fn crc(value: &str) -> Option<Crc32> {
    let digits = without_hex_mark(value).unwrap_or(value);
    let is_plain = digits.len() <= 8 && !digits.starts_with('+');
    u32::from_str_radix(digits, 16).ok().filter(|_| is_plain).map(Crc32::from)
}

/// A date such as `1987/04/20 16:54:10`, with any marks between its parts. The time may be left out.
fn date(value: &str) -> Option<DosDateTime> {
    let mut parts = value.split(|mark: char| !mark.is_ascii_digit());
    let year = parts.next()?.parse().ok()?;
    let mut next = || parts.next().map_or(Some(0), |part| part.parse().ok());
    DosDateTime::new(year, next()?, next()?, next()?, next()?, next()?)
}
