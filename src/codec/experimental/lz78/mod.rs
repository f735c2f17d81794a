//! `lz78` (0xE003): the input's bits cut into phrases, each an earlier phrase and one more bit.
//!
//! From the examples of "Lempel-Ziv" in "Compression", an extract of teaching notes that names no
//! author. Ziv and Lempel's own paper of 1978 was not consulted.
//!
//! # Format
//!
//! Each phrase is the shortest string of bits, from where the last one ended, that is not yet a
//! phrase. Phrases are numbered from 0, and number i is written as two fields:
//!
//! | Field | Bits | Content |
//! |---|---|---|
//! | Reference | As many as i has in binary: none for 0, 1 for 1, 2 for 2 and 3 | How many phrases back the earlier one is, or 0 for none |
//! | Last bit | 1 | The bit that follows the earlier phrase |
//!
//! Fields are written highest bit first and fill each byte from the top; zeros pad the last. If the
//! input ends before a new phrase is complete, the remainder equals a known phrase, and is written
//! like a new one. Anywhere else a repeated phrase is an error, as is a reference greater than i.
//!
//! After phrase 1,048,575 both sides forget all phrases. The next is number 0, and no padding comes
//! between.
//!
//! `usa` is `0 01 011 111 0010 0111 1100 1010 00010 00111`, or `2f 93 e5 08 e0`.
//!
//! # Beside the notes
//!
//! - They never forget a phrase. We do, to bound memory.
//! - They end with a string of bits, so the packing into bytes is ours.
//! - They give no rule for the remainder, but their example `information` ends as ours does.
//!
//! # The tree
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
