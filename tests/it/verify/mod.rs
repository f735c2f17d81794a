//! Checking loose files against CRCs, and the lists that people save.

#[cfg(feature = "cli")]
mod copying;
#[cfg(feature = "cli")]
mod hashes;
mod library;
mod lists;
#[cfg(feature = "cli")]
mod matching;
#[cfg(feature = "cli")]
mod references;
#[cfg(feature = "cli")]
mod reports;
mod scene;
