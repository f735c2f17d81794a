//! The records of a ZIP file, each parsed and serialised side by side. Nothing here does I/O.

pub(crate) mod attributes;
pub(crate) mod crc;
pub(crate) mod date;
pub(crate) mod disagreement;
pub(crate) mod end;
pub(crate) mod entry;
pub(crate) mod extra;
mod fields;
pub(crate) mod flags;
pub(crate) mod header;
mod name_encoding;
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "`info` alone shows some of it"))]
pub(crate) mod platform;
pub(crate) mod safe_path;
pub(crate) mod unique_paths;
