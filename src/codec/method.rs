//! The numbers and names of the compression methods (APPNOTE 4.4.5).

use std::fmt;

/// A compression method, by its ZIP method number. Any number is a `Method`, known or not.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Method(u16);

/// Declares a `Method` constant for each row, and the list of all `NAMES`.
macro_rules! methods {
    ($($(#[$doc:meta])* $constant:ident = $number:literal, $name:literal;)*) => {
        impl Method {
            $($(#[$doc])* pub const $constant: Self = Self($number);)*
        }

        const NAMES: &[(Method, &str)] = &[$((Method::$constant, $name)),*];
    };
}

methods! {
    /// No compression.
    STORE = 0, "store";
    /// LZW with partial clearing, from PKZIP 0.8 to 1.1.
    SHRINK = 1, "shrink";
    /// Reduce with factor 1, from PKZIP 0.8 to 0.92.
    REDUCE1 = 2, "reduce1";
    /// Reduce with factor 2.
    REDUCE2 = 3, "reduce2";
    /// Reduce with factor 3.
    REDUCE3 = 4, "reduce3";
    /// Reduce with factor 4, the usual one.
    REDUCE4 = 5, "reduce4";
    /// LZ77 with prefix codes, from PKZIP 1.01 to 1.1.
    IMPLODE = 6, "implode";
    /// Reserved for a method that PKZIP never shipped.
    TOKENIZE = 7, "tokenize";
    /// The method of PKZIP 2, which every tool reads.
    DEFLATE = 8, "deflate";
    /// Deflate with a 64 KB window. Needs the `deflate64` feature.
    DEFLATE64 = 9, "deflate64";
    /// The implode of PKWARE's Data Compression Library, unrelated to method 6.
    DCL_IMPLODE = 10, "dcl";
    /// bzip2. Needs the `bzip2` feature.
    BZIP2 = 12, "bzip2";
    /// LZMA. Needs the `lzma` feature.
    LZMA = 14, "lzma";
    /// IBM z/OS CMPSC. Not readable.
    CMPSC = 16, "cmpsc";
    /// IBM TERSE. Not readable.
    TERSE = 18, "terse";
    /// IBM LZ77. Not readable.
    IBM_LZ77 = 19, "ibm-lz77";
    /// Zstandard under its former number. Needs the `zstd` feature.
    ZSTD_OLD = 20, "zstd-old";
    /// Zstandard. Needs the `zstd` feature.
    ZSTD = 93, "zstd";
    /// WinZip's MP3 recompression. Not readable.
    MP3 = 94, "mp3";
    /// XZ. Needs the `lzma` feature.
    XZ = 95, "xz";
    /// WinZip's JPEG recompression. Not readable.
    JPEG = 96, "jpeg";
    /// WavPack. Not readable.
    WAVPACK = 97, "wavpack";
    /// PPMd variant I. Needs the `ppmd` feature.
    PPMD = 98, "ppmd";
    /// James A. Riechel's bitmaps of where a byte recurs. Only oldzip reads it.
    RECURRENCE = 0xE001, "recurrence";
    /// An optimal prefix code for blocks of 1 to 16 bits. Only oldzip reads it.
    HUFFMAN = 0xE002, "huffman";
    /// Lempel and Ziv's 1978 method, over bits. Only oldzip reads it.
    LZ78 = 0xE003, "lz78";
    /// Plain run-length coding. Only oldzip reads it.
    RLE = 0xE004, "rle";
    /// Meo Mespotine's run-length coding, which adds at most 32 bytes. Only oldzip reads it.
    MESPOTINE = 0xE005, "mespotine";
    /// Meo Mespotine's run-length coding, over bits. Only oldzip reads it.
    MESPOTINE_BITS = 0xE006, "mespotine-bits";
    /// Isaac Shiells Thomas's runs and packing, for bytes below 0x80. Only oldzip reads it.
    CHUNK7 = 0xE007, "chunk7";
}

/// The numbers from here up are not PKWARE's but our own.
const FIRST_EXPERIMENTAL: Method = Method::RECURRENCE;

impl Method {
    /// The method with this number in a ZIP header.
    pub const fn from_number(number: u16) -> Self {
        Self(number)
    }

    /// The method that displays as `name`, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        NAMES.iter().find(|(_, known)| known.eq_ignore_ascii_case(name)).map(|&(method, _)| method)
    }

    /// Every method that has a name, readable or not, by ascending number.
    pub fn known() -> impl Iterator<Item = Self> {
        NAMES.iter().map(|&(method, _)| method)
    }

    /// The number in a ZIP header.
    pub const fn number(self) -> u16 {
        self.0
    }

    /// The name on the command line and in reports, if the number is a known one.
    pub fn name(self) -> Option<&'static str> {
        NAMES.iter().find(|&&(method, _)| method == self).map(|&(_, name)| name)
    }

    /// Whether the number is oldzip's own, so that no other tool reads the method.
    pub fn is_experimental(self) -> bool {
        self >= FIRST_EXPERIMENTAL && self.name().is_some()
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => f.pad(name),
            None => f.pad(&format!("method-{}", self.0)),
        }
    }
}

impl fmt::Debug for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
