//! The methods that PKWARE has given a number. Our own are in `experimental`.

use super::decoder::DecoderKind::{self, Unsupported as NoDecoder};
use super::encoder::EncoderKind::Unsupported as NoEncoder;
use super::method::method_table;
use super::{dcl, deflate, implode, later, reduce, shrink, store};

method_table! {
    /// No compression.
    STORE = 0, "store", DecoderKind::Stored, store::ENCODER;
    /// LZW with partial clearing, from PKZIP 0.8 to 1.1.
    SHRINK = 1, "shrink", shrink::DECODER, shrink::ENCODER;
    /// Reduce with factor 1, from PKZIP 0.8 to 0.92.
    REDUCE1 = 2, "reduce1", reduce::DECODER, reduce::ENCODER;
    /// Reduce with factor 2.
    REDUCE2 = 3, "reduce2", reduce::DECODER, reduce::ENCODER;
    /// Reduce with factor 3.
    REDUCE3 = 4, "reduce3", reduce::DECODER, reduce::ENCODER;
    /// Reduce with factor 4, the usual one.
    REDUCE4 = 5, "reduce4", reduce::DECODER, reduce::ENCODER;
    /// LZ77 with prefix codes, from PKZIP 1.01 to 1.1.
    IMPLODE = 6, "implode", implode::DECODER, implode::ENCODER;
    /// Reserved for a method that PKZIP never shipped.
    TOKENIZE = 7, "tokenize", NoDecoder, NoEncoder;
    /// The method of PKZIP 2, which every tool reads.
    DEFLATE = 8, "deflate", deflate::DECODER, deflate::ENCODER;
    /// Deflate with a 64 KB window. Needs the `deflate64` feature.
    DEFLATE64 = 9, "deflate64", later::deflate64::DECODER, NoEncoder;
    /// The implode of PKWARE's Data Compression Library, unrelated to method 6.
    DCL_IMPLODE = 10, "dcl", dcl::DECODER, NoEncoder;
    /// bzip2. Needs the `bzip2` feature.
    BZIP2 = 12, "bzip2", later::bzip2::DECODER, NoEncoder;
    /// LZMA. Needs the `lzma` feature.
    LZMA = 14, "lzma", later::lzma::DECODER, NoEncoder;
    /// IBM z/OS CMPSC. Not readable.
    CMPSC = 16, "cmpsc", NoDecoder, NoEncoder;
    /// IBM TERSE. Not readable.
    TERSE = 18, "terse", NoDecoder, NoEncoder;
    /// IBM LZ77. Not readable.
    IBM_LZ77 = 19, "ibm-lz77", NoDecoder, NoEncoder;
    /// Zstandard under its former number. Needs the `zstd` feature.
    ZSTD_OLD = 20, "zstd-old", later::zstd::DECODER, NoEncoder;
    /// Zstandard. Needs the `zstd` feature.
    ZSTD = 93, "zstd", later::zstd::DECODER, NoEncoder;
    /// WinZip's MP3 recompression. Not readable.
    MP3 = 94, "mp3", NoDecoder, NoEncoder;
    /// XZ. Needs the `lzma` feature.
    XZ = 95, "xz", later::xz::DECODER, NoEncoder;
    /// WinZip's JPEG recompression. Not readable.
    JPEG = 96, "jpeg", NoDecoder, NoEncoder;
    /// WavPack. Not readable.
    WAVPACK = 97, "wavpack", NoDecoder, NoEncoder;
    /// PPMd variant I. Needs the `ppmd` feature.
    PPMD = 98, "ppmd", later::ppmd::DECODER, NoEncoder;
}
