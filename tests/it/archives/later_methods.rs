//! The methods after PKZIP 2, in archives that other tools made of our own text.

use std::io::Read;

use oldzip::codec::Decompressor;
use oldzip::{Archive, ErrorKind, Limit, Method, ReadOptions};

use super::failure;
use super::limits::assert_passes;
use crate::support::content::text;
use crate::support::streams::hex;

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

/// What a stream gives before it fails.
fn before_failure(method: Method, stream: &[u8], size: u64) -> Vec<u8> {
    let mut content = Vec::new();
    Decompressor::new(method, stream, size).read_to_end(&mut content).unwrap_err();
    content
}

fn stream(method: Method) -> Vec<u8> {
    let archive = Archive::from_bytes(bytes(method)).unwrap();
    let mut stream = Vec::new();
    archive.raw_reader(&archive.entries()[0]).unwrap().read_to_end(&mut stream).unwrap();
    stream
}

#[test]
fn a_cut_stream_gives_all_that_it_holds_and_no_wrong_byte() {
    // A block of bzip2 or Zstandard can only be decoded whole.
    for method in readable().filter(|method| !matches!(*method, Method::BZIP2 | Method::ZSTD)) {
        let (stream, content) = (stream(method), text(7, 6000));
        for cut in (stream.len() / 2..stream.len() - 60).step_by(13) {
            let partial = before_failure(method, &stream[..cut], 6000);
            assert!(content.starts_with(&partial), "{method} cut at {cut}");
            assert!(partial.len() > 6000 * cut / stream.len() - 1200, "{method} cut at {cut}");
        }
    }
}

#[test]
fn whole_blocks_are_kept_when_the_next_is_bad() {
    if Method::BZIP2.can_decompress() {
        // The last ten bytes or so are the end marker and a CRC.
        let mut stream = stream(Method::BZIP2);
        let marker = stream.len() - 8;
        stream[marker] ^= 1;
        assert!(before_failure(Method::BZIP2, &stream, 6000) == text(7, 6000));
    }
    if Method::ZSTD.can_decompress() {
        // A frame with a window of 1 MB, and a raw block of two bytes that is not the last.
        for rest in ["", "25 00 00 61", "07 00 00"] {
            let stream = hex(&format!("28 b5 2f fd 00 50 10 00 00 61 62 {rest}"));
            assert_eq!(before_failure(Method::ZSTD, &stream, 9), b"ab");
        }
    }
}
