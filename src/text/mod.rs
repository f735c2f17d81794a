//! Text as old systems wrote it: code pages, DOS line endings, and safe display.

mod dos;
mod encoding;
#[doc(hidden)]
pub mod figures;
mod fold;
mod guess;
mod likely;
mod printable;
mod records;

pub use dos::detect;
#[cfg(feature = "cli")]
pub(crate) use dos::without_dos_marks;
pub(crate) use dos::{TextConverter, TextDetector};
pub use encoding::{Encoding, UnknownEncoding};
pub(crate) use fold::folded;
pub use printable::{path_text, printable, printable_block};
pub(crate) use printable::{printable_path, unspelled};
pub(crate) use records::RecordReader;
