//! Our sizes beside PKZIP's, on the members of archives from old disks.

use std::collections::BTreeMap;

use oldzip::codec::{compress, decompress};
use oldzip::{Archive, Method};
use walkdir::WalkDir;

use crate::support::outside::corpus;

#[derive(Debug, Default)]
struct Totals {
    members: u64,
    content: u64,
    theirs: u64,
    ours: u64,
}

#[test]
fn totals_are_close_to_pkzips() {
    let Some(corpus) = corpus() else { return };
    let mut totals = BTreeMap::<Method, Totals>::new();
    for file in WalkDir::new(corpus.join("wild")) {
        let Ok(archive) = Archive::open(file.unwrap().path()) else { continue };
        for entry in archive.entries() {
            if !(Method::SHRINK..=Method::IMPLODE).contains(&entry.method())
                || entry.cipher().is_some()
            {
                continue;
            }
            let content = archive.read(entry).unwrap();
            let packed = compress(entry.method(), &content).unwrap();
            assert!(decompress(packed.format(), packed.bytes(), entry.size()).unwrap() == content);
            let total = totals.entry(entry.method()).or_default();
            total.members += 1;
            total.content += entry.size();
            total.theirs += entry.compressed_size();
            total.ours += packed.bytes().len() as u64;
        }
    }
    println!("{totals:#?}");
    for (method, percent) in [(Method::SHRINK, 102), (Method::REDUCE4, 100), (Method::IMPLODE, 101)]
    {
        let total = &totals[&method];
        assert!(
            total.members > 100 && total.ours * 100 <= total.theirs * percent,
            "{method}: {total:?}"
        );
    }
}
