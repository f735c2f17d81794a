//! Bytes and the files that hold them, with no knowledge of any format.

pub(crate) mod extents;
pub(crate) mod filler;
pub(crate) mod source;
#[cfg(any(unix, windows))]
pub(crate) mod staging;
