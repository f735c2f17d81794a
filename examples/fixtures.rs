//! Regenerates `fixtures/` and `samples/`, and adds any golden archive that is missing.

#[allow(dead_code)]
#[path = "../tests/it/support/content.rs"]
mod content;
#[path = "../tests/it/write/recipes.rs"]
mod recipes;

use std::path::Path;
use std::{fs, io};

fn main() -> io::Result<()> {
    for (name, bytes) in recipes::samples() {
        write(&format!("samples/{name}"), &bytes)?;
    }
    write("fixtures/sample.zip", &recipes::sample())?;
    // A golden archive shows what a release wrote, so it is never written again.
    let fixtures = checkout().join("fixtures");
    let missing =
        recipes::golden().into_iter().filter(|recipe| !fixtures.join(&recipe.path).exists());
    recipes::variants()
        .into_iter()
        .chain(missing)
        .try_for_each(|recipe| write(&format!("fixtures/{}", recipe.path), &recipe.build()))
}

fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn write(path: &str, bytes: &[u8]) -> io::Result<()> {
    println!("{:>6}  {path}", bytes.len());
    let path = checkout().join(path);
    fs::create_dir_all(path.parent().expect("it is in the checkout"))?;
    fs::write(path, bytes)
}
