//! What the user sees: the help, each command's screens, and the manual's examples.
//!
//! A *snapshot* is a file in `snapshots/` that holds command lines, each after `$ `, with what they
//! print. Lines of standard error start with `2> `, and an exit code other than 0 comes last.
//! `SNAPSHOTS=overwrite cargo test --test it screens` writes the present output into them.
//! In a snapshot or the manual, `[..]` stands for any part of a line and `...` for any lines.

mod files;
mod help;
mod links;
// Its examples read every fixture.
#[cfg(all(feature = "aes", feature = "bzip2", feature = "deflate64"))]
#[cfg(all(feature = "lzma", feature = "ppmd", feature = "zstd"))]
mod manual;
mod snapshots;
mod terminal;

use std::fs;
use std::path::{Path, PathBuf};

fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// README.md and the pages of the manual.
fn pages() -> Vec<PathBuf> {
    [vec![checkout().join("README.md")], files_in("docs", "md")].concat()
}

/// The files with this extension in a folder of the checkout, in sorted order.
fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(checkout().join(folder)).unwrap();
    let mut paths = Vec::from_iter(entries.map(|entry| entry.unwrap().path()));
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    paths
}
