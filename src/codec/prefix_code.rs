//! Decodes the prefix codes of Implode and DCL: canonical codes with every bit inverted.
//!
//! APPNOTE 5.3.8 builds these "Shannon-Fano trees" from the longest code down, which comes to the
//! same for a complete code.

use super::bit_reader::Lookahead;
use super::canonical::{Canonical, Coverage, Polarity};
use super::fault::Fault;

/// A symbol in the high byte, and the width of its code in the low one.
#[derive(Clone, Copy, PartialEq, Eq)]
struct TableCode(u16);

impl TableCode {
    /// Stands for the codes that are too long for the table.
    const LONG: Self = Self(0);

    #[inline]
    fn new(symbol: usize, width: u32) -> Self {
        Self(u16::from_le_bytes([width as u8, symbol as u8]))
    }
}

/// A complete code for up to 256 symbols. `SLOTS` is a power of two: a code of up to that many
/// bits takes one look-up, and a longer one, which is rare by its nature, a short search.
#[derive(Clone)]
pub(super) struct PrefixCode<const SLOTS: usize> {
    /// By the next bits of input.
    table: [TableCode; SLOTS],
    code: Canonical,
}

impl<const SLOTS: usize> Default for PrefixCode<SLOTS> {
    fn default() -> Self {
        Self { table: [TableCode::LONG; SLOTS], code: Canonical::default() }
    }
}

impl<const SLOTS: usize> PrefixCode<SLOTS> {
    /// Becomes the code in which symbol `n` has `widths[n]` bits, from 1 to 16.
    pub fn assign(&mut self, widths: &[u8]) -> Result<(), Fault> {
        match self.code.assign(widths) {
            Coverage::Incomplete => return Err(Fault::IncompleteTree),
            Coverage::Overfull => return Err(Fault::OverfullTree),
            Coverage::Complete => {}
        }
        self.code.fill(&mut self.table, Polarity::Inverted, TableCode::LONG, TableCode::new);
        Ok(())
    }

    /// The symbol and width of the code that `bits` start with, if it takes one look-up.
    #[inline]
    pub fn look_up(&self, bits: u64) -> Option<(usize, u32)> {
        Some(self.quick_entry(bits)).filter(|(_, width)| *width != 0)
    }

    /// Like `look_up`, with a width of 0 for a code that is too long.
    #[inline]
    pub fn quick_entry(&self, bits: u64) -> (usize, u32) {
        let [width, symbol] = self.table[bits as usize % SLOTS].0.to_le_bytes();
        (symbol.into(), width.into())
    }

    /// Takes one code, and returns its symbol.
    #[inline(always)]
    pub fn read(&self, ahead: &mut Lookahead) -> usize {
        let TableCode(entry) = match self.table[ahead.peek() as usize % SLOTS] {
            TableCode::LONG => self.search(ahead.peek()),
            entry => entry,
        };
        // A shift looks at six bits anyway, so it need not wait for this mask.
        ahead.take(u32::from(entry) % 64);
        usize::from(entry >> 8)
    }

    #[cold]
    fn search(&self, bits: u64) -> TableCode {
        let found = self.code.search(bits, Polarity::Inverted, SLOTS.ilog2());
        let (symbol, width) = found.expect("the code is complete");
        TableCode::new(symbol, width)
    }
}
