//! Gets files out of old PKZIP archives.

#![forbid(unsafe_code)]

pub mod codec;
