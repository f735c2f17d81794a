//! `huffman` (0xE002): an optimal prefix code for blocks of 1, 2, 4, 8 or 16 bits.
//!
//! From "Compression", an extract of teaching notes that names no author, where this is called block
//! coding. The notes take each block's probability from a known source, and give no layout for a
//! stream. We count the blocks of the input, and the layout is ours. Huffman's own paper was not
//! consulted.
//!
//! # Format
//!
//! The input is cut into blocks of k bits. A block's first bit is its highest. If k is 16 and the
//! size is odd, a zero byte of padding completes the last block.
//!
//! The stream fills each byte from the low bit up, and numbers are written low bit first. γ(n), for
//! n ≥ 1 with e bits below its leading 1, is e zeros, a 1, and then those e bits as a number.
//!
//! | Field | Bits | Content |
//! |---|---|---|
//! | Block size | 3 | log₂ k, from 0 to 4 |
//! | Count | k | The number of different blocks, less 1 |
//! | Table | | An entry for each of those blocks, in ascending order |
//! | Data | | The code of each block of the input, highest bit first |
//! | Padding | 0 to 7 | Zeros |
//!
//! An entry is two numbers:
//!
//! 1. γ(its block minus the block of the entry before). Before the first entry, that is −1.
//! 2. γ(2d) if d > 0, or else γ(1 − 2d), where d is the length of its code minus that of the entry
//!    before. Before the first entry, that is k.
//!
//! Blocks must be below 2ᵏ. Lengths run from 1 to 32, and must form a complete code. The exception is
//! a lone block, whose code is the single bit 0: that bit keeps a short stream from standing for an
//! output of any size. Codes are canonical, as in Deflate. Sort the entries by length and then by
//! block; the first code is all zeros, and each later one is the one before plus 1, with zeros
//! appended up to its length.
//!
//! The encoder uses an optimal code within the limit of 32 bits, which cannot bind below nine million
//! blocks. Unless it is given a k, it takes the smallest k that gives the fewest bytes, table
//! included.
//!
//! With k = 8, `AAAABBC` has the codes `0`, `10` and `11`, and becomes `13 00 0a f8 1a 6a`. In the
//! order of the stream:
//!
//! ```text
//! 110  01000000  0000001010000 0001111  1 010  1 1  0 0 0 0 10 10 11  0
//! k=8  3 blocks  A: γ(66)      γ(15)    B      C    data              padding
//! ```
//!
//! # Units
//!
//! Both sides work on units: a 16-bit block, or else a whole byte, whose code is the codes of its
//! blocks in a row. So small blocks are as quick as bytes.

mod decode;
mod encode;
mod table;

pub(crate) use decode::DECODER;
pub(crate) use encode::ENCODER;
