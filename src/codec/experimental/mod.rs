//! Codecs from papers, under method numbers of our own. `docs/experimental-methods.md` specifies
//! them. A number keeps its format for good: a changed format takes a new one.

mod chunk7;
mod huffman;
mod lz78;
mod mespotine;
mod mespotine_bits;
mod recurrence;
mod rle;
mod shared;

use super::method::method_table;

method_table! {
    /// James A. Riechel's bitmaps of where a byte recurs. Only oldzip reads it.
    RECURRENCE = 0xE001, "recurrence", recurrence::DECODER, recurrence::ENCODER;
    /// An optimal prefix code for blocks of 1 to 16 bits. Only oldzip reads it.
    HUFFMAN = 0xE002, "huffman", huffman::DECODER, huffman::ENCODER;
    /// Lempel and Ziv's 1978 method, over bits. Only oldzip reads it.
    LZ78 = 0xE003, "lz78", lz78::DECODER, lz78::ENCODER;
    /// Plain run-length coding. Only oldzip reads it.
    RLE = 0xE004, "rle", rle::DECODER, rle::ENCODER;
    /// Meo Mespotine's run-length coding, which adds at most 32 bytes. Only oldzip reads it.
    MESPOTINE = 0xE005, "mespotine", mespotine::DECODER, mespotine::ENCODER;
    /// Meo Mespotine's run-length coding, over bits. Only oldzip reads it.
    MESPOTINE_BITS = 0xE006, "mespotine-bits", mespotine_bits::DECODER, mespotine_bits::ENCODER;
    /// Isaac Shiells Thomas's runs and packing, for bytes below 0x80. Only oldzip reads it.
    CHUNK7 = 0xE007, "chunk7", chunk7::DECODER, chunk7::ENCODER;
}

/// What is wrong with a stream of an experimental method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Flaw {
    #[error("bits that should be padding are not zero")]
    Padding,
    #[error("a bitmap has no byte before it")]
    StrayBitmap,
    #[error("the block size is not 1, 2, 4, 8 or 16 bits")]
    BlockSize,
    #[error("the table of code lengths is not that of a complete code")]
    CodeTable,
    #[error("a code is not in the table")]
    UnknownCode,
    #[error("a phrase refers to one that does not exist")]
    UnknownPhrase,
    #[error("a phrase is defined twice")]
    RepeatedPhrase,
}
