//! Gets files out of old PKZIP archives: Shrink, Reduce and Implode, and everything since.
//!
//! ```
//! use oldzip::Archive;
//!
//! let archive = Archive::open("fixtures/sample.zip")?;
//! for entry in archive.entries() {
//!     archive.test(entry)?;
//!     println!("{} {} {}", entry.size(), entry.method(), oldzip::text::printable(entry.name()));
//! }
//! # Ok::<(), oldzip::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | List and read members | [`Archive`], with [`ReadOptions`] for passwords, encodings and limits |
//! | Put members on disk | [`extract`] |
//! | Go through many archives | [`collection`] |
//! | Read the files on a floppy, hard-disk or CD image | [`image`] |
//! | Salvage and repair a damaged archive | [`recover`] |
//! | Check loose files against CRCs | [`verify`] |
//! | Write an archive, or repack one | [`write`](mod@write), [`convert`] |
//! | Compress plain bytes, or compare methods | [`codec`], [`analyze`] |
//!
//! On a target with no file system, such as `wasm32-unknown-unknown`, all that takes a path is left
//! out, and so is `analyze`, which needs a clock.

#![forbid(unsafe_code)]
// Shared modules hold helpers that only the file-system parts call. Other targets check for waste.
#![cfg_attr(not(any(unix, windows)), allow(dead_code, unused_imports))]

#[cfg(any(unix, windows))]
pub mod analyze;
mod cipher;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod codec;
#[cfg(any(unix, windows))]
pub mod collection;
pub mod convert;
mod error;
#[cfg(any(unix, windows))]
pub mod extract;
mod foreign;
mod format;
mod hash;
pub mod image;
mod limits;
pub mod lists;
mod members;
mod monitor;
mod note;
mod panics;
mod read;
pub mod recover;
#[cfg(any(unix, windows))]
mod report;
mod storage;
pub mod text;
#[cfg(any(unix, windows))]
pub mod verify;
#[doc(hidden)]
pub mod walk;
mod workers;
pub mod write;

pub use cipher::{AesStrength, Cipher, Password};
pub use codec::Method;
pub use error::{Error, ErrorKind, LossyTransfer, Result};
pub use foreign::{ForeignFormat, NonArchive};
pub use format::attributes::Attributes;
pub use format::crc::Crc32;
pub use format::date::DosDateTime;
pub use format::disagreement::Disagreement;
pub use format::entry::{Entry, EntryKind};
pub use format::safe_path::Rename;
pub use hash::{HashAlgorithm, HashValue};
pub use limits::Limit;
pub use monitor::Monitor;
pub use note::Note;
pub use read::{
    Archive, Layout, LocalHeader, MemberReader, NamedSources, RawReader, ReadOptions, Selection,
    Verified,
};
#[cfg(any(unix, windows))]
pub use report::{MemberReport, Outcome};
pub use storage::source::{Flaw, FlawKind, Source};

/// Runs the README's example as a doc test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
