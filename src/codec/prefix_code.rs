//! Decodes the prefix codes of Implode and DCL: canonical codes with every bit inverted.

use std::cmp::Ordering;
use std::ops::Range;

use super::bit_reader::Lookahead;
use super::fault::Fault;

const LONGEST: usize = 16;

/// A symbol in the high byte, and the width of its code in the low one.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Entry(u16);

impl Entry {
    /// Stands for the codes that are too long for the table.
    const LONG: Self = Self(0);

    fn new(symbol: u8, width: usize) -> Self {
        Self(u16::from_le_bytes([width as u8, symbol]))
    }
}

/// A complete code for up to 256 symbols. `SLOTS` is a power of two: a code of up to that many
/// bits takes one look-up, and a longer one, which is rare by its nature, a short search.
#[derive(Clone)]
pub(super) struct PrefixCode<const SLOTS: usize> {
    /// By the next bits of input.
    table: [Entry; SLOTS],
    /// The symbols in the order of their codes.
    sorted: [u8; 256],
    /// For each width, its first code and that code's place in `sorted`.
    first_code: [u32; LONGEST + 2],
    first_index: [u16; LONGEST + 2],
}

impl<const SLOTS: usize> Default for PrefixCode<SLOTS> {
    fn default() -> Self {
        Self {
            table: [Entry::LONG; SLOTS],
            sorted: [0; 256],
            first_code: [0; LONGEST + 2],
            first_index: [0; LONGEST + 2],
        }
    }
}

impl<const SLOTS: usize> PrefixCode<SLOTS> {
    const TABLE_BITS: usize = SLOTS.ilog2() as usize;

    /// Becomes the code in which symbol `n` has `widths[n]` bits, from 1 to 16.
    pub fn assign(&mut self, widths: &[u8]) -> Result<(), Fault> {
        let mut counts = [0_u16; LONGEST + 1];
        for &width in widths {
            counts[usize::from(width)] += 1;
        }
        for (width, &count) in counts.iter().enumerate().skip(1) {
            self.first_code[width + 1] = (self.first_code[width] + u32::from(count)) << 1;
            self.first_index[width + 1] = self.first_index[width] + count;
        }
        match self.first_code[LONGEST + 1].cmp(&(2 << LONGEST)) {
            Ordering::Less => return Err(Fault::IncompleteTree),
            Ordering::Greater => return Err(Fault::OverfullTree),
            Ordering::Equal => {}
        }
        let mut next_index = self.first_index;
        for (symbol, &width) in widths.iter().enumerate() {
            let index = &mut next_index[usize::from(width)];
            self.sorted[usize::from(*index)] = symbol as u8;
            *index += 1;
        }
        self.fill_table();
        Ok(())
    }

    /// Grows the table a bit at a time: doubling it repeats all the shorter codes in one copy.
    fn fill_table(&mut self) {
        self.table[0] = Entry::LONG;
        for width in 1..=Self::TABLE_BITS {
            let half = 1 << (width - 1);
            self.table.copy_within(..half, half);
            for (code, &symbol) in (self.first_code[width]..).zip(&self.sorted[self.indices(width)])
            {
                let slot = (!code as u16).reverse_bits() >> (LONGEST - width);
                self.table[usize::from(slot) % SLOTS] = Entry::new(symbol, width);
            }
        }
    }

    fn indices(&self, width: usize) -> Range<usize> {
        self.first_index[width].into()..self.first_index[width + 1].into()
    }

    /// Takes one code, and returns its symbol.
    #[inline(always)]
    pub fn read(&self, ahead: &mut Lookahead) -> usize {
        let Entry(entry) = match self.table[ahead.peek() as usize % SLOTS] {
            Entry::LONG => self.search(ahead.peek()),
            entry => entry,
        };
        // A shift looks at six bits anyway, so it need not wait for this mask.
        ahead.take(u32::from(entry) % 64);
        usize::from(entry >> 8)
    }

    #[cold]
    fn search(&self, bits: u64) -> Entry {
        let code = u32::from((!bits as u16).reverse_bits());
        let of_width = |width: usize| {
            let rank = (code >> (LONGEST - width)).wrapping_sub(self.first_code[width]);
            let symbol = self.sorted[self.indices(width)].get(rank as usize)?;
            Some(Entry::new(*symbol, width))
        };
        (Self::TABLE_BITS + 1..=LONGEST).find_map(of_width).expect("the code is complete")
    }
}
