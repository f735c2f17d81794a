//! Deflate: each kind of block, each fault, and what PKZIP 1.93a wrote beyond the specification.

use oldzip::codec::{Method, compress};

use super::check::{agreed, decodes, fails};
use super::packing::Packer;
use crate::support::content::{Rng, runs, text};
use crate::support::streams::hex;

const DEFLATE: Method = Method::DEFLATE;

#[test]
fn content_of_many_chunks() {
    for content in [Vec::new(), text(1, 300_000), runs(2, 1 << 20, 5000)] {
        decodes(DEFLATE, compress(DEFLATE, &content).unwrap().bytes(), &content);
    }
}

/// The decoder chooses its loop by how common a block's matches are.
#[test]
fn blocks_with_any_share_of_matches() {
    for percent in [0, 2, 6, 10, 50] {
        let (mut rng, mut content) = (Rng(percent as u64 + 1), Vec::new());
        while content.len() < 20_000 {
            if content.len() > 20 && rng.below(100) < percent {
                let start = rng.below(content.len() - 20);
                content.extend_from_within(start..start + 4 + rng.below(16));
            } else {
                // Skewed, so that the block is coded and some literals have long codes.
                let bound = 1 + rng.below(256);
                content.push(rng.below(bound) as u8);
            }
        }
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

/// A last block of `count` literal codes, of which `a` is 00, the end 01, length 3 is 10, and the
/// last symbol 11.
fn block(count: usize, distances: &[usize]) -> Packer {
    let mut literals = vec![0; count];
    for symbol in [b'a'.into(), 256, 257, count - 1] {
        literals[symbol] = 2;
    }
    let mut packer = Packer::default();
    packer.dynamic_header(true, &literals, distances);
    packer
}

#[test]
fn all_288_and_32_codes_may_be_described() {
    let mut packer = block(288, &[5; 32]);
    decodes(DEFLATE, &packer.code(0, 2).code(2, 2).code(0, 5).code(1, 2).bytes, b"aaaa");
}

#[test]
fn the_last_two_symbols_of_each_code_may_not_be_used() {
    for count in [287, 288] {
        fails(DEFLATE, &block(count, &[5; 32]).code(0, 2).code(3, 2).bytes, b"a", "for nothing");
    }
    for symbol in [30, 31] {
        let mut packer = block(286, &[5; 32]);
        fails(DEFLATE, &packer.code(0, 2).code(2, 2).code(symbol, 5).bytes, b"a", "for nothing");
    }
}

#[test]
fn an_incomplete_distance_tree_serves_until_a_missing_code_is_used() {
    for distances in [&[1][..], &[2, 2, 2], &[5], &[12, 15]] {
        let width = distances[0];
        let mut packer = block(286, distances);
        decodes(DEFLATE, &packer.code(0, 2).code(2, 2).code(0, width).code(1, 2).bytes, b"aaaa");
        let mut packer = block(286, distances);
        fails(DEFLATE, &packer.code(0, 2).code(2, 2).put(0xffff, 16).bytes, b"a", "for nothing");
    }
}

#[test]
fn a_block_of_literals_needs_no_distance_code() {
    decodes(DEFLATE, &block(286, &[0]).code(0, 2).code(1, 2).bytes, b"a");
}

#[test]
fn a_lone_code_of_one_bit_is_the_only_incomplete_literal_tree() {
    let with_end_of = |width| {
        let mut packer = Packer::default();
        packer.dynamic_header(true, &[vec![0; 256], vec![width]].concat(), &[0]).put(0, 1);
        packer.bytes
    };
    decodes(DEFLATE, &with_end_of(1), b"");
    fails(DEFLATE, &with_end_of(2), b"", "leave some codes unused");
    fails(DEFLATE, &with_end_of(0), b"", "no code for its end");
}

#[test]
fn overfull_distance_tree() {
    fails(DEFLATE, &block(286, &[1, 1, 1]).bytes, b"", "more codes than there are");
}

#[test]
fn a_run_of_widths_needs_a_width_before_it_and_room_after_it() {
    let header = || {
        let mut packer = Packer::default();
        // Only the symbols 16 and 18 have codes.
        packer.put(0b101, 3).put(0, 14).put(1, 3).put(0, 3).put(1, 3).put(0, 3);
        packer
    };
    fails(DEFLATE, &header().put(0, 3).bytes, b"", "nothing to repeat");
    fails(DEFLATE, &header().put(0xffff, 16).bytes, b"", "too long");
}

#[test]
fn copy_from_before_the_start() {
    let mut packer = block(286, &[1, 1]);
    fails(DEFLATE, &packer.code(0, 2).code(2, 2).code(1, 1).bytes, b"a", "before the start");
}

#[test]
fn stored_lengths_that_disagree() {
    fails(DEFLATE, &hex("01 02 00 fc ff 61 62"), b"", "disagree");
}

#[test]
fn stored_and_fixed_blocks_in_turn_with_the_farthest_and_longest_match() {
    let start = text(4, 32_768);
    let mut packer = Packer::default();
    packer.stored_block(false, b"").stored_block(false, &start).put(0b010, 3);
    packer.code(0b1100_0101, 8).code(29, 5).put(8191, 13).code(0, 7).stored_block(true, b"end");
    decodes(DEFLATE, &packer.bytes, &[&start, &start[..258], b"end"].concat());
}
