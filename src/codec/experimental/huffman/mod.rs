//! `huffman`: an optimal prefix code for blocks of 1, 2, 4, 8 or 16 bits.
//!
//! The stream is the block size, a table of each block that occurs with the length of its code, and
//! then the canonical code of each block of the input.
//!
//! Both sides work on units: a 16-bit block, or else a whole byte, whose code is the codes of its
//! blocks in a row. So small blocks are as quick as bytes.

mod decode;
mod encode;
mod table;

pub(crate) use decode::DECODER;
pub(crate) use encode::ENCODER;
