//! Methods 2 to 5: LZ77 under a layer of follower sets.

pub(super) mod decode;
mod encode;

pub(super) use decode::DECODER;
pub(super) use encode::ENCODER;
