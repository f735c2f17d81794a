//! Checks loose files against the CRCs of an archive or a list.

#[path = "../lists/mod.rs"]
pub mod lists;
