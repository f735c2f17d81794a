//! The program, run as a user would run it.

mod addresses;
mod all_files;
mod cat;
mod catalogue;
mod collections;
mod encodings;
mod extract;
mod guard;
mod habits;
#[cfg(unix)]
mod hardship;
mod images;
mod info;
#[cfg(unix)]
mod links;
mod list;
mod nested;
mod no_command;
mod non_archives;
mod passed_over;
mod reports;
#[cfg(unix)]
mod signals;
mod usage;
#[cfg(windows)]
mod windows;

use tempfile::TempDir;

use crate::support::raw_zip::{Member, save};

/// A folder with these members in `A.ZIP`.
fn with_archive(members: &[Member]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    save(folder.path(), "A.ZIP", members);
    folder
}

/// A member whose content should be `right`, and is `wrong`.
fn damaged(name: &str) -> Member {
    Member::new(name, "right").with(|member| member.data = b"wrong".into())
}

fn fixture(name: &str) -> String {
    format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))
}
