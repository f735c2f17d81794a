//! All integration tests, as one binary, split by topic.

mod archives;
#[cfg(feature = "cli")]
mod commands;
mod decoders;
mod encoders;
mod experimental;
mod images;
mod recover;
#[cfg(feature = "cli")]
mod screens;
mod support;
mod verify;
mod write;
