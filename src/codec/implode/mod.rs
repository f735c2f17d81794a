//! Method 6: LZ77 with two or three prefix codes.

pub(super) mod decode;
mod encode;

pub(super) use decode::DECODER;
pub(super) use encode::ENCODER;
