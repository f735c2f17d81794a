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

mod bit_reader;
mod bit_writer;
mod canonical;
mod code_lengths;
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
#[allow(dead_code, reason = "recovery is about to call it")]
pub(crate) mod resync;
mod settings;
mod shrink;
mod store;
mod table;
pub(crate) mod tables;
pub(crate) mod token;
mod window;

pub use decompressor::{DecodeError, Decompressor, decompress};
pub use encoder::{Compressed, EncodeError, compress};
pub use method::Method;
pub use settings::{BlockBits, Compression, ImplodeVariant, ShrinkWidth, StreamFormat};
