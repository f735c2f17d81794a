//! Method 8, through other crates.

mod decode;
mod encode;

pub(super) use decode::DECODER;
pub(super) use encode::ENCODER;
