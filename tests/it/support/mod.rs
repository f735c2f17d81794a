//! What tests of several topics need.

pub mod as_text;
pub mod content;
pub mod mishaps;
pub mod outside;
#[cfg(feature = "cli")]
pub mod program;
pub mod raw_zip;
pub mod streams;
pub mod tree;
pub mod trickle;
