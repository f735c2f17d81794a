//! Deflate: that the adapter streams, counts and reports like our own decoders.

use oldzip::codec::{Method, compress};

use super::check::{agreed, decodes, fails};
use crate::support::content::{runs, text};
use crate::support::streams::hex;

const DEFLATE: Method = Method::DEFLATE;

#[test]
fn content_of_many_chunks() {
    for content in [Vec::new(), text(1, 300_000), runs(2, 1 << 20, 5000)] {
        decodes(DEFLATE, compress(DEFLATE, &content).unwrap().bytes(), &content);
    }
}

#[test]
fn bytes_after_the_last_block_are_not_consumed() {
    let packed = compress(DEFLATE, &text(3, 5000)).unwrap().into_bytes();
    let stream = [&packed[..], &[0x55; 40]].concat();
    assert_eq!(agreed(DEFLATE, &stream, 5000).consumed, Some(packed.len()));
}

#[test]
fn output_before_a_bad_block_is_kept() {
    fails(DEFLATE, &hex("00 02 00 fd ff 61 62 07"), b"ab", "not valid");
}

#[test]
fn truncated() {
    fails(DEFLATE, &hex("01 03 00 fc ff 61 62"), b"ab", "ends too soon");
}
