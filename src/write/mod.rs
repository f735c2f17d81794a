//! Builds archives: member by member with a [`Writer`], or from files on disk with [`create`].
//!
//! A [`NewMember`] describes a member. Its content is *packed*, that is compressed into a spool,
//! and only then are its headers and data written. A *raw copy* skips the packing, and takes the
//! data as another archive stores it.
//!
//! A packed member uses no more of the format than it needs. With a method from 0 to 6, and a name
//! and comment in ASCII, it has nothing that PKUNZIP 1.10 does not know: it states version 1.0, and
//! gets neither a data descriptor nor an extra field of ours. Any other name or comment is marked
//! as UTF-8.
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
#[cfg(any(unix, windows))]
mod dos;
mod fields;
mod headers;
#[cfg(any(unix, windows))]
mod inputs;
mod member;
mod names;
mod options;
mod pack;
mod raw_copy;
mod repacked;
mod spool;
#[cfg(any(unix, windows))]
mod staged;
mod writer;

pub use added::{Added, WriteNote};
#[cfg(any(unix, windows))]
pub use create::{CreateOptions, Created, create};
pub use member::NewMember;
pub(crate) use names::with_safe_names;
pub use options::WriteOptions;
pub(crate) use pack::{Packed, ends_the_archive};
pub(crate) use raw_copy::RawCopy;
pub(crate) use repacked::shorten_comment;
#[cfg(any(unix, windows))]
pub(crate) use staged::StagedFile;
pub use writer::Writer;
