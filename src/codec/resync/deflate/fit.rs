//! Tells how well the codes of a dynamic block fit the symbols that were read with them.
//!
//! An encoder makes a block's codes the best for that block's symbols. So the more of the block is
//! counted, the better they fit, and symbols from any other block make the fit worse.

use crate::codec::code_lengths::code_lengths;
use crate::codec::deflate::decode::codes::{
    Codes, DISTANCE_SYMBOLS, END_OF_BLOCK, LITERAL_SYMBOLS,
};
use crate::codec::token::Token;

/// In bits (RFC 1951, 3.2.7).
const WIDEST_CODE: u8 = 15;

/// How often each symbol occurred.
#[derive(Clone)]
pub(super) struct Frequencies {
    literals: [u64; LITERAL_SYMBOLS],
    distances: [u64; DISTANCE_SYMBOLS],
}

impl Default for Frequencies {
    fn default() -> Self {
        let mut literals = [0; LITERAL_SYMBOLS];
        literals[END_OF_BLOCK] = 1;
        Self { literals, distances: [0; DISTANCE_SYMBOLS] }
    }
}

impl Frequencies {
    #[inline]
    pub fn add(&mut self, token: Token) {
        match token {
            Token::Literal(byte) => self.literals[usize::from(byte)] += 1,
            Token::Match { distance, length } => {
                // The greatest length has a symbol of its own, the last (RFC 1951, 3.2.5).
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

/// Whether the misfit `after` the rest of a block was counted is so far below the one `before` that
/// those symbols must be the block's own.
///
/// With a whole block counted, the best codes have no misfit, so the true rest takes most of it
/// away. Another block's symbols can lower it a little by chance. Hence it must fall to under a
/// third, with 32 bits to spare where it was small to begin with. Both numbers are a judgement: a
/// wider margin confirms fewer wrong codes, and turns down more true ends of blocks. Those are
/// mostly short, so little is lost with them.
pub(super) fn has_improved(after: u64, before: u64) -> bool {
    3 * after + 32 < before
}

/// The index of the length or distance symbol whose range holds `number`, counted from the least
/// value. The ranges double in size with each `group` of symbols (RFC 1951, 3.2.5).
fn symbol_of(number: usize, group: usize) -> usize {
    let extra_width = (number / group).checked_ilog2().unwrap_or(0) as usize;
    extra_width * group + (number >> extra_width)
}

/// How many more bits symbols with these `counts` take in codes of these `widths` than they need.
fn excess(counts: &[u64], widths: &[u8]) -> u64 {
    let cost = |widths: &[u8]| -> u64 {
        counts.iter().zip(widths).map(|(count, &width)| count * u64::from(width)).sum()
    };
    cost(widths).saturating_sub(cost(&code_lengths(counts, WIDEST_CODE)))
}
