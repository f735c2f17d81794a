//! Regenerates the archives in `fixtures/`, and adds any golden archive that is missing.

#[allow(dead_code)]
#[path = "../tests/it/support/content.rs"]
mod content;
#[path = "../tests/it/write/recipes.rs"]
mod recipes;

use std::path::Path;
use std::{fs, io};

fn main() -> io::Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures");
    fs::create_dir_all(folder.join("golden"))?;
    let write = |path: &str, bytes: Vec<u8>| {
        println!("{:>6}  fixtures/{path}", bytes.len());
        fs::write(folder.join(path), bytes)
    };

    write("sample.zip", recipes::sample())?;
    // A golden archive shows what a release wrote, so it is never written again.
    let missing =
        recipes::golden().into_iter().filter(|recipe| !folder.join(&recipe.path).exists());
    recipes::variants()
        .into_iter()
        .chain(missing)
        .try_for_each(|recipe| write(&recipe.path, recipe.build()))
}
