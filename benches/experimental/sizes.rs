//! What each method makes of generated and real files, as a percentage of their size. The streams
//! have no ZIP headers, and a file that grows is not stored instead.

use std::path::Path;

use oldzip::Archive;
use oldzip::codec::{EncodeError, Method, compress};
use walkdir::WalkDir;

use crate::content::{self, Rng};
use crate::{MB, methods};

/// Files of one kind. Each is compressed alone.
struct Sample {
    name: &'static str,
    files: Vec<Vec<u8>>,
}

impl Sample {
    fn size(&self) -> usize {
        self.files.iter().map(Vec::len).sum()
    }
}

/// Prints a table for each sample. The real files are the members of the archives under `folder`.
pub fn print(folder: Option<&Path>) {
    for sample in generated().into_iter().chain(folder.into_iter().flat_map(real)) {
        println!("{}: {} files, {} bytes", sample.name, sample.files.len(), sample.size());
        if !sample.files.is_empty() {
            methods().for_each(|method| println!("  {method:<15} {}", result(method, &sample)));
        }
    }
}

fn result(method: Method, sample: &Sample) -> String {
    let (mut total, mut grown) = (0, 0);
    for file in &sample.files {
        let size = match compress(method, file) {
            Ok(stream) => stream.bytes().len(),
            Err(EncodeError::Unencodable { .. }) => return "cannot hold them".into(),
            Err(error) => panic!("{method}: {error}"),
        };
        total += size;
        grown += usize::from(size > file.len());
    }
    format!("{:6.2}%  {grown:>5} grew", 100.0 * total as f64 / sample.size() as f64)
}

fn generated() -> [Sample; 4] {
    [
        ("Text", content::text(1, MB)),
        ("Random bytes", content::random(2, MB)),
        ("Long runs", content::runs(3, MB, 1000)),
        ("Sparse bits", sparse_bits(4, MB)),
    ]
    .map(|(name, file)| Sample { name, files: vec![file] })
}

/// Independent bits, of which one in a hundred is 1.
fn sparse_bits(seed: u64, size: usize) -> Vec<u8> {
    let mut rng = Rng(seed);
    (0..size).map(|_| (0..8).fold(0, |byte, _| byte << 1 | u8::from(rng.below(100) == 0))).collect()
}

/// The members that can be read and are not empty. Those that `chunk7` can hold are kept apart.
fn real(folder: &Path) -> [Sample; 2] {
    let mut members = Vec::new();
    for file in WalkDir::new(folder) {
        let Ok(archive) = Archive::open(file.unwrap().path()) else { continue };
        members.extend(archive.entries().iter().filter_map(|entry| archive.read(entry).ok()));
    }
    members.retain(|member| !member.is_empty());
    let (ascii, other) = members.into_iter().partition(|member| member.is_ascii());
    [Sample { name: "Real, ASCII", files: ascii }, Sample { name: "Real, other", files: other }]
}
