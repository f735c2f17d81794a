//! Reduce: a known stream, follower sets, and the limits of each factor.

use oldzip::codec::Method;

use super::check::{REDUCE_METHODS, decodes, fails};
use super::packing::Packer;
use crate::support::content::random;

const REDUCE: Method = Method::REDUCE4;

/// A header in which only byte 0, where every stream starts, has followers.
fn header(followers: &[u8]) -> Packer {
    let mut packer = Packer::default();
    for _ in 1..256 {
        packer.put(0, 6);
    }
    packer.put(followers.len(), 6);
    for &follower in followers {
        packer.put(follower.into(), 8);
    }
    packer
}

/// With all sets empty, the intermediate bytes stand as they are.
fn plain(bytes: &[u8]) -> Vec<u8> {
    [&header(&[]).bytes, bytes].concat()
}

#[test]
fn set_of_one_overlap_and_escaped_dle() {
    let mut stream = [0; 200];
    stream[118..121].copy_from_slice(&[0x10, 0x88, 0x01]);
    stream[193..199].copy_from_slice(&[0x61, 0x40, 0x0e, 0x04, 0x40, 0x02]);
    decodes(REDUCE, &stream, b"abababab\x90");
}

#[test]
fn empty_content_with_or_without_a_header() {
    decodes(REDUCE, &[], b"");
    decodes(REDUCE, &plain(&[]), b"");
}

#[test]
fn index_width_for_every_set_size() {
    for (sizes, width) in [(1..=2, 1), (3..=4, 2), (5..=8, 3), (9..=16, 4), (17..=32, 5)] {
        for size in sizes {
            let mut packer = header(&(1..=size).collect::<Vec<u8>>());
            packer.put(0, 1).put(usize::from(size) - 1, width).put(0xff, 8);
            decodes(REDUCE, &packer.bytes, &[size, 0xff]);
        }
    }
}

#[test]
fn flag_of_one_spells_the_byte_out() {
    decodes(REDUCE, &header(b"x").put(1, 1).put(b'y'.into(), 8).bytes, b"y");
}

#[test]
fn set_of_thirty_three() {
    fails(REDUCE, &header(&[0; 33]).bytes, b"", "claims 33");
}

#[test]
fn index_past_the_end_of_its_set() {
    fails(REDUCE, &header(&[0, 1, 2]).put(0, 3).put(0, 1).put(3, 2).bytes, &[0], "past the end");
}

#[test]
fn distance_byte_chooses_the_next_set_and_copied_bytes_do_not() {
    let mut packer = header(b"z");
    packer.put(1, 1).put(b'a'.into(), 8).put(144, 8).put(1, 8).put(0, 8).put(0, 2);
    decodes(REDUCE, &packer.bytes, b"aaaaaz");
}

#[test]
fn operands_equal_to_the_escape() {
    let content = [vec![0; 15 + 144 + 3 + 3], b"a".into()].concat();
    decodes(REDUCE, &plain(&[144, 15, 144, 144, 144, 144, 144, b'a']), &content);
}

#[test]
fn positions_before_the_start_are_zero() {
    decodes(REDUCE, &plain(&[b'a', 144, 2, 2]), b"a\0\0a\0\0");
}

#[test]
fn longest_and_farthest_match_of_each_factor() {
    let limits = [(385, 512), (321, 1024), (289, 2048), (273, 4096)];
    for (method, (length, distance)) in REDUCE_METHODS.into_iter().zip(limits) {
        let bytes: Vec<u8> = random(3, distance).iter().map(|byte| byte % 128).collect();
        let stream = plain(&[&bytes[..], &[144, 255, 255, 255]].concat());
        decodes(method, &stream, &[&bytes, &bytes[..length]].concat());
    }
}

#[test]
fn last_match_is_cut_at_the_stated_size() {
    decodes(REDUCE, &plain(&[b'a', 144, 9, 0]), b"aaa");
}

#[test]
fn truncated_in_the_header_or_in_a_match() {
    fails(REDUCE, &[0; 191], b"", "ends too soon");
    fails(REDUCE, &plain(&[b'a', 144, 15, 1]), b"a", "ends too soon");
}
