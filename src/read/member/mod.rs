//! From an entry to its content: find the local header, choose a reading, decode and check.

pub(super) mod as_stored;
pub(crate) mod descriptor;
pub(crate) mod digest;
pub(super) mod header_locator;
mod local_header;
pub(crate) mod raw_member;
pub(super) mod reader;
pub(crate) mod reading;
pub(super) mod verified;
pub(crate) mod wrapped_size;
