//! The methods after PKZIP 2, in archives that other tools made of our own text.

use oldzip::{Archive, ErrorKind, Limit, Method, ReadOptions};

use super::failure;
use super::limits::assert_passes;
use crate::support::content::text;

const METHODS: [Method; 6] =
    [Method::DEFLATE64, Method::BZIP2, Method::LZMA, Method::XZ, Method::ZSTD, Method::PPMD];

fn bytes(method: Method) -> Vec<u8> {
    std::fs::read(format!("fixtures/foreign/{method}.zip")).unwrap()
}

fn readable() -> impl Iterator<Item = Method> {
    METHODS.into_iter().filter(|method| method.can_decompress())
}

#[test]
fn each_decodes_or_is_named_as_left_out_of_the_build() {
    for method in METHODS {
        let archive = Archive::from_bytes(bytes(method)).unwrap();
        assert_eq!(archive.entries()[0].method(), method);
        match archive.read(&archive.entries()[0]) {
            Ok(content) => assert!(content == text(7, 6000), "{method}"),
            Err(error) => assert!(
                !method.can_decompress() && matches!(error.kind(), ErrorKind::UnsupportedMethod(_))
            ),
        }
    }
}

#[test]
fn damage_is_an_error_or_harmless() {
    for method in readable() {
        let original = bytes(method);
        for place in (40..original.len() - 200).step_by(37) {
            let mut damaged = original.clone();
            damaged[place] ^= 0x10;
            let archive = Archive::from_bytes(damaged).unwrap();
            let content = archive.read(&archive.entries()[0]);
            assert!(content.is_err() || content.unwrap() == text(7, 6000), "{method} at {place}");
        }
    }
}

#[test]
fn what_a_header_asks_of_memory_is_capped() {
    for method in readable().filter(|method| !matches!(*method, Method::DEFLATE64 | Method::BZIP2))
    {
        let archive =
            ReadOptions::new().limit(Limit::Memory, 2000).open_bytes(bytes(method)).unwrap();
        assert_passes(&failure(&archive, 0), Limit::Memory);
    }
}
