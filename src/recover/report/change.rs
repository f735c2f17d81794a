//! What a repair changed, and how far it can be trusted.

use std::fmt;

use crate::text::figures::grouped;

/// How many wrong candidates it takes, on average, for one to have the right CRC.
const CRC_VALUES: u64 = 1 << 32;

/// A kind of damage that can be undone. It displays as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Damage {
    /// This bit of a byte was flipped. Bit 0 is the least significant.
    FlippedBit(u8),
    /// A transfer turned LF into CR LF.
    AddedCr,
    /// A transfer turned CR LF into LF.
    DroppedCr,
    /// A transfer dropped the NUL after a CR.
    DroppedNul,
    /// A transfer turned every CR into LF, and every LF into CR.
    SwappedCrAndLf,
    /// A transfer sent every byte FF twice.
    DoubledFf,
    /// The file was read as Latin-1 text and saved as UTF-8.
    Utf8FromLatin1,
    /// The file was read as Windows-1252 text and saved as UTF-8.
    Utf8FromWindows1252,
    /// The file was read as CP437 text and saved as UTF-8.
    Utf8FromCp437,
    /// Several bits of one byte were wrong.
    WrongByte,
    /// One byte was missing.
    LostByte,
    /// One byte did not belong.
    AddedByte,
    /// The records state a wrong size.
    WrongSize,
    /// The records call a member encrypted that is not.
    FalseEncryptionFlag,
    /// Some bytes were wrong, and a copy had the right ones.
    WrongBytes,
    /// Some bytes were missing, and a copy had them.
    MissingBytes,
    /// It lay in several places on a disk, and no allocation table told which.
    Fragmented,
    /// The file was encoded as Base64 text.
    Base64,
    /// The file was read as text in a one-byte code page, and saved as UTF-16.
    Utf16,
    /// A transfer turned a CR that stood alone into CR LF.
    CrTurnedIntoCrLf,
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::FlippedBit(_) => "flipped bit",
            Self::AddedCr => "LF turned into CR LF",
            Self::DroppedCr => "CR LF turned into LF",
            Self::DroppedNul => "NUL dropped after CR",
            Self::SwappedCrAndLf => "CR and LF swapped",
            Self::DoubledFf => "FF doubled",
            Self::Utf8FromLatin1 => "recoded from Latin-1 to UTF-8",
            Self::Utf8FromWindows1252 => "recoded from Windows-1252 to UTF-8",
            Self::Utf8FromCp437 => "recoded from CP437 to UTF-8",
            Self::WrongByte => "wrong byte",
            Self::LostByte => "lost byte",
            Self::AddedByte => "added byte",
            Self::WrongSize => "wrong size",
            Self::FalseEncryptionFlag => "false encryption flag",
            Self::WrongBytes => "wrong bytes",
            Self::MissingBytes => "bytes missing",
            Self::Fragmented => "in fragments",
            Self::Base64 => "encoded as Base64",
            Self::Utf16 => "widened to UTF-16",
            Self::CrTurnedIntoCrLf => "CR turned into CR LF",
        })
    }
}

/// A part of a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Part {
    /// The header in front of its data.
    LocalHeader,
    /// Its compressed data.
    Data,
    /// Its record in the directory.
    CentralRecord,
}

/// One piece of damage that was undone, or a series of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    pub(in crate::recover) damage: Damage,
    pub(in crate::recover) part: Part,
    pub(in crate::recover) offset: u64,
    pub(in crate::recover) count: u64,
}

impl Change {
    pub(in crate::recover) fn new(damage: Damage, part: Part, offset: u64) -> Self {
        Self { damage, part, offset, count: 1 }
    }

    /// The flip of `bit`, counted from the lowest of the byte at `start`.
    pub(in crate::recover) fn flip(part: Part, start: u64, bit: usize) -> Self {
        Self::new(Damage::FlippedBit((bit % 8) as u8), part, start + bit as u64 / 8)
    }

    pub(in crate::recover) fn is_from_text_mode(&self) -> bool {
        matches!(self.damage, Damage::AddedCr | Damage::DroppedCr | Damage::DroppedNul)
    }

    /// The bytes by which the damage has lengthened a member's data in its input.
    pub(in crate::recover) fn added_to_data(&self) -> u64 {
        let adds = matches!(self.damage, Damage::AddedCr | Damage::AddedByte);
        if adds && self.part == Part::Data { self.count } else { 0 }
    }

    /// What had happened.
    pub fn damage(&self) -> Damage {
        self.damage
    }

    /// The part that it had happened to.
    pub fn part(&self) -> Part {
        self.part
    }

    /// Where in the damaged file, or for a series where it starts.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The number of places.
    pub fn count(&self) -> u64 {
        self.count
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (offset, count) = (grouped(self.offset), grouped(self.count));
        let part = match self.part {
            Part::LocalHeader => "the local header",
            Part::Data => "the data",
            Part::CentralRecord => "the central record",
        };
        let mut bytes = |verb, name| match self.count {
            1 => write!(f, "{verb} a {name} in {part} at file offset {offset}"),
            _ => write!(f, "{verb} {count} {name}s in {part} from file offset {offset} on"),
        };
        match self.damage {
            Damage::AddedCr => bytes("took out", "CR"),
            Damage::DroppedCr => bytes("put back", "CR"),
            Damage::DroppedNul => bytes("put back", "NUL"),
            Damage::FlippedBit(bit) => {
                write!(f, "flipped bit {bit} in {part} at file offset {offset}")
            }
            Damage::SwappedCrAndLf => bytes("swapped back", "line end"),
            Damage::DoubledFf => bytes("took out", "doubled FF"),
            Damage::Utf8FromLatin1 => bytes("recoded from UTF-8", "Latin-1 byte"),
            Damage::Utf8FromWindows1252 => bytes("recoded from UTF-8", "Windows-1252 byte"),
            Damage::Utf8FromCp437 => bytes("recoded from UTF-8", "CP437 byte"),
            Damage::WrongByte => bytes("corrected", "byte"),
            Damage::WrongBytes => bytes("replaced", "byte"),
            Damage::LostByte | Damage::MissingBytes => bytes("put back", "byte"),
            Damage::AddedByte => bytes("took out", "byte"),
            Damage::Fragmented if self.part == Part::LocalHeader => {
                write!(f, "found its data at file offset {offset}, apart from its header")
            }
            Damage::Fragmented => {
                let fragments = grouped(self.count + 1);
                write!(f, "joined {fragments} fragments, the first ending at file offset {offset}")
            }
            Damage::Base64 => f.write_str("decoded it from Base64"),
            Damage::Utf16 => f.write_str("narrowed it from UTF-16"),
            Damage::CrTurnedIntoCrLf => bytes("restored", "lone CR"),
            Damage::WrongSize => f.write_str("corrected the stated size"),
            Damage::FalseEncryptionFlag => f.write_str("cleared a false encryption flag"),
        }
    }
}

/// All that was changed to make one member check out. It displays as a phrase.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repair {
    pub(in crate::recover) changes: Vec<Change>,
    pub(in crate::recover) candidates: u64,
}

impl Repair {
    /// The most candidates tried for one member, which keeps a false match under 1 in 1,000.
    pub const MOST_CANDIDATES: u64 = CRC_VALUES / 1000;

    /// The changes. There is at least one.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Every version of the member that was tried, for any kind of damage.
    pub fn candidates(&self) -> u64 {
        self.candidates
    }

    /// The chance that so many wrong candidates hold one with the right CRC is at most 1 in this.
    pub fn odds(&self) -> u64 {
        CRC_VALUES / self.candidates.max(1)
    }
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, change) in self.changes.iter().enumerate() {
            write!(f, "{}{change}", if index == 0 { "" } else { ", " })?;
        }
        write!(f, "; odds of a false match 1 in {}", grouped(self.odds()))
    }
}

/// Why the search for a repair stopped with candidates left. It displays as a phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GaveUp {
    /// Its share of the [budget](crate::recover::RecoverOptions::budget) ran out.
    Budget,
    /// More than [`Repair::MOST_CANDIDATES`] would be needed, so a match would prove too little.
    Odds,
    /// The member does not fit in what is left of [`Limit::Memory`](crate::Limit::Memory).
    Memory,
    /// The damage looks like a blank sector or a lost run of bytes, so the search was a short one.
    Unpromising,
    /// The default budget covers too little of the search, so only the likeliest places were
    /// tried. Any larger budget goes on from there.
    LongShot,
}

impl fmt::Display for GaveUp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Budget => "the search gave up at the end of its budget",
            Self::Odds => "the search gave up: too many candidates for a CRC to judge",
            Self::Memory => "the search gave up: the member is over the memory limit",
            Self::Unpromising => {
                "the search gave up early: more is gone than a search can put back"
            }
            Self::LongShot => "the search gave up early: the budget covers too little of it",
        })
    }
}
