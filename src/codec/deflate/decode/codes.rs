//! The two prefix codes of a Deflate block, and what their symbols mean (RFC 1951 3.2.5).
//!
//! A length or distance symbol stands for a *base*, to which some *extra bits* after its code are
//! added. The tables hold all of that, so that one look-up and one shift take most fields whole.

use std::sync::LazyLock;

use crate::codec::bit_reader::{Lookahead, low_bits};
use crate::codec::canonical::{Canonical, Coverage, Polarity};
use crate::codec::fault::Fault;

/// The sizes of the two alphabets. The last two symbols of each may have a code, but no use.
pub(in crate::codec) const LITERAL_SYMBOLS: usize = 288;
pub(in crate::codec) const DISTANCE_SYMBOLS: usize = 32;
pub(in crate::codec) const END_OF_BLOCK: usize = 256;

/// The codes of every fixed block (RFC 1951 3.2.6).
pub(in crate::codec) static FIXED: LazyLock<Codes> = LazyLock::new(|| {
    let mut widths = [8; LITERAL_SYMBOLS];
    widths[144..256].fill(9);
    widths[256..280].fill(7);
    let mut codes = Codes::default();
    codes.assign(&widths, &[5; DISTANCE_SYMBOLS]).expect("the fixed codes are complete");
    codes
});

/// The bits that index each table. Wider codes are rare by their nature, and take a search.
const LITERAL_BITS: u32 = 11;
const DISTANCE_BITS: u32 = 8;
const FIRST_LENGTH: usize = END_OF_BLOCK + 1;
/// Below this share of matches among the tokens, a loop that expects none is the faster, as measured.
const RARE_MATCHES: f32 = 0.08;

/// The base and the number of extra bits of each length symbol. The last stands alone for 258.
const LENGTHS: [(u16, u8); 29] = {
    let mut lengths = ranges(3, 4);
    lengths[28] = (258, 0);
    lengths
};
const DISTANCES: [(u16, u8); 30] = ranges(1, 2);

/// Adjoining ranges from `base` up. After the first two, each `group` has one more extra bit.
const fn ranges<const N: usize>(mut base: u16, group: usize) -> [(u16, u8); N] {
    let mut ranges = [(0, 0); N];
    let mut symbol = 0;
    while symbol < N {
        let extra_width = (symbol / group).saturating_sub(1);
        ranges[symbol] = (base, extra_width as u8);
        base += 1 << extra_width;
        symbol += 1;
    }
    ranges
}

/// A literal, a length or the end of the block. From the lowest byte up: the width of the code;
/// the number of extra bits still to take, under three flags; and in two bytes, the value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct DeflateCode(u32);

impl DeflateCode {
    const LITERAL: u32 = 1 << 15;
    const END: u32 = 1 << 14;
    /// A code that is not in the table, or has no use.
    const UNKNOWN: u32 = 1 << 13;
    const EXTRA_WIDTH: u32 = 7 << 8;
    const ABSENT: Self = Self(Self::UNKNOWN);

    #[inline]
    fn new(symbol: usize, width: u32) -> Self {
        /// Each symbol's entry, but for its width.
        static MEANINGS: [u32; LITERAL_SYMBOLS] = {
            let mut meanings = [DeflateCode::UNKNOWN; LITERAL_SYMBOLS];
            let mut symbol = 0;
            while symbol < FIRST_LENGTH + LENGTHS.len() {
                meanings[symbol] = match symbol {
                    ..END_OF_BLOCK => DeflateCode::LITERAL | (symbol as u32) << 16,
                    END_OF_BLOCK => DeflateCode::END,
                    _ => {
                        let (base, extra_width) = LENGTHS[symbol - FIRST_LENGTH];
                        (base as u32) << 16 | (extra_width as u32) << 8
                    }
                };
                symbol += 1;
            }
            meanings
        };
        Self(MEANINGS[symbol] | width)
    }

    #[inline]
    pub fn is_literal(self) -> bool {
        self.0 & Self::LITERAL != 0
    }

    #[inline]
    pub fn is_end(self) -> bool {
        self.0 & Self::END != 0
    }

    #[inline]
    pub fn is_length(self) -> bool {
        self.0 & (Self::LITERAL | Self::END | Self::UNKNOWN) == 0
    }

    /// Whether it is a literal, or a length with no extra bits still to take.
    #[inline]
    pub fn is_whole(self) -> bool {
        self.0 & (Self::END | Self::UNKNOWN | Self::EXTRA_WIDTH) == 0
    }

    /// The width of the code, in the low six bits.
    #[inline]
    pub fn field(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn extra_width(self) -> u32 {
        (self.0 & Self::EXTRA_WIDTH) >> 8
    }

    /// The literal, or the length before its extra bits.
    #[inline]
    pub fn value(self) -> usize {
        (self.0 >> 16) as usize
    }
}

/// A distance symbol. The table is small, so each field can have the form in which it is used.
#[derive(Clone, Copy)]
pub(super) struct Distance {
    base: u32,
    extra_mask: u16,
    code_width: u8,
    /// Of the code with its extra bits.
    width: u8,
}

impl Distance {
    /// What a code gives that is not in the table, or has no use: more than any window holds.
    pub const UNKNOWN: usize = 1 << 30;
    const ABSENT: Self =
        Self { base: Self::UNKNOWN as u32, extra_mask: 0, code_width: 0, width: 0 };

    #[inline]
    fn new(symbol: usize, width: u32) -> Self {
        let code_width = width as u8;
        match DISTANCES.get(symbol) {
            Some(&(base, extra)) => {
                let extra_mask = (1 << extra) - 1;
                Self { base: base.into(), extra_mask, code_width, width: code_width + extra }
            }
            None => Self { width: code_width, ..Self::ABSENT },
        }
    }

    /// The distance, from `bits` that start with the code.
    #[inline]
    pub fn value(&self, bits: u64) -> usize {
        (self.base + ((bits >> self.code_width) as u32 & u32::from(self.extra_mask))) as usize
    }

    #[inline]
    pub fn width(&self) -> u32 {
        self.width.into()
    }

    /// Takes the code and its extra bits, and returns the distance.
    #[inline]
    pub fn take(&self, ahead: &mut Lookahead) -> usize {
        let distance = self.value(ahead.peek());
        ahead.skip(self.width());
        distance
    }
}

#[derive(Clone)]
pub(crate) struct Codes {
    /// Literals, lengths and the end of the block.
    literals: Canonical,
    distances: Canonical,
    literal_table: [DeflateCode; 1 << LITERAL_BITS],
    distance_table: [Distance; 1 << DISTANCE_BITS],
    are_mostly_literals: bool,
}

impl Default for Codes {
    fn default() -> Self {
        Self {
            literals: Canonical::default(),
            distances: Canonical::default(),
            literal_table: [DeflateCode::ABSENT; _],
            distance_table: [Distance::ABSENT; _],
            are_mostly_literals: false,
        }
    }
}

impl Codes {
    /// Takes the widths of each symbol's code. The distance code may be incomplete, as PKZIP 1.93a
    /// wrote it; only the use of a missing code is then a fault.
    pub(super) fn assign(&mut self, literals: &[u8], distances: &[u8]) -> Result<(), Fault> {
        if literals[END_OF_BLOCK] == 0 {
            return Err(Fault::NoEndOfBlock);
        }
        assign_complete(&mut self.literals, literals)?;
        if self.distances.assign(distances) == Coverage::Overfull {
            return Err(Fault::OverfullTree);
        }
        self.literals.fill(
            &mut self.literal_table,
            Polarity::Plain,
            DeflateCode::ABSENT,
            DeflateCode::new,
        );
        self.distances.fill(
            &mut self.distance_table,
            Polarity::Plain,
            Distance::ABSENT,
            Distance::new,
        );
        self.fold_extra_bits();
        self.are_mostly_literals = share_of(&literals[FIRST_LENGTH..]) < RARE_MATCHES;
        Ok(())
    }

    /// Where a length's extra bits are within the table's index too, makes its entries whole.
    fn fold_extra_bits(&mut self) {
        for width in 1..LITERAL_BITS {
            let codes = self.literals.codes(width as usize, Polarity::Plain).rev();
            for (code, symbol) in codes.take_while(|&(_, symbol)| symbol >= FIRST_LENGTH) {
                let entry = DeflateCode::new(symbol, width);
                let extra_width = entry.extra_width();
                if extra_width == 0 || width + extra_width > LITERAL_BITS {
                    continue;
                }
                for rest in 0..1 << (LITERAL_BITS - width) {
                    let length = entry.value() + low_bits(rest, extra_width);
                    let slot = code | (rest as usize) << width;
                    self.literal_table[slot] =
                        DeflateCode((length as u32) << 16 | (width + extra_width));
                }
            }
        }
    }

    /// Whether the widths show that matches are rare in the block.
    #[inline]
    pub(super) fn are_mostly_literals(&self) -> bool {
        self.are_mostly_literals
    }

    /// The widths that `assign` took.
    pub fn widths(&self) -> ([u8; LITERAL_SYMBOLS], [u8; DISTANCE_SYMBOLS]) {
        (self.literals.widths(), self.distances.widths())
    }

    /// The entry for the code that `bits` start with, if that takes one look-up.
    #[inline]
    pub(super) fn quick_entry(&self, bits: u64) -> DeflateCode {
        self.literal_table[low_bits(bits, LITERAL_BITS)]
    }

    #[inline]
    pub(super) fn quick_distance(&self, bits: u64) -> &Distance {
        &self.distance_table[low_bits(bits, DISTANCE_BITS)]
    }

    /// The entry for the code that `bits` start with, however wide.
    #[inline(always)]
    pub(super) fn entry(&self, bits: u64) -> DeflateCode {
        match self.quick_entry(bits) {
            DeflateCode::ABSENT => (self.literals.search(bits, Polarity::Plain, LITERAL_BITS))
                .map_or(DeflateCode::ABSENT, |(symbol, width)| DeflateCode::new(symbol, width)),
            entry => entry,
        }
    }

    #[inline(always)]
    pub(super) fn distance(&self, bits: u64) -> Distance {
        match *self.quick_distance(bits) {
            Distance { width: 0, .. } => {
                (self.distances.search(bits, Polarity::Plain, DISTANCE_BITS))
                    .map_or(Distance::ABSENT, |(symbol, width)| Distance::new(symbol, width))
            }
            distance => distance,
        }
    }
}

/// The share of tokens that have codes of these `widths`. An encoder gives a code of `n` bits to
/// about one in 2ⁿ.
fn share_of(widths: &[u8]) -> f32 {
    widths.iter().filter(|width| **width > 0).map(|width| 1.0 / (1 << width) as f32).sum()
}

/// Assigns a code that must be complete, unless it is a lone code of one bit.
pub(super) fn assign_complete(code: &mut Canonical, widths: &[u8]) -> Result<(), Fault> {
    match code.assign(widths) {
        Coverage::Complete => Ok(()),
        Coverage::Incomplete if code.count() == 1 && code.symbols(1).len() == 1 => Ok(()),
        Coverage::Incomplete => Err(Fault::IncompleteTree),
        Coverage::Overfull => Err(Fault::OverfullTree),
    }
}
