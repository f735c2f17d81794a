//! What tests of several topics need.

pub mod content;
pub mod outside;
#[cfg(feature = "cli")]
pub mod program;
pub mod streams;
