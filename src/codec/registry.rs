//! Which decoder and encoder each method has. No codec imports this module.

use super::decoder::DecoderKind;
use super::encoder::EncoderKind::{self, Unsupported as NoEncoder};
use super::experimental::{chunk7, huffman, lz78, mespotine, mespotine_bits, recurrence, rle};
use super::method::Method;
use super::{dcl, deflate, implode, later, reduce, shrink, store};

impl Method {
    /// Whether this build can decompress the method.
    pub fn can_decompress(self) -> bool {
        !matches!(self.decoder(), DecoderKind::Unsupported)
    }

    /// Whether this build can compress with the method.
    pub fn can_compress(self) -> bool {
        !matches!(self.encoder(), EncoderKind::Unsupported)
    }

    pub(crate) fn decoder(self) -> DecoderKind {
        self.codec().0
    }

    pub(crate) fn encoder(self) -> EncoderKind {
        self.codec().1
    }

    fn codec(self) -> (DecoderKind, EncoderKind) {
        match self {
            Self::STORE => (DecoderKind::Stored, store::ENCODER),
            Self::SHRINK => (shrink::DECODER, shrink::ENCODER),
            Self::REDUCE1 | Self::REDUCE2 | Self::REDUCE3 | Self::REDUCE4 => {
                (reduce::DECODER, reduce::ENCODER)
            }
            Self::IMPLODE => (implode::DECODER, implode::ENCODER),
            Self::DEFLATE => (deflate::DECODER, deflate::ENCODER),
            Self::DEFLATE64 => (later::deflate64::DECODER, NoEncoder),
            Self::DCL_IMPLODE => (dcl::DECODER, NoEncoder),
            Self::BZIP2 => (later::bzip2::DECODER, NoEncoder),
            Self::LZMA => (later::lzma::DECODER, NoEncoder),
            Self::ZSTD | Self::ZSTD_OLD => (later::zstd::DECODER, NoEncoder),
            Self::XZ => (later::xz::DECODER, NoEncoder),
            Self::PPMD => (later::ppmd::DECODER, NoEncoder),
            Self::RECURRENCE => (recurrence::DECODER, recurrence::ENCODER),
            Self::HUFFMAN => (huffman::DECODER, huffman::ENCODER),
            Self::LZ78 => (lz78::DECODER, lz78::ENCODER),
            Self::RLE => (rle::DECODER, rle::ENCODER),
            Self::MESPOTINE => (mespotine::DECODER, mespotine::ENCODER),
            Self::MESPOTINE_BITS => (mespotine_bits::DECODER, mespotine_bits::ENCODER),
            Self::CHUNK7 => (chunk7::DECODER, chunk7::ENCODER),
            _ => (DecoderKind::Unsupported, NoEncoder),
        }
    }
}
