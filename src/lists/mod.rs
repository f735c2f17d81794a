//! Lists of paths, passwords, checksums, hashes and bad sectors, read as people save them.
//!
//! A list may be in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or in a legacy code
//! page. Lines end in CR LF, LF or CR. Blank lines and a closing Ctrl-Z are passed over. Each
//! reader is an iterator that holds one line at a time. A line that cannot be read is a
//! [`LineError`], and the lines after it still come. Only a [`Mapfile`] is read, or refused, whole.
//!
//! A list may never end, so each has a largest size. Passwords and mapfiles may have 64 MiB and two
//! million lines, and the others 512 MiB and twenty million. Beyond that comes a last error.

mod error;
mod form;
mod hashes;
mod lines;
mod mapfile;
mod passwords;
mod paths;
mod sfv;
mod size;
#[cfg(any(unix, windows))]
mod sums;

pub use error::{LineError, LineFault};
#[cfg(any(unix, windows))]
pub(crate) use hashes::ListName;
pub use hashes::{ListedHash, hashes};
pub use mapfile::Mapfile;
pub use passwords::passwords;
pub use paths::paths;
pub use sfv::{Checksum, checksums};
#[cfg(feature = "cli")]
pub(crate) use size::ArchiveOrList;
#[cfg(any(unix, windows))]
pub(crate) use sums::{Sum, sums};
