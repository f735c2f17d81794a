//! Canonical prefix codes, which a stream describes by the width of each symbol's code alone.
//!
//! Codes are handed out in counting order: shorter ones first, and among equals the lower symbol
//! first (RFC 1951 3.2.2). Widths of 2, 1, 3 and 3 give the codes `10`, `0`, `110` and `111`.
//! A code travels highest bit first, so a table that is indexed by the next bits of input holds it
//! mirrored.

use std::cmp::Ordering;

/// The widest code: Implode's. Deflate stops at 15.
const WIDEST: usize = 16;
/// The largest alphabet: Deflate's literals and lengths.
const MOST_SYMBOLS: usize = 288;
/// The most bits that index a table.
const MIRROR_WIDTH: usize = 12;

/// Each number of `MIRROR_WIDTH` bits, backwards. x86 has no instruction for that.
static MIRRORED: [u16; 1 << MIRROR_WIDTH] = {
    let mut table = [0; 1 << MIRROR_WIDTH];
    let mut number = 0;
    while number < table.len() {
        table[number] = (number as u16).reverse_bits() >> (16 - MIRROR_WIDTH);
        number += 1;
    }
    table
};

/// How the codes cover the patterns of bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Coverage {
    /// Some patterns start with no code.
    Incomplete,
    Complete,
    /// The widths ask for more codes than there are.
    Overfull,
}

/// Whether a stream holds the bits of its codes as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Polarity {
    Plain,
    Inverted,
}

impl Polarity {
    #[inline]
    fn apply(self, bits: u32) -> u32 {
        if self == Self::Inverted { !bits } else { bits }
    }
}

/// The symbols of one code, in the order of their codes.
#[derive(Clone)]
pub(super) struct Canonical {
    sorted: [u16; MOST_SYMBOLS],
    /// For each width, its first code and that code's place in `sorted`.
    first_code: [u32; WIDEST + 2],
    first_index: [u16; WIDEST + 2],
}

impl Default for Canonical {
    fn default() -> Self {
        Self {
            sorted: [0; MOST_SYMBOLS],
            first_code: [0; WIDEST + 2],
            first_index: [0; WIDEST + 2],
        }
    }
}

impl Canonical {
    /// Becomes the code in which symbol `n` has `widths[n]` bits, or no code if that is 0.
    pub fn assign(&mut self, widths: &[u8]) -> Coverage {
        // Unused symbols are weeded out without a branch, and then cost nothing more.
        let (mut used, mut count) = ([0_u16; MOST_SYMBOLS], 0);
        for (symbol, &width) in widths.iter().enumerate() {
            used[count] = (symbol as u16) << 5 | u16::from(width);
            count += usize::from(width != 0);
        }
        let mut counts = [0_u32; 32];
        for &symbol in &used[..count] {
            counts[usize::from(symbol % 32)] += 1;
        }
        let mut next_index = [0_u32; 32];
        for width in 1..=WIDEST {
            self.first_code[width + 1] = (self.first_code[width] + counts[width]) << 1;
            self.first_index[width + 1] = self.first_index[width] + counts[width] as u16;
            next_index[width] = self.first_index[width].into();
        }
        for &symbol in &used[..count] {
            let index = &mut next_index[usize::from(symbol % 32)];
            self.sorted[*index as usize] = symbol >> 5;
            *index += 1;
        }
        match self.first_code[WIDEST + 1].cmp(&(2 << WIDEST)) {
            Ordering::Less => Coverage::Incomplete,
            Ordering::Equal => Coverage::Complete,
            Ordering::Greater => Coverage::Overfull,
        }
    }

    /// The number of symbols that have a code.
    pub fn count(&self) -> usize {
        self.first_index[WIDEST + 1].into()
    }

    /// The widths that `assign` took.
    pub fn widths<const SYMBOLS: usize>(&self) -> [u8; SYMBOLS] {
        let mut widths = [0; SYMBOLS];
        for width in 1..=WIDEST {
            self.symbols(width)
                .iter()
                .for_each(|&symbol| widths[usize::from(symbol)] = width as u8);
        }
        widths
    }

    /// The symbols whose codes have `width` bits.
    #[inline]
    pub fn symbols(&self, width: usize) -> &[u16] {
        &self.sorted[self.first_index[width].into()..self.first_index[width + 1].into()]
    }

    /// Fills a table, of a power of two slots, that is indexed by the next bits of input. Slots
    /// that start with no code, or with one too wide for the table, get `absent`.
    #[inline]
    pub fn fill<E: Copy, const SLOTS: usize>(
        &self,
        table: &mut [E; SLOTS],
        polarity: Polarity,
        absent: E,
        entry: impl Fn(usize, u32) -> E,
    ) {
        const { assert!(SLOTS.is_power_of_two() && SLOTS <= MIRRORED.len()) };
        table[0] = absent;
        // The table grows a bit at a time: doubling it repeats all the shorter codes in one copy.
        for width in 1..=SLOTS.ilog2() as usize {
            let half = 1 << (width - 1);
            table.copy_within(..half, half);
            for (bits, symbol) in self.codes(width, polarity) {
                table[bits % SLOTS] = entry(symbol, width as u32);
            }
        }
    }

    /// The codes of `width` bits, as a reader would take them, with their symbols in rising order.
    #[inline]
    pub fn codes(
        &self,
        width: usize,
        polarity: Polarity,
    ) -> impl DoubleEndedIterator<Item = (usize, usize)> {
        let first = self.first_code[width];
        self.symbols(width).iter().enumerate().map(move |(rank, &symbol)| {
            let code = (polarity.apply(first + rank as u32) as usize) << (MIRROR_WIDTH - width);
            (MIRRORED[code % MIRRORED.len()].into(), symbol.into())
        })
    }

    /// The symbol and width of the code that `bits` start with, if it is wider than `narrower`.
    #[inline]
    pub fn search(&self, bits: u64, polarity: Polarity, narrower: u32) -> Option<(usize, u32)> {
        let code = u32::from((polarity.apply(bits as u32) as u16).reverse_bits());
        (narrower as usize + 1..=WIDEST).find_map(|width| {
            let rank = (code >> (WIDEST - width)).wrapping_sub(self.first_code[width]);
            Some((usize::from(*self.symbols(width).get(rank as usize)?), width as u32))
        })
    }
}
