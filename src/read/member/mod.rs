//! From an entry to its content: find the local header, choose a hypothesis, decode and check.

pub(super) mod as_stored;
pub(crate) mod descriptor;
pub(crate) mod digest;
pub(super) mod header_locator;
pub(crate) mod hypothesis;
mod local_header;
pub(crate) mod raw_member;
pub(super) mod reader;
pub(super) mod verified;
pub(crate) mod wrapped_size;
