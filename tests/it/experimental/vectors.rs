//! Streams that are fixed byte for byte.

use oldzip::codec::{EncodeError, Method, compress};

use super::{assert_decodes, encoded, methods};
use crate::support::streams::hex;

#[track_caller]
fn assert_vector(method: Method, data: &[u8], stream: &str) {
    assert_eq!(encoded(method, data), hex(stream));
    assert_decodes(method, &hex(stream), data, 1);
}

#[test]
fn names_and_numbers() {
    let names = ["recurrence", "huffman", "lz78", "rle", "mespotine", "mespotine-bits", "chunk7"];
    let listed: Vec<_> =
        methods().map(|method| (method.number(), method.name().unwrap())).collect();
    assert_eq!(listed[..7], (0xE001..).zip(names).collect::<Vec<_>>());
    assert!(methods().all(|method| method.can_compress() && method.can_decompress()));
}

#[test]
fn recurrence() {
    assert_vector(
        Method::RECURRENCE,
        ["Alan"; 9].join(" ").as_bytes(),
        "41 00 05 08 42 10 84 21 6c 00 04 11 11 11 11 61 00 03 24 92 49 6e 00 02 55 55 20 00 01 fe",
    );
    assert_vector(Method::RECURRENCE, b"ABAB", "41 42 41 42");
    assert_vector(Method::RECURRENCE, &[0; 9], "00 00 00 01 ff");
}

#[test]
fn recurrence_accepts_bitmaps_that_save_nothing() {
    assert_decodes(Method::RECURRENCE, &hex("41 00 01 40 42 00 01 80"), b"ABAB", 1);
    assert_decodes(Method::RECURRENCE, &hex("41 00 03 40 00 00 42 00 01 00 42"), b"ABAB", 1);
}

#[test]
fn lz78() {
    assert_vector(Method::LZ78, b"usa", "2f 93 e5 08 e0");
    assert_vector(Method::LZ78, b"two", "2f c2 d5 98 a0");
    assert_vector(Method::LZ78, b"information", "29 29 b9 c2 35 29 5c 46 2c 93 69 33 10 e5 ab 00");
}

#[test]
fn rle() {
    assert_vector(Method::RLE, b"BBBBAAOPPOOOOP", "03 42 01 41 00 4f 01 50 03 4f 00 50");
    assert_vector(Method::RLE, &[b'A'; 256], "ff 41");
    assert_vector(Method::RLE, &[b'A'; 257], "ff 41 00 41");
}

#[test]
fn mespotine() {
    let check = |data: &[u8], list_byte_8: &str, runs: &str| {
        let stream = format!("{}{list_byte_8} {}{runs}", "00 ".repeat(8), "00 ".repeat(23));
        assert_vector(Method::MESPOTINE, data, &stream);
    };
    check(b"AAAABBCCCDB", "50", "41 03 42 42 43 02 44 42");
    check(b"AAABBBAACDAAAABDB", "40", "41 02 42 42 42 41 01 43 44 41 03 42 44 42");
    check(&[b'A'; 255], "40", "41 fe");
    check(&[b'A'; 256], "40", "41 ff 00");
    check(&[b'A'; 260], "40", "41 ff 04");
    check(&[b'B'; 1020], "20", "42 ff ff ff fe");
}

#[test]
fn mespotine_charges_a_continuation_as_a_whole_byte() {
    let data = ["A".repeat(511), "BA".repeat(508)].concat().into_bytes();
    assert_eq!(encoded(Method::MESPOTINE, &data), [&[0; 32], &data[..]].concat());
}

#[test]
fn mespotine_bits() {
    assert_vector(Method::MESPOTINE_BITS, &[0; 20], "f9 83 00");
    assert_vector(Method::MESPOTINE_BITS, &[0xaa], "54 01");
}

const SEVEN_RUNS: &str = "03 74 04 04 35 35 64 64 64 64 00 00 00 00 00 56";

#[test]
fn chunk7() {
    let check = |data, stream| assert_vector(Method::CHUNK7, &hex(data), stream);
    check(SEVEN_RUNS, "1e 83 f4 84 00 b5 00 e4 02 80 03 56");
    check("03 74 04 1a 1a 35 64 00", "80 fa 04 34 69 ae 40 00 00");
    check(
        "03 74 04 1a 1a 35 64 00 35 35 56 0c 1b 1b 1b 0c 1b",
        "a0 fa 04 34 69 ae 40 0d 5a d6 20 8c 9b 01 8c 1b",
    );
}

#[test]
fn chunk7_ignores_the_bit_that_says_another_run_follows() {
    let stream = hex("1e 03 74 04 00 35 00 64 02 00 03 56");
    assert_decodes(Method::CHUNK7, &stream, &hex(SEVEN_RUNS), 1);
}

#[test]
fn chunk7_names_the_first_byte_that_it_cannot_hold() {
    for at in [0, 5, 65_535, 65_536, 200_000] {
        let data = [&vec![b'a'; at][..], &[0x80, 0xff]].concat();
        let error = compress(Method::CHUNK7, &data).unwrap_err();
        assert!(matches!(error, EncodeError::Unencodable { .. }));
        assert_eq!(error.to_string(), format!("chunk7 cannot hold the byte 0x80 at offset {at}"));
    }
}

#[test]
fn empty_input() {
    for method in methods() {
        let list = match method {
            Method::MESPOTINE => 32,
            Method::MESPOTINE_BITS => 1,
            _ => 0,
        };
        assert_vector(method, b"", &"00 ".repeat(list));
    }
}
