//! Method 1: LZW with partial clearing.

mod decode;
mod encode;

pub(super) use decode::DECODER;
pub(super) use encode::ENCODER;
