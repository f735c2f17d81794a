//! The worked examples of the papers, and the cases in which a paper's claim fails. Each codec's
//! module comment names its paper. The examples of block coding and entropy are in `huffman.rs`
//! and `analysis.rs`.

use oldzip::codec::Method;

use super::plain::{pack_low_first, pack_top_first};
use super::vectors::assert_vector;
use super::{assert_decodes, encoded};
use crate::support::streams::hex;

/// The digits of `text`, which may be grouped by spaces.
fn bits(text: &str) -> Vec<u8> {
    text.bytes().filter(|&digit| digit != b' ').map(|digit| digit - b'0').collect()
}

fn runs(runs: &[(char, usize)]) -> Vec<u8> {
    runs.iter().flat_map(|&(value, length)| vec![value as u8; length]).collect()
}

/// Appendices A and B. The first prints the name ten times, but works with nine: 44 bytes.
#[test]
fn riechel_alan() {
    assert_vector(
        Method::RECURRENCE,
        ["Alan"; 9].join(" ").as_bytes(),
        "41 00 05 08 42 10 84 21 6c 00 04 11 11 11 11 61 00 03 24 92 49 6e 00 02 55 55 20 00 01 fe",
    );
}

/// Sections 1 and 2, which write two bitmaps that an encoder would not.
#[test]
fn riechel_abab() {
    assert_vector(Method::RECURRENCE, b"ABAB", "41 42 41 42");
    assert_decodes(Method::RECURRENCE, &hex("41 00 01 40 42 00 01 80"), b"ABAB", 1);
}

/// Each word has its phrases' fields as the notes list them for decoding, and then our bytes.
#[test]
fn lempel_ziv_words() {
    let information = "0 01 010 010 0101 0011 0111 0011 10000 10001 10101 00101 00101 01110 00100 \
        01100 010110 010010 011011 010010 011001 100010 000111 001011 010101 100000";
    for (word, fields, stream) in [
        ("usa", "0 01 011 111 0010 0111 1100 1010 00010 00111", "2f 93 e5 08 e0"),
        ("two", "0 01 011 111 1000 0101 1010 1011 00110 00101", "2f c2 d5 98 a0"),
        ("information", information, "29 29 b9 c2 35 29 5c 46 2c 93 69 33 10 e5 ab 00"),
    ] {
        assert_eq!(pack_top_first(&bits(fields)), hex(stream), "{word}");
        assert_vector(Method::LZ78, word.as_bytes(), stream);
    }
}

/// The two inputs of Mespotine's sections 2.2 to 2.4, as its counts and results have them. Where
/// it prints them, it often drops or adds a letter.
const FIRST: &[u8] = b"AAAABBCCCDB";
const SECOND: &[u8] = b"AAABBBAACDAAAABDB";

/// Sections 1, 2.1 and 2.3.
#[test]
fn mespotine_standard_rle() {
    let check = |data, stream| assert_vector(Method::RLE, data, stream);
    check(b"AAA", "02 41");
    check(b"BBBBAAOPPOOOOP", "03 42 01 41 00 4f 01 50 03 4f 00 50");
    check(b"AAAABBBBCCDDE", "03 41 03 42 01 43 01 44 00 45");
    check(FIRST, "03 41 01 42 02 43 00 44 00 42");
    check(SECOND, "02 41 02 42 01 41 00 43 00 44 03 41 00 42 00 44 00 42");
}

/// A `mespotine` stream whose list marks the letters of `marked`.
fn mespotine_stream(marked: &str, rest: &str) -> Vec<u8> {
    let list: Vec<u8> = (0..=255).map(|value| marked.as_bytes().contains(&value).into()).collect();
    [pack_top_first(&list), hex(rest)].concat()
}

#[track_caller]
fn assert_mespotine(data: &[u8], marked: &str, rest: &str) {
    let stream = mespotine_stream(marked, rest);
    assert_eq!(encoded(Method::MESPOTINE, data), stream);
    assert_decodes(Method::MESPOTINE, &stream, data, 1);
}

/// Sections 2.3 and 4.
#[test]
fn mespotine_marks_the_values_that_gain() {
    assert_mespotine(FIRST, "AC", "41 03 42 42 43 02 44 42");
    assert_mespotine(SECOND, "A", "41 02 42 42 42 41 01 43 44 41 03 42 44 42");
    assert_mespotine(
        b"AAAAAAAAAABABABABAAAAAAAAAA",
        "A",
        "41 09 42 41 00 42 41 00 42 41 00 42 41 09",
    );
}

/// Section 2.5. It reads the last length of 20 as 21, unlike every other.
#[test]
fn mespotine_long_runs() {
    assert_mespotine(&[b'A'; 255], "A", "41 fe");
    assert_mespotine(&[b'A'; 256], "A", "41 ff 00");
    assert_mespotine(&[b'A'; 260], "A", "41 ff 04");
    assert_mespotine(&[b'B'; 1020], "B", "42 ff ff ff fe");
    assert_mespotine(&runs(&[('A', 255), ('B', 275), ('C', 20)]), "ABC", "41 fe 42 ff 13 43 13");
}

/// Sections 2.1 and 2.5 each show a stream in which every value has a length.
#[test]
fn mespotine_marks_that_do_not_pay() {
    let stream = mespotine_stream("ABCDE", "41 03 42 03 43 01 44 01 45 00");
    assert_decodes(Method::MESPOTINE, &stream, b"AAAABBBBCCDDE", 1);
    let stream = mespotine_stream("ACDT", "44 00 43 ff 18 41 fe 54 13");
    let data = runs(&[('D', 1), ('C', 280), ('A', 255), ('T', 20)]);
    assert_decodes(Method::MESPOTINE, &stream, &data, 1);
}

/// By the paper's rules `A` gains 509 - 1/256 on the long run and loses 508, so it is marked.
#[test]
fn mespotine_as_the_paper_marks_it_can_grow_by_more_than_its_list() {
    let data = ["A".repeat(511), "BA".repeat(508)].concat().into_bytes();
    let papers = mespotine_stream("A", &format!("41 ff ff 00 {}", "42 41 00 ".repeat(508)));
    assert_decodes(Method::MESPOTINE, &papers, &data, 1);
    assert_eq!(papers.len(), data.len() + 33);
    assert_eq!(encoded(Method::MESPOTINE, &data), [&[0; 32], &data[..]].concat());
}

/// Section 2.6: a 0, and the lengths 128 and 33.
#[test]
fn mespotine_160_zero_bits() {
    assert_eq!(pack_low_first(&bits("10 0 1111111 0000010")), hex("f9 83 00"));
    assert_vector(Method::MESPOTINE_BITS, &[0; 20], "f9 83 00");
}

/// Here are 145 zeros in 18 runs, one of them long. The paper marks 0, as 145 > 18 * 8 + 1/128.
#[test]
fn mespotine_bits_as_the_paper_marks_them_can_grow_by_more_than_their_list() {
    let data = pack_top_first(&bits(&format!("{}{}111111", "0".repeat(128), "10".repeat(17))));
    let papers = format!("10 0 1111111 0000000 {} 111111", "1 0 0000000 ".repeat(17));
    assert_decodes(Method::MESPOTINE_BITS, &pack_low_first(&bits(&papers)), &data, 1);
    assert_eq!(bits(&papers).len(), 8 * data.len() + 2 + 6);
    assert_eq!(encoded(Method::MESPOTINE_BITS, &data)[0] & 0b11, 0, "nothing is marked");
}

/// Equations 6 and 8. The encoder sets the top bits as section 3.1.2 says, and equation 8 does not.
#[test]
fn thomas_run_block() {
    let data = hex("03 74 04 04 35 35 64 64 64 64 00 00 00 00 00 56");
    assert_decodes(Method::CHUNK7, &hex("1e 03 74 04 00 35 00 64 02 00 03 56"), &data, 1);
    assert_vector(Method::CHUNK7, &data, "1e 83 f4 84 00 b5 00 e4 02 80 03 56");
}

/// Equations 1, 2 and 4, which give only the start of an input.
#[test]
fn thomas_choice_of_block() {
    let is_packed = |start: &str| {
        encoded(Method::CHUNK7, &[hex(start), b"abcdefg".into()].concat())[0] & 0x80 != 0
    };
    assert!(!is_packed("04 11 11 11"));
    assert!(is_packed("04 11 04 51"));
    assert!(is_packed("6c 39 6c 6c 44"));
}

/// Equation 3, against the goal of section 1.2.
#[test]
fn thomas_short_input_grows() {
    assert_vector(Method::CHUNK7, &hex("04 11 04 51"), "00 84 91 84 51");
}

/// Equations 10 and 12. The paper gives these inputs, and the streams are ours.
#[test]
fn thomas_packed_blocks() {
    let check = |data, stream| assert_vector(Method::CHUNK7, &hex(data), stream);
    check("03 74 04 1a 1a 35 64 00", "80 fa 04 34 69 ae 40 00 00");
    check(
        "03 74 04 1a 1a 35 64 00 35 35 56 0c 1b 1b 1b 0c 1b",
        "a0 fa 04 34 69 ae 40 0d 5a d6 20 8c 9b 01 8c 1b",
    );
}

/// Section 3.2.1.1 saves as many bytes with 7, 11, 18 and 25 values. The last two do not fit.
#[test]
fn thomas_sizes_of_packed_blocks() {
    for (values, saved) in [(7, 0), (11, 1), (19, 2), (27, 3)] {
        let data: Vec<u8> = (0..values).collect();
        assert_eq!(encoded(Method::CHUNK7, &data).len(), data.len() - saved);
    }
}
