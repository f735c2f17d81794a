//! Tells how well the codes of a dynamic block fit the symbols that were read with them.
//!
//! An encoder makes a block's codes the best for that block's symbols. So the more of the block is
//! counted, the better they fit, and symbols from any other block make the fit worse.

use crate::codec::code_lengths::code_lengths;
use crate::codec::deflate::decode::codes::{
    Codes, DISTANCE_SYMBOLS, END_OF_BLOCK, LITERAL_SYMBOLS,
};
use crate::codec::token::Token;

const WIDEST_CODE: u8 = 15;

/// How often each symbol occurred.
#[derive(Clone)]
pub(super) struct Counts {
    literals: [u64; LITERAL_SYMBOLS],
    distances: [u64; DISTANCE_SYMBOLS],
}

impl Default for Counts {
    fn default() -> Self {
        let mut literals = [0; LITERAL_SYMBOLS];
        literals[END_OF_BLOCK] = 1;
        Self { literals, distances: [0; DISTANCE_SYMBOLS] }
    }
}

impl Counts {
    #[inline]
    pub fn add(&mut self, token: Token) {
        match token {
            Token::Literal(byte) => self.literals[usize::from(byte)] += 1,
            Token::Match { distance, length } => {
                let symbol = if length == 258 { 28 } else { symbol_of(length - 3, 4) };
                self.literals[END_OF_BLOCK + 1 + symbol] += 1;
                self.distances[symbol_of(distance - 1, 2)] += 1;
            }
        }
    }

    /// The *misfit*: how many more bits these symbols take in `codes` than in their best codes.
    pub fn misfit(&self, codes: &Codes) -> u64 {
        let (literals, distances) = codes.widths();
        excess(&self.literals, &literals) + excess(&self.distances, &distances)
    }
}

/// Whether the misfit has fallen by more than symbols of another block could make it fall. The
/// margin turns down mostly the short ends of blocks, so it costs little.
pub(super) fn has_improved(after: u64, before: u64) -> bool {
    3 * after + 32 < before
}

/// The symbol whose range holds `number`, where ranges double in size with each `group` of symbols.
fn symbol_of(number: usize, group: usize) -> usize {
    let extra_width = (number / group).checked_ilog2().unwrap_or(0) as usize;
    extra_width * group + (number >> extra_width)
}

fn excess(counts: &[u64], widths: &[u8]) -> u64 {
    let cost = |widths: &[u8]| -> u64 {
        counts.iter().zip(widths).map(|(count, &width)| count * u64::from(width)).sum()
    };
    cost(widths).saturating_sub(cost(&code_lengths(counts, WIDEST_CODE)))
}
