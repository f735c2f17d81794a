//! DCL implode: a known stream, the header, and the end marker.

use oldzip::codec::{Method, decompress};

use super::check::{agreed, decodes, fails};
use super::packing::Packer;
use crate::support::content::random;
use crate::support::streams::hex;

const DCL: Method = Method::DCL_IMPLODE;
const VECTOR: &str = "00 04 82 24 25 8f 80 7f";

fn with_raw_literals(window_bits: usize, bytes: &[u8]) -> Packer {
    let mut packer = Packer::default();
    packer.put(0, 8).put(window_bits, 8);
    for &byte in bytes {
        packer.put(0, 1).put(byte.into(), 8);
    }
    packer
}

/// The flag of a match, and a length from 264 up.
fn long_length(packer: &mut Packer, length: usize) -> &mut Packer {
    packer.put(1, 1).put(0, 7).put(length - 264, 8)
}

fn ended(packer: &mut Packer) -> &[u8] {
    &long_length(packer, 519).bytes
}

#[test]
fn known_stream() {
    decodes(DCL, &hex(VECTOR), b"AIAIAIAIAIAIA");
}

#[test]
fn only_an_end_marker() {
    decodes(DCL, ended(&mut with_raw_literals(4, b"")), b"");
}

#[test]
fn coded_literals() {
    // A space has the shortest code, all ones, and byte 255 the longest, all zeros.
    let mut packer = Packer::default();
    packer.put(1, 8).put(6, 8).put(0, 1).put(15, 4).put(0, 1).put(0, 13);
    decodes(DCL, ended(&mut packer), b" \xff");
}

#[test]
fn match_of_two_has_two_raw_distance_bits() {
    let mut packer = with_raw_literals(6, b"abcd");
    packer.put(1, 1).put(0b101, 3).put(0b11, 2).put(3, 2);
    decodes(DCL, ended(&mut packer), b"abcdab");
}

#[test]
fn longest_match_from_a_whole_window_back() {
    for window_bits in 4..=6 {
        let bytes = random(5, 64 << window_bits);
        let mut packer = with_raw_literals(window_bits, &bytes);
        long_length(&mut packer, 518).put(0, 8).put(usize::MAX, window_bits);
        decodes(DCL, ended(&mut packer), &[&bytes, &bytes[..518]].concat());
    }
}

#[test]
fn copy_from_before_the_start() {
    let mut packer = with_raw_literals(4, b"a");
    long_length(&mut packer, 264).put(0b11, 2).put(1, 4);
    fails(DCL, ended(&mut packer), b"a", "before the start");
}

#[test]
fn bad_header() {
    fails(DCL, &hex("02 04 01 ff"), b"", "literal mode is 2");
    fails(DCL, &hex("00 03 01 ff"), b"", "window setting is 3");
    fails(DCL, &hex("00 07 01 ff"), b"", "window setting is 7");
}

#[test]
fn end_marker_missing() {
    fails(DCL, &hex(VECTOR)[..7], b"AIAIAIAIAIAIA", "ends too soon");
    assert_eq!(agreed(DCL, &hex(VECTOR)[..7], 13).consumed, None);
}

#[test]
fn end_marker_before_or_after_the_stated_size() {
    fails(DCL, &hex(VECTOR), b"AIAIAIAIAIAIA", "before its stated size");
    let error = decompress(DCL, &hex(VECTOR), 12).unwrap_err();
    assert!(error.to_string().contains("past its stated size"), "{error}");
}

#[test]
fn bytes_after_the_end_marker_are_not_consumed() {
    assert_eq!(agreed(DCL, &hex(&format!("{VECTOR} 01 02 03")), 13).consumed, Some(8));
}
