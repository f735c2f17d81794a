//! Implode: known streams in every variant, and bad trees.

use oldzip::codec::ImplodeVariant::{self, *};
use oldzip::codec::StreamFormat;

use super::check::{agreed, decodes, fails};
use super::packing::Packer;
use crate::support::content::random;
use crate::support::streams::hex;

/// A tree of 64 codes of six bits.
const T: &str = "03 f5 f5 f5 f5";

fn format(variant: ImplodeVariant) -> StreamFormat {
    StreamFormat::implode(variant)
}

fn two_trees(data: &str) -> Vec<u8> {
    hex(&format!("{T} {T} {data}"))
}

/// Starts with a tree of 256 codes of eight bits.
fn three_trees(data: &str) -> Vec<u8> {
    [vec![0x0f], vec![0xf7; 16], two_trees(data)].concat()
}

#[test]
fn raw_literals_4k() {
    decodes(format(Raw4k), &two_trees("c3 8a 09 fe 1b"), b"abababab");
}

#[test]
fn raw_literals_8k() {
    decodes(format(Raw8k), &two_trees("c3 8a 09 fc 37"), b"abababab");
}

#[test]
fn coded_literals_4k() {
    decodes(format(Coded4k), &three_trees("f3 e6 0a fe 07"), b"abababab");
}

#[test]
fn coded_literals_8k() {
    decodes(format(Coded8k), &three_trees("f3 e6 0a fc 0f"), b"abababab");
}

#[test]
fn pkzip_101_minimum_match_with_raw_literals() {
    let stream = two_trees("c3 8a 09 fc cf 31");
    decodes(format(Raw8kPkzip101), &stream, b"ababababc");
    assert_eq!(agreed(format(Raw8k), &stream, 9).consumed, None);
}

#[test]
fn pkzip_101_minimum_match_with_coded_literals() {
    let stream = three_trees("f3 e6 0a fe 7b ce 1c");
    decodes(format(Coded4kPkzip101), &stream, b"ababababcc");
    assert_ne!(agreed(format(Coded4k), &stream, 10).content, b"ababababcc");
}

#[test]
fn positions_before_the_start_are_zero() {
    decodes(format(Raw4k), &two_trees("c3 08 ff 05"), b"a\0\0a\0\0a\0");
}

#[test]
fn incomplete_tree() {
    fails(format(Raw4k), &hex(&format!("03 f6 f6 f6 f6 {T} c3 8a 09 fe 37")), b"", "unused");
}

#[test]
fn last_code_shorter_than_a_look_up() {
    let stream = [hex("11 00 07"), vec![0xf8; 15], hex("d8"), two_trees("03")].concat();
    decodes(format(Coded8k), &stream, &[0]);
}

#[test]
fn overfull_tree() {
    fails(format(Raw4k), &hex(&format!("{T} 03 f4 f5 f5 f5 00")), b"", "more codes");
}

#[test]
fn tree_with_too_few_or_too_many_symbols() {
    fails(format(Raw4k), &hex("02 f5 f5 f5 00"), b"", "48 symbols instead of 64");
    fails(format(Raw4k), &hex("04 f5 f5 f5 f5 05"), b"", "65 symbols instead of 64");
}

#[test]
fn codes_of_sixteen_bits() {
    // Length symbols 0 to 9 have 1 to 10 bits, 10 to 19 have 15, and the rest 16.
    let trees = hex(&format!("0d 00 01 02 03 04 05 06 07 08 09 9e ff ff bf {T}"));
    let mut data = Packer::default();
    data.put(1, 1).put(b'a'.into(), 8).put(0, 7).put(63, 6).put(0, 16).put(5, 8);
    decodes(format(Raw4k), &[trees, data.bytes].concat(), &[b'a'; 1 + 63 + 5 + 2]);
}

#[test]
fn longest_match_from_a_whole_window_back() {
    for (variant, raw_width) in [(Raw4k, 6), (Raw8k, 7)] {
        let bytes = random(4, 64 << raw_width);
        let mut data = Packer::default();
        for &byte in &bytes {
            data.put(1, 1).put(byte.into(), 8);
        }
        data.put(0, 1).put(usize::MAX, raw_width).put(0, 12).put(255, 8);
        let content = [&bytes, &bytes[..320]].concat();
        decodes(format(variant), &[two_trees(""), data.bytes].concat(), &content);
    }
}

#[test]
fn literals_after_the_stated_size_are_not_consumed() {
    let stream = two_trees("ff ff ff ff ff ff ff ff ff ff");
    assert_eq!(agreed(format(Raw4k), &stream, 2).consumed, Some(10 + 3));
}

#[test]
fn last_match_is_cut_at_the_stated_size() {
    decodes(format(Raw4k), &two_trees("c3 8a 09 fe 1b"), b"ababa");
}

#[test]
fn empty_content_with_or_without_trees() {
    decodes(format(Raw4k), &[], b"");
    decodes(format(Raw4k), &two_trees(""), b"");
}

#[test]
fn truncated_in_a_tree_or_in_a_match() {
    fails(format(Raw4k), &hex("03 f5 f5"), b"", "ends too soon");
    fails(format(Raw4k), &two_trees("c3 8a 09 fe"), b"ab", "ends too soon");
}

#[test]
fn trees_of_an_earlier_stream_are_not_mistaken_for_these() {
    let raw = two_trees("c3 8a 09 fe 1b");
    decodes(format(Raw4k), &raw, b"abababab");
    fails(format(Coded4k), &raw, b"", "64 symbols instead of 256");
    decodes(format(Raw4k), &raw, b"abababab");
}
