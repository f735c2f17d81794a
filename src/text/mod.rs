//! Text as old systems wrote it: code pages, DOS line endings, and safe display.

mod dos;
mod encoding;
#[doc(hidden)]
pub mod figures;
mod guess;
mod printable;
mod records;

pub use dos::detect;
pub(crate) use dos::{TextConverter, TextDetector};
pub use encoding::{Encoding, UnknownEncoding};
pub use printable::{path_text, printable, printable_block};
pub(crate) use printable::{printable_path, unspelled};
pub(crate) use records::RecordReader;
