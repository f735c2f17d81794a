//! Streams that are cut, changed or of another size.

use std::io::Read;

use oldzip::codec::{Decompressor, Method, decompress};
use proptest::collection::vec;
use proptest::prelude::*;

use super::plain::pack_low_first;
use super::{compressions, encoded, fitted, inputs, methods};
use crate::support::content;
use crate::support::streams::{hex, seeded};
use crate::support::trickle::Trickle;

/// What decoded, and the error after it.
fn salvage(method: Method, stream: &[u8], size: u64, step: usize) -> (Vec<u8>, Option<String>) {
    let mut content = Vec::new();
    let outcome = Decompressor::new(method, Trickle(stream, step), size).read_to_end(&mut content);
    let cause = |error: String| error.split(" (").next().unwrap().to_owned();
    (content, outcome.err().map(|error| cause(error.to_string())))
}

#[track_caller]
fn assert_fails(method: Method, stream: &[u8], size: u64, cause: &str) {
    let error = decompress(method, stream, size).unwrap_err().to_string();
    assert!(error.contains(cause), "{error}");
}

#[test]
fn every_cut_is_an_error_after_right_bytes_only() {
    let sample = [content::text(1, 150), vec![0; 300], content::runs(2, 101, 9)].concat();
    for compression in compressions() {
        let (method, stream) = (compression.method(), encoded(compression, &sample));
        let mut longest = 0;
        for length in 0..stream.len() {
            let (content, error) = salvage(method, &stream[..length], sample.len() as u64, 64);
            assert_eq!(error.as_deref(), Some("the compressed data ends too soon"), "{method}");
            assert!(sample.starts_with(&content) && content.len() >= longest, "{method}");
            longest = content.len();
        }
        assert!(longest > sample.len() - 40, "{method} kept only {longest} bytes");
    }
}

#[test]
fn a_huge_stated_size_is_an_error_after_little_output() {
    for compression in compressions() {
        let stream = encoded(compression, &[0; 1000]);
        let (content, error) = salvage(compression.method(), &stream, u64::MAX, 64);
        assert!(error.is_some() && content.len() < 1100, "{compression:?}");
    }
}

#[test]
fn a_run_past_the_stated_size_is_an_error() {
    for method in methods().filter(|&method| method != Method::HUFFMAN) {
        assert_fails(method, &encoded(method, &[0; 100]), 99, "past its stated size");
    }
}

#[test]
fn a_run_that_promises_more_at_the_stated_size_is_an_error() {
    let too_long = |method, data: &[u8], size| {
        assert_fails(method, &encoded(method, data), size, "past its stated size");
    };
    too_long(Method::MESPOTINE, &[7; 256], 255);
    too_long(Method::MESPOTINE_BITS, &[0; 128], 127);
    too_long(Method::CHUNK7, b"aaabb", 3);
    too_long(Method::CHUNK7, b"abcdefg", 6);
}

#[test]
fn padding_must_be_zero() {
    assert_fails(Method::LZ78, &hex("2f 93 e5 08 e1"), 3, "padding");
    assert_fails(Method::MESPOTINE_BITS, &hex("54 81"), 1, "padding");
    assert_fails(Method::CHUNK7, &hex("80 fa 04 34 69 ae 41"), 7, "padding");
    assert_fails(Method::HUFFMAN, &hex("03 00 0a 78 80"), 3, "padding");
    assert_fails(Method::HUFFMAN, &encoded(super::huffman_with(16), b"ABAB"), 3, "padding");
}

#[test]
fn a_recurrence_bitmap_needs_a_byte_of_its_own() {
    assert_fails(Method::RECURRENCE, &hex("00 01 80"), 9, "no byte before it");
    assert_fails(Method::RECURRENCE, &hex("41 00 01 80 00 01 80"), 9, "no byte before it");
}

#[test]
fn lz78_phrases_must_be_new_and_extend_known_ones() {
    assert_fails(Method::LZ78, &[0b0011_1000], 9, "does not exist");
    assert_fails(Method::LZ78, &[0b0000_0000], 9, "defined twice");
}

#[test]
fn huffman_tables_must_be_sound() {
    let fails = |bits: &str, cause| {
        let bits: Vec<u8> = bits.bytes().filter(|&bit| bit != b' ').map(|bit| bit - b'0').collect();
        assert_fails(Method::HUFFMAN, &pack_low_first(&bits), 9, cause);
    };
    fails("101", "block size");
    // With 2-bit blocks: too few codes, too many, a block above 3, a length of 0, an endless number.
    fails("100 10 1 1 1 1", "complete code");
    fails("100 01 1 011 1 1 1 1", "complete code");
    fails("100 00 00110 011", "complete code");
    fails("100 00 1 00110", "complete code");
    fails("100 00 00000000000000000 1", "complete code");
    // A lone block has only the code 0.
    fails("000 0 1 1 0001", "not in the table");
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_changed_stream_reads_the_same_in_any_steps(
        data in inputs(),
        changes in vec((any::<prop::sample::Index>(), 1..=255_u8), 1..4),
    ) {
        for compression in compressions() {
            let method = compression.method();
            let mut stream = encoded(compression, &fitted(method, &data));
            let length = stream.len();
            for (at, flipped) in changes.iter().filter(|_| length > 0) {
                stream[at.index(length)] ^= flipped;
            }
            let (content, error) = salvage(method, &stream, data.len() as u64, usize::MAX);
            prop_assert!(error.is_some() || content.len() == data.len());
            prop_assert_eq!((content, error), salvage(method, &stream, data.len() as u64, 1));
        }
    }

    #[test]
    fn noise_ends_in_an_error(stream in inputs()) {
        for method in methods() {
            prop_assert!(decompress(method, &stream, u64::MAX).is_err());
        }
    }
}
