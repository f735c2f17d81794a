//! Shrink: known streams, and the corners of partial clearing.

use oldzip::codec::{Method, decompress};

use super::check::{agreed, decodes, fails};
use super::packing::Shrink::{self, Clear, Code};
use super::packing::{ESCAPE, Packer, chain, chain_size, shrink};
use crate::support::content::random;
use crate::support::streams::hex;

const SHRINK: Method = Method::SHRINK;

/// A stream from words: a letter, a code's number, or `clear`.
fn spelled(words: &str) -> Vec<u8> {
    shrink(words.split(' ').map(|word| match word {
        "clear" => Clear,
        _ => Code(word.parse().unwrap_or(word.as_bytes()[0].into())),
    }))
}

fn literals(bytes: &[u8]) -> impl Iterator<Item = Shrink> {
    bytes.iter().map(|&byte| Code(byte.into()))
}

#[test]
fn kwkwk_code_used_as_it_is_created() {
    decodes(SHRINK, &hex("61 02 0a 04"), b"aaaaaa");
}

#[test]
fn partial_clear() {
    decodes(SHRINK, &hex("61 c4 04 1c 03 50 00 99 80 02 01"), b"ababcdabcd");
}

#[test]
fn adopted_orphan() {
    decodes(SHRINK, &hex("61 c4 8c 11 08 50 00 99 32 01 01"), b"abcbcdeded");
}

#[test]
fn orphan_whose_parent_is_being_created() {
    decodes(SHRINK, &hex("61 c4 8c 11 08 50 00 99 80"), b"abcbcdddd");
}

#[test]
fn self_reference_survives_clears() {
    decodes(SHRINK, &hex("61 c4 04 04 28 60 0c 19 80 02 ca 84 11 08"), b"ababcdeade");
}

#[test]
fn self_reference_used() {
    fails(SHRINK, &hex("61 c4 04 04 28 60 4c 40"), b"ababc", "code 257");
}

#[test]
fn double_clear() {
    decodes(SHRINK, &hex("61 c4 8c 11 48 06 a0 00 80 02 ca 84 11 23 10"), b"abcbcdeabea");
}

#[test]
fn leading_widen() {
    decodes(SHRINK, &hex("00 03 84 21 06"), b"ab");
}

#[test]
fn empty_stream() {
    decodes(SHRINK, &[], b"");
}

#[test]
fn leading_clear() {
    decodes(SHRINK, &spelled("clear a b 257"), b"abab");
}

#[test]
fn first_code_must_be_a_byte() {
    fails(SHRINK, &spelled("257"), b"", "code 257");
}

#[test]
fn free_slot_that_is_not_next() {
    fails(SHRINK, &spelled("a b 259"), b"ab", "code 259");
}

#[test]
fn freed_slot_is_forgotten() {
    fails(SHRINK, &spelled("a b c d clear 259"), b"abcd", "code 259");
}

#[test]
fn orphan_used_while_its_parent_is_free() {
    fails(SHRINK, &spelled("a b c d 259 clear e 257"), b"abcdcde", "code 257");
}

#[test]
fn new_code_straight_after_a_clear_that_freed_its_parent() {
    fails(SHRINK, &spelled("a b c 258 clear 257"), b"abcbc", "code 257");
}

#[test]
fn orphan_adopted_by_a_long_string() {
    // The chain survives the clear. The orphan takes slot 300, and its parent 301 is reused next.
    let steps = chain(299).chain([Code(98), Code(99), Code(301), Clear]);
    let stream = shrink(steps.chain([Code(298), Code(100), Code(300)]));
    let run = |length| vec![b'a'; length];
    let content =
        [run(chain_size(299)), b"bcbc".into(), run(43), b"d".into(), run(43), b"da".into()];
    decodes(SHRINK, &stream, &content.concat());
}

#[test]
fn each_clear_removes_one_layer_of_leaves() {
    let after_two_clears = |code| shrink(chain(262).chain([Code(98), Clear, Clear, Code(code)]));
    let content = [vec![b'a'; chain_size(262)], b"b".into()].concat();
    decodes(SHRINK, &after_two_clears(261), &[&content[..], b"aaaaaa"].concat());
    fails(SHRINK, &after_two_clears(263), &content, "code 263");
    decodes(SHRINK, &after_two_clears(262), &[&content[..], b"bb"].concat());
}

#[test]
fn two_slots_may_spell_the_same_string() {
    decodes(SHRINK, &spelled("a b a b 257 259"), b"abababab");
}

#[test]
fn full_table_without_a_clear() {
    let bytes = random(1, 9000);
    let stream = shrink(literals(&bytes).chain([Code(8191), Code(257)]));
    decodes(SHRINK, &stream, &[&bytes, &bytes[7934..7936], &bytes[..2]].concat());
}

#[test]
fn clear_frees_the_top_slot() {
    let bytes = random(2, 7936);
    fails(SHRINK, &shrink(literals(&bytes).chain([Clear, Code(8191)])), &bytes, "code 8191");
}

#[test]
fn byte_with_more_children_over_time_than_a_counter_holds() {
    let round = literals(&[b'a'; 7000]).chain([Clear]).collect::<Vec<_>>();
    decodes(SHRINK, &shrink(round.repeat(10).into_iter().chain([Code(97)])), &[b'a'; 70_001]);
}

#[test]
fn longest_chain() {
    let size = chain_size(8191) + 7936;
    let content = decompress(SHRINK, &shrink(chain(8191).chain([Code(8191)])), size as u64);
    assert!(content.unwrap() == vec![b'a'; size]);
}

#[test]
fn string_from_output_long_gone() {
    let stream = shrink(literals(b"xy").chain(literals(&[0; 300_000])).chain([Code(257)]));
    decodes(SHRINK, &stream, &[b"xy", &[0; 300_000][..], b"xy"].concat());
}

#[test]
fn unknown_escape() {
    fails(SHRINK, &spelled("a 256 3"), b"a", "followed by 3");
}

#[test]
fn widening_past_thirteen_bits() {
    let mut packer = Packer::default();
    for width in 9..=13 {
        packer.put(b'a'.into(), width).put(ESCAPE, width).put(1, width);
    }
    fails(SHRINK, &packer.bytes, b"aaaaa", "13 bits");
}

#[test]
fn truncated() {
    fails(SHRINK, &hex("61 02 0a"), b"aaa", "ends too soon");
}

#[test]
fn last_string_is_cut_at_the_stated_size() {
    decodes(SHRINK, &hex("61 02 0a 04"), b"aaaa");
}

#[test]
fn bytes_after_the_stream_are_not_consumed() {
    assert_eq!(agreed(SHRINK, &hex("61 02 0a 04 61 61 61 61 61 61 61 61"), 6).consumed, Some(4));
}
