//! Compression methods on plain bytes, with no archive around them.
//!
//! Most of these streams have no end marker and no checksum: keep the original size, and a CRC if
//! you need one.
//!
//! ```
//! use oldzip::codec::{Method, compress, decompress};
//!
//! let text = b"to be or not to be, to be or not to be";
//! let packed = compress(Method::SHRINK, text)?;
//! let unpacked = decompress(packed.format(), packed.bytes(), text.len() as u64)?;
//! assert_eq!(unpacked, text);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each layer imports only from those above it here.
//
// | Layer | Modules |
// |---|---|
// | Names | `method`, `settings`, `fault` |
// | Bits | `bit_reader`, `bit_writer` |
// | Interfaces | `decoder`, `encoder`, and `token` for the LZ77 methods |
// | Shared parts | `window`, `canonical`, `prefix_code`, `code_lengths`, `match_finder` |
// | Codecs | `store`, `shrink`, `reduce`, `implode`, `dcl`, `deflate`, `later`, `experimental` |
// | By method | `registry` for decoders and encoders, `tables` for reading tokens |
// | Whole streams | `pool`, `engine`, `decompressor`, `compressor`, `rules`, `resync` |

mod bit_reader;
mod bit_writer;
mod canonical;
mod code_lengths;
mod compressor;
mod dcl;
pub(crate) mod decoder;
mod decompressor;
mod deflate;
pub(crate) mod encoder;
mod engine;
mod experimental;
pub(crate) mod fault;
mod implode;
mod later;
mod match_finder;
mod method;
mod pool;
mod prefix_code;
mod reduce;
mod registry;
pub(crate) mod resync;
pub(crate) mod rules;
mod settings;
pub(crate) mod shrink;
mod store;
pub(crate) mod tables;
pub(crate) mod token;
mod window;

pub(crate) use compressor::encode;
pub use compressor::{Compressed, compress};
pub use decompressor::{DecodeError, Decompressor, decompress};
pub use encoder::EncodeError;
pub use method::Method;
pub use settings::{BlockBits, Compression, ImplodeVariant, ShrinkWidth, StreamFormat};
