//! `lz78`: the input's bits cut into phrases, each an earlier phrase and one more bit.
//!
//! Each is written as how many phrases back the earlier one is, and then the bit.
//!
//! Phrases form a tree. Its node 0 is the empty phrase, and phrase number `i` is node `i + 1`.

mod decode;
mod encode;

pub(crate) use decode::DECODER;
pub(crate) use encode::ENCODER;

/// After this many phrases, both sides forget them all.
const PHRASE_LIMIT: u32 = 1 << 20;
const ROOT: u32 = 0;

/// The bits of a phrase's back-reference and last bit together.
fn code_width(number: u32) -> u32 {
    u32::BITS - number.leading_zeros() + 1
}

/// Turns a parent's node into the back-reference of phrase `number`, and the reverse.
fn mirror(number: u32, value: u32) -> u32 {
    if value == ROOT { ROOT } else { number + 1 - value }
}
