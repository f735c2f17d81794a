//! The corpus and the peer tools. A test that lacks one skips visibly, unless a variable says that
//! it must be there.

use std::env;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread;

pub fn skip<T>(missing: &str, required_by: &str) -> Option<T> {
    assert!(env::var_os(required_by).is_none(), "{missing} is missing, and {required_by} is set");
    let thread = thread::current();
    // Written to the handle, because the test harness hides what `eprintln!` prints.
    let line = format!("SKIPPED {}: no {missing}\n", thread.name().unwrap_or("test"));
    io::stderr().write_all(line.as_bytes()).unwrap();
    None
}

/// The folder of real archives: `OLDZIP_CORPUS`, or `shared/corpus` beside the checkout.
///
/// Its `expected.json` maps each archive's path to `files`, a list of `[path, size, CRC, date]`,
/// and to any `password`.
pub fn corpus() -> Option<PathBuf> {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus");
    let folder = env::var_os("OLDZIP_CORPUS").map_or_else(beside, PathBuf::from);
    if folder.join("expected.json").is_file() {
        Some(folder)
    } else {
        skip("corpus", "OLDZIP_CORPUS")
    }
}

/// A command for another tool on the `PATH`.
pub fn peer(program: &str) -> Option<Command> {
    match Command::new(program).arg("-h").stdin(Stdio::null()).output() {
        Ok(_) => Some(Command::new(program)),
        Err(_) => skip(program, "CI"),
    }
}

/// The way to a local `folder` through the network, by the share that Windows has for each drive.
#[cfg(all(windows, feature = "cli"))]
pub fn network_path(folder: &Path) -> Option<PathBuf> {
    let path = PathBuf::from(format!(r"\\localhost\{}", folder.to_str()?.replacen(':', "$", 1)));
    if path.exists() { Some(path) } else { skip("network share", "OLDZIP_SHARE") }
}
