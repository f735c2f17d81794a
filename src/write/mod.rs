//! Builds archives: member by member with a [`Writer`], or from files on disk with [`create`].
//!
//! ```
//! use std::io::Cursor;
//!
//! use oldzip::codec::Method;
//! use oldzip::write::{NewMember, WriteOptions, Writer};
//!
//! let mut writer = Writer::new(Vec::new(), WriteOptions::new().compression(Method::IMPLODE));
//! let added = writer.add(&NewMember::file("ECHO.TXT"), Cursor::new("hello ".repeat(100)))?;
//! assert_eq!(added.method(), Method::IMPLODE);
//! let zip: Vec<u8> = writer.finish()?;
//! assert!(zip.len() < 600);
//! # Ok::<(), oldzip::Error>(())
//! ```

mod added;
#[cfg(any(unix, windows))]
mod create;
mod headers;
#[cfg(any(unix, windows))]
mod inputs;
mod member;
mod names;
mod options;
mod pack;
mod spool;
#[cfg(any(unix, windows))]
mod staged;
mod writer;

pub use added::{Added, WriteNote};
#[cfg(any(unix, windows))]
pub use create::{CreateOptions, Created, create};
pub(crate) use headers::MemberHeaders;
pub use member::NewMember;
pub(crate) use names::with_safe_names;
pub use options::WriteOptions;
pub(crate) use pack::{Packed, ends_the_archive};
#[cfg(any(unix, windows))]
pub(crate) use staged::{StagedFile, is_same_file};
pub use writer::Writer;
