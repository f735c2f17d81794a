//! Disk images, made by mtools, mkfs.fat and genisoimage, or built here.

mod built;
mod cd;
mod detection;
mod fat;
mod imagedisk;
mod leftovers;
pub mod make;
mod map_fit;
mod mutations;
mod odd_entries;
mod partitions;
mod sessions;
mod tables;
mod trees;
pub mod wrap;
pub mod wrappers;

use oldzip::image::{Image, ImageFault};
use oldzip::{ErrorKind, ReadOptions, Source};

type Contents = Vec<(String, Vec<u8>)>;

fn open(bytes: &[u8]) -> Image {
    Image::open_bytes(bytes.to_vec(), &ReadOptions::new()).unwrap()
}

fn read(source: &dyn Source) -> Vec<u8> {
    let (mut bytes, mut filled) = (vec![0; source.length() as usize], 0);
    while filled < bytes.len() {
        let end = bytes.len().min(filled + 5000);
        let count = source.read_at(filled as u64, &mut bytes[filled..end]).unwrap();
        assert!(count > 0);
        filled += count;
    }
    bytes
}

/// The files that can be read, by path, and the damage with the path that it affects.
fn walk(bytes: &[u8]) -> (Contents, Vec<(String, ImageFault)>) {
    let (mut files, mut faults) = (Vec::new(), Vec::new());
    for file in open(bytes).files() {
        match file {
            Ok(file) => files.push((file.path().to_owned(), read(&file))),
            Err(error) => match error.kind() {
                ErrorKind::DamagedImage(fault) => {
                    faults.push((error.member().unwrap_or_default().to_owned(), *fault));
                }
                _ => panic!("{error}"),
            },
        }
    }
    files.sort();
    (files, faults)
}

#[track_caller]
fn holds(bytes: &[u8], files: &[(&str, Vec<u8>)], faults: &[(&str, ImageFault)]) {
    let mut files = Contents::from_iter(files.iter().map(|it| (it.0.into(), it.1.clone())));
    files.sort();
    let (found, damage) = walk(bytes);
    assert_eq!(Vec::from_iter(damage.iter().map(|(path, fault)| (&**path, *fault))), faults);
    let paths = |files: &Contents| Vec::from_iter(files.iter().map(|it| it.0.clone()));
    assert_eq!(paths(&found), paths(&files));
    assert!(found == files, "the contents differ");
}

fn three_files() -> Vec<(&'static str, Vec<u8>)> {
    let content = |seed| crate::support::content::random(seed, 5000);
    vec![("A.ZIP", content(1)), ("SUB/B.ZIP", content(2)), ("Z.ZIP", content(3))]
}
