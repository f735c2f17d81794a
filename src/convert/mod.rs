//! Repacks an old archive so that today's tools open it.
//!
//! ```
//! use oldzip::convert::{ConvertOptions, convert};
//! use oldzip::{Archive, Method};
//!
//! let folder = tempfile::tempdir()?;
//! let old = Archive::open("fixtures/sample.zip")?;
//! let converted = convert(&old, folder.path().join("new.zip"), &ConvertOptions::default())?;
//! assert!(converted.is_written());
//! assert_eq!(converted.members()[0].method(), Method::DEFLATE);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(any(unix, windows))]
mod file;
#[cfg(any(unix, windows))]
mod mirror;
mod options;
mod repack;
#[cfg(any(unix, windows))]
mod reread;

#[cfg(any(unix, windows))]
pub use file::convert;
#[cfg(any(unix, windows))]
pub use mirror::Mirror;
pub use options::ConvertOptions;
pub(crate) use repack::repack;
pub use repack::{Converted, convert_to};
