//! Codecs from papers, under method numbers of our own. `docs/experimental-methods.md` specifies
//! them. A number keeps its format for good: a changed format takes a new one.

pub(super) mod chunk7;
pub(super) mod huffman;
pub(super) mod lz78;
pub(super) mod mespotine;
pub(super) mod mespotine_bits;
pub(super) mod recurrence;
pub(super) mod rle;
mod shared;
