//! Archives that the real PKZIP wrote: we read them, and write Implode as it does.

use std::collections::BTreeSet;
use std::io::Read;

use oldzip::codec::{ImplodeVariant, compress};
use oldzip::{Archive, EntryKind, Method, ReadOptions};

use super::content;
use super::fixtures::fixture;

/// Each archive, with the number of its files and their total size.
const ARCHIVES: [(&str, usize, usize); 5] = [
    ("pkzip101-ex-tiny", 24, 4_683),
    ("pkzip101-paths", 5, 19_200),
    ("pkzip110-es-tiny", 24, 4_683),
    ("pkzip110-ex-password", 8, 61_250),
    ("pkzip204g-paths", 5, 19_200),
];

fn open(name: &str) -> Archive {
    ReadOptions::new().password("Sesame1").open(fixture(&format!("pkzip/{name}.zip"))).unwrap()
}

#[test]
fn every_member_checks_out() {
    for (name, count, total) in ARCHIVES {
        let archive = open(name);
        let files = archive.entries().iter().filter(|entry| entry.kind() == EntryKind::File);
        let sizes: Vec<usize> = files.map(|entry| archive.read(entry).unwrap().len()).collect();
        assert_eq!((sizes.len(), sizes.iter().sum()), (count, total), "{name}");
    }
}

/// The bytes that describe an Implode stream's trees. Each tree starts with its length less two.
fn trees(stream: &[u8], has_literal_tree: bool) -> Vec<u8> {
    let count = if has_literal_tree { 3 } else { 2 };
    stream[..(0..count).fold(0, |end, _| end + usize::from(stream[end]) + 2)].into()
}

#[test]
fn our_implode_trees_are_byte_for_byte_those_of_pkzip() {
    let mut theirs = BTreeSet::new();
    for archive in ["pkzip101-ex-tiny", "pkzip101-paths"].map(open) {
        for entry in archive.entries().iter().filter(|entry| entry.method() == Method::IMPLODE) {
            let mut stream = Vec::new();
            archive.raw_reader(entry).unwrap().read_to_end(&mut stream).unwrap();
            theirs.insert(trees(&stream, entry.flags() & 4 != 0));
        }
    }
    let mut ours = BTreeSet::new();
    for size in [0, 300, 1_500, 20_000] {
        for data in [content::text(1, size), content::executable(1, size), vec![255; size]] {
            let packed = compress(Method::IMPLODE, &data).unwrap();
            let variant = packed.format().implode_variant();
            ours.insert(trees(packed.bytes(), variant == Some(ImplodeVariant::Coded8k)));
        }
    }
    assert_eq!((ours.len(), &ours), (3, &theirs));
}

#[test]
fn our_implode_is_at_most_1_percent_larger_than_pkzips() {
    let (mut theirs, mut ours) = (0, 0);
    for (name, ..) in ARCHIVES {
        let archive = open(name);
        for entry in archive.entries().iter().filter(|entry| entry.method() == Method::IMPLODE) {
            theirs += entry.compressed_size() as usize - entry.cipher().map_or(0, |_| 12);
            ours += compress(Method::IMPLODE, &archive.read(entry).unwrap()).unwrap().bytes().len();
        }
    }
    assert!(theirs > 20_000 && ours * 100 <= theirs * 101, "{ours} against {theirs}");
}
