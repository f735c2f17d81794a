//! Method 8, Deflate (APPNOTE 5.5, RFC 1951): LZ77 with prefix codes, in blocks.
//!
//! A block is *stored*, or coded with the *fixed* codes of the specification, or with *dynamic*
//! codes that its header describes. One code covers literals, match lengths and the end of the
//! block; a second covers distances, which reach 32 KB back. A flag marks the last block.

pub(super) mod decode;
mod encode;

pub(super) use decode::DECODER;
pub(super) use encode::ENCODER;
