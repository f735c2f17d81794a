//! Streams that are fixed byte for byte. Those of the papers' own examples are in `papers.rs`.

use oldzip::codec::{EncodeError, Method, compress};

use super::{assert_decodes, encoded, methods};
use crate::support::streams::hex;

#[track_caller]
pub fn assert_vector(method: Method, data: &[u8], stream: &str) {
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
    assert_vector(Method::RECURRENCE, &[0; 9], "00 00 00 01 ff");
}

#[test]
fn recurrence_accepts_bitmaps_that_save_nothing() {
    assert_decodes(Method::RECURRENCE, &hex("41 00 03 40 00 00 42 00 01 00 42"), b"ABAB", 1);
}

#[test]
fn rle() {
    assert_vector(Method::RLE, &[b'A'; 256], "ff 41");
    assert_vector(Method::RLE, &[b'A'; 257], "ff 41 00 41");
}

#[test]
fn mespotine_bits() {
    assert_vector(Method::MESPOTINE_BITS, &[0xaa], "54 01");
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
