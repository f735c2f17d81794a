//! `huffman`: an optimal prefix code for blocks of 1, 2, 4, 8 or 16 bits.
//!
//! Both sides work on units: a 16-bit block, or else a whole byte, whose code is the codes of its
//! blocks in a row. So small blocks are as quick as bytes.

mod decode;
mod encode;
mod table;

pub(super) use decode::DECODER;
pub(super) use encode::ENCODER;
